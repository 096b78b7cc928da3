fluidopt_add_folder(report)

# Each file of page/ becomes a string in page_files.hpp: chart.js is page_files::chart_js.
file(GLOB files CONFIGURE_DEPENDS page/*)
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
