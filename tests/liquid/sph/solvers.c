// What every SPH solver must do.
#include "liquid/trial.h"

#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    double tolerance;
} solvers[] = {{"dfsph", 1e-3}, {"iisph", 1e-3}, {"pcisph", 1e-3}, {"wcsph", 1e-2}, {"pbf", 1e-2}};

// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares k
#define FOR_EACH_SOLVER(k) for (size_t k = 0; k < COUNT_OF(solvers); k++)

static double wendland(double q)
{
    return q < 1 ? pow(1 - q, 4) * (4 * q + 1) : 0;
}

// Far from walls, from every pair.
static double compression_by_force(const trial *t)
{
    double lattice = 1 + 6 * wendland(0.5) + 12 * wendland(sqrt(0.5)) + 8 * wendland(sqrt(0.75)),
           total = 0;
    for (size_t i = 0; i < t->count; i++) {
        double sum = 0;
        for (size_t j = 0; j < t->count; j++) {
            const float *a = t->position[i], *b = t->position[j];
            sum += wendland(vec3_length((vec3){{a[0] - b[0], a[1] - b[1], a[2] - b[2]}}) /
                            (2 * t->shot.spacing));
        }
        total += fmax(sum / lattice - 1, 0);
    }
    return total / (double)t->count;
}

// A soft liquid in one step a frame, with 2, 13, 129 and 520 particles.
Test(sph, logs_the_compression_that_summing_every_pair_gives)
{
    const double sizes[][3] = {{1, 1, 1}, {3, 2, 2}, {8, 4, 4}, {3, 1, 173}};
    for (size_t k = 0; k < COUNT_OF(sizes); k++) {
        trial *t = trial_open(
            0,
            "{fps: 100, gravity: [0, 0, 0], domain: {min: [-3, -3, -3], max: [3, 3, 20]}, liquid: "
            "{solver: wcsph, spacing: 0.1, "
            "time_step: 1, tolerance: 0.1, sources: [{box: {min: [0, 0, 0], max: [%g, %g, %g]}}, "
            "{box: {min: [0, -0.1, 0], max: [0.1, 0, 0.1]}, velocity: [0, 3, 0]}]}}",
            0.1 * sizes[k][0], 0.1 * sizes[k][1], 0.1 * sizes[k][2]);
        cr_expect_eq(t->count, 1 + (size_t)(sizes[k][0] * sizes[k][1] * sizes[k][2]));
        for (int frame = 0; frame < 4; frame++) {
            trial_advance(t, 1);
            EXPECT_NEAR(t->last_compression, compression_by_force(t), 2e-6);
        }
        cr_expect(k < 1 || t->compression > 1e-4 || k == 3, "case %zu: %g", k, t->compression);
        trial_close(t);
    }
}

// The top three layers first slip off their lattice into a closer packing.
Test(sph, a_column_stays_still_at_its_hydrostatic_pressure)
{
    FOR_EACH_SOLVER(k)
    {
        trial *t = trial_open(0,
                              "{domain: {min: [0, 0, 0], max: [0.5, 0.7, 0.4]}, solids: [{box: "
                              "{min: [0, 0, 0], max: [0.5, 0.1, 0.4]}}], "
                              "liquid: {solver: %s, spacing: 0.05, sources: [{box: {min: [0, 0, "
                              "0], max: [0.5, 0.5, 0.4]}}]}}",
                              solvers[k].name);
        trial_advance(t, 88);
        double felt = 0, wanted = 0, lowest = 0, at_wall = 0;
        for (int frame = 0; frame < 8; frame++) {
            trial_advance(t, 1);
            float *pressure = trial_column(t, "pressure", sizeof *pressure);
            for (size_t i = 0; i < t->count; i++) {
                felt += pressure[i];
                wanted += 9810 * (0.5 - t->position[i][1]);
            }
            free(pressure);
        }
        for (size_t i = 0; i < t->count; i++) {
            lowest += fabs(t->position[i][1] - 0.125) < 0.005;
            at_wall += fabs(t->position[i][0] - 0.025) < 0.005 && t->position[i][1] < 0.3;
        }
        cr_expect(fabs(felt / wanted - 1) <= 0.05, "%s: %g of the pressure", solvers[k].name,
                  felt / wanted);
        cr_expect(trial_top_speed(t) <= 0.03 * sqrt(9.81 * 0.4), "%s: %g m/s", solvers[k].name,
                  trial_top_speed(t));
        cr_expect(lowest == 10 * 8 && at_wall == 4 * 8, "%s: layers of %g and %g", solvers[k].name,
                  lowest, at_wall);
        cr_expect(t->compression <= solvers[k].tolerance && !t->warning[0], "%s: %s",
                  solvers[k].name, t->warning);
        trial_close(t);
    }
}

