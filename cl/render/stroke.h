// What lettering and legends are made of, as host and kernels both know it.
#ifndef RENDER_STROKE_H
#define RENDER_STROKE_H

// A line with round ends, in pixels.
typedef struct stroke {
    float from[2], to[2], radius;
    unsigned color; // sRGB, with red in the lowest byte and opacity in the highest
} stroke;

#endif
