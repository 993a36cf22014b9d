// FLIP against formulas and experiments, at sizes that run in a moment.
#include "liquid/trial.h"

#include <stdio.h>
#include <stdlib.h>

#define G 9.81

static void expect_still(double depth, double spacing, const char *solids)
{
    trial *t = trial_open(0,
                          "{domain: {min: [0, 0, 0], max: [1, 0.7, 0.5]}, solids: [%s], liquid: "
                          "{spacing: %g, sources: [{box: {min: [0, 0, 0], max: [1, %g, 0.5]}}]}}",
                          solids, spacing, depth);
    trial_advance(t, 120);
    double speed = trial_top_speed(t);
    cr_expect(speed <= 0.01 * sqrt(G * depth), "%g m/s at depth %g with [%s]", speed, depth,
              solids);
    trial_close(t);
}

Test(flip_physics, still_water_stays_still_wherever_its_surface_cuts_the_cells)
{
    expect_still(0.4, 0.025, "");
    expect_still(0.425, 0.025, "");
    expect_still(0.39, 0.023, "");
}

Test(flip_physics, still_water_stays_still_against_solids)
{
    const char *solids = "{sphere: {center: [0.22, 0.36, 0.25], radius: 0.15}},"
                         "{box: {min: [0.4, 0, 0.11], max: [0.53, 0.6, 0.33]}},"
                         "{slope: {min: [0.55, 0, 0], max: [1, 0.5, 0.5], rises: +x}}";
    expect_still(0.4, 0.02, solids);
    expect_still(0.42, 0.02, solids);
}

// A step takes all its gravity first, so after n steps the drop is g t^2 (1 + 1/n) / 2.
static void expect_free_fall(trial *t, double share)
{
    vec3 start = trial_mean(t, t->position);
    trial_advance(t, 24);
    double time = 24 / t->shot.fps;
    double drop = 0.5 * G * time * time * (1 + 1 / t->substeps);
    EXPECT_NEAR(trial_mean(t, t->velocity).y, -G * time, share * G * time);
    EXPECT_NEAR(trial_top_speed(t), G * time, 5 * share * G * time);
    EXPECT_NEAR(start.y - trial_mean(t, t->position).y, drop, share * drop);
    trial_close(t);
}

Test(flip_physics, liquid_falls_freely_and_leaves_ceilings_and_overhangs)
{
    const char *scene = "{fps: 100, domain: {min: [0, 0, 0], max: [0.6, 1, 0.4]}, solids: [%s], "
                        "liquid: {spacing: 0.02, transfer: %s, sources: [{%s}]}}";
    const char *ball = "sphere: {center: [0.3, 0.7, 0.2], radius: 0.15}";
    const char *lid = "{box: {min: [0, 0.8, 0], max: [0.6, 1, 0.4]}}";
    expect_free_fall(trial_open(0, scene, "", "flip", ball), 1e-4);
    expect_free_fall(trial_open(0, scene, "", "apic", ball), 1e-4);
    // These span the tank, so only letting go of the top lets them fall.
    expect_free_fall(
        trial_open(0, scene, "", "flip", "box: {min: [0, 0.7, 0], max: [0.6, 1, 0.4]}"), 0.02);
    expect_free_fall(
        trial_open(0, scene, lid, "flip", "box: {min: [0, 0.5, 0], max: [0.6, 0.8, 0.4]}"), 0.02);
}

Test(flip_physics, weightless_liquid_leaves_a_wall_at_its_full_speed)
{
    trial *t = trial_open(0, "{gravity: [0, 0, 0], domain: {min: [0, 0, 0], max: [1.2, 0.4, 0.4]}, "
                             "liquid: {spacing: 0.02, sources: [{box: {min: [0, 0, 0], max: [0.3, "
                             "0.4, 0.4]}, velocity: [1, 0, 0]}]}}");
    trial_advance(t, 12);
    EXPECT_NEAR(trial_mean(t, t->velocity).x, 1, 0.02);
    EXPECT_NEAR(trial_mean(t, t->position).x, 0.65, 0.01);
    trial_close(t);
}

