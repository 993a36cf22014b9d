// A shape in its own frame: scaled, but neither turned nor moved.
#pragma once

#include "base/arena.h"
#include "base/triangle_mesh.h"
#include "base/vec3.h"
#include "solids/shape.h"

#include <stdbool.h>

// Of all the files of a sequence.
typedef struct sequence_span {
    int first_frame, last_frame;
    bounds box; // in the files' own units
} sequence_span;

typedef struct model {
    int form; // SHAPE_BOX, SHAPE_SPHERE or SHAPE_SLOPE about the origin; or SHAPE_FIELD for a mesh
    vec3 size, incline; // as a shape's, for the first three
    triangle_mesh mesh; // of every form; of a sequence, its first file's
    bool is_shell;      // hollow, whether or not the mesh is closed
    bounds box;
    double volume;        // m^3: an estimate, for planning
    vec3 home;            // where the origin lies before `translate`
    uint64_t fingerprint; // of a file's content
    sequence_span files;
    shape_relief relief; // of a terrain, which has these and no distances
    float *heights;

    // The first stage that needs a rigid mesh's distances leaves them here for the others.
    shape_grid grid;
    float *distances;
    double thinnest; // m: of the shells in them
    arena *memory;   // that holds all this
} model;
