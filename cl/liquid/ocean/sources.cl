// Sources and drains. What a source gives lands at once in the columns under it.
#include "liquid/ocean/thickness.h"

// Adds `share` times the source's thickness: all that is above the water for one that is filled,
// and for one that pours, all that is above the bed.
kernel void ocean_pour(int items, sea_grid sea, ocean_layout layout, ocean_rules rules,
                       sea_patch patch, global const shape *sources, int which, int is_filled,
                       float share, float4 velocity, global const float *bed, global float *depth,
                       global float *flow)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int2 column = column_of(patch, item);
    if (is_in_box(sea, column))
        return;
    int at = index_of(layout, column);
    float level = bed[at] + depth[at];
    float added =
        share * thickness_of(sea, patch, column, sources + which, is_filled ? level : bed[at],
                             rules.ceiling, 0.0f, NO_HULL, 0);
    added = in_quanta(rules, min_of(added, rules.ceiling - level));
    if (added <= 0.0f)
        return;
    depth[at] += added;
    float2 own = sea_place(sea, velocity.xyz);
    flow[at] = lerp_of(flow[at], own.x, added / depth[at]);
    flow[at + layout.span] = lerp_of(flow[at + layout.span], own.y, added / depth[at]);
}

// Takes the water that is in a drain. Water above one falls in at Torricelli's speed.
kernel void ocean_drain(int items, sea_grid sea, ocean_layout layout, ocean_rules rules,
                        sea_patch patch, global const shape *drains, int which, float dt,
                        global const float *bed, global float *depth)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int2 column = column_of(patch, item);
    if (is_in_box(sea, column))
        return;
    int at = index_of(layout, column);
    float level = bed[at] + depth[at], low = max_of(bed[at], patch.bottom);
    float taken = thickness_of(sea, patch, column, drains + which, low, level, 0.0f, NO_HULL, 0);
    if (taken > 0.0f && level > patch.top)
        taken *= min_of(dt * sqrt(2.0f * rules.gravity * (level - low)), level - low) /
                 (patch.top - low);
    depth[at] = max_of(depth[at] - in_quanta(rules, taken), 0.0f);
}
