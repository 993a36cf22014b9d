// Lays the whitewater over the traced picture, and encodes it.
#include "render/blocks.h"
#include "render/color.h"
#include "render/whitewater.h"

#define FOAM_IN_SUN uniform3(1.0f, 0.99f, 0.97f)
#define FOAM_IN_SHADE uniform3(0.5f, 0.6f, 0.7f)
#define MIST_COLOR uniform3(0.8f, 0.85f, 0.9f)

INLINE lanes optical_depth(int_lanes tally)
{
    return to_lanes(bounded(tally, 0, TALLY_LIMIT)) * (1.0f / DEPTH_ONE);
}

// A pixel's optical depth, with `spread` of it taken from its four diagonal neighbours.
INLINE lanes soft_depth(const view *v, global const int *veil, int_lanes x, int y, float spread)
{
    lanes around = 0.0f;
    for (int k = 0; k < 4; k++) {
        int row = clamp(y + (k & 2) - 1, 0, v->height - 1) * v->stride;
        around += optical_depth(gather(veil, row + bounded(x + 2 * (k & 1) - 1, 0, v->width - 1)));
    }
    return blend(optical_depth(gather(veil, y * v->stride + x)), 0.25f * around, (lanes)spread);
}

// Foam heaps up where it is thick, so it is brighter where it thins out towards the sun.
INLINE lanes foam_relief(const view *v, global const int *white, int_lanes x, int y, lanes depth)
{
    int reach = 1 + v->height / 480;
    int across = dot_of(VECTOR(v->sun), VECTOR(v->right)) < 0.0f ? -reach : reach;
    lanes sunward = 0.0f;
    for (int k = 1; k <= 2; k++) {
        int_lanes pixel =
            max(y - k * reach, 0) * v->stride + bounded(x + k * across, 0, v->width - 1);
        sunward += 0.5f * optical_depth(gather(white, pixel));
    }
    return (depth - sunward) / (depth + sunward + 1.0f);
}

// The optical depth of the mist, between the four nearest cells that are not behind a solid here.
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
kernel void render_compose(int items, view v, global const int *colors,
                           global const float *solid_depth, global const float *foam_light,
                           global const int *white, global const int *sunken,
                           global const int *haze, global int *rgba)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * LANES, y = first / v.stride, left = first % v.stride;
    int_lanes x = left + to_int_lanes(lane_numbers());
    lanes3 color = unpack_color(load_lanes(colors + first));

    lanes below = soft_depth(&v, sunken, x, y, 0.55f);
    lanes above = soft_depth(&v, white, x, y, 0.3f);
    if (any_lane(above + below > 0.0f)) {
        lanes light = load_lanes(foam_light + first);
        lanes3 deep = scaled(SPREAD(v.bubbles), 0.75f + 0.25f * light);
        deep = blend3(deep, FOAM_IN_SUN, 0.5f * below / (below + 4.0f));
        color = blend3(color, deep, below / (below + 1.0f));
        light = saturated(0.15f + 0.7f * light + 0.6f * foam_relief(&v, white, x, y, above));
        color = blend3(color, blend3(FOAM_IN_SHADE, FOAM_IN_SUN, light),
                       1.0f - decay(above * (above + 0.3f) / (above + 1.0f)));
    }
    if (haze) {
        lanes mist = mist_depth(&v, haze, x, y, load_lanes(solid_depth + first));
        color = blend3(color, MIST_COLOR, 0.5f * mist / (mist + 0.5f));
    }

    int_lanes bytes = srgb_byte(color.x) | srgb_byte(color.y) << 8 | srgb_byte(color.z) << 16 |
                      as_int(0xff000000u);
    global int *row = rgba + y * v.width;
    if (left + LANES <= v.width) {
        store_lanes(bytes, row + left);
        return;
    }
    int last[LANES];
    store_lanes(bytes, last);
    for (int i = left; i < v.width; i++)
        row[i] = last[i - left];
}
