// Sets up the implicit viscous step, and hands on its result. The free surface needs no condition
// of its own: a stress counts only where all of its faces are liquid or held.
#include "liquid/flip/blows.h"
#include "liquid/flip/stress.h"
#include "liquid/flip/surface.h"
#include "liquid/source.h"
#include "solids/distance.h"

// Of a cell: a face with less liquid takes no part.
#define LEAST_MASS 0.004f

// Of the way between two faces. Nearer walls count as this far, which bounds the matrix.
#define LEAST_GAP 0.15f

INLINE int_lanes is_solved(grid_layout g, int cell, int axis, global const float *open,
                           global const float *fullness)
{
    return (load_lanes(open + axis * g.span + cell) > 0.0f) &
           (lanes_max(load_lanes(fullness + cell),
                      load_lanes(fullness + cell - axis_stride(g, axis))) >= HALF_FULL);
}

INLINE lanes projected(grid_layout g, int cell, int axis, global const float *open,
                       global const float *fullness, global const float *pressure,
                       global const float *velocity)
{
    int before = cell - axis_stride(g, axis), face = axis * g.span + cell;
    lanes own = load_lanes(fullness + cell), other = load_lanes(fullness + before);
    int_lanes solved = is_solved(g, cell, axis, open, fullness);
    return fma(load_lanes(pressure + before) - load_lanes(pressure + cell),
               solved ? 1.0f / liquid_share(own, other) : (lanes)0.0f, load_lanes(velocity + face));
}

INLINE lanes gap_along(flip_tank t, int axis, lanes at)
{
    return lanes_min(t.open >> 2 * axis & 1 ? (lanes)FAR_AWAY : at - 1.0f,
                     t.open >> (2 * axis + 1) & 1 ? (lanes)FAR_AWAY : ON_AXIS(t.end, axis) - at);
}

// In cells, from a face to the nearest wall.
INLINE lanes gap_to_walls(flip_tank t, place at, int axis)
{
    return lanes_min(gap_along(t, 0, lane_numbers() + (at.x + (axis == 0 ? 0.0f : 0.5f))),
                     lanes_min(gap_along(t, 1, (lanes)(at.y + (axis == 1 ? 0.0f : 0.5f))),
                               gap_along(t, 2, (lanes)(at.z + (axis == 2 ? 0.0f : 0.5f)))));
}

INLINE lanes face_mean(global const float *by_cell, grid_layout g, int axis)
{
    return 0.5f * (load_lanes(by_cell) + load_lanes(by_cell - axis_stride(g, axis)));
}

// What the pressure gives the faces that it reaches.
kernel void flip_find_pushes(int items, global const int4 *strips, grid_layout g,
                             global const float *open, global const float *fullness,
                             global const float *pressure, global const float *velocity,
                             global const float *unforced, global float *pushes)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
#pragma unroll
    for (int axis = 0; axis < 3; axis++)
        store_lanes(projected(g, cell, axis, open, fullness, pressure, velocity) -
                        load_lanes(unforced + axis * g.span + cell),
                    pushes + axis * g.span + cell);
}

// The faces just outside share that, as in flip_extend, or their free fall would stir the surface.
INLINE lanes push_lent(grid_layout g, int cell, int axis, global const float *open,
                       global const float *fullness, global const float *pushes)
{
    lanes sum = 0.0f, count = 0.0f;
    for (int side = 0; side < 6; side++) {
        int beside = cell + (side & 1 ? 1 : -1) * axis_stride(g, side >> 1);
        int_lanes counts = is_solved(g, beside, axis, open, fullness);
        sum = counts ? sum + load_lanes(pushes + axis * g.span + beside) : sum;
        count = counts ? count + 1.0f : count;
    }
    lanes body =
        lanes_max(load_lanes(fullness + cell), load_lanes(fullness + cell - axis_stride(g, axis)));
    return lanes_min(8.0f * body, 1.0f) * settled(sum) / lanes_max(count, (lanes)1.0f);
}

// Gives each face its role, its gap to walls and solids, and its velocity after the pressure.
kernel void flip_cast_faces(int items, global const int4 *strips, flip_tank t, int walls_grip,
                            global const float *open, global const float *fullness,
                            global const float *pressure, global const float *velocity,
                            global const float *weight, global const float *capacity,
                            global const float *clearance, global const float *pushes,
                            global float *roles, global float *gaps, global float *flow)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    grid_layout g = t.grid;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int face = axis * g.span + at.cell;
        lanes wall = gap_to_walls(t, at, axis), solid = face_mean(clearance + at.cell, g, axis);
        solid = ((load_lanes(open + face) == 0.0f) & (solid < 1.0f) & (wall >= STUCK))
                    ? lanes_min(solid, (lanes)0.0f)
                    : solid;
        lanes gap = lanes_min(wall, solid), mass = 0.125f * load_lanes(weight + face);
        lanes filled = lanes_min(
            mass / lanes_max(face_mean(capacity + at.cell, g, axis), (lanes)0.25f), (lanes)1.0f);
        int_lanes is_liquid = (gap >= STUCK) & (mass > LEAST_MASS);
        lanes index =
            axis == 0 ? lane_numbers() + (float)at.x : (lanes)(float)(axis == 1 ? at.y : at.z);
        int_lanes is_held =
            (solid < STUCK) | ((walls_grip ? wall : gap_along(t, axis, index)) < STUCK);
        store_lanes(is_liquid ? filled : (is_held ? (lanes)HELD : (lanes)0.0f), roles + face);
        store_lanes(lanes_clamp(gap, -2.0f, 2.0f), gaps + face);
        lanes pushed = projected(g, at.cell, axis, open, fullness, pressure, velocity);
        int_lanes borrows = is_liquid & (is_solved(g, at.cell, axis, open, fullness) == 0);
        if (any_lane(borrows))
            pushed =
                borrows ? pushed + push_lent(g, at.cell, axis, open, fullness, pushes) : pushed;
        store_lanes(is_liquid ? settled(pushed) : (lanes)0.0f, flow + face);
    }
}

