// FLIP's viscosity and surface tension against formulas. benchmarks/detail.py has more cases.
#include "liquid/trial.h"

#define G 9.81
#define V(x, y, z) ((vec3){{x, y, z}})

// The mean speed of the middle of a film, over Nusselt's. Gravity is tilted in place of the floor.
static double film_speed(const char *floor)
{
    trial *t =
        trial_open(0,
                   "{gravity: [3, -9, 0], domain: {min: [0, 0, 0], max: [0.4, 0.04, 0.008], "
                   "friction: 0}, solids: [{box: {min: [-1, -1, -1], max: [1, 0.006, 1]}, %s}], "
                   "liquid: {spacing: 0.002, viscosity: 8, sources: [{box: {min: [0, 0, 0], max: "
                   "[0.36, 0.022, 1]}}]}}",
                   floor);
    trial_advance(t, 5);
    double sum = 0, count = 0;
    for (size_t i = 0; i < t->count; i++)
        if (fabs(t->position[i][0] - 0.2) < 0.04) {
            sum += t->velocity[i][0];
            count++;
        }
    trial_close(t);
    return sum / count / (1000 * 3 * 0.016 * 0.016 / (3 * 8));
}

Test(flip_viscous, a_film_runs_at_nusselts_speed_unless_its_floor_has_no_friction)
{
    EXPECT_NEAR(film_speed(""), 1, 0.05);
    cr_expect_gt(film_speed("friction: 0"), 5);
}

Test(flip_viscous, a_belt_carries_what_lies_on_it)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, 0, 0], max: [0.8, 0.3, 0.3]}, solids: [{box: {min: [-1, -1, -1], "
           "max: [1, 0.04, 1]}, "
           "keyframes: [{time: 0, translate: [0, 0, 0]}, {time: 1, translate: [0.5, 0, 0]}]}], "
           "liquid: {spacing: 0.01, viscosity: 500, sources: [{box: {min: [0.1, 0, 0.08], max: "
           "[0.24, 0.12, 0.22]}}]}}");
    trial_advance(t, 12);
    EXPECT_NEAR(trial_mean(t, t->velocity).x, 0.5, 0.01);
    EXPECT_NEAR(trial_mean(t, t->position).x, 0.17 + 0.25, 0.02);
    trial_close(t);
}

Test(flip_viscous, tar_sags_at_troutons_rate_in_the_usual_steps)
{
    trial *t = trial_open(0, "{domain: {min: [0, 0, 0], max: [0.8, 0.6, 0.8], friction: 0}, "
                             "liquid: {spacing: 0.02, viscosity: 10000, "
                             "sources: [{box: {min: [0.2, 0, 0.2], max: [0.6, 0.4, 0.6]}}]}}");
    trial_advance(t, 6);
    EXPECT_NEAR((0.2 - trial_mean(t, t->position).y) * 4 / (1000 * G * 0.4 * 0.4 / (9 * 10000)), 1,
                0.1);
    cr_expect_eq(t->substeps, 6);
    cr_expect_str_empty(t->warning);
    trial_close(t);
}

Test(flip_viscous, a_pool_of_honey_lies_still)
{
    trial *t = trial_open(0, "{domain: {min: [0, 0, 0], max: [0.3, 0.3, 0.2]}, solids: [{sphere: "
                             "{center: [0.15, 0.1, 0.1], radius: 0.05}}], "
                             "liquid: {spacing: 0.01, viscosity: 10, surface_tension: 0.05, "
                             "sources: [{box: {min: [0, 0, 0], max: [1, 0.13, 1]}}]}}");
    trial_advance(t, 24);
    cr_expect(trial_top_speed(t) < 0.01 * sqrt(G * 0.13), "%g m/s", trial_top_speed(t));
    trial_close(t);
}

Test(flip_viscous, no_particle_at_the_edge_of_a_block_of_pitch_falls_by_itself)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, 0, 0], max: [0.6, 0.6, 0.32]}, liquid: {spacing: 0.02, viscosity: "
           "1e6, transfer: flip, sources: [{box: {min: [0, 0, 0], max: [0.28, 0.42, 1]}}]}}");
    trial_advance(t, 12);
    cr_expect(trial_top_speed(t) < 0.01, "%g m/s", trial_top_speed(t));
    trial_close(t);
}

static vec3 second_moments(const trial *t)
{
    vec3 middle = trial_mean(t, t->position), sum = V(0, 0, 0);
    for (size_t i = 0; i < 3 * t->count; i++)
        sum.at[i % 3] += pow(t->position[i / 3][i % 3] - middle.at[i % 3], 2) / (double)t->count;
    return sum;
}

