// New particles, and the sorted ones around them.
#ifndef LIQUID_HYBRID_NEARBY_H
#define LIQUID_HYBRID_NEARBY_H

#include "base/random.h"
#include "liquid/hybrid/cells.h"

#define LEAST_GAP 0.35f // cells from a new particle to any other

typedef struct sorted {
    global const uint *keys;
    global const int2 *ranges;
    global const float *position;
} sorted;

// The square of the distance to the nearest particle, up to a spacing, from eight places in or at a
// cell.
INLINE float8 gaps_at(flip_tank t, sorted p, int3 cell, float8 places_x, float8 places_y,
                      float8 places_z)
{
    float8 least = 0.25f;
    float3 corner = grid_to_metres(t, convert_float3(cell));
    for (int row = 0; row < 9; row++) {
        uint low = index_of(t.grid, cell + (int3)(-1, row % 3 - 1, row / 3 - 1)) - t.grid.first,
             high = low + 2;
        for (uint strip = low / STRIP; strip <= high / STRIP; strip++) {
            int2 range = p.ranges[strip];
            for (int i = lower_bound(p.keys, range, low); i < range.y && p.keys[i] <= high; i++) {
                float3 at = (load3(p.position, i) - corner) * t.per_cell;
                float8 x = places_x - at.x, y = places_y - at.y, z = places_z - at.z;
                float8 square = fma(x, x, fma(y, y, z * z));
                least = square < least ? square : least;
            }
        }
    }
    return least;
}

// Enough to break a lattice's symmetry, and too little to stir it.
INLINE float3 jittered(flip_tank t, float3 at, ulong id)
{
    uint key = random_key((uint)(id >> 32), (uint)id);
    float3 noise = (float3)(random_unit(key, 0), random_unit(key, 1), random_unit(key, 2)) - 0.5f;
    return grid_to_metres(t, fma(noise, (float3)0.004f, at));
}

#endif
