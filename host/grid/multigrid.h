// A symmetric 7-point matrix on a grid, its coarser versions, and a V-cycle over them.
#pragma once

#include "grid/grid.h"
#include "grid/passes.h"

enum { LEVEL_LIMIT = 28, PASS_LIMIT = 16 * LEVEL_LIMIT };

// Each buffer holds all levels, the finest first, so that it also serves as a plain array of that
// grid.
typedef struct multigrid {
    device *dev;
    int level_count;
    grid_layout levels[LEVEL_LIMIT];

    // The caller fills in the finest level: the strips that may hold unknowns, the diagonal (0 in
    // every cell that is no unknown), and on each face the negated coupling across it.
    buffer *strips, *diagonal, *link;
    size_t strip_count;

    buffer *residual, *guess, *half_guess;
    buffer *state; // poisson_state: once it has stopped, a cycle does nothing

    multigrid_pass passes[PASS_LIMIT]; // the coarsening, then the cycle
    int cycle_begin, pass_count;
    buffer *level_table, *pass_table;
} multigrid;

status multigrid_create(workspace *owner, grid_layout finest, multigrid *m);

// Derives the coarse matrices, after the finest has changed.
status multigrid_coarsen(multigrid *m);

// guess = roughly the inverse of the matrix times `residual`. `half_guess` comes in holding the
// first red half-sweep from zero.
status multigrid_cycle(multigrid *m);
