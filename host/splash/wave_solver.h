// Advances the waves on the surface points, implicitly in time.
#pragma once

#include "splash/wave_points.h"

typedef struct wave_solver {
    buffer *work, *sums, *totals;
    size_t stride; // floats between the columns of `work`
} wave_solver;

status wave_solver_create(workspace *owner, wave_solver *s);

// Takes one frame's steps.
status wave_solver_advance(wave_solver *s, const wave_points *p, wave_steps steps);

// Leaves the waves with no net volume and no more energy than `most`, and gives the energy, in
// natural units. Steps keep both bounds, but moving, adding and dropping points does not.
status wave_solver_bound(wave_solver *s, const wave_points *p, double speed, double most,
                         float *energy);
