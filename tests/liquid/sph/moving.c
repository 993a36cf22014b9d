// SPH with solids that move: by keyframes, as free bodies, and as cloth.
#include "liquid/trial.h"
#include "support/shell.h"

#include <stdlib.h>

static const char *const solvers[] = {"dfsph", "iisph", "pcisph", "wcsph", "pbf"};

// A tank of 0.36 by 0.28 m with 0.16 m of water. The solver and the solids follow.
#define POOL                                                                                  \
    "{domain: {min: [0, 0, 0], max: [0.36, 0.5, 0.28]}, liquid: {solver: %s, spacing: 0.02, " \
    "sources: [{box: {min: [0, 0, 0], max: [0.36, 0.16, 0.28]}}]}, solids: "
#define POOL_AREA (0.36 * 0.28)
#define PARTICLE_VOLUME 8e-6

static double height_of(const trial *t, size_t solid)
{
    return t->solids.set.now[solid].origin.y;
}

Test(sph_moving, a_piston_lifts_the_level_by_its_volume)
{
    trial *t = trial_open(
        0,
        POOL "[{box: {min: [0.18, -0.2, -0.1], max: [0.5, 0, 0.4]}, keyframes: [{time: 0, "
             "translate: [0, 0, 0]}, {time: 0.6, translate: [0, 0.12, 0]}], easing: smooth}]}",
        "dfsph");
    size_t count = t->count;
    double before = 2 * trial_mean(t, (const float(*)[3])t->position).y, level = 0;
    double liquid = (double)count * PARTICLE_VOLUME, piston = 0.12 * POOL_AREA / 2;
    trial_advance(t, 30);
    for (int frame = 0; frame < 12; frame++) {
        trial_advance(t, 1);
        level += 2 * (trial_mean(t, (const float(*)[3])t->position).y * liquid + 0.06 * piston) /
                 (liquid + piston) / 12;
    }
    cr_expect_eq(t->count, count);
    EXPECT_NEAR(level - before, 0.06, 0.02 * 0.06);
    trial_close(t);
}

Test(sph_moving, a_jump_in_a_late_frame_does_not_slow_the_early_ones)
{
    double substeps[2];
    for (int k = 0; k < 2; k++) {
        trial *t = trial_open(
            0,
            POOL "[{sphere: {center: [0.2, 0.3, 0.1], radius: 0.05}, keyframes: [{frame: 90, "
                 "translate: [0, 0, 0]}, {frame: 91, translate: [0, %d, 0]}]}]}",
            "dfsph", 5 * k);
        trial_advance(t, 1);
        substeps[k] = t->substeps;
        trial_close(t);
    }
    cr_expect(substeps[1] <= 4 * substeps[0], "%g against %g", substeps[1], substeps[0]);
}

Test(sph_moving, nothing_passes_a_fast_thin_wall)
{
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        trial *t = trial_open(0,
                              "{fps: 50, domain: {min: [0, 0, 0], max: [1.2, 0.6, 0.1]}, liquid: "
                              "{solver: %s, spacing: 0.02, "
                              "sources: [{box: {min: [0.2, 0, 0], max: [0.4, 0.1, 0.1]}}]}, "
                              "solids: [{box: {min: [0.1, -1, -1], "
                              "max: [0.102, 1, 1]}, keyframes: [{time: 0, translate: [0, 0, 0]}, "
                              "{time: 1, translate: [5, 0, 0]}]}]}",
                              solvers[k]);
        trial_advance(t, 6);
        cr_expect_eq(t->count, 250);
        for (size_t i = 0; i < t->count; i++)
            cr_assert_gt(t->position[i][0], 0.702, "%s", solvers[k]);
        trial_close(t);
    }
}

// The mesh is two pyramids, 0.2 m across and 0.1 m high each.
Test(sph_moving, a_cracked_body_weighs_what_the_liquid_sees_unless_it_has_a_thickness)
{
    SHELL_OK(
        "printf 'v 1 0 1\\nv 1 0 -1\\nv -1 0 -1\\nv -1 0 1\\nv 0 1 0\\nv 0 -1 0\\nv 0.002 1 0\\n"
        "f 1 2 7\\nf 2 3 5\\nf 3 4 5\\nf 4 1 5\\nf 2 1 6\\nf 3 2 6\\nf 4 3 6\\nf 1 4 6\\n' "
        ">cracked.obj");
    const char *const keys[] = {"", ", thickness: 0.001"};
    const double volumes[] = {2 * 0.04 * 0.1 / 3, 0.08 * sqrt(2) * 0.001};
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        trial *t = trial_open(
            0,
            POOL
            "[{mesh: '%s/cracked.obj', scale: 0.1, translate: [0.18, 0.3, 0.14], density: 500%s}]}",
            "dfsph", scratch_folder(), keys[k]);
        const rigid_mass *body = bodies_mass(&t->solids, 0);
        EXPECT_NEAR(body->mass / 500, volumes[k], 0.03 * volumes[k]);
        EXPECT_NEAR(vec3_length(body->centre), 0, 0.001);
        trial_close(t);
    }
}

