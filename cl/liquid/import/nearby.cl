// What nearby particles say about a particle's motion, where ids do not say it.
#include "particles/neighbors.h"

INLINE float nearness(const neighbor_grid *grid, float3 a, float3 b)
{
    return 1.0f - dot_of(a - b, a - b) / grid->radius_squared;
}

// Gives a particle whose velocity is not known the mean of those nearby that are. With `smooths`
// set, every particle takes it. The search is over this frame.
kernel void nearby_spread(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                          global const float *velocity, global const uint *known, int smooths,
                          global float *new_velocity, global uint *new_known)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int row = order[i];
    float3 point = load3(sorted_position, i), sum = 0.0f;
    float weights = 0.0f;
    if (smooths || !known[row]) {
        FOR_EACH_NEAR(j, point) {
            float weight = nearness(&near, point, load3(sorted_position, j));
            if (known[order[j]]) {
                sum += weight * load3(velocity, order[j]);
                weights += weight;
            }
        }
    }
    store3(new_velocity, row, weights > 0.0f ? sum / weights : load3(velocity, row));
    new_known[row] = weights > 0.0f || known[row];
}

// Counts the particles that have a neighbour, and those whose nearest one moves as they do. If rows
// have been shuffled, few do.
kernel void nearby_agreement(int items, NEIGHBOR_PARAMETERS, global const uint *order, int stride,
                             global const float *velocity, global const uint *known,
                             float tolerance, global uint *tally)
{
    if (get_global_id(0) >= items)
        return;
    int i = get_global_id(0) * stride, nearest = -1;
    float3 point = load3(sorted_position, i);
    float best = 0.0f;
    FOR_EACH_NEAR(j, point) {
        float weight = nearness(&near, point, load3(sorted_position, j));
        if (j != i && known[order[j]] && weight > best) {
            best = weight;
            nearest = j;
        }
    }
    if (nearest < 0 || !known[order[i]])
        return;
    atomic_inc(tally);
    if (length_of(load3(velocity, order[i]) - load3(velocity, order[nearest])) < tolerance)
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
kernel void nearby_match(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                         global const float *other_position, global const float *position,
                         float period, float rate, global float *velocity, global uint *known)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 guess = period != 0.0f ? load3(velocity, i) : (float3)(0.0f);
    float3 point = load3(position, i) - guess * period;
    float best = 0.0f;
    int nearest = -1;
    FOR_EACH_NEAR(j, point) {
        float weight = nearness(&near, point, load3(sorted_position, j));
        if (weight > best) {
            best = weight;
            nearest = j;
        }
    }
    if (nearest >= 0)
        guess = (load3(position, i) - load3(other_position, order[nearest])) * rate;
    store3(velocity, i, guess);
    known[i] = nearest >= 0;
}
