// Steers any solver's liquid by the scene's guides and forces.
#pragma once

#include "liquid/guides/coarse.h"
#include "liquid/guides/curve.h"
#include "liquid/guides/fields.h"
#include "liquid/settings.h"
#include "stage/solids.h"

typedef struct guide {
    const guide_settings *given;
    double strength, rate, speed; // with their defaults
    shape_set fine, rough;        // of a shape; the second only for a mesh
    model rough_model;
    double rough_spacing;
    curve path;
    coarse_run run;
} guide;

typedef struct guidance {
    const stage_context *context;
    guide *guides;
    size_t count;
    key_list forces;
    buffer *eddies;
} guidance;

// Checks them against a complete shot.
status guidance_check(const shot *scene, const liquid_settings *settings, const reporter *report,
                      error *err);

// Call guidance_destroy also after a failure.
status guidance_create(const stage_context *context, guidance *g);
void guidance_destroy(guidance *g); // accepts all zeros

// In m/s^2: the most that they can add between two times.
double guidance_pull(const guidance *g, double from, double to);

// In m/s: the most that the guides can give to liquid at rest between two times.
status guidance_top_speed(guidance *g, double from, double to, double *top);

// Changes the particles' velocities for a substep between these times.
status guidance_apply(guidance *g, double from, double to);

// The parts of guidance_check and guidance_apply for one of `forces`.
void force_warn_if_idle(const shot *scene, const force_settings *given, size_t index,
                        const reporter *report);
status force_apply(const guidance *g, size_t index, double from, double to);
