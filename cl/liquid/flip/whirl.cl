// Particles move in straight lines, so a turn w in a substep stretches the liquid by w^2 / 2 across
// its axis, and spinning tar would flatten. The viscous step aims for the opposite strain.
#include "liquid/flip/stress.h"

// Half the curl at each centre, in radians a substep, less what is only shear. The pressure is told
// of the shrinking too.
kernel void flip_measure_turns(int items, global const int4 *strips, grid_layout g,
                               global const float *stiffness, global const float *flow,
                               global float *turns, global float *inflow)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    int_lanes is_liquid = load_lanes(stiffness + CENTERS * g.span + cell) > 0.0f;
    if (!any_lane(is_liquid))
        return;
    lanes turn[3], turning = 0.0f, shearing = 0.0f;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int a = (axis + 1) % 3, b = (axis + 2) % 3;
        lanes total = 0.0f, curl = 0.0f, shear = 0.0f;
#pragma unroll
        for (int k = 0; k < 4; k++) {
            int edge = cell + (k & 1) * axis_stride(g, a) + (k >> 1) * axis_stride(g, b);
            global const float *along_a = flow + a * g.span + edge,
                               *along_b = flow + b * g.span + edge;
            lanes weight = load_lanes(stiffness + axis * g.span + edge);
            lanes first = load_lanes(along_b) - load_lanes(along_b - axis_stride(g, a)),
                  second = load_lanes(along_a) - load_lanes(along_a - axis_stride(g, b));
            total += weight;
            curl = fma(weight, settled(first - second), curl);
            shear = fma(weight, settled(first + second), shear);
        }
        lanes scale = 0.5f / lanes_max(total, (lanes)1e-6f);
        lanes stretch = settled(load_lanes(flow + axis * g.span + cell + axis_stride(g, axis)) -
                                load_lanes(flow + axis * g.span + cell));
        turn[axis] = settled(curl * scale);
        shear = settled(shear * scale);
        turning = fma(turn[axis], turn[axis], turning);
        shearing += fma(shear, shear, 0.5f * stretch * stretch);
    }
    lanes square = lanes_clamp(turning - shearing, 0.0f, 0.5f),
          share = sqrt(square / (turning + 1e-12f));
#pragma unroll
    for (int axis = 0; axis < 3; axis++)
        store_lanes(is_liquid ? settled(turn[axis] * share) : (lanes)0.0f,
                    turns + axis * g.span + cell);
    store_lanes(load_lanes(inflow + cell) - (is_liquid ? square : (lanes)0.0f), inflow + cell);
}

INLINE lanes3 normal_aim(global const float *stiffness, global const float *turns, grid_layout g)
{
    lanes3 w = {load_lanes(turns), load_lanes(turns + g.span), load_lanes(turns + 2 * g.span)};
    lanes all = lanes_dot(w, w) * (1.0f + BULK);
    return v3_scale(v3_settled((lanes3){w.x * w.x - all, w.y * w.y - all, w.z * w.z - all}),
                    load_lanes(stiffness + CENTERS * g.span));
}

INLINE lanes shear_aim(global const float *stiffness, global const float *turns, grid_layout g,
                       int axis)
{
    int a = (axis + 1) % 3, b = (axis + 2) % 3;
    lanes total = 0.0f, sum = 0.0f;
#pragma unroll
    for (int k = 0; k < 4; k++) {
        int center = -(k & 1) * axis_stride(g, a) - (k >> 1) * axis_stride(g, b);
        lanes weight = load_lanes(stiffness + CENTERS * g.span + center);
        total += weight;
        sum = fma(weight,
                  settled(load_lanes(turns + a * g.span + center) *
                          load_lanes(turns + b * g.span + center)),
                  sum);
    }
    return load_lanes(stiffness + axis * g.span) * settled(sum / lanes_max(total, (lanes)1e-6f));
}

// The impulse of the stress that this strain would have.
kernel void flip_aim_strain(int items, global const int4 *strips, grid_layout g,
                            global const float *stiffness, global const float *turns,
                            global const float *roles, global float *impulses)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    if (!any_lane(any_unknown(roles + cell, g)))
        return;
    lanes3 impulse = DIVERGENCE(normal_aim, shear_aim, (stiffness + cell), (turns + cell), g);
#pragma unroll
    for (int axis = 0; axis < 3; axis++)
        store_lanes(part_of3(impulse, axis), impulses + axis * g.span + cell);
}
