// The particles' surface can stand a share of a spacing off the level that their volume gives, as
// their packing changes. That would show as a step around the box, so it is measured and taken off.
#include "surface/sea.h"

#define STEPS 512.0f // in a spacing, for sums in integers
#define DOUBT 16.0f  // vertices with no bias, so that a few real ones count for little

// Adds up the heights over the sea, and their number, in the half band where the blend has just
// ended.
kernel void surface_measure_bias(int items, surface_rules rules, WATER_PARAMETERS,
                                 global const float4 *vertices, global const float4 *normals,
                                 global const uchar *pins, global int *sums)
{
    int i = get_global_id(0);
    if (i >= items || pins[i])
        return;
    water w = WATER_ARGUMENTS;
    float3 point = in_metres(&rules, vertices[i].xyz);
    float2 place = sea_place(basin.grid, point);
    float within = sea_within_box(basin.grid, place);
    if (within < 1.0f || within > 1.5f || sea_altitude(basin.grid, normals[i].xyz) < 0.8f)
        return;
    sea_column c = sea_between(&w, place);
    float over = (sea_altitude(basin.grid, point) - c.top) / basin.spacing;
    if (c.depth > basin.spacing && fabs(over) < 1.0f) {
        atomic_add(sums, (int)floor(fma(over, STEPS, 0.5f)));
        atomic_inc(sums + 1);
    }
}

// Only the sea's own surface moves: not spray, nor what faces down.
kernel void surface_remove_bias(int items, surface_rules rules, WATER_PARAMETERS,
                                global const int *sums, global const float4 *normals,
                                global float4 *vertices)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    water w = WATER_ARGUMENTS;
    float3 point = in_metres(&rules, vertices[i].xyz);
    float2 place = sea_place(basin.grid, point);
    float share = sea_box_share(basin.grid, place) *
                  clamp_to(1.5f * sea_altitude(basin.grid, normals[i].xyz), 0.0f, 1.0f);
    if (share < 1e-6f)
        return;
    sea_column c = sea_between(&w, place);
    float off = fabs(sea_altitude(basin.grid, point) - c.top) / basin.spacing;
    float bias = (float)sums[0] / (STEPS * ((float)sums[1] + DOUBT)) * basin.spacing;
    share *= clamp_to(2.0f - off, 0.0f, 1.0f) * clamp_to(c.depth / basin.spacing, 0.0f, 1.0f);
    vertices[i] -=
        (float4)(sea_point(basin.grid, (float2)0.0f, share * bias * rules.per_cell), 0.0f);
}
