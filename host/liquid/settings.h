// The scene's `liquid` section.
#pragma once

#include "liquid/flip/settings.h"
#include "liquid/guides/settings.h"
#include "liquid/import/settings.h"
#include "liquid/ocean/settings.h"
#include "liquid/sph/settings.h"
#include "stage/shot.h"

enum {
    SOLVER_FLIP,
    SOLVER_DFSPH,
    SOLVER_IISPH,
    SOLVER_PCISPH,
    SOLVER_WCSPH,
    SOLVER_PBF,
    SOLVER_HYBRID
};
enum { MATERIAL_LIMIT = 255 };

typedef struct source_settings {
    shape_settings shape;
    vec3 velocity;
    bool pours;
    double emit[2];       // s after the first frame
    const char *material; // NULL for the section's own liquid
} source_settings;

typedef struct liquid_settings {
    const char *cache; // NULL where the liquid is simulated or fed
    struct feed *feed; // not a key: particles from memory (liquid/import/feed.h), or NULL
    int solver;
    bool has_spacing, has_tolerance, has_time_step;
    double spacing, density, viscosity, surface_tension, tolerance, time_step;
    key_list materials; // of material_settings
    key_list sources;   // of source_settings
    key_list drains;    // of shape_settings
    key_list guides;    // of guide_settings
    key_list forces;    // of force_settings
    flip_settings flip;
    sph_settings sph;
    hybrid_settings hybrid;
    bool has_ocean;
    ocean_settings ocean;
    import_settings import;
} liquid_settings;

extern const key liquid_keys[];
status liquid_check(const void *settings, error *err);

static inline bool liquid_has_grid(const liquid_settings *settings)
{
    return settings->solver == SOLVER_FLIP || settings->solver == SOLVER_HYBRID;
}

double liquid_tolerance(const liquid_settings *settings);

// Drops a tolerance that is the solver's own, so that records agree and another solver takes its
// own.
void liquid_forget_defaults(liquid_settings *settings);

// Materials count from 1; 0 is the section's own liquid, and -1 a name that none has.
int liquid_material_of(const liquid_settings *settings, size_t source);
material_settings liquid_material(const liquid_settings *settings,
                                  int number); // with all values filled in
