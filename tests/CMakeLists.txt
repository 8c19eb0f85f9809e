if(POLICY CMP0167)
  cmake_policy(SET CMP0167 NEW) # Boost brings its own package
endif()
find_package(Boost REQUIRED COMPONENTS unit_test_framework)
find_package(nlohmann_json REQUIRED)
find_package(ZLIB REQUIRED)
find_program(MPIRUN mpirun REQUIRED)
set(MFDEAL_DATA_DIR ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH
  "Outside meshes and reference errors; their tests are skipped if the folder is absent")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/(performance|release-[0-9]+)/[^/]*$")
add_executable(mfdeal_tests ${sources})
target_include_directories(mfdeal_tests PRIVATE . ${PROJECT_SOURCE_DIR}/source)
target_link_libraries(mfdeal_tests PRIVATE Boost::unit_test_framework ZLIB::ZLIB)
target_compile_definitions(mfdeal_tests PRIVATE BOOST_TEST_DYN_LINK MFDEAL_DATA_DIR="${MFDEAL_DATA_DIR}"
  MFDEAL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
mfdeal_compile_fast(mfdeal_tests)
mfdeal_compile_in_batches(mfdeal_tests 10 ALONE support/support.cc # which defines the module
  TOGETHER cli coupling elements estimates grid io lac local numerics polynomials simulation solvers transport)

add_executable(mfdeal_empty performance/empty.cc)
target_link_libraries(mfdeal_empty PRIVATE mfdeal::deal_ii)
mfdeal_compile_like_library(mfdeal_empty)
add_executable(mfdeal_benchmark performance/benchmark.cc)
target_link_libraries(mfdeal_benchmark PRIVATE mfdeal)
target_compile_definitions(mfdeal_benchmark PRIVATE MFDEAL_EMPTY="$<TARGET_FILE:mfdeal_empty>")
add_dependencies(mfdeal_benchmark mfdeal_empty)
mfdeal_compile_like_library(mfdeal_benchmark)
foreach(target mfdeal_tests mfdeal_benchmark)
  target_link_libraries(${target} PRIVATE nlohmann_json::nlohmann_json)
  target_compile_definitions(${target} PRIVATE MFDEAL_COMMAND="$<TARGET_FILE:mfdeal_command>")
  add_dependencies(${target} mfdeal_command)
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endforeach()

set(MFDEAL_TEST_ENVIRONMENT OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_ess_singleton_isolated=1
  PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  CACHE INTERNAL "Lets Open MPI run in a container with few cores")

# Launchers that start side by side can collide in their session directory, so they take a lock.
# Each file is one suite. Boost.Test's own signal handlers would catch the readers' child processes.
set(run $<TARGET_FILE:mfdeal_tests> --catch_system_errors=no --report_level=short)
foreach(suite local operators diffusion elements agglomerates bounds repairs readers tables command outside_data
    misuse first_release second_release stretching generators intersections corner_point decks deck_links deck_axes upscale_command time_command degree_command polynomial_values run_command deck_schedules restart_command formats user_input
    comparison transport_command nonlinear_command)
  add_test(NAME ${suite} COMMAND ${run} --run_test=${suite})
endforeach()
foreach(ranks 1 2 3 4)
  add_test(NAME parallel_${ranks} COMMAND ${MPIRUN} -np ${ranks} ${run} --run_test=parallel)
  set_tests_properties(parallel_${ranks} PROPERTIES PROCESSORS ${ranks} RESOURCE_LOCK mpirun)
endforeach()
# With assertions the nonlinear laws take as long as all others, so the suites nonlinear and drying stand in for them.
set(skipped_in_debug --run_test=!laws/a_nonlinear*,linear_data*)
foreach(suite public_path fast_paths coupling flows thin_cells cellwise higher_degree higher_elements seals periodic upscaling wells well_rock well_controls time_steps callbacks
    new_diffusion connections preconditioners distributed_file diagnosis multiscale deck_physics transport flight_times nonlinear drying drains laws)
  foreach(ranks 1 3)
    add_test(NAME ${suite}_${ranks} COMMAND ${MPIRUN} -np ${ranks} ${run} --run_test=${suite}
      "$<$<CONFIG:Debug>:${skipped_in_debug}>" COMMAND_EXPAND_LISTS)
    set_tests_properties(${suite}_${ranks} PROPERTIES PROCESSORS ${ranks} RESOURCE_LOCK mpirun)
  endforeach()
endforeach()
add_test(NAME large_message COMMAND ${MPIRUN} -np 2 ${run} --run_test=large_message)
set_tests_properties(large_message PROPERTIES PROCESSORS 2)

# Programs that must compile as they stand and pass: the releases' tutorials, and the README's.
# Precompiled headers could hide an include that they have lost.
file(READ ${PROJECT_SOURCE_DIR}/README.md readme)
string(REGEX REPLACE ".*```cpp\n([^`]*)```.*" "\\1" readme "${readme}")
file(CONFIGURE OUTPUT readme.cc CONTENT "${readme}" @ONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md)
file(GLOB programs release-*/step-*.cc)
set(ranks_of_step-6 2)
set(ranks_of_step-10 3)
foreach(program IN LISTS programs ITEMS ${CMAKE_CURRENT_BINARY_DIR}/readme.cc)
  cmake_path(GET program STEM stem)
  string(REGEX REPLACE ".*/(release-[0-9]+)/(step-[0-9]+)[.]cc$" "\\1-\\2" name ${program})
  cmake_path(GET name STEM name)
  add_executable(${name} ${program})
  mfdeal_set_options(${name})
  target_compile_options(${name} PRIVATE -O0)
  target_link_libraries(${name} PRIVATE mfdeal::mfdeal)
  if(MFDEAL_WITH_VORO OR NOT name STREQUAL release-1-step-2)
    add_test(NAME ${name} COMMAND ${MPIRUN} -np $<IF:$<BOOL:${ranks_of_${stem}}>,${ranks_of_${stem}},1> $<TARGET_FILE:${name}>)
    set_tests_properties(${name} PROPERTIES RESOURCE_LOCK mpirun)
  endif()
endforeach()
set_tests_properties(readme PROPERTIES PASS_REGULAR_EXPRESSION "outflow: 1e-06")

if(is_top_level)
  add_test(NAME installed_package COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR}
    -DBUILD_DIR=${PROJECT_BINARY_DIR} -DWITH_VTK=${MFDEAL_WITH_VTK} -P ${CMAKE_CURRENT_SOURCE_DIR}/installed_package.cmake)
endif()

get_property(tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${tests} PROPERTIES ENVIRONMENT "${MFDEAL_TEST_ENVIRONMENT}" TIMEOUT 3000)
set_tests_properties(callbacks_3 laws_3 PROPERTIES TIMEOUT 900) # their faults may be deadlocks
set_tests_properties(local operators elements agglomerates repairs misuse intersections corner_point deck_links deck_axes deck_schedules deck_physics_3 polynomial_values higher_elements_3
  parallel_3 public_path_1 coupling_1 cellwise_3 seals_1 periodic_1 wells_1 well_controls_1 time_steps_1 connections_3 multiscale_3 flight_times_3 nonlinear_1 drying_1 laws_1
  PROPERTIES LABELS quick) # .ci/debug runs these
set_tests_properties(outside_data PROPERTIES SKIP_REGULAR_EXPRESSION "Skipped: no outside data")
set_tests_properties(laws_1 PROPERTIES COST 1000) # it is the longest, so it starts first and runs beside the others
