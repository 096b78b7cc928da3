fluidopt_add_folder(certify)
# Compensated sums recover each addition's rounding error, which fusing a product into it would
# change. Prices are judged with the rounding directed upwards, which the optimiser must respect.
target_compile_options(fluidopt_certify PRIVATE -ffp-contract=off -frounding-math -fopenmp-simd)
# This one rounds to nearest, and that option would keep its fused products out of vector registers.
set_source_files_properties(moves.cpp PROPERTIES COMPILE_OPTIONS -fno-rounding-math)
