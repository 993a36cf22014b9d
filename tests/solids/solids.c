// Shapes, their meshes, and their distance functions against those meshes.
#include "liquid/bodies.h"
#include "support/rig.h"

#include <stdlib.h>
#include <string.h>

typedef struct item {
    shape_settings shape;
    double other_setting;
} item;

static const shape_settings box = {.is_box = true, .box = {{{-1, 0.5, 2}}, {{0.5, 1, 2.75}}}};
static const shape_settings sphere = {.is_sphere = true, .sphere = {{{0.3, -2, 1}}, 0.7}};

static shape_settings slope(int rises)
{
    return (shape_settings){.is_slope = true, .slope = {{{1, 2, -3}}, {{3, 2.5, -2}}, rises}};
}

typedef struct surface {
    size_t vertex_count, triangle_count;
    float (*position)[3], (*velocity)[3];
    int32_t *body, (*corners)[3];
} surface;

static void *download(rig *r, const particles *table, const char *name, size_t row_bytes)
{
    cr_assert(particles_column(table, name), "there is no %s", name);
    return rig_download(r, particles_column(table, name), table->count * row_bytes);
}

static surface make_surface(rig *r, key_list list, int up)
{
    solid_settings solids[16];
    for (size_t i = 0; i < list.count; i++)
        solids[i] = (solid_settings){.shape = ((const item *)list.items)[i].shape};
    layer frame;
    layer_init(&frame, "solids", r->owner);
    shot scene = {.up = up, .solids = {solids, list.count}};
    stage_context context = {
        .dev = r->dev, .owner = r->owner, .err = &r->err, .shot = &scene, .writes = {NULL, &frame}};
    bodies all;
    MUST(r, bodies_create(&context, &all));
    bodies_destroy(&all);
    return (surface){frame.points.count,
                     frame.triangles.count,
                     download(r, &frame.points, "position", 12),
                     download(r, &frame.points, "velocity", 12),
                     download(r, &frame.points, "body", 4),
                     download(r, &frame.triangles, "triangles", 12)};
}

static void free_surface(surface *s)
{
    free(s->position);
    free(s->velocity);
    free(s->body);
    free(s->corners);
}

static vec3 from_floats(const float *p)
{
    return (vec3){{p[0], p[1], p[2]}};
}

static vec3 corner(const surface *s, size_t triangle, int k)
{
    return from_floats(s->position[s->corners[triangle][k % 3]]);
}

static vec3 area_normal(const surface *s, size_t t)
{
    vec3 a = corner(s, t, 0);
    return vec3_cross(vec3_sub(corner(s, t, 1), a), vec3_sub(corner(s, t, 2), a));
}

static int compare_edges(const void *a, const void *b)
{
    return memcmp(a, b, sizeof(int32_t[2]));
}

// Each edge is walked once in each direction.
static void expect_closed(const surface *s)
{
    size_t count = 3 * s->triangle_count, wrong = 0;
    int32_t(*edges)[2] = calloc(count + 1, sizeof *edges);
    cr_assert(edges);
    for (size_t i = 0; i < count; i++) {
        edges[i][0] = s->corners[i / 3][i % 3];
        edges[i][1] = s->corners[i / 3][(i + 1) % 3];
    }
    qsort(edges, count, sizeof *edges, compare_edges);
    for (size_t i = 0; i < count; i++) {
        int32_t back[2] = {edges[i][1], edges[i][0]};
        wrong += !bsearch(back, edges, count, sizeof *edges, compare_edges);
        wrong += i > 0 && compare_edges(edges[i - 1], edges[i]) == 0;
    }
    cr_expect_eq(wrong, 0);
    free(edges);
}

Test(solids, meshes_are_closed_face_outwards_and_hold_the_volume)
{
    static const double volumes[] = {0.5625, 1.436755, 0.5, 0.5, 0.5, 0.5};
    rig *r = rig_open(0);
    for (int up = 1; up <= 2; up++) {
        int level = up == 1 ? 4 : 2;
        item items[] = {{box, 0},      {sphere, 0},       {slope(0), 0},
                        {slope(1), 0}, {slope(level), 0}, {slope(level + 1), 0}};
        surface s = make_surface(r, (key_list){items, COUNT_OF(items)}, up);
        expect_closed(&s);
        cr_expect_eq(s.vertex_count - s.triangle_count / 2, 2 * COUNT_OF(items), "Euler's formula");
        double held[COUNT_OF(items)] = {0}, speed = 0;
        for (size_t t = 0; t < s.triangle_count; t++) {
            cr_assert_gt(vec3_length(area_normal(&s, t)), 0);
            held[s.body[s.corners[t][0]]] += vec3_dot(corner(&s, t, 0), area_normal(&s, t)) / 6;
        }
        for (size_t i = 0; i < COUNT_OF(items); i++) {
            EXPECT_NEAR(shape_volume(&items[i].shape), volumes[i], 1e-6);
            EXPECT_NEAR(held[i], volumes[i], items[i].shape.is_sphere ? 0.003 * volumes[i] : 1e-6);
        }
        for (size_t i = 0; i < s.vertex_count; i++)
            speed += vec3_length(from_floats(s.velocity[i]));
        cr_expect_eq(speed, 0);
        free_surface(&s);
    }
    surface none = make_surface(r, (key_list){0}, 1);
    cr_expect_eq(none.vertex_count + none.triangle_count, 0);
    free_surface(&none);
    rig_close(r);
}

