// What nearby particles say about a particle's motion, where ids do not say it. Motions are as in
// tracking.cl, but in the sorted order of this frame's search.
#include "particles/neighbors.h"

// The nearest particle within the radius but for `self`, or -1.
INLINE int find_nearest(NEIGHBOR_PARAMETERS, float3 point, int self)
{
    float least = near.radius_squared;
    int nearest = -1;
    FOR_EACH_NEAR(j, point) {
        float3 offset = point - load3(sorted_position, j);
        if (j != self && dot_of(offset, offset) < least) {
            least = dot_of(offset, offset);
            nearest = j;
        }
    }
    return nearest;
}

// Gives a particle whose velocity is not known the mean of those nearby that are. With `smooths`
// set, every particle takes it. `velocity` is in the frame's own order.
HEAVY kernel void nearby_spread(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                                global const float4 *motion, int smooths, global float4 *new_motion,
                                global float *velocity)
{
    int tile = get_global_id(0);
    if (tile >= items)
        return;
    int first = tile * LANES, count = near.count - first < LANES ? near.count - first : LANES;
    bool is_needed = smooths;
    for (int lane = 0; lane < count; lane++)
        is_needed |= motion[first + lane].w == 0.0f;
    lanes3 p = tile_load3(sorted_position, tile), sum = {0.0f, 0.0f, 0.0f};
    lanes weights = 0.0f;
    float scale = 1.0f / near.radius_squared;
    if (is_needed) {
        FOR_EACH_SOURCE(j, tile) {
            lanes3 d = lanes_offset(p, load3(sorted_position, j));
            float4 other = motion[j];
            lanes w = positive(near.radius_squared - lanes_dot(d, d)) * (scale * other.w);
            sum = (lanes3){sum.x + w * other.x, sum.y + w * other.y, sum.z + w * other.z};
            weights += w;
        }
    }
    float x[LANES], y[LANES], z[LANES], total[LANES];
    store_lanes(sum.x, x);
    store_lanes(sum.y, y);
    store_lanes(sum.z, z);
    store_lanes(weights, total);
    for (int lane = 0; lane < count; lane++) {
        float4 own = motion[first + lane];
        if ((smooths || own.w == 0.0f) && total[lane] > 0.0f)
            own = (float4)((float3)(x[lane], y[lane], z[lane]) / total[lane], 1.0f);
        new_motion[first + lane] = own;
        store3(velocity, order[first + lane], own.xyz);
    }
}

// Counts the particles whose nearest neighbour has a known velocity, and those for which it is much
// like their own. If rows have been shuffled, few are.
kernel void nearby_agreement(int items, NEIGHBOR_PARAMETERS, int stride,
                             global const float4 *motion, float tolerance, global uint *tally)
{
    int sample = get_global_id(0);
    if (sample >= items)
        return;
    int i = sample * stride;
    int nearest = find_nearest(near, sorted_position, cell_start, load3(sorted_position, i), i);
    if (nearest < 0 || motion[i].w == 0.0f || motion[nearest].w == 0.0f)
        return;
    atomic_inc(tally);
    if (length_of(motion[i].xyz - motion[nearest].xyz) < tolerance)
        atomic_inc(tally + 1);
}

// Where the other frame's particles would be by now. `velocity` counts only with a `period`.
kernel void nearby_predict(int items, global const float *position, global const float *velocity,
                           float period, float4 shift, global float *predicted)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 moved = period != 0.0f ? load3(velocity, i) * period : (float3)(0.0f);
    store3(predicted, i, load3(position, i) + moved + shift.xyz);
}

// One round of iterated closest points (Besl and McKay 1992), without the rigid body: a particle
// goes back by its velocity for `period`, and takes its step from the nearest that it finds there.
// The search is over the other frame, or with no `period` over its prediction.
HEAVY kernel void nearby_match(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                               global const float *other_position, global const float *position,
                               float period, float rate, global float4 *motion)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 point = load3(position, i), guess = period != 0.0f ? motion[i].xyz : (float3)(0.0f);
    int nearest = find_nearest(near, sorted_position, cell_start, point - guess * period, -1);
    motion[i] = nearest < 0
                    ? (float4)(guess, 0.0f)
                    : (float4)((point - load3(other_position, order[nearest])) * rate, 1.0f);
}
