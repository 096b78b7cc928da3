fluidopt_add_folder(model)
