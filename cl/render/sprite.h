// A particle as it lies in the picture.
#ifndef RENDER_SPRITE_H
#define RENDER_SPRITE_H

#include "render/blocks.h"
#include "render/foam.h"

typedef struct disc {
    float2 centre; // pixels
    float radius;  // pixels; 0 where the particle is behind the eye
    float depth;   // voxels from the eye
    float scale;   // pixels to a voxel
    float stretch; // a ball away from the axis covers this many times the disc's area
} disc;

INLINE disc project(const view *v, float3 point, float radius)
{
    float3 offset = point - VECTOR(v->eye);
    float ahead = dot_of(offset, VECTOR(v->forward));
    disc d = {0.0f, 0.0f, 0.0f, 0.0f, 0.0f};
    if (!(ahead > radius + 0.1f))
        return d;
    d.scale = v->focal / ahead;
    d.centre = (float2)(fma(dot_of(offset, VECTOR(v->right)), d.scale, 0.5f * (float)v->width),
                        fma(dot_of(offset, VECTOR(v->upward)), -d.scale, 0.5f * (float)v->height));
    d.radius = min_of(radius * d.scale, 400.0f);
    d.depth = length_of(offset);
    d.stretch = min_of(d.depth / ahead, 4.0f);
    return d;
}

// The pixels, first and last, whose centres lie within `reach` of `centre`; none for a NaN.
INLINE int2 covered(float centre, float reach, int size)
{
    return (int2)((int)(clamp_to(centre - reach, 0.0f, (float)size) + 0.5f),
                  (int)(clamp_to(centre + reach, 0.0f, (float)size) + 0.5f) - 1);
}

INLINE uint depth_code(float depth)
{
    return DEPTH_CODE(as_uint(clamp_to(depth, LEAST_DEPTH, MOST_DEPTH)));
}

// On a CPU most fragments lose to a plain read, which is safe as the word only falls.
INLINE void keep_least(global uint *word, uint value)
{
#if LANES > 1
    if (value >= *(volatile global uint *)word)
        return;
#endif
    atomic_min(word, value);
}

#endif
