// A map of the sunlight that reaches the floor through the liquid and the whitewater.
#pragma once

#include "render/body.h"

typedef struct sunlight {
    light_grid grid;
    buffer *texels;
    buffer *flux, *shade, *paths;
} sunlight;

status sunlight_create(workspace *owner, sunlight *light);

// `whitewater` may be NULL.
status sunlight_cast(sunlight *light, const scenery *set, const liquid_body *body,
                     const particles *whitewater);
