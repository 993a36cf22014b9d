// Our way into the HDF5 library: one thread at a time, nothing printed, and all input and output
// through a descriptor of our own.
#pragma once

#include "archive/filters.h"

#include <hdf5.h>

enum { HANDLE_LIMIT = 32 };

typedef struct hdf_file {
    int descriptor;
    uint64_t size;
    bool writing;
    // The errno of the first read or write that failed. HDF5 never learns of a failed write: it
    // cannot close such a file, and crashes over it at exit.
    int cause;

    hid_t id; // the file, and so its root group
    hid_t driver;
    int handle_count;
    hid_t handles[HANDLE_LIMIT];
    H5E_auto2_t printer; // the calling program's, to be put back
    void *printer_data;
} hdf_file;

// Every call into HDF5, and every call below, lies between these two.
void hdf_enter(hdf_file *file);
void hdf_leave(hdf_file *file);

// Set `descriptor` and `size` first. hdf_close follows even if these fail, and leaves it open.
bool hdf_create(hdf_file *file);
bool hdf_open(hdf_file *file);
bool hdf_close(hdf_file *file);

// Gives `handle` back, and closes it at the hdf_release whose `mark` is an earlier `handle_count`.
// HDF5 refuses a failed handle wherever it is passed, so only the last call of a chain needs a
// check.
hid_t hdf_keep(hdf_file *file, hid_t handle);
bool hdf_release(hdf_file *file, int mark);

// For creating a group or a file, with no timestamps.
hid_t hdf_group_properties(hdf_file *file, hid_t kind);

hid_t hdf_type(element type);
H5Z_filter_t hdf_filter(filter which);
