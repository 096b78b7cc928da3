fluidopt_add_folder(certify)
# Compensated sums recover each addition's rounding error, which fusing a product into it would change.
target_compile_options(fluidopt_certify PRIVATE -ffp-contract=off)
