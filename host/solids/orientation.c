#include "solids/orientation.h"

#include "base/arena.h"
#include "base/vec3.h"
#include "base/weld.h"

#include <stdbool.h>
#include <stdlib.h>

enum { NO_TWIN = -1, NESTING_LIMIT = 4096 }; // parts that are compared with each other

// Side 3 t + k of a mesh runs from corner k of triangle t to the next.
typedef struct side {
    int32_t high, number; // the greater of its vertices, and its own number
} side;

// Triangles that are joined by edges with exactly two sides.
typedef struct part {
    size_t first, end; // in `order`
    bool is_closed;
    double volume;
    bounds box;
} part;

typedef struct topology {
    const triangle_mesh *mesh;
    int32_t *vertex; // at which each side starts, once welded
    uint32_t *ends;  // of each vertex's run in `sides`
    side *sides;     // by their lesser vertex, and then by `high`
    arena memory;
} topology;

static int32_t end_of(const topology *t, int32_t number)
{
    return t->vertex[number % 3 == 2 ? number - 2 : number + 1];
}

static bool rises(const topology *t, int32_t number)
{
    return t->vertex[number] < end_of(t, number);
}

static bool is_collapsed(const topology *t, size_t triangle)
{
    const int32_t *v = t->vertex + 3 * triangle;
    return v[0] == v[1] || v[1] == v[2] || v[2] == v[0];
}

static bool weld_corners(topology *t)
{
    const triangle_mesh *mesh = t->mesh;
    size_t count = mesh->vertex_count;
    float(*points)[3] = calloc(count + 1, sizeof *points);
    for (size_t i = 0; points && i < 3 * count; i++)
        points[i / 3][i % 3] = mesh->position[i / 3][i % 3] + 0.0f; // no -0
    int32_t *joined = points ? weld_points(points, &count) : NULL;
    bool has_joined = joined != NULL;
    for (size_t i = 0; has_joined && i < 3 * mesh->triangle_count; i++)
        t->vertex[i] = joined[mesh->triangles[i / 3][i % 3]];
    free(points);
    free(joined);
    return has_joined;
}

static int compare_sides(const void *a, const void *b)
{
    return ((const side *)a)->high - ((const side *)b)->high;
}

static void sort_sides(side *run, size_t count)
{
    if (count > 16)
        qsort(run, count, sizeof *run, compare_sides);
    for (size_t i = 1; i < count; i++)
        for (size_t k = i; k > 0 && run[k - 1].high > run[k].high; k--) {
            side moved = run[k];
            run[k] = run[k - 1];
            run[k - 1] = moved;
        }
}

static int32_t low_of(const topology *t, int32_t number)
{
    return rises(t, number) ? t->vertex[number] : end_of(t, number);
}

static status list_sides(topology *t, error *err)
{
    size_t vertices = t->mesh->vertex_count, count = 3 * t->mesh->triangle_count;
    t->vertex = arena_take(&t->memory, (count + 1) * sizeof *t->vertex);
    t->ends = arena_take(&t->memory, (vertices + 1) * sizeof *t->ends);
    t->sides = arena_take(&t->memory, (count + 1) * sizeof *t->sides);
    if (!t->vertex || !t->ends || !t->sides || !weld_corners(t))
        return fail_host_memory(err);
    for (int32_t i = 0; i < (int32_t)count; i++)
        t->ends[low_of(t, i) + 1] += !is_collapsed(t, (size_t)i / 3);
    for (size_t v = 0; v < vertices; v++)
        t->ends[v + 1] += t->ends[v];
    for (int32_t i = 0; i < (int32_t)count; i++)
        if (!is_collapsed(t, (size_t)i / 3))
            t->sides[t->ends[low_of(t, i)]++] =
                (side){rises(t, i) ? end_of(t, i) : t->vertex[i], i};
    for (size_t v = 0, first = 0; v < vertices; first = t->ends[v++])
        sort_sides(t->sides + first, t->ends[v] - first);
    return OK;
}

// Whether every edge is run as often one way as the other, if the triangles of `is_turned` (or
// NULL) were turned. With `twins`, also pairs the sides of each edge that has just two.
static bool match_sides(const topology *t, const bool *is_turned, int32_t *twins)
{
    bool is_balanced = true;
    for (size_t v = 0, at = 0; v < t->mesh->vertex_count; v++)
        while (at < t->ends[v]) {
            const side *first = t->sides + at;
            int sum = 0, count = 0;
            for (; at < t->ends[v] && t->sides[at].high == first->high; at++, count++) {
                int32_t number = t->sides[at].number;
                sum += rises(t, number) == (is_turned && is_turned[number / 3]) ? 1 : -1;
            }
            is_balanced &= sum == 0;
            for (int k = 0; twins && k < count; k++)
                twins[first[k].number] = count == 2 ? first[1 - k].number : NO_TWIN;
        }
    return is_balanced;
}

static vec3 corner_of(const triangle_mesh *mesh, size_t triangle, int k)
{
    const float *p = mesh->position[mesh->triangles[triangle][k]];
    return (vec3){{p[0], p[1], p[2]}};
}

// Of the cone from the mesh's first corner.
static double volume_under(const triangle_mesh *mesh, size_t triangle)
{
    vec3 tip = corner_of(mesh, 0, 0), a = vec3_sub(corner_of(mesh, triangle, 0), tip),
         b = vec3_sub(corner_of(mesh, triangle, 1), tip),
         c = vec3_sub(corner_of(mesh, triangle, 2), tip);
    return vec3_dot(a, vec3_cross(b, c)) / 6;
}

