// Vertex clustering, after Rossignac and Borrel. The two sides of a thin wall face different ways,
// and are kept apart by that.
#include "solids/simplify.h"

#include "solids/triangles.h"

#include <stdlib.h>
#include <string.h>

// Within 0.005 radians, which is enough for a weight.
static double rough_angle(vec3 a, vec3 b)
{
    double cosine = vec3_dot(a, b), size = fabs(cosine),
           acute = size < 1 ? sqrt(1 - size) * (M_PI / 2 - 0.17 * size) : 0;
    return cosine < 0 ? M_PI - acute : acute;
}

void mesh_mean_normals(const triangle_mesh *mesh, float (*normals)[4])
{
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        vec3 p[3], sides[3];
        mesh_corners(mesh, i, p);
        vec3 normal = vec3_direction(triangle_span(p));
        for (int k = 0; k < 3; k++)
            sides[k] = vec3_direction(vec3_sub(p[(k + 1) % 3], p[k]));
        for (int k = 0; k < 3; k++) {
            double angle = rough_angle(sides[k], vec3_scale(sides[(k + 2) % 3], -1));
            float *sum = normals[mesh->triangles[i][k]];
            for (int axis = 0; axis < 4; axis++)
                sum[axis] += (float)(angle * (axis < 3 ? normal.at[axis] : 1));
        }
    }
    for (size_t i = 0; i < mesh->vertex_count; i++)
        for (int axis = 0; axis < 3 && normals[i][3] > 0; axis++)
            normals[i][axis] /= normals[i][3];
}

// Numbers keys in the order in which they are first seen.
typedef struct numbering {
    uint32_t (*keys)[4];
    int32_t *slots; // a key's number plus one
    size_t count, mask;
} numbering;

static bool numbering_create(size_t most, arena *memory, numbering *n)
{
    size_t size = 16;
    while (size < 2 * most)
        size *= 2;
    *n = (numbering){.keys = arena_take(memory, (most + 1) * sizeof *n->keys),
                     .slots = arena_take(memory, size * sizeof *n->slots),
                     .mask = size - 1};
    return n->keys && n->slots;
}

static int32_t number_of(numbering *n, const uint32_t name[4])
{
    uint64_t hash = 0;
    for (int k = 0; k < 4; k++) {
        hash = (hash ^ name[k]) * 0x9e3779b97f4a7c15u;
        hash ^= hash >> 32;
    }
    size_t slot = hash & n->mask;
    while (n->slots[slot] && memcmp(n->keys[n->slots[slot] - 1], name, sizeof *n->keys) != 0)
        slot = (slot + 1) & n->mask;
    if (!n->slots[slot]) {
        memcpy(n->keys[n->count], name, sizeof *n->keys);
        n->slots[slot] = (int32_t)++n->count;
    }
    return n->slots[slot] - 1;
}

typedef struct merging {
    const triangle_mesh *mesh;
    double cell;         // m; 0 joins only equal vertices
    float (*normals)[4]; // or NULL
    vec3 middle;
    bool turns_over;
} merging;

static void name_cell(const merging *m, size_t vertex, uint32_t name[4])
{
    int steepest = 0;
    for (int axis = 0; axis < 3; axis++) {
        float at = m->mesh->position[vertex][axis] + 0.0f; // no -0
        if (m->cell > 0)
            at = (float)floor((at - m->middle.at[axis]) / m->cell) + 0.0f;
        memcpy(name + axis, &at, sizeof at);
        if (m->normals && fabsf(m->normals[vertex][axis]) > fabsf(m->normals[vertex][steepest]))
            steepest = axis;
    }
    name[3] = m->normals ? 2u * (uint32_t)steepest + (m->normals[vertex][steepest] > 0) : 0;
}

// A cell keeps its outermost vertex, so that corners stay.
static int32_t merge_vertex(const merging *m, size_t vertex, numbering *cells, triangle_mesh *made)
{
    uint32_t name[4];
    name_cell(m, vertex, name);
    int32_t number = number_of(cells, name);
    vec3 own = vec3_sub(mesh_point(m->mesh, vertex), m->middle),
         kept = vec3_sub(mesh_point(made, (size_t)number), m->middle);
    if (cells->count > made->vertex_count || vec3_dot(own, own) > vec3_dot(kept, kept))
        memcpy(made->position[number], m->mesh->position[vertex], sizeof *made->position);
    made->vertex_count = cells->count;
    return number;
}