static double energy(const trial *t)
{
    double sum = 0;
    for (size_t i = 0; i < t->count; i++)
        for (int axis = 0; axis < 3; axis++)
            sum += 0.5 * t->velocity[i][axis] * t->velocity[i][axis] -
                   t->shot.gravity.at[axis] * t->position[i][axis];
    return sum / (double)t->count;
}

// The sources overlap each other and two solids, and the tank does not fit the lattice.
Test(sph, a_dam_breaks_alike_in_millimetres_and_in_tens_of_metres)
{
    const char *const units[] = {"e-3", "e1"};
    FOR_EACH_SOLVER(k)
    {
        double reached[2];
        for (int i = 0; i < 2; i++) {
            const char *u = units[i];
            double scale = i ? 10 : 1e-3;
            trial *t = trial_open(0,
                                  "{fps: %g, domain: {min: [0, 0, 0], max: [6.1%s, 4%s, 1.57%s]}, "
                                  "solids: [{sphere: {center: [1%s, 0, 0.6%s], radius: 0.7%s}}, "
                                  "{slope: {min: [1.5%s, 0, 0], max: [6.1%s, 0.8%s, 1.57%s]}}], "
                                  "liquid: {solver: %s, viscosity: 0, spacing: 0.2%s, sources: ["
                                  "{box: {min: [0, 0, 0], max: [1.6%s, 2%s, 2%s]}}, {box: {min: "
                                  "[1%s, 0, 0], max: [2%s, 2%s, 2%s]}}]}}",
                                  10 / sqrt(scale), u, u, u, u, u, u, u, u, u, u, solvers[k].name,
                                  u, u, u, u, u, u, u, u);
            double start = energy(t);
            cr_expect_eq(trial_top_speed(t), 0);
            for (int frame = 0; frame < 12; frame++) {
                trial_advance(t, 1);
                cr_assert(energy(t) <= 1.005 * start, "%s gains energy: %g", solvers[k].name,
                          energy(t) / start);
            }
            cr_expect(t->compression <= solvers[k].tolerance && !t->warning[0], "%s: %s",
                      solvers[k].name, t->warning);
            reached[i] = trial_mean(t, (const float(*)[3])t->position).x / scale;
            trial_close(t);
        }
        cr_expect(reached[0] > 2.5 && fabs(reached[1] / reached[0] - 1) < 0.02, "%s: %g and %g",
                  solvers[k].name, reached[0], reached[1]);
    }
}

// Pressure alone must stop it: the particles stay well clear of the wall's face.
Test(sph, a_wall_one_sample_thick_stops_10_metres_a_second)
{
    FOR_EACH_SOLVER(k)
    {
        trial *t = trial_open(0,
                              "{fps: 400, domain: {min: [0, 0, 0], max: [1, 0.4, 0.3]}, solids: "
                              "[{box: {min: [0.5, -1, -1], max: [0.5001, 1, 1]}}], "
                              "liquid: {solver: %s, spacing: 0.025, sources: [{box: {min: [0.2, "
                              "0.1, 0.05], max: [0.45, 0.3, 0.25]}, velocity: [10, 0, 0]}]}}",
                              solvers[k].name);
        double farthest = 0;
        for (int frame = 0; frame < 14; frame++) {
            trial_advance(t, 1);
            for (size_t i = 0; i < t->count; i++)
                farthest = fmax(farthest, t->position[i][0]);
        }
        cr_expect(farthest > 0.47 && farthest < 0.495, "%s: %g", solvers[k].name, farthest);
        trial_close(t);
    }
}

