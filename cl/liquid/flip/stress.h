// The viscous stresses of a MAC grid (Batty and Bridson 2008). A stiffness is viscosity x substep
// over density x cell^2, times the volume of liquid around its sample.
#ifndef LIQUID_FLIP_STRESS_H
#define LIQUID_FLIP_STRESS_H

#include "base/vectors.h"
#include "liquid/flip/coordinates.h"

// A bulk viscosity, over the shear one. Without it the solve would let the liquid swell and shrink,
// and the projection would then turn that into flow with no viscosity.
#define BULK 12.0f

// `stiffness` has four spans: the edges along x, y and z at each cell's low corner, and the
// centres.
#define CENTERS 3

// A face's role. One of liquid holds the share of its room that is filled, and one with no part 0.
#define HELD (-1.0f)

// In cells: a face this near a wall or solid moves with it.
#define STUCK 0.05f

// 2 du/dx + BULK div u, and likewise for y and z, in the cell that both point at.
INLINE lanes3 normal_stress(global const float *stiffness, global const float *u, grid_layout g)
{
    global const float *v = u + g.span, *w = v + g.span;
    lanes3 stretch = {load_lanes(u + 1) - load_lanes(u), load_lanes(v + g.row) - load_lanes(v),
                      load_lanes(w + g.plane) - load_lanes(w)};
    lanes swell = BULK * (stretch.x + stretch.y + stretch.z);
    return v3_scale(v3_step((lanes3){swell, swell, swell}, stretch, (lanes)2.0f),
                    load_lanes(stiffness + CENTERS * g.span));
}

// At the edge along `axis`.
INLINE lanes shear_stress(global const float *stiffness, global const float *u, grid_layout g,
                          int axis)
{
    int a = (axis + 1) % 3, b = (axis + 2) % 3;
    global const float *along_a = u + a * g.span, *along_b = u + b * g.span;
    return load_lanes(stiffness + axis * g.span) *
           ((load_lanes(along_a) - load_lanes(along_a - axis_stride(g, b))) +
            (load_lanes(along_b) - load_lanes(along_b - axis_stride(g, a))));
}

// What the stresses that these two functions give do to a cell's three faces.
#define DIVERGENCE(normal, shear, k, u, g)                                   \
    (lanes3)                                                                 \
    {                                                                        \
        (normal(k, u, g).x - normal(k - 1, u - 1, g).x) +                    \
            (shear(k + g.row, u + g.row, g, 2) - shear(k, u, g, 2)) +        \
            (shear(k + g.plane, u + g.plane, g, 1) - shear(k, u, g, 1)),     \
            (normal(k, u, g).y - normal(k - g.row, u - g.row, g).y) +        \
                (shear(k + 1, u + 1, g, 2) - shear(k, u, g, 2)) +            \
                (shear(k + g.plane, u + g.plane, g, 0) - shear(k, u, g, 0)), \
            (normal(k, u, g).z - normal(k - g.plane, u - g.plane, g).z) +    \
                (shear(k + 1, u + 1, g, 1) - shear(k, u, g, 1)) +            \
                (shear(k + g.row, u + g.row, g, 0) - shear(k, u, g, 0))      \
    }

INLINE lanes3 viscous_impulse(global const float *stiffness, global const float *u, grid_layout g)
{
    return DIVERGENCE(normal_stress, shear_stress, stiffness, u, g);
}

// Of a cell's three faces, by their roles or their diagonal.
INLINE int_lanes any_unknown(global const float *role, grid_layout g)
{
    return (load_lanes(role) > 0.0f) | (load_lanes(role + g.span) > 0.0f) |
           (load_lanes(role + 2 * g.span) > 0.0f);
}

INLINE lanes part_of3(lanes3 a, int axis)
{
    return axis == 0 ? a.x : axis == 1 ? a.y : a.z;
}

#endif
