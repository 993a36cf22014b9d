// How a solid is drawn. No layer but the pictures depends on it.
#pragma once

#include "scene/keys.h"

typedef struct look_settings {
    bool has_color;
    vec3 color;
} look_settings;

extern const key look_keys[];
