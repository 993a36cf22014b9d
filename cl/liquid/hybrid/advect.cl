// Moves the grid's liquid and its velocity with the flow, in rounds. In each, every cell says what
// it gives through its faces, never more than it has, and then all settle up. So volume is kept
// exactly, and a full cell stays full in a flow without divergence.
#include "liquid/hybrid/cells.h"

// Less liquid than this has no say in the length of a step.
#define TRACE (1.0f / 64)

// The share of a cell from which particles count as being in it.
#define CROWDED 0.05f

INLINE lanes carry_at(global const float *flow, int face)
{
    return odds_of(load_lanes(flow + 2 * face), load_lanes(flow + 2 * face + LANES));
}

INLINE void raise_to(global uint *most, lanes value)
{
    float each[LANES], largest = 0.0f;
    store_lanes(value, each);
    for (int l = 0; l < LANES; l++)
        largest = max_of(largest, each[l]);
    uint steps = (uint)(min_of(largest, 1e4f) * COURANT_STEPS);
    if (steps)
        atomic_max(most, steps);
}

// Nothing flows through the face behind a drop, so nothing would stop it from falling for ever. It
// takes the velocity of the face ahead.
INLINE lanes follow_drop(global const float *flow, global const float *open, int face, int stride,
                         lanes velocity)
{
    lanes high =
              load_lanes(open + face + stride) > 0.0f ? carry_at(flow, face + stride) : (lanes)0.0f,
          low =
              load_lanes(open + face - stride) > 0.0f ? carry_at(flow, face - stride) : (lanes)0.0f;
    lanes ahead = velocity > 0.0f ? high : low;
    return fabs(ahead) < fabs(velocity) ? ahead : velocity;
}

// After the projection. `velocity` gets the new one in m/s, and `passing` the volume that goes
// through each face in the substep. `steering` has the new velocity and the density, for the
// particles.
kernel void hybrid_take_flow(int items, global const int4 *strips, grid_layout g, float4 gravity,
                             float kept, float to_metres, global const float *flow,
                             global const float *unforced, global const int *face_flags,
                             global const float *open, global const float *density,
                             global float *velocity, global float *passing, global float *steering,
                             global uint *tally)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    float pull[3] = {gravity.x, gravity.y, gravity.z};
    lanes own = load_lanes(density + cell), courant = 0.0f;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int face = axis * g.span + cell, stride = axis_stride(g, axis);
        lanes low = load_lanes(flow + 2 * face), high = load_lanes(flow + 2 * face + LANES);
        lanes carry = odds_of(low, high), other = load_lanes(density + cell - stride);
        carry = ((fabs(carry) < PLAUSIBLE_SPEED) & (fabs(carry) > 1e-9f)) ? carry : (lanes)0.0f;
        int_lanes is_solved = (load_lanes(face_flags + cell) & (FACE_SOLVED << axis)) != 0;
        lanes fresh = is_solved ? fma(load_lanes(unforced + face) - pull[axis], (lanes)kept,
                                      evens_of(low, high))
                                : carry;
        lanes held = 0.5f * (own + other), through = load_lanes(open + face) * carry;
        store_interleaved(fresh, held, steering + 2 * face);
        int_lanes trails =
            (is_solved == 0) & (held > 0.0f) & ((fresh > 0.0f ? other : own) == 0.0f);
        if (any_lane(trails))
            fresh = trails ? follow_drop(flow, open, face, stride, fresh) : fresh;
        store_lanes(fabs(fresh) > 1e-9f ? fresh * to_metres : (lanes)0.0f, velocity + face);
        store_lanes(through, passing + face);
        courant += held > TRACE ? fabs(through) : (lanes)0.0f;
    }
    raise_to(tally + TALLY_COURANT, courant);
}

INLINE lanes filled_share(global const float *density, global const float *room)
{
    return lanes_min(load_lanes(density) / lanes_max(load_lanes(room), (lanes)1e-6f), (lanes)1.0f);
}

// Roe's superbee, which keeps a step two cells wide.
INLINE lanes steep_slope(lanes before, lanes after)
{
    lanes a = fabs(before), b = fabs(after);
    lanes size = lanes_max(lanes_min(2.0f * a, b), lanes_min(a, 2.0f * b));
    return before * after > 0.0f ? (after > 0.0f ? size : -size) : (lanes)0.0f;
}

