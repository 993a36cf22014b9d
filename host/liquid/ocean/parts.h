// What the height field's files share.
#pragma once

#include "liquid/ocean/ocean.h"

enum { OCEAN_WRITTEN = 2 }; // the layer's place among the stage's

#define OCEAN_COURANT 0.55 // columns that a signal crosses in a substep; it is stable up to 0.57

static inline const ocean_settings *ocean_settings_of(const ocean *o)
{
    return &((const liquid_settings *)o->context->settings)->ocean;
}

// The scene's axis that is level axis 0 or 1.
static inline int level_axis(const shot *shot, int which)
{
    return which ? 3 - shot->up : 0;
}

// Work-items, for kernels that take the columns of a step in lanes.
static inline size_t ocean_items(const ocean *o)
{
    return lane_items(o->context->dev, (size_t)o->layout.count);
}

// plan.c
double ocean_cell(const shot *shot, const liquid_settings *settings); // m
ocean_layout ocean_lay_out(const shot *shot, const liquid_settings *settings);
ocean_rules ocean_rules_of(const shot *shot, const liquid_settings *settings);

// create.c: all zeros, with one span or two.
status ocean_add_array(ocean *o, const char *name, int spans, buffer **array);

// bed.c
status ocean_find_bed(ocean *o);

// patch.c: gives the number of columns under a box and `rim` more all round.
size_t ocean_patch(const ocean *o, bounds box, int rim, sea_patch *patch);

// waves.c. Times are in seconds since the first frame, but ocean_absorb's since the step's start;
// its flow is `lead` seconds ahead of the depth.

status ocean_check_waves(const shot *shot, const ocean_settings *sea, error *err);
status ocean_plan_waves(ocean *o);
status ocean_fill(ocean *o);
status ocean_time_waves(ocean *o, double from, double to);
status ocean_absorb(ocean *o, double rate, double time, double lead);

// sources.c
status ocean_create_sources(ocean *o);
status ocean_fill_sources(ocean *o);
status ocean_pour_and_drain(ocean *o, double from, double to);

// solids.c
status ocean_create_movers(ocean *o);
status ocean_make_way(ocean *o);
status ocean_displace(ocean *o, double ahead);
status ocean_buoy(ocean *o, double dt); // waits for the device, if any body floats on the columns

// frames.c
status ocean_add_columns(ocean *o);

// step.c: changes the flow by half a substep of `rate` seconds a cell, and closes dry faces.
status ocean_push(ocean *o, double rate);
