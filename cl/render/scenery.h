// The look of the sky, the floor, the solids and the tank. Colours are linear, with white near 1.
#ifndef RENDER_SCENERY_H
#define RENDER_SCENERY_H

#include "render/solids.h"
#include "render/sunlight.h"

#define SUN_COLOR uniform3(1.15f, 1.06f, 0.92f)
#define SKYLIGHT uniform3(0.42f, 0.5f, 0.62f)

// Through a place in the picture, in pixels.
INLINE ray eye_ray(const view *v, lanes x, lanes y)
{
    lanes3 along = scaled(SPREAD(v->forward), (lanes)v->focal);
    along = plus_scaled(along, SPREAD(v->right), x - 0.5f * (float)v->width);
    along = plus_scaled(along, SPREAD(v->upward), 0.5f * (float)v->height - y);
    ray r = {SPREAD(v->eye), unit(along)};
    return r;
}

INLINE lanes lattice_value(uint_lanes key)
{
    key = (key ^ (key >> 15)) * 0x85ebca6bu;
    return to_lanes(as_int_lanes(key >> 16)) * (1.0f / 65536.0f);
}

// Value noise between 0 and 1, for coordinates that are not negative.
INLINE lanes noise(lanes x, lanes y)
{
    const uint per_x = 0x9e3779b1u, per_y = 0x7feb352du;
    int_lanes i = to_int_lanes(x), j = to_int_lanes(y);
    lanes u = ramp(x - to_lanes(i), 0.0f, 1.0f), w = ramp(y - to_lanes(j), 0.0f, 1.0f);
    uint_lanes key = as_uint_lanes(i) * per_x + as_uint_lanes(j) * per_y;
    return blend(blend(lattice_value(key), lattice_value(key + per_x), u),
                 blend(lattice_value(key + per_y), lattice_value(key + per_x + per_y), u), w);
}

// About 0.5 at a cloud's edge.
INLINE lanes cloudiness(lanes3 along)
{
    lanes height = saturated(along.y), spread = 2.6f / (height + 0.25f);
    lanes x = lanes_clamp(along.x * spread, -16.0f, 16.0f) + 21.3f;
    lanes y = lanes_clamp(along.z * spread, -16.0f, 16.0f) + 17.6f;
    lanes cloud = 0.0f;
    float size = 0.55f;
    for (int octave = 0; octave < 3; octave++, size *= 0.5f, x *= 2.3f, y *= 2.3f)
        cloud += size * noise(x, y);
    return cloud;
}

// The sun is drawn wider and dimmer than it is, so that its glints do not sparkle.
INLINE lanes3 with_sun(const view *v, lanes3 color, lanes3 along, float sunny)
{
    lanes off_sun = positive(1.0f - lanes_dot(along, SPREAD(v->sun)));
    lanes glare = 1.0f / (1.0f + off_sun * 160.0f);
    return plus_scaled(color, SUN_COLOR, 90.0f * sunny * glare * glare);
}

// `sunny` is 0 to leave the sun out.
INLINE lanes3 sky_color(const view *v, lanes3 along, float sunny)
{
    lanes height = saturated(along.y);
    lanes3 color =
        blend3(uniform3(0.95f, 1.3f, 1.75f), uniform3(0.3f, 0.6f, 1.3f), ramp(height, 0.0f, 0.7f));
    color = blend3(color, uniform3(3.4f, 3.4f, 3.4f), ramp(cloudiness(along), 0.46f, 0.72f));
    return blend3(SPREAD(v->background), with_sun(v, color, along, sunny),
                  ramp(height, 0.0f, 0.12f));
}

// The mean over `width` of a square wave that is 1 and -1 by turns for a unit each.
INLINE lanes square_wave(lanes x, lanes width)
{
    lanes a = (x - 0.5f * width) * 0.5f, b = (x + 0.5f * width) * 0.5f;
    return 2.0f * (fabs(a - floor(a) - 0.5f) - fabs(b - floor(b) - 0.5f)) / width;
}

// How much of a pixel `width` wide lies between two bounds.
INLINE lanes within(lanes x, float low, float high, lanes width)
{
    return saturated(lanes_min(x - low, high - x) / width + 0.5f);
}

// Chequered, and paler under the tank. `blur` is the width of a pixel there.
INLINE lanes3 floor_color(const view *v, lanes3 point, lanes3 along, lanes blur)
{
    lanes slant = 1.0f / lanes_max(along.y * along.y, (lanes)1e-6f);
    lanes wide = blur * sqrt(1.0f + along.x * along.x * slant);
    lanes deep = blur * sqrt(1.0f + along.z * along.z * slant);
    float per_tile = 1.0f / v->tile;
    lanes check = square_wave((point.x - v->tank_min[0]) * per_tile, wide * per_tile + 1e-3f) *
                  square_wave((point.z - v->tank_min[2]) * per_tile, deep * per_tile + 1e-3f);
    lanes under = within(point.x, v->tank_min[0], v->tank_max[0], wide) *
                  within(point.z, v->tank_min[2], v->tank_max[2], deep);
    lanes3 plain = times(SPREAD(v->floor_color),
                         blend3(uniform3(0.375f, 0.45f, 0.55f), uniform3(1.0f, 1.0f, 1.0f), under));
    return scaled(plain, 1.0f + lanes_clamp(check, -1.0f, 1.0f) * (0.06f + 0.12f * under));
}

