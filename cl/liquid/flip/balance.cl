// Beside a body, the particles do not have quite the mass that the faces' weights say, and the
// extension changes their velocities too. So they gain other momentum than the pressure accounts
// for. The body gets the difference, which keeps the sum.
#include "liquid/flip/mover_rows.h"
#include "liquid/flip/surface.h"

// In cells from the body.
#define BALANCED_LAYER 2.0f

INLINE bool is_balanced(grid_layout g, mover_row r, global const float4 *surface,
                        global const float *clearance, int x)
{
    int3 cell = r.start + (int3)(x, 0, 0);
    float away = surface[r.first + x].w;
    return fabs(away) < BALANCED_LAYER && is_on_grid(g, cell) &&
           away == clearance[grid_index(g, cell)];
}

// Keeps the faces' masses, and the part of their kicks that neither gravity nor pressure gives.
// `unforced` may be null.
kernel HEAVY void flip_open_balance(int items, grid_layout g, global const mover *movers, int count,
                                    global const float4 *surface, global const float *clearance,
                                    global const float *weight, global const float *velocity,
                                    global const float *unforced, float4 gravity, float kept,
                                    global float4 *masses, global float4 *others)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    for (int x = 0; x < r.m.size[0] && r.m.is_free; x++) {
        if (!is_balanced(g, r, surface, clearance, x))
            continue;
        int index = grid_index(g, r.start) + x;
        masses[r.first + x] = (float4)(0.125f * faces_of(weight, g, index), 0.0f);
        float3 forced = faces_of(velocity, g, index),
               pulled = unforced ? faces_of(unforced, g, index) : forced;
        others[r.first + x] =
            (float4)((1.0f - kept) * (pulled - gravity.xyz) + (forced - pulled), 0.0f);
    }
}

// The ghost-fluid share of a face, or 0 where there is no liquid.
INLINE float wet_share(float own, float other)
{
    float wet = max_of(own, other), dry = min_of(own, other);
    return dry >= HALF_FULL ? 1.0f : wet < HALF_FULL ? 0.0f : min_of(wet + dry - HALF_FULL, 1.0f);
}

INLINE float3 wet_shares(grid_layout g, global const float *fullness, int index)
{
    global const float *own = fullness + index;
    return (float3)(wet_share(*own, own[-1]), wet_share(*own, own[-g.row]),
                    wet_share(*own, own[-g.plane]));
}

// Spray owes nothing for falling. Oclgrind gets these choices wrong when they are made on vectors.
INLINE float without_fall(float change, float gravity, float wet)
{
    return wet > 0.0f ? change
                      : change - clamp_to(change, min_of(gravity, 0.0f), max_of(gravity, 0.0f));
}

// The impulse and the twist that the body is owed. Both are zero in liquid at rest.
kernel HEAVY void flip_close_balance(int items, grid_layout g, global const mover *movers,
                                     int count, global const float4 *surface,
                                     global const float *clearance, global const float4 *masses,
                                     global const float4 *others, global const float *open,
                                     global const float *fullness, global const float *pressure,
                                     global const float *flow, float4 gravity,
                                     global float16 *row_sums)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    float3 impulse = 0.0f, twist = 0.0f;
    for (int x = 0; x < r.m.size[0] && r.m.is_free; x++) {
        if (!is_balanced(g, r, surface, clearance, x))
            continue;
        int index = grid_index(g, r.start) + x;
        float3 kick =
            (float3)(flow[2 * index], flow[2 * (g.span + index)], flow[2 * (2 * g.span + index)]);
        float3 change = kick - others[r.first + x].xyz;
        float3 share = faces_of(open, g, index), wet = share * wet_shares(g, fullness, index);
        float3 drop =
            (float3)(pressure[index - 1], pressure[index - g.row], pressure[index - g.plane]) -
            pressure[index];
        change = (float3)(without_fall(change.x, gravity.x, wet.x),
                          without_fall(change.y, gravity.y, wet.y),
                          without_fall(change.z, gravity.z, wet.z));
        float3 owed = fma(share, drop, wet * gravity.xyz) - masses[r.first + x].xyz * change;
        impulse += owed;
        twist += cross_of(center_of(r.start + (int3)(x, 0, 0)) - triple(r.m.pivot), owed);
    }
    row_sums[get_global_id(0)] = without_dust((float16)(impulse, twist, 0.0f, 0.0f, (float8)0.0f));
}
