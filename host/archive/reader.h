// Reads one HDF5 frame, a dataset at a time. It trusts nothing in the file: any fault gives
// BAD_INPUT and one message that names the file.
#pragma once

#include "archive/frame.h"

typedef struct frame_reader frame_reader;

// What a frame holds, with the datasets sorted by name and their `data` NULL. /VTKHDF is left out.
typedef struct frame_contents {
    frame_header header;
    int dataset_count;
    dataset datasets[DATASET_LIMIT];
    uint64_t file_bytes;
} frame_contents;

// Reads the header and lists the datasets, whose sizes are checked against that of the file.
status reader_open(const char *path, frame_reader **reader, error *err);
void reader_close(frame_reader *reader); // NULL is allowed

const frame_contents *reader_contents(const frame_reader *reader);

// Reads all of one of the listed datasets into `data`, and checks its checksums.
status reader_read(frame_reader *reader, const dataset *which, void *data, error *err);
