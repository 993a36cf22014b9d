// The fine particles, which borrow their volume from coarse parents.
#pragma once

#include "solids/slices.h"
#include "splash/window.h"

typedef struct fine_set {
    primitives *tools;
    const buffer *solids, *drains;
    time_slices slices; // of the solids, in this frame
    particles *table;
    buffer *position, *velocity, *slip, *id, *parent, *share, *state, *launched; // its columns
    uint64_t *births;
    buffer *lent; // int: the shares that each coarse particle has lent
    buffer *flags;
} fine_set;

status fine_create(layer *frame, particles *table, primitives *tools, const buffer *solids,
                   const buffer *drains, fine_set *fine);

// Moves them on from `before`, which is NULL in the first frame, and drops those that have settled.
status fine_move(fine_set *fine, const glimpse *before, const glimpse *now, const buffer *picked);

status fine_seed(fine_set *fine, const glimpse *now, const buffer *picked);

// Scans into `flags` the rows whose byte in `values` is `wanted`, and counts them.
status fine_flag_rows(const fine_set *fine, const buffer *values, int wanted, size_t *count);

// Fills the layer with the coarse and the fine particles.
status fine_assemble(const fine_set *fine, const glimpse *now, double spacing, layer *frame);
