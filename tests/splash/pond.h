// Runs the splash stage in memory, on a liquid that a test describes by formula.
#pragma once

#include "splash/rules.h"
#include "splash/splash.h"
#include "support/made_sea.h"

typedef struct pond pond;

// Gives where the particle that starts at `start` is after `time`, and its velocity then. False
// where there is no such particle.
typedef bool (*flow_formula)(const pond *p, vec3 start, double time, vec3 *position,
                             vec3 *velocity);

typedef struct grain {
    vec3 position, velocity;
    uint64_t id;
    double volume;
    int state;
} grain;

struct pond {
    rig *r;
    shot scene;
    solid_settings solid;
    flow_formula flow;
    bool has_ids; // if not, rows are also shuffled in each frame
    layer liquid, splash;
    layer ocean; // if the scene has one
    stage_context context;
    void *state;
    int frame, observed;

    size_t coarse_count, count; // of the present frame
    grain *coarse, *grains;
};

// A tank from the origin to `size`, at 24 fps with y up. Particles start on a jittered lattice.
pond *pond_open(int lanes, double spacing, vec3 size, flow_formula flow);
void pond_start(pond *p, const char *settings);
void pond_advance(pond *p);
void pond_close(pond *p);

// A copy of one of the layer's carried columns, which the caller frees.
void *pond_read(pond *p, const char *name, size_t *rows);

// Puts a fine particle in the air, which borrows a quarter of the first coarse particle.
void pond_throw(pond *p, vec3 position, vec3 velocity);

static inline vec3 xyz(double x, double y, double z)
{
    return (vec3){{x, y, z}};
}
