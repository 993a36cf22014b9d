// Evenly spaced points on the coarse surface, each with a wave's height, and the links between
// them.
#pragma once

#include "particles/poisson_disk.h"
#include "splash/window.h"

typedef struct wave_points {
    primitives *tools;
    const buffer *solids;
    particles *table;
    buffer *position, *velocity, *height, *rate; // its columns
    neighbors near; // in the table's order, but not yet nudged for the next frame
    buffer *normal;
    buffer *links; // see cl/splash/links.h
    poisson_disk disk;
    buffer *keep, *offers, *raw_normal, *new_height, *new_rate;
} wave_points;

// The arguments that a kernel's LINK_PARAMETERS stand for.
#define LINKS(points) NEIGHBOR_LISTS(&(points)->near), (points)->links

status wave_points_create(particles *table, primitives *tools, const buffer *solids,
                          wave_points *p);

// Carries the points to this frame's surface, thins them where they crowd, fills the gaps, and
// links them.
status wave_points_update(wave_points *p, const glimpse *now);
