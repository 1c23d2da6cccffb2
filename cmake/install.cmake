# What lets other builds find the installed library. Each file names the others by a relative path,
# so that the tree can be moved.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/onda)
install(TARGETS onda onda_static EXPORT onda INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/onda TYPE INCLUDE)
install(EXPORT onda NAMESPACE onda:: FILE ondaConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/ondaConfigVersion.cmake
  COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/ondaConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
get_target_property(private_libraries onda LINK_LIBRARIES)
list(TRANSFORM private_libraries PREPEND -l REGEX "^[a-z]+$")
list(JOIN private_libraries " " private_libraries)
configure_file(cmake/onda.pc.in onda.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/onda.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
