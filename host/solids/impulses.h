// The only code that calls ODE: it finds the impulses of an island's contacts and joints.
#pragma once

#include "solids/rigid_parts.h"

typedef struct impulse_solver impulse_solver;

// Call impulses_destroy also after a failure.
status impulses_create(impulse_solver **solver, error *err);
void impulses_destroy(impulse_solver *solver); // accepts NULL

// Sets `now` of the island's bodies, from `unhindered`. Joints close the share `mending` of their
// errors in the step. Nothing is kept from one call to the next.
status impulses_solve(impulse_solver *solver, part *head, double step, double mending);

// Sets `shift` instead, from rest and without friction.
status impulses_separate(impulse_solver *solver, part *head, double step);

enum { BOX_OVERLAP_LIMIT = 8 };

// Where two boxes overlap, with the normal of the shortest way out. Gives the count.
int boxes_overlap(part *a, part *b, contact found[BOX_OVERLAP_LIMIT]);
