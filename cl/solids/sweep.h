// Paths that take a whole frame, among solids that move meanwhile. The shapes themselves stand as
// they do at the frame's end, for paths that take no time.
#ifndef SOLIDS_SWEEP_H
#define SOLIDS_SWEEP_H

#include "solids/collide.h"
#include "solids/slices.h"

// A particle runs into a solid, or one runs into it, by which of them is the faster along the
// normal. It is crushed where a solid leaves it no room.
enum { PATH_CLEAR, PATH_BLOCKED, PATH_STRUCK, PATH_CRUSHED };

typedef struct passage {
    float3 end;
    float3 pace; // the whole path that its last velocity would make in a frame
    int outcome;
} passage;

INLINE global const shape *fixed_shapes(global const shape *solids, const time_slices *slices)
{
    return (global const shape *)((global const float *)solids + slices->first);
}

INLINE bool meets_motion(global const shape *solids, const time_slices *slices, float3 from,
                         float3 to, float skin)
{
    global const shape *swept = fixed_shapes(solids, slices) + slices->fixed;
    bool meets = false;
    for (int s = 0; s < slices->moving; s++)
        meets |= boxes_meet(swept + s, from, to, skin);
    return meets;
}

// Of a path that the solid turned aside, from `aim` to `end`.
INLINE passage take_push(global const shape *solid, passage p, float3 from, float3 aim, float3 end,
                         float skin, float slice_count)
{
    float3 normal = settled3((end - aim) / skin);
    float size = length_of(normal);
    if (size == 0.0f)
        return p;
    normal /= size;
    float3 shift = solid->velocities ? shape_carried(solid, from) - from
                                     : shape_velocity(solid, end) * solid->elapsed;
    float own = dot_of(p.pace, normal), solids_own = dot_of(shift, normal) * slice_count;
    p.pace = fma(normal, (float3)max_of(solids_own - own, 0.0f), p.pace);
    if (p.outcome == PATH_CLEAR)
        p.outcome = solids_own > max_of(-own, 0.0f) ? PATH_STRUCK : PATH_BLOCKED;
    return p;
}

// Whether walls or other solids have turned a path back into one that moves.
INLINE bool is_crushed(global const shape *moving, int count, float3 from, float3 to, float skin)
{
    for (int s = 0; s < count; s++)
        if (boxes_meet(moving + s, from, to, skin) &&
            length_of(settled3((past_posed(moving + s, from, to, skin, 0.0f).xyz - to) / skin)) >
                1.0f)
            return true;
    return false;
}

// Paths slide along moving solids, and meet fixed ones as in past_solids.
static __attribute__((noinline)) void sweep_path(const barriers *bounds, global const shape *solids,
                                                 const time_slices *slices, float3 from, float3 to,
                                                 float bounce, passage *result)
{
    barriers still = *bounds;
    still.solid_count = slices->fixed;
    global const shape *fixed = fixed_shapes(solids, slices),
                       *moving = fixed + slices->fixed + slices->moving;
    float count = (float)slices->count;
    passage p = {from, to - from, PATH_CLEAR};
    for (int k = 0; k < slices->count && p.outcome != PATH_CRUSHED; k++, moving += slices->moving) {
        float3 start = p.end, aim = start + p.pace / count;
        int pushes = 0;
        for (int s = 0; s < slices->moving; s++) {
            float4 end = boxes_meet(moving + s, start, aim, still.skin)
                             ? past_posed(moving + s, start, aim, still.skin, 0.0f)
                             : (float4)0.0f;
            if (end.w == 0.0f)
                continue;
            p = take_push(moving + s, p, start, aim, end.xyz, still.skin, count);
            aim = end.xyz;
            pushes++;
        }
        float4 end = past_solids(&still, fixed, start, within_walls(&still, aim), bounce);
        p.end = end.xyz;
        if (end.w > 0.0f && p.outcome == PATH_CLEAR)
            p.outcome = PATH_BLOCKED;
        int3 is_turned = p.end != aim;
        if ((pushes > 1 || is_turned.x | is_turned.y | is_turned.z) &&
            is_crushed(moving, slices->moving, start, p.end, still.skin))
            p.outcome = PATH_CRUSHED;
    }
    *result = p;
}

typedef struct passages {
    int_lanes outcome;
    int_lanes is_turned; // by a solid, near one that moves; only these lanes have a pace
    lanes3 pace;
} passages;

// As collide, for paths that take the frame.
INLINE passages collide_in_time(const barriers *bounds, global const shape *solids,
                                const time_slices *slices, lanes3 from, lanes3 *to, lanes bounce)
{
    lanes3 aim = *to;
    int_lanes met = collide(bounds, solids, from, to, bounce), is_near = 0;
    passages all = {met ? (int_lanes)PATH_BLOCKED : (int_lanes)PATH_CLEAR, 0, aim};
    if (slices->count == 0)
        return all;
    lanes3 inside = {past_wall_pair(aim.x, bounds->low[0], bounds->high[0], bounce),
                     past_wall_pair(aim.y, bounds->low[1], bounds->high[1], bounce),
                     past_wall_pair(aim.z, bounds->low[2], bounds->high[2], bounce)};
    global const shape *swept = fixed_shapes(solids, slices) + slices->fixed;
    for (int s = 0; s < slices->moving; s++)
        is_near |= may_touch(swept + s, from, inside, bounds->skin) |
                   may_touch(swept + s, from, *to, bounds->skin);
    if (!any_lane(is_near))
        return all;

    lane_points starts, aims, ends, paces;
    lane_reals bounces = {bounce};
    lane_integers near = {is_near}, outcomes = {(int_lanes)PATH_CLEAR};
    spill(from, &starts);
    spill(inside, &aims);
    spill(*to, &ends);
    spill(aim, &paces);
    for (int l = 0; l < LANES; l++) {
        if (!near.of[l])
            continue;
        passage p;
        sweep_path(bounds, solids, slices, point_of(&starts, l), point_of(&aims, l), bounces.of[l],
                   &p);
        set_point(&ends, l, p.end);
        set_point(&paces, l, p.pace);
        outcomes.of[l] = p.outcome;
    }
    *to = refill(&ends);
    int_lanes is_turned = outcomes.all != PATH_CLEAR,
              met_wall = (inside.x != aim.x) | (inside.y != aim.y) | (inside.z != aim.z);
    all.outcome = (is_near & (is_turned | !met_wall)) ? outcomes.all : all.outcome;
    return (passages){all.outcome, is_turned, refill(&paces)};
}

// The lanes that lie within a posed shape, where two solids or one and a wall leave no room.
INLINE int_lanes is_buried(const barriers *bounds, global const shape *solids, lanes3 point)
{
    lane_integers buried = {(int_lanes)0};
    for (int s = 0; s < bounds->solid_count; s++) {
        if (solids[s].kind != SHAPE_POSED)
            continue;
        lane_integers near = {may_touch(solids + s, point, point, 0.0f)};
        if (!any_lane(near.all))
            continue;
        lane_points points;
        spill(point, &points);
        for (int l = 0; l < LANES; l++)
            buried.of[l] |= near.of[l] && posed_surface(solids + s, point_of(&points, l)).w < 0.0f;
    }
    return buried.all != 0;
}

#endif
