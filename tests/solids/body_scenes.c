// Scenes with bodies and joints, through the command.
#include "support/shell.h"

#include <stdio.h>

// The liquid is a puddle that no body touches.
#define YARD                                                       \
    "frames: 13\n"                                                 \
    "domain: {min: [0, 0, 0], max: [2, 2, 1], open: [+x]}\n"       \
    "liquid:\n"                                                    \
    "  spacing: 0.05\n"                                            \
    "  sources: [{box: {min: [0, 0, 0], max: [0.2, 0.1, 0.2]}}]\n" \
    "solids:\n"

#define READ_LOG                                                               \
    "import json, math\n"                                                      \
    "log = [json.loads(line) for line in open('a/log.jsonl')]\n"               \
    "frames = [e['liquid']['bodies'] for e in log if e['event'] == 'frame']\n" \
    "def near(got, want, tolerance):\n"                                        \
    "    assert math.dist(got, want) <= tolerance, (got, want)\n"

static void write_joints(void)
{
    SHELL_OK(
        "cat >scene.yaml <<END\n" YARD "  - box: {min: [1.8, 0, 0.8], max: [2, 0.2, 1]}\n"
        "  - {box: {min: [0.4, 1.7, 0.4], max: [0.6, 1.9, 0.6]}, density: 500,\n"
        "     velocity: [0.2, 0, 0], spin: [0, 90, 0]}\n"
        "  - {box: {min: [1, 1.5, 0.1], max: [1.4, 1.6, 0.2]}, density: 500}\n"
        "  - sphere: {center: [1, 1.8, 0.8], radius: 0.1}\n"
        "    keyframes: [{time: 0, translate: [0, 0, 0]}, {time: 1, translate: [0, 0, -0.2]}]\n"
        "  - {sphere: {center: [1, 1.5, 0.8], radius: 0.1}, density: 500}\n"
        "joints:\n"
        "  - {type: hinge, solid: 2, anchor: [1, 1.55, 0], axis: [0, 0, 1], limits: [-60, 0]}\n"
        "  - {type: slider, solid: 4, to: 3, axis: [0, 1, 0], limits: [-0.4, 0]}\n"
        "END");
}

Test(body_scenes, the_log_follows_bodies_and_joints_across_a_resume)
{
    write_joints();
    SHELL_OK("spindrift run scene.yaml -o a --frames 1-6 && spindrift run scene.yaml -o a && "
             "spindrift run scene.yaml -o b && spindrift diff a b");
    SHELL_OK(
        "python3 - <<END\n" READ_LOG
        "assert [body['solid'] for body in frames[0]] == [1, 2, 3, 4]\n"
        "near(frames[0][0]['position'], [0.5, 1.8, 0.5], 1e-6)\n"
        "thrown, flap, carrier, slid = frames[12]\n"
        "near(thrown['position'], [0.6, 1.8 - 9.81 / 8, 0.5], 1e-6)\n"
        "near(thrown['velocity'], [0.2, -9.81 / 2, 0], 1e-6)\n"
        "near(thrown['spin'], [0, math.pi / 2, 0], 1e-6)\n"
        "near(thrown['rotation'], [math.cos(math.pi / 8), 0, math.sin(math.pi / 8), 0], 1e-3)\n"
        "near(thrown['force'] + thrown['torque'], [0] * 6, 0)\n"
        "near(flap['position'], [1.1, 1.55 - 0.1 * math.sqrt(3), 0.15], 1e-3)\n"
        "near(carrier['position'], [1, 1.8, 0.7], 1e-6)\n"
        "near(slid['position'], [1, 1.1, 0.7], 1e-3)\n"
        "END");
}

Test(body_scenes, bad_joints_are_refused_before_the_run)
{
    const char *const cases[][2] = {
        {"joints.1.to=9", "joints[1]: to is 9"},
        {"joints.0.solid=5", "joints[0]: solid is 5, but the last solid is 4"},
        {"joints.0.solid=3", "joints[0]: it holds no free body; give solids[3] a density"},
        {"solids.2.cloth={}", "joints[0]: solid is 2, a solid that changes its shape"},
        {"solids=[]", "there are no solids"}};
    write_joints();
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char line[256];
        snprintf(
            line, sizeof line,
            "spindrift run scene.yaml -o a --dry-run --quiet --set liquid.solver=dfsph --set '%s'",
            cases[i][0]);
        expect_refusal(2, cases[i][1], line);
    }
}

Test(body_scenes, a_body_may_leave_by_an_open_side)
{
    SHELL_OK("cat >scene.yaml <<END\n" YARD "  - {sphere: {center: [1.5, 1.5, 0.5], radius: 0.2}, "
             "density: 500, velocity: [200, 0, 0]}\n"
             "END\n"
             "spindrift run scene.yaml -o a && spindrift verify a");
    SHELL_OK("python3 - <<END\n" READ_LOG
             "near(frames[12][0]['position'], [101.5, 1.5 - 9.81 / 8, 0.5], 1e-4)\n"
             "assert log[-2]['liquid']['substeps'] <= 3, log[-2]\n"
             "END");
}
