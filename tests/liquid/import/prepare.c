// What is estimated where a cache does not record it.
#include "formats/expected.h"
#include "liquid/import/flow.h"
#include "liquid/import/statistics.h"

#include <stdio.h>

static const flow falling = {.across = {14, 12, 13},
                             .spacing = 0.02,
                             .fps = 60,
                             .gravity = {{0, -9.81, 0}},
                             .has_velocities = true,
                             .has_ids = true,
                             .frames = 5};

static import_bench *prepared(const char *cache)
{
    import_bench *bench = import_bench_open(cache, 0);
    MUST(bench->r, import_bench_prepare(bench));
    return bench;
}

static shot shot_of(const flow *liquid, const char *folder)
{
    import_bench *bench = prepared(flow_save(liquid, folder));
    shot found = bench->shot;
    import_bench_close(bench);
    return found;
}

Test(estimates, spacing_holds_for_any_scale_and_order)
{
    static const struct {
        int depth;
        double spacing, jitter, tolerance;
    } cases[] = {{13, 0.02, 0, 0}, {13, 3e-5, 0, 0}, {13, 12.5, 0.2, 0.03}, {13, 0.02, 1, 0.04},
                 {1, 0.02, 0, 0},  {2, 0.02, 0, 0},  {1, 0.02, 0.6, 0.04}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        flow liquid = falling;
        liquid.frames = 1;
        liquid.across[2] = cases[i].depth;
        liquid.spacing = cases[i].spacing;
        liquid.jitter = cases[i].jitter;
        EXPECT_NEAR(shot_of(&liquid, "a").spacing / liquid.spacing, 1, cases[i].tolerance + 1e-12);
    }
}

Test(estimates, the_frame_rate_is_a_usual_one_only_where_it_fits)
{
    static const double rates[] = {24, 25, 30, 37, 100};
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        flow liquid = falling;
        liquid.fps = rates[i];
        liquid.is_shuffled = true;
        liquid.has_ids = i % 2;
        EXPECT_NEAR(shot_of(&liquid, "a").fps, rates[i], 0);
    }
    flow liquid = falling;
    liquid.has_velocities = false;
    EXPECT_NEAR(shot_of(&liquid, "a").fps, 60, 0);
    liquid.gravity = (vec3){0};
    EXPECT_NEAR(shot_of(&liquid, "a").fps, 24, 0);
    liquid.has_times = true;
    liquid.fps = 23.976;
    EXPECT_NEAR(shot_of(&liquid, "a").fps, 23.976, 0);
}

Test(estimates, a_creeping_pool_does_not_outvote_a_falling_ball)
{
    enum { COUNT = 2000, BALL = 60 };
    static float position[2][COUNT][3], velocity[2][COUNT][3];
    static uint64_t id[COUNT];
    cache_frame frames[2];
    for (int f = 0; f < 2; f++) {
        for (int i = 0; i < COUNT; i++) {
            double time = f / 24.0;
            id[i] = (uint64_t)i;
            position[f][i][1] = (float)(i < BALL ? -time * (3 + 4.905 * time) : -0.004 * time);
            velocity[f][i][1] = (float)(i < BALL ? -3 - 9.81 * time : i % 2 ? -0.01 : -2);
        }
        frames[f] = (cache_frame){
            .points = {
                .count = COUNT, .position = position[f][0], .velocity = velocity[f][0], .id = id}};
    }
    EXPECT_NEAR(estimate_interval(&frames[0], &frames[1], 0.02).seconds, 1 / 24.0, 1e-5);
}

Test(estimates, up_is_against_the_fall_or_as_the_liquid_lies)
{
    flow liquid = falling;
    liquid.thrown.z = -3;
    cr_expect_eq(shot_of(&liquid, "a").up, 1);
    liquid.gravity = (vec3){{0, 0, -9.81}};
    liquid.is_bgeo = true;
    shot found = shot_of(&liquid, "b");
    cr_expect(found.up == 2 && found.gravity.z == -9.81 && found.gravity.y == 0);
    liquid.gravity = (vec3){0};
    cr_expect_eq(shot_of(&liquid, "b").up, 1, "a steady stream shows nothing");
    liquid.is_bgeo = false;
    liquid.across[2] = 4;
    cr_expect_eq(shot_of(&liquid, "a").up, 2);
    liquid.across[2] = 1;
    cr_expect_eq(shot_of(&liquid, "a").up, 1);
}

// Its centroid goes further along -z than down, and with z up further along -y.
Test(estimates, up_is_found_for_a_dam_break_along_either_axis)
{
    for (int up = 1; up <= 2; up++) {
        for (int frame = 1; frame <= 25; frame++) {
            char name[128];
            snprintf(name, sizeof name, "caches/splishsplash-bgeo/ParticleData_Fluid_%d.bgeo",
                     frame);
            point_file file;
            error err;
            cr_assert_eq(point_file_read(shared_path(name), &file, &err), OK);
            for (float *p = file.position; p < file.position + 3 * file.count; p += 3) {
                float along = p[0], height = p[1];
                p[0] = p[2];
                p[up] = height;
                p[3 - up] = -along;
            }
            snprintf(name, sizeof name, "a/%d.vtk", frame);
            made_points points = {.count = file.count, .position = file.position};
            if (frame >= 5) // after its free fall
                made_save_and_free(made_vtk(points, true), name, false);
            point_file_free(&file);
        }
        import_bench *bench = prepared(made_path("a"));
        EXPECT_SAYS(bench->said, up == 1 ? "up=y (from the way the liquid falls"
                                         : "up=z (from the way the liquid falls");
        import_bench_close(bench);
    }
}

