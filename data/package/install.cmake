# What is installed. Every file finds the others by a relative path, so a prefix can be moved.
include(CMakePackageConfigHelpers)
set(made "${PROJECT_BINARY_DIR}/installed")

install(TARGETS spindrift EXPORT Spindrift INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
file(RELATIVE_PATH bin_to_lib "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_LIBDIR}")
set_target_properties(spindrift_command PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
install(TARGETS spindrift_command)

# The header needs no other library's, so the exported target is the whole CMake package.
set(cmake_folder "${CMAKE_INSTALL_LIBDIR}/cmake/Spindrift")
install(EXPORT Spindrift NAMESPACE Spindrift:: FILE SpindriftTargets.cmake
        DESTINATION "${cmake_folder}")
write_basic_package_version_file("${made}/SpindriftConfigVersion.cmake"
                                 COMPATIBILITY SameMajorVersion)
install(FILES "${CMAKE_CURRENT_LIST_DIR}/SpindriftConfig.cmake"
              "${made}/SpindriftConfigVersion.cmake" DESTINATION "${cmake_folder}")

file(RELATIVE_PATH pc_to_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
string(REGEX REPLACE "/$" "" pc_to_prefix "${pc_to_prefix}")
file(RELATIVE_PATH prefix_to_lib "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_LIBDIR}")
file(RELATIVE_PATH prefix_to_include "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file("${CMAKE_CURRENT_LIST_DIR}/spindrift.pc.in" "${made}/spindrift.pc" @ONLY)
install(FILES "${made}/spindrift.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

install(DIRECTORY docs/ DESTINATION "${CMAKE_INSTALL_DOCDIR}")
configure_file(LICENSE "${made}/copyright" COPYONLY)
install(FILES "${made}/copyright" DESTINATION "${CMAKE_INSTALL_DOCDIR}")

# These come from running the command.
if(NOT CMAKE_CROSSCOMPILING AND NOT SPINDRIFT_SANITIZE)
  add_custom_command(TARGET spindrift_command POST_BUILD
    COMMAND "${CMAKE_COMMAND}" "-DPROGRAM=$<TARGET_FILE:spindrift_command>" "-DFOLDER=${made}"
            -P "${CMAKE_CURRENT_LIST_DIR}/generate.cmake" VERBATIM)
  set(share "${CMAKE_INSTALL_DATADIR}")
  set(zsh_folder site-functions)
  if(CMAKE_INSTALL_PREFIX STREQUAL "/usr" AND EXISTS /etc/debian_version)
    set(zsh_folder vendor-completions) # Debian's zsh has site-functions in /usr/local only
  endif()
  install(FILES "${made}/spindrift.1.gz" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
  install(FILES "${made}/scene.schema.json" DESTINATION "${share}/spindrift")
  install(FILES "${made}/spindrift" DESTINATION "${share}/bash-completion/completions")
  install(FILES "${made}/_spindrift" DESTINATION "${share}/zsh/${zsh_folder}")
  install(FILES "${made}/spindrift.fish" DESTINATION "${share}/fish/vendor_completions.d")
endif()