// One item a cell.
INLINE int4 cell_of_item(global const int4 *strips, int item)
{
    int4 strip = strips[item / STRIP];
    return (int4)(strip.x + item % STRIP, (strip.y & ~PLAIN_STRIP) + item % STRIP, strip.zw);
}

INLINE float3 face_in_metres(flip_tank t, int4 cell, int axis)
{
    return grid_to_metres(t, convert_float3(cell.yzw) +
                                 (float3)(axis != 0, axis != 1, axis != 2) * 0.5f);
}

INLINE float along(float3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

// The solid that holds a face, or -1.
INLINE int holder_of(flip_tank t, global const shape *shapes, int count,
                     global const float *clearance, int4 cell, int axis)
{
    float away = 0.5f * (clearance[cell.x] + clearance[cell.x - axis_stride(t.grid, axis)]);
    return fabs(away) < 1.5f && away < 1.0f
               ? nearest_shape(shapes, count, face_in_metres(t, cell, axis))
               : -1;
}

// Faces in a solid take its velocity. `slips` marks the solids that do not hold the liquid.
kernel void flip_hold_to_solids(int items, global const int4 *strips, flip_tank t, float to_cells,
                                global const shape *shapes, int count, global const int *slips,
                                global const float *clearance, global float *roles,
                                global float *flow)
{
    if ((int)get_global_id(0) >= items)
        return;
    int4 cell = cell_of_item(strips, get_global_id(0));
    for (int axis = 0; axis < 3 && clearance[cell.x] < 2.0f; axis++) {
        int face = axis * t.grid.span + cell.x;
        int solid = roles[face] == HELD ? holder_of(t, shapes, count, clearance, cell, axis) : -1;
        if (solid >= 0 && slips[solid])
            roles[face] = 0.0f;
        else if (solid >= 0)
            flow[face] = along(
                settled3(shape_velocity(shapes + solid, face_in_metres(t, cell, axis)) * to_cells),
                axis);
    }
}

// A nozzle bears the thread that hangs from it.
kernel void flip_hold_to_source(int items, global const int4 *strips, flip_tank t, float to_cells,
                                global const source *sources, global const shape *shapes, int which,
                                global float *roles, global float *flow)
{
    if ((int)get_global_id(0) >= items)
        return;
    int4 cell = cell_of_item(strips, get_global_id(0));
    global const shape *nozzle = shapes + which;
    float3 beyond = fabs(grid_to_metres(t, convert_float3(cell.yzw)) - ROW3(nozzle->center)) -
                    ROW3(nozzle->reach);
    for (int axis = 0; axis < 3 && max_of(beyond.x, max_of(beyond.y, beyond.z)) < 2.0f * t.cell;
         axis++) {
        int face = axis * t.grid.span + cell.x;
        if (roles[face] > 0.0f && shape_surface(nozzle, face_in_metres(t, cell, axis)).w < 0.0f) {
            roles[face] = HELD;
            flow[face] = along(settled3(ROW3(sources[which].velocity) * to_cells), axis);
        }
    }
}

// What the faces of one stress have in common.
typedef struct sample {
    lanes filled, count, least; // of the liquid ones; the last is 0 if any has no part
    lanes nearest, farthest;    // gaps
} sample;

INLINE sample with_face(sample s, global const float *role, global const float *gap)
{
    lanes own = load_lanes(role), away = load_lanes(gap);
    int_lanes is_liquid = own > 0.0f;
    return (sample){is_liquid ? s.filled + own : s.filled, is_liquid ? s.count + 1.0f : s.count,
                    own < 0.0f ? s.least : lanes_min(s.least, own), lanes_min(s.nearest, away),
                    lanes_max(s.farthest, away)};
}

// A wall between the faces is nearer than the held ones, so the stress is that much steeper. The
// bound by the emptiest face keeps a light one from being whipped about.
INLINE lanes weight_of(sample s)
{
    lanes volume = lanes_min(s.filled / lanes_max(s.count, (lanes)1.0f), 4.0f * s.least);
    lanes gap = s.farthest / lanes_max(s.farthest - s.nearest, (lanes)1e-3f);
    return volume / (s.nearest < 0.0f ? lanes_clamp(gap, LEAST_GAP, 1.0f) : (lanes)1.0f);
}

kernel void flip_weigh_stresses(int items, global const int4 *strips, grid_layout g, float number,
                                global const float *roles, global const float *gaps,
                                global float *stiffness)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    const sample none = {0.0f, 0.0f, 1.0f, 2.0f, -2.0f};
    sample center = none;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int a = (axis + 1) % 3, b = (axis + 2) % 3, own = axis * g.span + cell;
        int faces[4] = {a * g.span + cell, a * g.span + cell - axis_stride(g, b), b * g.span + cell,
                        b * g.span + cell - axis_stride(g, a)};
        sample edge = none;
#pragma unroll
        for (int k = 0; k < 4; k++)
            edge = with_face(edge, roles + faces[k], gaps + faces[k]);
        store_lanes(number * weight_of(edge), stiffness + own);
        center = with_face(center, roles + own, gaps + own);
        center = with_face(center, roles + own + axis_stride(g, axis),
                           gaps + own + axis_stride(g, axis));
    }
    store_lanes(number * weight_of(center), stiffness + CENTERS * g.span + cell);
}

