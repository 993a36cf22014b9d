// Tracers: ballistic points that draw fine particles into sheets, strands and drops.
#pragma once

#include "particles/poisson_disk.h"
#include "splash/fine.h"

typedef struct tracers {
    particles *table;
    buffer *position, *velocity; // its columns
    poisson_disk disk;
    neighbors near; // of the tracers, and then of the particles that they draw
    buffer *keep, *aim, *drawn_rows, *drawn_points;
} tracers;

status tracers_create(particles *table, primitives *tools, tracers *t);

// Moves the tracers, and seeds more where fine particles have been launched.
status tracers_advance(tracers *t, const fine_set *fine, const glimpse *now);

// Applies the artificial pressure, and drops the tracers that have no particle near.
status tracers_shape_splash(tracers *t, const fine_set *fine, const glimpse *now);
