// A pinhole camera that frames a box by itself. It works in any units, with y up.
#pragma once

#include "render/settings.h"

typedef struct camera {
    vec3 eye, right, upward, forward;
    double focal; // pixels per unit of tangent
} camera;

// Keeps what `wanted` gives, and chooses the rest so that the picture holds `subject`.
status camera_frame(const camera_settings *wanted, bounds subject, const int size[2],
                    camera *framed, error *err);

// The unit vector at `azimuth` degrees from +z towards +x, and `elevation` degrees above the level.
vec3 camera_heading(double azimuth, double elevation);
