// Lines and lettering over a finished picture. Lengths are in pixels, from the top left.
#pragma once

#include "render/stroke.h"
#include "stage/layer.h"

enum { STROKE_LIMIT = 256 };

#define RGB(r, g, b) ((unsigned)(r) | (unsigned)(g) << 8 | (unsigned)(b) << 16 | 0xff000000U)

typedef struct overlay {
    device *dev;
    buffer *strokes;
} overlay;

status overlay_create(workspace *owner, overlay *pen);
status overlay_strokes(const overlay *pen, const picture *onto, const stroke *strokes,
                       size_t count);

// Knows small letters, digits and ". + - / ( )"; anything else is a space. `size` is the height of
// a digit, whose middle lies at `y`.
status overlay_text(const overlay *pen, const picture *onto, const char *words, double x, double y,
                    double size);
double overlay_text_width(const char *words, double size);
