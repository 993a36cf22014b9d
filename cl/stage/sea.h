// Samples the `ocean` layer.
#ifndef STAGE_SEA_H
#define STAGE_SEA_H

#include "base/maths.h"
#include "stage/sea_grid.h"

// The buffers are null where the shot has no ocean. A dry column's height is its bed's.
#define SEA_PARAMETERS                                                         \
    sea_grid sea, global const float *sea_height, global const float *sea_bed, \
        global const float *sea_flow_a, global const float *sea_flow_b
#define SEA_ARGUMENTS sea, sea_height, sea_bed, sea_flow_a, sea_flow_b

INLINE float2 sea_place(sea_grid sea, float3 point)
{
    return (float2)(point.x, sea.up == 1 ? point.z : point.y);
}

INLINE float sea_altitude(sea_grid sea, float3 point)
{
    return sea.up == 1 ? point.y : point.z;
}

INLINE float3 sea_point(sea_grid sea, float2 place, float altitude)
{
    return sea.up == 1 ? (float3)(place.x, altitude, place.y) : (float3)(place, altitude);
}

// Bilinear between the columns' centres, and constant beyond the outermost.
INLINE float sea_sample(sea_grid sea, global const float *values, float2 place)
{
    float a = clamp_to((place.x - sea.origin[0]) / sea.cell - 0.5f, 0.0f, sea.size[0] - 1),
          b = clamp_to((place.y - sea.origin[1]) / sea.cell - 0.5f, 0.0f, sea.size[1] - 1);
    int i = (int)a, j = (int)b;
    global const float *near = values + i * sea.size[1] + j;
    global const float *far = near + (i + 1 < sea.size[0] ? sea.size[1] : 0);
    int next = j + 1 < sea.size[1];
    return lerp_of(lerp_of(near[0], near[next], b - j), lerp_of(far[0], far[next], b - j), a - i);
}

// In bands from the box's rim; negative outside it.
INLINE float sea_within_box(sea_grid sea, float2 place)
{
    if (sea.band == 0.0f)
        return -1e9f;
    return min_of(min_of(place.x - sea.box_min[0], sea.box_max[0] - place.x),
                  min_of(place.y - sea.box_min[1], sea.box_max[1] - place.y)) /
           sea.band;
}

// How far the liquid layer, and not the height field, says where the surface is. Its particles
// start a quarter of a band inside the rim, so their surface is sound from about half a band on.
INLINE float sea_box_share(sea_grid sea, float2 place)
{
    float t = clamp_to(2.0f * sea_within_box(sea, place) - 1.0f, 0.0f, 1.0f);
    return t * t * (3.0f - 2.0f * t);
}

// How far the height field says where the surface is at a column, in the box too: wholly in under 2
// spacings of water, where a layer or two of particles make no sheet, and not at all from 4. Nor on
// a bed as steep as a rock's flank, which columns draw poorly. Rows are `stride` apart.
INLINE float sea_shallows(sea_grid sea, global const float *height, global const float *bed,
                          int stride, int2 at, float spacing)
{
    float own = bed[at.x * stride + at.y], lowest = own;
    for (int k = 0; k < 4; k++) {
        int i = at.x + (k == 0) - (k == 1), j = at.y + (k == 2) - (k == 3);
        if (i >= 0 && j >= 0 && i < sea.size[0] && j < sea.size[1])
            lowest = min_of(lowest, bed[i * stride + j]);
    }
    float deep = (height[at.x * stride + at.y] - own) / (2.0f * spacing) - 1.0f,
          steep = (own - lowest) / (0.6f * sea.cell) - 1.0f;
    float t = 1.0f - clamp_to(max_of(deep, steep), 0.0f, 1.0f);
    return t * t * (3.0f - 2.0f * t);
}

#endif
