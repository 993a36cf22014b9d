// The liquid's volume and momentum on the grid's nodes, with trilinear weights (Kohl 2017, 4.1).
#include "whitewater/blocks.h"

INLINE int first_run_of(global const uint *run_blocks, int runs, uint block)
{
    int low = 0, high = runs;
    while (low < high) {
        int middle = (low + high) / 2;
        bool before = run_blocks[middle] < block;
        low = before ? middle + 1 : low;
        high = before ? high : middle;
    }
    return low;
}

#if LANES == 1
// Eight work-items share a block. Each owns the corners of one parity, and so one of each cell.
#define SPLITS 8

INLINE void clear(global float4 *share, int parity)
{
    for (int z = parity >> 2; z <= BLOCK_SIDE; z += 2)
        for (int y = parity >> 1 & 1; y <= BLOCK_SIDE; y += 2)
            for (int x = parity & 1; x <= BLOCK_SIDE; x += 2)
                share[corner_index(x, y, z)] = 0.0f;
}

INLINE void deposit(global float4 *share, int parity, int3 cell, float3 part, float4 load)
{
    int3 is_far = (cell ^ (int3)(parity, parity >> 1, parity >> 2)) & 1;
    float3 hat = is_far != 0 ? part : 1.0f - part;
    cell += is_far;
    share += corner_index(cell.x, cell.y, cell.z);
    *share = fma(load * hat.x, (float4)(hat.y * hat.z), *share);
}
#else
#define SPLITS 1

INLINE void clear(global float4 *share, int parity)
{
    (void)parity;
    for (int i = 0; i < BLOCK_CORNERS; i++)
        share[i] = 0.0f;
}

INLINE void add_to_pair(global float4 *pair, float8 loads, float weight)
{
    global float *numbers = (global float *)pair;
    vstore8(fma(loads, (float8)weight, vload8(0, numbers)), 0, numbers);
}

INLINE void deposit(global float4 *share, int parity, int3 cell, float3 part, float4 load)
{
    (void)parity;
    float3 rest = 1.0f - part;
    float8 loads = (float8)(load * rest.x, load * part.x);
    share += corner_index(cell.x, cell.y, cell.z);
    add_to_pair(share, loads, rest.y * rest.z);
    add_to_pair(share + corner_index(0, 1, 0), loads, part.y * rest.z);
    add_to_pair(share + corner_index(0, 0, 1), loads, rest.y * part.z);
    add_to_pair(share + corner_index(0, 1, 1), loads, part.y * part.z);
}
#endif

// Each occupied block's share of its 5 x 5 x 5 corners: momentum in xyz, and weight. A particle
// weighs `weight`, times its volume where it has one.
HEAVY kernel void whitewater_splat(int items, int runs, global const uint *run_blocks,
                                   global const uint *run_order, global const uint *run_starts,
                                   global const float *position, global const float *velocity,
                                   global const float *volume, float weight, lattice grid,
                                   global float4 *shares)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    uint block = item / SPLITS + 1;
    global float4 *share = shares + (size_t)block * BLOCK_CORNERS;
    clear(share, item % SPLITS);
    for (int k = first_run_of(run_blocks, runs, block); k < runs && run_blocks[k] == block; k++)
        for (int i = run_starts[run_order[k]], end = run_starts[run_order[k] + 1]; i < end; i++) {
            float3 at = in_cells(&grid, load3(position, i)), cell = floor(at);
            float4 load =
                (float4)(load3(velocity, i), 1.0f) * (volume ? weight * volume[i] : weight);
            deposit(share, item % SPLITS, convert_int3(cell) & 3, at - cell, load);
        }
}

// Adds the shares of a row of four nodes that one block holds, and the block before it along x.
INLINE float16 add_shares(float16 row, global const float4 *shares, global const uint *link,
                          uint occupied, int y, int z)
{
    shares += corner_index(0, y, z);
    if (link[0] != 0 && link[0] <= occupied)
        row += vload16(0, (global const float *)(shares + (size_t)link[0] * BLOCK_CORNERS));
    if (link[-1] != 0 && link[-1] <= occupied)
        row.s0123 += shares[(size_t)link[-1] * BLOCK_CORNERS + BLOCK_SIDE];
    return row;
}

// Links each block to those around it, and sums their shares into its nodes. Block 0 gets zeros.
HEAVY kernel void whitewater_merge(int items, uint occupied, global const uint *table,
                                   global const ulong *keys, int bits, global const float4 *shares,
                                   global uint *links, global float *nodes)
{
    uint block = own_group(items);
    links += (size_t)block * BLOCK_LINKS;
    SHARE(link, BLOCK_LINKS)
        links[link] = block ? find_block(table, keys, bits, linked_key(keys[block], link)) : 0;
    barrier(CLK_GLOBAL_MEM_FENCE);
    SHARE(row, 16) {
        int y = row & 3, z = row >> 2;
        float16 sum = 0.0f;
        for (int below = 0; below <= (z == 0); below++)
            for (int behind = 0; behind <= (y == 0); behind++)
                sum = add_shares(sum, shares, links + link_to(0, -behind, -below), occupied,
                                 y + BLOCK_SIDE * behind, z + BLOCK_SIDE * below);
        sum = fabs(sum) > 1e-18f ? sum : (float16)0.0f;
        vstore4(sum.s048c, row, nodes + channel_start(block, CHANNEL_X));
        vstore4(sum.s159d, row, nodes + channel_start(block, CHANNEL_Y));
        vstore4(sum.s26ae, row, nodes + channel_start(block, CHANNEL_Z));
        vstore4(sum.s37bf, row, nodes + channel_start(block, CHANNEL_WEIGHT));
    }
}
