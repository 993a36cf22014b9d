// What a frame of liquid shows of its surroundings, where the scene does not say.
#pragma once

#include "particles/particles.h"
#include "stage/shot.h"

typedef struct survey {
    int flat_axis; // across which it has no thickness, as in a two-dimensional cache; else -1
    bounds span;   // of its particles
    int walls;     // without a domain, the sides of `span` that it lies flat against, a bit each
} survey;

// `scratch` holds a vector_summary. Waits for the device.
status survey_liquid(primitives *tools, buffer *scratch, const shot *scene, const particles *liquid,
                     survey *found);

// Whether a side of a box, numbered as in domain_settings, is its top.
bool side_is_top(const shot *scene, int side);
