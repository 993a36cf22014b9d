// From whitewater's thickness to how much of a pixel it fills (Akinci 2014, 6.2.3).
#ifndef RENDER_INTENSITY_H
#define RENDER_INTENSITY_H

#include "render/blocks.h"
#include "render/foam.h"
#include "render/vectors.h"

INLINE lanes thickness_of(int_lanes tally)
{
    return to_lanes(bounded(tally, 0, TALLY_LIMIT)) * (1.0f / THICKNESS_ONE);
}

// The sigmoid with the paper's exponent of 1.25. `modulus` is its rho_mod.
INLINE lanes intensity_of(lanes thickness, float modulus)
{
    lanes power = thickness * sqrt(sqrt(thickness));
    return power / (power + modulus);
}

#endif
