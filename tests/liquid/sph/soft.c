// SPH with cloth and elastic bodies.
#include "liquid/trial.h"
#include "solids/dry_run.h"
#include "support/shell.h"

#include <stdlib.h>

typedef struct hull {
    size_t vertex_count, triangle_count;
    float (*position)[3], (*velocity)[3];
    int32_t (*triangles)[3];
} hull;

static hull hull_of(const trial *t)
{
    const particles *points = &t->solids_layer.points, *triangles = &t->solids_layer.triangles;
    return (hull){
        points->count, triangles->count,
        rig_download(t->r, particles_column(points, "position"), 12 * points->count),
        rig_download(t->r, particles_column(points, "velocity"), 12 * points->count),
        rig_download(t->r, particles_column(triangles, "triangles"), 12 * triangles->count)};
}

static void hull_free(hull *h)
{
    free(h->position);
    free(h->velocity);
    free(h->triangles);
}

static vec3 corner_of(const hull *h, size_t triangle, int k, const float *origin)
{
    const float *p = h->position[h->triangles[triangle][k]];
    return (vec3){{p[0] - origin[0], p[1] - origin[1], p[2] - origin[2]}};
}

static double area_of(const hull *h)
{
    double area = 0;
    for (size_t i = 0; i < h->triangle_count; i++) {
        const float *first = h->position[h->triangles[i][0]];
        area += vec3_length(vec3_cross(corner_of(h, i, 1, first), corner_of(h, i, 2, first))) / 2;
    }
    return area;
}

// By the solid angles of Van Oosterom and Strackee.
static size_t count_within(const hull *h, const trial *t)
{
    size_t count = 0;
    for (size_t p = 0; p < t->count; p++) {
        double angle = 0;
        for (size_t i = 0; i < h->triangle_count; i++) {
            vec3 a = corner_of(h, i, 0, t->position[p]), b = corner_of(h, i, 1, t->position[p]),
                 c = corner_of(h, i, 2, t->position[p]);
            double la = vec3_length(a), lb = vec3_length(b), lc = vec3_length(c);
            angle += 2 * atan2(vec3_dot(a, vec3_cross(b, c)), la * lb * lc + vec3_dot(a, b) * lc +
                                                                  vec3_dot(b, c) * la +
                                                                  vec3_dot(c, a) * lb);
        }
        count += fabs(angle) > 2 * M_PI;
    }
    return count;
}

Test(sph_soft, a_bag_stretched_to_twice_its_area_leaks_nothing)
{
    trial *t = trial_open(0, "{domain: {min: [-1, -3, -1], max: [1, 0.2, 1]}, liquid: {solver: "
                             "dfsph, spacing: 0.02, sources: [{sphere: "
                             "{center: [0, 0, 0], radius: 0.09}}]}, solids: [{sphere: {center: [0, "
                             "0, 0], radius: 0.105}, cloth: {stretch: 25, "
                             "pins: [{box: {min: [-1, 0.03, -1], max: [1, 1, 1]}}]}}]}");
    hull h = hull_of(t);
    double first = area_of(&h), greatest = first;
    cr_expect_gt(t->count, 300);
    for (int look = 0; look < 4; look++) {
        hull_free(&h);
        trial_advance(t, 4);
        h = hull_of(t);
        greatest = fmax(greatest, area_of(&h));
        cr_expect_eq(count_within(&h, t), t->count);
    }
    cr_expect_geq(greatest / first, 2, "it stretched to %g", greatest / first);
    hull_free(&h);
    trial_close(t);
}

// Single particles give the least pressure.
Test(sph_soft, cloth_stops_lone_drops_at_10_metres_a_second)
{
    const char *const solvers[] = {"iisph", "wcsph", "pbf"};
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        trial *t = trial_open(
            0,
            "{fps: 100, gravity: [0, 0, 0], domain: {min: [-1, -1, -1], max: [1, 1, 1]}, liquid: "
            "{solver: %s, spacing: 0.02, sources: ["
            "{box: {min: [0, 0, 0], max: [0.02, 0.02, 0.02]}, velocity: [10, 1, 0]}, "
            "{box: {min: [-0.06, 0, 0], max: [-0.04, 0.02, 0.02]}, velocity: [-3, 6, 7]}, "
            "{box: {min: [0, -0.06, 0], max: [0.04, -0.02, 0.04]}, velocity: [2, -9, -4]}]}, "
            "solids: [{box: {min: [-0.1, -0.1, -0.1], max: [0.1, 0.1, 0.1]}, cloth: {}}]}",
            solvers[k]);
        trial_advance(t, 6);
        hull h = hull_of(t);
        cr_expect_eq(count_within(&h, t), 10, "%s holds %zu", solvers[k], count_within(&h, t));
        hull_free(&h);
        trial_close(t);
    }
}

Test(sph_soft, a_jelly_floats_at_its_draught_and_stays_dry_inside)
{
    trial *t =
        trial_open(0, "{domain: {min: [0, 0, 0], max: [0.36, 0.5, 0.28]}, liquid: {solver: dfsph, "
                      "spacing: 0.02, sources: [{box: {min: [0, 0, 0], "
                      "max: [0.36, 0.16, 0.28]}}]}, solids: [{box: {min: [0.08, 0.12, 0.06], max: "
                      "[0.28, 0.22, 0.22]}, density: 500, elastic: {young: 50000}}]}");
    double level = ((double)t->count * 8e-6 + 0.5 * 0.2 * 0.1 * 0.16) / (0.36 * 0.28), middle = 0;
    trial_advance(t, 10);
    for (int frame = 0; frame < 14; frame++) {
        trial_advance(t, 1);
        hull h = hull_of(t);
        for (size_t i = 0; i < h.vertex_count; i++)
            middle += h.position[i][1] / (14.0 * (double)h.vertex_count);
        if (frame == 13)
            cr_expect_eq(count_within(&h, t), 0);
        hull_free(&h);
    }
    EXPECT_NEAR(middle, level, 0.05 * 0.1);
    trial_close(t);
}

