# Finds deal.II and wraps it in the target mfdeal::deal_ii, which passes on the include
# directories and definitions that deal_ii_setup_target() keeps private. The build type Debug
# selects deal.II's Debug library, and any other its Release library.
macro(mfdeal_find_deal_ii build_type)
  find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
  foreach(_feature MPI TRILINOS METIS P4EST MUPARSER ZLIB)
    if(NOT DEAL_II_WITH_${_feature})
      message(FATAL_ERROR "mfdeal needs a deal.II that was configured with ${_feature}.")
    endif()
  endforeach()

  if("${build_type}" STREQUAL "Debug")
    set(MFDEAL_FLAVOR DEBUG)
  else()
    set(MFDEAL_FLAVOR RELEASE)
  endif()

  if(NOT TARGET mfdeal::deal_ii)
    if(NOT TARGET ${DEAL_II_TARGET_${MFDEAL_FLAVOR}})
      include(${DEAL_II_TARGET_CONFIG})
    endif()
    add_library(mfdeal::deal_ii INTERFACE IMPORTED GLOBAL)
    target_include_directories(mfdeal::deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
    target_compile_definitions(mfdeal::deal_ii INTERFACE
      ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${MFDEAL_FLAVOR}})
    target_compile_features(mfdeal::deal_ii INTERFACE cxx_std_17)
    target_link_libraries(mfdeal::deal_ii INTERFACE ${DEAL_II_TARGET_${MFDEAL_FLAVOR}})
  endif()
endmacro()
