// Where rays cross the liquid's surface, and how they bend there.
#ifndef RENDER_CROSSING_H
#define RENDER_CROSSING_H

#include "render/vectors.h"

#define REFRACTIVE_INDEX 1.333f

typedef struct crossing {
    int_lanes found, curved; // the second where it is not at a wall
    int_lanes inside;        // the ray comes through liquid
    lanes distance;
    lanes3 normal; // facing the ray
    lanes skin;    // how far from the surface the next rays start
} crossing;

// On a silhouette a smooth normal may lean away from the ray.
INLINE lanes3 facing_normal(lanes3 outward, lanes3 along, int_lanes inside)
{
    lanes3 normal = scaled(outward, inside ? (lanes)-1.0f : (lanes)1.0f);
    return unit(plus_scaled(normal, along, -positive(lanes_dot(normal, along) + 0.05f)));
}

typedef struct split {
    ray reflected, onward; // `onward` is the refracted ray, or if there is none the reflected one
    lanes reflectance;     // of the light that does not go onward
    int_lanes inside;      // of `onward`
} split;

// Snell's law and Fresnel's equations, for unpolarised light.
INLINE split split_at(ray r, crossing c)
{
    int_lanes inside = c.inside;
    lanes ratio = inside ? (lanes)REFRACTIVE_INDEX : (lanes)(1.0f / REFRACTIVE_INDEX);
    lanes in = lanes_clamp(-lanes_dot(r.along, c.normal), 1e-3f, 1.0f);
    lanes square = 1.0f - ratio * ratio * (1.0f - in * in), out = sqrt(positive(square));
    lanes s = (ratio * in - out) / (ratio * in + out), p = (in - ratio * out) / (in + ratio * out);
    int_lanes trapped = square <= 0.0f;
    lanes3 point = plus_scaled(r.from, r.along, c.distance);
    split parts;
    parts.reflected.from = plus_scaled(point, c.normal, c.skin);
    parts.reflected.along = plus_scaled(r.along, c.normal, 2.0f * in);
    parts.onward.from = plus_scaled(point, c.normal, trapped ? c.skin : -c.skin);
    parts.onward.along = choose(trapped, parts.reflected.along,
                                plus_scaled(scaled(r.along, ratio), c.normal, ratio * in - out));
    parts.reflectance = trapped ? (lanes)0.0f : 0.5f * (s * s + p * p);
    parts.inside = trapped ? inside : !inside;
    return parts;
}

#endif
