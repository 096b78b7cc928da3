fluidopt_add_folder(exact)
# Wide numbers recover the rounding error of each product and sum, which fusing them would change.
target_compile_options(fluidopt_exact PRIVATE -ffp-contract=off -fno-trapping-math)
