// A shape as host and kernels both see it. Lengths are in metres.
#ifndef SOLIDS_SHAPE_H
#define SOLIDS_SHAPE_H

enum { SHAPE_BOX, SHAPE_SPHERE, SHAPE_SLOPE };

typedef struct shape {
    int kind;
    float center[3];
    float reach[3];  // half the size along each axis; a sphere's radius three times
    float normal[3]; // of a slope's inclined face, which passes through the centre
} shape;

#endif
