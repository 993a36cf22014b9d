// Follows rays from the eye through the liquid to the scenery. The file that includes this first
// says what a `world` is, with the functions that start with world_: a tank, or the sea.
#ifndef RENDER_PATHS_H
#define RENDER_PATHS_H

#include "render/color.h"

#define MOST_CROSSINGS 5
#define THIN 3.0f           // spacings
#define EDGE_CONTRAST 60.0f // between neighbours, in the ten bits of a packed colour

// An item owns a patch of LANES pixels.
#define PATCH_WIDTH (LANES == 1 ? 1 : 4)
#define PATCH_HEIGHT (LANES / PATCH_WIDTH)

typedef struct sight {
    lanes3 color;
    lanes liquid_depth, solid_depth; // along the ray from the eye, or NEVER
    lanes foam_light;                // how brightly foam would be lit where it first meets liquid
    lanes cover;                     // 0 where a transparent background shows
    lanes bends;                     // the curved surfaces that the path crossed
} sight;

// One path, which takes the refracted branch at each crossing. The reflected branch sees the
// scenery alone from outside the liquid, and the liquid's own colour from inside.
INLINE sight follow(const world *w, ray r)
{
    const view *v = w->v;
    sight seen = {uniform3(0.0f, 0.0f, 0.0f), NEVER, NEVER, 1.0f, 1.0f, 0.0f};
    lanes3 carried = uniform3(1.0f, 1.0f, 1.0f), body = SPREAD(v->body);
    lanes travelled = 0.0f;
    bool is_submerged = holds_eye(&w->liquid);
    int_lanes active = ALL_LANES, inside = is_submerged ? ALL_LANES : NO_LANES;
    for (int i = 0; i <= MOST_CROSSINGS && any_lane(active); i++) {
        scenery_hit hit = world_scenery(w, r, active);
        crossing c = world_crossing(w, r, travelled, hit.distance, inside,
                                    i < MOST_CROSSINGS ? active : NO_LANES);
        inside = c.inside;
        if (i == 0) {
            seen.liquid_depth =
                is_submerged ? (lanes)0.0f : (c.found ? c.distance : seen.liquid_depth);
            seen.solid_depth = hit.distance;
            if (v->is_transparent) {
                active = c.found | hit.on_solid | inside;
                seen.cover = active ? (lanes)1.0f : (lanes)0.0f;
            }
        }
        // A drop or a sheet does not put what lies behind it under water.
        if (i == 1 && !is_submerged)
            seen.liquid_depth = (c.curved & inside & (c.distance < THIN * v->spacing))
                                    ? (lanes)NEVER
                                    : seen.liquid_depth;
        if (any_lane(active & inside)) {
            // A path that has used up its crossings is still somewhere in the liquid.
            lanes rest = i < MOST_CROSSINGS ? hit.distance : (lanes)(2.0f * v->tile);
            lanes way = c.found ? c.distance : rest;
            lanes3 left = times(carried, decay3(scaled(SPREAD(v->absorption), way)));
            left = choose(active & inside, left, carried);
            seen.color = plus(seen.color, times(minus(carried, left), body));
            carried = left;
        }
        ray shaded = r;
        lanes3 share = carried;
        int_lanes wanted = active & !(c.found & inside);
        if (any_lane(c.found)) {
            split parts = split_at(r, c);
            if (i == 0) {
                lanes facing = ramp(lanes_dot(c.normal, SPREAD(v->sun)), -0.4f, 1.0f);
                lanes lit = facing * in_sun(v, w->solids, parts.reflected.from, c.found);
                seen.foam_light = c.found ? lit : seen.foam_light;
                body = world_body(w, seen.foam_light);
            }
            // An eye within a field meets it at once, but there is no surface to reflect.
            lanes reflectance =
                (c.found & (travelled + c.distance > 0.0f)) ? parts.reflectance : 0.0f;
            share = choose(c.found, scaled(carried, reflectance), carried);
            seen.color = plus_scaled(seen.color, times(carried, body), inside ? reflectance : 0.0f);
            carried = scaled(carried, 1.0f - reflectance);
            travelled += c.found ? c.distance : 0.0f;
            shaded.from = choose(c.found, parts.reflected.from, r.from);
            shaded.along = choose(c.found, world_reflection(parts.reflected.along), r.along);
            if (any_lane(c.found & !inside))
                hit = world_scenery(w, shaded, wanted);
            r.from = choose(c.found, parts.onward.from, r.from);
            r.along = choose(c.found, parts.onward.along, r.along);
            inside = c.found ? parts.inside : inside;
        }
        lanes3 color = world_color(w, shaded, hit, travelled, wanted);
        seen.color = choose(wanted, plus(seen.color, times(share, color)), seen.color);
        seen.bends += c.curved ? (lanes)1.0f : (lanes)0.0f;
        active = c.found;
    }
    return seen;
}

// Not inlined, because PoCL compiles a kernel's own body three times.
static __attribute__((noinline)) void look(const world *w, const float *x, const float *y,
                                           sight *result)
{
    ray r = eye_ray(w->v, load_lanes(x), load_lanes(y));
    sight seen = follow(w, r);
    lanes nearest = lanes_min(seen.liquid_depth, seen.solid_depth);
    lanes3 color = toned3(world_haze(w, seen.color, nearest));
    lanes edges = tank_edges(w->v, r, nearest);
    seen.color = blend3(color, uniform3(0.8f, 0.9f, 1.0f), edges);
    seen.cover = blend(seen.cover, (lanes)1.0f, edges);
    *result = seen;
}

typedef struct surroundings {
    int_lanes own, on_edge, tangled;
    lanes3 softened;
} surroundings;

