fluidopt_add_folder(solve)
