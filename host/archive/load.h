// Reads one open HDF5 dataset, ours or another writer's. Faults are given as words that follow the
// dataset's name, and NULL means none.
#pragma once

#include "archive/library.h"

typedef struct storage {
    uint64_t bytes;       // in the file
    size_t rows, columns; // of a chunk; no rows where it is not stored in chunks
    int filter_count;
    filter filters[FILTER_LIMIT];
} storage;

// Fills in all of `d` but its name and data, and checks that the file can hold what it claims.
const char *load_description(hdf_file *file, hid_t stored, dataset *d, storage *layout);

size_t storage_chunk_bytes(const storage *layout, element type);

// `piece` has room for one chunk. Stops at a row that is not finite, and gives the rows before it.
const char *load_values(hdf_file *file, hid_t stored, const dataset *d, const storage *layout,
                        chunk *piece, void *values, size_t *finite_rows);
