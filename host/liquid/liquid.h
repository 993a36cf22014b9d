// The liquid stage: particles from a solver, or from another tool's cache.
#pragma once

#include "stage/stage.h"

extern const stage liquid_stage;

// Which top-level keys the user set. A cache supplies the others.
typedef struct shot_given {
    bool fps, frames, up, gravity, domain;
} shot_given;

// Once the shot is complete. Warns of solids that will not do what was meant.
status liquid_check_solids(const shot *scene, bool is_simulated, const reporter *report,
                           error *err);

// Completes the shot before any stage is created: always spacing, extent and liquid_count, and for
// a cache whatever `given` leaves open, each reported through `assume`. `settings` is the liquid
// section, which keeps what was found.
status liquid_prepare(error *err, shot *shot, shot_given given, void *settings,
                      const reporter *report);

// For a mesh in the wrong units, which is item `index` of `list`. Gives whether it warned.
bool warn_if_dwarfing(const shot *scene, const shape_settings *item, const char *list, size_t index,
                      const reporter *report);