// Where particles cross the rim's inner face, its liquid lies behind them, and passes only what its
// cell cannot hold (Hirt and Nichols 1981).
INLINE lanes held_back(lanes gift, lanes courant, lanes share, int_lanes in_rim,
                       global const float *density, global const float *room,
                       global const float *crowd)
{
    lanes least = lanes_max(courant * filled_share(density, room), courant - (1.0f - share));
    return (in_rim & (load_lanes(crowd) > CROWDED)) ? lanes_min(gift, least) : gift;
}

// `part` of the substep passes in a round. `fed` is null without seams.
kernel void hybrid_give_downstream(int items, global const int4 *strips, flip_tank t, float part,
                                   global const float *density, global const float *room,
                                   global const float *crowd, global const float *open,
                                   global const float *passing, global const float *fed,
                                   global float *given)
{
    if ((int)get_global_id(0) >= items)
        return;
    grid_layout g = t.grid;
    place at = item_place(strips, get_global_id(0));
    int cell = at.cell;
    lanes own = load_lanes(density + cell), share = filled_share(density + cell, room + cell);
    lanes gifts[GIVEN_SPANS] = {0.0f}, sum = 0.0f;
    if (any_lane(own > 0.0f)) {
#pragma unroll
        for (int axis = 0; axis < 3; axis++) {
            int face = axis * g.span + cell, stride = axis_stride(g, axis);
            lanes before = share - filled_share(density + cell - stride, room + cell - stride),
                  after = filled_share(density + cell + stride, room + cell + stride) - share;
            int_lanes is_between =
                (load_lanes(open + face) > 0.0f) & (load_lanes(open + face + stride) > 0.0f);
            lanes rise = is_between ? 0.5f * steep_slope(before, after) : (lanes)0.0f;
            lanes low = positive(-part * load_lanes(passing + face)),
                  high = positive(part * load_lanes(passing + face + stride));
            gifts[2 * axis] = low * positive(fma(positive(1.0f - low), -rise, share));
            gifts[2 * axis + 1] = high * positive(fma(positive(1.0f - high), rise, share));
            lanes index =
                axis == 0 ? (float)at.x + lane_numbers() : (lanes)(float)(axis == 1 ? at.y : at.z);
            if (t.seams >> 2 * axis & 1)
                gifts[2 * axis + 1] =
                    held_back(gifts[2 * axis + 1], high, share, index == 1.0f,
                              density + cell + stride, room + cell + stride, crowd + cell + stride);
            if (t.seams >> 2 * axis & 2)
                gifts[2 * axis] =
                    held_back(gifts[2 * axis], low, share, index == LAST_FACE(t, axis) - 1.0f,
                              density + cell - stride, room + cell - stride, crowd + cell - stride);
            sum += gifts[2 * axis] + gifts[2 * axis + 1];
        }
        if (fed)
            sum += gifts[GIVEN_AT_SEAM] = positive(-part * load_lanes(fed + cell));
    }
    // The margin covers the rounding of the sum.
    lanes scale = lanes_min(0.999999f * own / lanes_max(sum, (lanes)1e-9f), (lanes)1.0f);
#pragma unroll
    for (int k = 0; k < GIVEN_SPANS; k++)
        store_lanes(in_grains(gifts[k] * scale), given + k * g.span + cell);
}

// The side towards which a field rises most.
INLINE int_lanes steepest_side(global const float *field, grid_layout g, int flat_side)
{
    lanes steepest = 0.05f;
    int_lanes side = flat_side;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        lanes rise =
            load_lanes(field + axis_stride(g, axis)) - load_lanes(field - axis_stride(g, axis));
        side = fabs(rise) > steepest
                   ? (rise > 0.0f ? (int_lanes)(2 * axis + 1) : (int_lanes)(2 * axis))
                   : side;
        steepest = lanes_max(fabs(rise), steepest);
    }
    return side;
}

