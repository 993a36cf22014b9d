// The liquid of another archive, as a field of velocities for a finer run to follow. The two are
// matched by the time since their first frames.
#pragma once

#include "archive/frame.h"
#include "field/field.h"
#include "liquid/guides/settings.h"
#include "stage/stage.h"

typedef struct coarse_run {
    const stage_context *context;
    const char *folder;
    frame_header first; // of the earliest frame that it has
    host_frame copy;
    particles points;
    primitives tools;
    field_plan plan;
    double drift; // m/s, for a fraction that rises by 1 in a cell
    liquid_field field;
    field_samples kept[2]; // of an even and an odd frame
    int kept_number[2];
    double kept_speed[2];        // of their fastest particles
    buffer *momentum, *fraction; // by fine particle
} coarse_run;

// Whether it has every frame that the shot will ask for, in the same axes.
status coarse_check(const shot *scene, const guide_settings *given, const reporter *report,
                    error *err);

// Of what its liquid was made from, folded into `hash`. It does not change as the archive grows.
status coarse_fingerprint(const char *folder, uint64_t *hash, error *err);

// Call coarse_destroy also after a failure.
status coarse_create(const stage_context *context, const char *folder, coarse_run *run);
void coarse_destroy(coarse_run *run); // accepts all zeros

// Of the frames that coarse_follow uses at a time, in m/s.
status coarse_top_speed(coarse_run *run, double time, double *speed);

// Takes the liquid's velocities this share of the way to its own at a time.
status coarse_follow(coarse_run *run, double time, double share);
