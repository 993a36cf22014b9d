// The pressure projection with cut cells (Batty 2007), and the density correction (Kugelstadt
// 2019). Pressure is in the unit whose difference across a face is a change of velocity.
#include "liquid/flip/surface.h"

INLINE lanes level_sum(global const float *value, int stride)
{
    return (load_lanes(value - 1) + load_lanes(value + 1)) +
           (load_lanes(value - stride) + load_lanes(value + stride));
}

// The fullness that a cell would have without solids, if its liquid lay level. So the surface runs
// flat into a slope or a sphere, and still water stays still there.
INLINE lanes level_fullness(lanes filled, int_lanes profile)
{
    const float usual[4] = {0.125f, 0.375f, 0.375f, 0.125f};
    lanes fullness = 0.0f, below = 0.0f;
#pragma unroll
    for (int plane = 0; plane < 4; plane++) {
        lanes above =
            plane < 3 ? to_lanes(profile >> 10 * plane & 1023) / PROFILE_STEPS : (lanes)1.0f;
        lanes share = lanes_clamp((filled - below) / lanes_max(above - below, 0.05f), 0.0f, 1.0f);
        fullness = fma(above > 0.0f ? share : (lanes)1.0f, (lanes)usual[plane], fullness);
        below = above;
    }
    // Ground counts as filled, but is not liquid by itself.
    return filled > 0.01f ? fullness : lanes_min(fullness, HALF_FULL - 0.002f);
}

INLINE lanes cell_fullness(global const float *mass, global const float *capacity,
                           int_lanes profile, flip_tank t)
{
    int beside = axis_stride(t.grid, 3 - t.up), above = axis_stride(t.grid, t.up);
    lanes own = load_lanes(mass), room = load_lanes(capacity);
    lanes around = level_sum(mass, beside), room_around = level_sum(capacity, beside);
    lanes borrowed = positive(BORROWED(room));
    lanes filled =
        0.125f * fma(borrowed, around, own) / (fma(borrowed, room_around, room) + 1e-3f * borrowed);
    // A gap that chance has left among full cells is no bubble. The cell below has no say: under an
    // overhang it would outvote the air.
    own += around + load_lanes(mass + above);
    room += room_around + load_lanes(capacity + above);
    int_lanes surrounded = 0.125f * own > 0.75f * room + 1e-3f;
    return lanes_max(level_fullness(filled, profile), surrounded ? (lanes)HALF_FULL : (lanes)0.0f);
}

// A cell that a moving solid all but fills has too few particles to judge by, and would often pass
// for a bubble. So the cells that it opens onto vote, the one below too.
INLINE int_lanes opens_onto_liquid(global const float *open, global const float *mass,
                                   global const float *capacity, grid_layout g)
{
    lanes filled = 0.0f, room = 0.0f;
    for (int side = 0; side < 6; side++) {
        int stride = axis_stride(g, side >> 1), beyond = side & 1 ? stride : -stride;
        lanes share = load_lanes(open + (side >> 1) * g.span + (side & 1) * stride);
        filled = fma(share, load_lanes(mass + beyond), filled);
        room = fma(share, load_lanes(capacity + beyond), room);
    }
    return 0.125f * filled > 0.75f * room + 1e-4f;
}

// `velocity` comes in as momentum. `still_clearance` is null where no solid moves. `unforced` gets
// a copy of the velocity, where more forces will follow.
kernel void flip_add_gravity(int items, global const int4 *strips, flip_tank t, float4 gravity,
                             global const float *capacity, global const int *profile,
                             global const float *mass, global const float *weight,
                             global const float *open, global const float *clearance,
                             global const float *still_clearance, global float *velocity,
                             global float *unforced, global float *fullness)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    grid_layout g = t.grid;
    lanes full =
        cell_fullness(mass + at.cell, capacity + at.cell, load_lanes(profile + at.cell), t);
    if (still_clearance) {
        lanes away = load_lanes(clearance + at.cell);
        int_lanes is_cut =
            (away < 0.5f) & (away < load_lanes(still_clearance + at.cell)) & (full < HALF_FULL);
        if (any_lane(is_cut))
            full =
                (is_cut & opens_onto_liquid(open + at.cell, mass + at.cell, capacity + at.cell, g))
                    ? (lanes)HALF_FULL
                    : full;
    }
    store_lanes(in_domain(g, at) ? full : (lanes)0.0f, fullness + at.cell);
    float pull[3] = {gravity.x, gravity.y, gravity.z};
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int face = axis * g.span + at.cell;
        lanes mean = load_lanes(velocity + face) / lanes_max(load_lanes(weight + face), 1e-30f);
        store_lanes(mean + pull[axis], velocity + face);
        if (unforced)
            store_lanes(mean + pull[axis], unforced + face);
    }
}

