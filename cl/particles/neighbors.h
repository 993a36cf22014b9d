// Loops over neighbours. A work-item owns a tile of LANES consecutive sorted particles, and visits
// in ascending order every source that is within the radius of any of them, themselves included.
// A lane that a source does not reach must add an exact zero; then every lane width gives the
// same bits.
//
//     HEAVY kernel void count_near(int items, NEIGHBOR_PARAMETERS, global float *counts)
//     {
//         int tile = get_global_id(0);
//         if (tile >= items)
//             return;
//         lanes3 p = tile_load3(sorted_position, tile);
//         lanes sum = 0.0f;
//         FOR_EACH_SOURCE(j, tile) {
//             lanes3 d = lanes_offset(p, load3(sorted_position, j));
//             sum += lanes_dot(d, d) < near.radius_squared ? (lanes)1.0f : (lanes)0.0f;
//         }
//         store_lanes(sum, counts + tile * LANES);
//     }
//
// Columns that are read or written as tiles need PARTICLE_PADDING. In the loops, `continue` works
// as usual, but leave early with `return` or `goto`, not `break`. Mesa's llvmpipe ends a
// work-item's loops after 65,535 turns, so it misses neighbours beyond about 20,000 in the 27 cells
// around.
#ifndef PARTICLES_NEIGHBORS_H
#define PARTICLES_NEIGHBORS_H

#include "base/lanes.h"
#include "particles/neighbor_grid.h"

#define NEIGHBOR_PARAMETERS \
    neighbor_grid near, global const float *sorted_position, global const uint *cell_start
#define LIST_PARAMETERS global const uint *list_start, global const uint *list

// The sources of a tile, found on the way.
#define FOR_EACH_SOURCE(j, tile) FOR_EACH_SOURCE_OF(j, sorted_position, near.count, tile)

// The same for a tile of other points, which neighbors_sort_targets has sorted.
#define FOR_EACH_SOURCE_OF(j, targets, target_count, tile)                                       \
    for (source_walk j##_walk = walk_from_tile(&near, targets, target_count, tile);              \
         j##_walk.rows.more;)                                                                    \
        for (int j##_found[FOUND_ROOM], j,                                                       \
             j##_at = 0,                                                                         \
             j##_count = find_sources(&j##_walk, &near, sorted_position, cell_start, j##_found); \
             j##_at < j##_count && (j = j##_found[j##_at], true); j##_at++)

// The same sources, from the lists of neighbors_store_lists.
#define FOR_EACH_LISTED(j, tile)                                             \
    for (int j, j##_at = list_start[tile], j##_end = list_start[(tile) + 1]; \
         j##_at < j##_end && (j = list[j##_at], true); j##_at++)

// Exactly the particles within the radius of a float3, in ascending order. It uses no lanes.
#define FOR_EACH_NEAR(j, point)                             \
    for (row_walk j##_rows = walk_from_point(&near, point); \
         next_row(&j##_rows, &near, cell_start);)           \
        for (int j = j##_rows.begin; j < j##_rows.end; j++) \
            if (is_near(&near, point, load3(sorted_position, j)))

INLINE lanes3 lanes_offset(lanes3 a, float3 b)
{
    return (lanes3){a.x - b.x, a.y - b.y, a.z - b.z};
}

// A tile's rows of a sorted float[3] column.
INLINE lanes3 tile_load3(global const float *column, int tile)
{
    return load_lanes3(column, tile * LANES);
}

INLINE void tile_store3(global float *column, int tile, lanes3 value)
{
    store_lanes3(column, tile * LANES, value);
}

// Stores a tile's values in the caller's own order: in row order[i] of a column of `width` floats.
// For the second float of each row, pass `column + 1`. `count` is near.count.
INLINE void tile_scatter(global float *column, int width, global const uint *order, int count,
                         int tile, lanes value)
{
    float each[LANES];
    store_lanes(value, each);
    for (int lane = 0; lane < LANES && tile * LANES + lane < count; lane++)
        column[(size_t)order[tile * LANES + lane] * width] = each[lane];
}

#include "particles/neighbor_walk.h"

#endif
