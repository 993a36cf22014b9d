#include "solids/contact_mesh.h"

#include "solids/simplify.h"

#define FLATTEST_RIDGE 1e-4 // radians

static void list_fans(contact_mesh *m)
{
    const triangle_mesh *mesh = &m->tree.mesh;
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++)
        m->fan_starts[mesh->triangles[i / 3][i % 3] + 2]++;
    for (size_t v = 0; v < mesh->vertex_count; v++)
        m->fan_starts[v + 2] += m->fan_starts[v + 1];
    for (size_t i = 0; i < 3 * mesh->triangle_count; i++)
        m->fans[m->fan_starts[mesh->triangles[i / 3][i % 3] + 1]++] = (uint32_t)(i / 3);
}

static uint32_t fan_size(const contact_mesh *m, int32_t vertex)
{
    return m->fan_starts[vertex + 1] - m->fan_starts[vertex];
}

// Where a side is a rim, or joins more than two triangles, its own triangle stands for both.
static int32_t ridge_beyond(const contact_mesh *m, size_t triangle, int side)
{
    const triangle_mesh *mesh = &m->tree.mesh;
    const int32_t *own = mesh->triangles[triangle];
    int32_t from = own[side], to = own[(side + 1) % 3], beyond = NO_RIDGE, others = 0,
            hub = fan_size(m, from) < fan_size(m, to) ? from : to, rim = hub == from ? to : from;
    size_t twin = 0;
    for (uint32_t i = m->fan_starts[hub]; i < m->fan_starts[hub + 1]; i++) {
        const int32_t *v = mesh->triangles[m->fans[i]];
        if (m->fans[i] == triangle || (v[0] != rim && v[1] != rim && v[2] != rim))
            continue;
        others++;
        twin = m->fans[i];
        beyond = v[0] ^ v[1] ^ v[2] ^ from ^ to;
    }
    if (others != 1)
        return own[(side + 2) % 3];
    if (twin < triangle)
        return NO_RIDGE;
    vec3 p[3];
    mesh_corners(mesh, triangle, p);
    vec3 along = vec3_direction(vec3_sub(p[(side + 1) % 3], p[side])),
         normal = vec3_direction(triangle_span(p)),
         other =
             vec3_direction(vec3_cross(vec3_sub(mesh_point(mesh, (size_t)beyond), p[side]), along));
    double bend = vec3_dot(vec3_cross(normal, other), along); // its sine, positive if convex
    bool is_flat = fabs(bend) < FLATTEST_RIDGE && vec3_dot(normal, other) > 0;
    return is_flat || (m->is_closed && bend <= -FLATTEST_RIDGE) ? NO_RIDGE : beyond;
}

static void claim_corner(contact_mesh *m, size_t triangle, int k, bool *is_claimed)
{
    int32_t vertex = m->tree.mesh.triangles[triangle][k];
    if (is_claimed[vertex])
        return;
    is_claimed[vertex] = m->shares[triangle].has_corner[k] = true;
    m->corners[m->corner_count++] = (uint32_t)vertex;
}

// A vertex without a ridge lies in a flat or a hollow, and touches nothing first.
static void share_out(contact_mesh *m, bool *is_claimed)
{
    const triangle_mesh *mesh = &m->tree.mesh;
    for (size_t i = 0; i < mesh->triangle_count; i++)
        for (int k = 0; k < 3; k++) {
            m->shares[i].beyond[k] = ridge_beyond(m, i, k);
            if (m->shares[i].beyond[k] == NO_RIDGE)
                continue;
            claim_corner(m, i, k, is_claimed);
            claim_corner(m, i, (k + 1) % 3, is_claimed);
        }
    for (size_t v = 0; v < mesh->vertex_count; v++) // what is left of a thin part still meets walls
        if (fan_size(m, (int32_t)v) == 0)
            m->corners[m->corner_count++] = (uint32_t)v;
}

static void add_probe(contact_mesh *m, vec3 direction, vec3 middle)
{
    vec3 tip = middle, normal;
    double most = -INFINITY;
    for (size_t i = 0; i < m->corner_count; i++) {
        vec3 p = mesh_point(&m->tree.mesh, m->corners[i]);
        tip = vec3_dot(p, direction) > most ? p : tip;
        most = vec3_dot(tip, direction);
    }
    for (int i = 0; i < m->probe_count; i++)
        if (vec3_length(vec3_sub(m->probes[i].tip, tip)) == 0)
            return;
    vec3 way = vec3_scale(vec3_sub(middle, tip), 2), start = vec3_along(tip, 1e-4, way),
         root =
             vec3_along(tip, tree_first_hit(&m->tree, start, vec3_add(tip, way), &normal) / 2, way);
    m->probes[m->probe_count++] =
        (probe){tip, m->is_closed && tree_encloses(&m->tree, root) ? root : tip};
}

static void choose_probes(contact_mesh *m, bounds box)
{
    vec3 middle = vec3_scale(vec3_add(box.min, box.max), 0.5);
    for (int k = 0; k < PROBE_LIMIT && m->corner_count; k++) {
        vec3 direction = {{k & 1 ? 1 : -1, k & 2 ? 1 : -1, k & 4 ? 1 : -1}};
        if (k >= 8) {
            direction = (vec3){{0, 0, 0}};
            direction.at[(k - 8) / 2] = k & 1 ? 1 : -1;
        }
        add_probe(m, direction, middle);
    }
}

status contact_mesh_build(const model *shape, enclosure inside, double largest_cell, arena *memory,
                          contact_mesh *made, error *err)
{
    triangle_mesh mesh;
    TRY(mesh_simplify(&shape->mesh, inside.facing, largest_cell, memory, &mesh, err));
    size_t vertices = mesh.vertex_count + 2, triangles = mesh.triangle_count + 1;
    *made = (contact_mesh){.is_closed = inside.facing != 0,
                           .shares = arena_take(memory, triangles * sizeof *made->shares),
                           .normals = arena_take(memory, vertices * sizeof *made->normals),
                           .fan_starts = arena_take(memory, vertices * sizeof *made->fan_starts),
                           .fans = arena_take(memory, 3 * triangles * sizeof *made->fans),
                           .corners = arena_take(memory, vertices * sizeof *made->corners)};
    bool *is_claimed = arena_take(memory, vertices * sizeof *is_claimed);
    if (!made->shares || !made->normals || !made->fan_starts || !made->fans || !made->corners ||
        !is_claimed)
        return fail_host_memory(err);
    TRY(tree_build(mesh, memory, &made->tree, err));
    if (made->is_closed)
        mesh_mean_normals(&mesh, made->normals);
    list_fans(made);
    share_out(made, is_claimed);
    choose_probes(made, shape->box);
    return OK;
}

bool contact_mesh_peaks(const contact_mesh *m, size_t vertex, vec3 direction, double sine)
{
    const triangle_mesh *mesh = &m->tree.mesh;
    vec3 peak = mesh_point(mesh, vertex);
    for (uint32_t i = m->fan_starts[vertex]; i < m->fan_starts[vertex + 1]; i++)
        for (int k = 0; k < 3; k++) {
            vec3 edge = vec3_sub(mesh_point(mesh, (size_t)mesh->triangles[m->fans[i]][k]), peak);
            double rise = vec3_dot(edge, direction);
            if (rise > 0 && rise * rise > sine * sine * vec3_dot(edge, edge))
                return false;
        }
    return true;
}
