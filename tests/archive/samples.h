// Frames to write, and ways to harm the files.
#pragma once

#include "archive/archive.h"
#include "support/rig.h"

#include <hdf5.h>

#define SUCCEEDS(call) cr_assert((call) == OK, "%s: %s", #call, err.message)

#define REFUSED(call, code, words)                                         \
    do {                                                                   \
        cr_assert((call) == (code), "%s gave another status", #call);      \
        cr_assert(strstr(err.message, words), "it said: %s", err.message); \
    } while (0)

// A valid frame of liquid, whitewater, solids or render, whose values follow from its arguments.
// Points lie in the unit cube, kinds go round from 0, and a picture is `rows` by 3 pixels.
void sample_frame(host_frame *f, const char *layer_name, int number, size_t rows);
void *sample_add(host_frame *f, const char *name, element type, size_t rows, int width);

// Writes one into the folder, and gives its path, which is valid until the next call.
const char *sample_write(const char *folder, const char *layer_name, int number, size_t rows);

void expect_same_frames(const host_frame *got, const host_frame *want);

// A path in the test's scratch folder. The last four stay valid.
const char *scratch_path(const char *name);

size_t file_size(const char *path);
void put_file(const char *path, const void *data, size_t size);
void flip_byte(const char *path, size_t offset, int mask);

// Replaces a dataset through HDF5 itself. Without `values` it is created but never written.
void replace_dataset(const char *path, const char *name, hid_t type, hsize_t rows, hsize_t width,
                     hid_t creation, const void *values);
void replace_version(const char *path, int64_t version);