// Its samples lie on one line, and pressure holds the liquid well clear of that.
Test(sph, a_stream_parts_around_a_thin_rod)
{
    FOR_EACH_SOLVER(k)
    {
        trial *t =
            trial_open(0,
                       "{fps: 140, gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [1, 0.4, "
                       "0.2]}, solids: [{box: {min: [0.4, 0.209, -1], max: [0.4001, 0.2091, 1]}}], "
                       "liquid: {solver: %s, spacing: 0.02, sources: [{box: {min: [0.1, 0.14, 0], "
                       "max: [0.36, 0.28, 0.2]}, velocity: [2, 0, 0]}]}}",
                       solvers[k].name);
        double nearest = INFINITY;
        for (int frame = 0; frame < 17; frame++) {
            trial_advance(t, 1);
            for (size_t i = 0; i < t->count; i++)
                nearest = fmin(nearest, hypot(t->position[i][0] - 0.4, t->position[i][1] - 0.209));
        }
        cr_expect(nearest > 0.01 && nearest < 0.025, "%s: %g m", solvers[k].name, nearest);
        cr_expect(trial_mean(t, (const float(*)[3])t->position).x > 0.42, "%s", solvers[k].name);
        trial_close(t);
    }
}

static vec3 momentum(const trial *t)
{
    uint8_t *material = trial_column(t, "material", 1);
    vec3 sum = {{0, 0, 0}};
    for (size_t i = 0; i < t->count; i++)
        for (int axis = 0; axis < 3; axis++)
            sum.at[axis] += (material[i] ? 3.0 : 1.0) * t->velocity[i][axis] / (double)t->count;
    free(material);
    return sum;
}

Test(sph, all_inner_forces_keep_momentum)
{
    FOR_EACH_SOLVER(k)
    {
        trial *t =
            trial_open(0,
                       "{fps: 50, gravity: [0, 0, 0], domain: {min: [-1, -1, -1], max: [1, 1, 1]}, "
                       "liquid: {solver: %s, spacing: 0.02, surface_tension: 5, "
                       "vorticity: 0.5, viscosity: 2, materials: [{name: tar, density: 3000, "
                       "viscosity: 200}], sources: ["
                       "{sphere: {center: [-0.1, 0.03, 0], radius: 0.09}, velocity: [1, 0.2, 0]}, "
                       "{box: {min: [0.02, -0.1, -0.04], max: [0.14, 0.04, 0.1]}, velocity: [-0.5, "
                       "0, 0.1], material: tar}]}}",
                       solvers[k].name);
        vec3 before = momentum(t), mean = trial_mean(t, (const float(*)[3])t->velocity);
        trial_advance(t, 8);
        double drift = vec3_length(vec3_sub(momentum(t), before));
        cr_expect(drift < 1e-6, "%s: %g m/s", solvers[k].name, drift);
        cr_expect(trial_mean(t, (const float(*)[3])t->velocity).x < mean.x - 0.1, "they never met");
        trial_close(t);
    }
}