INLINE lanes net_inflow(global const float *open, global const float *velocity, grid_layout g)
{
    lanes net = 0.0f;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int low = axis * g.span, high = low + axis_stride(g, axis);
        net += fma(load_lanes(open + low), load_lanes(velocity + low),
                   -load_lanes(open + high) * load_lanes(velocity + high));
    }
    return net;
}

// The matrix's diagonal, and the inflow that pressure must cancel. `at_wall` marks the cells that
// have a cut or closed face. `fed` is what comes in through the seams, or null.
kernel void flip_build_matrix(int items, global const int4 *strips, grid_layout g,
                              global const float *open, global const float *fullness,
                              global const float *velocity, global const float *fed,
                              global float *diagonal, global float *inflow, global float *residual,
                              global int *at_wall)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    lanes own = load_lanes(fullness + cell);
    if (!any_lane(own >= HALF_FULL))
        return;
    lanes sum = 0.0f, open_area = 0.0f;
    for (int side = 0; side < 6; side++) {
        int stride = axis_stride(g, side >> 1);
        lanes share = load_lanes(open + (side >> 1) * g.span + cell + (side & 1) * stride);
        lanes beyond = load_lanes(fullness + cell + (side & 1 ? stride : -stride));
        bool meets_air = any_lane((own >= HALF_FULL) & (beyond < HALF_FULL) & (share > 0.0f));
        sum += meets_air ? share / liquid_share(own, beyond) : share;
        open_area += share;
    }
    lanes net = net_inflow(open + cell, velocity + cell, g);
    if (fed)
        net += load_lanes(fed + cell);
    store_lanes(own >= HALF_FULL ? sum : (lanes)0.0f, diagonal + cell);
    store_lanes(net, inflow + cell);
    store_lanes(net, residual + cell);
    store_lanes(open_area < 5.9f ? (int_lanes)1 : (int_lanes)0, at_wall + cell);
}

kernel void flip_add_inflow(int items, global const int4 *strips, grid_layout g,
                            global const float *open, global const float *change,
                            global float *inflow)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    store_lanes(load_lanes(inflow + cell) + net_inflow(open + cell, change + cell, g),
                inflow + cell);
}

// A wall can push but not pull. So between rounds of the solve, a cell at a wall whose pressure is
// negative is released: its diagonal turns negative, it is held at zero, and it may lose liquid. A
// released cell that would gain liquid is taken back. This is the active-set method for Batty's
// separating boundary.
kernel void flip_release_walls(int items, global const int4 *strips, grid_layout g,
                               global const float *open, global const int *at_wall,
                               global const float *inflow, global const float *pressure,
                               global float *diagonal, global float *residual)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    lanes own = load_lanes(diagonal + cell);
    if (!any_lane(own != 0.0f))
        return;
    lanes net = load_lanes(inflow + cell), push = load_lanes(pressure + cell);
    if (any_lane(own < 0.0f))
        push = own < 0.0f ? net + linked_sum(open + cell, pressure + cell, g, false) : push;
    int_lanes released = (load_lanes(at_wall + cell) != 0) & (push < 0.0f);
    store_lanes(released ? -fabs(own) : fabs(own), diagonal + cell);
    store_lanes(net, residual + cell);
}

kernel void flip_zero_released(int items, global const int4 *strips, global const float *diagonal,
                               global float *pressure)
{
    if ((int)get_global_id(0) >= items)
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
    if ((int)get_global_id(0) >= items)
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
// weight. The share `shift_kicked` of the correction goes into the velocity too, which keeps
// angular momentum but adds noise that only viscosity removes.
kernel void flip_subtract_gradient(int items, global const int4 *strips, grid_layout g,
                                   float4 gravity, float kept, global const float *open,
                                   global const float *fullness, global const float *pressure,
                                   global const float *potential, global const float *unforced,
                                   float shift_kicked, global float *kick, global float *carry,
                                   global int *face_flags)
{
    if ((int)get_global_id(0) >= items)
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
        shift = lanes_clamp(shift, -0.5f, 0.5f);
        lanes old = (unforced ? load_lanes(unforced + face) : pulled) - pull[axis];
        store_lanes(fma((lanes)-kept, old,
                        shift_kicked > 0.0f ? fma(shift, (lanes)shift_kicked, fresh) : fresh),
                    kick + face);
        store_lanes((solved | reached) ? fresh + shift : (lanes)NO_VELOCITY, carry + face);
        flags |= solved ? (int_lanes)(FACE_SOLVED << axis) : (int_lanes)0;
        flags |= (solved | (reached & is_open)) ? (int_lanes)(FACE_REACHED << axis) : (int_lanes)0;
    }
    store_lanes(flags, face_flags + cell);
}