Test(sph_soft, liquid_and_cloth_keep_their_momentum)
{
    trial *t =
        trial_open(0, "{gravity: [0, 0, 0], domain: {min: [-1, -1, -1], max: [1, 1, 1]}, liquid: "
                      "{solver: dfsph, spacing: 0.02, sources: [{sphere: "
                      "{center: [-0.2, 0, 0], radius: 0.08}, velocity: [1, 0, 0]}]}, solids: "
                      "[{sphere: {center: [0, 0.02, 0], radius: 0.09}, cloth: {weight: 10}}]}");
    trial_advance(t, 6);
    hull h = hull_of(t);
    float *mass =
        rig_download(t->r, deform_masses(t->solids.deforming), h.vertex_count * sizeof *mass);
    double cloth = 0;
    for (size_t i = 0; i < h.vertex_count; i++)
        cloth += mass[i] * h.velocity[i][0] / (0.008 * (double)t->count);
    cr_expect_gt(cloth, 0.1);
    EXPECT_NEAR(cloth + trial_mean(t, (const float(*)[3])t->velocity).x, 1, 0.01);
    free(mass);
    hull_free(&h);
    trial_close(t);
}

Test(sph_soft, slivers_at_bevels_and_bores_do_not_stir_the_liquid)
{
    const double bevelled[][2] = {{0, -0.5}, {0.99, -0.5},   {0.997, -0.497}, {1, -0.49},
                                  {1, 0.49}, {0.997, 0.497}, {0.99, 0.5},     {0, 0.5}},
                 bored[][2] = {{0.15, -0.5}, {1, -0.5}, {1, 0.5}, {0.15, 0.5}, {0.15, -0.5}};
    dry_write_lathe("0.obj", bevelled, COUNT_OF(bevelled), 4);
    dry_write_lathe("1.obj", bored, COUNT_OF(bored), 100);
    for (int k = 0; k < 2; k++) {
        trial *t = trial_open(0,
                              "{domain: {min: [0, 0, 0], max: [0.36, 0.6, 0.28]}, liquid: {solver: "
                              "dfsph, spacing: 0.02, sources: [{box: {min: [0, 0, 0], max: [0.36, "
                              "0.16, 0.28]}}]}, solids: [{mesh: '%s/%d.obj', scale: 0.09, rotate: "
                              "[20, 0, 60], translate: [0.18, 0.2, 0.14], elastic: {}}]}",
                              scratch_folder(), k);
        trial_advance(t, 5);
        cr_expect(trial_top_speed(t) < 1.5, "%g m/s", trial_top_speed(t));
        trial_close(t);
    }
}

Test(sph_soft, a_cloth_that_lands_on_a_raft_does_not_lift_it)
{
    trial *t =
        trial_open(0, "{domain: {min: [0, 0, 0], max: [0.6, 0.8, 0.6]}, liquid: {solver: dfsph, "
                      "spacing: 0.04, sources: [{box: {min: [0, 0, 0], max: [0.6, 0.32, 0.6]}}]}, "
                      "solids: [{box: {min: [0.15, 0.28, 0.15], max: [0.35, 0.38, 0.35]}, density: "
                      "300}, {box: {min: [0.1, 0.6, 0.1], max: [0.4, 0.601, 0.4]}, cloth: {}}]}");
    trial_advance(t, 11);
    cr_expect(t->solids.set.now[0].origin.y < 0.33, "%g m", t->solids.set.now[0].origin.y);
    trial_close(t);
}

Test(sph_soft, a_hammock_carries_a_rigid_ball)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, 0, 0], max: [0.8, 0.8, 0.6]}, liquid: {solver: dfsph, spacing: "
           "0.04, sources: [{box: {min: [0, 0, 0], max: [0.1, 0.1, 0.1]}}]}, solids: [{sphere: "
           "{center: [0.4, 0.65, 0.3], radius: 0.08}, density: 500}, {box: {min: [0.1, 0.55, 0.1], "
           "max: [0.7, 0.551, 0.5]}, cloth: {pins: [{box: {min: [0, 0, 0], max: [0.11, 1, 1]}}, "
           "{box: {min: [0.69, 0, 0], max: [1, 1, 1]}}]}}]}");
    trial_advance(t, 24);
    EXPECT_NEAR(t->solids.set.now[0].origin.y, 0.57, 0.07);
    trial_close(t);
}

// At half of this spacing, a rigid ball dips to 0.24 m.
Test(sph_soft, a_small_jelly_dives_about_as_deep_as_a_rigid_ball)
{
    trial *t =
        trial_open(0, "{domain: {min: [0, 0, 0], max: [0.8, 0.8, 0.6]}, liquid: {solver: dfsph, "
                      "spacing: 0.04, sources: [{box: {min: [0, 0, 0], max: [0.8, 0.32, 0.6]}}]}, "
                      "solids: [{sphere: {center: [0.4, 0.45, 0.3], radius: 0.08}, density: 500, "
                      "elastic: {}}]}");
    double lowest = INFINITY;
    for (int frame = 0; frame < 16; frame++) {
        trial_advance(t, 1);
        hull h = hull_of(t);
        double middle = 0;
        for (size_t i = 0; i < h.vertex_count; i++)
            middle += h.position[i][1] / (double)h.vertex_count;
        lowest = fmin(lowest, middle);
        hull_free(&h);
    }
    EXPECT_NEAR(lowest, 0.24, 0.03);
    trial_close(t);
}
