// Carries the solved velocities one face further, into the air and into solids, so that particles
// at the liquid's edge interpolate sound values. Faces further out keep their particles' free fall.
#include "liquid/flip/surface.h"

typedef struct faces {
    global const float *kick, *carry, *open, *clearance, *diagonal;
    global const int *flags;
    global const float *solid_velocity; // null where no solid moves
    float follows;                      // the share of the extension that open faces take
} faces;

typedef struct face_sum {
    lanes kick, carry, count;
} face_sum;

INLINE face_sum add_face(face_sum s, faces f, grid_layout g, int cell, int axis, int flag)
{
    int_lanes counts = (load_lanes(f.flags + cell) & (flag << axis)) != 0;
    int face = axis * g.span + cell;
    return (face_sum){counts ? s.kick + load_lanes(f.kick + face) : s.kick,
                      counts ? s.carry + load_lanes(f.carry + face) : s.carry,
                      counts ? s.count + 1.0f : s.count};
}

// The mean of the nearest solved faces. Inside a solid, diagonal neighbours stand in if need be.
INLINE face_sum solved_nearby(faces f, grid_layout g, int cell, int axis, int_lanes in_solid)
{
    face_sum s = {0.0f, 0.0f, 0.0f};
#pragma unroll
    for (int side = 0; side < 6; side++)
        s = add_face(s, f, g, cell + (side & 1 ? 1 : -1) * axis_stride(g, side >> 1), axis,
                     FACE_SOLVED);
    int_lanes stranded = in_solid & (s.count == 0.0f);
    if (any_lane(stranded)) {
        face_sum far = {0.0f, 0.0f, 0.0f};
        for (int edge = 0; edge < 12; edge++) {
            int offset = (edge & 1 ? 1 : -1) * axis_stride(g, edge >> 2) +
                         (edge & 2 ? 1 : -1) * axis_stride(g, ((edge >> 2) + 1) % 3);
            far = add_face(far, f, g, cell + offset, axis, FACE_SOLVED);
        }
        s = (face_sum){stranded ? far.kick : s.kick, stranded ? far.carry : s.carry,
                       stranded ? far.count : s.count};
    }
    lanes share = 1.0f / lanes_max(s.count, 1.0f);
    return (face_sum){s.kick * share, s.carry * share, s.count};
}

// At a face: a solid's unit normal along the face's axis, and the flow's speed out of the solid.
typedef struct contact {
    lanes normal, leaving;
} contact;

INLINE lanes past_solid(faces f, int face, lanes velocity)
{
    return f.solid_velocity ? velocity - load_lanes(f.solid_velocity + face) : velocity;
}

INLINE contact solid_contact(faces f, grid_layout g, int cell, int axis, lanes carry)
{
    int before = cell - axis_stride(g, axis);
    lanes slope = load_lanes(f.clearance + cell) - load_lanes(f.clearance + before);
    // In the middle of a shell, the distance has no slope.
    if (f.solid_velocity)
        slope = fabs(slope) < 0.01f ? (lanes)0.01f : slope;
    lanes square = slope * slope, leaving = slope * past_solid(f, axis * g.span + cell, carry);
    for (int turn = 1; turn < 3; turn++) {
        int other = (axis + turn) % 3, stride = axis_stride(g, other);
        global const float *here = f.clearance + cell, *there = f.clearance + before;
        lanes across = 0.25f * ((load_lanes(here + stride) - load_lanes(here - stride)) +
                                (load_lanes(there + stride) - load_lanes(there - stride)));
        face_sum s = {0.0f, 0.0f, 0.0f};
        for (int corner = 0; corner < 4; corner++)
            s = add_face(s, f, g, (corner & 1 ? cell : before) + (corner >> 1) * stride, other,
                         FACE_REACHED);
        square = fma(across, across, square);
        lanes beside = s.carry / lanes_max(s.count, 1.0f);
        if (f.solid_velocity)
            beside = s.count > 0.0f ? past_solid(f, other * g.span + cell, beside) : beside;
        leaving = fma(across, beside, leaving);
    }
    lanes scale = 1.0f / sqrt(square + 1e-6f);
    return (contact){slope * scale, leaving * scale};
}

INLINE void extend_axis(faces f, grid_layout g, place at, int axis, global const float *fullness,
                        global float *flow)
{
    int face = axis * g.span + at.cell, before = at.cell - axis_stride(g, axis);
    lanes own_kick = load_lanes(f.kick + face), own_carry = load_lanes(f.carry + face);
    int_lanes unsolved = (load_lanes(f.flags + at.cell) & (FACE_SOLVED << axis)) == 0;
    int_lanes reached = own_carry < NO_VELOCITY;
    lanes index =
        axis == 0 ? (float)at.x + lane_numbers() : (lanes)(float)(axis == 1 ? at.y : at.z);
    int_lanes closed = load_lanes(f.open + face) == 0.0f;
    lanes clearance =
        lanes_max(load_lanes(f.clearance + at.cell), load_lanes(f.clearance + before));
    int_lanes at_side = (index == 1.0f) | (index == ON_AXIS(g.size, axis) - 1.0f);
    int_lanes in_solid = closed & (at_side == 0) & (clearance < 1.5f) & reached;
    lanes kick = own_kick, carry = own_carry;

    if (any_lane(unsolved & reached)) {
        // A lone drop falls on through the last cell above the surface; a layer of liquid is held
        // up.
        face_sum near = solved_nearby(f, g, at.cell, axis, in_solid);
        lanes body = lanes_max(load_lanes(fullness + at.cell), load_lanes(fullness + before));
        lanes held = closed ? (lanes)1.0f : lanes_min(8.0f * body, 1.0f) * f.follows;
        int_lanes extends = unsolved & reached & (near.count > 0.0f);
        kick = extends ? fma(held, near.kick - kick, kick) : kick;
        carry = extends ? fma(held, near.carry - carry, carry) : carry;

        lanes inward = index == 1.0f ? (lanes)1.0f : (lanes)-1.0f;
        contact c = {inward, inward * carry};
        int_lanes at_solid = in_solid & (clearance > -0.25f);
        if (any_lane(at_solid)) {
            contact solid = solid_contact(f, g, at.cell, axis, at_solid ? carry : (lanes)0.0f);
            c = (contact){at_solid ? solid.normal : c.normal, at_solid ? solid.leaving : c.leaving};
        }
        // No flow goes into a wall, and none leaves it while pressure holds the liquid there.
        lanes pressed =
            lanes_max(load_lanes(f.diagonal + at.cell), load_lanes(f.diagonal + before));
        int_lanes stopped =
            ((closed & at_side & reached) | at_solid) & ((pressed > 0.0f) | (c.leaving < 0.0f));
        lanes slid = fma(-c.normal, c.leaving, carry);
        carry = stopped ? slid : carry;
        kick = (stopped | in_solid) ? carry - (own_carry - own_kick) : kick;
    }
    store_interleaved(kick, carry, flow + 2 * face);
}

// `flow` gets each face's kick and carry side by side, for the particles to read in one load.
kernel void flip_extend(int items, global const int4 *strips, grid_layout g,
                        global const float *kick, global const float *carry,
                        global const float *open, global const float *clearance,
                        global const float *diagonal, global const int *face_flags,
                        global const float *fullness, global const float *solid_velocity,
                        float follows, global float *flow)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    faces f = {kick, carry, open, clearance, diagonal, face_flags, solid_velocity, follows};
    for (int axis = 0; axis < 3; axis++)
        extend_axis(f, g, at, axis, fullness, flow);
}
