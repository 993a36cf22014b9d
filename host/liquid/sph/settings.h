// The SPH solvers' keys, which stand in the `liquid` section.
#pragma once

#include "scene/keys.h"

typedef struct sph_settings {
    double courant, xsph, vorticity;
} sph_settings;

extern const key sph_keys[];
