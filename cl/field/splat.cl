// The liquid's volume and momentum on the grid's nodes, with trilinear weights (Kohl 2017, 4.1).
#include "field/blocks.h"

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

INLINE void deposit(global float4 *share, int parity, places p, lanes weight,
                    global const float *velocity, int count)
{
    (void)count;
    int3 cell = (int3)(p.corner % 5, p.corner / 5 % 5, p.corner / 25);
    int3 is_far = (cell ^ (int3)(parity, parity >> 1, parity >> 2)) & 1;
    float3 part = (float3)(p.part.x, p.part.y, p.part.z), hat = is_far != 0 ? part : 1.0f - part;
    share += p.corner + corner_index(is_far.x, is_far.y, is_far.z);
    *share =
        fma((float4)(load3(velocity, 0), 1.0f), (float4)(hat.x * weight * (hat.y * hat.z)), *share);
}
#else
#define SPLITS 1

INLINE void clear(global float4 *share, int parity)
{
    (void)parity;
#pragma unroll 25
    for (int i = 0; i < BLOCK_CORNERS; i++)
        share[i] = 0.0f;
}

INLINE void deposit(global float4 *share, int parity, places p, lanes weight,
                    global const float *velocity, int count)
{
    (void)parity;
    lanes3 rest = v3_sub(v3_all(1.0f), p.part);
    lane_integers corner = {p.corner};
    lane_reals weights[8];
#pragma unroll
    for (int k = 0; k < 8; k++)
        weights[k].all = (k & 1 ? p.part.x : rest.x) * weight *
                         ((k & 2 ? p.part.y : rest.y) * (k & 4 ? p.part.z : rest.z));
    for (int l = 0; l < count; l++) {
        float4 load = (float4)(load3(velocity, l), 1.0f);
        global float4 *first = share + corner.of[l];
#pragma unroll
        for (int k = 0; k < 8; k++) {
            global float4 *node = first + corner_index(k & 1, k >> 1 & 1, k >> 2);
            *node = fma(load, (float4)weights[k].of[l], *node);
        }
    }
}
#endif

// Each occupied block's share of its 5 x 5 x 5 corners: momentum in xyz, and weight. A particle
// weighs `weight`, times its volume where it has one.
HEAVY kernel void field_splat(int items, int runs, global const uint *run_blocks,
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
    for (int k = first_run_of(run_blocks, runs, block); k < runs && run_blocks[k] == block; k++) {
        int soon = run_starts[run_order[min(k + 2, runs - 1)]], end = run_starts[run_order[k] + 1];
        for (int i = 0; i <= 3 * LANES; i += 16) {
            WILL_NEED(position + 3 * soon + i);
            WILL_NEED(velocity + 3 * soon + i);
        }
        for (int i = run_starts[run_order[k]]; i < end; i += LANES)
            deposit(share, item % SPLITS, places_of(&grid, load_lanes3(position, i)),
                    volume ? weight * load_lanes(volume + i) : (lanes)weight, velocity + 3 * i,
                    min(end - i, LANES));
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
HEAVY kernel void field_merge(int items, uint occupied, global const uint *table,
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