static vec3 angular_momentum(const trial *t)
{
    vec3 middle = trial_mean(t, t->position), sum = V(0, 0, 0);
    for (size_t i = 0; i < t->count; i++)
        sum = vec3_add(sum, vec3_cross(vec3_sub(trial_row(t->position[i]), middle),
                                       trial_row(t->velocity[i])));
    return sum;
}

Test(flip_viscous, a_spinning_ball_of_tar_keeps_its_angular_momentum_and_its_form)
{
    trial *t = trial_open(0, "{gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [0.4, 0.4, 0.4]}, "
                             "liquid: {spacing: 0.01, viscosity: 5000, "
                             "sources: [{sphere: {center: [0.2, 0.2, 0.2], radius: 0.14}}]}}");
    trial_stir(t, V(0.2, 0.2, 0.2), V(0, 2 * M_PI, 0), V(0, 0, 0));
    vec3 spin = angular_momentum(t), form = second_moments(t);
    trial_advance(t, 24);
    EXPECT_NEAR(vec3_length(vec3_sub(angular_momentum(t), spin)) / vec3_length(spin), 0, 0.05);
    for (int axis = 0; axis < 3; axis++)
        EXPECT_NEAR(second_moments(t).at[axis] / form.at[axis], 1, 0.1);
    trial_close(t);
}

// In a square duct of half-width w, Faxen's correction to the drag starts 1 / (1 - 1.903 r / w).
// The grid makes a ball about 0.3 cells smaller to the viscous stress.
Test(flip_viscous, a_ball_sinks_and_a_cork_rises_at_stokess_speed)
{
    const double densities[] = {3000, 100};
    for (size_t i = 0; i < COUNT_OF(densities); i++) {
        trial *t = trial_open(0,
                              "{domain: {min: [0, 0, 0], max: [0.32, 0.7, 0.32]}, solids: "
                              "[{sphere: {center: [0.16, 0.3, 0.16], radius: 0.04}, density: %g}], "
                              "liquid: {spacing: 0.01, viscosity: 100, sources: [{box: {min: [0, "
                              "0, 0], max: [1, 0.6, 1]}}]}}",
                              densities[i]);
        trial_advance(t, 16);
        double lift = (1000 - densities[i]) * G * 4 / 3 * M_PI * pow(0.04, 3),
               seen = 0.04 - 0.3 * 0.02;
        double drag = 6 * M_PI * 100 * seen / (1 - 1.903 * seen / 0.16);
        EXPECT_NEAR(t->solids.set.now[0].velocity.y / (lift / drag), 1, 0.1);
        trial_close(t);
    }
}

Test(flip_tension, a_weightless_drop_swings_at_rayleighs_period_and_loses_no_particle)
{
    double radius = 0.005, period = 2 * M_PI * sqrt(1000 * pow(radius, 3) / (8 * 0.072)),
           crossings[3], before = 1;
    trial *t = trial_open(0,
                          "{fps: %g, gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [0.02, "
                          "0.02, 0.02]}, liquid: {spacing: 0.0004, "
                          "surface_tension: 0.072, sources: [{sphere: {center: [0.01, 0.01, 0.01], "
                          "radius: %g}, scale: [1.1025, 0.952, 0.952]}]}}",
                          20 / period, radius);
    int found = 0;
    for (int frame = 0; frame < 80; frame++) {
        vec3 m = second_moments(t);
        double now = 2 * m.x - m.y - m.z;
        if (now * before < 0 && found < 3)
            crossings[found++] = frame - now / (now - before);
        before = now;
        trial_advance(t, 1);
    }
    cr_assert_eq(found, 3);
    EXPECT_NEAR((crossings[2] - crossings[0]) / 20, 1, 0.1);
    vec3 middle = trial_mean(t, t->position);
    for (size_t i = 0; i < t->count; i++)
        cr_assert_lt(vec3_length(vec3_sub(trial_row(t->position[i]), middle)), 1.2 * radius);
    trial_close(t);
}

// Meeting the floor at right angles, it is sqrt(2) capillary lengths deep.
Test(flip_tension, a_puddle_stops_spreading)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, 0, 0], max: [0.06, 0.012, 0.004], friction: 0}, liquid: {spacing: "
           "0.0004, viscosity: 0.2, "
           "surface_tension: 0.072, sources: [{box: {min: [0, 0, 0], max: [0.016, 0.006, 1]}}]}}");
    trial_advance(t, 16);
    double count = 0;
    for (size_t i = 0; i < t->count; i++)
        count += t->position[i][0] < 0.01;
    EXPECT_NEAR(count * pow(0.0004, 3) / (0.01 * 0.004) / sqrt(2 * 0.072 / (1000 * G)), 1, 0.15);
    trial_close(t);
}
