// Velocities from where particles were in neighbouring frames. A match is the particle's row in
// the other frame, or NO_MATCH.
#include "base/maths.h"

#define NO_MATCH -1

// One half of each id, as a key for sorting: in the order of `rows`, where the flag is set.
kernel void tracking_id_keys(int items, global const ulong *id, global const uint *rows,
                             int is_upper_half, global uint *keys)
{
    int i = get_global_id(0);
    if (i < items)
        keys[i] = is_upper_half ? (uint)(id[rows[i]] >> 32) : (uint)id[i];
}

// The other frame's rows in the order of their ids are low_order[high_order[k]], or low_order[k]
// where no id has an upper half.
kernel void tracking_match_ids(int items, global const ulong *id, global const ulong *other_id,
                               int other_count, global const uint *low_order,
                               global const uint *high_order, int has_upper_half,
                               global int *matches)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    ulong wanted = id[i];
    int match = i < other_count && other_id[i] == wanted ? i : NO_MATCH;
    for (int low = 0, high = other_count; low < high && match == NO_MATCH;) {
        int middle = low + (high - low) / 2;
        int row = low_order[has_upper_half ? high_order[middle] : middle];
        if (other_id[row] == wanted)
            match = row;
        else if (other_id[row] < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    matches[i] = match;
}

kernel void tracking_match_rows(int items, int other_count, global int *matches)
{
    int i = get_global_id(0);
    if (i < items)
        matches[i] = i < other_count ? i : NO_MATCH;
}

// The step from the near frame, and half of how it differs from the step beside that, which is
// exact under a steady acceleration. An impact is no such thing and would give a rebound, so the
// correction is held to what gravity or a turn can cause. `fall` is g / fps^2; `rate` is fps, and
// negative where the near frame is the later one.
kernel void tracking_differences(int items, global const float *position,
                                 global const float *near_position, global const int *near_matches,
                                 global const float *far_position, global const int *far_matches,
                                 int has_far, int is_between, float fall, float rate,
                                 global float *velocity, global uint *known)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int near = near_matches[i];
    float3 step = 0.0f;
    if (near != NO_MATCH)
        step = load3(position, i) - load3(near_position, near);
    if (near != NO_MATCH && has_far && far_matches[i] != NO_MATCH) {
        float3 far = load3(far_position, far_matches[i]);
        float3 bend = is_between ? far - load3(position, i) - step
                                 : step - (load3(near_position, near) - far);
        float size = length_of(bend), most = max_of(1.2f * fall, 0.5f * length_of(step));
        step += bend * (size > most ? 0.5f * most / size : 0.5f);
    }
    store3(velocity, i, step * rate);
    known[i] = near != NO_MATCH;
}