// Twice the mean height of each column's particles, averaged, so that waves do not count.
static double mean_level(const trial *t, double length)
{
    enum { COLUMNS = 20 };
    double sums[COLUMNS] = {0};
    double counts[COLUMNS] = {0};
    double level = 0;
    for (size_t i = 0; i < t->count; i++) {
        int column = (int)(t->position[i][0] / length * COLUMNS);
        sums[column] += t->position[i][1];
        counts[column]++;
    }
    for (int column = 0; column < COLUMNS; column++)
        level += 2 * sums[column] / counts[column] / COLUMNS;
    return level;
}

Test(flip_physics, violent_flow_keeps_its_level)
{
    const char *transfers[] = {"flip", "apic"};
    for (int i = 0; i < 2; i++) {
        trial *t =
            trial_open(0,
                       "{domain: {min: [0, 0, 0], max: [1.2, 1.2, 0.24]}, liquid: {spacing: 0.02, "
                       "transfer: %s, sources: [{box: {min: [0, 0, 0], max: [0.4, 1.08, 0.24]}}]}}",
                       transfers[i]);
        trial_advance(t, 480);
        cr_expect_eq(t->count, 20 * 54 * 12);
        EXPECT_NEAR(mean_level(t, 1.2), 0.36, 0.02 * 0.36);
        trial_close(t);
    }
}

static bool is_forbidden(const float p[3])
{
    double x = p[0] - 0.7;
    double y = p[1] - 0.05;
    double z = p[2] - 0.15;
    bool in_sphere = x * x + y * y + z * z < 0.11 * 0.11;
    bool in_slope = p[0] > 0.85 && p[1] < 0.3 * (p[0] - 0.85) / 0.35;
    bool in_box = p[0] > 0.47 && p[0] < 0.53 && p[1] < 0.23 && p[2] < 0.19;
    bool inside = p[0] > 0 && p[0] < 1.2 && p[1] > 0 && p[1] < 1 && p[2] > 0 && p[2] < 0.3;
    return in_sphere || in_slope || in_box || !inside;
}

Test(flip_physics, no_particle_is_lost_or_enters_a_solid)
{
    trial *t = trial_open(
        0,
        "{domain: {min: [0, 0, 0], max: [1.2, 1, 0.3]}, solids: [{sphere: {center: [0.7, 0.05, "
        "0.15], "
        "radius: 0.11}}, {slope: {min: [0.85, 0, 0], max: [1.2, 0.3, 0.3], rises: +x}}, {box: "
        "{min: "
        "[0.47, 0, 0], max: [0.53, 0.23, 0.19]}}], liquid: {spacing: 0.02, sources: [{box: {min: "
        "[0, 0, 0], max: [0.4, 0.9, 0.3]}, velocity: [3, 0, 0]}]}}");
    size_t count = t->count;
    size_t strays = 0;
    for (int frame = 0; frame < 120; frame++) {
        trial_advance(t, 1);
        for (size_t i = 0; i < t->count; i++)
            strays += is_forbidden(t->position[i]);
    }
    cr_expect_eq(strays, 0);
    cr_assert_eq(t->count, count);
    bool *seen = calloc(count, sizeof *seen);
    cr_assert(seen);
    for (size_t i = 0; i < count; i++) {
        cr_assert(t->id[i] < count && !seen[t->id[i]]);
        seen[t->id[i]] = true;
    }
    free(seen);
    trial_close(t);
}

Test(flip_physics, a_wall_one_cell_thick_holds_back_fast_liquid)
{
    trial *t = trial_open(
        0, "{domain: {min: [0, 0, 0], max: [1.2, 0.6, 0.2]}, solids: [{box: {min: [0.81, "
           "0, 0], max: [0.85, 0.6, 0.2]}}], liquid: {spacing: 0.02, sources: [{box: "
           "{min: [0, 0, 0], max: [0.4, 0.4, 0.2]}, velocity: [10, 0, 0]}]}}");
    trial_advance(t, 48);
    for (size_t i = 0; i < t->count; i++)
        cr_assert_lt(t->position[i][0], 0.81);
    EXPECT_NEAR(trial_mean(t, t->position).y, 0.15, 0.06);
    trial_close(t);
}

