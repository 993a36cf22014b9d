// How much of a shape stands in a column.
#ifndef LIQUID_OCEAN_THICKNESS_H
#define LIQUID_OCEAN_THICKNESS_H

#include "liquid/ocean/columns.h"
#include "liquid/ocean/patch.h"
#include "solids/distance.h"

#define MOST_LAYERS 64
#define NO_HULL ((sea_hull){{0, 0, 0}, {0, 0, 0}, 0})

INLINE int2 column_of(sea_patch patch, int item)
{
    return (int2)(patch.first[0] + item / patch.size[1], patch.first[1] + item % patch.size[1]);
}

// The share of a small box with these sides that is inside a surface.
INLINE float share_inside(float4 surface, float3 sides)
{
    return clamp_to(0.5f - surface.w / dot_of(fabs(surface.xyz), sides), 0.0f, 1.0f);
}

// The share that is solid or hollow. Trilinear, or a drifting hull would shake the water each time
// that a column met another point.
INLINE float hull_at(global const shape *s, sea_hull hull, global const float *hulls, float3 point)
{
    float3 at = (into_frame(&s->now, point) - ROW3(hull.corner)) / ROW3(hull.gap) - 0.5f;
    if (!(min_of(at.x, min_of(at.y, at.z)) > -1.0f && max_of(at.x, max_of(at.y, at.z)) < HULL_SIDE))
        return 0.0f;
    float sum = 0.0f;
    for (int k = 0; k < 8; k++) {
        float3 node = floor(at) + (float3)(k & 1, k >> 1 & 1, k >> 2),
               weight = 1.0f - fabs(at - node);
        if (min_of(node.x, min_of(node.y, node.z)) < 0.0f ||
            max_of(node.x, max_of(node.y, node.z)) >= HULL_SIDE)
            continue;
        int number = ((int)node.z * HULL_SIDE + (int)node.y) * HULL_SIDE + (int)node.x;
        global const float *shares = hulls + 2 * (hull.first + number);
        sum += weight.x * weight.y * weight.z * (shares[0] + shares[1]);
    }
    return sum;
}

// In m, between two altitudes, of the shape as it will stand `ahead` seconds on. With `hulls` its
// hollows count too.
INLINE float thickness_of(sea_grid sea, sea_patch patch, int2 column, global const shape *s,
                          float low, float high, float ahead, sea_hull hull,
                          global const float *hulls)
{
    low = max_of(low, patch.bottom);
    high = min_of(high, patch.top);
    if (high <= low)
        return 0.0f;
    float width = sea.cell / patch.samples, sum = 0.0f;
    int layers = (int)min_of(2.0f * (high - low) / width + 1.0f, MOST_LAYERS);
    float layer = (high - low) / layers;
    float3 sides = sea_point(sea, (float2)width, max_of(layer, 1e-3f * width));
    float2 corner = centre_of(sea, column) + 0.5f * (width - sea.cell);
    for (int k = 0; k < patch.samples * patch.samples * layers; k++) {
        int spot = k / layers;
        float2 place = corner + width * (float2)(spot / patch.samples, spot % patch.samples);
        float3 point = sea_point(sea, place, fma(k % layers + 0.5f, layer, low));
        if (ahead > 0.0f)
            point -= ahead * shape_velocity(s, point);
        sum +=
            hulls ? hull_at(s, hull, hulls, point) : share_inside(shape_surface(s, point), sides);
    }
    return sum * layer / (patch.samples * patch.samples);
}

#endif
