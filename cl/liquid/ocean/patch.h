// The columns under a shape, as host and kernels both see them.
#ifndef LIQUID_OCEAN_PATCH_H
#define LIQUID_OCEAN_PATCH_H

enum { HULL_SIDE = 16, HULL_POINTS = HULL_SIDE * HULL_SIDE * HULL_SIDE };

typedef struct sea_patch {
    int first[2], size[2];
    float bottom, top; // m: of the shape
    int samples;       // along each side of a column; more than one for a small shape
} sea_patch;

// A lattice over a moving solid's own bounds. Each point has two numbers: the share of its room
// that is solid, and the share that is hollow with solid below and all round, as a boat's inside
// is.
typedef struct sea_hull {
    float corner[3], gap[3]; // m; the gaps are 0 for a solid that has no lattice
    int first;               // point, among those of all
} sea_hull;

// Sums over a line of that lattice, for a liquid of density 1.
typedef struct hull_load {
    float force[3], torque[3]; // the second about the body's origin
    float mass, inertia[6];    // added; about its centre of mass: xx, yy, zz, yz, zx, xy
} hull_load;

#endif
