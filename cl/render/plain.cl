// Plain views: each particle is a ball in one colour of a palette. A pixel has 2 x 2 samples, and
// each keeps the least of the words that reach it, whatever their order.
#include "render/color.h"
#include "render/sprite.h"

#define SMALLEST_BALL 1.0f // samples

// A word is 20 bits of depth, 8 of colour and 4 of light. In a `ranked` view the colour comes
// first, inverted, so that the greatest value along a ray shows.
INLINE uint ball_word(float depth, uint color, uint light, bool ranked)
{
    return (ranked ? (255 - color) << 24 | depth_code(depth) >> 8
                   : depth_code(depth) | color << 4) |
           light;
}

// The colour is `fixed`, a class, or the length of `width` numbers times `per_value`.
kernel void render_draw_balls(int items, view v, float spacings, global const float *position,
                              global const float *radius, global const float *volume, int fixed,
                              global const uchar *classes, global const float *values, int width,
                              float per_value, int ranked, global const float *solid_depth,
                              global uint *words)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float size = spacings * (radius ? radius[i] * v.per_metre : particle_width(&v, volume, i));
    disc at = project(&v, view_point(&v, load3(position, i)), size);
    if (!(at.radius > 0.0f))
        return;
    uint color = classes ? classes[i] : fixed;
    if (values)
        color = (uint)(clamp_to((width == 3 ? length_of(load3(values, i)) : values[i]) * per_value,
                                0.0f, 1.0f) *
                           255.0f +
                       0.5f);
    float2 centre = 2.0f * at.centre;
    float reach = clamp_to(2.0f * at.radius, SMALLEST_BALL, 100.0f), per_reach = 1.0f / reach;
    int2 columns = covered(centre.x, reach, 2 * v.width),
         rows = covered(centre.y, reach, 2 * v.height);
    for (int y = rows.x; y <= rows.y; y++)
        for (int x = columns.x; x <= columns.y; x++) {
            float2 d = ((float2)((float)x + 0.5f, (float)y + 0.5f) - centre) * per_reach;
            float rest = 1.0f - (d.x * d.x + d.y * d.y);
            if (!(rest > 0.0f))
                continue;
            float rise = sqrt(rest), depth = at.depth - rise * size;
            int pixel = (y >> 1) * v.stride + (x >> 1);
            uint light =
                (uint)(clamp_to(0.75f * rise + 0.3f * d.x - 0.55f * d.y, 0.0f, 1.0f) * 15.0f +
                       0.5f);
            if (depth < solid_depth[pixel])
                keep_least(words + 4 * pixel + 2 * (y & 1) + (x & 1),
                           ball_word(depth, color, light, ranked));
        }
}

// Darkens a sample by how far it lies behind those around it, which brings out the shape.
INLINE lanes hollowness(const view *v, global const int *words, int_lanes x, int y)
{
    int reach = 2 + v->height / 160;
    lanes depth = as_lanes(DEPTH_BITS(gather(words, 4 * (y * v->stride + x)))), sum = 0.0f;
    for (int k = 0; k < 4; k++) {
        int row = clamp(y + (k & 2 ? reach : -reach), 0, v->height - 1) * v->stride;
        int_lanes other =
            gather(words, 4 * (row + bounded(x + (k & 1 ? reach : -reach), 0, v->width - 1)));
        sum += lanes_clamp((depth - as_lanes(DEPTH_BITS(other))) * v->focal /
                               (depth * (float)(12 * reach)),
                           -0.3f, 1.0f);
    }
    return saturated(0.25f * sum);
}

// An item is LANES pixels of a row. `front`, if there is one, lies over `words` whatever its depth.
kernel HEAVY void render_resolve_balls(int items, view v, int ranked, global const int *colors,
                                       global const float *covers, global const int *palette,
                                       global const int *words, global const int *front,
                                       global int *rgba)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * LANES, y = first / v.stride, left = first % v.stride;
    int_lanes x = left + to_int_lanes(lane_numbers());
    paint behind = {unpack_color(load_lanes(colors + first) & ~TANGLED),
                    load_lanes(covers + first)};
    paint sum = {uniform3(0.0f, 0.0f, 0.0f), 0.0f};
    lanes open = ranked ? (lanes)1.0f : 1.0f - 0.6f * hollowness(&v, words, x, y);
    for (int k = 0; k < 4; k++) {
        int_lanes sample = 4 * (y * v.stride + x) + k,
                  word = front ? gather(front, sample) : (int_lanes)NO_FRAGMENT;
        lanes light = word == NO_FRAGMENT ? open : (lanes)1.0f;
        word = word == NO_FRAGMENT ? gather(words, sample) : word;
        light *= 0.5f + to_lanes(word & 15) * (0.5f / 15.0f);
        lanes3 color =
            unpack_color(gather(palette, ranked ? 255 - (word >> 24 & 255) : word >> 4 & 255));
        sum.color =
            plus_scaled(sum.color, choose(word == NO_FRAGMENT, behind.color, scaled(color, light)),
                        (lanes)0.25f);
        sum.cover += 0.25f * (word == NO_FRAGMENT ? behind.cover : (lanes)1.0f);
    }
    store_pixels(sum, left, v.width, rgba + y * v.width);
}
