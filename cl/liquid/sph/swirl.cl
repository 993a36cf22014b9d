// Vorticity confinement (Akinci 2014, 2.8; Fedkiw, Stam and Jensen 2001).
#include "liquid/sph/sums.h"

// In m/s per support.
HEAVY kernel void sph_find_curls(int items, PAIR_PARAMETERS, global const float *velocity,
                                 global float *curls, global float *sizes)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(places, tile), own = own_rows3(velocity, tile, count),
           sum = v3_all(0.0f);
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_of(targets, places, j);
        sum = v3_step(sum, v3_cross(p.offset, lanes_offset(own, load3(velocity, j))), slope_of(p));
    }
    sum = v3_settled(v3_scale(sum, (lanes)(SLOPE_SCALE / LATTICE_MOMENT)));
    tile_store3(curls, tile, sum);
    store_lanes(sqrt(lanes_dot(sum, sum)), sizes + tile * LANES);
}

// Turns each curl into an impulse around the nearest peak of vorticity, as a share of `most` m/s,
// and sums those. The direction fades out where there is hardly a peak.
HEAVY kernel void sph_confine(int items, PAIR_PARAMETERS, float strength, float most,
                              global const float *sizes, global float *curls, global uint *tallies)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(places, tile), sum = v3_all(0.0f);
    lanes own = load_lanes(sizes + tile * LANES);
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_of(targets, places, j);
        sum = v3_step(sum, p.offset, (own - sizes[j]) * slope_of(p));
    }
    sum = v3_settled(sum);
    lanes3 push = v3_scale(v3_settled(v3_cross(sum, tile_load3(curls, tile))),
                           strength / most / (sqrt(lanes_dot(sum, sum)) + 0.01f * own + 1e-10f));
    push = v3_pick(are_rows(tile, count), v3_settled(push), v3_all(0.0f));
    push = v3_scale(push, 1.0f / lanes_max(sqrt(lanes_dot(push, push)), (lanes)1.0f));
    tile_store3(curls, tile, push);
    lanes parts[3] = {push.x, push.y, push.z};
#pragma unroll
    for (int axis = 0; axis < 3; axis++)
        add_to_sum(tally_slot(tallies, tile) + 4 + 2 * axis,
                   are_rows(tile, count) ? parts[axis] + 1.0f : (lanes)0.0f);
}

GROUP(1)
kernel void sph_find_mean_swirl(int items, int count, global uint *tallies, global float *mean)
{
    (void)items;
    for (int axis = 0; axis < 3; axis++) {
        long total = (long)collect_sum(tallies + 4 + 2 * axis) - (long)count * (long)TALLY_ONE;
        mean[axis] = (float)total / ((float)count * TALLY_ONE);
    }
}

// Without their mean, the impulses add no momentum.
kernel void sph_add_swirl(int items, float most, global const float *mass,
                          global const float *pushes, global const float *mean,
                          global float *velocity)
{
    int i = get_global_id(0);
    if (i < items)
        store3(velocity, i,
               settled3(fma(load3(pushes, i) - load3(mean, 0),
                            (float3)(most / (mass ? mass[i] : 1.0f)), load3(velocity, i))));
}
