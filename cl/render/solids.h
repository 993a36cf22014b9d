// Where rays meet the solids and the floor.
#ifndef RENDER_SOLIDS_H
#define RENDER_SOLIDS_H

#include "render/vectors.h"
#include "render/view.h"
#include "solids/shape.h"

typedef struct scenery_hit {
    lanes distance; // NEVER for the sky
    lanes3 normal;
    int_lanes on_solid;
} scenery_hit;

// A ray that starts inside the shape meets it at once.
INLINE scenery_hit shape_hit(global const shape *s, ray r, lanes3 inverse)
{
    lanes3 from = minus(r.from, SPREAD(s->center)), reach = SPREAD(s->reach);
    span box = box_span(from, inverse, scaled(reach, (lanes)-1.0f), reach);
    lanes enter = box.enter, leave = box.leave;
    scenery_hit hit = {NEVER, reach, NO_LANES};
    if (!any_lane((enter <= leave) & (leave > 0.0f)))
        return hit;
    int_lanes in_box = (enter <= leave) & (leave > 0.0f);
    hit.normal = plane_facing(r.along, box.near, enter);
    if (s->kind == SHAPE_SPHERE) {
        lanes middle = -lanes_dot(from, r.along);
        lanes3 nearest = plus_scaled(from, r.along, middle);
        lanes square = reach.x * reach.x - lanes_dot(nearest, nearest);
        lanes chord = sqrt(positive(square));
        enter = middle - chord;
        leave = square > 0.0f ? middle + chord : (lanes)-NEVER;
        hit.normal = unit(plus_scaled(from, r.along, enter));
    } else if (s->kind == SHAPE_SLOPE) {
        lanes3 normal = SPREAD(s->normal);
        lanes climb = off_zero(lanes_dot(r.along, normal)), t = -lanes_dot(from, normal) / climb;
        int_lanes through_top = (climb < 0.0f) & (t > enter);
        enter = through_top ? t : enter;
        leave = climb > 0.0f ? lanes_min(leave, t) : leave;
        hit.normal = choose(through_top, normal, hit.normal);
    }
    hit.on_solid = in_box & (enter <= leave) & (leave > 0.0f);
    hit.distance = hit.on_solid ? positive(enter) : (lanes)NEVER;
    return hit;
}

// The floor is seen from above only.
INLINE scenery_hit next_scenery(const view *v, global const shape *solids, ray r)
{
    lanes3 inverse = inverse_of(r.along);
    lanes height = r.from.y - v->tank_min[1];
    scenery_hit nearest = {NEVER, uniform3(0.0f, 1.0f, 0.0f), NO_LANES};
    nearest.distance = ((inverse.y < 0.0f) & (height > -1.0f))
                           ? lanes_min(positive(-height * inverse.y), nearest.distance)
                           : nearest.distance;
    for (int i = 0; i < v->solid_count; i++) {
        scenery_hit hit = shape_hit(solids + i, r, inverse);
        int_lanes nearer = hit.distance < nearest.distance;
        nearest.distance = nearer ? hit.distance : nearest.distance;
        nearest.normal = choose(nearer, hit.normal, nearest.normal);
        nearest.on_solid = nearest.on_solid | nearer;
    }
    return nearest;
}

// 1 where no solid stands between the point and the sun, else 0.
INLINE lanes in_sun(const view *v, global const shape *solids, lanes3 point)
{
    ray r = {point, SPREAD(v->sun)};
    lanes3 inverse = uniform3(1.0f / v->sun[0], 1.0f / v->sun[1], 1.0f / v->sun[2]);
    lanes lit = 1.0f;
    for (int i = 0; i < v->solid_count; i++)
        lit = shape_hit(solids + i, r, inverse).on_solid ? (lanes)0.0f : lit;
    return lit;
}

// The share of the sky that the solids leave to a point on the floor, roughly.
INLINE lanes open_sky(const view *v, global const shape *solids, lanes3 point)
{
    lanes open = 1.0f;
    for (int i = 0; i < v->solid_count; i++) {
        global const shape *s = solids + i;
        lanes3 offset = minus(point, SPREAD(s->center));
        float rounding = s->kind == SHAPE_SPHERE ? s->reach[0] : 0.0f;
        lanes3 gap = triple(positive(fabs(offset.x) - s->reach[0] + rounding),
                            positive(fabs(offset.y) - s->reach[1] + rounding),
                            positive(fabs(offset.z) - s->reach[2] + rounding));
        float size = min_of(s->reach[1], max_of(s->reach[0], s->reach[2])) + 1e-3f;
        lanes away = positive(sqrt(lanes_dot(gap, gap)) - rounding);
        lanes nearness = positive(1.0f - away * (0.5f / size));
        open = lanes_min(open, 1.0f - 0.5f * nearness * nearness * nearness);
    }
    return open;
}

#endif
