#include "solids/yard.h"

#include "solids/mesh.h"
#include "solids/triangles.h"

#include <stdlib.h>

yard *yard_open(bool has_floor)
{
    yard *y = calloc(1, sizeof *y);
    cr_assert(y);
    y->scene = (rigid_scene){.bodies = y->bodies,
                             .joints.items = y->joints,
                             .gravity = V(0, -G, 0),
                             .has_walls = has_floor,
                             .walls = {V(-1e4, 0, -1e4), V(1e4, 1e4, 1e4)},
                             .spacing = 0.01};
    return y;
}

void yard_close(yard *y)
{
    rigid_destroy(y->world);
    arena_free(&y->memory);
    free(y);
}

static size_t add(yard *y, vec3 origin, model shape, double density)
{
    size_t i = y->scene.count++;
    cr_assert(i < YARD_LIMIT);
    y->models[i] = shape;
    y->settings[i] =
        (rigid_settings){.has_density = density > 0, .density = density, .roughness = 0.5};
    y->bodies[i] = (rigid_body){.shape = y->models + i, .settings = y->settings + i};
    y->poses[i] = (pose){.origin = origin, .turn = NO_TURN};
    return i;
}

static size_t add_plain(yard *y, vec3 centre, vec3 half, int form, double density)
{
    model shape = {.form = form, .size = half, .box = {vec3_scale(half, -1), half}};
    shape_settings plain = {.is_box = form == SHAPE_BOX,
                            .is_sphere = form == SHAPE_SPHERE,
                            .is_slope = form == SHAPE_SLOPE,
                            .box = shape.box,
                            .sphere.radius = half.x,
                            .slope = {shape.box.min, shape.box.max, 1}};
    MUST(y, shape_triangles(&plain, 1, &y->memory, &shape.mesh, &y->err));
    return add(y, centre, shape, density);
}

size_t yard_box(yard *y, vec3 centre, vec3 sides, double density)
{
    return add_plain(y, centre, vec3_scale(sides, 0.5), SHAPE_BOX, density);
}

size_t yard_sphere(yard *y, vec3 centre, double radius, double density)
{
    return add_plain(y, centre, V(radius, radius, radius), SHAPE_SPHERE, density);
}

size_t yard_slope(yard *y, vec3 centre, vec3 sides, double density)
{
    return add_plain(y, centre, vec3_scale(sides, 0.5), SHAPE_SLOPE, density);
}

size_t yard_mesh(yard *y, vec3 origin, triangle_mesh mesh, double density)
{
    model shape = {.form = SHAPE_FIELD, .mesh = mesh};
    shape.box.min = shape.box.max = mesh_point(&mesh, 0);
    for (size_t i = 0; i < mesh.vertex_count; i++)
        for (int axis = 0; axis < 3; axis++) {
            shape.box.min.at[axis] = fmin(shape.box.min.at[axis], mesh.position[i][axis]);
            shape.box.max.at[axis] = fmax(shape.box.max.at[axis], mesh.position[i][axis]);
        }
    return add(y, origin, shape, density);
}

void yard_joint(yard *y, joint_settings joint)
{
    y->joints[y->scene.joints.count++] = joint;
}

static triangle_mesh empty_mesh(yard *y, size_t vertices, size_t triangles)
{
    triangle_mesh mesh = {.position = arena_take(&y->memory, vertices * sizeof *mesh.position),
                          .triangles = arena_take(&y->memory, triangles * sizeof *mesh.triangles)};
    cr_assert(mesh.position && mesh.triangles);
    return mesh;
}

static void add_vertex(triangle_mesh *mesh, vec3 p)
{
    for (int axis = 0; axis < 3; axis++)
        mesh->position[mesh->vertex_count][axis] = (float)p.at[axis];
    mesh->vertex_count++;
}

static void add_triangle(triangle_mesh *mesh, int a, int b, int c)
{
    int32_t *corners = mesh->triangles[mesh->triangle_count++];
    corners[0] = a;
    corners[1] = b;
    corners[2] = c;
}

triangle_mesh yard_lathe(yard *y, const double (*outline)[2], int points, int sides)
{
    triangle_mesh mesh = empty_mesh(y, (size_t)points * sides, (size_t)2 * points * sides);
    for (int i = 0; i < points; i++)
        for (int k = 0; k < sides; k++) {
            double angle = 2 * M_PI * (k + 0.5) / sides, radius = outline[i][0];
            add_vertex(&mesh, V(radius * cos(angle), outline[i][1], -radius * sin(angle)));
            if (i == 0)
                continue;
            bool was_on_axis = outline[i - 1][0] == 0;
            int next = (k + 1) % sides, low = (i - 1) * sides, high = i * sides;
            if (!was_on_axis)
                add_triangle(&mesh, low + k, low + next, high + (radius > 0 ? next : 0));
            if (radius > 0)
                add_triangle(&mesh, low + (was_on_axis ? 0 : k), high + next, high + k);
        }
    return mesh;
}