// How far the floor has faded into the distance.
INLINE lanes faded(const view *v, lanes3 point)
{
    float3 size = VECTOR(v->tank_max) - VECTOR(v->tank_min);
    lanes x = point.x - (v->tank_min[0] + 0.5f * size.x);
    lanes z = point.z - (v->tank_min[2] + 0.5f * size.z);
    return 1.0f - decay((x * x + z * z) * (0.9f / dot_of(size, size)));
}

// The share of the sun's light that falls on a point just above a hit.
INLINE lanes direct_sun(const view *v, global const prop *solids, lanes3 above, scenery_hit hit,
                        int_lanes wanted)
{
    // Where the sun grazes a smooth mesh, its facets would shade each other.
    lanes facing = positive(lanes_dot(hit.normal, SPREAD(v->sun)));
    lanes3 lifted = plus_scaled(above, hit.normal, hit.bulge * (1.0f - ramp(facing, 0.2f, 0.5f)));
    return facing * in_sun(v, solids, lifted, wanted);
}

// The light that comes back along the wanted rays, which have run `travelled` from the eye.
INLINE lanes3 scenery_color(const view *v, global const prop *solids, const light_map *light, ray r,
                            scenery_hit hit, lanes travelled, int_lanes wanted)
{
    lanes3 color = uniform3(0.0f, 0.0f, 0.0f);
    int_lanes sky = hit.distance == NEVER;
    if (any_lane(wanted & !sky)) {
        lanes3 point = plus_scaled(r.from, r.along, hit.distance);
        lanes blur = (travelled + hit.distance) * (1.0f / v->focal) + 1e-4f;
        lanes3 above = plus_scaled(point, hit.normal, 0.1f * blur + 0.01f);
        sunlight sun = sunlight_at(v, light, above, wanted & !sky);
        lanes direct = direct_sun(v, solids, above, hit, wanted & !sky);
        lanes low = ramp(point.y - v->tank_min[1], -1.5f * v->tile, 1.5f * v->tile);
        lanes open = hit.on_solid ? (0.8f + 0.2f * hit.normal.y) * low : open_sky(v, solids, point);
        lanes3 lit = plus_scaled(scaled(SKYLIGHT, open), SUN_COLOR, direct * sun.strength);
        color = floor_color(v, point, r.along, blur);
        if (any_lane(hit.on_solid))
            color = choose(hit.on_solid, solid_color(solids, hit), color);
        color = times(color, times(lit, sun.tint));
        color = blend3(color, SPREAD(v->background), hit.on_solid ? (lanes)0.0f : faded(v, point));
    }
    if (any_lane(wanted & sky))
        color = choose(sky, sky_color(v, r.along, 1.0f), color);
    return color;
}

// How much of a line about a pixel wide covers the point where a ray crosses a side of the tank.
INLINE lanes edge_cover(const view *v, ray r, lanes distance)
{
    lanes3 p = plus_scaled(r.from, r.along, distance);
    lanes x = lanes_min(fabs(p.x - v->tank_min[0]), fabs(p.x - v->tank_max[0]));
    lanes y = lanes_min(fabs(p.y - v->tank_min[1]), fabs(p.y - v->tank_max[1]));
    lanes z = lanes_min(fabs(p.z - v->tank_min[2]), fabs(p.z - v->tank_max[2]));
    // The distance from the ray to the nearest edge along each axis.
    lanes3 d = triple(fabs(r.along.x), fabs(r.along.y), fabs(r.along.z));
    lanes3 s = times(d, d);
    lanes to_x = (y * d.z + z * d.y) / sqrt(s.y + s.z + 1e-9f);
    lanes to_y = (x * d.z + z * d.x) / sqrt(s.x + s.z + 1e-9f);
    lanes to_z = (x * d.y + y * d.x) / sqrt(s.x + s.y + 1e-9f);
    lanes pixel = lanes_max(distance, (lanes)1e-3f) * (1.0f / v->focal);
    return positive(1.0f - lanes_min(to_x, lanes_min(to_y, to_z)) / (1.2f * pixel));
}

// The opacity of the tank's edges, along rays from the eye that meet something else at `limit`.
INLINE lanes tank_edges(const view *v, ray r, lanes limit)
{
    span box = box_span(r.from, inverse_of(r.along), SPREAD(v->tank_min), SPREAD(v->tank_max));
    int_lanes near = (box.enter < box.leave * (1.0f + 4.0f / v->focal)) & (box.leave > 0.0f);
    if (!v->shows_tank || !any_lane(near))
        return 0.0f;
    lanes reach = limit * (1.0f + 2.0f / v->focal);
    lanes front = ((box.enter > 0.0f) & (box.enter < reach)) ? edge_cover(v, r, box.enter) : 0.0f;
    lanes back = box.leave < reach ? edge_cover(v, r, box.leave) : 0.0f;
    return near ? 0.09f * lanes_max(front, back) : 0.0f;
}

#endif
