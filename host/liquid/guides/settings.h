// Items of `liquid.guides` and `liquid.forces`.
#pragma once

#include "solids/shapes.h"

#include <stdint.h>

enum { CURVE_POINT_LIMIT = 1024 };

// Seconds after the first frame; always, unless given.
typedef struct spell {
    bool is_given;
    double during[2];
} spell;

// Exactly one of the first three is given.
typedef struct guide_settings {
    shape_settings shape;
    key_list curve; // of vec3
    const char *archive;
    bool has_strength, has_rate, has_radius, has_speed;
    double strength, rate, radius, speed;
    spell when;
} guide_settings;

enum { FORCE_VORTEX, FORCE_ATTRACTOR, FORCE_TURBULENCE };

typedef struct force_settings {
    int type;
    bool has_center, has_axis, has_radius, has_size, has_period;
    vec3 center, axis;
    double strength, radius, size, period;
    spell when;
} force_settings;

extern const key guide_keys[], force_keys[];
status guide_check(const void *settings, error *err); // for a table's `check`
status force_check(const void *settings, error *err);

static inline const guide_settings *guide_at(key_list guides, size_t index)
{
    return (const guide_settings *)guides.items + index;
}

static inline const force_settings *force_at(key_list forces, size_t index)
{
    return (const force_settings *)forces.items + index;
}

// The seconds between two times that lie within a spell.
static inline double spell_overlap(spell s, double from, double to)
{
    return s.is_given ? fmax(fmin(to, s.during[1]) - fmax(from, s.during[0]), 0) : to - from;
}
