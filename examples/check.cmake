# Runs a tutorial, which checks its numbers against theory, and then that its page shows that output.
string(REPLACE "|" ";" command "${COMMAND}")
execute_process(COMMAND ${command} OUTPUT_VARIABLE output ECHO_OUTPUT_VARIABLE COMMAND_ERROR_IS_FATAL ANY)
file(READ ${PAGE} page)
string(FIND "${page}" "```text\n${output}```" place)
if(place EQUAL -1)
  message(FATAL_ERROR "${PAGE} shows another output.")
endif()
