#include "solids/made_meshes.h"

#include "support/rig.h"

#include <stdlib.h>

enum { ROOM = 8192 }; // quads

void add_quad(triangle_mesh *mesh, vec3 a, vec3 b, vec3 c, vec3 d)
{
    if (!mesh->position) {
        mesh->position = calloc(ROOM, 4 * sizeof *mesh->position);
        mesh->triangles = calloc(ROOM, 2 * sizeof *mesh->triangles);
    }
    cr_assert(mesh->position && mesh->triangles && mesh->vertex_count / 4 < ROOM);
    int32_t first = (int32_t)mesh->vertex_count;
    const vec3 corners[] = {a, b, c, d};
    for (int k = 0; k < 12; k++)
        mesh->position[first + k / 3][k % 3] = (float)corners[k / 3].at[k % 3];
    for (int k = 0; k < 6; k++)
        mesh->triangles[mesh->triangle_count + (size_t)k / 3][k % 3] =
            first + (k % 3 ? k % 3 + k / 3 : 0);
    mesh->vertex_count += 4;
    mesh->triangle_count += 2;
}

void add_box(triangle_mesh *mesh, vec3 center, vec3 reach)
{
    for (int face = 0; face < 6; face++) {
        int axis = (face / 2 + 2) % 3, u = (axis + 1) % 3, v = (axis + 2) % 3,
            way = face % 2 * 2 - 1;
        vec3 p[4];
        for (int k = 0; k < 4; k++) {
            p[k] = center;
            p[k].at[axis] += way * reach.at[axis];
            p[k].at[u] += (k == 1 || k == 2 ? way : -way) * reach.at[u];
            p[k].at[v] += (k >= 2 ? 1 : -1) * reach.at[v];
        }
        add_quad(mesh, p[0], p[1], p[2], p[3]);
    }
}

static vec3 on_ball(vec3 center, double radius, int ring, int slice)
{
    double out = ring % 24 ? sin(ring * M_PI / 24) : 0, round = slice % 48 * M_PI / 24;
    vec3 way = {{out * cos(round), -cos(ring * M_PI / 24), out * sin(round)}};
    return vec3_add(center, vec3_scale(way, radius));
}

void add_ball(triangle_mesh *mesh, vec3 center, double radius, int rings)
{
    for (int r = 0; r < rings; r++)
        for (int s = 0; s < 48; s++)
            add_quad(mesh, on_ball(center, radius, r, s), on_ball(center, radius, r + 1, s),
                     on_ball(center, radius, r + 1, s + 1), on_ball(center, radius, r, s + 1));
}

void turn_mesh(triangle_mesh *mesh, quaternion turn)
{
    for (size_t i = 0; i < mesh->vertex_count; i++) {
        float *p = mesh->position[i];
        vec3 to = turned(turn, (vec3){{p[0], p[1], p[2]}});
        for (int axis = 0; axis < 3; axis++)
            p[axis] = (float)to.at[axis];
    }
}

void turn_over_every(triangle_mesh *mesh, size_t step, size_t from)
{
    for (size_t i = from; i < mesh->triangle_count; i += step) {
        int32_t second = mesh->triangles[i][1];
        mesh->triangles[i][1] = mesh->triangles[i][2];
        mesh->triangles[i][2] = second;
    }
}

void free_mesh(triangle_mesh *mesh)
{
    free(mesh->position);
    free(mesh->triangles);
    *mesh = (triangle_mesh){0};
}
