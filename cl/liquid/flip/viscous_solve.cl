// (mass + stiffness) u = mass u0, by conjugate gradients with the diagonal as the preconditioner.
// The steps are those of grid/poisson.cl, and the residual is kept divided by the diagonal.
#include "grid/passes.h"
#include "liquid/flip/stress.h"

// `diagonal` comes in as the faces' roles, and keeps them where they are no unknowns. `guess` comes
// in from flip_aim_strain.
kernel void flip_start_viscous(int items, global const int4 *strips, grid_layout g,
                               global const float *weight, global const float *stiffness,
                               global const float *flow, global float *diagonal,
                               global float *guess, global poisson_state *state)
{
    if ((int)get_global_id(0) >= items)
        return;
    if (get_global_id(0) == 0)
        state->stopped = state->finishing = 0;
    int cell = item_place(strips, get_global_id(0)).cell;
    if (!any_lane(any_unknown(diagonal + cell, g)))
        return;
    global const float *k = stiffness + cell;
    lanes3 impulse = viscous_impulse(k, flow + cell, g);
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int a = (axis + 1) % 3, b = (axis + 2) % 3, face = axis * g.span + cell;
        global const float *center = k + CENTERS * g.span;
        lanes edges =
            (load_lanes(k + a * g.span) + load_lanes(k + a * g.span + axis_stride(g, b))) +
            (load_lanes(k + b * g.span) + load_lanes(k + b * g.span + axis_stride(g, a)));
        lanes own = fma(load_lanes(center) + load_lanes(center - axis_stride(g, axis)),
                        (lanes)(2.0f + BULK), fma(load_lanes(weight + face), (lanes)0.125f, edges));
        lanes role = load_lanes(diagonal + face);
        store_lanes(role > 0.0f ? own : role, diagonal + face);
        store_lanes(role > 0.0f ? settled((part_of3(impulse, axis) - load_lanes(guess + face)) /
                                          lanes_max(own, (lanes)1e-6f))
                                : (lanes)0.0f,
                    guess + face);
    }
}

// As poisson_apply.
kernel HEAVY void flip_apply_viscous(int items, global const int4 *strips, int strip_count,
                                     grid_layout g, global const float *weight,
                                     global const float *stiffness, global const float *diagonal,
                                     global const float *guess, global float *image,
                                     global float *sums, global const poisson_state *state)
{
    int item = get_global_id(0);
    if (item >= items || HAS_CONVERGED(*state))
        return;
    int first = item / ITEMS_PER_STRIP * STRIPS_PER_SUM;
    lanes energy = 0.0f, curvature = 0.0f;
    for (int strip = first; strip < min(first + STRIPS_PER_SUM, strip_count); strip++) {
        int cell = item_place(strips, strip * ITEMS_PER_STRIP + item % ITEMS_PER_STRIP).cell;
        if (!any_lane(any_unknown(diagonal + cell, g)))
            continue;
        lanes3 impulse = viscous_impulse(stiffness + cell, guess + cell, g);
#pragma unroll
        for (int axis = 0; axis < 3; axis++) {
            int face = axis * g.span + cell;
            lanes own = positive(load_lanes(diagonal + face)), value = load_lanes(guess + face);
            lanes applied =
                fma(0.125f * load_lanes(weight + face), value, -part_of3(impulse, axis));
            applied = own > 0.0f ? settled(applied) : (lanes)0.0f;
            store_lanes(applied, image + face);
            energy = fma(own * value, value, energy);
            curvature = fma(applied, value, curvature);
        }
    }
    store_lanes(energy, sums + item * LANES);
    store_lanes(curvature, sums + (items + item) * LANES);
}

kernel void flip_step_viscous(int items, global const int4 *strips, grid_layout g,
                              global const float *diagonal, global float *guess,
                              global const float *image, global float *direction,
                              global float *direction_image, global float *flow,
                              global const poisson_state *state, int restarts)
{
    if ((int)get_global_id(0) >= items || state->stopped)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    if (!any_lane(any_unknown(diagonal + cell, g)))
        return;
    lanes alpha = state->alpha, beta = state->beta;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int face = axis * g.span + cell;
        lanes own = load_lanes(diagonal + face), value = load_lanes(guess + face);
        lanes along = value, applied = load_lanes(image + face);
        if (!restarts) {
            along = fma(beta, load_lanes(direction + face), along);
            applied = fma(beta, load_lanes(direction_image + face), applied);
        }
        along = own > 0.0f ? settled(along) : (lanes)0.0f;
        applied = own > 0.0f ? settled(applied) : (lanes)0.0f;
        store_lanes(along, direction + face);
        store_lanes(applied, direction_image + face);
        store_lanes(fma(alpha, along, load_lanes(flow + face)), flow + face);
        store_lanes(settled(fma(-alpha, applied / lanes_max(own, (lanes)1e-6f), value)),
                    guess + face);
    }
}
