// Each loop folds the neighbours' indices into a number that depends on their order.
#include "particles/neighbors.h"

INLINE lanes fold(lanes so_far, lanes3 p, float3 source, int j, float radius_squared)
{
    lanes3 d = lanes_offset(p, source);
    int_lanes next = (to_int_lanes(so_far) * 31 + j + 1) % 1000003;
    return lanes_dot(d, d) < radius_squared ? to_lanes(next) : so_far;
}

// A tile's row holds the result from cell ranges, from lists, and the tile's own x.
HEAVY kernel void test_fold_tiles(int items, NEIGHBOR_PARAMETERS, LIST_PARAMETERS,
                                  global const uint *order, global float *sorted,
                                  global float *unsorted)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 p = tile_load3(sorted_position, tile), result = {0.0f, 0.0f, p.x};
    FOR_EACH_SOURCE(j, tile)
        result.x = fold(result.x, p, load3(sorted_position, j), j, near.radius_squared);
    FOR_EACH_LISTED(j, tile)
        result.y = fold(result.y, p, load3(sorted_position, j), j, near.radius_squared);
    tile_store3(sorted, tile, result);
    tile_scatter(unsorted, 1, order, near.count, tile, result.x);
}

kernel void test_fold_points(int items, NEIGHBOR_PARAMETERS, global const float *points,
                             global int *results)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 point = load3(points, i);
    int so_far = 0;
    FOR_EACH_NEAR(j, point)
        so_far = (so_far * 31 + j + 1) % 1000003;
    results[i] = so_far;
}