Test(sph, pouring_under_water_adds_only_what_fits_and_drains_count)
{
    FOR_EACH_SOLVER(k)
    {
        trial *t = trial_open(
            0,
            "{domain: {min: [0, 0, 0], max: [0.6, 0.8, 0.3]}, liquid: {solver: %s, spacing: 0.03, "
            "drains: [{box: {min: [0.5, 0, 0], max: [0.6, 0.05, 0.1]}}], "
            "sources: [{box: {min: [0, 0, 0], max: [0.6, 0.24, 0.3]}}, {sphere: {center: [0.15, "
            "0.12, 0.15], radius: 0.07}, velocity: [1, 0, 0], emit: [0.05, 9]}]}}",
            solvers[k].name);
        for (int frame = 0; frame < 8; frame++) {
            trial_advance(t, 1);
            cr_expect(trial_top_speed(t) < 4, "%s: %g m/s", solvers[k].name, trial_top_speed(t));
        }
        cr_expect(t->crowded > 20 && t->removed > 20);
        cr_expect_eq((double)*layer_counter(&t->liquid, "next_id"),
                     (double)t->count + t->crowded + t->removed);
        trial_close(t);
    }
}

Test(sph, the_first_frame_has_no_liquid_in_a_drain)
{
    trial *t = trial_open(0, "{domain: {min: [0, 0, 0], max: [0.5, 1, 0.5]}, liquid: {solver: "
                             "dfsph, spacing: 0.05, drains: [{box: {min: [0, 0, 0], max: [1, 0.2, "
                             "1]}}], sources: [{box: {min: [0, 0, 0], max: [1, 0.5, 1]}}]}}");
    cr_expect(t->count == 600 && t->removed == 400, "%zu and %g", t->count, t->removed);
    trial_close(t);
}

Test(sph, starts_empty_and_runs_dry)
{
    trial *t =
        trial_open(0, "{domain: {min: [0, 0, 0], max: [1, 0.3, 1], open: [-y]}, liquid: {solver: "
                      "dfsph, spacing: 0.05, sources: ["
                      "{box: {min: [0.3, 0.1, 0.3], max: [0.6, 0.2, 0.6]}, emit: [0.1, 0.2]}]}}");
    cr_expect_eq(t->count, 0);
    trial_advance(t, 4);
    cr_expect_gt(t->count, 70);
    trial_advance(t, 12);
    cr_expect(t->count == 0 && t->crowded == 0);
    trial_close(t);
}

Test(sph, a_fixed_step_is_kept_and_a_failed_solve_is_told)
{
    const char *scene = "{domain: {min: [0, 0, 0], max: [0.3, 1.5, 0.3]}, liquid: {solver: %s, "
                        "spacing: 0.05, time_step: %g, tolerance: %g, "
                        "sources: [{box: {min: [0, 0, 0], max: [0.3, 1.4, 0.3]}}]}}";
    trial *t = trial_open(0, scene, "iisph", 0.004, 1e-3);
    trial_advance(t, 2);
    cr_expect(t->substeps == 22 && t->iterations > 44 && !t->warning[0], "%s", t->warning);
    trial_close(t);
    t = trial_open(0, scene, "iisph", 0.05, 1e-6);
    trial_advance(t, 1);
    cr_expect(strstr(t->warning, "solves stopped") && strstr(t->warning, "liquid.time_step"), "%s",
              t->warning);
    trial_close(t);
    t = trial_open(0, scene, "wcsph", 0.004, 1e-2);
    trial_advance(t, 6);
    cr_expect(strstr(t->warning, "is compressed by"), "%s", t->warning);
    trial_close(t);
}

Test(sph, a_thick_liquid_falls_freely_in_the_longest_fixed_step_allowed)
{
    const char *scene = "{domain: {min: [0, 0, 0], max: [1, 1, 1]}, liquid: {solver: dfsph, "
                        "spacing: 0.02, viscosity: 1e8, time_step: %g, sources: [{box: {min: [0.4, "
                        "0.4, 0.4], max: [0.5, 0.5, 0.5]}, velocity: [1, 0, 0]}]}, fps: 1e4}";
    char yaml[512];
    snprintf(yaml, sizeof yaml, scene, 0.004);
    trial *t = NULL;
    cr_assert_eq(trial_try(&t, 0, yaml), BAD_INPUT);
    cr_expect(strstr(t->r->err.message, "try liquid.time_step=4.3e-06"), "%s", t->r->err.message);
    trial_close(t);
    t = trial_open(0, scene, 4.3e-6);
    trial_advance(t, 1);
    EXPECT_NEAR(trial_mean(t, (const float(*)[3])t->velocity).x, 1, 1e-3);
    EXPECT_NEAR(trial_mean(t, (const float(*)[3])t->velocity).y, -9.81e-4, 1e-5);
    trial_close(t);
}

