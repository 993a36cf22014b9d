// The scene's `render` section.
#pragma once

#include "scene/keys.h"

enum { ANTIALIAS_NONE, ANTIALIAS_FAST, ANTIALIAS_FULL };

enum { VIEW_WATER, VIEW_SPEED, VIEW_KIND, VIEW_STATE, VIEW_POTENTIAL, VIEW_MATERIAL };
enum { LIQUID_FROM_MESH, LIQUID_FROM_PARTICLES };

#define POTENTIAL_NAMES CHOICES("trapped_air", "wave_crest", "kinetic_energy", "impact")

typedef struct keyframe {
    double frame;
    bool has_position, has_target, has_fov;
    vec3 position, target;
    double fov;
} keyframe;

typedef struct camera_settings {
    bool has_position, has_target;
    vec3 position, target;
    double fov; // degrees, from the picture's bottom to its top
    key_list keyframes;
} camera_settings;

typedef struct sun_settings {
    double azimuth, elevation; // degrees
} sun_settings;

typedef struct foam_settings {
    vec3 color;
    double opacity, shadow;
} foam_settings;

typedef struct render_settings {
    int size[2];
    camera_settings camera;
    sun_settings sun;
    int liquid;
    vec3 color, solid_color, floor_color, background; // sRGB
    foam_settings foam;
    bool has_clarity;
    double clarity;
    double ripples;
    bool tank, transparent;
    int antialias;
    int view, potential;
    bool has_top_speed;
    double top_speed;
} render_settings;

extern const key render_keys[];
