// Closes the gaps that the dead leave, in order and in place. A slab of rows at a time goes through
// a small buffer, which stays in a processor's cache, and spares a second copy of each column.
#include "base/lanes.h"
#include "whitewater/rules.h"

#define COLUMN_PARAMETERS                                                                 \
    global float *position, global float *velocity, global ulong *id, global uchar *kind, \
        global float *age, global float *lifetime, global float *radius
#define COLUMN_ARGUMENTS                                    \
    {                                                       \
        position, velocity, id, kind, age, lifetime, radius \
    }

typedef struct columns {
    global float *position, *velocity;
    global ulong *id;
    global uchar *kind;
    global float *age, *lifetime, *radius;
} columns;

INLINE columns columns_in(global ulong *slab, int rows)
{
    global float *reals = (global float *)(slab + rows);
    return (columns){reals,
                     reals + 3 * rows,
                     slab,
                     (global uchar *)(reals + 9 * rows),
                     reals + 6 * rows,
                     reals + 7 * rows,
                     reals + 8 * rows};
}

INLINE void copy_row(columns to, int target, columns from, int source)
{
    store3(to.position, target, load3(from.position, source));
    store3(to.velocity, target, load3(from.velocity, source));
    to.id[target] = from.id[source];
    to.kind[target] = from.kind[source];
    to.age[target] = from.age[source];
    to.lifetime[target] = from.lifetime[source];
    to.radius[target] = from.radius[source];
}

INLINE void copy_tile(columns to, int target, columns from, int source)
{
#pragma unroll
    for (int i = 0; i < 3 * LANES; i += LANES) {
        store_lanes(load_lanes(from.position + 3 * source + i), to.position + 3 * target + i);
        store_lanes(load_lanes(from.velocity + 3 * source + i), to.velocity + 3 * target + i);
    }
    store_lanes(load_lanes(from.id + source), to.id + target);
    store_lanes(load_lanes(from.kind + source), to.kind + target);
    store_lanes(load_lanes(from.age + source), to.age + target);
    store_lanes(load_lanes(from.lifetime + source), to.lifetime + target);
    store_lanes(load_lanes(from.radius + source), to.radius + target);
}

// Before a shard packs, it lists where each newborn survivor came from, as stage/shard.h has it.
kernel void whitewater_list_parents(int items, int first_new_tile, global const uint *alive_before,
                                    global const ulong *id, global const uchar *kind,
                                    global int *parents)
{
    if ((int)get_global_id(0) >= items)
        return;
    int tile = first_new_tile + get_global_id(0), first_new = first_new_tile * LANES;
    int target = alive_before[tile] - alive_before[first_new_tile];
    for (int row = tile * LANES; row < (tile + 1) * LANES; row++) {
        int source = id[row] >> 32;
        if (kind[row] != KIND_GONE)
            parents[target++] = source < first_new ? -1 - source : source - first_new;
    }
}

// An item takes a tile of LANES rows. Survivors from `first_new_tile` on get ids from `next_id`.
kernel void whitewater_pack(int items, int first_tile, global const uint *alive_before,
                            int first_new_tile, ulong next_id, COLUMN_PARAMETERS,
                            global ulong *slab, int slab_rows)
{
    if ((int)get_global_id(0) >= items)
        return;
    columns table = COLUMN_ARGUMENTS, packed = columns_in(slab, slab_rows);
    int tile = first_tile + get_global_id(0);
    int first = alive_before[tile] - alive_before[first_tile];
    int alive = alive_before[tile + 1] - alive_before[tile];
    if (alive == LANES) {
        copy_tile(packed, first, table, tile * LANES);
    } else {
        // Written without a branch on each row: a dead row is overwritten by the next.
        for (int row = tile * LANES, target = first; target < first + alive; row++) {
            copy_row(packed, target, table, row);
            target += kind[row] != KIND_GONE;
        }
    }
    if (tile >= first_new_tile)
        for (int i = 0; i < alive; i++)
            slab[first + i] = next_id + (alive_before[tile] - alive_before[first_new_tile] + i);
}

kernel void whitewater_unpack(int items, int first_tile, global const uint *alive_before,
                              COLUMN_PARAMETERS, global ulong *slab, int slab_rows)
{
    if ((int)get_global_id(0) >= items)
        return;
    columns table = COLUMN_ARGUMENTS, packed = columns_in(slab, slab_rows);
    int start = alive_before[first_tile], alive = alive_before[first_tile + items] - start;
    int first = get_global_id(0) * LANES;
    if (first + LANES <= alive)
        copy_tile(table, start + first, packed, first);
    else
        for (int row = first; row < alive; row++)
            copy_row(table, start + row, packed, row);
}
