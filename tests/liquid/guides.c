// Guides and forces, with FLIP and with SPH.
#include "liquid/trial.h"

#define V(x, y, z) ((vec3){{x, y, z}})

static const char *const solvers[] = {"flip", "dfsph"};

// A small ball of liquid at rest about (0.7, 0.5, 0.5).
static trial *open_drop(const char *solver, const char *keys)
{
    return trial_open(0,
                      "{gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [1, 1, 1]}, liquid: "
                      "{solver: %s, spacing: 0.01, "
                      "sources: [{sphere: {center: [0.7, 0.5, 0.5], radius: 0.03}}], %s}}",
                      solver, keys);
}

static void expect_kick(const char *keys, vec3 wanted)
{
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        trial *t = open_drop(solvers[k], keys);
        trial_advance(t, 1);
        for (int axis = 0; axis < 3; axis++)
            EXPECT_NEAR(24 * trial_mean(t, t->velocity).at[axis], wanted.at[axis], 0.05);
        trial_close(t);
    }
}

Test(forces, act_as_their_keys_say)
{
    expect_kick("forces: [{type: vortex, strength: 2, radius: 0.447}]", V(0, 0, -2));
    expect_kick("forces: [{type: vortex, strength: 2, radius: 0.447, axis: [0, 0, 5]}]",
                V(0, 2, 0));
    expect_kick("forces: [{type: vortex, strength: 2, radius: 0.15}]", V(0, 0, 0));
    expect_kick("forces: [{type: attractor, strength: 2, center: [0.7, 0.9, 0.5], radius: 3.6}]",
                V(0, 2, 0));
    expect_kick("forces: [{type: attractor, strength: -2, radius: 1.8, during: [0, 0.0208333]}]",
                V(1, 0, 0));
}

Test(forces, turbulence_has_its_strength_as_rms_and_passes_the_pressure)
{
    trial *t = trial_open(0, "{fps: 200, gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [1, 1, "
                             "1]}, liquid: {spacing: 0.02, "
                             "sources: [{box: {min: [0.1, 0.1, 0.1], max: [0.9, 0.9, 0.9]}}], "
                             "forces: [{type: turbulence, strength: 3}]}}");
    trial_advance(t, 1);
    double sum = 0;
    for (size_t i = 0; i < t->count; i++)
        sum += pow(vec3_length(trial_row(t->velocity[i])), 2);
    EXPECT_NEAR(200 * sqrt(sum / (double)t->count), 3, 0.3);
    trial_close(t);
}

Test(guides, liquid_leaves_the_floor_and_fills_a_mesh_that_is_far_above_it)
{
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        trial *t = trial_open(
            0,
            "{domain: {min: [0, 0, 0], max: [0.8, 1.2, 0.5]}, liquid: {solver: %s, spacing: 0.025, "
            "sources: [{box: {min: [0, 0, 0], max: [0.4, 0.1, 0.4]}}], "
            "guides: [{sphere: {center: [0.45, 0.8, 0.25], radius: 0.14}, scale: [2, 1, 1]}]}}",
            solvers[k]);
        trial_advance(t, 48);
        size_t inside = 0;
        for (size_t i = 0; i < t->count; i++) {
            vec3 arm = vec3_sub(trial_row(t->position[i]), V(0.45, 0.8, 0.25));
            inside += vec3_length(V(arm.x / 2, arm.y, arm.z)) < 0.16;
        }
        cr_expect(inside > 0.95 * (double)t->count, "%s: %zu of %zu", solvers[k], inside, t->count);
        cr_expect_lt(vec3_length(trial_mean(t, t->velocity)), 0.05);
        trial_close(t);
    }
}

Test(guides, a_shape_reaches_no_further_than_its_radius_and_carries_liquid_along)
{
    expect_kick("guides: [{box: {min: [0, 0, 0], max: [0.3, 1, 1]}, strength: 2, rate: 0}]",
                V(-2, 0, 0));
    expect_kick("guides: [{box: {min: [0, 0, 0], max: [0.3, 1, 1]}, radius: 0.35}]", V(0, 0, 0));
    trial *t = open_drop(
        "flip", "guides: [{sphere: {center: [0.7, 0.5, 0.5], radius: 0.04}, keyframes: [{time: 0, "
                "translate: [0, 0, 0]}, {time: 1, translate: [-0.4, 0.3, 0]}]}]");
    trial_advance(t, 24);
    EXPECT_NEAR(vec3_length(vec3_sub(trial_mean(t, t->position), V(0.3, 0.8, 0.5))), 0, 0.01);
    trial_close(t);
}

Test(guides, liquid_goes_round_a_closed_curve_and_flies_off_an_open_one)
{
    trial *t = open_drop("flip", "guides: [{speed: 0.6, curve: [[0.7, 0.5, 0.5], [0.5, 0.7, 0.5], "
                                 "[0.3, 0.5, 0.5], [0.5, 0.3, 0.5], [0.7, 0.5, 0.5]]}]");
    trial_advance(t, 60);
    for (size_t i = 0; i < t->count; i++) {
        vec3 arm = vec3_sub(trial_row(t->position[i]), V(0.5, 0.5, 0.5));
        cr_assert(fabs(vec3_length(arm) - 0.2) < 0.05);
        cr_assert(fabs(vec3_cross(arm, trial_row(t->velocity[i])).z / vec3_length(arm) - 0.6) <
                  0.2);
    }
    trial_close(t);

    t = open_drop("flip", "guides: [{speed: 0.5, curve: [[0.8, 0.5, 0.5], [0.55, 0.5, 0.5]]}]");
    trial_advance(t, 22);
    cr_expect_lt(trial_mean(t, t->position).x, 0.35);
    trial_close(t);
}

// In one long first substep, the slab would be crushed into the wall.
Test(guides, a_fast_one_shortens_the_substep_before_the_liquid_has_its_speed)
{
    static const char *const guides[] = {
        "curve: [[0, 0.1, 0.1], [2, 0.1, 0.1]], speed: 100",
        "box: {min: [-9, -1, -1], max: [1, 1, 1]}, keyframes: [{time: 0, translate: [0, 0, 0]}, "
        "{time: 1, translate: [100, 0, 0]}]"};
    for (size_t k = 0; k < COUNT_OF(guides); k++) {
        trial *t = trial_open(0,
                              "{gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [0.8, 0.2, "
                              "0.2]}, liquid: {spacing: 0.025, sources: [{box: {min: [0, 0, 0], "
                              "max: [0.4, 1, 1]}}], guides: [{%s, strength: 0, rate: 20}]}}",
                              guides[k]);
        trial_advance(t, 1);
        EXPECT_NEAR(trial_mean(t, t->position).x, 0.6, 0.03);
        trial_close(t);
    }
}
