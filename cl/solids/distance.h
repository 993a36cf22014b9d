// Signed distance to shapes: negative inside, and never more than the true distance outside.
#ifndef SOLIDS_DISTANCE_H
#define SOLIDS_DISTANCE_H

#include "base/maths.h"
#include "solids/shape.h"

#define FAR_AWAY 1e18f

// The outward unit normal in xyz, and the distance in w.
INLINE float4 box_surface(float3 offset, float3 reach)
{
    float3 side = (float3)(sign_of(offset.x), sign_of(offset.y), sign_of(offset.z));
    float3 gap = fabs(offset) - reach;
    float3 outside = (float3)(max_of(gap.x, 0.0f), max_of(gap.y, 0.0f), max_of(gap.z, 0.0f));
    float away = length_of(outside);
    if (away > 0.0f)
        return (float4)(side * outside / away, away);
    if (gap.x >= gap.y && gap.x >= gap.z)
        return (float4)(side.x, 0.0f, 0.0f, gap.x);
    return gap.y >= gap.z ? (float4)(0.0f, side.y, 0.0f, gap.y)
                          : (float4)(0.0f, 0.0f, side.z, gap.z);
}

INLINE float4 shape_surface(global const shape *s, float3 point)
{
    float3 offset = point - (float3)(s->center[0], s->center[1], s->center[2]);
    if (s->kind == SHAPE_SPHERE) {
        float away = length_of(offset);
        return (float4)(away > 0.0f ? offset / away : (float3)(0.0f, 1.0f, 0.0f),
                        away - s->reach[0]);
    }
    float4 box = box_surface(offset, (float3)(s->reach[0], s->reach[1], s->reach[2]));
    if (s->kind == SHAPE_BOX)
        return box;
    float3 normal = (float3)(s->normal[0], s->normal[1], s->normal[2]);
    float above = dot_of(offset, normal);
    return above > box.w ? (float4)(normal, above) : box;
}

// The same for the nearest of several shapes; FAR_AWAY where there are none.
INLINE float4 shapes_surface(global const shape *shapes, int count, float3 point)
{
    float4 nearest = (float4)(0.0f, 1.0f, 0.0f, FAR_AWAY);
    for (int i = 0; i < count; i++) {
        float4 surface = shape_surface(shapes + i, point);
        if (surface.w < nearest.w)
            nearest = surface;
    }
    return nearest;
}

#endif
