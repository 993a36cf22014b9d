// The scene's `render` section.
#pragma once

#include "scene/keys.h"

enum { ANTIALIAS_NONE, ANTIALIAS_FAST, ANTIALIAS_FULL };

typedef struct camera_settings {
    bool has_position, has_target;
    vec3 position, target;
    double fov; // degrees, from the picture's bottom to its top
} camera_settings;

typedef struct render_settings {
    int size[2];
    camera_settings camera;
    vec3 color; // sRGB
    bool has_clarity;
    double clarity;
    bool tank;
    int antialias;
} render_settings;

extern const key render_keys[];