triangle_mesh yard_cylinder(yard *y, double radius, double length, int sides)
{
    const double outline[][2] = {
        {0, -length / 2}, {radius, -length / 2}, {radius, length / 2}, {0, length / 2}};
    return yard_lathe(y, outline, 4, sides);
}

triangle_mesh yard_blocks(yard *y, const bounds *blocks, size_t count)
{
    triangle_mesh mesh = empty_mesh(y, 8 * count, 12 * count), one;
    for (size_t i = 0; i < count; i++) {
        MUST(y, shape_triangles(&(shape_settings){.is_box = true, .box = blocks[i]}, 1, &y->memory,
                                &one, &y->err));
        int first = (int)mesh.vertex_count;
        for (size_t k = 0; k < one.vertex_count; k++)
            add_vertex(&mesh, mesh_point(&one, k));
        for (size_t k = 0; k < one.triangle_count; k++)
            add_triangle(&mesh, first + one.triangles[k][0], first + one.triangles[k][1],
                         first + one.triangles[k][2]);
    }
    return mesh;
}

triangle_mesh yard_sheet(yard *y, double side, int cuts, double waves)
{
    int row = cuts + 1;
    triangle_mesh mesh = empty_mesh(y, (size_t)row * row, (size_t)2 * cuts * cuts);
    for (int i = 0; i < row; i++)
        for (int k = 0; k < row; k++) {
            double u = (double)i / cuts - 0.5, v = (double)k / cuts - 0.5;
            add_vertex(&mesh, V(side * u, -waves * cos(20 * u) * cos(20 * v), side * v));
            if (i == cuts || k == cuts)
                continue;
            int corner = i * row + k;
            add_triangle(&mesh, corner, corner + 1, corner + row + 1);
            add_triangle(&mesh, corner, corner + row + 1, corner + row);
        }
    return mesh;
}

status yard_start(yard *y)
{
    for (size_t i = 0; i < y->scene.count; i++)
        y->bodies[i].start = y->poses[i];
    return rigid_create(&y->scene, &y->world, &y->err);
}

void yard_run(yard *y, double seconds, double step)
{
    if (!y->world)
        MUST(y, yard_start(y));
    for (long left = lround(seconds / step); left > 0; left--) {
        if (rigid_step(y->world, step, y->loads, y->poses) != OK)
            cr_assert_fail("%s", y->err.message);
        for (size_t i = 0; i < y->scene.count; i++) {
            pose *at = y->poses + i;
            if (y->settings[i].has_density)
                continue;
            at->origin = vec3_along(at->origin, step, at->velocity);
            at->turn = turn_then(at->turn, turn_about(vec3_scale(at->spin, step)));
        }
    }
}

vec3 yard_centre(const yard *y, size_t body)
{
    return posed_point(y->poses + body, rigid_mass_of(y->world, body)->centre);
}

static vec3 momentum_of(const yard *y, size_t i)
{
    const pose *at = y->poses + i;
    vec3 arm = vec3_sub(yard_centre(y, i), at->origin);
    return vec3_scale(vec3_add(at->velocity, vec3_cross(at->spin, arm)),
                      rigid_mass_of(y->world, i)->mass);
}

static vec3 own_angular_momentum(const yard *y, size_t i)
{
    const pose *at = y->poses + i;
    matrix inertia = matrix_of_array(rigid_mass_of(y->world, i)->inertia);
    return turned(at->turn, matrix_apply(&inertia, turned(turn_back(at->turn), at->spin)));
}

vec3 yard_momentum(const yard *y)
{
    vec3 sum = V(0, 0, 0);
    for (size_t i = 0; i < y->scene.count; i++)
        sum = vec3_add(sum, momentum_of(y, i));
    return sum;
}

vec3 yard_angular_momentum(const yard *y)
{
    vec3 sum = V(0, 0, 0);
    for (size_t i = 0; i < y->scene.count; i++)
        sum = vec3_add(sum, vec3_add(own_angular_momentum(y, i),
                                     vec3_cross(yard_centre(y, i), momentum_of(y, i))));
    return sum;
}

double yard_energy(const yard *y)
{
    double sum = 0;
    for (size_t i = 0; i < y->scene.count; i++) {
        double mass = rigid_mass_of(y->world, i)->mass;
        vec3 momentum = momentum_of(y, i);
        if (mass > 0)
            sum += vec3_dot(momentum, momentum) / (2 * mass) +
                   vec3_dot(own_angular_momentum(y, i), y->poses[i].spin) / 2 -
                   mass * vec3_dot(y->scene.gravity, yard_centre(y, i));
    }
    return sum;
}
