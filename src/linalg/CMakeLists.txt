fluidopt_add_folder(linalg Threads::Threads)

# The kernels are compiled once for each instruction set, and chosen when the program runs.
set_source_files_properties(kernels_baseline.cpp kernels_avx2.cpp kernels_avx512.cpp
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set(vector_flags -O3 -ffp-contract=fast -fno-trapping-math -fopenmp-simd)
set_source_files_properties(kernels_baseline.cpp PROPERTIES COMPILE_OPTIONS "${vector_flags}")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(kernels_avx2.cpp PROPERTIES COMPILE_OPTIONS "${vector_flags};-mavx2;-mfma")
  set_source_files_properties(kernels_avx512.cpp PROPERTIES
    COMPILE_OPTIONS "${vector_flags};-mavx512f;-mavx512vl;-mfma;-mprefer-vector-width=512")
endif()
