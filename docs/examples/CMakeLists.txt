# cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.18)
project(spindrift_examples LANGUAGES C)

find_package(Spindrift 0.1 REQUIRED)

foreach(example run_scene feed_particles)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE Spindrift::spindrift)
endforeach()
