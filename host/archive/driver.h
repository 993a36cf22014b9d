// An HDF5 file driver over the descriptor of an hdf_file. It takes no locks, opens nothing by name
// (so no link can lead to another file), and keeps failed writes to itself.
#pragma once

#include "archive/library.h"

hid_t driver_register(void);

// Makes those file access properties lead to `file`, whose `driver` is registered.
bool driver_attach(hid_t access, hdf_file *file);
