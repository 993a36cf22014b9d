// The grid's velocities back to the particles (Zhu and Bridson 2005), and the particles' move.
#include "liquid/flip/travel.h"

// The move is a straight line at the new velocity, and the density correction bends it: a
// symplectic step with a constraint. The midpoint rule in a frozen field would feed energy into
// steep waves.
INLINE void update_particles(flip_tank t, float dt, float kept, float calm,
                             global const float *flow, global const shape *solids,
                             global const float *clearance, traffic moving, particle_columns c,
                             int count, bool affine)
{
    int first = get_global_id(0) * LANES;
    int_lanes real = lane_numbers() < (float)(count - first);
    lanes3 from = load_lanes3(c.position, first), old = load_lanes3(c.velocity, first);
    lanes v[3] = {old.x, old.y, old.z}, move[3];
    float to_cells = dt * t.per_cell;
    stencil start = stencil_of(t, from, real);
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        lanes3 gradient;
        flow_sample here = sample_flow(flow, t.grid, start, axis, affine ? &gradient : 0);
        v[axis] = without_dust(fma(v[axis], (lanes)(kept * to_cells), here.kick));
        move[axis] = fabs(here.carry) < PLAUSIBLE_SPEED ? here.carry : v[axis];
        if (affine)
            store_lanes3(c.affine[axis], first,
                         (lanes3){without_dust(gradient.x) / dt, without_dust(gradient.y) / dt,
                                  without_dust(gradient.z) / dt});
    }
    travel_by(t, dt, calm, solids, clearance, moving, c, real, from, start, move, v);
}

kernel void flip_to_particles(int items, int count, TRAVEL_PARAMETERS, float kept,
                              global const float *flow, global float *position,
                              global float *velocity, global float *affine_x,
                              global float *affine_y, global float *affine_z,
                              global const float *volume)
{
    if ((int)get_global_id(0) >= items)
        return;
    particle_columns c = {position, velocity, {affine_x, affine_y, affine_z}};
    traffic moving = {shapes, shape_count, travel, whole_clearance, blows, volume};
    if (affine_x)
        update_particles(t, dt, kept, calm, flow, solids, clearance, moving, c, count, true);
    else
        update_particles(t, dt, kept, calm, flow, solids, clearance, moving, c, count, false);
}
