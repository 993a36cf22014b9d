// A solid as rays see it, as host and kernels both know it. Lengths are in voxels.
#ifndef RENDER_PROP_H
#define RENDER_PROP_H

#include "solids/shape.h"

typedef struct prop {
    shape body; // in the view's space, with no grid
    float color[3];
    // A mesh's tree is in its own frame, and follows the props in their buffer: these count words
    // from that buffer's start.
    int branches, facets, shading;
} prop;

// For each facet: the normals at its corners, with ten bits an axis, and how far the smooth surface
// that they stand for may lie above it, or if negative below.
typedef struct facet_shading {
    int normals[3];
    float bulge;
} facet_shading;

#endif
