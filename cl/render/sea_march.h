// Where rays cross the sea: one surface of the height field and the particles' field.
#ifndef RENDER_SEA_MARCH_H
#define RENDER_SEA_MARCH_H

#include "render/ripples.h"
#include "render/surface.h"

#define CLEAR_OF_SEA 1.5f // spacings above the height field, from which any splash shows

typedef struct field_say {
    lanes share; // how far the particles' field, and not the height field, places the surface
    lanes top;   // from which splashes are measured: the height field, or dry ground in the box
} field_say;

// The height field keeps the shallows, but knows nothing of water under what it takes for its bed.
INLINE field_say field_say_at(const view *v, const sea_sheet *sea, lanes3 p, spot s, lanes height)
{
    field_say say = {ramp(within_core(sea->map, p), 0.0f, sea->map->overlap), height};
    if (!any_lane(say.share > 0.0f))
        return say;
    lanes shallows = between_columns(sea->shallows, s);
    if (!any_lane(shallows > 0.0f))
        return say;
    lanes bed = between_columns(sea->beds, s);
    say.top = say.share > 0.0f ? fma(shallows, positive(bed - height), height) : height;
    say.share *= 1.0f - shallows * (1.0f - ramp((bed - p.y) / v->spacing, 1.0f, 2.0f));
    return say;
}

// How far a ray that is `depth` under the height field can run without crossing it.
INLINE lanes sea_stride(const sea_sheet *sea, ray r, lanes y, spot s, lanes depth)
{
    const sea_map *map = sea->map;
    lanes toward = depth > 0.0f ? r.along.y : -r.along.y;
    lanes sideways = sqrt(r.along.x * r.along.x + r.along.z * r.along.z) + 1e-6f;
    lanes slope = to_lanes(gather(sea->limits + LIMIT_TILES, s.tile)) * (1.0f / SEA_STEPS);
    lanes calm_for = s.beyond - map->calming;
    slope = calm_for > 0.0f ? (lanes)0.0f : slope;
    lanes stride = lanes_min(fabs(depth) / lanes_max(fma(slope, sideways, toward), (lanes)1e-6f),
                             lanes_max(calm_for, (lanes)(SEA_TILE * map->cell)) / sideways);
    lanes off_waves = lanes_max(y - map->level - sea_limit(sea, LIMIT_RISE),
                                map->level - sea_limit(sea, LIMIT_FALL) - y);
    return off_waves > 0.0f ? lanes_max(stride, off_waves / lanes_max(toward, (lanes)1e-9f))
                            : stride;
}

// The field's level, and how far a ray can run without crossing its zero.
INLINE lanes field_level(const liquid_field *f, lanes3 p, lanes3 inverse, int_lanes wanted,
                         lanes *stride)
{
    cell c = cell_at(f->grid, minus(p, SPREAD(f->grid->corner)));
    int_lanes entry = gather(f->entries, BLOCK_OF(f->grid, c.x, c.y, c.z));
    int_lanes close = (entry & ENTRY_CLEARANCE) == 0;
    lanes level = (entry & ENTRY_INSIDE) != 0 ? (lanes)LEVEL_RANGE : (lanes)-LEVEL_RANGE;
    if (any_lane(wanted & close))
        level = close ? cell_level(f, c, entry) : level;
    *stride = close ? fabs(level) : clear_run(c, inverse, entry & ENTRY_CLEARANCE) + 0.25f;
    return level;
}

// As `march` does in a tank. Nothing is met within `hole`, and the height field lies `slack`
// higher for rays within the liquid.
INLINE lanes march_sea(const view *v, const sea_sheet *sea, const liquid_field *f, ray r,
                       lanes3 inverse, span hole, float slack, lanes end, int_lanes inside,
                       int_lanes going)
{
    span box = box_span(r.from, inverse, plus(SPREAD(f->grid->min), uniform3(-4.0f, -4.0f, -4.0f)),
                        plus(SPREAD(f->grid->max), uniform3(4.0f, 4.0f, 4.0f)));
    int_lanes meets_box = f->entries ? box.enter < box.leave : NO_LANES;
    lanes t = 0.0f, found = NEVER;
    lanes near = 0.0f, near_gap = 1.0f, far = NEVER, far_gap = -1.0f, tries = 0.0f;
    for (int i = 0; i < MOST_STEPS && any_lane(going); i++) {
        int_lanes leaps = (far == NEVER) & (t > hole.enter) & (t < hole.leave);
        t = leaps ? hole.leave : t, near = leaps ? t : near;
        going = going & (t <= end);
        lanes3 p = plus_scaled(r.from, r.along, lanes_min(t, end));
        spot s = spot_of(sea->map, p);
        lanes height = sea_height_at(sea, s);
        lanes depth = height - p.y + (inside ? (lanes)slack : (lanes)0.0f);
        lanes step = lanes_max(sea_stride(sea, r, p.y, s, depth), 0.002f * t), level = depth;

        int_lanes in_box = meets_box & (t >= box.enter) & (t <= box.leave);
        lanes own = -LEVEL_RANGE;
        if (any_lane(going & in_box)) {
            lanes stride, sampled = field_level(f, p, inverse, going & in_box, &stride);
            own = in_box ? sampled : own;
            step = in_box ? lanes_min(step, stride) : step;
        }
        step = (meets_box & (t < box.enter)) ? lanes_min(step, box.enter - t) : step;
        step = t < hole.enter ? lanes_min(step, hole.enter - t) : step;
        if (f->entries) {
            field_say say = field_say_at(v, sea, p, s, height);
            level = say.share > 0.0f
                        ? blend(lanes_clamp(depth, -LEVEL_RANGE, LEVEL_RANGE), own, say.share)
                        : depth;
            lanes aloft = lanes_min(own, p.y - say.top - CLEAR_OF_SEA * v->spacing);
            level = in_box ? lanes_max(level, aloft) : level;
        }
        lanes gap = inside ? level : -level;

        int_lanes past = gap < 0.0f;
        near = past ? near : t, near_gap = past ? near_gap : gap;
        far = past ? t : far, far_gap = past ? gap : far_gap;
        int_lanes closing = far < NEVER;
        tries = closing ? tries + 1.0f : tries;
        lanes between = blend(near, far, near_gap / (near_gap - far_gap));
        int_lanes done = closing & ((tries > 2.0f) | (fabs(gap) < 0.06f) | (far == near));
        found = (going & done) ? between : found;
        going = going & !done & (closing | (t < end));
        t = closing ? between : lanes_min(t + lanes_max(step, (lanes)SHORTEST_STEP), end);
    }
    return found;
}

