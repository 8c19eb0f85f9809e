cmake_minimum_required(VERSION 3.20)
project(mfdeal VERSION 0.1.0 DESCRIPTION "Mimetic finite differences for deal.II" LANGUAGES C CXX)

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(MFDEAL_WITH_VTK "Read VTK files" OFF)
option(MFDEAL_WITH_GMSH "Read Gmsh files" OFF)
option(MFDEAL_WITH_VORO "Generate Voronoi meshes with Voro++" OFF)
option(MFDEAL_NATIVE "Optimize for the processor of this machine" OFF)
option(MFDEAL_WERROR "Treat warnings as errors" OFF)
option(MFDEAL_UNITY_BUILD "Compile several files at a time" ON)
option(MFDEAL_BUILD_TESTS "Build the tests, the benchmark and the tutorials" ${is_top_level})

if(is_top_level AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug or Release" FORCE)
endif()

include(GNUInstallDirs)
include(source/cmake/deal_ii.cmake)
mfdeal_find_deal_ii("${CMAKE_BUILD_TYPE}")
include(source/cmake/build_speed.cmake)

# Gives one of this project's own targets its warnings and optimization.
function(mfdeal_set_options target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-psabi
    $<$<BOOL:${MFDEAL_WERROR}>:-Werror> $<$<BOOL:${MFDEAL_NATIVE}>:-march=native>)
endfunction()

add_subdirectory(source)
if(MFDEAL_BUILD_TESTS)
  enable_testing()
  file(CONFIGURE OUTPUT empty.cc CONTENT "")
  add_library(mfdeal_headers OBJECT ${PROJECT_BINARY_DIR}/empty.cc)
  mfdeal_compile_fast(mfdeal_headers)
  target_precompile_headers(mfdeal_headers PRIVATE ${MFDEAL_COMMON_HEADERS} <deal.II/fe/fe_values.h>
    <deal.II/grid/grid_generator.h> <deal.II/lac/solver_cg.h> <deal.II/numerics/data_out.h>)
  add_subdirectory(tests)
  add_subdirectory(examples)
endif()
if(is_top_level)
  add_subdirectory(doc)
  include(source/cmake/packaging.cmake)
endif()
