// What host and kernels both see of the surface's grid. Lengths are in its cells, from its origin,
// unless a comment says otherwise.
#ifndef SURFACE_RULES_H
#define SURFACE_RULES_H

enum { SURFACE_SIDE = 8, SURFACE_ROWS = 64 }; // a block's nodes along an axis, and its rows along x

#define MOST_STRETCH 1.6f // of a kernel, along any axis

// Why smoothing leaves a vertex alone: it lies in a wall or a solid, or on the rim of the sea's
// window, or outside that rim, and is to be dropped.
enum { PIN_NONE, PIN_CONTACT, PIN_RIM, PIN_SPARE };

typedef struct surface_rules {
    float origin[3], cell, per_cell; // m
    float low[3], high[3];           // m: the walls, or else the grid's ends
    int solid_count;
    float thinnest,
        probe; // m: of a shell; and how far to look through solids, or 0 if none is thin
    float support;
    float wall_gap;                 // m: the coarse field is sampled no nearer to a wall
    float usual_volume, per_volume; // of a particle in m^3, and what turns that into cubic supports
    int is_anisotropic;
    int reach; // blocks across which a kernel can be felt
} surface_rules;

// A particle's kernel is height (1 - q^2)^5, where q^2 is the form x.A.x of the offset x.
typedef struct blob {
    float centre[3], height;
    float xx, yy, zz, xy, xz, yz; // A
    float extent[3];              // half its bounding box
    float cut[3];                 // it ends where the product of this and the offset passes 1
} blob;

// How the surface crosses a cell, for one choice of the corners that lie in the liquid. Edge
// 4 a + u + 2 v runs along axis a, at u along the next axis and v along the third.
typedef struct cube_case {
    unsigned char next[12]; // the edge that follows each crossed one around its polygon
    unsigned char count, triangles[15], unused[4];
} cube_case;

#endif
