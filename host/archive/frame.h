// One frame of one layer in host memory: root attributes, and named datasets or a picture.
#pragma once

#include "base/element.h"
#include "base/error.h"

#include <stdbool.h>
#include <stdint.h>

enum {
    FORMAT_VERSION = 1,
    DATASET_LIMIT = 96,    // in one frame
    ROW_LIMIT = 700000000, // so that 3 * rows is an int32
    WIDTH_LIMIT = 65536,
    DATASET_NAME_LIMIT = 96,   // bytes, with the closing zero
    LABEL_LIMIT = 32,          // likewise, for a unit or a layer's name
    PICTURE_SIDE_LIMIT = 32768 // pixels
};

// Where the columns of an `ocean` frame lie, in metres along the two level axes. Else all zeros.
typedef struct frame_sea {
    double origin[2], cell;
    double box[4], band; // the low corner and the high one; the band is 0 where there is no box
} frame_sea;

typedef struct frame_header {
    char layer[LABEL_LIMIT];
    int number;
    double time, fps; // s, 1/s
    int up;           // 0 for x, 1 for y, 2 for z
    double spacing;   // m
    frame_sea sea;
} frame_header;

typedef struct dataset {
    char name[DATASET_NAME_LIMIT]; // "position", "deep/position", "resume/next_id"
    char unit[LABEL_LIMIT];
    element type;
    size_t rows;
    int width; // numbers per row; stored as [rows, width], or [rows] for 1 but in an ocean
    void *data;
    size_t capacity; // bytes at `data`
} dataset;

// 8-bit sRGB, rows from the top, four bytes a pixel. Stored without alpha if all of it is opaque.
typedef struct frame_picture {
    int width, height;
    uint8_t *rgba;
    size_t capacity;
} frame_picture;

// Starts as {0}. It owns its memory, and keeps it from one frame to the next.
typedef struct host_frame {
    frame_header header;
    int dataset_count;
    dataset datasets[DATASET_LIMIT];
    frame_picture picture; // of `render`, which has nothing else
} host_frame;

// Empties the frame and gives it a header.
void frame_reset(host_frame *f, const frame_header *header);
void frame_free(host_frame *f);

// Adds a dataset. `*data` gets the memory for the caller to fill, and is not NULL even for no rows.
status frame_add(host_frame *f, const char *name, const char *unit, element type, size_t rows,
                 int width, void **data, error *err);
status frame_add_picture(host_frame *f, int width, int height, uint8_t **rgba, error *err);

// Makes `*data` hold at least `bytes`. What it held before may be lost.
status memory_reserve(void **data, size_t *capacity, size_t bytes, error *err);

// As NumPy spells it: "float32".
const char *element_name(element type);

// The dataset of that name, or NULL.
const dataset *dataset_find(const dataset *list, int count, const char *name);

static inline const dataset *frame_find(const host_frame *f, const char *name)
{
    return dataset_find(f->datasets, f->dataset_count, name);
}

static inline size_t dataset_row_bytes(const dataset *d)
{
    return (size_t)d->width * element_size(d->type);
}

static inline size_t dataset_bytes(const dataset *d)
{
    return d->rows * dataset_row_bytes(d);
}
