# Each tutorial's own CMakeLists.txt builds it against an installed mfdeal. Here they use this build.
find_program(MPIRUN mpirun REQUIRED)
foreach(number RANGE 1 7)
  set(step step-${number})
  add_executable(${step} ${step}/${step}.cc)
  mfdeal_compile_fast(${step})

  set(command $<TARGET_FILE:${step}>)
  set(environment ${MFDEAL_TEST_ENVIRONMENT})
  if(number EQUAL 6)
    set(command "${MPIRUN}|-np|2|${command}")
  else()
    list(APPEND environment OMPI_MCA_orte_create_session_dirs=0) # as MFD::isolate_serial_run() does
  endif()
  add_test(NAME ${step} COMMAND ${CMAKE_COMMAND} -DCOMMAND=${command}
    -DPAGE=${CMAKE_CURRENT_SOURCE_DIR}/${step}/README.md -P ${CMAKE_CURRENT_SOURCE_DIR}/check.cmake)
  set_tests_properties(${step} PROPERTIES ENVIRONMENT "${environment}")
endforeach()
if(NOT MFDEAL_WITH_VORO)
  set_tests_properties(step-2 PROPERTIES DISABLED ON)
endif()
