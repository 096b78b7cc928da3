# A project of its own, since libFuzzer needs Clang. The script `run` builds it.
cmake_minimum_required(VERSION 3.25)
project(fluidopt_fuzz LANGUAGES CXX)

set(FLUIDOPT_SANITIZE address,undefined,fuzzer-no-link CACHE STRING "")
add_subdirectory(.. fluidopt EXCLUDE_FROM_ALL)
find_package(fmt REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_include_directories(${name} PRIVATE ../src ../tests)
  target_compile_options(${name} PRIVATE -fsanitize=address,undefined,fuzzer)
  target_link_options(${name} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${name} PRIVATE fluidopt fmt::fmt)
endforeach()
