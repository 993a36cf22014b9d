// Splats particles into a sparse grid on the device. A voxel's density is the cross-section of the
// particles there over its volume, in 1/m: the share of light that they stop in each metre.
#pragma once

#include "field/block_index.h"
#include "formats/vdb_module.h"

typedef struct fog_particles {
    size_t count;
    const float *position, *radius; // m
    const uint8_t *kind;
} fog_particles;

typedef struct fog_splatter {
    primitives tools;
    error *err;
    double voxel_size, per_radius;
    size_t count;
    buffer *position, *radius, *kind, *summary;
    block_index homes, leaves;
    buffer *home_keys, *home_numbers, *reached, *leaf_keys, *leaf_numbers, *marks;
    buffer *low, *high, *origins;
} fog_splatter;

status fog_create(workspace *owner, error *err, fog_splatter *f);

// Refuses particles that are too far from the origin for voxels of that size, in m.
status fog_load(fog_splatter *f, fog_particles from, double voxel_size);

// Of the loaded particles whose kind has its bit in `kinds`. Free the grid even if this fails.
status fog_splat(fog_splatter *f, unsigned kinds, vdb_fog *grid);
void fog_free(vdb_fog *grid);
