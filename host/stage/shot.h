// What every stage knows about the shot: the scene's top-level keys, with defaults worked out.
#pragma once

#include "solids/settings.h"

typedef struct domain_settings {
    vec3 min, max;
    int open; // bit 2 * axis is the low side, bit 2 * axis + 1 the high side
    grip_settings grip;
} domain_settings;

typedef struct material_settings {
    const char *name;
    bool has_density, has_viscosity;
    double density, viscosity;
} material_settings;

typedef struct shot {
    double fps;
    int first_frame, last_frame; // a frame's result must not depend on last_frame
    int up;                      // 1 for y, 2 for z
    vec3 gravity;                // m/s^2; may be zero
    int seed;
    bool has_domain; // a cache may have none
    domain_settings domain;
    key_list solids;    // of solid_settings
    key_list joints;    // of joint_settings
    key_list drains;    // of shape_settings: those of a simulated liquid
    key_list materials; // of material_settings, likewise

    // Set by the liquid stage's `prepare`.
    bool has_ocean;       // the domain is then its basin
    double sea_level;     // m, along `up`
    size_t sea_columns;   // of the height field, for memory estimates
    bool has_sea_box;     // where the ocean has particles and a grid
    bounds sea_box;       // in the first frame, to within a cell
    int sea_box_follows;  // the number of a solid, or -1
    bool has_grid_liquid; // the liquid's deep rows are a solver's cells, and may reach the surface
    double spacing;       // m between liquid particles
    double thinnest;      // m: a solver's least thickness for a shell, or 0
    bounds extent;        // where the liquid is to be expected: the domain, or an estimate
    size_t liquid_count;  // the most liquid particles to expect, for memory estimates
} shot;
