// Binary STL: each triangle's normal and corners.
#include "export/export.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { TITLE_BYTES = 80, FACET_BYTES = 50, BLOCK_FACETS = 256 };

// A triangle with no area has a normal of zero, which tells a reader to work one out.
static void put_facet(char *to, const float *position, const int32_t corners[3])
{
    const float *a = position + 3 * (size_t)corners[0], *b = position + 3 * (size_t)corners[1],
                *c = position + 3 * (size_t)corners[2];
    float u[] = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    float v[] = {c[0] - a[0], c[1] - a[1], c[2] - a[2]};
    double x = (double)u[1] * v[2] - (double)u[2] * v[1];
    double y = (double)u[2] * v[0] - (double)u[0] * v[2];
    double z = (double)u[0] * v[1] - (double)u[1] * v[0];
    double square = x * x + y * y + z * z, scale = square > 0 ? 1 / sqrt(square) : 0;
    const float normal[] = {(float)(x * scale), (float)(y * scale), (float)(z * scale)};
    for (size_t k = 0; k < 3; k++)
        memcpy(to + 4 * k, &normal[k], 4);
    memcpy(to + 12, a, 12);
    memcpy(to + 24, b, 12);
    memcpy(to + 36, c, 12);
    memset(to + 48, 0, 2);
}

status stl_write(export_job *job, const geometry *g, sink *out)
{
    (void)job;
    char title[TITLE_BYTES] = "";
    snprintf(title, sizeof title, "Spindrift %s, frame %d, %c up, metres", g->header.layer,
             g->header.number, 'x' + g->header.up);
    sink_put(out, title, sizeof title);
    sink_put(out, &(uint32_t){(uint32_t)g->triangle_count}, 4);
    for (size_t i = 0; i < g->triangle_count;) {
        char *to = sink_room(out, (size_t)BLOCK_FACETS * FACET_BYTES);
        for (int k = 0; k < BLOCK_FACETS && i < g->triangle_count; k++, to += FACET_BYTES)
            put_facet(to, g->traits[TRAIT_POSITION], g->triangles + 3 * i++);
        sink_advance(out, to);
    }
    return OK;
}
