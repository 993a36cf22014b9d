// The height field against formulas and Synolakis's solution.
#include "liquid/ocean/basin.h"

#include <stdio.h>
#include <stdlib.h>

Test(ocean, breaks_a_dam_as_ritter_says)
{
    BASIN_RUN(
        "a",
        "{fps: 1, frames: 2, domain: {min: [0, 0, 0], max: [12, 2, 0.05]}, liquid: {solver: "
        "hybrid, "
        "spacing: 0.025, ocean: {level: 0}, sources: [{box: {min: [0, 0, 0], max: [5, 1, 1]}}]}}");
    basin b = basin_frame("a", 2);
    double wrong = 0, moved = 0;
    for (size_t i = 0; i < b.count; i++) {
        double x = ((double)i + 0.5) * b.cell - 5,
               exact = pow(fmin(fmax((2 - x / sqrt(G)) / 3, 0), 1), 2);
        cr_assert(b.height[i] >= 0);
        wrong += fabs(b.height[i] - exact);
        moved += exact < 1 ? exact : 0;
    }
    EXPECT_NEAR(wrong / moved, 0, 0.03);
    EXPECT_NEAR(basin_logged("a", "ocean_volume", 0), 0.25, 1e-6);
}

enum { PROFILES = 8, PROFILE_ROWS = 220 };

// The distance offshore, and then each profile; dry land is NaN.
static void read_profiles(double table[PROFILE_ROWS][PROFILES + 1])
{
    FILE *file = fopen(shared_path("experiments/synolakis_analytic_profiles_H0.019.csv"), "r");
    char line[256];
    cr_assert(file && fgets(line, sizeof line, file));
    for (int row = 0; row < PROFILE_ROWS; row++) {
        cr_assert(fgets(line, sizeof line, file));
        char *rest = line;
        for (int k = 0; k <= PROFILES; k++) {
            char *cell = strsep(&rest, ","), *end = NULL;
            cr_assert(cell);
            double value = strtod(cell, &end);
            table[row][k] = end > cell ? value : NAN;
        }
    }
    fclose(file);
}

Test(ocean, runs_a_solitary_wave_up_a_beach_as_synolakis_says)
{
    static double table[PROFILE_ROWS][PROFILES + 1];
    read_profiles(table);
    const double height = 0.019, slope = 19.85, shore = 87;
    BASIN_RUN("a",
              "{fps: %.12g, frames: 15, domain: {min: [0, 0, 0], max: [90, 1.2, 0.05]}, liquid: "
              "{solver: hybrid, "
              "spacing: 0.025, ocean: {level: 1, waves: [{kind: solitary, height: %g, center: "
              "[%.9g, 0]}]}}, "
              "solids: [{slope: {min: [%.9g, 0, -1], max: [90, %.9g, 1]}}]}",
              sqrt(G) / 5, height, shore - slope - acosh(sqrt(20)) / sqrt(0.75 * height),
              shore - slope, 1 + 3 / slope);
    double run_up = 0, exact_run_up = 0;
    for (int k = 1; k <= PROFILES; k++) {
        basin b = basin_frame("a", 7 + k);
        double wrong = 0, whole = 0;
        for (int row = 0; row < PROFILE_ROWS; row++) {
            if (isnan(table[row][k]))
                continue;
            size_t face = (size_t)lround((shore - table[row][0]) / b.cell);
            wrong += fabs(0.5 * (b.height[face - 1] + b.height[face]) - 1 - table[row][k]);
            whole += fabs(table[row][k]);
            exact_run_up = fmax(exact_run_up, table[row][k]);
        }
        EXPECT_NEAR(wrong / whole, 0, 0.1);
        for (size_t i = 0; i < b.count; i++)
            run_up = b.height[i] > b.bed[i] ? fmax(run_up, b.height[i] - 1) : run_up;
    }
    EXPECT_NEAR(run_up / exact_run_up, 1, 0.1);
}

#define UNEVEN_LAKE                                                                                \
    "{fps: 0.2, frames: 3, domain: {min: [0, -0.3, 0], max: [5, 2, 3]}, liquid: {solver: hybrid, " \
    "spacing: 0.05, ocean: {level: 1.01, waves: [%s]}}, solids: [{slope: {min: [3, -0.3, 0], "     \
    "max: [5, 1.5, 3]}}, "                                                                         \
    "{sphere: {center: [1, 0.5, 2], radius: 0.8}}, {box: {min: [2, -1, 0], max: [3, 0.9, 1]}}]}"

