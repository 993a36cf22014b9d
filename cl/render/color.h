// Colours between passes: toned to 0..1, and kept as square roots in ten bits each.
#ifndef RENDER_COLOR_H
#define RENDER_COLOR_H

#include "render/vectors.h"

// Marks a pixel that is seen through two or more curved surfaces, as in a splash.
#define TANGLED (1 << 30)

// Leaves values under 0.6 alone, and bends the rest towards 1.
INLINE lanes toned(lanes light)
{
    lanes over = positive(light - 0.6f);
    return lanes_clamp(light, 0.0f, 0.6f) + 0.4f * over / (over + 0.4f);
}

INLINE lanes3 toned3(lanes3 light)
{
    return triple(toned(light.x), toned(light.y), toned(light.z));
}

INLINE int_lanes color_bits(lanes value)
{
    return to_int_lanes(sqrt(saturated(value)) * 1023.0f + 0.5f);
}

INLINE int_lanes pack_color(lanes3 color)
{
    return color_bits(color.x) | color_bits(color.y) << 10 | color_bits(color.z) << 20;
}

INLINE lanes3 color_roots(int_lanes packed)
{
    return triple(to_lanes(packed & 1023), to_lanes(packed >> 10 & 1023),
                  to_lanes(packed >> 20 & 1023));
}

INLINE lanes3 unpack_color(int_lanes packed)
{
    lanes3 roots = scaled(color_roots(packed), (lanes)(1.0f / 1023.0f));
    return times(roots, roots);
}

// IEC 61966-2-1. Its power is a polynomial in the fourth root here, right to 0.03 of a step.
INLINE int_lanes srgb_byte(lanes linear)
{
    linear = saturated(linear);
    lanes q = sqrt(sqrt(linear));
    lanes curve =
        (((0.07757677f * q - 0.32489336f) * q + 1.1121216f) * q + 0.20047258f) * q - 0.06522332f;
    return to_int_lanes((linear < 0.0031308f ? 12.92f * linear : curve) * 255.0f + 0.5f);
}

typedef struct paint {
    lanes3 color; // linear, and multiplied by the cover
    lanes cover;
} paint;

INLINE paint painted_over(paint under, lanes3 color, lanes share)
{
    paint sum = {blend3(under.color, color, share), blend(under.cover, (lanes)1.0f, share)};
    return sum;
}

// As PNG has them, with colours not multiplied by alpha, from column `left` of a row.
INLINE void store_pixels(paint p, int left, int width, global int *row)
{
    int_lanes alpha = to_int_lanes(saturated(p.cover) * 255.0f + 0.5f);
    lanes3 color = scaled(p.color, alpha > 0 ? 1.0f / p.cover : (lanes)0.0f);
    int_lanes bytes =
        srgb_byte(color.x) | srgb_byte(color.y) << 8 | srgb_byte(color.z) << 16 | alpha << 24;
    if (left + LANES <= width) {
        store_lanes(bytes, row + left);
        return;
    }
    int last[LANES];
    store_lanes(bytes, last);
    for (int i = left; i < width; i++)
        row[i] = last[i - left];
}

#endif
