// Picks the coarse particles to refine: those of the splash volume's cells that score highly.
#pragma once

#include "splash/window.h"

typedef struct emergence {
    buffer *included, *excluded; // shapes
    buffer *rows;                // where trails have got to, and in the end their cells
    buffer *trails, *tallies;
    buffer *picked; // uchar, for each shallow coarse particle
} emergence;

status emergence_create(const stage_context *context, emergence *e);
status emergence_pick(emergence *e, window *w, int frame);
