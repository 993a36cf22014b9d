// How a wall or a solid holds on to an SPH liquid.
#pragma once

#include "scene/keys.h"

typedef struct grip_settings {
    double friction, adhesion;
} grip_settings;

extern const key grip_keys[];
#define USUAL_GRIP ((grip_settings){.friction = 0.1, .adhesion = 1}) // their defaults
