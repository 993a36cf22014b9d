// What the liquid and the whitewater do to sunlight: shadow, colour and caustics.
#ifndef RENDER_SUNLIGHT_H
#define RENDER_SUNLIGHT_H

#include "render/blocks.h"
#include "render/vectors.h"

#define FLUX_ONE 4096.0f    // the tally of a texel in plain sunlight
#define STRENGTH_ONE 256.0f // the same in a finished texel
#define SHADE_ONE 1024.0f   // the tally of whitewater with an optical depth of 1

// A finished texel has ten bits for each of: the light's strength, the way that it ran through
// liquid, and the height at which it met liquid, as a share of the grid's top.
typedef struct light_map {
    const light_grid *grid;
    global const int *texels;
} light_map;

// The optical depth of the most absorbed colour that a texel's ten bits span.
#define DEEPEST_TINT 8.0f

typedef struct sunlight {
    lanes strength;
    lanes3 tint;
} sunlight;

INLINE sunlight sunlight_at(const view *v, const light_map *map, lanes3 point, int_lanes wanted)
{
    const light_grid *grid = map->grid;
    lanes height = point.y - v->tank_min[1];
    lanes x = (point.x - height * (v->sun[0] / v->sun[1]) - grid->x) * (1.0f / grid->texel);
    lanes z = (point.z - height * (v->sun[2] / v->sun[1]) - grid->z) * (1.0f / grid->texel);
    int_lanes covered = wanted & (x >= 0.0f) & (z >= 0.0f) & (x < (float)(grid->width - 1)) &
                        (z < (float)(grid->height - 1));
    sunlight sun = {1.0f, uniform3(1.0f, 1.0f, 1.0f)};
    if (!any_lane(covered))
        return sun;
    x = covered ? x : 0.0f, z = covered ? z : 0.0f;
    int_lanes i = to_int_lanes(x), j = to_int_lanes(z);
    lanes u = x - to_lanes(i), w = z - to_lanes(j);
    lanes3 mean = uniform3(0.0f, 0.0f, 0.0f);
    for (int k = 0; k < 4; k++) {
        int_lanes texel = gather(map->texels, (j + (k >> 1)) * grid->width + i + (k & 1));
        lanes3 parts =
            triple(to_lanes(texel & 1023), to_lanes(texel >> 10 & 1023), to_lanes(texel >> 20));
        mean = plus_scaled(mean, parts, (k & 1 ? u : 1.0f - u) * (k & 2 ? w : 1.0f - w));
    }
    // Only what lies below the liquid is in its shadow, and the more the lower.
    lanes met = mean.z * ((grid->top - v->tank_min[1]) / 1023.0f) + 1.0f;
    lanes below = covered ? saturated(1.0f - height / met) : 0.0f;
    sun.strength = blend(sun.strength, mean.x * (1.0f / STRENGTH_ONE), saturated(3.0f * below));
    lanes way = below * mean.y * (DEEPEST_TINT / 1023.0f / strongest_absorption(v));
    sun.tint = decay3(scaled(SPREAD(v->absorption), 0.6f * way));
    return sun;
}

#endif
