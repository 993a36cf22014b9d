// Paths against the domain's walls and the solids (Kohl 2017, 4.6). The whole path is tested, so
// no wall is too thin.
#ifndef SOLIDS_COLLIDE_H
#define SOLIDS_COLLIDE_H

#include "base/vectors.h"
#include "solids/barriers.h"
#include "solids/distance.h"

#define BOUNCE_LIMIT 3
#define NO_CONTACT 2.0f

// A search for the share of a path after which it comes within `skin` of a shape.
typedef struct approach {
    float share; // at which to look next; once it has ended, that of the contact, or NO_CONTACT
    bool has_ended;
} approach;

// One step, given the surface at `share`. The distance of a convex shape never falls faster than it
// does now, so Newton's method cannot overshoot.
INLINE approach near_convex(float4 surface, float3 path, float share, float skin, int steps)
{
    float fall = -dot_of(surface.xyz, path);
    if (fall <= 0.0f || surface.w - fall * (1.0f - share) >= 0.5f * skin)
        return (approach){NO_CONTACT, true};
    if (surface.w <= 1.5f * skin || steps == 12)
        return (approach){share, true};
    return (approach){min_of(share + (surface.w - skin) / fall, 1.0f), false};
}

// The same for a shape that may be hollow, in steps that cannot pass through it.
INLINE approach near_field(float4 surface, float3 path, float share, float skin, int steps,
                           float cell)
{
    float length = length_of(path);
    if (!(length > 0.0f))
        return (approach){NO_CONTACT, true};
    float fall = -dot_of(surface.xyz, path), step = max_of(surface.w - skin, 0.4f * cell) / length;
    float rest = min_of(step, 1.0f - share);
    if (fall > 0.0f && surface.w - fall * rest < 0.5f * skin)
        return (approach){share + clamp_to((surface.w - skin) / fall, 0.0f, rest), true};
    bool is_through = share + step >= 1.0f || steps == 199;
    return (approach){is_through ? NO_CONTACT : share + step, is_through};
}

// Of a plain shape: the normal in xyz, and that share in w.
INLINE float4 first_contact(global const shape *solid, float3 from, float3 path, float skin)
{
    approach a = {0.0f, false};
    for (int steps = 0;; steps++) {
        float4 surface = plain_surface(solid, fma(path, (float3)a.share, from));
        a = near_convex(surface, path, a.share, skin, steps);
        if (a.has_ended)
            return (float4)(surface.xyz, a.share);
    }
}

INLINE float3 within_walls(const barriers *bounds, float3 point)
{
    point = point > TRIPLE(bounds->low) ? point : TRIPLE(bounds->low);
    return point < TRIPLE(bounds->high) ? point : TRIPLE(bounds->high);
}

// The path as a posed shape sees it: from where the shape's move would have carried its start.
// Gives its end, and in w whether they met. It asks for the surface in one place only, because Mesa
// inlines every call and would take hours to compile the kernels that use this.
static __attribute__((noinline)) float4 past_posed(global const shape *solid, float3 from,
                                                   float3 to, float skin, float bounce)
{
    from = shape_carried(solid, from);
    float4 surface;
    float share = 0.0f;
    int turns = 0, steps = 0;
    for (bool is_done = false;;) {
        float3 path = to - from;
        surface = posed_surface(solid, is_done ? to : fma(path, (float3)share, from));
        if (is_done)
            break;
        approach a = solid->form == SHAPE_FIELD
                         ? near_field(surface, path, share, skin, steps, solid->grid.cell)
                         : near_convex(surface, path, share, skin, steps);
        share = a.has_ended ? 0.0f : a.share;
        steps = a.has_ended ? 0 : steps + 1;
        is_done = a.share == NO_CONTACT;
        if (!a.has_ended || is_done)
            continue;
        from = fma(path, (float3)a.share, from);
        to =
            turns > BOUNCE_LIMIT
                ? from
                : fma(surface.xyz, (float3)(-(1.0f + bounce) * dot_of(to - from, surface.xyz)), to);
        is_done = ++turns > BOUNCE_LIMIT + 1;
    }
    // Sliding along a hollow, or a shape that deforms, may still end within it.
    return surface.w < 0.5f * skin
               ? (float4)(fma(surface.xyz, (float3)(skin - surface.w), to), 1.0f)
               : (float4)(to, turns > 0 ? 1.0f : 0.0f);
}

