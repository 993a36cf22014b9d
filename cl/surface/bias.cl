// The particles' surface can stand up to half a spacing off the level that their volume gives, as
// their packing changes. That would show as a step around the box. So its mean height over the sea
// is measured at several distances from the rim, and taken off.
#include "surface/sea.h"

#define STEPS 512.0f // in a spacing, for sums in integers
#define DOUBT 8.0f   // vertices with no bias, so that a few real ones count for little

// Knot 0 lies where the blend starts. The last lies a band further in, and stands for the rest.
INLINE float among_knots(const sea_rules *basin, float2 place)
{
    return (sea_within_box(basin->grid, place) - 0.5f) * (BIAS_KNOTS - 1);
}

// For each knot, the sum of heights and their number.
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
    float at = among_knots(&basin, place) + 0.5f;
    if (at < 1.0f || at >= BIAS_KNOTS || sea_altitude(basin.grid, normals[i].xyz) < 0.8f)
        return;
    sea_column c = sea_between(&w, place);
    float over = (sea_altitude(basin.grid, point) - c.top) / basin.spacing;
    if (c.depth > rules.support * rules.cell && c.shallows == 0.0f && fabs(over) < 1.0f) {
        atomic_add(sums + 2 * (int)at, (int)floor(fma(over, STEPS, 0.5f)));
        atomic_inc(sums + 2 * (int)at + 1);
    }
}

// In spacings.
INLINE float bias_at(global const int *sums, int knot)
{
    sums += 2 * min(knot, (int)BIAS_KNOTS - 1);
    return (float)sums[0] / (STEPS * ((float)sums[1] + DOUBT));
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
    float at = min_of(among_knots(&basin, place), BIAS_KNOTS),
          share = min_of(1.5f * sea_altitude(basin.grid, normals[i].xyz), 1.0f);
    if (at <= 0.0f || share < 1e-6f)
        return;
    sea_column c = sea_between(&w, place);
    float off = fabs(sea_altitude(basin.grid, point) - c.top) / basin.spacing;
    float bias = lerp_of(bias_at(sums, (int)at), bias_at(sums, (int)at + 1), at - floor(at));
    share *= clamp_to(2.0f - off, 0.0f, 1.0f) * clamp_to(c.depth / basin.spacing, 0.0f, 1.0f);
    float drop = share * (1.0f - c.shallows) * bias * basin.spacing * rules.per_cell;
    vertices[i] -= (float4)(sea_point(basin.grid, (float2)0.0f, drop), 0.0f);
}