Test(estimates, the_extent_follows_the_liquid_and_not_a_stray)
{
    flow_save(&falling, "a");
    flow_frame frame = flow_at(&falling, 0);
    frame.position[30] = 1000;
    made_points points = {frame.count, frame.position, frame.velocity, frame.id, NULL, NULL};
    made_save_and_free(made_vtk(points, true), "a/f_0.vtk", false);
    flow_frame_free(&frame);
    import_bench *bench = prepared(made_path("a"));
    EXPECT_VECTOR(bench->shot.extent.min, ((vec3){{0, -9.81 / 2 / 225, 0}}), 0.002);
    EXPECT_VECTOR(bench->shot.extent.max, ((vec3){{0.28, 0.24, 0.26}}), 0.002);
    cr_expect(bench->shot.fps == 60 && bench->shot.spacing == 0.02 && !bench->shot.has_domain);
    import_bench_close(bench);
}

Test(estimates, what_the_user_gave_is_kept_and_not_reported)
{
    import_bench *bench = import_bench_open(flow_save(&falling, "a"), 0);
    bench->given = (shot_given){true, true, true, true, true};
    bench->settings.has_spacing = true;
    bench->settings.spacing = 0.5;
    bench->shot = (shot){.fps = 7, .first_frame = 2, .last_frame = 3, .up = 2, .has_domain = true};
    bench->shot.domain.max = (vec3){{1, 2, 3}};
    MUST(bench->r, import_bench_prepare(bench));
    const shot *got = &bench->shot;
    cr_expect(got->fps == 7 && got->first_frame == 2 && got->up == 2 && got->spacing == 0.5);
    cr_expect(got->extent.max.z == 3 && got->gravity.z == 0);
    cr_expect_str_eq(bench->said, "");
    import_bench_close(bench);
}

Test(estimates, real_caches_give_their_true_values)
{
    import_bench *bench = prepared(shared_path("caches/splishsplash-bgeo"));
    static const char *const said[] = {"frames=1-25 ",  "liquid.spacing=0.05 ", "fps=25 ", "up=y ",
                                       "gravity=9.81 ", "liquid.extent={min: ["};
    for (size_t i = 0; i < COUNT_OF(said); i++)
        EXPECT_SAYS(bench->said, said[i]);
    EXPECT_NEAR(bench->shot.extent.max.x, 3, 0.05);
    import_bench_close(bench);

    bench = prepared(shared_path("formats/sequences/dualsphysics_dambreak2d"));
    const shot *got = &bench->shot;
    cr_expect(got->first_frame == 0 && got->up == 2 && got->spacing == 0.01 && got->fps == 100,
              "%s", bench->said);
    cr_expect_lt(got->extent.min.y, got->extent.max.y);
    import_bench_close(bench);
}

typedef struct distortion {
    const char *warning; // NULL for none
    float scale, shift, velocity_scale;
    int skipped; // frames, after the second
} distortion;

static const char *save_distorted(distortion by)
{
    for (int number = 0; number < falling.frames; number++) {
        int moment = number + (number > 1 ? by.skipped : 0);
        double time = moment / falling.fps;
        flow_frame frame = flow_at(&falling, moment);
        for (size_t i = 0; i < 3 * frame.count; i++) {
            frame.position[i] = frame.position[i] * by.scale + (i % 3 ? 0 : by.shift);
            frame.velocity[i] *= by.velocity_scale;
        }
        made_points points = {.count = frame.count,
                              .position = frame.position,
                              .velocity = frame.velocity,
                              .time = &time};
        char name[32];
        snprintf(name, sizeof name, "a/f_%d.vtk", number);
        made_save_and_free(made_vtk(points, false), name, false);
        flow_frame_free(&frame);
    }
    return made_path("a");
}

Test(estimates, a_cache_that_contradicts_how_it_is_read_gives_a_warning)
{
    static const distortion cases[] = {{NULL, 1, 0, 1, 0},
                                       {NULL, 1, 1000, 1, 0},
                                       {"liquid.use_velocities=false", 1, 0, 0, 0},
                                       {"from 0.0167 to 0.05 s apart", 1, 0, 1, 2},
                                       {"--set gravity=981", 100, 0, 100, 0},
                                       {"lies 5e+04 m from the origin", 1, 5e4F, 1, 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        import_bench *bench = prepared(save_distorted(cases[i]));
        if (cases[i].warning)
            EXPECT_SAYS(bench->said, cases[i].warning);
        else
            cr_expect(!strstr(bench->said, "; "), "%s", bench->said);
        import_bench_close(bench);
    }
}
