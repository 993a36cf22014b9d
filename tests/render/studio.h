// A shot made by hand, and the render stage to take its picture.
#pragma once

#include "base/arena.h"
#include "render/render.h"
#include "render/scenery.h"
#include "support/made_sea.h"

enum { STUDIO_ROWS = 400000 };

typedef struct speck {
    vec3 position;
    int kind;
    double radius;
    uint64_t id;
    vec3 velocity;
    double spent; // the share of its life
} speck;

// Change `shot`, `settings` and the particles freely between pictures.
typedef struct studio {
    rig *rig;
    arena memory;
    shot shot;
    render_settings settings;
    solid_settings solids[3];
    size_t liquid_count, speck_count;
    float (*liquid)[3];
    float *volume; // used if has_volume
    bool has_volume;
    speck *specks;
    size_t triangle_count;
    vec3 *corners; // three for each triangle
    layer liquid_layer, white_layer, mesh_layer;
    layer ocean_layer;         // if the shot has an ocean
    const layer *solids_layer; // where they move
    int frame;
    scenery set;    // of the last picture
    uint64_t bytes; // that the stage held for it
} studio;

typedef struct photo {
    int width, height;
    uint8_t (*pixels)[4]; // lasts as long as the studio
} photo;

// An empty tank of 2 x 1 x 1 m, with y up. `yaml` is the render section.
studio *studio_open(int lanes, double spacing, const char *yaml);
void studio_close(studio *s);

// Adds a lattice of particles `step` apart, each moved at random by up to half of `jitter` steps.
void studio_pour(studio *s, bounds box, double step, double jitter);
void studio_add_drop(studio *s, vec3 position);
void studio_add_specks(studio *s, vec3 centre, double spread, int kind, int count);
void studio_add_box(studio *s, bounds box);

// To the liquid's mesh, with flat normals.
void studio_add_triangle(studio *s, vec3 a, vec3 b, vec3 c);
void studio_add_cuboid(studio *s, bounds box);

// Puts the particles in the layers, and plans `set`.
void studio_upload(studio *s);
photo studio_shoot(studio *s);

// Where a point of the scene lies in the last picture.
void studio_project(const studio *s, vec3 point, double *x, double *y);

// The mean red, green and blue within `reach` pixels of that.
vec3 photo_near(const studio *s, photo p, vec3 point, int reach);

// The number of pixels with a channel that differs by more than `tolerance`.
int photo_differences(photo a, photo b, int tolerance);

#define V(x, y, z) ((vec3){{x, y, z}})
#define BOX(x0, y0, z0, x1, y1, z1) ((bounds){{{x0, y0, z0}}, {{x1, y1, z1}}})
