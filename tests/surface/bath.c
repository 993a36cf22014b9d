#include "surface/bath.h"

#include "support/settings.h"

#include <stdio.h>

enum { MOST_PARTICLES = 200000 };

bath *bath_open(int lanes)
{
    bath *b = calloc(1, sizeof *b);
    cr_assert(b);
    b->r = rig_open(lanes);
    b->scene = (shot){
        .fps = 24, .up = 1, .gravity = {{0, -9.81, 0}}, .solids = {&b->solid, 0}, .spacing = 0.1};
    b->points = calloc(MOST_PARTICLES, sizeof *b->points);
    b->velocities = calloc(MOST_PARTICLES, sizeof *b->velocities);
    b->volumes = calloc(MOST_PARTICLES, sizeof *b->volumes);
    cr_assert(b->points && b->velocities && b->volumes);
    return b;
}

static void drop_mesh(bath *b)
{
    free(b->position);
    free(b->normal);
    free(b->velocity);
    free(b->triangles);
}

void bath_close(bath *b)
{
    drop_mesh(b);
    rig_close(b->r);
    free(b->points);
    free(b->velocities);
    free(b->volumes);
    free(b);
}

void bath_empty(bath *b)
{
    b->count = b->deep_count = 0;
    b->poured = 0;
}

void bath_add(bath *b, vec3 point, double width)
{
    cr_assert(b->count < MOST_PARTICLES);
    vec3 velocity = {{point.y, 1, -point.x}};
    for (int axis = 0; axis < 3; axis++) {
        b->points[b->count][axis] = (float)point.at[axis];
        b->velocities[b->count][axis] = (float)velocity.at[axis];
    }
    b->poured += b->volumes[b->count++] = (float)pow(width, 3);
}

// A slope rises along +x.
static bool is_in_solid(const bath *b, vec3 point)
{
    const shape_settings *s = &b->solid.shape;
    if (b->scene.solids.count == 0)
        return false;
    if (s->is_sphere)
        return vec3_length(vec3_sub(point, s->sphere.center)) < s->sphere.radius;
    bounds box = shape_bounds(s);
    vec3 at = vec3_sub(point, box.min), size = vec3_sub(box.max, box.min);
    for (int axis = 0; axis < 3; axis++)
        if (at.at[axis] < 0 || at.at[axis] > size.at[axis])
            return false;
    return s->is_box || at.y * size.x < at.x * size.y;
}

void bath_pour(bath *b, bounds box, double radius, double spacing, double jitter)
{
    vec3 size = vec3_scale(vec3_sub(box.max, box.min), 1 / spacing),
         middle = vec3_scale(vec3_add(box.min, box.max), 0.5);
    long nx = lround(size.x), ny = lround(size.y), nz = lround(size.z);
    uint32_t random = 3;
    for (long i = 0; i < nx * ny * nz; i++) {
        long at[3] = {i % nx, i / nx % ny, i / nx / ny};
        vec3 point, shaken;
        for (int axis = 0; axis < 3; axis++) {
            point.at[axis] = box.min.at[axis] + spacing * ((double)at[axis] + 0.5);
            shaken.at[axis] = point.at[axis] + spacing * jitter * (2 * test_random(&random) - 1);
        }
        if (vec3_length(vec3_sub(point, middle)) < radius && !is_in_solid(b, point))
            bath_add(b, shaken, spacing);
    }
}

// A triangle's corner: its vertex, and the two that follow.
static int compare_corners(const void *a, const void *b)
{
    const int32_t *p = a, *q = b;
    return p[0] != q[0] ? (p[0] > q[0]) - (p[0] < q[0]) : (p[1] > q[1]) - (p[1] < q[1]);
}

// The triangles around each vertex must make one closed fan, which uses each edge once each way.
static void check_fans(const bath *b)
{
    size_t count = 3 * b->triangle_count, vertices = 0;
    int32_t(*corners)[3] = calloc(count + 1, sizeof *corners);
    cr_assert(corners);
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < 3; k++)
            corners[i][k] = b->triangles[i / 3][(i + k) % 3];
    qsort(corners, count, sizeof *corners, compare_corners);
    for (size_t first = 0, end = 0; first < count; first = end, vertices++) {
        while (end < count && corners[end][0] == corners[first][0])
            end++;
        const int32_t *at = corners[first];
        size_t steps = 0;
        do
            at = bsearch((int32_t[3]){at[0], at[2]}, corners + first, end - first, sizeof *corners,
                         compare_corners);
        while (at && ++steps < end - first && at != corners[first]);
        if (at != corners[first] || steps != end - first || steps < 3)
            cr_assert_fail("vertex %d is not manifold", corners[first][0]);
    }
    cr_assert_eq(vertices, b->vertex_count);
    free(corners);
}

