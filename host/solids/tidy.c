#include "solids/tidy.h"

#include "solids/edges.h"

#include <string.h>

#define LEAST_COSINE 0.95 // between a triangle's normals before and after
#define DRIFT 0.05        // of the shortest edge: how far a turn or a trim may move the surface
enum { PASS_LIMIT = 300 };

// The changes of one pass share no triangle, so its tables stay true for those to come.
typedef struct pass {
    triangle_mesh *mesh;
    double shortest, longest;
    const edge_side *sides;
    int32_t *first, *next; // each vertex's sides that start there, as lists; plus one
    bool *is_changed;      // of each vertex
    size_t changes;
} pass;

#define EACH_SIDE(side, p, vertex) \
    for (int32_t side = (p)->first[vertex] - 1; (side) >= 0; (side) = (p)->next[side] - 1)

static vec3 between(const triangle_mesh *mesh, int32_t from, int32_t to)
{
    return vec3_sub(mesh_point(mesh, to), mesh_point(mesh, from));
}

static bool are_joined(const pass *p, int32_t a, int32_t b)
{
    EACH_SIDE(side, p, a)
    {
        if (side_vertex(p->mesh, side, 1) == b || side_vertex(p->mesh, side, 2) == b)
            return true;
    }
    return false;
}

// And whether the second has not shrunk to a line.
static bool face_alike(vec3 before, vec3 after)
{
    double least = fmax(vec3_length(after), 0.02 * vec3_length(before));
    return vec3_dot(before, after) >= LEAST_COSINE * vec3_length(before) * least;
}

// Whether `gone` can move onto `kept` without pinching, folding or shrinking the surface.
static bool can_collapse(const pass *p, int32_t gone, int32_t kept, const int32_t wings[2])
{
    const triangle_mesh *mesh = p->mesh;
    double gain = 0, span = vec3_length(between(mesh, gone, kept));
    bool any_stays = false;
    EACH_SIDE(side, p, gone)
    {
        int32_t b = side_vertex(mesh, side, 1), c = side_vertex(mesh, side, 2);
        vec3 before = triangle_span(mesh, (size_t)side / 3),
             after = vec3_cross(between(mesh, kept, b), between(mesh, kept, c));
        for (int k = 1; k < 3; k++) {
            int32_t other = side_vertex(mesh, side, k);
            if (p->is_changed[other] || vec3_length(between(mesh, kept, other)) > p->longest ||
                (other != kept && other != wings[0] && other != wings[1] &&
                 are_joined(p, kept, other)))
                return false;
        }
        bool stays = b != kept && c != kept;
        if (stays && !face_alike(before, after))
            return false;
        any_stays |= stays;
        gain += (vec3_length(after) - vec3_length(before)) / 2;
    }
    return any_stays && fabs(gain) <= 0.1 * span * span;
}

static bool try_collapse(pass *p, int32_t gone, int32_t kept, const int32_t wings[2])
{
    if (!can_collapse(p, gone, kept, wings))
        return false;
    EACH_SIDE(side, p, gone)
    {
        for (int k = 0; k < 3; k++)
            p->is_changed[side_vertex(p->mesh, side, k)] = true;
        p->mesh->triangles[side / 3][side % 3] = kept;
    }
    return true;
}

static double cotangent(const triangle_mesh *mesh, int32_t at, int32_t a, int32_t b)
{
    vec3 u = between(mesh, at, a), v = between(mesh, at, b);
    return vec3_dot(u, v) / (vec3_length(vec3_cross(u, v)) + 1e-30);
}

// Delaunay's rule, with a margin.
static bool try_turn(pass *p, int32_t one, int32_t other)
{
    triangle_mesh *mesh = p->mesh;
    int32_t a = side_vertex(mesh, one, 0), b = side_vertex(mesh, one, 1),
            c = side_vertex(mesh, one, 2), d = side_vertex(mesh, other, 2);
    if (side_vertex(mesh, other, 0) != b || c == d || p->is_changed[c] || p->is_changed[d] ||
        cotangent(mesh, c, a, b) + cotangent(mesh, d, a, b) > -0.2 ||
        vec3_length(between(mesh, c, d)) > p->longest || are_joined(p, c, d))
        return false;
    vec3 whole =
        vec3_add(triangle_span(mesh, (size_t)one / 3), triangle_span(mesh, (size_t)other / 3));
    if (fabs(vec3_dot(whole, between(mesh, a, c))) > DRIFT * p->shortest * vec3_length(whole) ||
        !face_alike(whole, vec3_cross(between(mesh, a, d), between(mesh, a, c))) ||
        !face_alike(whole, vec3_cross(between(mesh, b, c), between(mesh, b, d))))
        return false;
    mesh->triangles[one / 3][(one + 1) % 3] = d;
    mesh->triangles[other / 3][(other + 1) % 3] = c;
    p->is_changed[a] = p->is_changed[b] = p->is_changed[c] = p->is_changed[d] = true;
    return true;
}

