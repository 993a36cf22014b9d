// What the host works out from the settings, as host and kernels both see it. Lengths are in metres
// and times in seconds unless a comment says otherwise. "Natural" units are made of the liquid's
// spacing s and gravity g: speeds in sqrt(g s), times in sqrt(s / g).
#ifndef WHITEWATER_RULES_H
#define WHITEWATER_RULES_H

#include "base/ramp.h"

// KIND_GONE marks a row until the end of the frame, and is never stored.
enum { KIND_SPRAY, KIND_FOAM, KIND_BUBBLE, KIND_MIST, KIND_GONE };

typedef struct emission_rules {
    ramp trapped_air, wave_crest, kinetic_energy, impact; // in natural units
    ramp breaking;                               // the slope of a front of the height field
    float trapped_air_births, wave_crest_births; // of a cubic spacing in one frame
    float crest_alignment;
    float free_stretch; // the impact that falling alone explains, at a natural speed of 1
    float per_speed;    // turns m/s into natural speed
    float cell_size;    // spacings
    float up[3];
    float least_facing; // a surface whose normal has less of `up` than this makes nothing
    float free_axes[3]; // 1, but 0 across a two-dimensional liquid
    unsigned int key;   // of the seed and the frame
} emission_rules;

typedef struct birth_rules {
    float step;
    float scatter; // side of the cube around an emitter in which births start
    float disc;    // radius of the sampling cylinder
    float spread;  // sideways speed at its rim, as a share of the liquid's speed
    float shortest_life, longest_life, life_spread;
    float radius, mist_radius, mist_life;
    float free_axes[3];
    unsigned int key;
} birth_rules;

typedef struct motion_rules {
    float step, per_step; // both 0 for particles just born, which are only classified
    float gravity[3], up[3], free_axes[3];
    float spray_below, bubble_above, least_facing;
    float foam_pull; // share of its distance from the surface that foam makes up in a step
    float bubble_rise[3], bubble_keep, per_radius;
    float wind_direction[3], wind_speed, wind_grip;
    float mist_drift[3], mist_keep, mist_coast; // mist_coast is the integral of mist_keep
    ramp mist_speed;
    float mist_births;                 // of one spray particle in one frame
    float spray_ageing, bubble_ageing; // how fast life runs out, foam being 1
    float spray_share, foam_share, bubble_share;
    int floor_is_unseen;
    unsigned int key;
} motion_rules;

#endif
