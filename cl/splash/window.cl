// Follows coarse particles from frame to frame, and notes what happens to them.
#include "field/sample.h"
#include "particles/neighbors.h"
#include "splash/facts.h"

// Also looks for ids that fine particles would share.
kernel void splash_invert_links(int items, global const int *earlier, global int *later,
                                global const ulong *id, global int *has_high_id)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    if (earlier[i] != NO_ROW)
        later[earlier[i]] = i;
    if (id[i] >> FINE_ID_BIT == 1)
        atomic_or(has_high_id, 1);
}

// Without ids, each particle is a marker that is traced for half a step, forwards from one frame
// and backwards from the next. In free flight the two halves meet exactly.
kernel void splash_trace_markers(int items, global const float *position,
                                 global const float *velocity, float time, global float *markers)
{
    int i = get_global_id(0);
    if (i < items)
        store3(markers, i, fma(load3(velocity, i), (float3)time, load3(position, i)));
}

// A bid is a row, and the bits of a squared distance, which compare as it does.
kernel void splash_bid_for_markers(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                                   global const float *markers, global const int *later,
                                   global const int *earlier, global int2 *bids, global uint *best)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int2 bid = (int2)(NO_ROW, INT_MAX);
    float3 marker = load3(markers, i);
    if (later[i] == NO_ROW)
        FOR_EACH_NEAR(j, marker) {
            float3 miss = settled3((load3(sorted_position, j) - marker) * near.cells_per_metre);
            int price = as_int(dot_of(miss, miss));
            if (price < bid.y && earlier[order[j]] == NO_ROW)
                bid = (int2)(order[j], price);
        }
    bids[i] = bid;
    if (bid.x != NO_ROW)
        atomic_min(best + bid.x, (uint)bid.y);
}

// Of equal bids the first row's wins: NO_ROW is the greatest uint.
kernel void splash_award_markers(int items, global const int2 *bids, global const uint *best,
                                 global uint *earlier)
{
    int i = get_global_id(0);
    if (i < items && bids[i].x != NO_ROW && best[bids[i].x] == (uint)bids[i].y)
        atomic_min(earlier + bids[i].x, (uint)i);
}

kernel void splash_confirm_markers(int items, global const int2 *bids, global const int *earlier,
                                   global int *later)
{
    int i = get_global_id(0);
    if (i < items && bids[i].x != NO_ROW && earlier[bids[i].x] == i)
        later[i] = bids[i].x;
}

// Whatever changes a velocity, besides gravity, is pressure. Liquid that is hit, by a solid or by
// other liquid, gets far more of it than bears its weight.
HEAVY kernel void splash_note_facts(int items, int count, frame_rules rules, float cone,
                                    SEA_FIELD_PARAMETERS, global const float *position,
                                    global const float *velocity, global const int *earlier,
                                    global const float *earlier_velocity, global int *noted)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    liquid_field field = SEA_FIELD_ARGUMENTS;
    int_lanes is_row = to_int_lanes(lane_numbers()) + first < count;
    liquid_sample liquid =
        sample_lanes(&field, v3_pick(is_row, load_lanes3(position, first), v3_all(0.0f)));
    lanes3 v = v3_pick(is_row, load_lanes3(velocity, first), v3_all(0.0f));
    lane_integers rows = {is_row ? load_lanes(earlier + first) : (int_lanes)NO_ROW};
    lane_points before;
    for (int l = 0; l < LANES; l++)
        set_point(&before, l,
                  rows.of[l] == NO_ROW ? (float3)0.0f : load3(earlier_velocity, rows.of[l]));

    lanes3 change = v3_sub(v, v3_add(refill(&before), v3_all(TRIPLE(rules.gravity) * rules.step)));
    change = v3_settled(v3_scale(change, (lanes)rules.per_speed));
    v = v3_settled(v3_scale(v, (lanes)rules.per_speed));
    float support = rules.support * rules.per_speed;
    lanes push = rows.all == NO_ROW ? (lanes)support : sqrt(lanes_dot(change, change));
    lanes speed = sqrt(lanes_dot(v, v)), steepness = sqrt(lanes_dot(liquid.slope, liquid.slope));
    int_lanes heads_out = (steepness > 0.1f) & (speed > 0.5f) &
                          (-lanes_dot(v, liquid.slope) >= cone * speed * steepness);
    store_lanes(pack_facts(liquid.fraction, speed, (push - support) * (float)SURGE_STEPS, heads_out,
                           push < 0.4f * support),
                noted + first);
}
