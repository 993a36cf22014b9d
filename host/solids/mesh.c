#include "solids/mesh.h"

// A sphere is a cube with each edge cut into this many parts, and blown up. The volume is 0.3% low.
enum { SPHERE_CUTS = 24, SIDE_LIMIT = SPHERE_CUTS + 1 };

typedef triangle_mesh mesh; // with no arrays, it only counts

static int32_t add_vertex(mesh *m, vec3 point)
{
    if (m->position) {
        for (int axis = 0; axis < 3; axis++)
            m->position[m->vertex_count][axis] = (float)point.at[axis];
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

status shape_triangles(const shape_settings *plain, int up, arena *memory, triangle_mesh *made,
                       error *err)
{
    mesh m = {0};
    add_shape(&m, plain, up);
    m = (mesh){.position = arena_take(memory, m.vertex_count * sizeof *m.position),
               .triangles = arena_take(memory, m.triangle_count * sizeof *m.triangles)};
    if (!m.position || !m.triangles)
        return fail_host_memory(err);
    add_shape(&m, plain, up);
    *made = m;
    return OK;
}
