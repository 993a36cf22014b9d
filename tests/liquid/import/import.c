#include "liquid/import/feed.h"
#include "liquid/import/flow.h"

#include <stdio.h>

static const flow block = {.across = {5, 4, 3},
                           .spacing = 0.1,
                           .fps = 24,
                           .thrown = {{1, 0, 0}},
                           .has_velocities = true,
                           .has_ids = true,
                           .frames = 6};

static status run_all(import_bench *bench)
{
    TRY(import_bench_prepare(bench));
    for (int frame = bench->shot.first_frame; frame <= bench->shot.last_frame; frame++)
        TRY(import_bench_advance(bench, frame));
    return OK;
}

static void expect_refusal(const char *folder, const char *part)
{
    import_bench *bench = import_bench_open(made_path("%s", folder), 0);
    cr_expect_eq(run_all(bench), BAD_INPUT);
    EXPECT_SAYS(bench->r->err.message, part);
    import_bench_close(bench);
}

static made_points points_of(const flow_frame *frame)
{
    return (made_points){frame->count, frame->position, frame->velocity, frame->id, NULL, NULL};
}

Test(import, empty_frames_and_changing_counts_pass_through)
{
    for (int has_velocities = 0; has_velocities < 2; has_velocities++) {
        flow liquid = block;
        liquid.growth = 12; // from none
        liquid.has_velocities = has_velocities;
        flow_save(&liquid, "a");
        made_save_and_free(made_vtk((made_points){0}, true), "a/f_4.vtk", false);
        import_bench *bench = import_bench_open(made_path("a"), 0);
        MUST(bench->r, import_bench_prepare(bench));
        for (int frame = 0; frame < liquid.frames; frame++) {
            MUST(bench->r, import_bench_advance(bench, frame));
            cr_expect_eq(bench->frame.count, frame == 4 ? 0 : 12 * (size_t)frame);
            cr_expect(bench->frame.id && !bench->frame.volume);
            if (frame >= 1 && frame <= 3)
                EXPECT_NEAR(bench->frame.velocity[0], 1, 1e-4);
        }
        import_bench_close(bench);
    }
    made_save_and_free(made_vtk((made_points){0}, true), "b/f_1.vtk", false);
    expect_refusal("b", "name a cache with liquid");
}

Test(import, walls_are_left_out_and_counted)
{
    flow_frame frame = flow_at(&block, 0);
    uint8_t type[60];
    for (size_t row = 0; row < frame.count; row++)
        type[row] = (uint8_t)(row < 20 ? row % 3 : 3);
    made_points points = points_of(&frame);
    points.type = type;
    import_bench *bench =
        import_bench_open(made_save_and_free(made_vtk(points, true), "a", false), 0);
    MUST(bench->r, run_all(bench));
    EXPECT_SAYS(bench->said, "left out 20 of 60 particles");
    cr_assert(bench->frame.count == 40 && bench->shot.up == 2);
    cr_expect_arr_eq(bench->frame.id, frame.id + 20, sizeof(uint64_t[40]));
    cr_expect_arr_eq(bench->frame.position, frame.position + 60, sizeof(float[120]));
    flow_frame_free(&frame);
    import_bench_close(bench);
}

Test(import, a_bad_frame_is_named_and_its_remedy_works)
{
    flow_save(&block, "a");
    flow_frame frame = flow_at(&block, 3);
    made_points points = points_of(&frame);
    frame.id[41] = 7;
    made_save_and_free(made_vtk(points, true), "a/f_3.vtk", false);
    expect_refusal("a", "f_3.vtk: points 7 and 41 both have the id 7");
    import_bench *bench = import_bench_open(made_path("a"), 0);
    bench->settings.import.use_ids = false;
    MUST(bench->r, run_all(bench));
    cr_expect_null(bench->frame.id);
    import_bench_close(bench);

    frame.id[41] = 41;
    points.velocity = NULL;
    made_file file = made_vtk(points, true);
    made_save(&file, "a/f_3.vtk", false);
    expect_refusal("a", "f_3.vtk: it has no velocities");
    file.size = 300;
    made_save_and_free(file, "a/f_3.vtk", false);
    expect_refusal("a", "f_3.vtk: truncated");
    for (int first = 0; first <= 4; first += 4) {
        bench = import_bench_open(made_path("a"), 0);
        bench->given.frames = true;
        bench->shot.first_frame = first;
        bench->shot.last_frame = first + 1;
        MUST(bench->r, run_all(bench));
        import_bench_close(bench);
    }
    remove(made_path("a/f_3.vtk"));
    expect_refusal("a", "frame 3 is missing");
    flow_frame_free(&frame);
}

typedef struct supplier {
    int next, spoiled;
    flow_frame frame;
} supplier;

static status supply(void *context, int frame, fed_particles *supplied, error *err)
{
    supplier *from = context;
    if (frame != from->next++)
        return fail(err, FAILED, "asked for frame %d out of turn", frame);
    flow_frame_free(&from->frame);
    from->frame = flow_at(&block, frame);
    if (frame == from->spoiled)
        from->frame.position[7] = NAN;
    *supplied = (fed_particles){.count = from->frame.count, .position = from->frame.position};
    return OK;
}

Test(import, a_feed_is_asked_for_each_frame_once)
{
    supplier from = {.next = 1, .spoiled = 6};
    import_bench *bench = import_bench_open(NULL, 0);
    MUST(bench->r, feed_create(supply, &from, &bench->settings.feed, &bench->r->err));
    feed *source = bench->settings.feed;
    bench->given.frames = true;
    cr_expect_eq(run_all(bench), BAD_INPUT);
    EXPECT_SAYS(bench->r->err.message, "the particles of frame 6: point 2: its position is not");
    cr_expect(bench->shot.spacing == 0.1 && bench->frame.count == 60);
    EXPECT_NEAR(bench->frame.velocity[0], 1, 1e-4);
    import_bench_close(bench);
    feed_destroy(source);
    flow_frame_free(&from.frame);
}
