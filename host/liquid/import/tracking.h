// Works out velocities from neighbouring frames, for caches that have none.
#pragma once

#include "liquid/import/cache.h"
#include "particles/neighbors.h"
#include "stage/stage.h"

typedef struct other_frame {
    buffer *position, *matches;
} other_frame;

typedef struct tracker {
    primitives *tools;
    const shot *shot;
    neighbors here, there; // searches of this frame and of the near one
    other_frame near, far;
    buffer *other_id, *id_table;
    buffer *row_motion, *motion, *spare_motion; // the last two in the order of `here`
    buffer *tally;
} tracker;

// `near` is the frame before or after. `far` is the one beyond it, or the one on the other side, or
// NULL.
typedef struct tracking_frames {
    const cache_frame *frame, *near, *far;
    const buffer *near_velocity; // where that has been worked out already; else NULL
} tracking_frames;

// The workspace owns the buffers. `tools` and `shot` must outlive the tracker.
status tracker_create(workspace *owner, primitives *tools, const shot *shot, tracker *created);

// Fills the velocities of `points`, which holds the frame's positions and any ids. They are guessed
// where neither ids nor rows tell which particle is which.
status tracker_find_velocities(tracker *t, tracking_frames frames, particles *points,
                               bool *is_guessed);
