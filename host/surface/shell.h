// The particles near the surface, each with its kernel. Deep ones cost no sums.
#pragma once

#include "field/field.h"
#include "particles/neighbors.h"
#include "surface/sea.h"

// What every step of the stage needs.
typedef struct surface_site {
    primitives *tools;
    surface_rules rules;
    buffer *solids;
    liquid_field field;
    sea_site sea;
} surface_site;

typedef struct shell {
    size_t count;
    neighbors near;
    // In the search's order: velocity and volume; the kernel; and the key of its block.
    buffer *loads, *blobs, *homes;
    buffer *flags, *points;
} shell;

status shell_create(workspace *owner, primitives *tools, shell *s);

// The last `grid_rows` of the liquid are the cells of a solver's grid, or parts of them.
status shell_build(shell *s, const surface_site *site, const particles *liquid, size_t grid_rows);
