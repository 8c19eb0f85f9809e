# What keeps this project's own build short. None of it reaches a project that links mfdeal.
include(CheckLinkerFlag)

# GNU ld takes half a minute for each program that links deal.II, and gold two seconds.
check_linker_flag(CXX -fuse-ld=gold MFDEAL_HAVE_GOLD)
if(MFDEAL_HAVE_GOLD AND NOT CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld")
  add_link_options(-fuse-ld=gold)
endif()

set(MFDEAL_COMMON_HEADERS
  <deal.II/base/array_view.h> <deal.II/base/index_set.h> <deal.II/base/partitioner.h>
  <deal.II/base/symmetric_tensor.h> <deal.II/grid/tria.h> <deal.II/lac/affine_constraints.h>
  <deal.II/lac/full_matrix.h> <deal.II/lac/la_parallel_vector.h>
  <deal.II/lac/trilinos_sparse_matrix.h> <deal.II/lac/trilinos_vector.h>)

# Gives a target the library's options and its precompiled headers, which need the same options.
function(mfdeal_compile_like_library target)
  mfdeal_set_options(${target})
  target_compile_options(${target} PRIVATE -fPIC -fno-semantic-interposition -fno-math-errno
    -fvisibility-inlines-hidden)
  if(target STREQUAL mfdeal)
    set_target_properties(mfdeal PROPERTIES DEFINE_SYMBOL "")
    target_precompile_headers(mfdeal PRIVATE ${MFDEAL_COMMON_HEADERS})
  else()
    target_compile_definitions(${target} PRIVATE $<TARGET_PROPERTY:mfdeal,COMPILE_DEFINITIONS>)
    target_precompile_headers(${target} REUSE_FROM mfdeal)
  endif()
endfunction()

# Tests and tutorials spend their time in the library, so they need only compile fast. They share
# a second set of precompiled headers.
function(mfdeal_compile_fast target)
  mfdeal_set_options(${target})
  target_compile_options(${target} PRIVATE -O0 -fvisibility-inlines-hidden)
  target_compile_definitions(${target} PRIVATE BOOST_ALL_NO_LIB) # as Boost.Test's target has it
  target_link_libraries(${target} PRIVATE mfdeal::mfdeal)
  if(NOT target STREQUAL mfdeal_headers)
    target_precompile_headers(${target} REUSE_FROM mfdeal_headers)
  endif()
endfunction()

# Compiles the sources of each top folder of a target in equal batches of at most this size, so that
# they share the templates that they instantiate. Their local names must therefore differ. The
# folders after TOGETHER count as one, and the files after ALONE stay alone.
function(mfdeal_compile_in_batches target batch_size)
  cmake_parse_arguments(arg "" "" "TOGETHER;ALONE" ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${MFDEAL_UNITY_BUILD} UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_AFTER_INCLUDE "#undef INSTANTIATE")
  # GCC takes an included source for a header.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(files ${target} SOURCES)
  foreach(file IN LISTS files)
    file(RELATIVE_PATH name ${CMAKE_CURRENT_SOURCE_DIR} ${file})
    string(REGEX REPLACE "/.*" "" folder ${name})
    if(folder STREQUAL name OR folder IN_LIST arg_TOGETHER)
      set(folder top)
    endif()
    if(NOT name IN_LIST arg_ALONE)
      list(APPEND folders ${folder})
      list(APPEND in_${folder} ${file})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES folders)
  foreach(folder IN LISTS folders)
    list(LENGTH in_${folder} n_files)
    foreach(file IN LISTS in_${folder})
      list(FIND in_${folder} ${file} place)
      math(EXPR batch "${place} * ((${n_files} + ${batch_size} - 1) / ${batch_size}) / ${n_files}")
      set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${folder}_${batch})
    endforeach()
  endforeach()
endfunction()
