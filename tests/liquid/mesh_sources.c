// Sources that are meshes, or that move.
#include "liquid/trial.h"

#include <string.h>

#define ROOM "gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [1.2, 0.8, 0.6]}"
#define PARTICLE (0.02 * 0.02 * 0.02)

// An unevenly scaled sphere is a mesh.
Test(mesh_sources, fill_their_volume)
{
    trial *t = trial_open(0, "{" ROOM ", liquid: {spacing: 0.02, sources: [{sphere: {center: [0, "
                             "0, 0], radius: 0.1}, scale: [3, -1.5, 2], rotate: [10, 20, 30], "
                             "translate: [0.6, 0.4, 0.3]}]}}");
    EXPECT_NEAR(t->count * PARTICLE / (4 * M_PI / 3 * 0.3 * 0.15 * 0.2), 1, 0.02);
    EXPECT_NEAR(vec3_length(vec3_sub(trial_mean(t, t->position), (vec3){{0.6, 0.4, 0.3}})), 0,
                0.002);
    cr_expect_str_empty(t->warning);
    trial_close(t);
}

Test(mesh_sources, an_open_one_fills_one_layer_and_warns)
{
    trial *t = trial_open(0, "{" ROOM ", liquid: {spacing: 0.02, sources: [{mesh: 'builtin:bag', "
                             "scale: 0.5, translate: [0.6, 0.5, 0.3]}]}}");
    EXPECT_NEAR(t->count * PARTICLE / (2 * M_PI * 0.25 * 0.25 * 0.02), 1, 0.1);
    cr_expect(strstr(t->warning, "sources[0] is open or thin"), "%s", t->warning);
    trial_close(t);
}

#define BALL "sphere: {center: [0.2, 0.6, 0.3], radius: 0.1}"
#define OVAL (112 * 0.02 * 0.02) // m^2: the rows of the lattice in an ellipse of 0.3 by 0.2 m
#define CARRIED "keyframes: [{time: 0, translate: [0, 0, 0]}, {time: 0.5, translate: [0.75, 0, 0]}]"

Test(mesh_sources, pour_their_shadow_times_the_liquids_speed_past_them)
{
    const struct {
        const char *source;
        double fps, rate; // m^3/s
    } cases[] = {{BALL ", scale: [1.5, 0.5, 1], velocity: [0, -0.8, 0]", 24, OVAL * 0.8},
                 {BALL ", " CARRIED ", velocity: [1.5, -0.8, 0]", 24, M_PI * 0.1 * 0.1 * 0.8},
                 {BALL ", " CARRIED ", velocity: [0, -0.8, 0]", 60, M_PI * 0.1 * 0.1 * 1.7},
                 {BALL ", " CARRIED ", scale: [0.6, 1, 1.5]", 12, OVAL * 1.5},
                 // A thin blade that sweeps half a turn.
                 {"box: {min: [0.35, 0.3, 0.2975], max: [0.85, 0.5, 0.3025]}, spin: [0, 340, 0]",
                  12, M_PI * 0.25 * 0.25 * 0.2 * 340 / 180}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        trial *t = trial_open(
            0, "{fps: %g, " ROOM ", liquid: {spacing: 0.02, sources: [{%s, emit: [0, 0.5]}]}}",
            cases[i].fps, cases[i].source);
        double first = (double)t->count;
        trial_advance(t, (int)cases[i].fps / 2);
        double share = ((double)t->count - first) * PARTICLE / (0.5 * cases[i].rate);
        cr_expect(fabs(share - 1) <= 0.03, "case %zu pours %g of its rate", i, share);
        trial_close(t);
    }
}

Test(mesh_sources, one_that_comes_from_outside_is_planned_for)
{
    trial *t = trial_open(0, "{" ROOM ", liquid: {sources: [{" BALL ", emit: [0, 9], keyframes: "
                             "[{time: 0, translate: [-2, 2, 0]}, {time: 1, translate: [0, 0, 0]}, "
                             "{time: 2, translate: [0.8, 0, 0]}]}]}}");
    cr_expect(t->shot.spacing > 0.005 && t->shot.spacing < 0.01, "%g", t->shot.spacing);
    cr_expect_str_empty(t->warning);
    trial_close(t);
}
