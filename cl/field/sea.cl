// The height field's columns, ready for sampling.
#include "field/sea.h"

INLINE bool is_wet(sea_grid sea, global const float *height, global const float *bed, int column)
{
    return height[column] - bed[column] > SEA_FILM * sea.cell;
}

// By continuity, the surface's liquid rises as the flow converges and as it climbs the bed.
// Differences reach only to wet columns. `rises` may be null, and gets the first part, in m/s.
kernel void field_lay_sea(int items, SEA_PARAMETERS, float fastest_rise, global float4 *columns,
                          global float *rises)
{
    int at = get_global_id(0);
    if (at >= items)
        return;
    float2 flow = 0.0f;
    float rise = 0.0f, climb = 0.0f;
    for (int axis = 0; axis < 2 && is_wet(sea, sea_height, sea_bed, at); axis++) {
        global const float *speeds = axis ? sea_flow_b : sea_flow_a;
        int stride = axis ? 1 : sea.size[1], count = axis ? sea.size[1] : sea.size[0];
        int along = at / stride % count;
        int back = along > 0 && is_wet(sea, sea_height, sea_bed, at - stride);
        int on = along + 1 < count && is_wet(sea, sea_height, sea_bed, at + stride);
        int before = at - back * stride, after = at + on * stride;
        float run = (float)max(back + on, 1) * sea.cell;
        float3 own = settled3(
            (float3)(speeds[at], speeds[before] - speeds[after], sea_bed[after] - sea_bed[before]));
        rise = fma(sea_height[at] - sea_bed[at], own.y / run, rise);
        climb = fma(own.x, clamp_to(own.z / run, -1.0f, 1.0f), climb);
        flow = axis ? (float2)(flow.x, own.x) : (float2)(own.x, 0.0f);
    }
    columns[at] = (float4)(settled3(sea_point(sea, flow,
                                              clamp_to(rise + climb, -fastest_rise, fastest_rise))),
                           sea_height[at]);
    if (rises)
        rises[at] = rise;
}
