fluidopt_add_folder(grid)
target_compile_options(fluidopt_grid PRIVATE -fopenmp-simd -fno-trapping-math)