Test(sph_moving, a_body_floats_at_its_draught_with_every_solver)
{
    for (int k = 0; k < (int)COUNT_OF(solvers); k++) {
        double share = 0.25 * (1 + k % 3), bottom = 0.17 - 0.1 * share, height = 0;
        trial *t = trial_open(
            0, POOL "[{box: {min: [0.08, %g, 0.06], max: [0.28, %g, 0.22]}, density: %g}]}",
            solvers[k], bottom, bottom + 0.1, 1000 * share);
        double level = ((double)t->count * PARTICLE_VOLUME + share * 0.2 * 0.1 * 0.16) / POOL_AREA;
        trial_advance(t, 12);
        for (int frame = 0; frame < 14; frame++) {
            trial_advance(t, 1);
            height += height_of(t, 0) / 14;
        }
        cr_expect(fabs((level - height + 0.05) / 0.1 - share) <= 0.05, "%s: a draught of %g for %g",
                  solvers[k], (level - height + 0.05) / 0.1, share);
        trial_close(t);
    }
}

Test(sph_moving, the_lightest_bodies_rest_on_it_and_the_heaviest_under_it)
{
    trial *t = trial_open(
        0,
        POOL
        "[{box: {min: [0.03, 0.17, 0.08], max: [0.17, 0.23, 0.2]}, density: 1}, {sphere: {center: "
        "[0.28, 0.22, 0.14], radius: 0.04}, density: 50000}]}",
        "dfsph");
    double height = 0; // it bobs on the ball's waves
    trial_advance(t, 24);
    for (int frame = 0; frame < 20; frame++) {
        trial_advance(t, 1);
        height += height_of(t, 0) / 20;
    }
    EXPECT_NEAR(height, 0.193, 0.015);
    EXPECT_NEAR(height_of(t, 1), 0.05, 0.015);
    cr_expect(trial_top_speed(t) < 0.5, "%g m/s", trial_top_speed(t));
    trial_close(t);
}

Test(sph_moving, rods_and_sheets_thinner_than_a_spacing_go_by_their_density)
{
    trial *t = trial_open(
        0,
        POOL "[{box: {min: [0.03, 0.08, 0.04], max: [0.17, 0.088, 0.048]}, density: 500}, "
             "{box: {min: [0.2, 0.08, 0.04], max: [0.34, 0.088, 0.048]}, density: 2500}, "
             "{box: {min: [0.03, 0.08, 0.12], max: [0.15, 0.086, 0.24]}, density: 500}, "
             "{box: {min: [0.21, 0.08, 0.12], max: [0.33, 0.083, 0.24]}, density: 2500}]}",
        "iisph");
    trial_advance(t, 72);
    for (size_t i = 0; i < 4; i++)
        cr_expect(i % 2 ? height_of(t, i) < 0.04 : height_of(t, i) > 0.14, "solid %zu is at %g m",
                  i, height_of(t, i));
    trial_close(t);
}

// Pressure, both kinds of friction, adhesion and the escort all take part.
Test(sph_moving, liquid_and_body_keep_their_momentum)
{
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        double density = k % 2 ? 30 : 800;
        trial *t = trial_open(0,
                              "{gravity: [0, 0, 0], domain: {min: [-1, -1, -1], max: [1, 1, 1]}, "
                              "liquid: {solver: %s, spacing: 0.02, "
                              "viscosity: %g, surface_tension: 2, sources: [{sphere: {center: "
                              "[-0.18, 0, 0], radius: 0.08}, velocity: [1, 0, 0]}]}, "
                              "solids: [{box: {min: [-0.05, -0.04, -0.06], max: [0.05, 0.12, "
                              "0.06]}, rotate: [10, 20, 30], friction: 0.7, density: %g}]}",
                              solvers[k], k % 3 ? 1.0 : 100.0, density);
        trial_advance(t, 6);
        double liquid = 1000 * PARTICLE_VOLUME * (double)t->count,
               body = density * 0.1 * 0.16 * 0.12;
        vec3 speed = t->solids.set.now[0].velocity,
             total = vec3_add(trial_mean(t, (const float(*)[3])t->velocity),
                              vec3_scale(speed, body / liquid));
        cr_expect_gt(speed.x, 0.2, "%s", solvers[k]);
        cr_expect(vec3_length(vec3_sub(total, (vec3){{1, 0, 0}})) <= 0.01, "%s: %g %g %g",
                  solvers[k], total.x, total.y, total.z);
        trial_close(t);
    }
}