// Sharpening (after Chentanez and Müller 2012): a cell that is under half full gives its liquid to
// a fuller one with room for it. A trace sinks through the particles too, and liquid
// that a solid has run over leaves it. `still_clearance` is null where none moves.
kernel void hybrid_give_inward(int items, global const int4 *strips, flip_tank t,
                               global const float *density, global const float *room,
                               global const float *crowd, global const float *fullness,
                               global const float *open, global const float *clearance,
                               global const float *still_clearance, global float *given)
{
    if ((int)get_global_id(0) >= items)
        return;
    grid_layout g = t.grid;
    int cell = item_place(strips, get_global_id(0)).cell;
    lanes own = load_lanes(density + cell), away = load_lanes(clearance + cell);
    int_lanes is_crumb = own < TRACE * load_lanes(room + cell),
              is_outside = load_lanes(fullness + cell) < HALF_FULL, is_buried = 0;
    if (still_clearance)
        is_buried = (away < -0.5f) & (away < load_lanes(still_clearance + cell));
    int_lanes gives = (own > 0.0f) & (is_crumb | is_outside | is_buried), side = -1;
    if (any_lane(gives)) {
        side = ((is_crumb == 0) & (away > 1.0f)) ? steepest_side(fullness + cell, g, 2 * t.up)
                                                 : (int_lanes)(2 * t.up);
        side = is_buried ? steepest_side(clearance + cell, g, 2 * t.up + 1) : side;
        side = gives ? side : (int_lanes)-1;
    }
    for (int k = 0; k < 6; k++) {
        int stride = axis_stride(g, k >> 1), beyond = cell + (k & 1 ? stride : -stride);
        lanes gift = 0.0f;
        if (any_lane(side == k)) {
            lanes space = load_lanes(room + beyond),
                  is_open = load_lanes(open + (k >> 1) * g.span + cell + (k & 1) * stride);
            lanes left = (is_crumb | (load_lanes(crowd + beyond) < CROWDED))
                             ? space - load_lanes(density + beyond)
                             : (lanes)0.0f;
            gift = is_open > 0.0f ? in_grains(lanes_min(own, positive(left))) : (lanes)0.0f;
            gift = side == k ? ((is_buried & (space > 0.0f)) ? own : gift) : (lanes)0.0f;
        }
        store_lanes(gift, given + k * g.span + cell);
    }
    store_lanes((lanes)0.0f, given + GIVEN_AT_SEAM * g.span + cell);
}

// What goes past an open side is gone. `taken` sums what comes in through the seams.
kernel void hybrid_settle_gifts(int items, global const int4 *strips, grid_layout g, float part,
                                global const float *given, global const float *fed,
                                global float *taken, global float *density)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    lanes gain = 0.0f;
    if (fed) {
        gain = in_grains(positive(part * load_lanes(fed + at.cell))) -
               load_lanes(given + GIVEN_AT_SEAM * g.span + at.cell);
        store_lanes(load_lanes(taken + at.cell) + gain, taken + at.cell);
    }
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        global const float *low = given + 2 * axis * g.span + at.cell, *high = low + g.span;
        int stride = axis_stride(g, axis);
        gain += (load_lanes(high - stride) - load_lanes(low)) +
                (load_lanes(low + stride) - load_lanes(high));
    }
    store_lanes(in_domain(g, at) ? load_lanes(density + at.cell) + gain : (lanes)0.0f,
                density + at.cell);
}

// Upwind. A face that no liquid reaches has nothing to pass on.
kernel void hybrid_carry_velocity(int items, global const int4 *strips, grid_layout g, float part,
                                  global const float *passing, global const int *face_flags,
                                  global const float *from, global float *to)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int face = axis * g.span + cell, back = axis_stride(g, axis);
        lanes own = load_lanes(from + face), change = 0.0f, sum = 0.0f;
#pragma unroll
        for (int side = 0; side < 6; side++) {
            int stride = axis_stride(g, side >> 1), beyond = side & 1 ? stride : -stride;
            global const float *through =
                passing + (side >> 1) * g.span + cell + (side & 1) * stride;
            lanes in = positive((side & 1 ? -0.5f : 0.5f) * part *
                                (load_lanes(through) + load_lanes(through - back)));
            int_lanes counts =
                (load_lanes(face_flags + cell + beyond) & (FACE_REACHED << axis)) != 0;
            change = counts ? fma(in, load_lanes(from + face + beyond) - own, change) : change;
            sum += counts ? in : (lanes)0.0f;
        }
        lanes moved = own + change / lanes_max(sum, (lanes)1.0f);
        store_lanes(fabs(moved) > 1e-12f ? moved : (lanes)0.0f, to + face);
    }
}

kernel void hybrid_drain(int items, global const int4 *strips, flip_tank t,
                         global const shape *drains, int count, global float *density)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 cell = cell_listed(strips, get_global_id(0));
    global float *own = density + index_of(t.grid, cell);
    if (*own > 0.0f &&
        shapes_surface(drains, count, grid_to_metres(t, convert_float3(cell) + 0.5f)).w <= 0.0f)
        *own = 0.0f;
}

// From cells a second to m/s.
kernel void hybrid_adopt_velocity(int items, global const int4 *strips, flip_tank t,
                                  global const float *mean, global float *velocity)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    for (int face = cell; face < 3 * t.grid.span; face += t.grid.span)
        store_lanes(load_lanes(mean + face) * t.cell, velocity + face);
}
