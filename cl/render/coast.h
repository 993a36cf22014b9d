// The land beyond the domain: the bed along each side, drawn out to the horizon.
#ifndef RENDER_COAST_H
#define RENDER_COAST_H

#include "render/sea.h"
#include "render/solids.h"

#define COAST_STEPS 96

INLINE lanes bed_height(const sea_sheet *sea, lanes3 p)
{
    return between_columns(sea->beds, spot_of(sea->map, p));
}

// Replaces `hit` where the active rays meet the coast sooner. It counts as floor.
INLINE scenery_hit with_coast(const view *v, const sea_sheet *sea, ray r, scenery_hit hit,
                              int_lanes going)
{
    float top = sea_limit(sea, LIMIT_COAST_RISE), cell = sea->map->cell;
    if (top < v->tank_min[1] + 1.0f)
        return hit;
    lanes3 inverse = inverse_of(r.along);
    span hole = over_columns(sea->map, r, inverse, 0.0f);
    lanes to_top = (top - r.from.y) * inverse.y;
    lanes t = inverse.y < 0.0f ? positive(to_top) : (lanes)0.0f;
    lanes end = inverse.y < 0.0f ? hit.distance : lanes_min(to_top, hit.distance);
    lanes closing =
        sqrt(r.along.x * r.along.x + r.along.z * r.along.z) * sea_limit(sea, LIMIT_COAST_SLOPE) -
        r.along.y;
    lanes found = NEVER, near = t, near_gap = 1.0f;
    for (int i = 0; i < COAST_STEPS; i++) {
        int_lanes leaps = (t > hole.enter) & (t < hole.leave);
        t = leaps ? hole.leave : t, near = leaps ? t : near;
        going = going & (t <= end) & (near < end) & (closing > 0.0f);
        if (!any_lane(going))
            break;
        lanes3 p = plus_scaled(r.from, r.along, going ? t : (lanes)0.0f);
        lanes gap = p.y - bed_height(sea, p);
        found = (going & (gap < 0.0f)) ? blend(near, t, near_gap / (near_gap - gap)) : found;
        going = going & (gap >= 0.0f);
        near = t, near_gap = gap;
        lanes step =
            lanes_max(gap / lanes_max(closing, (lanes)1e-6f), fma(t, (lanes)0.02f, (lanes)cell));
        t = lanes_min(t + step, t < hole.enter ? lanes_min(hole.enter, end) : end);
    }
    int_lanes meets = found < hit.distance;
    if (!any_lane(meets))
        return hit;
    lanes3 p = plus_scaled(r.from, r.along, meets ? found : (lanes)0.0f);
    lanes own = bed_height(sea, p);
    lanes3 normal = triple(own - bed_height(sea, plus(p, uniform3(cell, 0.0f, 0.0f))), (lanes)cell,
                           own - bed_height(sea, plus(p, uniform3(0.0f, 0.0f, cell))));
    hit.distance = meets ? found : hit.distance;
    hit.normal = choose(meets, unit(normal), hit.normal);
    hit.on_solid = hit.on_solid & !meets;
    hit.bulge = meets ? (lanes)0.0f : hit.bulge;
    return hit;
}

#endif
