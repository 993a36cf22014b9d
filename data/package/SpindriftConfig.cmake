# find_package(Spindrift) defines the target Spindrift::spindrift.
include("${CMAKE_CURRENT_LIST_DIR}/SpindriftTargets.cmake")