static double triangle_distance(const surface *s, size_t t, vec3 point)
{
    vec3 normal = area_normal(s, t);
    double nearest = INFINITY;
    bool over = true;
    for (int k = 0; k < 3; k++) {
        vec3 edge = vec3_sub(corner(s, t, k + 1), corner(s, t, k)),
             to = vec3_sub(point, corner(s, t, k));
        double along = fmin(fmax(vec3_dot(to, edge) / vec3_dot(edge, edge), 0), 1);
        nearest = fmin(nearest, vec3_length(vec3_sub(to, vec3_scale(edge, along))));
        over = over && vec3_dot(vec3_cross(edge, to), normal) >= 0;
    }
    return over ? fabs(vec3_dot(vec3_sub(point, corner(s, t, 0)), normal)) / vec3_length(normal)
                : nearest;
}

// For a convex mesh.
static double signed_distance(const surface *s, vec3 point)
{
    double nearest = INFINITY;
    bool inside = true;
    for (size_t t = 0; t < s->triangle_count; t++) {
        nearest = fmin(nearest, triangle_distance(s, t, point));
        inside = inside && vec3_dot(vec3_sub(point, corner(s, t, 0)), area_normal(s, t)) < 0;
    }
    return inside ? -nearest : nearest;
}

static float *measure(rig *r, key_list list, int up, const float *points, size_t count)
{
    buffer *shapes = NULL, *found = NULL;
    MUST(r, shapes_upload(r->owner, list, sizeof(item), up, &shapes));
    MUST(r, buffer_create(r->owner, "surfaces", count * sizeof(float[4]), &found));
    MUST(r, LAUNCH(r->dev, "test_measure_shapes", count, shapes, list.count,
                   rig_upload(r, points, count * sizeof(float[3])), found));
    return rig_download(r, found, count * sizeof(float[4]));
}

static void check_distances(rig *r, shape_settings settings, int up)
{
    enum { PROBES = 101 };
    item only = {settings, 0};
    bounds around = shape_bounds(&settings);
    float points[PROBES][3];
    uint32_t state = 5;
    for (int i = 0; i < PROBES; i++)
        for (int axis = 0; axis < 3; axis++)
            points[i][axis] =
                (float)(around.min.at[axis] + (1.6 * test_random(&state) - 0.3) *
                                                  (around.max.at[axis] - around.min.at[axis]));
    surface s = make_surface(r, (key_list){&only, 1}, up);
    float *got = measure(r, (key_list){&only, 1}, up, points[0], PROBES);
    double tolerance = settings.is_sphere ? 1e-3 : 1e-5; // the sphere's facets are flat
    for (size_t i = 0; i < PROBES; i++) {
        vec3 point = from_floats(points[i]), normal = from_floats(got + 4 * i);
        double distance = got[4 * i + 3], want = signed_distance(&s, point);
        EXPECT_NEAR(vec3_length(normal), 1, 1e-6);
        if (settings.is_slope && want > 0) { // a lower bound, beyond the edges
            cr_expect(distance > 0 && distance <= want + tolerance, "%g, not %g", distance, want);
            continue;
        }
        EXPECT_NEAR(distance, want, tolerance);
        EXPECT_NEAR(signed_distance(&s, vec3_sub(point, vec3_scale(normal, distance))), 0,
                    tolerance);
    }
    free(got);
    free_surface(&s);
}

Test(solids, distances_agree_with_the_nearest_triangle)
{
    rig *r = rig_open(0);
    check_distances(r, box, 1);
    check_distances(r, sphere, 1);
    for (int up = 1; up <= 2; up++)
        for (int rises = 0; rises < 6; rises++)
            if (rises / 2 != up)
                check_distances(r, slope(rises), up);
    rig_close(r);
}

Test(solids, the_nearest_shape_wins_and_a_slope_is_highest_where_it_rises)
{
    static const float points[][3] = {{2.9F, 2.4F, -2.5F}, {1.1F, 2.4F, -2.5F}, {0.3F, -2, 1}};
    rig *r = rig_open(0);
    item items[] = {{box, 0}, {slope(1), 0}, {sphere, 0}};
    float *got = measure(r, (key_list){items, 3}, 1, points[0], 3);
    EXPECT_NEAR(got[3], -0.075 * 4 / sqrt(17), 1e-6);
    EXPECT_NEAR(got[7], 0.375 * 4 / sqrt(17), 1e-6);
    EXPECT_NEAR(got[11], -0.7, 1e-6);
    free(got);
    rig_close(r);
}

static void expect_refused(shape_settings settings, const char *words)
{
    error err = {0};
    shape packed;
    cr_expect_eq(shape_pack(&settings, 1, &packed, &err), BAD_INPUT, "%s", words);
    cr_expect(strstr(err.message, words), "'%s' lacks '%s'", err.message, words);
}

Test(solids, bad_shapes_are_refused_with_the_cause)
{
    shape_settings two = box, flat = box, point = sphere;
    two.is_sphere = true;
    flat.box.max.y = flat.box.min.y;
    point.sphere.radius = 0;
    expect_refused((shape_settings){0}, "no shape");
    expect_refused(two, "2 shapes");
    expect_refused(flat, "along y min is 0.5 and max is 0.5");
    expect_refused(point, "radius is 0");
    expect_refused(slope(3), "up axis");
}
