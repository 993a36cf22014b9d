// The `ocean` layer in the pipeline, and scenes that cannot have one.
#include "archive/samples.h"
#include "liquid/ocean/basin.h"
#include "pipeline/shots.h"
#include "spindrift.h"

#include <stdio.h>

#define BUSY_SEA                                                                                   \
    "{frames: 5, fps: 8, domain: {min: [-1, 0, 2], max: [3.3, 1.5, 4.7], open: [-z, +z]}, "        \
    "liquid: {solver: hybrid, spacing: 0.1, "                                                      \
    "ocean: {level: 0.6, refine: 2, friction: 0.01, current: [0, 0.1], waves: [{kind: irregular, " \
    "height: 0.1, period: 1, angle: 20, "                                                          \
    "developed: true}]}, sources: [{sphere: {center: [2.8, 1.2, 3], radius: 0.2}, emit: [0.1, "    \
    "9]}], drains: [{sphere: {center: "                                                            \
    "[0, 0, 4], radius: 0.2}}]}, solids: [{slope: {min: [1, 0, 2], max: [3.3, 1, 4.7]}}, {box: "   \
    "{min: [0, 0.5, 2.5], max: [0.5, 0.8, 3]}, "                                                   \
    "density: 400}, {box: {min: [0, 0.3, 3.5], max: [1, 0.9, 3.7]}, spin: [0, 200, 0]}]%s}"

Test(ocean_layer, is_the_same_after_a_resume_and_with_one_lane)
{
    BASIN_RUN("a", BUSY_SEA, "");
    SHELL_OK("spindrift verify a && spindrift info a");
    EXPECT_CONTAINS(shell_stdout(), "44 x 28, each 0.1 m wide");
    SHELL_OK("SPINDRIFT_LANES=1 spindrift run a.yaml -o b --frames 1-3 && spindrift run a.yaml -o "
             "b && rm b/ocean/ocean.0004.hdf && spindrift run b");
    expect_same_archive("a", "b");
    expect_refusal(2, "ocean are out of date, because liquid.ocean.level",
                   "spindrift run b --set liquid.ocean.level=0.7");
    cr_expect(shell("rm -r b/ocean && spindrift verify b") == 1);

    spindrift_archive *archive = NULL;
    spindrift_frame *frame = NULL;
    error err;
    SUCCEEDS(spindrift_archive_open(scratch_path("a"), &archive, &err));
    SUCCEEDS(spindrift_frame_open(archive, "ocean", 3, &frame, &err));
    EXPECT_NEAR(spindrift_frame_describe(frame)->origin[0], -1, 0);
    EXPECT_NEAR(spindrift_frame_describe(frame)->origin[1], 2, 0);
    EXPECT_NEAR(spindrift_frame_describe(frame)->cell, 0.1, 1e-8);
    spindrift_frame_close(frame);
    spindrift_archive_close(archive);
}

Test(ocean_layer, is_the_same_when_the_liquid_runs_ahead_of_a_later_stage)
{
    BASIN_RUN("a", BUSY_SEA, ", splash: {window: 2}");
    SHELL_OK("spindrift run a.yaml -o b --stages liquid --frames 1-2 && spindrift run a.yaml -o b "
             "--frames 1-3 && spindrift run a.yaml -o b");
    expect_same_archive("a", "b");
}

Test(ocean_layer, is_refused_for_a_scene_that_cannot_have_it)
{
    static const char *const cases[][2] = {
        {"liquid.solver=flip", "only the hybrid solver has an ocean"},
        {"liquid.cache=a.bgeo", "cannot be joined to a cache"},
        {"liquid.ocean.level=2", "from its floor to below its top"},
        {"liquid.ocean.level=0", "there is no water"},
        {"gravity=[1, -9, 0]", "straight down"},
        {"domain.open=[-y]", "needs a floor"},
        {"liquid.spacing=1e-5", "the limit is 16384"},
        {"liquid.ocean.waves=[{height: 0.1}]", "either `period` or `length`"},
        {"liquid.ocean.waves=[{height: 0.1, period: 1, side: +y}]", "which is up"},
        {"liquid.ocean.waves=[{height: 0.1, period: 1, spread: 5}]", "is for irregular waves"},
        {"liquid.ocean.waves=[{height: 0.1, kind: hump}]", "needs a `center`"},
        {"liquid.ocean.waves=[{height: 0.1, kind: solitary, center: [9, 1]}]",
         "outside the domain"}};
    basin_write("a", "{domain: {min: [0, 0, 0], max: [4, 2, 4]}, liquid: {solver: hybrid, spacing: "
                     "0.1, ocean: {level: 1}}}");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char line[256];
        snprintf(line, sizeof line, "spindrift run a.yaml -o a --set '%s'", cases[i][0]);
        expect_refusal(2, cases[i][1], line);
    }
    basin_write("a", "{liquid: {solver: hybrid, ocean: {level: 1}}}");
    expect_refusal(2, "a sea needs a basin", "spindrift run a.yaml -o a");
}
