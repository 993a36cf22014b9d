// One frame of one layer, on the device. The pipeline writes all of it, and restores all of it.
#pragma once

#include "particles/particles.h"
#include "stage/sea_grid.h"

enum { COUNTER_LIMIT = 8, CARRIED_LIMIT = 3 };

// Columns of the liquid's `samples`, where it has trapped bubbles.
#define BUBBLE_POSITION "bubbles/position"
#define BUBBLE_VELOCITY "bubbles/velocity"
#define BUBBLE_RADIUS "bubbles/radius"

// A number that a stage carries from frame to frame, stored as /resume/<name>.
typedef struct counter {
    const char *name;
    uint64_t value;
} counter;

// An 8-bit sRGB picture, rows from the top, four bytes a pixel.
typedef struct picture {
    int width, height;
    buffer *rgba;
} picture;

typedef struct layer {
    const char *name;
    particles points;
    // The last `deep_count` rows of `points` fill the inside of a narrow-band cache. Stages treat
    // them as any other liquid; the archive keeps them apart, under /deep.
    size_t deep_count;
    particles triangles; // of a mesh: one column, "triangles"
    // A second table, with its own number of rows, for a stage's other points.
    // Columns are named by their datasets' paths ("potentials/position"). It is written with the
    // frame where it has columns.
    particles samples;
    // More tables that the stage needs to carry on. Columns are named "resume/...".
    particles carried[CARRIED_LIMIT];
    int counter_count;
    counter counters[COUNTER_LIMIT];
    sea_grid sea;  // of `ocean`
    picture image; // of `render`, which has nothing else
} layer;

// An empty layer, whose tables have no columns.
void layer_init(layer *frame, const char *name, workspace *owner);

// The counter of that name, which starts at 0. Stages ask for theirs in `create`.
uint64_t *layer_counter(layer *frame, const char *name);
