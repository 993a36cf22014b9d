// Sends a test's own rays at the liquid.
#pragma once

#include "render/body.h"
#include "render/studio.h"

enum { RAYS = 4096 };

// Rays in the view's space, and what they found: a distance of -1 for nothing.
typedef struct volley {
    float rays[6][RAYS];
    float distance[RAYS], normal[3][RAYS];
} volley;

// From the studio's mesh if it has one, else from its particles.
liquid_body built(studio *s);

// Aims from random points of one box at the same points of another. The caller frees the result.
volley *fire(studio *s, const liquid_body *body, bounds from, bounds to);

vec3 along_ray(const volley *shots, int i, double t);
