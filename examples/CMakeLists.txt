# Each tutorial's own CMakeLists.txt builds it against an installed mfdeal. Here they use this build.
find_program(MPIRUN mpirun REQUIRED)
set(ranks_of_6 2)
set(ranks_of_10 3)
foreach(number RANGE 1 14)
  set(step step-${number})
  add_executable(${step} ${step}/${step}.cc)
  mfdeal_compile_fast(${step})

  set(command $<TARGET_FILE:${step}>)
  set(environment ${MFDEAL_TEST_ENVIRONMENT})
  if(DEFINED ranks_of_${number})
    set(command "${MPIRUN}|-np|${ranks_of_${number}}|${command}")
  else()
    list(APPEND environment OMPI_MCA_orte_create_session_dirs=0) # as MFD::isolate_serial_run() does
  endif()
  add_test(NAME ${step} COMMAND ${CMAKE_COMMAND} -DCOMMAND=${command}
    -DPAGE=${CMAKE_CURRENT_SOURCE_DIR}/${step}/README.md -P ${CMAKE_CURRENT_SOURCE_DIR}/check.cmake)
  set_tests_properties(${step} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
set_tests_properties(step-6 step-10 PROPERTIES RESOURCE_LOCK mpirun)
