// Caches of a block of liquid whose motion is known.
#pragma once

#include "liquid/import/bench.h"

// The block starts at rest on the origin's positive side, unless it is thrown or spun.
typedef struct flow {
    int across[3];          // particles
    double spacing, jitter; // m; in spacings
    double fps;
    vec3 thrown, gravity;
    double spin; // radians a second, about the block's own z axis
    bool has_velocities, has_ids, has_times, is_shuffled, is_bgeo;
    uint64_t id_step; // the ids are multiples of it; 0 means 1
    size_t growth;    // rows that each frame has more than the last; the last frame has all
    int frames;       // numbered from 0
} flow;

typedef struct flow_frame {
    size_t count;
    float *position, *velocity;
    uint64_t *id;
} flow_frame;

flow_frame flow_at(const flow *liquid, int frame);
void flow_frame_free(flow_frame *frame);

// Writes the frames into a scratch folder of that name, and gives its path.
const char *flow_save(const flow *liquid, const char *folder);
