// Waves too short for the simulation. They tilt the sea's surface, and do not move it.
#ifndef RENDER_RIPPLES_H
#define RENDER_RIPPLES_H

#include "render/sea.h"

typedef struct rippling {
    lanes x, z;      // the slope
    lanes roughness; // the mean square slope of those that were too short to show
    lanes bending;   // per voxel: the curvature, positive on a crest
} rippling;

// The sine of an angle in turns, to within 0.02.
INLINE lanes wave_of(lanes turns)
{
    lanes t = fabs(4.0f * (turns - 0.25f - floor(turns - 0.25f)) - 2.0f) - 1.0f;
    return t * (1.5f - 0.5f * t * t);
}

// A pixel is `blur` long on the surface. Each train bends the shorter ones, which hides their
// periods.
INLINE rippling ripples_at(const sea_sheet *sea, lanes x, lanes z, lanes blur)
{
    rippling sum = {0.0f, 0.0f, 0.0f, 0.0f};
    for (int k = 0; k < sea->map->ripple_count; k++) {
        global const ripple *train = sea->ripples + k;
        lanes turns = (x * train->heading[0] + z * train->heading[1]) * train->per_length;
        lanes aside = (z * train->heading[0] - x * train->heading[1]) * train->per_length;
        lanes shows = 1.0f - ramp(blur * train->per_length, 0.15f, 0.5f);
        lanes gust = wave_of(0.17f * aside + 0.09f * turns + 0.37f * (float)k);
        turns += train->phase + 0.22f * gust;
        lanes steepest = train->slope * shows * (1.0f + 0.6f * gust), sine = wave_of(turns),
              slope = steepest * sine;
        sum.x = fma(slope, (lanes)train->heading[0], sum.x);
        sum.z = fma(slope, (lanes)train->heading[1], sum.z);
        sum.roughness += 0.5f * train->slope * train->slope * (1.0f - shows * shows);
        sum.bending += steepest * (6.28f * train->per_length) * wave_of(turns - 0.25f);
        x += sine * (0.03f * train->heading[0] / train->per_length);
        z += sine * (0.03f * train->heading[1] / train->per_length);
    }
    return sum;
}

// An outward normal with the ripples on it, as seen `along` from `distance` away. Of those that are
// too short to show, the eye sees mostly the faces that lean towards it.
INLINE lanes3 rippled(const view *v, const sea_sheet *sea, lanes3 normal, lanes3 point,
                      lanes3 along, lanes distance)
{
    lanes grazing = lanes_max(fabs(along.y), (lanes)1e-3f);
    rippling r = ripples_at(sea, point.x, point.z, distance / (v->focal * grazing));
    lanes lean = r.roughness / (sqrt(r.roughness) + grazing), flat = positive(normal.y);
    normal.x -= flat * fma(lean, along.x, r.x);
    normal.z -= flat * fma(lean, along.z, r.z);
    return unit(normal);
}

#endif
