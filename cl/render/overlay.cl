// Paints strokes, in order, over a box of a finished picture.
#include "base/maths.h"
#include "render/stroke.h"

INLINE float stroke_cover(global const stroke *s, float2 pixel)
{
    float2 offset = pixel - (float2)(s->from[0], s->from[1]);
    float2 line = (float2)(s->to[0] - s->from[0], s->to[1] - s->from[1]);
    offset -= line * clamp_to((offset.x * line.x + offset.y * line.y) /
                                  (line.x * line.x + line.y * line.y + 1e-6f),
                              0.0f, 1.0f);
    return clamp_to(s->radius + 0.5f - sqrt(offset.x * offset.x + offset.y * offset.y), 0.0f, 1.0f);
}

kernel void render_paint_strokes(int items, int left, int top, int across, int width, int count,
                                 global const stroke *strokes, global uchar4 *rgba)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int x = left + i % across, y = top + i / across;
    float4 sum = convert_float4(rgba[y * width + x]);
    for (int k = 0; k < count; k++) {
        float4 color = convert_float4(as_uchar4(strokes[k].color));
        float share =
            stroke_cover(strokes + k, (float2)((float)x + 0.5f, (float)y + 0.5f)) * color.w;
        if (share > 0.0f) {
            float alpha = fma(sum.w, 1.0f - share / 255.0f, share);
            sum = (float4)(sum.xyz + (color.xyz - sum.xyz) * (share / alpha), alpha);
        }
    }
    rgba[y * width + x] = convert_uchar4(sum + 0.5f);
}
