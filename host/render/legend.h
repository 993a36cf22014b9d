// What a plain view's colours mean.
#pragma once

#include "render/overlay.h"

enum { PALETTE_SIZE = 256, LEGEND_LIMIT = 6 };

typedef struct legend {
    char title[32];
    unsigned palette[PALETTE_SIZE];
    const char *names[LEGEND_LIMIT]; // of the first colours; none for a scale
    double top;                      // the value of a scale's last colour
    bool is_open;                    // greater values have that colour too
} legend;

// From dark blue through green to yellow, with steadily rising lightness.
void legend_fill_scale(legend *shown);

// In the picture's top left corner.
status legend_draw(const legend *shown, const overlay *pen, const picture *onto);
