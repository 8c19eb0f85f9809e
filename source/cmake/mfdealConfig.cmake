# Defines the target mfdeal::mfdeal. One program cannot hold both of deal.II's libraries, so the
# target brings the one that mfdeal was built with: that of the consumer's build type if such a
# build of mfdeal is installed, and otherwise the other.
if(TARGET mfdeal::mfdeal)
  return()
endif()

set(_mfdeal_dir ${CMAKE_CURRENT_LIST_DIR})
set(_mfdeal_build_type Release)
if(EXISTS ${_mfdeal_dir}/DEBUG AND (CMAKE_BUILD_TYPE STREQUAL "Debug" OR NOT EXISTS ${_mfdeal_dir}/RELEASE))
  set(_mfdeal_build_type Debug)
endif()

include(${_mfdeal_dir}/deal_ii.cmake)
mfdeal_find_deal_ii(${_mfdeal_build_type})
include(${_mfdeal_dir}/${MFDEAL_FLAVOR}/targets.cmake)
