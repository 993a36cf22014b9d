// Velocities that are worked out, against the motion that made the files.
#include "liquid/import/flow.h"

#include <stdlib.h>

static const flow thrown = {.across = {12, 11, 7},
                            .spacing = 0.05,
                            .jitter = 0.4,
                            .fps = 30,
                            .thrown = {{2, 1, -0.5}},
                            .gravity = {{0, -9.81, 0}},
                            .frames = 6};

static import_bench *prepared(const flow *liquid, const char *folder, int lanes)
{
    import_bench *bench = import_bench_open(flow_save(liquid, folder), lanes);
    bench->given.fps = true;
    bench->shot.fps = liquid->fps;
    MUST(bench->r, import_bench_prepare(bench));
    return bench;
}

// The largest RMS error of any frame, in m/s.
static double worst_error(const flow *liquid, const char *folder, bool warns)
{
    import_bench *bench = prepared(liquid, folder, 0);
    double worst = 0;
    for (int frame = 0; frame < liquid->frames; frame++) {
        MUST(bench->r, import_bench_advance(bench, frame));
        flow_frame want = flow_at(liquid, frame);
        cr_assert_eq(bench->frame.count, want.count);
        cr_assert_eq(bench->frame.id != NULL, liquid->has_ids);
        cr_expect_arr_eq(bench->frame.position, want.position, want.count * sizeof(float[3]));
        if (liquid->has_ids)
            cr_expect_arr_eq(bench->frame.id, want.id, want.count * sizeof *want.id);
        double squares = 0;
        for (size_t i = 0; i < 3 * want.count; i++)
            squares += pow(bench->frame.velocity[i] - want.velocity[i], 2);
        cr_assert(isfinite(squares));
        worst = fmax(worst, sqrt(squares / (double)want.count));
        flow_frame_free(&want);
    }
    cr_expect_eq(strstr(bench->said, "matching nearby") != NULL, warns, "%s", bench->said);
    import_bench_close(bench);
    return worst;
}

Test(tracking, ids_give_a_ballistic_path_exactly)
{
    flow liquid = thrown;
    liquid.has_ids = liquid.is_shuffled = true;
    EXPECT_NEAR(worst_error(&liquid, "small", false), 0, 2e-5);
    liquid.id_step = (uint64_t)1 << 31; // most of them share their lower halves
    EXPECT_NEAR(worst_error(&liquid, "large", false), 0, 2e-5);
}

// The block's rim moves at 1.2 m/s. A first-order difference would be off by 0.04 m/s.
Test(tracking, rows_that_keep_their_order_stand_for_ids)
{
    flow liquid = thrown;
    liquid.spin = 3;
    EXPECT_NEAR(worst_error(&liquid, "a", false), 0, 0.02);
}

// Up to half of them are too young for a second-order difference, and lag by g / 2 fps.
Test(tracking, new_particles_move_with_their_neighbours)
{
    flow liquid = thrown;
    liquid.growth = 132; // a layer a frame
    EXPECT_NEAR(worst_error(&liquid, "rows", false), 0, 9.81 / 60 * sqrt(0.5));
    liquid.has_ids = liquid.is_shuffled = true;
    EXPECT_NEAR(worst_error(&liquid, "ids", false), 0, 9.81 / 60 * sqrt(0.5));
}

// It moves 1.5 spacings a frame. Matches give the mean over a frame, which lags by g / 2 fps.
Test(tracking, shuffled_rows_are_matched_by_nearness)
{
    flow liquid = thrown;
    liquid.is_shuffled = true;
    EXPECT_NEAR(worst_error(&liquid, "thrown", true), 9.81 / 60, 0.002);
    liquid.gravity = (vec3){0};
    liquid.spin = 2;
    EXPECT_NEAR(worst_error(&liquid, "spun", true), 0, 0.06);
}

Test(tracking, an_impact_gives_no_rebound)
{
    flow liquid = thrown;
    liquid.frames = 2;
    liquid.thrown = (vec3){{0, -6, 0}};
    flow_save(&liquid, "a");
    flow_frame landed = flow_at(&liquid, 1);
    made_points points = {.count = landed.count, .position = landed.position};
    made_save_and_free(made_vtk(points, true), "a/f_2.vtk", false);
    flow_frame_free(&landed);
    import_bench *bench = prepared(&liquid, "a", 0);
    MUST(bench->r, import_bench_advance(bench, 2));
    EXPECT_NEAR(bench->frame.velocity[1], 0, 9.81 / 30);
    import_bench_close(bench);
}

Test(tracking, lane_widths_and_later_frames_change_no_bit)
{
    for (int has_ids = 0; has_ids < 2; has_ids++) {
        flow liquid = thrown;
        liquid.is_shuffled = true;
        liquid.has_ids = has_ids;
        liquid.spin = 2;
        liquid.across[2] = 3;
        import_bench *whole = prepared(&liquid, has_ids ? "a" : "b", 0);
        liquid.frames = 4;
        import_bench *part = prepared(&liquid, has_ids ? "c" : "d", 1);
        for (int frame = 0; frame < liquid.frames; frame++) {
            MUST(whole->r, import_bench_advance(whole, frame));
            MUST(part->r, import_bench_advance(part, frame));
            cr_expect_arr_eq(whole->frame.velocity, part->frame.velocity,
                             part->frame.count * sizeof(float[3]));
        }
        import_bench_close(whole);
        import_bench_close(part);
    }
}
