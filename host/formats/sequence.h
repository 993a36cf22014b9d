// Another tool's cache as a run of numbered files.
#pragma once

#include "base/files.h"
#include "formats/formats.h"

#include <stdbool.h>
#include <stdint.h>

enum { FRAME_NUMBER_LIMIT = 999999999 };

typedef struct sequence_file {
    int frame;
    int digits; // as written, with any padding; 0 for a lone file that has no number
} sequence_file;

// File names are prefix, number, suffix. Frames ascend, and may have gaps.
typedef struct sequence {
    char prefix[PATH_LIMIT]; // starts with the folder
    char suffix[256];
    bool is_blender; // the files are its pp_#.uni or fluid_data_#.vdb, and others go with each
    size_t count;    // at least 1
    sequence_file *files;
    // Where one H5Part file holds all frames, a frame's step is frame * step_stride + step_shift.
    int step_stride, step_shift; // else 0
    point_options options;       // how frames are read; zeros until the caller sets them
    char others[512];            // the folder's other sequences, which were passed over; else empty
} sequence;

// Whether an INPUT is meant as a cache: a pattern with #s, a file in a known particle format, or a
// folder. Rule out an archive first. What is wrong with it, if anything, sequence_open says.
bool input_is_cache(const char *path);

// `path` is a folder, a pattern with #s, or any one file of the sequence. Reads no particles.
status sequence_open(const char *path, sequence *found, error *err);
void sequence_close(sequence *files);

bool sequence_has(const sequence *files, int frame);

// Whether it is several files that all lie well apart, and not in even steps.
bool sequence_is_stills(const sequence *files);

// Refuses a range with a frame that has no file.
status sequence_check_range(const sequence *files, int first, int last, error *err);

// Writes a frame's file into `path[PATH_LIMIT]`.
status sequence_path(const sequence *files, int frame, char *path, error *err);

// `options`, with the step that holds a frame.
point_options sequence_options(const sequence *files, int frame);

// A number that changes with the content of a frame's files, and not with their names, places or
// dates. It reads the files, at about the speed of the disk.
status sequence_fingerprint(const sequence *files, int frame, uint64_t *fingerprint, error *err);

// A number that changes whenever a frame's files are touched or copied. It does not read them.
status sequence_stamp(const sequence *files, int frame, uint64_t *stamp, error *err);
