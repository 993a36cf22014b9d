// Writes a frame's datasets, and the /VTKHDF view of them, as one HDF5 file.
#pragma once

#include "archive/frame.h"

status store_frame(const char *path, const host_frame *f, bool compress, error *err);
