// The whitewater stage on its own, over a liquid that the test makes up.
#pragma once

#include "stage/stage.h"
#include "support/made_sea.h"
#include "whitewater/recipe.h"

// A copy of one row of whitewater.
typedef struct speck {
    vec3 position, velocity;
    uint64_t id;
    int kind;
    double age, lifetime, radius;
} speck;

typedef struct tank tank;

// Gives the velocity at a point, and whether there is liquid there.
typedef bool flow(const tank *t, vec3 point, vec3 *velocity);

struct tank {
    rig *r;
    shot scene;
    solid_settings solids[4];
    layer liquid, whitewater;
    layer ocean; // if the scene has one
    stage_context context;
    void *state;
    int frame;

    float (*position)[3], (*velocity)[3]; // of the liquid
    size_t liquid_count;
    speck *specks;
    size_t count;
};

static inline vec3 xyz(double x, double y, double z)
{
    return (vec3){{x, y, z}};
}

static inline vec3 widened(const float *triple)
{
    return xyz(triple[0], triple[1], triple[2]);
}

// A closed box from 0 to `size`, at 24 frames a second, with y up. Change `scene` and then start.
tank *tank_open(int lanes, double spacing, vec3 size);
void tank_add_solid(tank *t, shape_settings solid);
void tank_start(tank *t, const char *settings);
void tank_close(tank *t);

// Puts particles on a lattice over `region`, each up to `jitter` spacings off, where `inside` says.
void tank_fill(tank *t, bounds region, double jitter, flow *inside);
void tank_add_particle(tank *t, vec3 position, vec3 velocity);

// Replaces the whitewater.
void tank_place(tank *t, const speck *specks, size_t count);

// Advances by `frames` over the same liquid, and reads the whitewater into `specks`.
void tank_run(tank *t, int frames);

uint64_t tank_births(tank *t);
size_t tank_count_of(const tank *t, int kind);
uint64_t tank_hash(const tank *t);
float *tank_saved(tank *t, const char *name); // the caller frees it

// Flows, in a tank of any size. Speeds go with the square root of its height.
flow still_pool;     // the lower half
flow colliding_flow; // two streams that meet in the middle, and rise there in a ridge
