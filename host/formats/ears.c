// Divides concave faces into triangles by ear clipping (Meisters 1975).
#include "base/vec3.h"
#include "formats/mesh_reader.h"

#include <stdlib.h>

enum { TEST_LIMIT = 300000000 }; // of corners against ears in one file: about a second

typedef struct corner {
    double x, y; // in the face's plane, where it runs anticlockwise
    int32_t vertex;
    uint32_t before, after;
} corner;

static vec3 position_of(const triangle_mesh *mesh, int32_t vertex)
{
    const float *p = mesh->position[vertex];
    return (vec3){{p[0], p[1], p[2]}};
}

static void lay_flat(const triangle_mesh *mesh, const polygon *face, corner *ring)
{
    int32_t(*fan)[3] = mesh->triangles + face->first_triangle;
    uint32_t count = face->corners;
    vec3 origin = position_of(mesh, fan[0][0]), normal = {0};
    for (uint32_t i = 0; i + 2 < count; i++)
        normal = vec3_add(normal, vec3_cross(vec3_sub(position_of(mesh, fan[i][1]), origin),
                                             vec3_sub(position_of(mesh, fan[i][2]), origin)));
    int up = fabs(normal.x) > fabs(normal.y) ? 0 : 1;
    up = fabs(normal.z) > fabs(normal.at[up]) ? 2 : up;
    for (uint32_t i = 0; i < count; i++) {
        int32_t vertex = i < 2 ? fan[0][i] : fan[i - 2][2];
        vec3 p = position_of(mesh, vertex);
        ring[i] = (corner){p.at[(up + 1) % 3], p.at[(up + 2) % 3] * (normal.at[up] < 0 ? -1 : 1),
                           vertex, (i + count - 1) % count, (i + 1) % count};
    }
}

static double turn(const corner *a, const corner *b, const corner *c)
{
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static bool fan_is_sound(const corner *ring, uint32_t count)
{
    for (uint32_t i = 2; i < count; i++)
        if (turn(ring, ring + i - 1, ring + i) < 0)
            return false;
    return true;
}

static bool coincide(const corner *a, const corner *b)
{
    return a->x == b->x && a->y == b->y;
}

// An outline passes some points twice where a cut leads to a hole.
static bool is_ear(const corner *ring, const corner *b, size_t *tests)
{
    const corner *a = ring + b->before, *c = ring + b->after;
    if (turn(a, b, c) <= 0)
        return coincide(a, b) || coincide(b, c);
    for (const corner *p = ring + c->after; p != a; p = ring + p->after, ++*tests)
        if (turn(c, a, p) >= 0 && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && !coincide(p, a) &&
            !coincide(p, b) && !coincide(p, c))
            return false;
    return true;
}

static status clip_face(mesh_reader *r, const polygon *face, corner *ring, size_t *tests)
{
    lay_flat(&r->mesh, face, ring);
    if (fan_is_sound(ring, face->corners))
        return OK;
    int32_t(*triangle)[3] = r->mesh.triangles + face->first_triangle;
    const corner *at = ring;
    for (uint32_t left = face->corners, refused = 0; left > 2; at = ring + at->after) {
        if (++*tests > TEST_LIMIT) {
            r->place = face->place;
            return mesh_fail(r,
                             "a concave face of %u corners takes too long to divide; export the "
                             "mesh as triangles",
                             face->corners);
        }
        // An outline that crosses itself may have no ear, and then any corner serves.
        if (!is_ear(ring, at, tests) && refused++ < left)
            continue;
        memcpy(triangle++, (int32_t[]){ring[at->before].vertex, at->vertex, ring[at->after].vertex},
               sizeof *triangle);
        ring[at->before].after = at->after;
        ring[at->after].before = at->before;
        at = ring + at->after;
        left--;
        refused = 0;
    }
    return OK;
}

status mesh_clip_ears(mesh_reader *r)
{
    size_t most = 4, tests = 0;
    for (size_t i = 0; i < r->polygon_count; i++)
        most = r->polygons[i].corners > most ? r->polygons[i].corners : most;
    corner *ring = calloc(most, sizeof *ring);
    status result = ring ? OK : fail_host_memory(r->in->err);
    for (size_t i = 0; result == OK && i < r->polygon_count; i++)
        result = clip_face(r, &r->polygons[i], ring, &tests);
    free(ring);
    return result;
}
