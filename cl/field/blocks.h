// A sparse grid of blocks of 4 x 4 x 4 cells, found through a hash table. Blocks are numbered from
// 1. Block 0 stands for all that are absent, and holds zeros.
#ifndef FIELD_BLOCKS_H
#define FIELD_BLOCKS_H

#include "base/vectors.h"
#include "field/lattice.h"

// A key has 21 bits an axis. Points further out than REACH cells count as lying at that distance.
#define KEY_BITS 21
#define KEY_BIAS (1 << (KEY_BITS - 1))
#define REACH 4000000.0f
#define NO_KEY ULONG_MAX

// The work-items of a HEAVY group, which share the work of one block.
#if LANES == 1
#define TEAM 64
#else
#define TEAM 1
#endif
#define SHARE(i, count) for (int i = get_local_id(0); i < (count); i += TEAM)

// The range is whole groups, so none has to return early, which a barrier would forbid.
INLINE uint own_group(int items)
{
    (void)items;
    return get_group_id(0);
}

INLINE float3 in_cells(const lattice *grid, float3 point)
{
    float3 at = (point - TRIPLE(grid->origin)) * grid->per_cell;
    at = at > -REACH ? at : (float3)-REACH;
    return at < REACH ? at : (float3)REACH;
}

INLINE int3 cell_of(float3 at)
{
    int4 whole = convert_int4(at.xyzz);
    return (whole + (convert_float4(whole) > at.xyzz)).xyz;
}

// Where points lie: the key of each one's block in two halves, the first corner of its cell there,
// and how far it is along that cell.
typedef struct places {
    int_lanes key_low, key_high, corner;
    lanes3 part;
} places;

INLINE int_lanes cell_on_axis(const lattice *grid, int axis, lanes point, lanes *part)
{
    lanes at = lanes_clamp((point - grid->origin[axis]) * grid->per_cell, -REACH, REACH);
    int_lanes cell = rounded_down(at);
    *part = at - to_lanes(cell);
    return cell + BLOCK_SIDE * KEY_BIAS;
}

INLINE places places_of(const lattice *grid, lanes3 point)
{
    places p;
    int_lanes x = cell_on_axis(grid, 0, point.x, &p.part.x);
    int_lanes y = cell_on_axis(grid, 1, point.y, &p.part.y);
    int_lanes z = cell_on_axis(grid, 2, point.z, &p.part.z);
    p.key_low = x >> 2 | y >> 2 << KEY_BITS;
    p.key_high = y >> (34 - KEY_BITS) | z >> 2 << (2 * KEY_BITS - 32);
    p.corner = (x & 3) + 5 * (y & 3) + 25 * (z & 3);
    return p;
}

INLINE ulong whole_key(int low, int high)
{
    return (ulong)(uint)high << 32 | (uint)low;
}

INLINE ulong block_key(int x, int y, int z)
{
    return (ulong)(x + KEY_BIAS) | (ulong)(y + KEY_BIAS) << KEY_BITS |
           (ulong)(z + KEY_BIAS) << 2 * KEY_BITS;
}

INLINE ulong key_of_cell(int3 cell)
{
    return block_key(cell.x >> 2, cell.y >> 2, cell.z >> 2);
}

// The block's first node.
INLINE int3 corner_of_key(ulong key)
{
    int3 biased = (int3)((int)key, (int)(key >> KEY_BITS), (int)(key >> 2 * KEY_BITS));
    return ((biased & (2 * KEY_BIAS - 1)) - KEY_BIAS) * BLOCK_SIDE;
}

INLINE int3 node_in_block(int node)
{
    return (int3)(node & 3, node >> 2 & 3, node >> 4);
}

INLINE float3 node_position(const lattice *grid, ulong key, int node)
{
    float3 at = convert_float3(corner_of_key(key) + node_in_block(node));
    return fma(at, (float3)grid->cell, TRIPLE(grid->origin));
}

// Links run over x, then y, then z, each from -1 to 1.
INLINE int link_to(int x, int y, int z)
{
    return 13 + x + 3 * y + 9 * z;
}

INLINE ulong linked_key(ulong key, int link)
{
    return key + block_key(link % 3 - 1, link / 3 % 3 - 1, link / 9 - 1) - block_key(0, 0, 0);
}

INLINE uint first_slot(ulong key, int bits)
{
    return (uint)(key * 0x9e3779b97f4a7c15ul >> (64 - bits));
}

// The table is never full, so an empty slot ends the search.
INLINE uint find_block(global const uint *table, global const ulong *keys, int bits, ulong key)
{
    uint slot = first_slot(key, bits), block = table[slot];
    while (keys[block] != key && block != 0) {
        slot = (slot + 1) & ((1u << bits) - 1);
        block = table[slot];
    }
    return block;
}

INLINE size_t channel_start(uint block, int channel)
{
    return ((size_t)block * CHANNEL_COUNT + channel) * BLOCK_NODES;
}

// Nodes -2 to 5 along x of a block's row. y and z may reach into the blocks around.
INLINE float8 node_row(global const float *nodes, global const uint *links, int channel, int y,
                       int z)
{
    global const uint *middle = links + link_to(0, y >> 2, z >> 2);
    nodes += (z & 3) * 16 + (y & 3) * 4;
    return (float8)(vload2(1, nodes + channel_start(middle[-1], channel)),
                    vload4(0, nodes + channel_start(middle[0], channel)),
                    vload2(0, nodes + channel_start(middle[1], channel)));
}

INLINE int corner_index(int x, int y, int z)
{
    return x + 5 * y + 25 * z;
}

#endif