// A nearly flat triangle on the rim has no other to turn its edge with, and is cut off.
static bool try_trim(pass *p, int32_t rim)
{
    triangle_mesh *mesh = p->mesh;
    int32_t a = side_vertex(mesh, rim, 0), b = side_vertex(mesh, rim, 1),
            c = side_vertex(mesh, rim, 2);
    double height =
        vec3_length(triangle_span(mesh, (size_t)rim / 3)) / vec3_length(between(mesh, a, b));
    if (p->is_changed[c] || cotangent(mesh, c, a, b) > -1 || height > DRIFT * p->shortest)
        return false;
    int32_t unpaired = 0; // within the surface, each neighbour is in two triangles
    EACH_SIDE(side, p, c)
    {
        unpaired ^= side_vertex(mesh, side, 1) ^ side_vertex(mesh, side, 2);
    }
    if (unpaired)
        return false;
    mesh->triangles[rim / 3][(rim + 2) % 3] = a;
    p->is_changed[a] = p->is_changed[b] = p->is_changed[c] = true;
    return true;
}

static void change_edges(pass *p)
{
    triangle_mesh *mesh = p->mesh;
    for (size_t i = 0, uses = 0; i < 3 * mesh->triangle_count; i += uses) {
        uses = edge_uses(mesh, p->sides, i);
        edge_side edge = p->sides[i];
        if (uses > 2 || p->is_changed[edge.low] || p->is_changed[edge.high])
            continue;
        int32_t last = p->sides[i + uses - 1].side,
                wings[2] = {side_vertex(mesh, edge.side, 2), side_vertex(mesh, last, 2)};
        bool is_short = vec3_length(between(mesh, edge.low, edge.high)) < p->shortest;
        p->changes += (is_short && (try_collapse(p, edge.high, edge.low, wings) ||
                                    try_collapse(p, edge.low, edge.high, wings))) ||
                      (uses == 2 ? try_turn(p, edge.side, last) : try_trim(p, last));
    }
    size_t count = 0;
    for (size_t t = 0; t < mesh->triangle_count; t++) {
        const int32_t *v = mesh->triangles[t];
        if (v[0] != v[1] && v[1] != v[2] && v[2] != v[0])
            memmove(mesh->triangles[count++], v, sizeof *mesh->triangles);
    }
    mesh->triangle_count = count;
}

static status run_pass(pass *p, arena *memory, error *err)
{
    const triangle_mesh *mesh = p->mesh;
    p->sides = edges_sorted(mesh, memory);
    p->first = arena_take(memory, mesh->vertex_count * sizeof *p->first);
    p->next = arena_take(memory, 3 * mesh->triangle_count * sizeof *p->next);
    p->is_changed = arena_take(memory, mesh->vertex_count * sizeof *p->is_changed);
    if (!p->sides || !p->first || !p->next || !p->is_changed)
        return fail_host_memory(err);
    for (int32_t side = 0; side < 3 * (int32_t)mesh->triangle_count; side++) {
        p->next[side] = p->first[side_vertex(mesh, side, 0)];
        p->first[side_vertex(mesh, side, 0)] = side + 1;
    }
    change_edges(p);
    return OK;
}

status mesh_tidy(triangle_mesh *mesh, double shortest, double longest, error *err)
{
    for (int i = 0; i < PASS_LIMIT; i++) {
        arena memory = {0};
        pass p = {.mesh = mesh, .shortest = shortest, .longest = longest};
        status result = run_pass(&p, &memory, err);
        arena_free(&memory);
        if (result != OK || !p.changes)
            return result;
    }
    return OK;
}