Test(ocean, keeps_a_lake_with_shores_at_rest_and_its_volume_when_it_sloshes)
{
    BASIN_RUN("a", UNEVEN_LAKE, "");
    basin b = basin_frame("a", 3);
    for (size_t i = 0; i < b.count; i++) {
        cr_assert(fabs(b.height[i] - fmax(b.bed[i], 1.01)) <= 1e-5, "column %zu is at %g", i,
                  b.height[i]);
        cr_assert(b.flow_a[i] == 0);
    }
    basin_write("b", UNEVEN_LAKE, "{kind: hump, height: 0.9, length: 1, center: [2.5, 2]}");
    SHELL_OK("spindrift run b.yaml -o b --frames 1");
    double volume = basin_logged("b", "ocean_volume", 0);
    SHELL_OK("spindrift run b.yaml -o b");
    EXPECT_NEAR(basin_logged("b", "ocean_volume", 0), volume, 0);
    cr_expect(volume > basin_logged("a", "ocean_volume", 0) + 0.5);
}

Test(ocean, lets_a_long_wave_in_and_out_again)
{
    BASIN_RUN("a", "{fps: 0.025, frames: 4, domain: {min: [0, 0, 0], max: [120, 2, 0.25]}, liquid: "
                   "{solver: hybrid, "
                   "spacing: 0.125, ocean: {level: 1, waves: [{kind: solitary, height: 0.005, "
                   "length: 25}]}}}");
    size_t crest = 0;
    basin b = basin_frame("a", 2);
    EXPECT_NEAR(basin_swing(b, 1, &crest), 0.005, 0.00025);
    EXPECT_NEAR((double)crest * b.cell, 40 * sqrt(G) - 4 * 12.5 / acosh(sqrt(2)), 2);
    EXPECT_NEAR(basin_swing(basin_frame("a", 4), 1, NULL), 0,
                0.05 * 0.005); // after the wall, and the way back
}

// A wider sea shows what the level along a side would be without it.
Test(ocean, absorbs_a_ring_at_every_angle_up_to_60_degrees)
{
    enum { FRAMES = 13, ALONG = 56, WIDER = 48 };
    for (int wide = 0; wide < 2; wide++)
        BASIN_RUN(
            wide ? "b" : "a",
            "{fps: 3, frames: %d, domain: {min: [%g, 0, 0], max: [10, 2, 14], open: [-x, +x, +z]}, "
            "liquid: {solver: hybrid, spacing: 0.125, ocean: {level: 1, waves: [{kind: hump, "
            "height: 0.02, length: 2.5, "
            "center: [5, 0]}]}}}",
            FRAMES, -0.25 * WIDER * wide);
    double reflected[ALONG] = {0}, arrived[ALONG] = {0};
    for (int frame = 2; frame <= FRAMES; frame++) {
        float free_sea[ALONG];
        memcpy(free_sea, basin_frame("b", frame).height + (size_t)WIDER * ALONG, sizeof free_sea);
        const float *side = basin_frame("a", frame).height;
        for (int j = 0; j < ALONG; j++) {
            reflected[j] = fmax(reflected[j], fabs((double)side[j] - free_sea[j]));
            arrived[j] = fmax(arrived[j], fabs(free_sea[j] - 1.0));
        }
    }
    for (int j = 0; 0.25 * j < 5 * sqrt(3); j++)
        EXPECT_NEAR(reflected[j] / arrived[j], 0, 0.05);
}

Test(ocean, carries_a_swell_on_a_current_for_ten_lengths)
{
    BASIN_RUN("a", "{up: z, fps: 0.02, frames: 2, domain: {min: [0, 0, 0], max: [0.25, 110, 2], "
                   "open: [-y]}, liquid: {solver: hybrid, "
                   "spacing: 0.125, ocean: {level: 1, current: [0, -0.5], waves: [{height: 0.002, "
                   "length: 10, side: +y}]}}}");
    basin b = basin_frame("a", 2);
    double low = INFINITY, high = -INFINITY;
    for (size_t j = 0; j < 40; j++) {
        low = fmin(low, b.height[j]);
        high = fmax(high, b.height[j]);
        EXPECT_NEAR(b.height[j], b.height[j + 40], 1e-4);
    }
    EXPECT_NEAR(high - low, 0.002, 1e-4);
}

Test(ocean, takes_what_sources_pour_and_gives_what_drains_take)
{
#define TANK(more)                                                                            \
    "{fps: 1, frames: 3, domain: {min: [0, 0, 0], max: [2, 2, 2]}, liquid: {solver: hybrid, " \
    "spacing: 0.05, ocean: {level: 0.5}, " more "}}"
    BASIN_RUN("a", TANK("sources: [{sphere: {center: [0.93, 1.5, 1.01], radius: 0.2}, velocity: "
                        "[0, -2, 0], emit: [0.2, 1.7]}]"));
    EXPECT_NEAR((basin_volume(basin_frame("a", 3)) - 2) / (M_PI * 0.04 * 2 * 1.5), 1, 0.03);
    BASIN_RUN("a", TANK("drains: [{box: {min: [0.9, -1, 0.9], max: [1.1, 0.05, 1.1]}}]"));
    double level = pow(sqrt(0.5) - 0.04 / 4 * sqrt(G / 2) * 2, 2); // Torricelli
    EXPECT_NEAR((2 - basin_volume(basin_frame("a", 3))) / (2 - 4 * level), 1, 0.15);
}