Test(sph_moving, a_sliding_floor_carries_a_thick_liquid_along)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, -0.1, 0], max: [1, 0.2, 0.1], friction: 0}, liquid: {solver: dfsph, "
           "spacing: 0.02, viscosity: 50, "
           "sources: [{box: {min: [0.2, 0, 0], max: [0.4, 0.04, 0.1]}}]}, solids: [{box: {min: "
           "[-1, -0.1, -0.1], max: [1, 0, 0.2]}, "
           "keyframes: [{time: 0, translate: [0, 0, 0]}, {time: 1, translate: [0.5, 0, 0]}]}]}");
    trial_advance(t, 8);
    EXPECT_NEAR(trial_mean(t, (const float(*)[3])t->velocity).x, 0.5, 0.01);
    trial_close(t);
}

Test(sph_moving, a_cork_that_lies_flat_on_the_floor_comes_up)
{
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        trial *t = trial_open(
            0, POOL "[{box: {min: [0.1, 0, 0.08], max: [0.26, 0.06, 0.2]}, density: 400}]}",
            solvers[k]);
        trial_advance(t, 12);
        cr_expect(height_of(t, 0) > 0.12, "%s: %g m", solvers[k], height_of(t, 0));
        trial_close(t);
    }
}

Test(sph_moving, sunken_bodies_have_their_buoyancy_on_the_floor_and_on_a_solid)
{
    trial *t = trial_open(
        0,
        POOL "[{box: {min: [0.04, 0.02, 0.08], max: [0.16, 0.1, 0.2]}, density: 3000}, {sphere: "
             "{center: [0.27, 0.06, 0.14], radius: 0.06}, density: 3000}, {box: {min: [-1, -1, "
             "-1], max: [0.2, 0.02, 1]}}]}",
        "dfsph");
    const double volumes[] = {0.12 * 0.08 * 0.12, 4 * M_PI / 3 * 0.06 * 0.06 * 0.06};
    double lifts[2] = {0};
    trial_advance(t, 12);
    for (int frame = 0; frame < 12; frame++) {
        trial_advance(t, 1);
        for (size_t i = 0; i < 2; i++)
            lifts[i] += t->forces[i].y / 12;
    }
    for (size_t i = 0; i < 2; i++)
        EXPECT_NEAR(lifts[i] / (9810 * volumes[i]), 1, 0.15);
    trial_close(t);
}

Test(sph_moving, only_a_light_body_has_an_escort)
{
    trial *t = trial_open(0,
                          POOL "[{sphere: {center: [0.09, 0.08, 0.14], radius: 0.05}, density: "
                               "300}, {sphere: {center: [0.27, 0.08, 0.14], radius: 0.05}, "
                               "density: 8000}]}",
                          "dfsph");
    trial_advance(t, 1);
    cr_expect_gt(t->solids.loads[0].added_mass, bodies_mass(&t->solids, 0)->mass);
    cr_expect_eq(t->solids.loads[1].added_mass, 0);
    trial_close(t);
}

// The drop breaks up on the block, and no wall is within the spray's reach.
Test(sph_moving, a_splash_on_a_heavy_body_keeps_its_momentum)
{
    trial *t = trial_open(
        0, "{gravity: [0, 0, 0], domain: {min: [-2, -2, -2], max: [2, 2, 2]}, liquid: {solver: "
           "dfsph, spacing: 0.02, sources: [{sphere: {center: [-0.2, 0, 0], radius: 0.1}, "
           "velocity: [1, 0, 0]}]}, solids: [{box: {min: [-0.04, -0.1, -0.1], max: [0.04, 0.14, "
           "0.12]}, rotate: [0, 10, 20], density: 5000}]}");
    trial_advance(t, 10);
    double ratio = bodies_mass(&t->solids, 0)->mass / (1000 * PARTICLE_VOLUME * (double)t->count);
    vec3 body = vec3_scale(t->solids.set.now[0].velocity, ratio),
         total = vec3_add(trial_mean(t, (const float(*)[3])t->velocity), body);
    cr_expect_gt(body.x, 0.3);
    EXPECT_NEAR(vec3_length(vec3_sub(total, (vec3){{1, 0, 0}})), 0, 0.001);
    trial_close(t);
}
