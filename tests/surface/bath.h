// Meshes particles in memory, and checks and measures the mesh.
#pragma once

#include "support/rig.h"
#include "surface/surface.h"

typedef struct bath {
    rig *r;
    shot scene;
    solid_settings solid;
    const layer *solids_layer; // where they move
    const layer *ocean_layer;
    size_t count, deep_count;
    float (*points)[3], (*velocities)[3], *volumes;

    size_t vertex_count, triangle_count;
    float (*position)[3], (*normal)[3], (*velocity)[3];
    int32_t (*triangles)[3];
    double volume, poured; // of the mesh, and of the particles
    int outer_shells, inner_shells;
    int warnings;
    char warning[256]; // the last
} bath;

// With a spacing of 0.1, y up, and no domain.
bath *bath_open(int lanes);
void bath_close(bath *b);
void bath_empty(bath *b);

// The velocity is (y, 1, -x).
void bath_add(bath *b, vec3 point, double width);

// A lattice of that spacing, shaken by up to `jitter` of it, in the box and in the ball around its
// middle, but not in the solid.
void bath_pour(bath *b, bounds box, double radius, double spacing, double jitter);

// Measures the mesh, and fails the test unless it is closed, manifold and consistently oriented.
void bath_inspect(bath *b);

// Meshes the particles, and inspects the result.
void bath_mesh(bath *b, const char *settings);

static inline vec3 widened(const float *row)
{
    return (vec3){{row[0], row[1], row[2]}};
}
