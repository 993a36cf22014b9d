// Sources, drains, open sides, and what is refused or assumed before a simulation starts.
#include "liquid/trial.h"

#include <string.h>

#define TANK "domain: {min: [0, 0, 0], max: [0.8, 1.2, 0.4]}"

Test(sources, overlapping_sources_and_solids_fill_each_place_once)
{
    trial *t =
        trial_open(0, "{" TANK ", solids: [{box: {min: [0, 0, 0], max: [0.2, 0.2, 0.4]}}], liquid: "
                      "{spacing: 0.02, sources: [{box: {min: [-1, -1, -1], max: [0.6, 0.4, 1]}}, "
                      "{box: {min: [0.4, 0, 0], max: [0.8, 0.4, 0.4]}}]}}");
    cr_expect_eq(t->count, 40 * 20 * 20 - 10 * 10 * 20);
    trial_advance(t, 12);
    EXPECT_NEAR(trial_top_speed(t), 0, 0.02);
    trial_close(t);
}

Test(sources, pour_their_cross_section_times_their_speed_at_any_frame_rate)
{
    const struct {
        double fps, thickness;
    } cases[] = {{24, 0.1}, {50, 0.1}, {24, 0.005}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        trial *t =
            trial_open(0,
                       "{fps: %g, " TANK ", liquid: {spacing: 0.02, sources: [{box: {min: [0.3, 1, "
                       "0.1], max: [0.42, %g, 0.2]}, velocity: [0, -2, 0], emit: [0.5, 1.5]}]}}",
                       cases[i].fps, 1 + cases[i].thickness);
        trial_advance(t, (int)(0.45 * cases[i].fps));
        cr_expect_eq(t->count, 0);
        trial_advance(t, (int)(1.5 * cases[i].fps));
        double layers = (2 + cases[i].thickness) / 0.02;
        EXPECT_NEAR(t->count, 30 * layers, 30 * 2);
        cr_expect_eq(*layer_counter(&t->liquid, "next_id"), t->count);
        trial_close(t);
    }
}

// Flush with a wall, through it, thin against it, flush with a solid, and through that.
Test(sources, pour_as_much_from_a_wall_or_a_solid_as_in_the_open)
{
    const char *const solvers[] = {"flip", "dfsph"};
    const struct {
        double z, low, high;
    } cases[] = {
        {0.04, 1.1, 1.2}, {0.04, 1.1, 1.3}, {0.04, 1.197, 1.2}, {0.26, 0.9, 1}, {0.26, 0.9, 1.1}};
    for (size_t k = 0; k < COUNT_OF(solvers); k++)
        for (size_t i = 0; i < COUNT_OF(cases); i++) {
            trial *t =
                trial_open(0,
                           "{" TANK ", solids: [{box: {min: [0, 1, 0.2], max: [1, 2, 1]}}], "
                           "liquid: {solver: %s, spacing: 0.02, sources: [{box: {min: [0.3, "
                           "%g, %g], max: [0.42, %g, %g]}, velocity: [0, -2, 0], emit: [0, "
                           "9]}]}}",
                           solvers[k], cases[i].low, cases[i].z, cases[i].high, cases[i].z + 0.1);
            double first = (double)t->count;
            trial_advance(t, 6);
            double layers = ((double)t->count - first) / 30;
            cr_expect(fabs(layers - 25) <= 1 && t->crowded == 0,
                      "%s, case %zu: %g layers, %g crowded", solvers[k], i, layers, t->crowded);
            trial_close(t);
        }
}

Test(sources, one_without_a_velocity_still_pours)
{
    trial *t = trial_open(0, "{" TANK
                             ", liquid: {spacing: 0.02, sources: [{sphere: {center: [0.4, 1, 0.2], "
                             "radius: 0.08}, emit: [0, 9]}]}}");
    size_t first = t->count;
    trial_advance(t, 24);
    double rate = M_PI * 0.08 * 0.08 * sqrt(0.5 * 9.81 * 0.16);
    EXPECT_NEAR((double)(t->count - first) * 8e-6, rate, 0.1 * rate);
    trial_close(t);
}

