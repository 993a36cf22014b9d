// Samples two numbers on each face, the kick and the carry, at LANES particles.
#ifndef LIQUID_FLIP_FLOW_H
#define LIQUID_FLIP_FLOW_H

#include "liquid/flip/coordinates.h"

// Where the particles lie among the faces, or among the centres, along one axis.
typedef struct interval {
    int_lanes offset; // of the sample before, in cells of the array
    lanes share;      // of the way to the next
} interval;

typedef struct stencil {
    interval face[3], center[3];
} stencil;

INLINE interval interval_at(lanes at, int stride)
{
    int_lanes whole = to_int_lanes(at);
    return (interval){whole * stride, at - to_lanes(whole)};
}

INLINE stencil stencil_at(flip_tank t, const lanes *at)
{
    stencil s;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int stride = axis_stride(t.grid, axis);
        s.face[axis] = interval_at(at[axis], stride);
        s.center[axis] =
            interval_at(lanes_clamp(at[axis] - 0.5f, 1.0f, LAST_FACE(t, axis) - 1.0f), stride);
    }
    return s;
}

typedef struct flow_sample {
    lanes kick, carry;
} flow_sample;

// Kick and carry at the low x and at the high x, from four numbers a particle.
typedef struct flow_pair {
    flow_sample low, high;
} flow_pair;

INLINE flow_pair unpack(const float *quads)
{
    lanes a = load_lanes(quads), b = load_lanes(quads + LANES);
    lanes c = load_lanes(quads + 2 * LANES), d = load_lanes(quads + 3 * LANES);
    lanes kicks_ab = evens_of(a, b), kicks_cd = evens_of(c, d);
    lanes carries_ab = odds_of(a, b), carries_cd = odds_of(c, d);
    return (flow_pair){{evens_of(kicks_ab, kicks_cd), evens_of(carries_ab, carries_cd)},
                       {odds_of(kicks_ab, kicks_cd), odds_of(carries_ab, carries_cd)}};
}

INLINE flow_sample between(flow_pair pair, lanes share)
{
    return (flow_sample){fma(share, pair.high.kick - pair.low.kick, pair.low.kick),
                         fma(share, pair.high.carry - pair.low.carry, pair.low.carry)};
}

INLINE float4 lerp4(float4 a, float4 b, float share)
{
    return fma((float4)share, b - a, a);
}

// One component, trilinear. With `gradient`, also the kick's gradient, for APIC.
INLINE flow_sample sample_flow(global const float *flow, grid_layout g, stencil s, int axis,
                               lanes3 *gradient)
{
    interval x = axis == 0 ? s.face[0] : s.center[0], y = axis == 1 ? s.face[1] : s.center[1];
    interval z = axis == 2 ? s.face[2] : s.center[2];
    int cells[LANES];
    float y_share[LANES], z_share[LANES], value[4 * LANES], by_y[4 * LANES], by_z[4 * LANES];
    store_lanes(x.offset + y.offset + z.offset, cells);
    store_lanes(y.share, y_share);
    store_lanes(z.share, z_share);
    global const float *near = flow + 2 * (axis * g.span + g.first), *far = near + 2 * g.plane;
#pragma unroll 4
    for (int l = 0; l < LANES; l++) {
        size_t at = 2 * (size_t)(uint)cells[l];
        float4 a = vload4(0, near + at), b = vload4(0, near + 2 * g.row + at);
        float4 c = vload4(0, far + at), d = vload4(0, far + 2 * g.row + at);
        float4 low = lerp4(a, b, y_share[l]), high = lerp4(c, d, y_share[l]);
        vstore4(lerp4(low, high, z_share[l]), l, value);
        if (gradient) {
            vstore4(lerp4(b - a, d - c, z_share[l]), l, by_y);
            vstore4(high - low, l, by_z);
        }
    }
    flow_pair pair = unpack(value);
    if (gradient) {
        flow_sample along_y = between(unpack(by_y), x.share),
                    along_z = between(unpack(by_z), x.share);
        lanes carry_along_x = pair.high.carry - pair.low.carry;
        *gradient = (lanes3){fabs(carry_along_x) < PLAUSIBLE_SPEED ? pair.high.kick - pair.low.kick
                                                                   : (lanes)0.0f,
                             fabs(along_y.carry) < PLAUSIBLE_SPEED ? along_y.kick : (lanes)0.0f,
                             fabs(along_z.carry) < PLAUSIBLE_SPEED ? along_z.kick : (lanes)0.0f};
    }
    return between(pair, x.share);
}

// Keeps sums of these clear of denormals, which devices treat differently.
INLINE lanes without_dust(lanes value)
{
    return fabs(value) < 1e-9f ? (lanes)0.0f : value;
}

// Lanes that are not `real` get any place in the grid.
INLINE stencil stencil_of(flip_tank t, lanes3 p, int_lanes real)
{
    lanes at[3] = {grid_coordinates(t, 0, real ? p.x : (lanes)0.0f),
                   grid_coordinates(t, 1, real ? p.y : (lanes)0.0f),
                   grid_coordinates(t, 2, real ? p.z : (lanes)0.0f)};
    return stencil_at(t, at);
}

#endif
