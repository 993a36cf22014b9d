// FLIP with solids that move and bodies that float. benchmarks/solids.py has larger cases.
#include "liquid/trial.h"

#include <stdio.h>

#define G 9.81
#define DEPTH 0.32
#define FLOOR (0.48 * 0.48)

static trial *open_pool(const char *solids, const char *joints)
{
    return trial_open(
        0,
        "{domain: {min: [0, 0, 0], max: [0.48, 1, 0.48]}, solids: [%s], joints: [%s], liquid: "
        "{spacing: 0.02, sources: [{box: {min: [0, 0, 0], max: [0.48, %g, 0.48]}}]}}",
        solids, joints, DEPTH);
}

static double liquid_volume(const trial *t)
{
    return (double)t->count * pow(t->shot.spacing, 3);
}

static double height_after(const char *solid, int frames)
{
    trial *t = open_pool(solid, "");
    trial_advance(t, frames);
    double height = t->solids.set.now[0].origin.y;
    trial_close(t);
    return height;
}

static vec3 in_frame_of(const pose *at, const float *point)
{
    return turned(turn_back(at->turn),
                  vec3_sub((vec3){{point[0], point[1], point[2]}}, at->origin));
}

Test(flip_solids, a_piston_lifts_the_level_by_what_it_displaces)
{
    const double face = 0.33 * 0.31, stroke = 0.27;
    trial *t = open_pool("{box: {min: [0.07, -0.4, 0.1], max: [0.4, 0, 0.41]}, easing: smooth, "
                         "keyframes: [{time: 0, "
                         "translate: [0, 0, 0]}, {time: 1.5, translate: [0, 0.27, 0]}]}",
                         "");
    trial_advance(t, 48);
    double level = sqrt(2 * DEPTH * trial_mean(t, t->position).y + face / FLOOR * stroke * stroke);
    EXPECT_NEAR((level - DEPTH) * FLOOR, face * stroke, 0.02 * face * stroke);
    trial_close(t);
}

static void write_block(int frame, double top)
{
    char path[1024];
    snprintf(path, sizeof path, "%s/block%d.obj", scratch_folder(), frame);
    FILE *file = fopen(path, "w");
    cr_assert(file);
    for (int k = 0; k < 8; k++)
        fprintf(file, "v %g %g %g\n", k & 1 ? 0.4 : 0.07, k & 2 ? top : -0.1, k & 4 ? 0.41 : 0.1);
    fputs("f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n", file);
    cr_assert(fclose(file) == 0);
}

// The liquid's moment about the floor is that of a full tank less the block's.
Test(flip_solids, so_does_a_mesh_that_grows)
{
    const double face = 0.33 * 0.31, first = 0.08, last = 0.24;
    for (int frame = 1; frame <= 24; frame++)
        write_block(frame, first + (last - first) * fmin((frame - 1) / 16.0, 1));
    char solid[1100];
    snprintf(solid, sizeof solid, "{mesh: '%s/block#.obj'}", scratch_folder());
    trial *t = open_pool(solid, "");
    trial_advance(t, 20);
    double volume = liquid_volume(t);
    double level = sqrt((2 * volume * trial_mean(t, t->position).y + face * last * last) / FLOOR);
    EXPECT_NEAR(level * FLOOR - volume, face * last, 0.05 * face * last);
    trial_close(t);
}

Test(flip_solids, no_particle_is_left_inside_a_fast_paddle)
{
    trial *t = open_pool(
        "{box: {min: [0.06, 0.22, 0.1], max: [0.42, 0.26, 0.38]}, spin: [0, 0, 1440]}", "");
    size_t count = t->count, inside = 0;
    for (int frame = 0; frame < 8; frame++) {
        trial_advance(t, 1);
        for (size_t i = 0; i < t->count; i++) {
            vec3 p = in_frame_of(t->solids.set.now, t->position[i]);
            inside += !(fabs(p.x) > 0.18 || fabs(p.y) > 0.02 || fabs(p.z) > 0.14);
        }
    }
    cr_expect_eq(t->count, count);
    cr_expect_eq(inside, 0);
    cr_expect(trial_top_speed(t) > 2);
    trial_close(t);
}

// Flow through the walls would show as fast particles and a sinking level.
static void expect_cup_holds(const char *motion)
{
    trial *t = trial_open(
        0,
        "{domain: {min: [-0.5, -0.4, -0.5], max: [0.9, 0.8, 0.5]}, solids: [{mesh: 'builtin:cup', "
        "scale: 0.36%s}], liquid: {spacing: 0.02, sources: [{box: {min: [-0.12, 0, "
        "-0.12], max: [0.12, 0.26, 0.12]}}]}}",
        motion);
    trial_advance(t, 24);
    double level = trial_mean(t, t->position).y - t->solids.set.now[0].origin.y;
    trial_advance(t, 96);
    size_t lost = 0;
    for (size_t i = 0; i < t->count; i++) {
        vec3 p = in_frame_of(t->solids.set.now, t->position[i]);
        lost += !(p.y > 0 && hypot(p.x, p.z) < 0.18);
    }
    cr_expect_eq(lost, 0);
    EXPECT_NEAR(trial_mean(t, t->position).y - t->solids.set.now[0].origin.y, level, 0.05 * level);
    cr_expect(trial_top_speed(t) < 0.5, "%g m/s", trial_top_speed(t));
    trial_close(t);
}

Test(flip_solids, a_cup_of_no_thickness_holds_its_liquid_standing_and_carried)
{
    expect_cup_holds("");
    expect_cup_holds(", easing: smooth, keyframes: [{time: 1, translate: [0, 0, 0]}, {time: 4, "
                     "translate: [0.5, 0.23, 0.1]}]");
}

