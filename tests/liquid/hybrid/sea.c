// The box on the height field.
#include "liquid/hybrid/shot.h"

#include <math.h>

#define LAKE                                                           \
    "frames: 13\nfps: 6\ndomain: {min: [0, 0, 0], max: [5, 1.6, 3]}\n" \
    "liquid: {solver: hybrid, spacing: 0.05, ocean: {level: 1.03, box: {size: [2, 1.8]}}}\n"
#define UNEVEN                                                                                     \
    "solids: [{slope: {min: [1, 0, 0], max: [5, 0.8, 3], rises: +x}}, {sphere: {center: [1.5, 0, " \
    "1.5], radius: 0.7}}]\n"

static const double cell = 0.1, level = 1.03;

static double total_volume(int frame)
{
    return liquid_volume(frame) + logged(frame, "ocean_volume");
}

// `stir` is a share of the speed of long waves.
static void expect_rest(int frame, double stir)
{
    numbers heights = numbers_in("ocean", frame, "height");
    double worst = 0, calm = stir * sqrt(9.81 * level);
    for (size_t i = 0; i < heights.rows * heights.width; i++)
        worst = fmax(worst, fabs(heights.values[i] - level));
    cr_expect_lt(worst, 0.05 * cell, "the level is off by %g m", worst);
    cr_expect_gt(numbers_in("liquid", frame, "position").rows, 5000);
    cr_expect_lt(largest_length(numbers_in("liquid", frame, "velocity")), calm);
    cr_expect_lt(largest_length(numbers_in("liquid", frame, "deep/velocity")), calm);
}

Test(hybrid_sea, a_lake_over_an_uneven_bed_stays_at_rest)
{
    run_liquid("", LAKE UNEVEN);
    expect_rest(13, 0.01);
    run_liquid("--set liquid.ocean.refine=2 --set up=z --set 'domain.max=[5, 3, 1.6]' --set "
               "'solids.0.slope.max=[5, 3, 0.8]' --set 'solids.1.sphere.center=[1.5, 1.5, 0]'",
               LAKE UNEVEN);
    expect_rest(13, 0.01);
}

Test(hybrid_sea, the_room_under_a_solid_starts_full)
{
    run_liquid(
        "--set frames=4 --set 'solids=[{box: {min: [2.1, 0.3, 1.2], max: [2.9, 0.6, 1.8]}}]'",
        LAKE);
    EXPECT_NEAR(total_volume(1), 5 * 3 * level - 0.8 * 0.3 * 0.6, 1e-3);
    expect_rest(4, 0.01);
}

Test(hybrid_sea, the_room_under_an_open_mesh_starts_empty)
{
    SHELL_OK(
        "printf 'v 0 .55 0\\nv 0 .55 3\\nv 5 .55 3\\nv 5 .55 0\\nf 1 2 3\\nf 1 3 4\\n' >bed.obj");
    run_liquid("--set frames=1 --set 'solids=[{mesh: bed.obj}]'", LAKE);
    EXPECT_NEAR(total_volume(1), 5 * 3 * (level - 0.6), 0.01);
}

Test(hybrid_sea, a_flood_over_dry_land_keeps_its_volume)
{
    run_liquid("--set liquid.ocean.level=0 --set 'liquid.sources=[{box: {min: [0, 0, 0], max: [1, "
               "1, 3]}}]'",
               LAKE);
    cr_expect_eq(liquid_volume(1), 0);
    cr_expect_gt(liquid_volume(7), 0.5);
    EXPECT_NEAR(total_volume(13), 3, 1e-3);
}

Test(hybrid_sea, a_current_runs_through_the_box_at_a_low_frame_rate)
{
    run_liquid("--set 'liquid.ocean.current=[1, 0]' --set 'domain.open=[-x, +x]' --set frames=7",
               LAKE);
    numbers heights = numbers_in("ocean", 7, "height");
    double squares = 0, count = (double)(heights.rows * heights.width);
    for (size_t i = 0; i < heights.rows * heights.width; i++)
        squares += pow(heights.values[i] - level, 2);
    cr_expect_lt(sqrt(squares / count), 0.02 * cell, "%g m", sqrt(squares / count));
}

Test(hybrid_sea, the_box_follows_a_solid_and_leaves_the_lake_as_it_was)
{
    run_liquid("--set liquid.ocean.box.follows=2 --set 'solids.2={sphere: {center: [0, 0, 0], "
               "radius: 0.1}, keyframes: [{time: 0, translate: [1.3, 1.45, 1.2]}, {time: 2, "
               "translate: [4.6, 1.45, 1.8]}]}'",
               LAKE UNEVEN);
    EXPECT_NEAR(liquid_center(1, 0), 1.3, 2 * cell);
    EXPECT_NEAR(liquid_center(13, 0), 4, 3 * cell); // against the wall
    EXPECT_NEAR(liquid_center(13, 2), 1.8, 2 * cell);
    expect_rest(13, 0.025); // each move lays new particles, which settle
    EXPECT_NEAR(total_volume(13), total_volume(1), 1e-4 * total_volume(1));
}

