// Simulates a small scene in memory, frame by frame.
#pragma once

#include "liquid/simulate.h"
#include "support/rig.h"

typedef struct trial {
    rig *r;
    shot shot;
    arena memory;
    layer liquid, solids_layer;
    bodies solids; // its `set.now` has their poses
    stage_context context;
    void *state;
    int frame;
    char warning[1024];                   // the last
    double removed, substeps, iterations; // in all
    double crowded, compression;          // in all, and the greatest
    double last_compression;
    vec3 forces[8]; // of the liquid on the first solids, as last logged

    // The present frame, on the host.
    size_t count;
    float (*position)[3], (*velocity)[3];
    float *volume; // NULL where all are alike
    uint64_t *id;
} trial;

// The YAML has `domain` and `liquid`, and may have `fps`, `gravity` (a vector) and `solids`; y is
// up. Gives the status of preparing it; after OK the first frame is there.
status trial_try(trial **opened, int lanes, const char *yaml);
trial *trial_open(int lanes, const char *format, ...) PRINTF_LIKE(2, 3);
void trial_advance(trial *t, int frames);
void trial_close(trial *t);

// A float or uint8 column of the present frame. The caller frees it.
void *trial_column(const trial *t, const char *name, size_t row_bytes);

static inline vec3 trial_row(const float *row)
{
    return (vec3){{row[0], row[1], row[2]}};
}

// In m^3, whatever the particles' sizes; and a column's sum, weighted by them.
double trial_volume(const trial *t);
vec3 trial_total(const trial *t, const float (*column)[3]);

// Adds to the present frame the velocities of a spin (rad/s) and a stretch (1/s by axis) about a
// point.
void trial_stir(trial *t, vec3 middle, vec3 spin, vec3 stretch);

vec3 trial_mean(const trial *t, const float (*column)[3]);
double trial_top_speed(const trial *t);
