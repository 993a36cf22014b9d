// Another tool's HDF5 file, opened so that nothing in it can make the library open another.
#pragma once

#include "formats/collector.h"

#include <hdf5.h>

typedef struct hdf5_file {
    stream *in;
    hid_t id;
    hid_t links;         // properties for following links
    bool met_outside;    // a link or dataset that leads to another file
    uint64_t allowance;  // bytes that one dataset may inflate to
    H5E_auto2_t printer; // the calling program's, to be put back
    void *printer_data;
} hdf5_file;

// Takes this thread's turn in the library until hdf5_close, which follows even if this fails.
status hdf5_open(stream *in, hdf5_file *file);
void hdf5_close(hdf5_file *file);

void hdf5_drop(hid_t handle); // accepts a failed one

// Gives a failed handle where there is no such object, or where its data is in another file.
hid_t hdf5_open_object(hdf5_file *file, hid_t parent, const char *path);

// Each leaves its result as it is, and gives false, unless the object has such an attribute.
bool hdf5_text_attribute(hid_t object, const char *name, char *text, size_t size);
bool hdf5_number_attribute(hid_t object, const char *name, double *value);

// Of size 0 unless it is a plain integer or an IEEE float.
number_type hdf5_number_type(hid_t type, bool *is_big_endian);

// The groups Step#n of an H5Part file.
typedef struct hdf5_steps {
    size_t count, room;
    int *numbers;  // ascending; the caller frees them
    int wanted;    // negative for the lowest
    char name[64]; // of that step's group, or empty
    int named;
} hdf5_steps;

status hdf5_list_steps(hdf5_file *file, hdf5_steps *steps);

// How a dataset's elements make up fields. Points run along its rows, or else along its columns.
typedef struct hdf5_shape {
    int rank;
    hsize_t size[2];
    bool is_transposed;
} hdf5_shape;

// Gives the collector all values of `fields`, which lie in the elements of one dataset.
status hdf5_read_values(hdf5_file *file, collector *all, hid_t dataset, const hdf5_shape *shape,
                        const point_field *fields, const bool *is_big_endian, int count);

// Refuses a dataset that claims more than the file can hold. Call it before making room.
status hdf5_check_claim(hdf5_file *file, hid_t dataset, const hdf5_shape *shape, const char *name);