Test(sph, warns_of_settings_that_do_nothing)
{
    const char *const cases[][3] = {
        {"1", "{name: oil}", ""},
        {"1", "{name: oil}, {name: tar}", "materials[1] is in no source"},
        {"2", "{name: oil}", "nothing clings"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        trial *t = trial_open(0,
                              "{domain: {min: [0, 0, 0], max: [1, 1, 1], adhesion: %s}, liquid: "
                              "{solver: dfsph, spacing: 0.1, materials: [%s], sources: [{box: "
                              "{min: [0, 0, 0], max: [1, 0.3, 1]}, material: oil}]}}",
                              cases[i][0], cases[i][1]);
        cr_expect(i ? strstr(t->warning, cases[i][2]) != NULL : !t->warning[0], "%s", t->warning);
        trial_close(t);
    }
}

Test(sph, refuses_what_it_cannot_simulate)
{
    const char *const cases[][2] = {
        {"solver: dfsph, materials: [{name: oil}, {name: oil}]", "two materials are named oil"},
        {"solver: dfsph, materials: [{name: air, density: 1}]", "within 100 times"},
        {"solver: dfsph, materials: [{name: tar}]", "material oil, which is not among"},
        {"solver: flip, materials: [{name: oil}]", "flip simulates one liquid"},
        {"solver: pbf, materials: [{name: oil}], spacing: 1e-3", "too large for any device"},
        {"solver: pbf, materials: [{name: oil}], spacing: 0.005", "or try liquid.spacing=0.0064"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char yaml[512];
        snprintf(yaml, sizeof yaml,
                 "{domain: {min: [0, 0, 0], max: [100, 1, 1]}, liquid: {%s, sources: [{box: {min: "
                 "[0, 0, 0], max: [1, 1, 1]}, material: oil}]}}",
                 cases[i][0]);
        trial *t = NULL;
        cr_assert_eq(trial_try(&t, 0, yaml), BAD_INPUT, "%s", cases[i][0]);
        cr_expect(strstr(t->r->err.message, cases[i][1]), "%s", t->r->err.message);
        trial_close(t);
    }
}

Test(sph, a_pool_stays_still_whatever_its_width)
{
    const double widths[] = {0.207, 0.211, 0.213};
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        trial *t =
            trial_open(0,
                       "{domain: {min: [0, 0, 0], max: [%g, 0.4, 0.145]}, liquid: {solver: dfsph, "
                       "spacing: 0.02, sources: [{box: {min: [0, 0, 0], max: [1, 0.2, 1]}}]}}",
                       widths[i]);
        EXPECT_NEAR(t->count * 8e-6 / (widths[i] * 0.145), 0.2, 0.01);
        for (int frame = 0; frame < 12; frame++) {
            trial_advance(t, 1);
            cr_expect(trial_top_speed(t) <= 0.6 * sqrt(9.81 * 0.02), "%g m: %g m/s", widths[i],
                      trial_top_speed(t));
        }
        trial_close(t);
    }
}

Test(sph, a_closed_tank_gets_no_more_than_it_holds)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, 0, 0], max: [0.217, 0.233, 0.137]}, liquid: {solver: iisph, "
           "spacing: 0.02, sources: [{box: {min: [0, 0, 0], max: [1, 1, 1]}}]}}");
    cr_expect_eq(t->count, 11 * 11 * 7);
    trial_advance(t, 4);
    cr_expect(t->compression <= 0.001 && !t->warning[0], "%g: %s", t->compression, t->warning);
    trial_close(t);
}