static int sign_of_volume(const triangle_mesh *mesh, const bool *is_turned)
{
    double sum = 0, size = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        double volume = volume_under(mesh, i);
        sum += is_turned && is_turned[i] ? -volume : volume;
        size += fabs(volume);
    }
    return fabs(sum) <= 1e-9 * size ? 0 : sum > 0 ? 1 : -1;
}

status mesh_orientation(const triangle_mesh *mesh, int *sign, error *err)
{
    topology t = {.mesh = mesh};
    status result = list_sides(&t, err);
    *sign = result == OK && match_sides(&t, NULL, NULL) ? sign_of_volume(mesh, NULL) : 0;
    arena_free(&t.memory);
    return result;
}

typedef struct turning {
    int32_t *twins, *order; // the second lists triangles part by part
    bool *is_seen, *is_turned;
    part *parts; // the first NESTING_LIMIT
    size_t part_count;
} turning;

static void turn_part(turning *w, part *p)
{
    for (size_t i = p->first; i < p->end; i++)
        w->is_turned[w->order[i]] ^= true;
    p->volume = -p->volume;
}

static void measure_triangle(const triangle_mesh *mesh, size_t triangle, bool is_turned, part *p)
{
    p->volume += volume_under(mesh, triangle) * (is_turned ? -1 : 1);
    for (int k = 0; k < 9; k++) {
        double value = corner_of(mesh, triangle, k / 3).at[k % 3];
        p->box.min.at[k % 3] = value < p->box.min.at[k % 3] ? value : p->box.min.at[k % 3];
        p->box.max.at[k % 3] = value > p->box.max.at[k % 3] ? value : p->box.max.at[k % 3];
    }
}

static part grow_part(const topology *t, turning *w, size_t seed, size_t first)
{
    vec3 start = corner_of(t->mesh, seed, 0);
    part p = {.first = first, .end = first + 1, .is_closed = true, .box = {start, start}};
    size_t turned = 0;
    w->order[first] = (int32_t)seed;
    w->is_seen[seed] = true;
    for (size_t at = first; at < p.end; at++) {
        int32_t own = w->order[at];
        turned += w->is_turned[own];
        measure_triangle(t->mesh, (size_t)own, w->is_turned[own], &p);
        for (int32_t number = 3 * own; number < 3 * own + 3; number++) {
            int32_t twin = w->twins[number];
            p.is_closed &= twin != NO_TWIN;
            if (twin == NO_TWIN || w->is_seen[twin / 3])
                continue;
            w->is_seen[twin / 3] = true;
            w->is_turned[twin / 3] = w->is_turned[own] != (rises(t, number) == rises(t, twin));
            w->order[p.end++] = twin / 3;
        }
    }
    if (2 * turned > p.end - first)
        turn_part(w, &p);
    return p;
}

static bool is_nested(const turning *w, const part *inner)
{
    for (const part *p = w->parts; p < w->parts + w->part_count; p++) {
        bool holds = p != inner;
        for (int axis = 0; axis < 3; axis++)
            holds &= p->box.min.at[axis] <= inner->box.min.at[axis] &&
                     p->box.max.at[axis] >= inner->box.max.at[axis];
        if (holds)
            return true;
    }
    return false;
}

static void choose_turns(const topology *t, turning *w)
{
    size_t count = t->mesh->triangle_count, listed = 0;
    match_sides(t, NULL, w->twins);
    for (size_t i = 0; i < count; i++) {
        if (w->is_seen[i] || is_collapsed(t, i))
            continue;
        part p = grow_part(t, w, i, listed);
        listed = p.end;
        if (w->part_count < NESTING_LIMIT)
            w->parts[w->part_count++] = p;
    }
    bool is_inside_out =
        sign_of_volume(t->mesh, w->is_turned) < 0 && match_sides(t, w->is_turned, NULL);
    for (size_t i = 0; is_inside_out && i < count; i++)
        w->is_turned[i] ^= true;
    for (part *p = w->parts; p < w->parts + w->part_count; p++)
        if (p->is_closed && (p->volume < 0) != is_inside_out && !is_nested(w, p))
            turn_part(w, p);
}

static void turn_triangle(int32_t *corners)
{
    int32_t second = corners[1];
    corners[1] = corners[2];
    corners[2] = second;
}

static status turn_outward(topology *t, triangle_mesh *mesh, error *err)
{
    size_t room = mesh->triangle_count + 1;
    TRY(list_sides(t, err));
    turning w = {.twins = arena_take(&t->memory, 3 * room * sizeof *w.twins),
                 .order = arena_take(&t->memory, room * sizeof *w.order),
                 .is_seen = arena_take(&t->memory, room),
                 .is_turned = arena_take(&t->memory, room),
                 .parts = arena_take(&t->memory, NESTING_LIMIT * sizeof *w.parts)};
    if (!w.twins || !w.order || !w.is_seen || !w.is_turned || !w.parts)
        return fail_host_memory(err);
    choose_turns(t, &w);
    for (size_t i = 0; i < mesh->triangle_count; i++)
        if (w.is_turned[i])
            turn_triangle(mesh->triangles[i]);
    return OK;
}

status mesh_turn_outward(triangle_mesh *mesh, error *err)
{
    topology t = {.mesh = mesh};
    status result = turn_outward(&t, mesh, err);
    arena_free(&t.memory);
    return result;
}

void mesh_turn_over(triangle_mesh *mesh)
{
    for (size_t i = 0; i < mesh->triangle_count; i++)
        turn_triangle(mesh->triangles[i]);
}
