// HDF5 attributes. Text has a fixed length, as VTK requires; text of variable length would also lie
// in a heap that has no checksum.
#pragma once

#include "archive/library.h"

// A `count` of 1 makes a scalar.
bool attribute_write_numbers(hdf_file *file, hid_t owner, const char *name, element type,
                             size_t count, const void *values);
bool attribute_write_text(hdf_file *file, hid_t owner, const char *name, const char *text);

// These take one value of any numeric or string type, as other writers choose their own.
bool attribute_read_number(hdf_file *file, hid_t owner, const char *name, double *value);
bool attribute_read_text(hdf_file *file, hid_t owner, const char *name, char text[LABEL_LIMIT]);

bool header_write(hdf_file *file, const frame_header *header);

// Gives NULL, or the name of an attribute that is missing or makes no sense.
const char *header_read(hdf_file *file, frame_header *header);
