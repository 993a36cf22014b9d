// The field's filters blur across thin solids. Beside one, a node takes the level from a little
// further out on its own side, and the liquid ends just short of the middle.
#include "render/blocks.h"
#include "solids/sheet.h"

// `p` counts from the grid's corner.
INLINE float level_at(const block_grid *grid, global const int *slots, global const float *level,
                      float3 p)
{
    int3 n = convert_int3(p);
    float3 f = p - convert_float3(n);
    float sum = 0.0f;
    for (int k = 0; k < 8; k++) {
        int x = n.x + (k & 1), y = n.y + (k >> 1 & 1), z = n.z + (k >> 2);
        float share =
            (k & 1 ? f.x : 1.0f - f.x) * (k & 2 ? f.y : 1.0f - f.y) * (k & 4 ? f.z : 1.0f - f.z);
        sum = fma(share > 1e-6f ? share : 0.0f,
                  level[NODE_OF(slots[BLOCK_OF(grid, x, y, z)], x, y, z)], sum);
    }
    return sum;
}

// An item is a row of a slot's nodes. `probe` and `thinnest` are in metres, as are the shapes.
kernel HEAVY void render_part_at_sheets(int items, view v, block_grid grid, float probe,
                                        float thinnest, global const shape *shapes,
                                        global const int *slots, global const int *blocks,
                                        global const float *level, global float *parted)
{
    int row = get_global_id(0), own = (row >> 6) - SLOT_FIRST_OWN;
    if (row >= items)
        return;
    vstore8(vload8(row, level), row, parted);
    if (own < 0)
        return;
    float3 first = convert_float3(block_place(&grid, blocks[own]) * BLOCK_SIDE +
                                  (int3)(0, row & 7, row >> 3 & 7));
    float3 middle = scene_point(&v, first + VECTOR(grid.corner) + (float3)(3.5f, 0.0f, 0.0f));
    if (shapes_surface(shapes, v.solid_count, middle).w * v.per_metre > 5.0f)
        return;
    float short_of =
        fma(0.3f, v.spacing, 0.2f); // distances blur the middle by a quarter of a spacing
    for (int x = 0; x < BLOCK_SIDE; x++) {
        float3 p = first + (float3)(x, 0.0f, 0.0f);
        sheet s;
        look_for_sheet(shapes, v.solid_count, scene_point(&v, p + VECTOR(grid.corner)),
                       1.5f / v.per_metre, probe, thinnest, &s);
        float away = s.away * v.per_metre,
              trusted = clamp_to(s.half_way * v.per_metre, 0.5f, 5.0f) + 0.75f;
        if (!(away < trusted))
            continue;
        p = fma(view_axes(&v, s.normal), (float3)(trusted - away), p);
        parted[8 * row + x] =
            clamp_to(level_at(&grid, slots, level, p), -away - short_of, away - short_of);
    }
}
