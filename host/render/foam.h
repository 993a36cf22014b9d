// Screen-space foam (Akinci 2014, chapter 6): whitewater and stray drops over a traced picture.
#pragma once

#include "render/trace.h"

// Images are laid out as traced ones.
typedef struct foam_passes {
    device *dev;
    const view *v;
    const traced *images;
    buffer *white, *sunken; // thickness on or above the liquid, and within it
    buffer *nearest;        // depth, search radius and normal: see cl/render/foam.h
    buffer *occluders, *radiance;
    buffer *haze; // of mist, in coarse cells
    buffer *samples, *irradiance;
    bool has_mist;
} foam_passes;

status foam_create(workspace *owner, const view *v, const traced *images, foam_passes *foam);
status foam_clear(foam_passes *foam);

// Draws the liquid particles that `level` does not enclose. They and spray are drawn out over
// `shutter` seconds.
status foam_draw_drops(foam_passes *foam, const field *level, const particles *liquid,
                       const sea_sheet *sea, double shutter);
status foam_draw_whitewater(foam_passes *foam, const particles *whitewater, double shutter);

// Lights what was drawn, and lays it over the traced picture.
status foam_compose(foam_passes *foam, const foam_settings *look, const buffer *solids,
                    buffer *rgba);
