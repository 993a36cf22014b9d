// The scene's `whitewater` section. Its constants are in natural units, made of the liquid's
// spacing s and gravity g, so that one set of them serves every scale and frame rate.
#pragma once

#include "scene/keys.h"

enum { METHOD_GRID, METHOD_PARTICLES };

typedef struct whitewater_settings {
    double amount, spray, foam, bubbles, mist;
    int method;
    vec3 wind;
    bool save_potentials;

    double cell_size;
    double trapped_air[2], wave_crest[2], kinetic_energy[2], impact[2], breaking[2];
    double trapped_air_rate, wave_crest_rate, crest_alignment;
    double spread, radius;
    double spray_below, bubble_above;
    double buoyancy, bubble_drag, spray_drag, mist_drag;
    double lifetime[2], lifetime_spread;
    double mist_speed[2], mist_rate, mist_lifetime;
} whitewater_settings;

extern const key whitewater_keys[];
status whitewater_check(const void *settings, error *err);
