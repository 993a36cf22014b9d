// HDF5 1.10 loses memory when an object header fails its checksum, and then complains aloud at
// exit. So the driver checks each header first, and keeps a bad one from it.
#pragma once

#include "archive/library.h"

// Whether the object header at `offset`, with all its continuations, passes its checksums. A header
// in the old format has none, and passes.
bool object_header_is_sound(const hdf_file *file, uint64_t offset);
