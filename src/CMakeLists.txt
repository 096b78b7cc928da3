find_path(RAPIDJSON_INCLUDE_DIR rapidjson/reader.h REQUIRED)
find_library(YAML_LIBRARY yaml REQUIRED)
find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
target_link_libraries(fluidopt PRIVATE Threads::Threads ${YAML_LIBRARY} EXPAT::EXPAT ZLIB::ZLIB)

# Each folder is the object library fluidopt_<folder>. A unity build joins a folder's files, so
# names in their unnamed namespaces must differ. scripts/check-layers says who may use whom.
foreach(folder base model certify linalg lp grid plans feasibility adaptive routes exact timed
               booking saddle evacuation tolls trips shops orders solve scheduling simulation policy
               text formats import report)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  add_library(fluidopt_${folder} OBJECT ${sources})
  fluidopt_configure(fluidopt_${folder})
  target_sources(fluidopt PRIVATE $<TARGET_OBJECTS:fluidopt_${folder}>)
endforeach()
target_link_libraries(fluidopt_text PRIVATE EXPAT::EXPAT ZLIB::ZLIB)
target_include_directories(fluidopt_text SYSTEM PRIVATE ${RAPIDJSON_INCLUDE_DIR})

# Compensated sums and wide numbers recover the rounding error of each product and sum, which
# fusing the two would change.
target_compile_options(fluidopt_exact PRIVATE -ffp-contract=off -fno-trapping-math)
set_source_files_properties(lp/wide_method.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
# The times of a repeating schedule must be the same doubles on every machine.
target_compile_options(fluidopt_model PRIVATE -ffp-contract=off)
# Prices are also judged with the rounding directed upwards, which the optimiser must respect. Plans
# are not, and that option would keep their fused products out of vector registers.
target_compile_options(fluidopt_certify PRIVATE -ffp-contract=off -frounding-math -fopenmp-simd)
set_source_files_properties(certify/moves.cpp PROPERTIES COMPILE_OPTIONS -fno-rounding-math)
foreach(folder saddle orders)
  target_compile_options(fluidopt_${folder} PRIVATE -O3 -ffp-contract=off)
endforeach()
foreach(folder lp grid plans saddle tolls orders)
  target_compile_options(fluidopt_${folder} PRIVATE -fopenmp-simd -fno-trapping-math)
endforeach()

# The kernels are compiled once for each instruction set.
set(kernel_options -O3 -ffp-contract=fast -fno-trapping-math -fopenmp-simd)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx2_options -mavx2 -mfma)
  set(avx512_options -mavx512f -mavx512vl -mfma -mprefer-vector-width=512)
endif()
foreach(set baseline avx2 avx512)
  set(options ${kernel_options} ${${set}_options})
  set_source_files_properties(linalg/kernels_${set}.cpp PROPERTIES COMPILE_OPTIONS "${options}")
endforeach()

# Each file of report/page becomes a string in page_files.hpp: chart.js is page_files::chart_js.
file(GLOB files CONFIGURE_DEPENDS report/page/*)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
set(strings "")
foreach(file ${files})
  cmake_path(GET file FILENAME name)
  string(MAKE_C_IDENTIFIER ${name} name)
  file(READ ${file} text)
  string(APPEND strings "inline constexpr const char* ${name} = R\"page(${text})page\";\n")
endforeach()
file(CONFIGURE OUTPUT generated/page_files.hpp @ONLY
  CONTENT "#pragma once\nnamespace fluidopt::page_files {\n@strings@}\n")
target_include_directories(fluidopt_report SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