Test(sources, wait_and_say_so_when_a_closed_tank_is_full)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, 0, 0], max: [0.3, 0.3, 0.3]}, liquid: {spacing: 0.025, sources: "
           "[{box: {min: [0.1, 0.2, 0.1], max: [0.2, 0.25, 0.2]}, velocity: [0, -2, 0], "
           "emit: [0, 99]}]}}");
    trial_advance(t, 96);
    EXPECT_NEAR(t->count, 12 * 12 * 12, 100);
    cr_expect(strstr(t->warning, "the domain is full"), "%s", t->warning);
    cr_expect_lt(trial_top_speed(t), 2);
    trial_close(t);
}

Test(sources, a_stream_that_may_slip_through_the_lattice_draws_a_warning)
{
    const char *shapes[] = {"sphere: {center: [0.4, 1, 0.2], radius: 0.001}",
                            "box: {min: [0.2, 1, 0.195], max: [0.4, 1.1, 0.205]}",
                            "box: {min: [0.2, 1, 0.1], max: [0.4, 1.001, 0.3]}"};
    for (int i = 0; i < 3; i++) {
        trial *t = trial_open(
            0,
            "{" TANK
            ", liquid: {spacing: 0.02, sources: [{%s, velocity: [0, -1, 0], emit: [0, 1]}]}}",
            shapes[i]);
        trial_advance(t, 2);
        cr_expect_eq(strstr(t->warning, "too narrow") != NULL, i < 2, "%s", shapes[i]);
        cr_expect_eq(t->count > 0, i == 2, "%s", shapes[i]);
        trial_close(t);
    }
}

Test(sources, drains_and_open_sides_remove_liquid_and_count_it)
{
    const char *scenes[] = {
        "{" TANK
        ", liquid: {spacing: 0.02, drains: [{box: {min: [0.6, 0, 0], max: [0.8, 0.1, 0.4]}}], %s}}",
        "{domain: {min: [0, 0, 0], max: [0.8, 1.2, 0.4], open: [+x]}, liquid: {spacing: 0.02, %s}}",
        ("{domain: {min: [0, 0, 0], max: [0.8, 1.2, 0.4], open: [-y]}, liquid: {spacing: 0.02, "
         "%s}}")};
    const double most_left[] = {0.2, 0.2, 0};
    for (int i = 0; i < 3; i++) {
        trial *t =
            trial_open(0, scenes[i], "sources: [{box: {min: [0, 0, 0], max: [0.4, 0.6, 0.4]}}]");
        double first = (double)t->count;
        trial_advance(t, 60);
        cr_expect((double)t->count <= most_left[i] * first, "%zu left in scene %d", t->count, i);
        EXPECT_NEAR((double)t->count + t->removed, first, 0);
        for (size_t k = 0; k < t->count; k++)
            cr_assert_leq(t->position[k][0], 0.8);
        trial_close(t);
    }
}

Test(sources, a_bare_source_gets_a_domain_and_a_spacing)
{
    trial *t =
        trial_open(0, "{liquid: {sources: [{sphere: {center: [0, 0.003, 0], radius: 0.001}}]}}");
    EXPECT_NEAR(t->count, 250000, 30000);
    EXPECT_NEAR(t->shot.domain.min.y, 0, 0);
    trial_close(t);
}

Test(sources, scenes_that_cannot_work_are_refused_with_a_remedy)
{
    const char *const cases[][2] = {
        {"{" TANK ", liquid: {}}", "give it `sources`"},
        {"{" TANK ", liquid: {sources: [{sphere: {center: [9, 0, 0], radius: 1}}]}}",
         "liquid.sources[0] lies outside the domain"},
        {"{" TANK ", liquid: {spacing: 1e-6, sources: [{sphere: {center: [0, 0, 0], radius: 1}}]}}",
         "try liquid.spacing="},
        {"{" TANK ", liquid: {spacing: 0.3, sources: [{sphere: {center: [0, 0, 0], radius: 1}}]}}",
         "less than a cell across in z"},
        {"{domain: {min: [1e5, 0, 0], max: [100001, 1, 1]}, liquid: {spacing: 0.02, sources: "
         "[{sphere: "
         "{center: [1e5, 0, 0], radius: 1}}]}}",
         "move the scene to the origin"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        trial *t = NULL;
        cr_expect_eq(trial_try(&t, 0, cases[i][0]), BAD_INPUT);
        cr_expect(strstr(t->r->err.message, cases[i][1]), "%s", t->r->err.message);
        trial_close(t);
    }
}
