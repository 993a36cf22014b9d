// The liquid on a sparse grid: how much of the space around each node it fills, and its velocity.
// Time and memory follow the blocks that hold liquid, wherever they lie.
#pragma once

#include "field/plan.h"
#include "particles/particles.h"

typedef struct liquid_field {
    device *dev;
    primitives *tools;
    lattice grid;
    size_t occupied, blocks; // with particles, and in all; block 0 is in neither
    buffer *table, *keys;    // from a block's place to its number, and back
    buffer *links;           // uint[BLOCK_LINKS] a block
    buffer *nodes;           // float[CHANNEL_COUNT][BLOCK_NODES] a block
    buffer *corners;         // float4[BLOCK_CORNERS] a block, for sampling
    buffer *lowest; // int: the lowest liquid's height, as ordered_bits gives it, or NO_LIQUID
    buffer *run_starts, *slots, *marks;
} liquid_field;

status liquid_field_create(workspace *owner, primitives *tools, liquid_field *field);

// `liquid` has position and velocity, and perhaps volume.
status liquid_field_build(liquid_field *field, const particles *liquid, const field_plan *how,
                          const buffer *solids);

// What sampling needs of a field, which can outlast it.
typedef struct field_samples {
    lattice grid;
    size_t blocks;
    buffer *table, *keys, *corners;
} field_samples;

// The arguments that a kernel's FIELD_PARAMETERS stand for, of either struct.
#define FIELD(field) BY_VALUE((field)->grid), (field)->table, (field)->keys, (field)->corners

status field_samples_create(workspace *owner, field_samples *kept);

// Trades storage with the field, which must be built again before its next use.
void field_samples_take(field_samples *kept, liquid_field *field);

// The work-items of a kernel that gives each block a group.
size_t items_for_blocks(const liquid_field *field, size_t blocks);
