// The passes of Akinci 2014 that light the foam: intensity (6.2.3), shadow (6.2.4.1) and irradiance
// (6.2.4.2). An item of the passes over the picture is LANES pixels of a row.
#include "render/color.h"
#include "render/intensity.h"
#include "render/scenery.h"

#define OPACITY_STEPS 4095 // below the depth in an occluder's word
#define SHADOW_PASSES 3
#define SHADOW_PAIRS 6 // of samples in each
#define SUN_SAMPLES 6
#define SKY_SAMPLES 256
#define SCATTERED \
    uniform3(0.19f, 0.27f, 0.29f) // sunlight that reaches all foam, by way of other foam
#define IRRADIANCE_SCALE 0.22f    // the sky is drawn brighter than it lights, for its reflections

// The radical inverse of Halton's sequence, between -1 and 1.
INLINE float halton(int index, int base)
{
    float sum = 0.0f;
    for (float step = 1.0f / (float)base; index > 0; index /= base, step /= (float)base)
        sum = fma((float)(index % base), step, sum);
    return fma(sum, 2.0f, -1.0f);
}

// Fills `samples` with the first points of the sequence that lie in the unit ball. Their w is the
// weight (1 - |s|)^2.
kernel void render_list_samples(int items, int count, global float4 *samples)
{
    if ((int)get_global_id(0) >= items)
        return;
    for (int index = 1, found = 0; found < count && index < 4 * count; index++) {
        float3 s = (float3)(halton(index, 2), halton(index, 3), halton(index, 5));
        float rest = 1.0f - length_of(s);
        if (rest > 0.0f)
            samples[found++] = (float4)(s, rest * rest);
    }
}

// The normal that a fragment's lowest eight bits stand for.
INLINE lanes3 coded_normal(const view *v, int_lanes word)
{
    lanes right = (to_lanes(word & 15) - 7.5f) * 0.125f,
          upward = (to_lanes(word >> 4 & 15) - 7.5f) * 0.125f;
    lanes3 normal =
        scaled(SPREAD(v->forward), -sqrt(positive(1.0f - right * right - upward * upward)));
    return unit(
        plus_scaled(plus_scaled(normal, SPREAD(v->right), right), SPREAD(v->upward), upward));
}

// The sky's cosine-weighted light for each of those normals. Below the horizon lies more foam.
kernel HEAVY void render_gather_sky(int items, view v, global const float4 *samples,
                                    global int *irradiance)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    lanes3 normal = coded_normal(&v, first + to_int_lanes(lane_numbers())),
           sum = uniform3(0.0f, 0.0f, 0.0f);
    lanes total = 0.0f;
    for (int i = 0; i < SKY_SAMPLES; i++) {
        lanes3 along = unit(uniform3(samples[i].x, samples[i].y, samples[i].z));
        lanes weight = positive(lanes_dot(along, normal));
        lanes3 light = samples[i].y > 0.0f ? sky_color(&v, along, 0.0f) : SPREAD(v.bubbles);
        sum = plus_scaled(sum, light, weight);
        total += weight;
    }
    store_lanes(pack_color(plus_scaled(SCATTERED, sum, IRRADIANCE_SCALE / total)),
                irradiance + first);
}

INLINE lanes depth_of(int_lanes word)
{
    return as_lanes(DEPTH_BITS(word));
}

// What may shade foam at each pixel: the nearest depth of foam, liquid or solid, and its opacity.
kernel HEAVY void render_find_occluders(int items, float modulus, global const int *white,
                                        global const int *nearest, global const float *liquid_depth,
                                        global const float *solid_depth, global int *occluders)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    int_lanes word = load_lanes(nearest + first);
    lanes liquid = load_lanes(liquid_depth + first), solid = load_lanes(solid_depth + first);
    lanes behind = lanes_min(liquid, solid),
          foam = word == NO_FRAGMENT ? (lanes)NEVER : depth_of(word);
    lanes opacity = intensity_of(thickness_of(load_lanes(white + first)), modulus);
    opacity += foam < behind ? (lanes)0.0f : (liquid < solid ? (lanes)0.25f : (lanes)1.0f);
    uint_lanes depth = as_uint_lanes(lanes_clamp(lanes_min(foam, behind), LEAST_DEPTH, MOST_DEPTH));
    store_lanes(as_int_lanes(DEPTH_CODE(depth)) | to_int_lanes(saturated(opacity) * OPACITY_STEPS),
                occluders + first);
}

typedef struct fragment {
    lanes x, y, depth;
    lanes radius, pixel; // the search radius in pixels, and a pixel's width in voxels
} fragment;

