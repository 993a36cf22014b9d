# The .deb and the tarball, which ci/package makes.
set(SPINDRIFT_MAINTAINER "The Spindrift authors" CACHE STRING
    "Who answers for the .deb, as Name <address>")

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "${SPINDRIFT_MAINTAINER}")
set(CPACK_PACKAGE_FILE_NAME "spindrift-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_PACKAGE_DESCRIPTION
"Spindrift simulates a liquid, or takes another tool's particle cache, and adds
fine splashes, spray, foam, bubbles, a mesh and pictures. It needs no display,
and writes an archive of HDF5 frames.

This package has the command, the C library with its header, and the manual.")

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_COMPRESSION_TYPE xz)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The loader finds drivers at run time, so dpkg-shlibdeps cannot. Any will do; PoCL needs no GPU.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "pocl-opencl-icd | opencl-icd")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, slurm-client")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
# The trigger runs ldconfig, as Debian's policy asks (8.1.1). CPack would add two scripts that do so
# too, unless files of their names are listed here; it passes over those that do not exist.
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA triggers postinst postrm)
list(TRANSFORM CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA PREPEND "${CMAKE_CURRENT_LIST_DIR}/")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
