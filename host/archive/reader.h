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

// Reads all of one of the listed datasets into `data`, which must pass its checksums and be finite.
status reader_read(frame_reader *reader, const dataset *which, void *data, error *err);

// Reads the datasets that only /VTKHDF has, for the sake of their checksums.
status reader_check_view(frame_reader *reader, error *err);

// Reads every dataset into `f`, with /resume or without it.
status reader_read_all(frame_reader *reader, bool with_resume, host_frame *f, error *err);

// Like reader_open, but tells a file that is damaged from one that we may not or cannot read.
status reader_try_open(const char *path, frame_reader **reader, bool *damaged, error *err);

// Opens a frame of either kind for reading, and refuses what is not a regular file.
status frame_file_open(const char *path, int *descriptor, uint64_t *size, error *err);