Test(hybrid_sea, liquid_thrown_out_of_the_box_lands_on_the_sea)
{
    run_liquid("--set fps=12 --set 'domain.open=[+y]' --set 'liquid.sources=[{box: {min: [2.9, "
               "1.4, 1.3], max: [3.3, 1.6, 1.7]}, velocity: [1.6, 3, 0]}]'",
               LAKE);
    double thrown = 0.4 * 0.2 * 0.4;
    numbers spray = numbers_in("liquid", 7, "resume/spray_position");
    cr_assert_eq(spray.rows, 8 * 4 * 8);
    EXPECT_NEAR(total_volume(1), 5 * 3 * level + thrown, 1e-4);
    EXPECT_NEAR(total_volume(7), total_volume(1), 1e-4);
    cr_expect_eq(numbers_in("liquid", 13, "resume/spray_position").rows, 0);
    cr_expect_gt(logged(13, "ocean_volume") - logged(1, "ocean_volume"), 0.5 * thrown);
    EXPECT_NEAR(total_volume(13), total_volume(1), 1e-4);
}

Test(hybrid_sea, a_splash_sends_waves_out_and_keeps_the_volume)
{
    run_liquid("--set 'liquid.sources=[{sphere: {center: [2.5, 1.3, 1.5], radius: 0.25}, velocity: "
               "[1, -4, 0]}]'",
               LAKE UNEVEN);
    EXPECT_NEAR(total_volume(13), total_volume(1), 1e-4 * total_volume(1));
    numbers heights = numbers_in("ocean", 5, "height");
    cr_expect_gt(heights.values[8 * heights.width + 15] - level,
                 0.05 * cell); // 0.7 m beyond the box
}

static double highest_between(int frame, double from, double to, double still)
{
    numbers heights = numbers_in("ocean", frame, "height");
    double highest = 0;
    for (size_t i = (size_t)(from / cell) * heights.width; i < (size_t)(to / cell) * heights.width;
         i++)
        highest = fmax(highest, fabs(heights.values[i] - still));
    return highest;
}

#define FLUME                                                                               \
    "frames: 15\nfps: 2\ndomain: {min: [0, 0, 0], max: [44, 1.2, 0.2]}\n"                   \
    "liquid: {solver: hybrid, spacing: 0.05, ocean: {level: 0.8, waves: [{kind: solitary, " \
    "height: 0.03, length: 6, center: [12, 0]}]}}\n"

Test(hybrid_sea, a_long_wave_crosses_the_box)
{
    run_liquid("", FLUME);
    double alone = highest_between(15, 24, 44, 0.8);
    EXPECT_NEAR(alone, 0.03, 0.002);
    run_liquid("--set 'liquid.ocean.box={size: [3, 0.2]}'", FLUME);
    EXPECT_NEAR(highest_between(15, 24, 44, 0.8), alone, 0.1 * alone);
    cr_expect_lt(highest_between(15, 0, 20, 0.8), 0.1 * alone);
}

// There the grid's waves are most unlike the height field's.
Test(hybrid_sea, the_seams_feed_no_waves_in_deep_water)
{
    run_liquid("",
               "frames: 31\nfps: 1\ndomain: {min: [0, 0, 0], max: [6.3, 4.6, 0.2]}\n"
               "liquid: {solver: hybrid, particles: none, spacing: 0.05, ocean: {level: 4, box: "
               "{size: [2.8, 0.2]}}, sources: [{box: {min: [2.3, 0, 0], max: [2.9, 4.05, 0.2]}}]}");
    double early = 0, late = 0, still = 4 + 0.6 * 0.05 / 6.3;
    for (int k = 0; k < 5; k++) {
        early = fmax(early, highest_between(2 + k, 0, 6.25, still));
        late = fmax(late, highest_between(27 + k, 0, 6.25, still));
    }
    cr_expect(early > 0.005 && late < 0.5 * early, "from %g m to %g m", early, late);
}

Test(hybrid_sea, a_body_floats_in_the_box_outside_it_and_across_its_rim)
{
    run_liquid("--set frames=25 --set 'solids=[{sphere: {center: [2.5, 1.03, 1.5], radius: 0.25}, "
               "density: 500}, {sphere: {center: [0.6, 1.03, 1.5], radius: 0.25}, density: 500}, "
               "{sphere: {center: [3.5, 1.03, 1.5], radius: 0.25}, density: 500}]'",
               LAKE);
    numbers corners = numbers_in("solids", 25, "position");
    size_t each = corners.rows / 3;
    for (size_t body = 0; body < 3; body++) {
        double height = 0;
        for (size_t row = body * each; row < (body + 1) * each; row++)
            height += corners.values[3 * row + 1] / (double)each;
        EXPECT_NEAR(height, level, 0.5 * cell);
    }
}

Test(hybrid_sea, a_box_that_cannot_work_is_refused_or_warned_of)
{
    run_liquid("--dry-run", LAKE UNEVEN);
    expect_refusal(2, "along x it has 9 cells, and needs 16",
                   "spindrift run s.yaml -o o --set 'liquid.ocean.box.size=[0.9, 2]'");
    expect_refusal(2, "there is no solids[2]",
                   "spindrift run s.yaml -o o --set liquid.ocean.box.follows=2");
    SHELL_OK("spindrift run s.yaml -o o --dry-run --set 'liquid.ocean.box={size: [9, 2], center: "
             "[2, 40], follows: 1}'");
    EXPECT_CONTAINS(shell_stderr(), "along x the sea has room for 5 m");
    EXPECT_CONTAINS(shell_stderr(), "along z the box would reach past the sea");
    EXPECT_CONTAINS(shell_stderr(), "the box will stay");
    SHELL_OK("spindrift run s.yaml -o o --dry-run --set liquid.ocean.level=0.04");
    EXPECT_CONTAINS(shell_stderr(), "less than a cell deep");
}