static int32_t root_of(int32_t *parents, int32_t i)
{
    while (parents[i] != i)
        i = parents[i] = parents[parents[i]];
    return i;
}

static void measure_shells(bath *b)
{
    int32_t *parents = calloc(b->vertex_count + 1, sizeof *parents);
    double *volumes = calloc(b->vertex_count + 1, sizeof *volumes);
    cr_assert(parents && volumes);
    for (size_t i = 0; i < b->vertex_count; i++)
        parents[i] = (int32_t)i;
    for (size_t t = 0; t < b->triangle_count; t++)
        for (int k = 1; k < 3; k++) {
            int32_t root = root_of(parents, b->triangles[t][0]);
            parents[root_of(parents, b->triangles[t][k])] = root;
        }
    for (size_t t = 0; t < b->triangle_count; t++) {
        int32_t root = root_of(parents, b->triangles[t][0]);
        vec3 p[3];
        for (int k = 0; k < 3; k++)
            p[k] = vec3_sub(widened(b->position[b->triangles[t][k]]), widened(b->position[root]));
        volumes[root] += vec3_dot(p[0], vec3_cross(p[1], p[2])) / 6;
    }
    b->volume = b->outer_shells = b->inner_shells = 0;
    for (size_t i = 0; i < b->vertex_count; i++) {
        b->volume += volumes[i];
        b->outer_shells += volumes[i] > 0;
        b->inner_shells += volumes[i] < 0;
    }
    free(parents);
    free(volumes);
}

void bath_inspect(bath *b)
{
    check_fans(b);
    measure_shells(b);
}

static void put(bath *b, particles *table, const char *name, int width, const void *values)
{
    buffer *data = NULL;
    MUST(b->r, particles_add_column(table, name, "1", ELEMENT_F32, width, &data));
    MUST(b->r, buffer_write(data, 0, b->count * (size_t)width * sizeof(float), values));
}

static void *take(bath *b, const particles *table, const char *name)
{
    return rig_download(b->r, particles_column(table, name), 12 * table->count + 1);
}

static void keep_warning(void *context, const char *message)
{
    bath *b = context;
    b->warnings++;
    snprintf(b->warning, sizeof b->warning, "%s", message);
}

void bath_mesh(bath *b, const char *settings)
{
    layer liquid, mesh;
    void *state = NULL;
    workspace *owner = NULL;
    MUST(b->r, workspace_create(b->r->dev, "bath", &owner));
    layer_init(&liquid, "liquid", owner);
    layer_init(&mesh, "surface", owner);
    MUST(b->r, particles_resize(&liquid.points, b->count));
    liquid.deep_count = b->deep_count;
    put(b, &liquid.points, "position", 3, b->points);
    put(b, &liquid.points, "velocity", 3, b->velocities);
    put(b, &liquid.points, "volume", 1, b->volumes);
    stage_context context = {.dev = b->r->dev,
                             .owner = owner,
                             .err = &b->r->err,
                             .shot = &b->scene,
                             .settings = test_stage_settings(&surface_stage, settings),
                             .report = {.context = b, .warn = keep_warning},
                             .reads = {&liquid, b->solids_layer, b->ocean_layer},
                             .writes = {&mesh}};
    b->warnings = 0;
    MUST(b->r, surface_stage.create(&context, &state));
    MUST(b->r, surface_stage.advance(state, 1));
    drop_mesh(b);
    b->vertex_count = mesh.points.count;
    b->triangle_count = mesh.triangles.count;
    b->position = take(b, &mesh.points, "position");
    b->normal = take(b, &mesh.points, "normal");
    b->velocity = take(b, &mesh.points, "velocity");
    b->triangles = take(b, &mesh.triangles, "triangles");
    surface_stage.destroy(state);
    workspace_destroy(owner);
    bath_inspect(b);
}
