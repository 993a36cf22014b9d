// Finds the blocks that hold liquid. Solvers keep near particles in near rows, so the rows are cut
// into runs that share a block, and only the runs are hashed and sorted.
#include "field/blocks.h"

// Marks the rows of a chunk that start a run, a bit each, and counts them.
kernel void field_mark_runs(int items, int rows, global const float *position, lattice grid,
                            global uint *counts, global ulong *marks)
{
    int chunk = get_global_id(0), first = chunk * RUN_LIMIT;
    if (chunk >= items)
        return;
    int low[RUN_LIMIT + 1], high[RUN_LIMIT + 1], length = min(rows - first, (int)RUN_LIMIT);
    low[0] = high[0] = -1;
    for (int i = 0; i < length; i += LANES) {
        places p = places_of(&grid, load_lanes3(position, first + i));
        store_lanes(p.key_low, low + i + 1);
        store_lanes(p.key_high, high + i + 1);
    }
    ulong starts = 0;
    for (int i = 0; i < length; i++)
        starts |= (ulong)(((low[i] ^ low[i + 1]) | (high[i] ^ high[i + 1])) != 0) << i;
    marks[chunk] = starts;
    counts[chunk] = popcount(starts);
}

kernel void field_list_runs(int items, int rows, global const float *position, lattice grid,
                            global const uint *runs_before, global const ulong *marks,
                            global uint *starts, global ulong *keys)
{
    int chunk = get_global_id(0);
    if (chunk >= items)
        return;
    uint run = runs_before[chunk];
    for (ulong left = marks[chunk]; left != 0; left &= left - 1, run++) {
        int row = chunk * RUN_LIMIT + (int)popcount(~left & (left - 1));
        starts[run] = row;
        keys[run] = key_of_cell(cell_of(in_cells(&grid, load3(position, row))));
    }
    if (chunk == items - 1)
        starts[run] = rows;
}

// The next three kernels number the distinct keys in the order in which they first appear. Which
// slot a key takes depends on timing, but its number does not. A slot holds 1 + a key's index.
kernel void field_claim(int items, global const ulong *keys, int bits, global uint *table,
                        global uint *slots)
{
    int i = get_global_id(0);
    if (i >= items || keys[i] == NO_KEY)
        return;
    uint slot = first_slot(keys[i], bits), holder;
    while ((holder = atomic_cmpxchg(table + slot, 0, i + 1)) != 0 && keys[holder - 1] != keys[i])
        slot = (slot + 1) & ((1u << bits) - 1);
    if (holder > (uint)i + 1)
        atomic_min(table + slot, i + 1);
    slots[i] = slot;
}

// Each key's slot gives way to the index of its first appearance.
kernel void field_find_firsts(int items, global const ulong *keys, global const uint *table,
                              global uint *slots, global uint *is_first)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int first = keys[i] == NO_KEY ? items : (int)table[slots[i]] - 1;
    is_first[i] = first == i;
    if (first != i)
        slots[i] = first;
}

// A first appearance still has its slot, where it leaves its block's number.
kernel void field_number(int items, global const ulong *keys, global const uint *firsts_before,
                         global uint *table, global uint *slots, global ulong *block_keys)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    if (i == 0)
        block_keys[0] = NO_KEY;
    uint block = firsts_before[i] + 1;
    if (firsts_before[i + 1] == block) {
        table[slots[i]] = block;
        block_keys[block] = keys[i];
        slots[i] = block;
    } else {
        slots[i] = firsts_before[slots[i]] + 1;
    }
}

// Sampling needs the empty blocks into which a block's weights reach. It can do without them for a
// trace of weight, and for a lone drop, which would cost up to eight blocks.
#define TRACE 0.002f
#define LONE_DROP 0.13f

// The blocks along one axis that share a corner, as bits `stride` apart.
INLINE uint sharers(int corner, int stride)
{
    return (corner == 0) | 1u << stride | (uint)(corner == BLOCK_SIDE) << 2 * stride;
}

// Lists the occupied blocks first, so that they keep their numbers, and then their neighbours.
kernel void field_surround(int items, global const ulong *block_keys, global const float4 *shares,
                           global ulong *keys)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    global const float4 *share = shares + (size_t)(i + 1) * BLOCK_CORNERS;
    uint wanted = 0;
    float total = 0.0f;
    for (int z = 0; z <= BLOCK_SIDE; z++)
        for (int y = 0; y <= BLOCK_SIDE; y++) {
            uint along_x = 0;
#pragma unroll
            for (int x = 0; x <= BLOCK_SIDE; x++) {
                float weight = share[corner_index(x, y, z)].w;
                along_x |= weight > TRACE ? sharers(x, 1) : 0;
                total += weight;
            }
            wanted |= along_x * sharers(y, 3) * sharers(z, 9);
        }
    wanted = total > LONE_DROP ? wanted : 0;
    ulong key = keys[i] = block_keys[i + 1];
    global ulong *around = keys + items + (size_t)i * (BLOCK_LINKS - 1);
#pragma unroll
    for (int link = 0; link < BLOCK_LINKS; link++)
        if (link != link_to(0, 0, 0))
            *around++ = wanted >> link & 1 ? linked_key(key, link) : NO_KEY;
}
