pkg_check_modules(CRITERION REQUIRED IMPORTED_TARGET criterion)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.c)
embed(embedded_test_kernels "${CMAKE_CURRENT_SOURCE_DIR}")

add_executable(spindrift_tests ${test_sources} ${embedded_test_kernels})
target_include_directories(spindrift_tests PRIVATE .)
target_link_libraries(spindrift_tests PRIVATE spindrift_objects PkgConfig::CRITERION)
target_compile_definitions(spindrift_tests PRIVATE SOURCE_FOLDER="${PROJECT_SOURCE_DIR}"
                           BUILD_FOLDER="${PROJECT_BINARY_DIR}")
set_target_properties(spindrift_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
if(TARGET spindrift_command)
  add_dependencies(spindrift_tests spindrift_command)
endif()

# For ci/fuzz, which builds with Clang.
add_executable(spindrift_fuzz EXCLUDE_FROM_ALL fuzz/entry.c fuzz/targets.c)
target_include_directories(spindrift_fuzz PRIVATE .)
target_link_libraries(spindrift_fuzz PRIVATE spindrift_objects)
target_link_options(spindrift_fuzz PRIVATE -fsanitize=fuzzer)
