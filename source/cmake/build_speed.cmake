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
