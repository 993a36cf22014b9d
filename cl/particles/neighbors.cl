// Builds the hash grid of a neighbour search.
#include "particles/neighbors.h"

// A work-item takes `span` particles: a CPU then loads them in whole vectors, without gathers.
HEAVY kernel void neighbors_find_keys(int items, neighbor_grid near, int span,
                                      global const float *restrict position,
                                      global uint *restrict keys)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int begin = item * span, end = near.count - begin < span ? near.count : begin + span;
    for (int i = begin; i < end; i++)
        keys[i] = cell_key(&near, load3(position, i));
}

INLINE int first_at_least(global const uint *keys, int count, uint key)
{
    int low = 0, high = count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (keys[middle] < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// A work-item fills `span` entries of the table, from the sorted keys.
HEAVY kernel void neighbors_fill_table(int items, global const uint *keys, int count, int span,
                                       global uint *cell_start)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int first = item * span, end = first + span;
    uint start = first_at_least(keys, count, first);
    for (int key = first; key < end; key++)
        cell_start[key] = 0;
    for (int i = start; i < count && (int)keys[i] + 1 < end; i++)
        cell_start[keys[i] + 1] = i + 1;
    for (int key = first; key < end; key++) {
        start = cell_start[key] > start ? cell_start[key] : start;
        cell_start[key] = start;
    }
}

// Puts the last tile's unused lanes out of everything's reach.
kernel void neighbors_park_lanes(int items, global float *position, int count)
{
    int i = get_global_id(0);
    if (i < items)
        store3(position, count + i, (float3)1e18f);
}

// Without `fill`, it writes the length of each list into `list_start`.
HEAVY kernel void neighbors_list(int items, NEIGHBOR_PARAMETERS, int fill, global uint *list_start,
                                 global uint *list)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    uint at = fill ? list_start[tile] : 0;
    FOR_EACH_SOURCE(j, tile) {
        if (fill)
            list[at] = j;
        at++;
    }
    if (!fill)
        list_start[tile] = at;
}

// The scan of the lengths is modulo 2^32. No list is that long, so an overflow shows as a descent.
kernel void neighbors_check_lists(int items, global const uint *list_start, global uint *overflowed)
{
    int tile = get_global_id(0);
    if (tile < items && list_start[tile + 1] < list_start[tile])
        atomic_or(overflowed, 1);
}