// From the times at which the centre of mass passes the middle of the tank.
static double sloshing_period(double depth, const char *transfer)
{
    trial *t = trial_open(
        0,
        "{domain: {min: [0, 0, 0], max: [1, 0.7, 0.1]}, liquid: {spacing: 0.0125, transfer: "
        "%s, sources: [{box: {min: [0, 0, 0], max: [1, %g, 0.1]}, velocity: [0.06, 0, 0]}]}}",
        transfer, depth);
    double crossings[7];
    double before = 1;
    for (int found = 0, frame = 1; found < 7; frame++) {
        cr_assert_lt(frame, 200);
        trial_advance(t, 1);
        double now = trial_mean(t, t->position).x - 0.5;
        if (now * before < 0)
            crossings[found++] = (frame - now / (now - before)) / 24;
        before = now;
    }
    trial_close(t);
    return (crossings[6] - crossings[0]) / 3;
}

Test(flip_physics, a_standing_wave_has_the_period_of_linear_theory)
{
    const double depths[] = {0.25, 0.4125, 0.5};
    for (int i = 0; i < 3; i++) {
        double period = 2 * M_PI / sqrt(G * M_PI * tanh(M_PI * depths[i]));
        EXPECT_NEAR(sloshing_period(depths[i], i == 2 ? "apic" : "flip"), period, 0.02 * period);
    }
}

// The time at which a rising curve, sampled every frame, reaches `level`.
static double frame_reaching(const double *curve, int count, double level)
{
    int i = 1;
    while (i < count - 1 && curve[i] < level)
        i++;
    return i - (curve[i] - level) / (curve[i] - curve[i - 1]);
}

Test(flip_physics, the_front_follows_martin_and_moyce)
{
    enum { FRAMES = 60 };
    const double width = 0.05715;
    FILE *table = fopen(shared_path("experiments/martin_moyce_1952_front_n2_2_table.csv"), "r");
    cr_assert(table);
    trial *t =
        trial_open(0,
                   "{fps: 240, domain: {min: [0, 0, 0], max: [0.4, 0.14, %.9g]}, liquid: {spacing: "
                   "%.9g, sources: [{box: {min: [0, 0, 0], max: [%g, %g, 1]}}]}}",
                   width / 4, width / 32, width, 2 * width);
    double front[FRAMES] = {0};
    for (int frame = 0; frame < FRAMES; frame++, trial_advance(t, 1))
        for (size_t i = 0; i < t->count; i++)
            front[frame] = fmax(front[frame], t->position[i][0] / width + 0.5 / 32);
    // The experiment had no true time zero, so the curves are aligned where both reach 1.44.
    double frames_per_unit = 240 / sqrt(2 * G / width);
    double shift = frame_reaching(front, FRAMES, 1.44) - 1.19 * frames_per_unit;
    char line[128];
    int compared = 0;
    while (fgets(line, sizeof line, table)) {
        char *rest = NULL;
        double frame = strtod(line, &rest) * frames_per_unit + shift;
        if (rest == line)
            continue;
        double want = strtod(rest + 1, NULL);
        int whole = (int)fmax(frame, 0);
        EXPECT_NEAR(front[whole] + (frame - whole) * (front[whole + 1] - front[whole]), want,
                    0.1 * want);
        compared++;
    }
    cr_expect_eq(compared, 15);
    fclose(table);
    trial_close(t);
}

Test(flip_physics, a_scene_at_another_scale_moves_alike)
{
    const double scales[] = {1, 0.01, 100};
    vec3 centers[3];
    for (int i = 0; i < 3; i++) {
        double s = scales[i];
        trial *t = trial_open(
            0,
            "{fps: %g, domain: {min: [0, 0, 0], max: [%g, %g, %g]}, liquid: {spacing: %g, "
            "viscosity: 0, sources: [{box: {min: [0, 0, 0], max: [%g, %g, %g]}}]}}",
            24 / sqrt(s), 1.2 * s, s, 0.2 * s, 0.02 * s, 0.4 * s, 0.6 * s, s);
        trial_advance(t, 12);
        centers[i] = vec3_scale(trial_mean(t, t->position), 1 / s);
        EXPECT_NEAR(vec3_length(vec3_sub(centers[i], centers[0])), 0, 1e-3);
        trial_close(t);
    }
    cr_expect_gt(centers[0].x, 0.5);
}
