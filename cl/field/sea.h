// The height field as part of the liquid's field, wherever the box does not hold the surface.
#ifndef FIELD_SEA_H
#define FIELD_SEA_H

#include "base/vectors.h"
#include "stage/sea.h"

#define SEA_FILM 0.01f // columns: less water than this leaves one dry

// The fraction at the height field's surface. It is a little over the level that foam keeps to, so
// that foam on dry land is not drawn into the bed.
#define SEA_SURFACE 0.55f

// A column is the velocity at its surface in xyz, and its height.
INLINE float4 sea_column_at(sea_grid sea, global const float4 *columns, float2 place)
{
    float a = clamp_to((place.x - sea.origin[0]) / sea.cell - 0.5f, 0.0f, sea.size[0] - 1),
          b = clamp_to((place.y - sea.origin[1]) / sea.cell - 0.5f, 0.0f, sea.size[1] - 1);
    int i = (int)a, j = (int)b, next = j + 1 < sea.size[1];
    global const float4 *near = columns + i * sea.size[1] + j;
    global const float4 *far = near + (i + 1 < sea.size[0] ? sea.size[1] : 0);
    float4 low = fma((float4)(b - j), near[next] - near[0], near[0]);
    return fma((float4)(a - i), fma((float4)(b - j), far[next] - far[0], far[0]) - low, low);
}

INLINE float2 sea_column_place(sea_grid sea, int column)
{
    return (float2)(fma((float)(column / sea.size[1]) + 0.5f, sea.cell, sea.origin[0]),
                    fma((float)(column % sea.size[1]) + 0.5f, sea.cell, sea.origin[1]));
}

// Joins the sea to a sample of the liquid layer: `flow` is its velocity and fraction, and `slope`
// the fraction's. As there, the fraction falls by a half in a cell. Dry land counts as a surface at
// rest, on which foam is stranded. Not inlined, because the field is sampled in many places.
static __attribute__((noinline, unused)) void join_sea(const sea_grid *sea,
                                                       global const float4 *columns, float per_cell,
                                                       const float4 *point, float4 *flow,
                                                       float4 *slope)
{
    float2 place = sea_place(*sea, point->xyz);
    float outside = 1.0f - sea_box_share(*sea, place);
    if (!(outside > 1e-6f))
        return;
    float4 column = sea_column_at(*sea, columns, place);
    float depth = (column.w - sea_altitude(*sea, point->xyz)) * per_cell;
    float fraction = clamp_to(fma(depth, 0.5f, SEA_SURFACE), 0.0f, 1.0f);
    if (!(fraction > flow->w && fraction > 1e-6f))
        return;
    float joined = lerp_of(flow->w, fraction, outside);
    float3 down = sea_point(*sea, (float2)0.0f, fraction < 1.0f ? -0.5f : 0.0f);
    *flow = (float4)(settled3(fma(column.xyz - flow->xyz, (float3)(outside * fraction / joined),
                                  flow->xyz)),
                     joined);
    *slope = (float4)(settled3(fma(down - slope->xyz, (float3)outside, slope->xyz)), 0.0f);
}

// As sea_box_share, but 1 where the shot has no ocean.
INLINE float box_share(sea_grid sea, float3 point)
{
    return sea.size[0] ? sea_box_share(sea, sea_place(sea, point)) : 1.0f;
}

#endif
