# The OpenVDB module, where that library and a C++ compiler are installed. vdb_load.c finds it.
option(SPINDRIFT_OPENVDB "Read and write .vdb files, if OpenVDB is installed" ON)
set(vdb_folder "spindrift-${PROJECT_VERSION}")
target_link_libraries(spindrift_objects PUBLIC ${CMAKE_DL_LIBS})

if(SPINDRIFT_OPENVDB)
  # OpenVDB's own CMake module is not on CMake's path, and wants Boost, Blosc and more besides.
  find_path(OPENVDB_INCLUDE_DIR openvdb/openvdb.h)
  find_path(BOOST_INCLUDE_DIR boost/any.hpp) # which its headers include
  find_library(OPENVDB_LIBRARY openvdb)
  find_library(TBB_LIBRARY tbb)
  find_library(IMATH_LIBRARY Imath)
  find_program(CMAKE_CXX_COMPILER NAMES $ENV{CXX} c++ g++ clang++)
endif()
if(NOT (SPINDRIFT_OPENVDB AND OPENVDB_INCLUDE_DIR AND OPENVDB_LIBRARY AND TBB_LIBRARY
        AND BOOST_INCLUDE_DIR AND CMAKE_CXX_COMPILER))
  message(STATUS "Building without OpenVDB; .vdb files need libopenvdb-dev, libboost-dev and g++")
  file(REMOVE_RECURSE "${PROJECT_BINARY_DIR}/${vdb_folder}")
  return()
endif()

if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_C_COMPILER_LAUNCHER})
endif()
enable_language(CXX)
add_library(spindrift_vdb MODULE "${CMAKE_CURRENT_LIST_DIR}/vdb_module.cpp")
set(vdb_symbols "${PROJECT_BINARY_DIR}/vdb_module.map")
file(GENERATE OUTPUT "${vdb_symbols}" CONTENT "{ global: spindrift_*; local: *; };\n")
# These options replace the project's. More optimisation or the sanitisers would take minutes on
# OpenVDB's templates.
set_target_properties(spindrift_vdb PROPERTIES PREFIX "" OUTPUT_NAME openvdb
  LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/${vdb_folder}"
  CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
  COMPILE_OPTIONS "-O1;-Wall;-Wextra;-ffp-contract=off;$<$<BOOL:${SPINDRIFT_WERROR}>:-Werror>"
  LINK_OPTIONS "LINKER:--version-script=${vdb_symbols};LINKER:--no-undefined;LINKER:--as-needed")
target_include_directories(spindrift_vdb PRIVATE "${PROJECT_SOURCE_DIR}/host")
target_include_directories(spindrift_vdb SYSTEM PRIVATE "${OPENVDB_INCLUDE_DIR}" "${BOOST_INCLUDE_DIR}")
target_link_libraries(spindrift_vdb PRIVATE "${OPENVDB_LIBRARY}" "${TBB_LIBRARY}" Threads::Threads
                      "$<$<BOOL:${IMATH_LIBRARY}>:${IMATH_LIBRARY}>")
add_dependencies(spindrift spindrift_vdb)
install(TARGETS spindrift_vdb LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}/${vdb_folder}")