// Whether a face is liquid, and part of some stress.
INLINE int_lanes is_bound(global const float *diagonal, global const float *weight)
{
    return load_lanes(diagonal) > 0.13f * load_lanes(weight);
}

// A face at a corner may have liquid but no stress, and would fall freely. It goes `share` of the
// way to the faces beside it.
INLINE lanes loose_gain(grid_layout g, int face, float share, global const float *diagonal,
                        global const float *weight, global const float *flow, lanes own)
{
    lanes sum = 0.0f, count = 0.0f;
    for (int side = 0; side < 6; side++) {
        int beside = face + (side & 1 ? 1 : -1) * axis_stride(g, side >> 1);
        int_lanes counts = is_bound(diagonal + beside, weight + beside);
        sum = counts ? sum + (load_lanes(flow + beside) - own) : sum;
        count = counts ? count + 1.0f : count;
    }
    return share * settled(sum) / lanes_max(count, (lanes)1.0f);
}

// Adds the viscous step to the velocity that the pressure has yet to act on, and leaves it in
// `change` too.
kernel void flip_take_viscous_change(int items, global const int4 *strips, grid_layout g,
                                     global const float *open, global const float *fullness,
                                     global const float *pressure, global const float *diagonal,
                                     global const float *weight, float share,
                                     global const float *flow, global float *velocity,
                                     global float *change)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int face = axis * g.span + cell;
        lanes before = projected(g, cell, axis, open, fullness, pressure, velocity),
              own = load_lanes(diagonal + face);
        lanes gain = own != 0.0f ? settled(load_lanes(flow + face) - before) : (lanes)0.0f;
        int_lanes has_liquid = load_lanes(weight + face) > 0.0f;
        int_lanes is_loose = (own >= 0.0f) & has_liquid &
                             (is_bound(diagonal + face, weight + face) == 0) &
                             (is_solved(g, cell, axis, open, fullness) == 0);
        if (any_lane(is_loose))
            gain = is_loose ? settled(gain + loose_gain(g, face, share, diagonal, weight, flow,
                                                        before + gain))
                            : gain;
        store_lanes(gain, change + face);
        store_lanes(load_lanes(velocity + face) + gain, velocity + face);
    }
}

kernel void flip_find_viscous_impulses(int items, global const int4 *strips, grid_layout g,
                                       global const float *stiffness, global const float *flow,
                                       global float *impulses)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    lanes3 impulse = viscous_impulse(stiffness + cell, flow + cell, g);
#pragma unroll
    for (int axis = 0; axis < 3; axis++)
        store_lanes(settled(part_of3(impulse, axis)), impulses + axis * g.span + cell);
}

// What the liquid gives the held faces goes to their solid, unless a wall is nearer.
kernel void flip_drag_solids(int items, global const int4 *strips, flip_tank t,
                             global const shape *shapes, int count, global const float *clearance,
                             global const float *diagonal, global const float *impulses,
                             global uint *blows)
{
    if ((int)get_global_id(0) >= items)
        return;
    int4 cell = cell_of_item(strips, get_global_id(0));
    for (int axis = 0; axis < 3 && clearance[cell.x] < 1.0f; axis++) {
        int face = axis * t.grid.span + cell.x;
        if (diagonal[face] >= 0.0f || impulses[face] == 0.0f)
            continue;
        float3 point = face_in_metres(t, cell, axis);
        int3 is_out = (point < ROW3(t.low)) | (point > ROW3(t.high));
        int solid = is_out.x | is_out.y | is_out.z
                        ? -1
                        : holder_of(t, shapes, count, clearance, cell, axis);
        if (solid >= 0 && shapes[solid].moves)
            count_blow(blows + 2 * BLOW_SUMS * solid,
                       (float3)(axis == 0, axis == 1, axis == 2) * (8.0f * impulses[face]),
                       (point - ROW3(shapes[solid].now.origin)) * t.per_cell, 0.0f);
    }
}