// Normals are blended, and not taken from the blended level, where a slight difference in height
// would show as a frame around the box.
INLINE lanes3 joined_normal(const view *v, const sea_sheet *sea, const liquid_field *f, lanes3 p,
                            int_lanes wanted)
{
    spot s = spot_of(sea->map, p);
    lanes3 normal = sea_normal_at(sea, s);
    if (!f->entries)
        return normal;
    field_say say = field_say_at(v, sea, p, s, sea_height_at(sea, s));
    lanes share = lanes_max(say.share, ramp((p.y - say.top) / v->spacing, 0.5f, CLEAR_OF_SEA));
    if (!any_lane(wanted & (share > 0.0f)))
        return normal;
    lanes3 own = outward_normal(f, minus(p, SPREAD(f->grid->corner)));
    return choose(share > 0.0f, unit(blend3(normal, own, 0.9999f * share)), normal);
}

// The mesh short of the domain's sides, where it is closed. Outside the core its underside lies on
// the bed, however coarsely.
INLINE crossing inner_mesh_crossing(const view *v, const sea_sheet *sea, const liquid_mesh *mesh,
                                    ray r, lanes3 inverse, span hole, lanes limit, int_lanes inside,
                                    int_lanes active)
{
    span over = over_columns(sea->map, r, inverse, 1.5f);
    lanes start = lanes_min(positive(over.enter), limit), end = lanes_min(over.leave, limit);
    ray later = {plus_scaled(r.from, r.along, start), r.along};
    crossing c = mesh_crossing(v, mesh, later, end - start, inside, active & (start < end));
    c.distance += start;
    int_lanes is_bed = c.inside & (c.normal.y > 0.0f) &
                       (within_core(sea->map, plus_scaled(r.from, r.along, c.distance)) < 0.0f);
    int_lanes was_crossed = ((c.distance < hole.enter) | (c.distance > hole.leave)) &
                            ((c.inside & !inside) | (inside & !c.inside));
    c.found = c.found & !is_bed & !was_crossed;
    c.inside = (c.found | is_bed) ? c.inside : inside;
    return c;
}

// As next_crossing, for rays that have `travelled` from the eye. Where there is a mesh, the height
// field only carries it on to the horizon; the two overlap, so that no ray slips between them.
INLINE crossing sea_crossing(const view *v, const sea_sheet *sea, const liquid_body *body, ray r,
                             lanes travelled, lanes limit, int_lanes inside, int_lanes active)
{
    lanes3 inverse = inverse_of(r.along);
    crossing c = {NO_LANES, NO_LANES, inside, NEVER, r.along, 0.15f};
    span hole = {r.from, r.from, NEVER, NEVER};
    if (body->mesh.branches) {
        hole = over_columns(sea->map, r, inverse, 3.5f);
        c = inner_mesh_crossing(v, sea, &body->mesh, r, inverse, hole, limit, inside, active);
    }
    lanes t = march_sea(v, sea, &body->field, r, inverse, hole,
                        body->mesh.branches ? 0.5f * v->spacing : 0.0f,
                        c.found ? c.distance : limit, inside, active);
    int_lanes marched = active & (t < NEVER);
    c.found = c.found | marched;
    c.inside = marched ? inside : c.inside;
    c.distance = marched ? t : c.distance;
    // In a film, the next ray must still start above the bed.
    c.skin = lanes_min(c.skin, 0.3f * positive(limit - c.distance) * fabs(r.along.y) + 1e-3f);
    c.curved = c.found & (c.distance > 0.0f);
    lanes3 point = plus_scaled(r.from, r.along, c.found ? c.distance : (lanes)0.0f);
    lanes3 outward = scaled(c.normal, c.inside ? (lanes)-1.0f : (lanes)1.0f);
    c.normal = scaled(r.along, (lanes)-1.0f);
    if (!any_lane(c.curved))
        return c;
    if (any_lane(marched))
        outward = choose(marched, joined_normal(v, sea, &body->field, point, marched), outward);
    outward = rippled(v, sea, outward, point, r.along, travelled + c.distance);
    c.normal = choose(c.curved, facing_normal(outward, r.along, c.inside), c.normal);
    return c;
}

#endif
