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

// plan.c
double ocean_cell(const shot *shot, const liquid_settings *settings); // m
ocean_layout ocean_lay_out(const shot *shot, const liquid_settings *settings);
ocean_rules ocean_rules_of(const shot *shot, const liquid_settings *settings);

// create.c: all zeros, with one span or two.
status ocean_add_array(ocean *o, const char *name, int spans, buffer **array);

// bed.c
status ocean_find_bed(ocean *o);

// frames.c
status ocean_add_columns(ocean *o);

// step.c: changes the flow by half a substep of `rate` seconds a cell, and closes dry faces.
status ocean_push(ocean *o, double rate);
