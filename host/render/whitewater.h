// Whitewater and stray drops, as the optical depth in front of each pixel.
#pragma once

#include "render/trace.h"

typedef struct veils {
    buffer *white, *sunken; // on or above the liquid, and within it; laid out as traced images
    buffer *haze;           // of mist, in coarse cells
} veils;

status veils_create(workspace *owner, const view *v, veils *drawn);

// Clears the veils, and draws the liquid particles that `surface` does not enclose. They
// and spray are drawn out over `shutter` seconds.
status veils_draw_drops(veils *drawn, const view *v, const traced *images, const field *surface,
                        const particles *liquid, double shutter);

status veils_draw_whitewater(veils *drawn, const view *v, const traced *images,
                             const particles *whitewater, double shutter);
