// Moving volume between particles, so that it and momentum are kept.
#ifndef LIQUID_FLIP_PARCELS_H
#define LIQUID_FLIP_PARCELS_H

#include "base/vectors.h"
#include "liquid/flip/coordinates.h"
#include "liquid/flip/sizes.h"
#include "solids/distance.h"

#define PARCEL_PARAMETERS                                                                   \
    global float *position, global float *velocity, global float *volume, global ulong *id, \
        global float *affine_x, global float *affine_y, global float *affine_z
#define PARCEL_ARGUMENTS                                             \
    {                                                                \
        position, velocity, volume, id, affine_x, affine_y, affine_z \
    }

// The last three are null but for APIC. A row with no volume is removed by the next sort.
typedef struct parcels {
    global float *position, *velocity, *volume;
    global ulong *id;
    global float *affine_x, *affine_y, *affine_z;
} parcels;

INLINE void blend_rows(global float *column, int to, int from, float share)
{
    float3 own = load3(column, to);
    store3(column, to, fma(load3(column, from) - own, (float3)share, own));
}

// The taker moves to their common centre of mass.
INLINE void give(parcels p, int to, int from, float volume)
{
    float whole = p.volume[to] + volume, share = volume / whole;
    blend_rows(p.position, to, from, share);
    blend_rows(p.velocity, to, from, share);
    p.volume[from] -= volume;
    p.volume[to] = whole;
}

// A copy of a row, with no volume yet.
INLINE void beget(parcels p, int child, int parent, ulong id)
{
    store3(p.position, child, load3(p.position, parent));
    store3(p.velocity, child, load3(p.velocity, parent));
    p.volume[child] = 0.0f;
    p.id[child] = id;
    if (!p.affine_x)
        return;
    store3(p.affine_x, child, load3(p.affine_x, parent));
    store3(p.affine_y, child, load3(p.affine_y, parent));
    store3(p.affine_z, child, load3(p.affine_z, parent));
}

// The end of the run of particles that share a cell with `first`.
INLINE int end_of_cell(global const uint *keys, int first, int end)
{
    int i = first + 1;
    while (i < end && keys[i] == keys[first])
        i++;
    return i;
}

// In metres: how far a point may go before it is too near a solid, up to nearly a cell.
INLINE float leeway(flip_tank t, global const shape *shapes, int count, float3 point)
{
    float least = t.cell;
    for (global const shape *s = shapes; s < shapes + count; s++) {
        float3 beyond = fabs(point - ROW3(s->center)) - ROW3(s->reach);
        if (max_of(beyond.x, max_of(beyond.y, beyond.z)) < 2.0f * t.cell)
            least = min_of(least, shape_surface(s, point).w);
    }
    return least - WALL_MARGIN * t.cell;
}

INLINE void count_events(global uint *tally, uint count)
{
    if (count)
        atomic_add(tally, count);
}

#endif