// Compares each pixel with its four neighbours.
INLINE surroundings survey(const view *v, global const int *colors, int_lanes x, int_lanes y)
{
    int_lanes own = gather(colors, y * v->stride + x), flags = own;
    lanes3 roots = color_roots(own), sum = scaled(times(roots, roots), (lanes)5.0f);
    lanes contrast = 0.0f;
    for (int k = 0; k < 4; k++) {
        int_lanes i = bounded(x + (k == 0) - (k == 1), 0, v->width - 1);
        int_lanes j = bounded(y + (k == 2) - (k == 3), 0, v->height - 1);
        int_lanes other = gather(colors, j * v->stride + i);
        lanes3 step = minus(color_roots(other), roots);
        contrast =
            lanes_max(lanes_max(contrast, fabs(step.x)), lanes_max(fabs(step.y), fabs(step.z)));
        sum = plus(sum, times(color_roots(other), color_roots(other)));
        flags |= other;
    }
    surroundings s = {own, (contrast > EDGE_CONTRAST) & (x < v->width) & (y < v->height),
                      (flags & TANGLED) != 0,
                      scaled(sum, (lanes)(1.0f / (9.0f * 1023.0f * 1023.0f)))};
    return s;
}

// Lists four samples on a rotated grid for each pixel that is on an edge, and gives their number.
INLINE int list_samples(int_lanes edge, lanes x, lanes y, float *sample_x, float *sample_y)
{
    int chosen[LANES], count = 0;
    float left[LANES], top[LANES];
    store_lanes(edge, chosen);
    store_lanes(x, left);
    store_lanes(y, top);
    for (int lane = 0; lane < LANES; lane++) {
        vstore4(left[lane] + (float4)(0.375f, 0.875f, 0.125f, 0.625f), 0, sample_x + count);
        vstore4(top[lane] + (float4)(0.125f, 0.375f, 0.625f, 0.875f), 0, sample_y + count);
        count += chosen[lane] ? 4 : 0;
    }
    return count;
}

INLINE float mean_of_four(const float *values)
{
    return clamp_to(0.25f * ((values[0] + values[1]) + (values[2] + values[3])), 0.0f, 1.0f);
}

INLINE void store_patch(int_lanes value, global int *first, int stride)
{
#if LANES == 1
    (void)stride;
    *first = value;
#else
    int values[LANES];
    store_lanes(value, values);
    for (int row = 0; row < PATCH_HEIGHT; row++)
        vstore4(vload4(row, values), 0, first + row * stride);
#endif
}

#define IMAGE_PARAMETERS                                                                       \
    global const int *rough, global int *colors, global int *covers, global int *liquid_depth, \
        global int *solid_depth, global int *foam_light
#define IMAGE_ARGUMENTS rough, colors, covers, liquid_depth, solid_depth, foam_light

// The first pass, with no `rough`, takes one sample a pixel and fills all the images. The second
// gives each pixel on an edge of `rough` the mean of four samples; but unless it is `thorough` it
// only softens tangled ones, whose samples cost most. One kernel does both, to be compiled once.
INLINE void trace_patch(const world *w, int patch, int thorough, IMAGE_PARAMETERS)
{
    const view *v = w->v;
    int across = v->stride / PATCH_WIDTH;
    int left = patch % across * PATCH_WIDTH, top = patch / across * PATCH_HEIGHT;
    int_lanes lane = to_int_lanes(lane_numbers()), x = left + (lane & 3), y = top + (lane >> 2);
    float sample_x[4 * LANES], sample_y[4 * LANES], parts[4][4 * LANES];
    int first = top * v->stride + left, count = LANES;
    if (rough) {
        surroundings s = survey(v, rough, x, y);
        int_lanes softens = s.on_edge & (thorough ? NO_LANES : s.tangled),
                  edge = s.on_edge & !softens;
        store_patch(softens ? pack_color(s.softened) : s.own, colors + first, v->stride);
        if (!any_lane(edge))
            return;
        count = list_samples(edge, to_lanes(x), to_lanes(y), sample_x, sample_y);
        for (int i = count; i % LANES != 0; i++)
            sample_x[i] = sample_x[count - 1], sample_y[i] = sample_y[count - 1];
    } else {
        store_lanes(to_lanes(x) + 0.5f, sample_x);
        store_lanes(to_lanes(y) + 0.5f, sample_y);
    }
    for (int i = 0; i < count; i += LANES) {
        sight seen;
        look(w, sample_x + i, sample_y + i, &seen);
        if (!rough) {
            store_patch(pack_color(seen.color) |
                            (seen.bends > 1.0f ? (int_lanes)TANGLED : NO_LANES),
                        colors + first, v->stride);
            store_patch(as_int_lanes(seen.cover), covers + first, v->stride);
            store_patch(as_int_lanes(seen.liquid_depth), liquid_depth + first, v->stride);
            store_patch(as_int_lanes(seen.solid_depth), solid_depth + first, v->stride);
            store_patch(as_int_lanes(seen.foam_light), foam_light + first, v->stride);
            return;
        }
        store_lanes(seen.color.x, parts[0] + i);
        store_lanes(seen.color.y, parts[1] + i);
        store_lanes(seen.color.z, parts[2] + i);
        store_lanes(seen.cover, parts[3] + i);
    }
    for (int i = 0; i < count; i += 4) {
        int packed = 0, pixel = (int)sample_y[i] * v->stride + (int)sample_x[i];
        for (int k = 0; k < 3; k++)
            packed |= (int)(sqrt(mean_of_four(parts[k] + i)) * 1023.0f + 0.5f) << 10 * k;
        colors[pixel] = packed;
        covers[pixel] = as_int(mean_of_four(parts[3] + i));
    }
}

#endif
