// Solids that follow keyframes and files, and their layer, for a stage that is tested on its own.
#pragma once

#include "liquid/bodies.h"
#include "support/rig.h"

typedef struct puppets {
    rig *r;
    arena memory;
    stage_context context;
    layer frame;
    bodies moved;
    int steps;
} puppets;

// Gives the shot the solids of a YAML list, at its first frame.
puppets *puppets_open(rig *r, shot *scene, const char *format, ...) PRINTF_LIKE(3, 4);
void puppets_advance(puppets *p);
void puppets_close(puppets *p);

// Writes an OBJ of quadrilaterals, each of four corners that they may share, into the scratch
// folder. Gives its path as scratch_path does.
const char *write_quads(const char *name, const vec3 *corners, size_t quad_count);
