#include "export/height_field.h"

#include <math.h>

typedef struct columns {
    size_t size[2];
    const float *height, *bed, *flow[2];
    double cell; // m
} columns;

static double depth_at(const columns *c, size_t at)
{
    return fmax((double)c->height[at] - c->bed[at], 0);
}

// Central differences, which are one-sided at the edge. The water rises as the flux converges, and
// as it flows up the slope: w = u . grad h - div(depth u).
static void place_vertex(geometry *g, const columns *c, const size_t index[2])
{
    size_t at = index[0] * c->size[1] + index[1], up = (size_t)g->header.up;
    float *position = (float *)g->traits[TRAIT_POSITION] + 3 * at;
    float *velocity = (float *)g->traits[TRAIT_VELOCITY] + 3 * at;
    float *normal = (float *)g->traits[TRAIT_NORMAL] + 3 * at;
    double slope[2], rise = 0;
    for (int k = 0; k < 2; k++) {
        size_t stride = k ? 1 : c->size[1], axis = k ? 3 - up : 0;
        size_t back = index[k] > 0, on = index[k] + 1 < c->size[k];
        size_t low = at - back * stride, high = at + on * stride;
        double per_metre = back + on ? 1 / ((double)(back + on) * c->cell) : 0;
        slope[k] = ((double)c->height[high] - c->height[low]) * per_metre;
        rise +=
            c->flow[k][at] * slope[k] -
            (depth_at(c, high) * c->flow[k][high] - depth_at(c, low) * c->flow[k][low]) * per_metre;
        position[axis] = (float)(g->header.sea.origin[k] + ((double)index[k] + 0.5) * c->cell);
        velocity[axis] = c->flow[k][at];
    }
    double length = sqrt(1 + slope[0] * slope[0] + slope[1] * slope[1]);
    position[up] = c->height[at];
    velocity[up] = depth_at(c, at) > 0 ? (float)rise : 0;
    normal[0] = (float)((0 - slope[0]) / length);
    normal[3 - up] = (float)((0 - slope[1]) / length);
    normal[up] = (float)(1 / length);
    ((float *)g->traits[TRAIT_DEPTH])[at] = (float)depth_at(c, at);
}

static void join_vertices(geometry *g, const columns *c)
{
    // x cross y is z, but x cross z is -y.
    int32_t row = (int32_t)c->size[1], *to = g->triangles;
    int32_t second = g->header.up == 2 ? row : 1, fourth = row + 1 - second;
    for (int32_t i = 0; i + 1 < (int32_t)c->size[0]; i++)
        for (int32_t at = i * row; at + 1 < (i + 1) * row; at++) {
            const int32_t steps[] = {0, second, row + 1, 0, row + 1, fourth};
            for (int k = 0; k < 6; k++)
                *to++ = at + steps[k];
        }
}

status height_field_mesh(geometry *g, error *err)
{
    const host_frame *f = &g->memory;
    const dataset *height = frame_find(f, "height");
    columns c = {.size = {height->rows, (size_t)height->width},
                 .height = height->data,
                 .bed = frame_find(f, "bed")->data,
                 .flow = {frame_find(f, "flow_a")->data, frame_find(f, "flow_b")->data},
                 .cell = g->header.sea.cell};
    g->count = c.size[0] * c.size[1];
    g->triangle_count = 2 * (c.size[0] - 1) * (c.size[1] - 1);
    if (g->count > ROW_LIMIT / 2)
        return fail(err, BAD_INPUT,
                    "ocean frame %d: %zu columns are over a mesh's limit of %d; use wider columns",
                    g->header.number, g->count, ROW_LIMIT / 2);
    const trait made[] = {TRAIT_POSITION, TRAIT_NORMAL, TRAIT_VELOCITY, TRAIT_DEPTH};
    for (size_t i = 0; i < COUNT_OF(made); i++)
        TRY(geometry_add(g, made[i], err));
    void *triangles;
    TRY(frame_add(&g->memory, "triangles", "", ELEMENT_I32, g->triangle_count, 3, &triangles, err));
    g->triangles = triangles;
    for (size_t i = 0; i < c.size[0]; i++)
        for (size_t j = 0; j < c.size[1]; j++)
            place_vertex(g, &c, (size_t[]){i, j});
    join_vertices(g, &c);
    return OK;
}