static bool merge(const merging *m, arena *memory, triangle_mesh *made)
{
    size_t vertices = m->mesh->vertex_count, triangles = m->mesh->triangle_count;
    numbering cells, faces;
    int32_t *merged = arena_take(memory, (vertices + 1) * sizeof *merged); // plus one
    *made =
        (triangle_mesh){.position = arena_take(memory, (vertices + 1) * sizeof *made->position),
                        .triangles = arena_take(memory, (triangles + 1) * sizeof *made->triangles)};
    if (!merged || !made->position || !made->triangles ||
        !numbering_create(vertices, memory, &cells) ||
        !numbering_create(m->cell > 0 ? triangles : 0, memory, &faces))
        return false;
    for (size_t i = 0; i < triangles; i++) {
        int32_t *v = made->triangles[made->triangle_count];
        int least = 0;
        for (int k = 0; k < 3; k++) {
            int32_t own = m->mesh->triangles[i][m->turns_over ? 2 - k : k];
            if (!merged[own])
                merged[own] = merge_vertex(m, (size_t)own, &cells, made) + 1;
            v[k] = merged[own] - 1;
            least = v[k] < v[least] ? k : least;
        }
        if (v[0] == v[1] || v[1] == v[2] || v[2] == v[0])
            continue;
        uint32_t name[4] = {(uint32_t)v[least], (uint32_t)v[(least + 1) % 3],
                            (uint32_t)v[(least + 2) % 3], 0};
        if (m->cell == 0 || (size_t)number_of(&faces, name) == made->triangle_count)
            made->triangle_count++;
    }
    return true;
}

static bool copy_mesh(const triangle_mesh *from, arena *memory, triangle_mesh *to)
{
    *to = *from;
    to->position = (void *)arena_copy(memory, (const char *)from->position,
                                      from->vertex_count * sizeof *from->position);
    to->triangles = (void *)arena_copy(memory, (const char *)from->triangles,
                                       from->triangle_count * sizeof *from->triangles);
    return to->position && to->triangles;
}

// The first cell is the one at which a smooth surface would just meet the budget.
static merging plan_merging(const triangle_mesh *mesh)
{
    merging m = {.mesh = mesh};
    double area = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        vec3 p[3];
        mesh_corners(mesh, i, p);
        area += vec3_length(triangle_span(p)) / 2;
    }
    for (size_t i = 0; i < mesh->vertex_count; i++)
        m.middle = vec3_along(m.middle, 1.0 / (double)mesh->vertex_count, mesh_point(mesh, i));
    m.cell = fmax(sqrt(3 * area / TRIANGLE_BUDGET),
                  1e-6 * vec3_length(vec3_sub(mesh_point(mesh, 0), m.middle)) + 1e-12);
    return m;
}

// Long triangles, as on a cylinder, merge sooner than their area suggests, so a cell may shrink
// too.
static bool thin_out(merging m, double largest_cell, arena *memory, triangle_mesh *made)
{
    enum { REFINEMENT_LIMIT = 3 };
    for (int refinements = 0;;) {
        arena scratch = {0};
        triangle_mesh merged;
        m.cell = fmin(m.cell, largest_cell);
        bool has_memory = merge(&m, &scratch, &merged);
        double share = (double)merged.triangle_count / TRIANGLE_BUDGET;
        bool is_done =
            share > 1 ? m.cell == largest_cell : share > 0.4 || refinements >= REFINEMENT_LIMIT;
        if (has_memory && is_done)
            has_memory = copy_mesh(&merged, memory, made);
        arena_free(&scratch);
        if (is_done || !has_memory)
            return has_memory;
        refinements += share < 1;
        m.cell *= share > 1 ? 1.1 * sqrt(share) : fmax(share, 0.1);
    }
}

static bool simplify(const triangle_mesh *mesh, int facing, double largest_cell, arena *scratch,
                     arena *memory, triangle_mesh *made)
{
    triangle_mesh welded;
    if (!merge(&(merging){.mesh = mesh, .turns_over = facing < 0}, scratch, &welded))
        return false;
    if (welded.triangle_count <= TRIANGLE_BUDGET)
        return copy_mesh(&welded, memory, made);
    merging m = plan_merging(&welded);
    if (facing) {
        m.normals = arena_take(scratch, welded.vertex_count * sizeof *m.normals);
        if (!m.normals)
            return false;
        mesh_mean_normals(&welded, m.normals);
    }
    return thin_out(m, largest_cell, memory, made);
}

status mesh_simplify(const triangle_mesh *mesh, int facing, double largest_cell, arena *memory,
                     triangle_mesh *made, error *err)
{
    arena scratch = {0};
    bool has_memory = simplify(mesh, facing, largest_cell, &scratch, memory, made);
    arena_free(&scratch);
    return has_memory ? OK : fail_host_memory(err);
}
