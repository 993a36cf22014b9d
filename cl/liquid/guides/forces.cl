// Vortex, attractor and turbulence fields, which act on the particles' velocities.
#include "base/vectors.h"
#include "liquid/guides/fields.h"

// Near a sine, with an RMS of 0.73.
INLINE lanes wave_of(lanes turns)
{
    turns = lanes_clamp(turns, -1e6f, 1e6f);
    lanes part = fma(turns - to_lanes(rounded_down(turns)), (lanes)2.0f, (lanes)-1.0f);
    return 4.0f * part * (fabs(part) - 1.0f);
}

INLINE lanes3 stirring(global const eddy *eddies, lanes3 offset)
{
    lanes3 sum = v3_all(0.0f);
    for (global const eddy *e = eddies; e < eddies + EDDY_COUNT; e++)
        sum = v3_step(sum, v3_all(TRIPLE(e->push)),
                      wave_of(lanes_dot(offset, v3_all(TRIPLE(e->waves))) + e->phase));
    return sum;
}

kernel void guide_add_force(int items, int count, force_field f, global const eddy *eddies,
                            global const float *position, global float *velocity)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    int_lanes is_row = lane_numbers() < (float)(count - first);
    lanes3 offset = v3_settled(v3_pick(
        is_row, v3_sub(load_lanes3(position, first), v3_all(TRIPLE(f.center))), v3_all(0.0f)));
    lanes3 d = v3_settled(v3_scale(offset, (lanes)f.per_radius)), a = v3_all(TRIPLE(f.axis));
    if (f.type == FIELD_VORTEX)
        d = v3_settled(
            (lanes3){a.y * d.z - a.z * d.y, a.z * d.x - a.x * d.z, a.x * d.y - a.y * d.x});
    lanes square = lanes_dot(d, d), rest = positive(1.0f - square);
    // Each profile has a peak of 1. An attractor has a soft core, or the liquid there would boil.
    lanes3 push = f.type == FIELD_VORTEX ? v3_scale(d, 3.494f * rest * rest)
                  : f.type == FIELD_ATTRACTOR
                      ? v3_scale(d, -1.073f * rest * rest / sqrt(square + 6.25e-4f))
                      : v3_scale(stirring(eddies, offset), lanes_min(2.0f * rest, (lanes)1.0f));
    store_lanes3(
        velocity, first,
        v3_settled(v3_step(load_lanes3(velocity, first), v3_settled(push), (lanes)f.kick)));
}
