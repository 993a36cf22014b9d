# Has the built PROGRAM write its man page, schema and completion scripts into FOLDER.
file(MAKE_DIRECTORY "${FOLDER}")
function(generate what name)
  execute_process(COMMAND "${PROGRAM}" generate ${what} OUTPUT_FILE "${FOLDER}/${name}"
                  RESULT_VARIABLE failure)
  if(failure)
    message(FATAL_ERROR "${PROGRAM} generate ${what}: ${failure}")
  endif()
endfunction()
generate(man spindrift.1)
generate(schema scene.schema.json)
generate(bash spindrift)
generate(zsh _spindrift)
generate(fish spindrift.fish)

execute_process(COMMAND gzip -9nf "${FOLDER}/spindrift.1" RESULT_VARIABLE failure)
if(failure)
  message(FATAL_ERROR "cannot compress the man page: ${failure}; install gzip")
endif()
