// The frames that an archive has: what stands behind the public handle.
#pragma once

#include "archive/archive.h"
#include "archive/layers.h"

typedef struct frame_list {
    int *numbers; // ascending
    size_t count;
} frame_list;

struct spindrift_archive {
    char folder[PATH_LIMIT];
    frame_list layers[LAYER_COUNT]; // in the order of layer_name_at
};

// Reads and checks all of a frame. A damaged one sets `*whole` to false and `err` to the cause, but
// is no failure; a frame that we may not or cannot judge is.
status inventory_read(const spindrift_archive *archive, int layer_index, int number, host_frame *f,
                      bool *whole, error *err);
