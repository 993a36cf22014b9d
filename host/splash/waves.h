// Ripples that landing drops start on the coarse surface. Calm water has no surface points.
#pragma once

#include "splash/fine.h"
#include "splash/wave_solver.h"

typedef struct waves {
    wave_points points;
    wave_solver solver;
    uint64_t *energy_bits; // of a float: the energy at the end of the last frame
    size_t impact_count;
    neighbors others; // the impacts, and then the liquid that waves move
    buffer *flags, *rows;
    buffer *places, *craters, *shift, *stir;
} waves;

status waves_create(layer *frame, particles *table, primitives *tools, const buffer *solids,
                    waves *w);
status waves_advance(waves *w, const fine_set *fine, const glimpse *now);

// Moves the first `count` particles of `liquid`, which has a `state`, and updates their velocities.
status waves_move_liquid(waves *w, const glimpse *now, particles *liquid, size_t count);

float waves_energy(const waves *w);
