// Lays the whitewater over the traced picture (Akinci 2014, 6.2.5), and encodes it.
#include "render/color.h"
#include "render/intensity.h"

#define MIST_COLOR uniform3(0.8f, 0.85f, 0.9f)

// A pixel's thickness, with `spread` of it taken from its four neighbours.
INLINE lanes soft_thickness(const view *v, global const int *veil, int_lanes x, int y, float spread)
{
    lanes around = 0.0f;
    for (int k = 0; k < 4; k++) {
        int row = clamp(y + (k == 2) - (k == 3), 0, v->height - 1) * v->stride;
        around +=
            thickness_of(gather(veil, row + bounded(x + (k == 0) - (k == 1), 0, v->width - 1)));
    }
    return blend(thickness_of(gather(veil, y * v->stride + x)), 0.25f * around, (lanes)spread);
}

// A Gaussian mean over the pixels around that have foam, out to about 1.5 search radii.
INLINE lanes3 blurred_radiance(const view *v, global const int *radiance, int_lanes word,
                               int_lanes x, int y)
{
    int_lanes step = word == NO_FRAGMENT ? (int_lanes)1 : (word >> RADIUS_SHIFT & 15) / 6 * 2 + 1;
    lanes3 sum = uniform3(0.0f, 0.0f, 0.0f);
    lanes total = 1e-6f;
    for (int k = 0; k < 9; k++) {
        int i = k % 3 - 1, j = k / 3 - 1;
        int_lanes packed = gather(radiance, bounded(y + j * step, 0, v->height - 1) * v->stride +
                                                bounded(x + i * step, 0, v->width - 1));
        lanes weight = packed != 0 ? (lanes)(float)((2 - i * i) * (2 - j * j)) : (lanes)0.0f;
        sum = plus_scaled(sum, unpack_color(packed & ~(1 << 30)), weight);
        total += weight;
    }
    return choose(total > 0.5f, scaled(sum, 2.0f / total), SPREAD(v->foam_color));
}

// The thickness of the mist, between the four nearest cells that are not behind a solid here.
INLINE lanes mist_depth(const view *v, global const int *haze, int_lanes x, int y,
                        lanes solid_depth)
{
    int across = HAZE_CELLS(v->width), down = HAZE_CELLS(v->height);
    int_lanes i = bounded(x - HAZE_CELL / 2, 0, v->width),
              limit = NEARNESS_OF_BITS(as_int_lanes(solid_depth));
    int j = max(y - HAZE_CELL / 2, 0);
    lanes u = to_lanes(i % HAZE_CELL) * (1.0f / HAZE_CELL), sum = 0.0f;
    float w = (float)(j % HAZE_CELL) * (1.0f / HAZE_CELL);
    for (int k = 0; k < 4; k++) {
        int_lanes cell = min(j / HAZE_CELL + (k >> 1), down - 1) * across +
                         bounded(i / HAZE_CELL + (k & 1), 0, across - 1);
        int_lanes tally = bounded(gather(haze, 2 * cell), 0, TALLY_LIMIT);
        if (any_lane(tally > 0))
            sum += (k & 1 ? u : 1.0f - u) * (k & 2 ? w : 1.0f - w) *
                   to_lanes(gather(haze, 2 * cell + 1) > limit ? tally : 0);
    }
    return sum * (1.0f / HAZE_ONE);
}

// An item is LANES pixels of a row.
kernel HEAVY void render_compose(int items, view v, float modulus, global const int *colors,
                                 global const float *covers, global const float *solid_depth,
                                 global const float *foam_light, global const int *white,
                                 global const int *sunken, global const int *nearest,
                                 global const int *radiance, global const int *haze,
                                 global int *rgba)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * LANES, y = first / v.stride, left = first % v.stride;
    int_lanes x = left + to_int_lanes(lane_numbers());
    paint sum = {unpack_color(load_lanes(colors + first) & ~TANGLED), load_lanes(covers + first)};

    lanes below = soft_thickness(&v, sunken, x, y, 0.5f);
    if (any_lane(below > 0.0f)) {
        // A thick cloud of bubbles sends light back before the liquid has coloured it.
        lanes3 deep = scaled(SPREAD(v.bubbles), 0.65f + 0.25f * load_lanes(foam_light + first));
        deep = blend3(deep, SPREAD(v.foam_color), 0.45f * below / (below + 8.0f));
        sum = painted_over(sum, deep, intensity_of(below, modulus));
    }
    lanes above = soft_thickness(&v, white, x, y, 0.3f);
    if (any_lane(above > 0.0f)) {
        lanes3 light = blurred_radiance(&v, radiance, load_lanes(nearest + first), x, y);
        sum = painted_over(sum, triple(saturated(light.x), saturated(light.y), saturated(light.z)),
                           intensity_of(above, modulus));
    }
    if (haze) {
        lanes mist = mist_depth(&v, haze, x, y, load_lanes(solid_depth + first));
        sum = painted_over(sum, times(MIST_COLOR, SPREAD(v.foam_color)),
                           0.5f * mist / (mist + modulus * (1.0f / 6.0f)));
    }
    store_pixels(sum, left, v.width, rgba + y * v.width);
}
