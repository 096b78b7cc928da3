# What `cmake --install` lays down: the command, and the CMake package for find_package(fluidopt).
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/fluidopt)

install(TARGETS fluidopt EXPORT fluidoptTargets ARCHIVE COMPONENT library)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/fluidopt TYPE INCLUDE COMPONENT library)
install(EXPORT fluidoptTargets NAMESPACE fluidopt:: DESTINATION ${package_dir} COMPONENT library)

configure_package_config_file(${CMAKE_CURRENT_LIST_DIR}/fluidoptConfig.cmake.in
  ${PROJECT_BINARY_DIR}/fluidoptConfig.cmake INSTALL_DESTINATION ${package_dir})
# The public API only grows, so any later version will do.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/fluidoptConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/fluidoptConfig.cmake ${PROJECT_BINARY_DIR}/fluidoptConfigVersion.cmake
  DESTINATION ${package_dir} COMPONENT library)

if(TARGET fluidopt_cli)
  install(TARGETS fluidopt_cli RUNTIME COMPONENT command)
endif()
install(PROGRAMS ${PROJECT_SOURCE_DIR}/checker/check.py
  DESTINATION ${CMAKE_INSTALL_DATADIR}/fluidopt COMPONENT command)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/checker/fluidopt_check
  DESTINATION ${CMAKE_INSTALL_DATADIR}/fluidopt COMPONENT command PATTERN __pycache__ EXCLUDE)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC COMPONENT library)
