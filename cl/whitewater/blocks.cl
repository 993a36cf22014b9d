// Finds the blocks that hold liquid. Solvers keep near particles in near rows, so the rows are cut
// into runs that share a block, and only the runs are hashed and sorted.
#include "whitewater/blocks.h"

// Without `starts`, counts each chunk's runs into `offsets`. With it, lists them.
kernel void whitewater_runs(int items, int rows, global const float *position, lattice grid,
                            global uint *offsets, global uint *starts, global ulong *keys)
{
    int chunk = get_global_id(0);
    if (chunk >= items)
        return;
    uint run = starts ? offsets[chunk] : 0;
    ulong previous = NO_KEY;
    for (int i = chunk * RUN_LIMIT, end = min(i + RUN_LIMIT, rows); i < end; i++) {
        ulong key = key_of_cell(convert_int3(floor(in_cells(&grid, load3(position, i)))));
        if (starts && key != previous) {
            starts[run] = i;
            keys[run] = key;
        }
        run += key != previous;
        previous = key;
    }
    if (!starts)
        offsets[chunk] = run;
    else if (chunk == items - 1)
        starts[run] = rows;
}

// The next three kernels number the distinct keys in the order in which they first appear. Which
// slot a key takes depends on timing, but its number does not. A slot holds 1 + a key's index.
kernel void whitewater_claim(int items, global const ulong *keys, int bits, global uint *table,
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
kernel void whitewater_find_firsts(int items, global const ulong *keys, global const uint *table,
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
kernel void whitewater_number(int items, global const ulong *keys, global const uint *firsts_before,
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
kernel void whitewater_surround(int items, global const ulong *block_keys,
                                global const float4 *shares, global ulong *keys)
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
