// Particles that a C program hands in from memory, in place of a cache's files.
//
// Put a feed in liquid_settings.feed before liquid_prepare. The shot's frames and frame rate are
// the scene's; the rest is estimated as for files, from the first two frames.
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

// The arrays are copied as soon as the supplier returns.
typedef struct fed_particles {
    size_t count;
    const float *position; // [count][3], m
    const float *velocity; // [count][3], m/s; NULL to have them worked out
    const uint64_t *id;    // or NULL
} fed_particles;

// Within a run, frames are asked for in ascending order, and each once. A resumed run skips some.
typedef status (*feed_supplier)(void *context, int frame, fed_particles *supplied, error *err);

typedef struct feed feed;

// A feed serves one run.
status feed_create(feed_supplier supplier, void *context, feed **created, error *err);
void feed_destroy(feed *source); // accepts NULL
