// The liquid stage for another tool's cache, or for a feed. Each has the meaning of its namesake in
// stage.h or liquid.h.
#pragma once

#include "liquid/bodies.h"
#include "liquid/liquid.h"
#include "liquid/settings.h"

status import_prepare(shot *shot, shot_given given, liquid_settings *settings,
                      const reporter *report, error *err);
memory_estimate import_estimate(const shot *shot, const liquid_settings *settings);
status import_create(const stage_context *context, bodies *solids, void **state);
status import_advance(void *state, int frame);
void import_destroy(void *state);