INLINE bool boxes_meet(global const shape *solid, float3 from, float3 to, float skin)
{
    float3 low = ROW3(solid->center) - ROW3(solid->reach) - skin,
           high = ROW3(solid->center) + ROW3(solid->reach) + skin;
    int3 apart = ((from < low) & (to < low)) | ((from > high) & (to > high));
    return !(apart.x | apart.y | apart.z);
}

// Where a path ends among the solids, and in w whether it met one. With `bounce` 1 it is mirrored
// there, and with 0 it slides.
INLINE float4 past_solids(const barriers *bounds, global const shape *solids, float3 from,
                          float3 to, float bounce)
{
    float met = 0.0f;
    for (int s = 0; s < bounds->solid_count; s++)
        if (solids[s].kind == SHAPE_POSED && boxes_meet(solids + s, from, to, bounds->skin)) {
            float4 end = past_posed(solids + s, from, to, bounds->skin, bounce);
            to = end.w > 0.0f ? within_walls(bounds, end.xyz) : to;
            met = max_of(met, end.w);
        }
    for (int turn = 0; turn <= BOUNCE_LIMIT; turn++) {
        float3 path = to - from;
        float4 first = (float4)(0.0f, 0.0f, 0.0f, NO_CONTACT);
        for (int s = 0; s < bounds->solid_count; s++) {
            if (solids[s].kind == SHAPE_POSED)
                continue;
            float4 contact = first_contact(solids + s, from, path, bounds->skin);
            first = contact.w < first.w ? contact : first;
        }
        if (first.w == NO_CONTACT)
            return (float4)(to, turn > 0 ? 1.0f : met);
        from = fma(path, (float3)first.w, from);
        float depth = (1.0f + bounce) * dot_of(to - from, first.xyz);
        to = within_walls(bounds, fma(first.xyz, (float3)-depth, to));
    }
    return (float4)(from, 1.0f);
}

INLINE lanes past_wall_pair(lanes to, float low, float high, lanes bounce)
{
    lanes inside = lanes_clamp(to, low, high);
    return lanes_clamp(fma(bounce, inside - to, inside), low, high);
}

INLINE int_lanes spans_overlap(lanes from, lanes to, float center, float reach)
{
    lanes low = lanes_min(from, to), high = lanes_max(from, to);
    return (low < center + reach) & (high > center - reach);
}

INLINE int_lanes may_touch(global const shape *solid, lanes3 from, lanes3 to, float skin)
{
    int_lanes is_near = spans_overlap(from.x, to.x, solid->center[0], solid->reach[0] + skin);
    is_near &= spans_overlap(from.y, to.y, solid->center[1], solid->reach[1] + skin);
    is_near &= spans_overlap(from.z, to.z, solid->center[2], solid->reach[2] + skin);
    if (solid->kind != SHAPE_SLOPE)
        return is_near;
    lanes3 normal = v3_all(TRIPLE(solid->normal)), center = v3_all(TRIPLE(solid->center));
    return is_near & (lanes_min(lanes_dot(v3_sub(from, center), normal),
                                lanes_dot(v3_sub(to, center), normal)) < skin);
}

// The same for walls and solids, a path a lane. Gives the lanes that met either.
INLINE int_lanes collide(const barriers *bounds, global const shape *solids, lanes3 from,
                         lanes3 *to, lanes bounce)
{
    lanes3 aim = *to;
    *to = (lanes3){past_wall_pair(aim.x, bounds->low[0], bounds->high[0], bounce),
                   past_wall_pair(aim.y, bounds->low[1], bounds->high[1], bounce),
                   past_wall_pair(aim.z, bounds->low[2], bounds->high[2], bounce)};
    int_lanes met = (to->x != aim.x) | (to->y != aim.y) | (to->z != aim.z);
    int_lanes is_near = 0;
    for (int s = 0; s < bounds->solid_count; s++)
        is_near |= may_touch(solids + s, from, *to, bounds->skin);
    if (!any_lane(is_near))
        return met;

    lane_points starts, ends;
    float bounces[LANES], contacts[LANES];
    spill(from, &starts);
    spill(*to, &ends);
    store_lanes(bounce, bounces);
    store_lanes(is_near ? (lanes)1.0f : (lanes)0.0f, contacts);
    for (int l = 0; l < LANES; l++)
        if (contacts[l] != 0.0f) {
            float4 end =
                past_solids(bounds, solids, point_of(&starts, l), point_of(&ends, l), bounces[l]);
            set_point(&ends, l, end.xyz);
            contacts[l] = end.w;
        }
    *to = refill(&ends);
    return met | (load_lanes(contacts) != 0.0f);
}

#endif
