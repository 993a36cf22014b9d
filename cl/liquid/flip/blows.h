// Impulses that particles or faces give to a solid, summed in any order.
#ifndef LIQUID_FLIP_BLOWS_H
#define LIQUID_FLIP_BLOWS_H

#include "base/wide_sum.h"
#include "liquid/flip/mover.h"

// `arm` is from the solid's origin, and `mass` in particles.
INLINE void count_blow(global uint *sums, float3 impulse, float3 arm, float mass)
{
    float3 twist = cross_of(arm, impulse);
    float parts[BLOW_SUMS] = {impulse.x, impulse.y, impulse.z, twist.x, twist.y, twist.z, mass};
    for (int k = 0; k < BLOW_SUMS; k++)
        add_whole(sums + 2 * k, convert_long(clamp_to(parts[k], -1e9f, 1e9f) * BLOW_STEPS));
}

#endif
