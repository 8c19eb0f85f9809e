# Installs mfdeal, moves the installation, and builds and runs the first tutorial against it.
set(work ${BUILD_DIR}/installed_package)
file(REMOVE_RECURSE ${work})

function(run)
  execute_process(COMMAND ${ARGN} WORKING_DIRECTORY ${work} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(COPY ${SOURCE_DIR}/examples/step-1 DESTINATION ${work})
run(${CMAKE_COMMAND} --install ${BUILD_DIR} --prefix ${work}/first)
file(RENAME ${work}/first ${work}/moved)
run(${work}/moved/bin/mfdeal solve --generate box:4,4 --case linear)
foreach(type Debug Release)
  run(${CMAKE_COMMAND} -S step-1 -B ${type} -DCMAKE_BUILD_TYPE=${type} -DCMAKE_PREFIX_PATH=${work}/moved)
  run(${CMAKE_COMMAND} --build ${type})
  run(${work}/${type}/step-1)
endforeach()
file(REMOVE_RECURSE ${work})
