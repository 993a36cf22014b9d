// The grid's influence on the particles (Chentanez 2014, eq. 12 to 14), and their move.
#include "liquid/flip/travel.h"

// Among the grid's liquid a particle takes the grid's velocity, as does a new one; elsewhere it
// takes the change, as in FLIP. `drift` gets the metres that it moves besides by that velocity,
// which keep it with the grid's flow. One that strays from the flow faster than `calm` (cells a
// substep) goes its own way more and more; slower ones would stir up waves that the grid cannot
// see. 0 means never.
kernel void hybrid_steer(int items, int count, int first_new, flip_tank t, float dt, float kept,
                         float calm, global const float *flow, global const float *steering,
                         global const float *position, global float *velocity, global float *drift)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    stencil start =
        stencil_of(t, load_lanes3(position, first), lane_numbers() < (float)(count - first));
    lanes3 old = load_lanes3(velocity, first);
    lanes v[3] = {old.x, old.y, old.z}, shift[3], astray[3];
    int_lanes is_new = lane_numbers() >= (float)(first_new - first);
    float to_cells = dt * t.per_cell;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        flow_sample here = sample_flow(flow, t.grid, start, axis, 0),
                    grid = sample_flow(steering, t.grid, start, axis, 0);
        lanes fresh = grid.kick,
              follows = is_new ? (lanes)1.0f : lanes_min(2.0f * grid.carry, (lanes)1.0f);
        lanes own = is_new ? v[axis] * to_cells : fma(v[axis], (lanes)(kept * to_cells), here.kick);
        int_lanes is_reached = fabs(here.carry) < PLAUSIBLE_SPEED;
        own = without_dust(is_reached ? fma(follows, fresh - own, own) : own);
        shift[axis] = is_reached ? here.carry - own : (lanes)0.0f;
        astray[axis] = is_reached ? without_dust(own - fresh) : (lanes)0.0f;
        v[axis] = own * (1.0f / to_cells);
    }
    lanes freedom = 0.0f;
    if (calm > 0.0f) {
        lanes3 way = {astray[0], astray[1], astray[2]};
        freedom = lanes_clamp(sqrt(lanes_dot(way, way)) / calm - 1.0f, 0.0f, 1.0f);
    }
#pragma unroll
    for (int axis = 0; axis < 3; axis++)
        shift[axis] = without_dust(fma(freedom, astray[axis], shift[axis])) * t.cell;
    store_lanes3(velocity, first, (lanes3){v[0], v[1], v[2]});
    store_lanes3(drift, first, (lanes3){shift[0], shift[1], shift[2]});
}

kernel void hybrid_number_rows(int items, global uint *rows)
{
    if ((int)get_global_id(0) < items)
        rows[get_global_id(0)] = get_global_id(0);
}

// From SPH's order back to the grid's.
kernel void hybrid_take_back(int items, global const uint *rows, global const float *moved,
                             global const float *moved_velocity, global const float *position,
                             global float *velocity, global float *drift)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int row = rows[i];
    store3(drift, row, load3(drift, row) + (load3(moved, i) - load3(position, row)));
    store3(velocity, row, load3(moved_velocity, i));
}

// By its drift, and by its velocity for `coasting` seconds.
kernel void hybrid_move(int items, int count, TRAVEL_PARAMETERS, float coasting,
                        global const float *drift, global float *position, global float *velocity)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    int_lanes real = lane_numbers() < (float)(count - first);
    lanes3 from = load_lanes3(position, first), own = load_lanes3(velocity, first),
           way = load_lanes3(drift, first);
    lanes v[3] = {own.x, own.y, own.z}, move[3] = {way.x, way.y, way.z};
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        move[axis] = without_dust(fma(v[axis], (lanes)coasting, move[axis]) * t.per_cell);
        v[axis] = without_dust(v[axis] * (dt * t.per_cell));
    }
    travel_by(t, dt, calm, solids, clearance,
              (traffic){shapes, shape_count, travel, whole_clearance, blows, 0},
              (particle_columns){position, velocity, {0, 0, 0}}, real, from,
              stencil_of(t, from, real), move, v);
}
