// The whitewater's own particles through a frame: moving, births and deaths.
#pragma once

#include "solids/slices.h"
#include "stage/layer.h"
#include "stage/shard.h"
#include "whitewater/emitters.h"

// Bytes in a row of the layer.
enum { WHITEWATER_ROW = 45 };

typedef struct population {
    particles *table;
    buffer *position, *velocity, *id, *kind, *age, *lifetime, *radius;
    uint64_t *births; // so far, and so the next id
    shard share;
    particles *newborn; // of a shard: the table of their parents
    buffer *parents;

    // Within a frame, the old rows are padded to `first_new`, and the newborn follow.
    size_t first_new;
    buffer *counts;     // uint: births from each old row, then each emitter; later, scratch
    buffer *survivors;  // uint: in each tile of rows
    buffer *overflowed; // whether the sum of births has wrapped
} population;

// What whitewater moves in.
typedef struct habitat {
    const liquid_field *field;
    const sea_field *sea;
    const recipe *how;
    const buffer *solids;
    time_slices slices;
} habitat;

status population_create(workspace *owner, layer *frame, shard share, population *p);

// Moves the old rows and counts their mist. Leaves room in `counts` for the emitters'.
status population_move(population *p, const habitat *around, size_t emitter_count);

// Adds the births that `counts` holds.
status population_add(population *p, const habitat *around, const emitters *parents);

// Drops the dead, and gives ids to the newborn that remain.
status population_pack(population *p, const liquid_field *field);