Test(flip_solids, blocks_float_at_their_draught)
{
    for (int density = 250; density < 1000; density += 250) {
        char solid[200];
        snprintf(solid, sizeof solid,
                 "{box: {min: [0.09, 0.26, 0.1], max: [0.39, 0.44, 0.39]}, density: %d}", density);
        trial *t = open_pool(solid, "");
        trial_advance(t, 60);
        double draught = 0.18 * density / 1000;
        double level = (liquid_volume(t) + 0.3 * 0.29 * draught) / FLOOR;
        EXPECT_NEAR(level - (t->solids.set.now[0].origin.y - 0.09), draught, 0.05 * 0.18);
        trial_close(t);
    }
}

Test(flip_solids, the_lightest_and_the_heaviest_come_to_rest)
{
    const double densities[] = {1, 50000}, heights[] = {DEPTH + 0.1, 0.1};
    for (int i = 0; i < 2; i++) {
        char solid[200];
        snprintf(solid, sizeof solid,
                 "{sphere: {center: [0.25, 0.5, 0.23], radius: 0.1}, density: %g}", densities[i]);
        trial *t = open_pool(solid, "");
        trial_advance(t, 72);
        EXPECT_NEAR(t->solids.set.now[0].origin.y, heights[i], 0.03);
        EXPECT_NEAR(t->solids.set.now[0].velocity.y, 0, 0.05);
        cr_expect(trial_top_speed(t) < 1);
        cr_expect_str_empty(t->warning);
        trial_close(t);
    }
}

Test(flip_solids, what_is_thinner_than_a_cell_floats_or_sinks_by_its_true_volume)
{
    cr_expect(height_after("{box: {min: [0.1, 0.15, 0.24], max: [0.38, 0.16, 0.25]}, density: 500}",
                           96) > DEPTH - 0.06);
    cr_expect(
        height_after("{box: {min: [0.1, 0.35, 0.24], max: [0.38, 0.36, 0.25]}, density: 7800}",
                     48) < 0.03);
    cr_expect(
        height_after("{box: {min: [0.12, 0.35, 0.14], max: [0.36, 0.351, 0.34]}, density: 7800}",
                     96) < 0.03);
#define BOWL "{mesh: 'builtin:cup', scale: [0.32, 0.16, 0.32], thickness: 0.002, density: 7800, "
    cr_expect(height_after(BOWL "translate: [0.24, 0.35, 0.24]}", 48) > 0.22);
    cr_expect(height_after(BOWL "translate: [0.24, 0.12, 0.24]}", 72) < 0.03);
}

Test(flip_solids, a_cork_that_lies_flat_on_the_floor_rises)
{
    cr_expect(height_after("{box: {min: [0.14, 0, 0.14], max: [0.34, 0.1, 0.34]}, density: 400}",
                           48) > 0.25);
}

Test(flip_solids, restrained_bodies_leave_the_liquid_calm_and_feel_their_buoyancy)
{
    trial *t = open_pool("{box: {min: [0.03, 0, 0.05], max: [0.2, 0.17, 0.22]}, density: 2500},"
                         "{sphere: {center: [0.34, 0.16, 0.33], radius: 0.09}, density: 100}",
                         "{type: ball, solid: 1, anchor: [0.34, 0, 0.33]}");
    trial_advance(t, 24);
    cr_expect(trial_top_speed(t) < 0.05 * sqrt(G * DEPTH), "%g m/s", trial_top_speed(t));
    const double volumes[] = {pow(0.17, 3), 4.0 / 3 * 3.14159265 * pow(0.09, 3)};
    for (int i = 0; i < 2; i++)
        EXPECT_NEAR(t->forces[i].y, 1000 * G * volumes[i], 0.05 * 1000 * G * volumes[i]);
    trial_close(t);
}

Test(flip_solids, a_weightless_drop_and_a_block_keep_their_momentum)
{
    trial *t = trial_open(
        0,
        "{gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [1.8, 1.4, 1.4]}, solids: [{box: {min: "
        "[0.62, 0.52, 0.5], max: [0.76, 0.92, 0.9]}, rotate: [0, 10, 20], density: 2000}], liquid: "
        "{spacing: 0.02, "
        "sources: [{sphere: {center: [0.35, 0.7, 0.7], radius: 0.17}, velocity: [1, 0, 0]}]}}");
    double mass = 1000 * liquid_volume(t);
    trial_advance(t, 10);
    vec3 given = vec3_scale(t->solids.set.now[0].velocity, 2000 * 0.14 * 0.4 * 0.4 / mass);
    vec3 whole = vec3_add(given, trial_mean(t, t->velocity));
    cr_expect(given.x > 0.3);
    EXPECT_NEAR(vec3_length(vec3_sub(whole, (vec3){{1, 0, 0}})), 0, 0.01);
    trial_close(t);
}

Test(flip_solids, a_steel_ball_far_smaller_than_a_cell_sinks)
{
    cr_expect_lt(
        height_after("{sphere: {center: [0.24, 0.35, 0.23], radius: 0.006}, density: 8000}", 48),
        0.05);
}

Test(flip_solids, a_cork_far_smaller_than_a_cell_stays_calm)
{
    trial *t = open_pool("{sphere: {center: [0.1, 0.35, 0.13], radius: 0.006}, density: 100}", "");
    trial_advance(t, 72);
    EXPECT_NEAR(t->solids.set.now[0].origin.y, DEPTH, 0.04);
    cr_expect_lt(vec3_length(t->solids.set.now[0].velocity), 0.1);
    cr_expect(strstr(t->warning, "smaller than a cell"), "%s", t->warning);
    trial_close(t);
}
