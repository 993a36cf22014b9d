// The picture of a sea, which reaches to the horizon.
#include "render/coast.h"
#include "render/scenery.h"
#include "render/sea_march.h"

typedef struct world {
    const view *v;
    global const prop *solids;
    liquid_body liquid;
    sea_sheet sea;
} world;

// Not inlined, because rays are cast in two places.
static __attribute__((noinline)) void meet_land(const world *w, const ray *r,
                                                const int_lanes *active, scenery_hit *hit)
{
    *hit = with_coast(w->v, &w->sea, *r, next_scenery(w->v, w->solids, *r, *active), *active);
}

INLINE scenery_hit world_scenery(const world *w, ray r, int_lanes active)
{
    scenery_hit hit;
    meet_land(w, &r, &active, &hit);
    return hit;
}

INLINE crossing world_crossing(const world *w, ray r, lanes travelled, lanes limit,
                               int_lanes inside, int_lanes active)
{
    return sea_crossing(w->v, &w->sea, &w->liquid, r, travelled, limit, inside, active);
}

// From the height field alone, which also lies under the box, so that the box casts no outline.
// Crests gather the light, down to about the depth at which they focus it.
INLINE sunlight sunlight_under_sea(const world *w, lanes3 point, lanes blur, int_lanes wanted)
{
    const view *v = w->v;
    lanes depth = positive(sea_height_at(&w->sea, spot_of(w->sea.map, point)) - point.y);
    sunlight sun = {1.0f, decay3(scaled(SPREAD(v->absorption), 0.6f * depth))};
    if (!any_lane(wanted & (depth > 0.0f)))
        return sun;
    lanes3 entry = plus_scaled(point, SPREAD(v->sun), depth * (0.7f / v->sun[1]));
    lanes focus =
        0.5f * depth *
        ripples_at(&w->sea, entry.x, entry.z, fma(depth, (lanes)0.05f, 2.0f * blur)).bending;
    sun.strength = 1.0f / (1.0f - 0.6f * focus / (1.0f + fabs(focus)));
    return sun;
}

// Its clouds are softer than a tank's, whose reflections would pass for foam. Where a pixel spans
// several spacings of sea, its roughness smears them out.
INLINE lanes3 sea_sky(const view *v, lanes3 along, lanes travelled)
{
    lanes smear = 2.0f * travelled / (v->focal * v->spacing);
    lanes cloud =
        blend((lanes)0.15f, ramp(cloudiness(along), 0.42f, 0.85f), 1.0f / (1.0f + smear * smear));
    lanes height = saturated(along.y);
    lanes3 color = blend3(SPREAD(v->background), uniform3(0.08f, 0.3f, 0.75f),
                          1.2f * height / (height + 0.2f));
    color = blend3(color, uniform3(1.25f, 1.3f, 1.35f), cloud * ramp(height, 0.0f, 0.12f));
    return with_sun(v, color, along, 1.0f);
}

INLINE lanes3 world_color(const world *w, ray r, scenery_hit hit, lanes travelled, int_lanes wanted)
{
    const view *v = w->v;
    lanes3 color = uniform3(0.0f, 0.0f, 0.0f);
    int_lanes sky = hit.distance == NEVER;
    if (any_lane(wanted & !sky)) {
        lanes3 point = plus_scaled(r.from, r.along, hit.distance);
        lanes blur = (travelled + hit.distance) * (1.0f / v->focal) + 1e-4f;
        sunlight sun = sunlight_under_sea(w, point, blur, wanted & !sky);
        lanes3 above = plus_scaled(point, hit.normal, 0.1f * blur + 0.01f);
        lanes direct = direct_sun(v, w->solids, above, hit, wanted & !sky);
        lanes3 lit = plus_scaled(scaled(SKYLIGHT, 0.8f + 0.2f * hit.normal.y), SUN_COLOR,
                                 direct * sun.strength);
        color = SPREAD(v->floor_color);
        if (any_lane(hit.on_solid))
            color = choose(hit.on_solid, solid_color(w->solids, hit), color);
        color = times(color, times(lit, sun.tint));
    }
    if (any_lane(wanted & sky))
        color = choose(sky, sea_sky(v, r.along, travelled), color);
    return color;
}

// Deep water is darker where the sun does not reach its surface, which shows waves and shadows.
INLINE lanes3 world_body(const world *w, lanes lit)
{
    return scaled(SPREAD(w->v->body), 0.35f + 0.5f * lit);
}

// What a steep face reflects downwards, the sea reflects again.
INLINE lanes3 world_reflection(lanes3 along)
{
    return triple(along.x, fabs(along.y), along.z);
}

INLINE lanes3 world_haze(const world *w, lanes3 color, lanes distance)
{
    lanes hidden = distance / (distance + w->sea.map->visibility);
    return blend3(color, SPREAD(w->v->background),
                  distance < NEVER ? hidden * hidden : (lanes)0.0f);
}

#include "render/paths.h"

kernel HEAVY void render_trace_sea(int items, int first_item, int thorough, view v,
                                   SEA_MAP_PARAMETERS, global const prop *solids, BODY_PARAMETERS,
                                   IMAGE_PARAMETERS)
{
    if ((int)get_global_id(0) >= items)
        return;
    world w = {&v, solids, BODY_ARGUMENTS, SEA_MAP_ARGUMENTS};
    trace_patch(&w, first_item + get_global_id(0), thorough, IMAGE_ARGUMENTS);
}
