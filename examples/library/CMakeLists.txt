# A separate project that uses fluidopt: an installed copy, or with -DFLUIDOPT_SOURCE=DIR a checkout.
cmake_minimum_required(VERSION 3.25)
project(two_products LANGUAGES CXX)

if(FLUIDOPT_SOURCE)
  add_subdirectory(${FLUIDOPT_SOURCE} fluidopt)
else()
  find_package(fluidopt 0.1 REQUIRED)
endif()

add_executable(two_products two_products.cpp)
target_link_libraries(two_products PRIVATE fluidopt::fluidopt)
