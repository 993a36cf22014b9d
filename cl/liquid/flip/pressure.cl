// The pressure projection with cut cells (Batty 2007), and the density correction (Kugelstadt
// 2019). Pressure is in the unit whose difference across a face is a change of velocity.
#include "liquid/flip/surface.h"

// A cell's own density misleads where a solid takes most of it, and where chance has left a gap in
// the liquid. There its neighbours speak for it.
INLINE lanes cell_fullness(global const float *mass, global const float *capacity, grid_layout g)
{
    lanes own = 0.125f * load_lanes(mass), room = load_lanes(capacity);
    lanes around = 0.125f * neighbor_sum(mass, g), room_around = neighbor_sum(capacity, g);
    lanes borrowed = positive(0.5f - room);
    lanes sharp = fma(borrowed, around, own) / (fma(borrowed, room_around, room) + 1e-9f);
    lanes smooth = (own + around) / (room + room_around + 1e-9f);
    return lanes_max(sharp, smooth - 0.1f);
}

INLINE int_lanes in_domain(grid_layout g, place at)
{
    lanes x = (float)at.x + lane_numbers();
    bool row_inside = at.y > 0 && at.z > 0 && at.y < g.size[1] - 1 && at.z < g.size[2] - 1;
    return (x > 0.0f) & (x < (row_inside ? g.size[0] - 1.0f : 0.0f));
}

// `velocity` comes in as momentum.
kernel void flip_add_gravity(int items, global const int4 *strips, grid_layout g, float4 gravity,
                             global const float *capacity, global const float *mass,
                             global const float *weight, global float *velocity,
                             global float *fullness)
{
    if (get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    lanes full = cell_fullness(mass + at.cell, capacity + at.cell, g);
    store_lanes(in_domain(g, at) ? full : (lanes)0.0f, fullness + at.cell);
    float pull[3] = {gravity.x, gravity.y, gravity.z};
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int face = axis * g.span + at.cell;
        lanes mean = load_lanes(velocity + face) / lanes_max(load_lanes(weight + face), 1e-30f);
        store_lanes(mean + pull[axis], velocity + face);
    }
}

// The matrix's diagonal, and the inflow that pressure must cancel.
//
// A wall can push but not pull. So between rounds of the solve, a cell at a wall whose pressure is
// negative is released: it is held at zero, and may lose liquid. A released cell that would gain
// liquid is taken back. This is the active-set method for Batty's separating boundary.
kernel void flip_build_matrix(int items, global const int4 *strips, grid_layout g, int releases,
                              global const float *open, global const float *fullness,
                              global const float *velocity, global const float *pressure,
                              global float *diagonal, global float *inflow)
{
    if (get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    lanes own = load_lanes(fullness + cell);
    if (!any_lane(own >= HALF_FULL))
        return;
    lanes sum = 0.0f, net = 0.0f, open_area = 0.0f;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int stride = axis_stride(g, axis), face = axis * g.span + cell;
        lanes low = load_lanes(open + face), high = load_lanes(open + face + stride);
        sum += low / liquid_share(own, load_lanes(fullness + cell - stride)) +
               high / liquid_share(own, load_lanes(fullness + cell + stride));
        net += fma(low, load_lanes(velocity + face), -high * load_lanes(velocity + face + stride));
        open_area += low + high;
    }
    int_lanes unknown = own >= HALF_FULL;
    if (releases) {
        lanes gain = net + linked_sum(open + cell, pressure + cell, g);
        lanes push = load_lanes(diagonal + cell) > 0.0f ? load_lanes(pressure + cell) : gain;
        unknown &= (open_area > 5.9f) | (push >= 0.0f);
    }
    store_lanes(unknown ? sum : (lanes)0.0f, diagonal + cell);
    store_lanes(net, inflow + cell);
}

kernel void flip_zero_released(int items, global const int4 *strips, global const float *diagonal,
                               global float *pressure)
{
    if (get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    store_lanes(load_lanes(diagonal + cell) > 0.0f ? load_lanes(pressure + cell) : (lanes)0.0f,
                pressure + cell);
}

// The volume that each cell should shed. A cell near the air is rightly short of liquid, so it may
// only shed. `mass` is done with, and becomes the zero from which the potential is solved.
kernel void flip_density_excess(int items, global const int4 *strips, grid_layout g, float rate,
                                global const float *open, global const float *capacity,
                                global const float *fullness, global float *mass,
                                global float *excess)
{
    if (get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    lanes emptiest = 1.0f;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int stride = axis_stride(g, axis), face = axis * g.span + cell;
        lanes low = load_lanes(fullness + cell - stride),
              high = load_lanes(fullness + cell + stride);
        emptiest = lanes_min(emptiest, load_lanes(open + face) > 0.0f ? low : (lanes)1.0f);
        emptiest =
            lanes_min(emptiest, load_lanes(open + face + stride) > 0.0f ? high : (lanes)1.0f);
    }
    lanes over =
        lanes_clamp(0.125f * load_lanes(mass + cell) - load_lanes(capacity + cell), -0.5f, 1.0f);
    store_lanes(rate * (emptiest >= HALF_FULL ? over : positive(over)), excess + cell);
    store_lanes((lanes)0.0f, mass + cell);
}

// Leaves two numbers on each face. The kick is what a particle's velocity gains: the new velocity
// less the share `kept` of the old, which blends FLIP and PIC in one field. The carry moves the
// particles: the new velocity plus the density correction. They replace the velocity and the
// weight.
kernel void flip_subtract_gradient(int items, global const int4 *strips, grid_layout g,
                                   float4 gravity, float kept, global const float *open,
                                   global const float *fullness, global const float *pressure,
                                   global const float *potential, global float *kick,
                                   global float *carry, global int *face_flags)
{
    if (get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    float pull[3] = {gravity.x, gravity.y, gravity.z};
    lanes own = load_lanes(fullness + cell);
    int_lanes flags = 0;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int before = cell - axis_stride(g, axis), face = axis * g.span + cell;
        lanes other = load_lanes(fullness + before), pulled = load_lanes(kick + face);
        int_lanes is_open = load_lanes(open + face) > 0.0f,
                  reached = load_lanes(carry + face) > 0.0f;
        int_lanes solved = is_open & (lanes_max(own, other) >= HALF_FULL);
        lanes per_length = solved ? 1.0f / liquid_share(own, other) : (lanes)0.0f;
        lanes fresh =
            fma(load_lanes(pressure + before) - load_lanes(pressure + cell), per_length, pulled);
        lanes shift = 0.0f;
        if (potential)
            shift = (load_lanes(potential + before) - load_lanes(potential + cell)) * per_length;
        store_lanes(fma((lanes)-kept, pulled - pull[axis], fresh), kick + face);
        store_lanes((solved | reached) ? fresh + lanes_clamp(shift, -0.5f, 0.5f)
                                       : (lanes)NO_VELOCITY,
                    carry + face);
        flags |= solved ? (int_lanes)(FACE_SOLVED << axis) : (int_lanes)0;
        flags |= (solved | (reached & is_open)) ? (int_lanes)(FACE_REACHED << axis) : (int_lanes)0;
    }
    store_lanes(flags, face_flags + cell);
}
