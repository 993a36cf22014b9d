// The liquid stage for a scene with a solver and sources. Each has the meaning of its namesake in
// stage.h or liquid.h.
#pragma once

#include "liquid/bodies.h"
#include "liquid/settings.h"

status simulate_prepare(shot *shot, liquid_settings *settings, const reporter *report, error *err);
memory_estimate simulate_estimate(const shot *shot, const liquid_settings *settings);
status simulate_create(const stage_context *context, bodies *solids, void **state);
status simulate_advance(void *state, int frame);
void simulate_destroy(void *state);
