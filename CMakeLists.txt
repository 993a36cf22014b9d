cmake_minimum_required(VERSION 3.18)
file(STRINGS include/spindrift.h version REGEX "^#define SPINDRIFT_VERSION_(MAJOR|MINOR|PATCH) ")
list(TRANSFORM version REPLACE ".* " "")
list(JOIN version . version)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/spindrift.h)
project(spindrift VERSION ${version} LANGUAGES C
        DESCRIPTION "Liquid, whitewater and pictures on any OpenCL device")

include(GNUInstallDirs)
option(SPINDRIFT_TESTS "Build the tests, which need Criterion" ON)
option(SPINDRIFT_SANITIZE "Build host code with ASan and UBSan" OFF)
option(SPINDRIFT_WERROR "Treat warnings as errors" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenCL REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(EXPAT REQUIRED)
find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(ODE REQUIRED IMPORTED_TARGET ode)

# A fused multiply-add rounds differently, and frames must not depend on the host's processor.
add_compile_options(-Wall -Wextra -ffp-contract=off)
add_compile_definitions(_GNU_SOURCE)
if(SPINDRIFT_WERROR)
  add_compile_options(-Werror)
endif()
if(SPINDRIFT_SANITIZE)
  add_compile_options(-g -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()

# Compiles the files below a folder into a table, and names the generated source in `table`.
function(embed table folder)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS "${folder}/*")
  set(output "${CMAKE_CURRENT_BINARY_DIR}/${table}.c")
  add_custom_command(OUTPUT "${output}" DEPENDS ${files} "${PROJECT_SOURCE_DIR}/host/embed.cmake"
    COMMAND "${CMAKE_COMMAND}" "-DFOLDER=${folder}" "-DTABLE=${table}" "-DOUTPUT=${output}"
            -P "${PROJECT_SOURCE_DIR}/host/embed.cmake" VERBATIM)
  set(${table} "${output}" PARENT_SCOPE)
endfunction()
embed(embedded_kernels "${PROJECT_SOURCE_DIR}/cl")
embed(embedded_scenes "${PROJECT_SOURCE_DIR}/data/scenes")
embed(embedded_meshes "${PROJECT_SOURCE_DIR}/data/meshes")

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS host/*.c)
file(GLOB command_sources CONFIGURE_DEPENDS host/cli/*.c)
list(REMOVE_ITEM library_sources ${command_sources})

# The tests link these objects directly, to reach what the library hides.
add_library(spindrift_objects OBJECT ${library_sources} ${embedded_kernels} ${embedded_scenes}
            ${embedded_meshes})
target_include_directories(spindrift_objects PUBLIC include host cl)
target_include_directories(spindrift_objects SYSTEM PUBLIC ${HDF5_INCLUDE_DIRS})
target_compile_definitions(spindrift_objects PUBLIC CL_TARGET_OPENCL_VERSION=120
                           SPINDRIFT_VERSION_TEXT="${PROJECT_VERSION}")
target_link_libraries(spindrift_objects PUBLIC OpenCL::OpenCL ${HDF5_C_LIBRARIES} PNG::PNG
                      ZLIB::ZLIB EXPAT::EXPAT PkgConfig::YAML PkgConfig::ODE Threads::Threads m)

add_library(spindrift SHARED)
target_link_libraries(spindrift PRIVATE spindrift_objects)
target_include_directories(spindrift PUBLIC "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>")
set(symbols "${PROJECT_SOURCE_DIR}/data/package/spindrift.map")
target_link_options(spindrift PRIVATE "LINKER:--version-script=${symbols}" LINKER:--as-needed)
set_target_properties(spindrift PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0
                      PUBLIC_HEADER include/spindrift.h LINK_DEPENDS "${symbols}")
add_library(Spindrift::spindrift ALIAS spindrift)

embed(embedded_completions "${PROJECT_SOURCE_DIR}/data/completion")
set_source_files_properties(${embedded_completions} PROPERTIES
                            INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/host")
add_executable(spindrift_command ${command_sources} ${embedded_completions})
target_link_libraries(spindrift_command PRIVATE spindrift m)
set_target_properties(spindrift_command PROPERTIES OUTPUT_NAME spindrift)

include(data/package/install.cmake)
include(data/package/cpack.cmake)

include(host/formats/vdb_module.cmake)

if(SPINDRIFT_TESTS)
  add_subdirectory(tests)
  # So that the linters know how to compile them.
  add_library(spindrift_examples OBJECT docs/examples/run_scene.c docs/examples/feed_particles.c)
  target_link_libraries(spindrift_examples PRIVATE spindrift)
endif()
