// Without a domain, a wall shows only in the liquid that lies flat against it.
#include "base/maths.h"
#include "field/lattice.h"

// Adds to touching[2 axis] the particles under `low`, and to the next those over `high`.
kernel void field_count_touching(int items, int rows, global const float *position, float4 low,
                                 float4 high, global int *touching)
{
    int first = get_global_id(0) * RUN_LIMIT;
    if ((int)get_global_id(0) >= items)
        return;
    int3 under = 0, over = 0;
    for (int i = first; i < first + RUN_LIMIT && i < rows; i++) {
        under -= load3(position, i) < low.xyz;
        over -= load3(position, i) > high.xyz;
    }
    int sides[6] = {under.x, over.x, under.y, over.y, under.z, over.z};
    for (int side = 0; side < 6; side++)
        if (sides[side] > 0)
            atomic_add(touching + side, sides[side]);
}
