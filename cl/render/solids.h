// Where rays meet the solids and the floor.
#ifndef RENDER_SOLIDS_H
#define RENDER_SOLIDS_H

#include "render/prop.h"
#include "render/triangles.h"

typedef struct scenery_hit {
    lanes distance; // NEVER for the sky
    lanes3 normal;
    int_lanes on_solid, solid; // whether, and which
    lanes bulge;               // of the smooth surface, above a mesh's facet
} scenery_hit;

// A ray that starts inside the shape meets it at once. It counts from the shape's middle.
INLINE scenery_hit form_hit(int form, global const float *size, global const float *incline, ray r,
                            lanes3 inverse)
{
    lanes3 from = r.from, reach = SPREAD(size);
    span box = box_span(from, inverse, scaled(reach, (lanes)-1.0f), reach);
    lanes enter = box.enter, leave = box.leave;
    scenery_hit hit = {NEVER, reach, NO_LANES, 0, 0.0f};
    if (!any_lane((enter <= leave) & (leave > 0.0f)))
        return hit;
    int_lanes in_box = (enter <= leave) & (leave > 0.0f);
    hit.normal = plane_facing(r.along, box.near, enter);
    if (form == SHAPE_SPHERE) {
        lanes middle = -lanes_dot(from, r.along);
        lanes3 nearest = plus_scaled(from, r.along, middle);
        lanes square = reach.x * reach.x - lanes_dot(nearest, nearest);
        lanes chord = sqrt(positive(square));
        enter = middle - chord;
        leave = square > 0.0f ? middle + chord : (lanes)-NEVER;
        hit.normal = unit(plus_scaled(from, r.along, enter));
    } else if (form == SHAPE_SLOPE) {
        lanes3 normal = SPREAD(incline);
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

INLINE lanes3 into_axes(global const shape_frame *frame, lanes3 a)
{
    return triple(lanes_dot(a, SPREAD(frame->axes[0])), lanes_dot(a, SPREAD(frame->axes[1])),
                  lanes_dot(a, SPREAD(frame->axes[2])));
}

// Either side of a triangle faces the ray.
INLINE scenery_hit facet_hit(global const prop *solids, global const prop *p, ray r, lanes limit,
                             int_lanes active, bool is_shaded)
{
    global const int *words = (global const int *)solids;
    liquid_mesh mesh = {(global const branch *)(words + p->branches),
                        (global const facet *)(words + p->facets), 0, 0, 0};
    mesh_hit found = nearest_facet(&mesh, r, limit, active);
    int_lanes meets = found.facet >= 0, row = meets ? 4 * found.facet : (int_lanes)0;
    scenery_hit hit = {meets ? found.distance : (lanes)NEVER, r.along, meets, 0, 0.0f};
    if (!is_shaded || !any_lane(meets))
        return hit;
    lanes3 sum = uniform3(0.0f, 0.0f, 0.0f);
    for (int k = 0; k < 3; k++) {
        int_lanes code = gather(words + p->shading + k, row);
        sum = plus_scaled(sum,
                          triple(to_lanes((code & 1023) - 512), to_lanes((code >> 10 & 1023) - 512),
                                 to_lanes((code >> 20) - 512)),
                          k == 0 ? 1.0f - found.u - found.v : (k == 1 ? found.u : found.v));
    }
    lanes side = found.climb > 0.0f ? (lanes)-1.0f : (lanes)1.0f;
    hit.normal = scaled(unit(sum), side);
    hit.bulge = positive(side * as_lanes(gather(words + p->shading + 3, row)));
    return hit;
}

// Not inlined, because rays are cast in many places.
static __attribute__((noinline)) void posed_hit(global const prop *solids, int which, const ray *r,
                                                const lanes *limit, bool is_shaded,
                                                scenery_hit *result)
{
    global const shape *s = &solids[which].body;
    ray own = {into_axes(&s->now, minus(r->from, SPREAD(s->now.origin))),
               into_axes(&s->now, r->along)};
    scenery_hit hit = s->form == SHAPE_FIELD
                          ? facet_hit(solids, solids + which, own, *limit, *limit > 0.0f, is_shaded)
                          : form_hit(s->form, s->size, s->incline, own, inverse_of(own.along));
    lanes3 normal = plus_scaled(scaled(SPREAD(s->now.axes[0]), hit.normal.x),
                                SPREAD(s->now.axes[1]), hit.normal.y);
    hit.normal = plus_scaled(normal, SPREAD(s->now.axes[2]), hit.normal.z);
    hit.on_solid = hit.on_solid & (*limit > 0.0f);
    hit.distance = hit.on_solid ? hit.distance : (lanes)NEVER;
    *result = hit;
}

// A posed solid is met by the `active` rays alone, and perhaps not beyond `limit`.
INLINE scenery_hit solid_hit(global const prop *solids, int which, ray r, lanes3 inverse,
                             lanes limit, int_lanes active, bool is_shaded)
{
    global const shape *s = &solids[which].body;
    ray centred = {minus(r.from, SPREAD(s->center)), r.along};
    scenery_hit hit = form_hit(s->kind, s->reach, s->normal, centred, inverse);
    if (s->kind != SHAPE_POSED)
        return hit;
    lanes reach = (active & (hit.distance < limit)) ? limit : (lanes)0.0f;
    ray copy = r;
    scenery_hit posed = {NEVER, r.along, NO_LANES, 0, 0.0f};
    if (any_lane(reach > 0.0f))
        posed_hit(solids, which, &copy, &reach, is_shaded, &posed);
    return posed;
}

INLINE lanes3 solid_color(global const prop *solids, scenery_hit hit)
{
    global const int *red = (global const int *)solids + sizeof(shape) / sizeof(int);
    int_lanes row = hit.solid * (int)(sizeof(prop) / sizeof(int));
    return triple(as_lanes(gather(red, row)), as_lanes(gather(red + 1, row)),
                  as_lanes(gather(red + 2, row)));
}

INLINE int_lanes is_mesh(global const prop *solids, scenery_hit hit)
{
    return gather(&solids->facets, hit.solid * (int)(sizeof(prop) / sizeof(int))) != 0;
}

// The floor is seen from above only.
INLINE scenery_hit next_scenery(const view *v, global const prop *solids, ray r, int_lanes active)
{
    lanes3 inverse = inverse_of(r.along);
    lanes height = r.from.y - v->tank_min[1];
    scenery_hit nearest = {NEVER, uniform3(0.0f, 1.0f, 0.0f), NO_LANES, 0, 0.0f};
    nearest.distance = ((inverse.y < 0.0f) & (height > -1.0f))
                           ? lanes_min(positive(-height * inverse.y), nearest.distance)
                           : nearest.distance;
    for (int i = 0; i < v->solid_count; i++) {
        scenery_hit hit = solid_hit(solids, i, r, inverse, nearest.distance, active, true);
        int_lanes nearer = hit.distance < nearest.distance;
        nearest.distance = nearer ? hit.distance : nearest.distance;
        nearest.normal = choose(nearer, hit.normal, nearest.normal);
        nearest.on_solid = nearest.on_solid | nearer;
        nearest.solid = nearer ? (int_lanes)i : nearest.solid;
        nearest.bulge = nearer ? hit.bulge : nearest.bulge;
    }
    return nearest;
}

// 1 where no solid stands between the point and the sun, else 0.
INLINE lanes in_sun(const view *v, global const prop *solids, lanes3 point, int_lanes active)
{
    ray r = {point, SPREAD(v->sun)};
    lanes3 inverse = uniform3(1.0f / v->sun[0], 1.0f / v->sun[1], 1.0f / v->sun[2]);
    lanes lit = 1.0f;
    for (int i = 0; i < v->solid_count; i++)
        lit = solid_hit(solids, i, r, inverse, NEVER, active & (lit > 0.0f), false).on_solid
                  ? (lanes)0.0f
                  : lit;
    return lit;
}

// The share of the sky that the solids leave to a point on the floor, roughly.
INLINE lanes open_sky(const view *v, global const prop *solids, lanes3 point)
{
    lanes open = 1.0f;
    for (int i = 0; i < v->solid_count; i++) {
        global const shape *s = &solids[i].body;
        lanes3 offset = minus(point, SPREAD(s->center));
        global const float *reach = s->kind == SHAPE_POSED ? s->size : s->reach;
        float rounding = s->kind == SHAPE_SPHERE ? reach[0] : 0.0f;
        if (s->kind == SHAPE_POSED) {
            offset = into_axes(&s->now, offset);
            if (s->form == SHAPE_SPHERE || s->form == SHAPE_FIELD)
                rounding = min_of(reach[0], min_of(reach[1], reach[2]));
        }
        lanes3 gap = triple(positive(fabs(offset.x) - reach[0] + rounding),
                            positive(fabs(offset.y) - reach[1] + rounding),
                            positive(fabs(offset.z) - reach[2] + rounding));
        float size = min_of(s->reach[1], max_of(s->reach[0], s->reach[2])) + 1e-3f;
        lanes away = positive(sqrt(lanes_dot(gap, gap)) - rounding);
        lanes nearness = positive(1.0f - away * (0.5f / size));
        open = lanes_min(open, 1.0f - 0.5f * nearness * nearness * nearness);
    }
    return open;
}

#endif
