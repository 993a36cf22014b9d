// The `solids` layer on its way from the liquid to the later stages.
#include "archive/archive.h"
#include "archive/samples.h"
#include "base/text.h"
#include "pipeline/shots.h"
#include "support/puppets.h"

#include <stdio.h>

#define LATER_STAGES \
    "splash: {window: 2}\nwhitewater:\nsurface: {cell: 1}\nrender: {size: [48, 27]}\n"

static void write_text(const char *name, const char *content)
{
    put_file(scratch_path(name), content, strlen(content));
}

Test(solids_layer, reaches_later_stages_alike_in_one_run_in_several_and_after_a_resume)
{
    write_text(
        "s.yaml",
        "frames: 6\n"
        "domain: {min: [0, 0, 0], max: [0.6, 0.4, 0.2]}\n"
        "liquid:\n"
        "  spacing: 0.025\n"
        "  sources: [{box: {min: [0, 0, 0], max: [0.6, 0.15, 0.2]}}]\n"
        "solids:\n"
        "  - {box: {min: [0.05, 0.19, 0], max: [0.35, 0.21, 0.2]}, spin: [0, 0, 900]}\n"
        "  - {sphere: {center: [0.5, 0.22, 0.1], radius: 0.06}, density: 500}\n" LATER_STAGES);
    SHELL_OK("spindrift run s.yaml -o whole && spindrift verify whole");
    SHELL_OK("spindrift run s.yaml -o a --stages liquid && spindrift run a --stages splash && "
             "spindrift run a");
    expect_same_archive("whole", "a");
    SHELL_OK("spindrift run s.yaml -o b --frames 1-2 && spindrift run b --frames 1-5 && rm "
             "b/solids/solids.0003.hdf b/render/render.0002.png && spindrift run b");
    expect_same_archive("whole", "b");

    expect_refusal(
        2, "liquid, solids, splash, whitewater and more are out of date, because solids[0].spin",
        "spindrift run b --set solids.0.spin.2=800");
    expect_refusal(2, ": render is out of date, because solids[1].color",
                   "spindrift run b --set 'solids.1.color=[1, 0, 0]'");
}

// A block that flies along x at 2 m/s, in frames 11 to 15 at 10 frames a second.
static void write_cache(void)
{
    for (int frame = 11; frame <= 15; frame++) {
        text vtk = {0};
        text_add(&vtk, "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS 512 float\n");
        for (int i = 0; i < 512; i++) {
            int cell[3] = {i % 8, i / 8 % 8, i / 64};
            text_add(&vtk, "%g %g %g\n", 0.05 * cell[0] + 0.2 * (frame - 11), 0.05 * cell[1],
                     0.05 * cell[2]);
        }
        text_add(&vtk, "POINT_DATA 512\nVECTORS velocity float\n");
        for (int i = 0; i < 512; i++)
            text_add(&vtk, "2 0 0\n");
        char name[32];
        snprintf(name, sizeof name, "sim_%d.vtk", frame);
        write_text(name, text_string(&vtk));
        text_free(&vtk);
    }
}

static void write_sheet(int frame, double height)
{
    char name[32];
    snprintf(name, sizeof name, "sheet_%d.obj", frame);
    write_quads(
        name,
        (vec3[]){{{0, height, 0}}, {{0.3, height, 0}}, {{0.3, height, 0.3}}, {{0, height, 0.3}}},
        1);
}

Test(solids_layer, of_a_cache_follows_keyframes_and_files_by_the_caches_frames)
{
    write_cache();
    for (int frame = 11; frame <= 15; frame++)
        write_sheet(frame, 0.05 * frame);
    write_text(
        "s.yaml",
        "fps: 10\nup: y\nliquid: {cache: 'sim_##.vtk'}\n"
        "solids:\n"
        "  - box: {min: [1, 0, 0], max: [1.1, 0.3, 0.3]}\n"
        "    keyframes: [{frame: 12, translate: [0, 0, 0]}, {frame: 16, translate: [0.8, 0, 0]}]\n"
        "  - mesh: 'sheet_##.obj'\n" LATER_STAGES);
    SHELL_OK("spindrift run s.yaml -o whole && spindrift verify whole && spindrift info whole");
    EXPECT_CONTAINS(shell_stdout(), "solids");

    error err;
    host_frame f = {0};
    SUCCEEDS(archive_read_frame(scratch_path("whole"), "solids", 14, false, &f, &err));
    const float *position = frame_find(&f, "position")->data,
                *velocity = frame_find(&f, "velocity")->data;
    const int32_t *body = frame_find(&f, "body")->data;
    cr_assert_eq(frame_find(&f, "body")->rows, 8 + 4);
    for (size_t i = 0; i < 8 + 4; i++) {
        EXPECT_NEAR(body[i] ? position[3 * i + 1] - 0.7 : fabs(position[3 * i] - 1.45) - 0.05, 0,
                    1e-5);
        EXPECT_NEAR(velocity[3 * i + (size_t)body[i]], body[i] ? 0.5 : 2, 1e-3);
    }
    frame_free(&f);

    SHELL_OK("spindrift run s.yaml -o a --stages liquid --frames 11-12 && spindrift run a --stages "
             "liquid && spindrift run a && spindrift diff whole a");
    write_sheet(13, 0.9);
    expect_refusal(2, "out of date, because a mesh file has changed",
                   "spindrift run s.yaml -o a -q");
}
