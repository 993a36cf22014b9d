// Words with a bit for each cell of a strip.
#ifndef LIQUID_FLIP_BITS_H
#define LIQUID_FLIP_BITS_H

#include "liquid/flip/coordinates.h"

INLINE int strip_of(grid_layout g, int4 entry)
{
    return (entry.x - g.first) / STRIP;
}

// The cells of a strip that are in the domain, as far as x tells.
INLINE uint bits_between(int x, int first, int last)
{
    return (0xffffu >> clamp(x + STRIP - 1 - last, 0, STRIP)) &
           (0xffffu << clamp(first - x, 0, STRIP));
}

// Those in the domain, or past an open side.
INLINE uint unwalled_bits(flip_tank t, int4 at)
{
    grid_layout g = t.grid;
    bool is_walled = (at.z == 0 && !(t.open & 4)) || (at.z == g.size[1] - 1 && !(t.open & 8)) ||
                     (at.w == 0 && !(t.open & 16)) || (at.w == g.size[2] - 1 && !(t.open & 32));
    return is_walled ? 0u : bits_between(at.y, !(t.open & 1), g.size[0] - 1 - !(t.open & 2));
}

#endif