// How much hides the point that is `offset` pixels from a fragment, to the right, upwards and
// away. What lies more than `reach` pixels before that point casts no shade on it.
INLINE lanes occlusion(const view *v, global const int *occluders, fragment f, lanes3 offset,
                       lanes reach)
{
    int_lanes x = bounded(to_int_lanes(f.x + offset.x), 0, v->width - 1);
    int_lanes y = bounded(to_int_lanes(f.y - offset.y), 0, v->height - 1);
    int_lanes word = gather(occluders, y * v->stride + x);
    lanes lead = fma(offset.z, f.pixel, f.depth) - depth_of(word);
    lanes nearness = lead > 0.0f ? positive(1.0f - lead / (reach * f.pixel)) : (lanes)0.0f;
    return nearness * nearness * to_lanes(word & OPACITY_STEPS) * (1.0f / OPACITY_STEPS);
}

// The paper's omega, from balls of 1, 8 and 15 search radii. A flat carpet hides one of any two
// opposite samples, so it counts most where both are hidden. Neighbouring pixels mirror their
// samples, which the composition's blur then pools.
INLINE lanes ambient_occlusion(const view *v, global const int *occluders,
                               global const float4 *samples, fragment f, lanes across, float down)
{
    lanes sum = 0.0f;
    float total = 0.0f;
    for (int i = 0; i < SHADOW_PASSES * SHADOW_PAIRS; i++) {
        float4 s = samples[i];
        lanes radius = f.radius * (float)(1 + 7 * (i % SHADOW_PASSES));
        lanes3 offset = triple(s.x * across * radius, s.y * down * radius, s.z * radius);
        lanes one = occlusion(v, occluders, f, offset, 70.0f * f.radius),
              other = occlusion(v, occluders, f, scaled(offset, (lanes)-1.0f), 70.0f * f.radius);
        sum += (s.w + 0.1f) * (0.9f * lanes_min(one, other) + 0.2f * (one + other));
        total += s.w + 0.1f;
    }
    return sum / total;
}

// The share of sunlight that the foam on the way to the sun lets by.
INLINE lanes sun_through_foam(const view *v, global const int *occluders, fragment f)
{
    lanes3 sunward = uniform3(dot_of(VECTOR(v->sun), VECTOR(v->right)),
                              dot_of(VECTOR(v->sun), VECTOR(v->upward)),
                              dot_of(VECTOR(v->sun), VECTOR(v->forward)));
    lanes passed = 1.0f, way = 2.5f * f.radius;
    for (int i = 0; i < SUN_SAMPLES; i++, way *= 1.8f)
        passed *= 1.0f - 0.45f * occlusion(v, occluders, f, scaled(sunward, way),
                                           3.0f * way + 20.0f * f.radius);
    return passed;
}

// The light that leaves the foam in each pixel that has some, as a packed half with bit 30 set.
kernel HEAVY void render_light_foam(int items, view v, float shadow_scale,
                                    global const prop *solids, global const float4 *samples,
                                    global const int *irradiance, global const int *white,
                                    global const int *nearest, global const int *occluders,
                                    global const float *liquid_depth,
                                    global const float *foam_light, global int *radiance)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    int y = first / v.stride;
    int_lanes has_foam = load_lanes(white + first) > 0,
              x = first % v.stride + to_int_lanes(lane_numbers());
    if (!any_lane(has_foam)) {
        store_lanes(NO_LANES, radiance + first);
        return;
    }
    int_lanes word = load_lanes(nearest + first);
    word = word == NO_FRAGMENT ? (load_lanes(occluders + first) & ~OPACITY_STEPS) | 0x88 : word;
    lanes root = 1.0f + to_lanes(word >> RADIUS_SHIFT & 15) * (1.0f / 6.0f);
    fragment f = {to_lanes(x) + 0.5f, (float)y + 0.5f, depth_of(word), root * root,
                  depth_of(word) / v.focal};

    lanes omega =
        1.3f * shadow_scale *
        ambient_occlusion(&v, occluders, samples, f, (x & 1) != 0 ? (lanes)-1.0f : (lanes)1.0f,
                          y & 1 ? -1.0f : 1.0f);
    lanes shadow = saturated(omega * sqrt(omega) - 0.05f);

    // A carpet of foam has the liquid's slope, and spray only its own.
    ray r = eye_ray(&v, f.x, f.y);
    lanes facing = ramp(lanes_dot(coded_normal(&v, word), SPREAD(v.sun)), -1.6f, 1.0f);
    lanes afloat =
        saturated(1.5f - (load_lanes(liquid_depth + first) - f.depth) / (8.0f * v.spacing));
    facing = blend(facing, load_lanes(foam_light + first), 0.6f * afloat);
    lanes sun =
        facing * in_sun(&v, solids, plus_scaled(r.from, r.along, f.depth - f.pixel), has_foam) *
        blend((lanes)1.0f, sun_through_foam(&v, occluders, f), (lanes)min_of(shadow_scale, 1.0f));

    lanes3 light = plus_scaled(unpack_color(gather(irradiance, word & 255)), SUN_COLOR, 0.8f * sun);
    light =
        times(light, blend3(SPREAD(v.foam_color), scaled(SPREAD(v.bubbles), (lanes)0.35f), shadow));
    store_lanes(has_foam ? pack_color(scaled(light, (lanes)0.5f)) | 1 << 30 : NO_LANES,
                radiance + first);
}
