// Small copies of pictures, for the contact sheet and the preview.
#include "base/maths.h"

#define CHECK_SIDE 8 // pixels, of the pattern that shows through what is transparent

// Each pixel is the mean of those that it covers, taken over squares as a stand-in for linear
// light.
kernel void render_shrink(int items, int width, int height, global const uchar4 *source,
                          int small_width, int small_height, global uchar4 *target)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int x = i % small_width, y = i / small_width;
    float behind = (x / CHECK_SIDE + y / CHECK_SIDE) & 1 ? 64.0f * 64.0f : 80.0f * 80.0f,
          count = 0.0f;
    float3 sum = 0.0f;
    for (int row = y * height / small_height; row < (y + 1) * height / small_height; row++)
        for (int column = x * width / small_width; column < (x + 1) * width / small_width;
             column++) {
            float4 pixel = convert_float4(source[row * width + column]);
            sum += (pixel.xyz * pixel.xyz - behind) * (pixel.w / 255.0f) + behind;
            count += 1.0f;
        }
    target[i] = convert_uchar4((float4)(sqrt(sum / count) + 0.5f, 255.0f));
}

kernel void render_paste(int items, int small_width, global const uint *tile, int first, int width,
                         global uint *sheet)
{
    int i = get_global_id(0);
    if (i < items)
        sheet[first + i / small_width * width + i % small_width] = tile[i];
}

// Leaves transparent what is within `tolerance` of what is `shown` already, and updates the rest.
kernel void render_keep_changes(int items, int tolerance, global const uchar4 *tile,
                                global uchar4 *shown, global uchar4 *changes)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    uchar4 coarse = tile[i] | (uchar4)3; // six bits a colour halve the file
    int4 step = convert_int4(coarse) - convert_int4(shown[i]);
    step = max(step, -step);
    bool differs = max(max(step.x, step.y), max(step.z, step.w)) > tolerance;
    changes[i] = differs ? coarse : (uchar4)0;
    shown[i] = differs ? coarse : shown[i];
}
