// What the surface's kernels share: places, walls and solids.
#ifndef SURFACE_ROOM_H
#define SURFACE_ROOM_H

#include "field/sample.h"
#include "solids/distance.h"
#include "surface/rules.h"

// Where the coarse field's fraction passes this, all is liquid, whatever gaps the particles leave.
#define DEEP 0.72f
#define SHALLOW 0.58f // from here on, gaps start to close

// Cells by which the mesh runs on into walls and solids. It is pressed flat against them at the
// end.
#define OVERLAP 1.0f

#define PRESSED 0.02f // of their depth in a wall, what vertices keep, so that none coincide
#define PINNED 1e9f   // in place of a vertex's debt

#define INDEX_PARAMETERS \
    global const uint *block_table, global const ulong *block_keys, int hash_bits

INLINE float3 in_metres(const surface_rules *rules, float3 at)
{
    return fma(at, (float3)rules->cell, TRIPLE(rules->origin));
}

INLINE ulong key_of_block(int3 block)
{
    return block_key(block.x, block.y, block.z);
}

INLINE int3 block_of_key(ulong key)
{
    return corner_of_key(key) / BLOCK_SIDE;
}

// Metres to the nearest wall or solid; negative inside one.
INLINE float room_at(const surface_rules *rules, global const shape *solids, float3 point)
{
    float3 low = point - TRIPLE(rules->low), high = TRIPLE(rules->high) - point;
    float3 gap = low < high ? low : high;
    return min_of(min_of(gap.x, min_of(gap.y, gap.z)),
                  shapes_surface(solids, rules->solid_count, point).w);
}

#endif
