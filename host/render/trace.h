// The picture of the liquid and the scenery, with what whitewater needs to lie among them.
#pragma once

#include "render/sunlight.h"

// Each image has a word for each pixel, in rows of the view's stride.
typedef struct traced {
    buffer *colors, *covers;            // the first are multiplied by the second
    buffer *liquid_depth, *solid_depth; // voxels from the eye
    buffer *foam_light;
    buffer *rough; // the colours before anti-aliasing
} traced;

// The words in each working image of a picture that size.
size_t trace_image_words(int width, int height);

status trace_create(workspace *owner, const view *v, traced *images);
status trace_picture(const traced *images, const scenery *set, const liquid_body *body,
                     const sunlight *light, int antialias);
