// Guides and forces for one substep, as host and kernels both see them. Lengths are in metres.
#ifndef LIQUID_GUIDES_FIELDS_H
#define LIQUID_GUIDES_FIELDS_H

enum { FIELD_VORTEX, FIELD_ATTRACTOR, FIELD_TURBULENCE };
enum { EDDY_COUNT = 18 };

// A plane wave of force across its own direction, which therefore compresses nothing.
typedef struct eddy {
    float waves[3]; // turns a metre
    float phase;    // turns
    float push[3];  // of the field's kick
} eddy;

typedef struct force_field {
    int type;
    float center[3], axis[3];
    float per_radius; // 0 for no limit
    float kick;       // m/s
} force_field;

typedef struct guide_pull {
    float kick;       // m/s
    float share;      // of the way to the guide's velocity
    float per_radius; // 0 for no limit
    float spacing, speed;
} guide_pull;

// A piece of a curve.
typedef struct segment {
    float start[3], along[3], length; // `along` is a unit vector
} segment;

#endif
