// The hierarchy of boxes around a mesh's triangles, as host and kernels both know it.
#ifndef RENDER_TREE_H
#define RENDER_TREE_H

enum {
    ROOT_BRANCH = 0,
    EYE_BRANCH = 1,  // no box: its link tells whether the eye is in the liquid
    FIRST_PAIR = 2,  // inner node i has its children at FIRST_PAIR + 2 i
    LEAF_BITS = 4,   // a leaf has up to 16 triangles
    PYRAMID_BITS = 3 // a box of the pyramid holds 8 of the level below
};

// A leaf's link is ~(first << LEAF_BITS | count - 1). Any other's is its first child, which is the
// lower one along `axis`.
typedef struct branch {
    float min[3];
    int link;
    float max[3];
    int axis;
} branch;

// A triangle. The products of `u` and `v` with an offset from `corner` are the weights of the other
// two corners. All three vectors are zero if it has no area.
typedef struct facet {
    float corner[3], normal[3], u[3], v[3];
} facet;

#endif
