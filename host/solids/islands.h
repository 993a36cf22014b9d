// Chooses the contacts that matter in a substep, and solves each group of bodies that touch.
#pragma once

#include "solids/impulses.h"

typedef struct assembly {
    part *parts;
    size_t part_count;
    joint *joints;
    size_t joint_count;
    contact_list contacts; // all that are near
    impulse_solver *solver;
} assembly;

// Links the bodies that joints and active contacts hold together.
void islands_form(assembly *all);

// Shortens a step so that it ends where a body is about to bounce.
double islands_time_to_bounce(const assembly *all, double step, double gravity);

// Sets each free body's `now` and `shift`, and leaves the islands formed. Joints close their errors
// in about `mending_time` seconds.
status islands_solve(assembly *all, double step, double mending_time, double gravity);

// The longest substep for a solid of that size that touches something: it falls 1/2000 of it.
static inline double settling_step(double size, double gravity)
{
    return 0.03 * sqrt(size / gravity);
}
