# What keeps this project's own build short. None of it reaches a project that links mfdeal.
include(CheckLinkerFlag)

# GNU ld takes half a minute for each program that links deal.II, and gold two seconds.
check_linker_flag(CXX -fuse-ld=gold MFDEAL_HAVE_GOLD)
if(MFDEAL_HAVE_GOLD AND NOT CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld")
  add_link_options(-fuse-ld=gold)
endif()

# Precompiles the deal.II headers that most sources of a target include, and any others given.
function(mfdeal_precompile target)
  target_precompile_headers(${target} PRIVATE
    <deal.II/base/array_view.h> <deal.II/base/index_set.h> <deal.II/base/partitioner.h>
    <deal.II/base/symmetric_tensor.h> <deal.II/grid/tria.h> <deal.II/lac/affine_constraints.h>
    <deal.II/lac/full_matrix.h> <deal.II/lac/la_parallel_vector.h>
    <deal.II/lac/trilinos_sparse_matrix.h> <deal.II/lac/trilinos_vector.h> ${ARGN})
endfunction()

# Compiles the sources of each folder of a target a few at a time, so that they share the templates
# that they instantiate. Their local names must therefore differ. The files given stay alone.
function(mfdeal_compile_in_batches target batch_size)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MFDEAL_UNITY_BUILD} UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_AFTER_INCLUDE "#undef INSTANTIATE")
  # GCC takes an included source for a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(files ${target} SOURCES)
  foreach(file IN LISTS files)
    file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${file})
    if(NOT name IN_LIST ARGN)
      cmake_path(GET name PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER "in_${folder}" folder)
      list(LENGTH ${folder} n_before)
      list(APPEND ${folder} ${name})
      math(EXPR batch "${n_before} / ${batch_size}")
      set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${folder}_${batch})
    endif()
  endforeach()
endfunction()
