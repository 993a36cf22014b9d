#include "solids/mesh.h"

#include "solids/shapes.h"

#include <stdlib.h>

// A sphere is a cube with each edge cut into this many parts, and blown up. The volume is 0.3% low.
enum { SPHERE_CUTS = 24, SIDE_LIMIT = SPHERE_CUTS + 1 };

// With no arrays, it only counts.
typedef struct mesh {
    size_t vertex_count, triangle_count;
    float (*position)[3];
    int32_t *body, (*triangles)[3];
    int32_t current_body;
} mesh;

static int32_t add_vertex(mesh *m, vec3 point)
{
    if (m->position) {
        for (int axis = 0; axis < 3; axis++)
            m->position[m->vertex_count][axis] = (float)point.at[axis];
        m->body[m->vertex_count] = m->current_body;
    }
    return (int32_t)m->vertex_count++;
}

// Leaves out a triangle that has collapsed into an edge.
static void add_triangle(mesh *m, int32_t a, int32_t b, int32_t c)
{
    if (a == b || b == c || c == a)
        return;
    if (m->triangles) {
        int32_t *corners = m->triangles[m->triangle_count];
        corners[0] = a;
        corners[1] = b;
        corners[2] = c;
    }
    m->triangle_count++;
}

// Every shape is the surface of a cube of lattice points, moved into place.
typedef struct lattice {
    const shape_settings *settings;
    int up, cuts;
    int32_t vertex[SIDE_LIMIT][SIDE_LIMIT][SIDE_LIMIT]; // plus one; 0 until it is made
} lattice;

static vec3 place_point(const lattice *cube, const int at[3])
{
    bounds box = shape_bounds(cube->settings);
    vec3 point;
    if (!cube->settings->is_sphere) {
        for (int axis = 0; axis < 3; axis++)
            point.at[axis] = at[axis] ? box.max.at[axis] : box.min.at[axis];
        return point;
    }
    for (int axis = 0; axis < 3; axis++) {
        double t = 2.0 * at[axis] / cube->cuts - 1;
        point.at[axis] = t * (0.75 + 0.25 * t * t); // close to tan(45 t degrees): even angles
    }
    const sphere_settings *sphere = &cube->settings->sphere;
    return vec3_add(sphere->center, vec3_scale(point, sphere->radius / vec3_length(point)));
}

static int32_t face_vertex(mesh *m, lattice *cube, int side, int u, int v)
{
    int axis = side / 2, high = side % 2, at[3];
    at[axis] = high * cube->cuts;
    at[(axis + 1) % 3] = high ? u : v; // u, v and the outward normal are right-handed
    at[(axis + 2) % 3] = high ? v : u;
    int rises = cube->settings->slope.rises;
    if (cube->settings->is_slope && at[rises / 2] != rises % 2)
        at[cube->up] = 0; // a slope is a box with one top edge pressed down
    int32_t *vertex = &cube->vertex[at[0]][at[1]][at[2]];
    if (!*vertex)
        *vertex = add_vertex(m, place_point(cube, at)) + 1;
    return *vertex - 1;
}

static void add_shape(mesh *m, const shape_settings *settings, int up)
{
    lattice cube = {.settings = settings, .up = up, .cuts = settings->is_sphere ? SPHERE_CUTS : 1};
    for (int side = 0; side < 6; side++)
        for (int u = 0; u < cube.cuts; u++)
            for (int v = 0; v < cube.cuts; v++) {
                int32_t a = face_vertex(m, &cube, side, u, v);
                int32_t b = face_vertex(m, &cube, side, u + 1, v);
                int32_t c = face_vertex(m, &cube, side, u + 1, v + 1);
                int32_t d = face_vertex(m, &cube, side, u, v + 1);
                add_triangle(m, a, b, c);
                add_triangle(m, a, c, d);
            }
}

static void add_shapes(mesh *m, key_list solids, size_t stride, int up)
{
    m->vertex_count = m->triangle_count = 0;
    for (size_t i = 0; i < solids.count; i++) {
        m->current_body = (int32_t)i;
        add_shape(m, shapes_item(solids, stride, i), up);
    }
}

static status upload(const mesh *m, particles *points, particles *triangles)
{
    buffer *position = NULL, *velocity = NULL, *body = NULL, *corners = NULL;
    TRY(particles_add_column(points, "position", "m", ELEMENT_F32, 3, &position));
    TRY(particles_add_column(points, "velocity", "m/s", ELEMENT_F32, 3, &velocity));
    TRY(particles_add_column(points, "body", "1", ELEMENT_I32, 1, &body));
    TRY(particles_add_column(triangles, "triangles", "1", ELEMENT_I32, 3, &corners));
    TRY(buffer_write(position, 0, m->vertex_count * sizeof *m->position, m->position));
    TRY(buffer_fill(velocity, 3 * m->vertex_count, 0));
    TRY(buffer_write(body, 0, m->vertex_count * sizeof *m->body, m->body));
    return buffer_write(corners, 0, m->triangle_count * sizeof *m->triangles, m->triangles);
}

status solids_fill_layer(key_list solids, size_t stride, int up, particles *points,
                         particles *triangles)
{
    error *err = device_error(workspace_device(points->owner));
    for (size_t i = 0; i < solids.count; i++) {
        shape checked;
        TRY(shapes_pack_item(solids, stride, i, up, &checked, err));
    }
    mesh m = {0};
    add_shapes(&m, solids, stride, up);
    TRY(particles_resize(points, m.vertex_count));
    TRY(particles_resize(triangles, m.triangle_count));

    m.position = calloc(m.vertex_count + 1, sizeof *m.position);
    m.body = calloc(m.vertex_count + 1, sizeof *m.body);
    m.triangles = calloc(m.triangle_count + 1, sizeof *m.triangles);
    status result = m.position && m.body && m.triangles ? OK : fail_host_memory(err);
    if (result == OK) {
        add_shapes(&m, solids, stride, up);
        result = upload(&m, points, triangles);
    }
    free(m.position);
    free(m.body);
    free(m.triangles);
    return result;
}
