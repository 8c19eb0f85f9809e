# The installed package: relocatable, and with room for a Debug and a Release library side by side.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/mfdeal)

install(TARGETS mfdeal EXPORT mfdeal)
install(TARGETS mfdeal_command)
if(MFDEAL_WITH_VTK)
  install(TARGETS mfdeal_vtk LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endif()
install(DIRECTORY include/mfdeal TYPE INCLUDE)
install(DIRECTORY doc examples TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)
install(EXPORT mfdeal NAMESPACE mfdeal:: FILE targets.cmake DESTINATION ${package_dir}/${MFDEAL_FLAVOR})
write_basic_package_version_file(mfdealConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES source/cmake/mfdealConfig.cmake source/cmake/deal_ii.cmake
  ${PROJECT_BINARY_DIR}/mfdealConfigVersion.cmake DESTINATION ${package_dir})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The mfdeal developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= 9.4), openmpi-bin")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libnetcdf19)
# CPack's own list would stumble over the VTK module, which has no soname.
file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/shlibs
  CONTENT "libmfdeal ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR} mfdeal (= ${PROJECT_VERSION})\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/shlibs)
include(CPack)
