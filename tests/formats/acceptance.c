// What the command makes of the files that other programs wrote.
#include "formats/expected.h"
#include "formats/made.h"
#include "support/shell.h"

#include <stdio.h>

static void check_info(const node *want, arena *memory)
{
    node *got;
    error err;
    cr_assert_eq(tree_load(memory, made_path("info.json"), &got, &err), OK, "%s", err.message);
    const char *counted = node_find(want, "points") ? "points" : "triangles";
    cr_expect_eq(expected_number(got, counted), expected_number(want, counted), "%s", want->name);
    const node *box = node_find(want, "bbox"), *bounds = node_find(got, "bounds");
    for (int end = 0; end < 2; end++) {
        vec3 wanted = expected_vector(end ? box->last : box->first);
        vec3 found = expected_vector(node_find(bounds, end ? "max" : "min"));
        for (int axis = 0; axis < 3; axis++) // some are given to seven digits
            cr_expect(fabs(found.at[axis] - wanted.at[axis]) <= 1e-6 * fabs(wanted.at[axis]) + 1e-9,
                      "%s: %.9g, not %.9g", want->name, found.at[axis], wanted.at[axis]);
    }
}

Test(samples, info_gives_the_count_and_bounds_of_every_file)
{
    arena memory = {0};
    const node *all = expected_load(&memory, "formats/expected.json");
    cr_assert_gt(all->count, 0);
    for (const node *want = all->first; want; want = want->next) {
        int code =
            shell("spindrift info '%s/%s' --json > info.json", shared_path("formats"), want->name);
        if (strstr(want->name, "_lz4") && code != 0) {
            cr_expect_eq(code, 2);
            EXPECT_CONTAINS(shell_stderr(), "LZ4");
            continue;
        }
        cr_assert_eq(code, 0, "%s: %s", want->name, shell_stderr());
        check_info(want, &memory);
    }
    arena_free(&memory);
}

Test(slow, each_sequence_runs_to_pictures_with_no_settings)
{
    static const struct {
        const char *input, *options, *last;
    } sequences[] = {{"formats/sequences/dualsphysics_dambreak2d", "", "0001"},
                     {"formats/sequences/splishsplash_double_dam_break", "", "0001"},
                     {"caches/splishsplash-bgeo", "--frames 1-2", "0002"},
                     {"caches/blender-uni", "--frames 1-2", "0002"},
                     {"caches/blender-vdb", "", "0018"}};
    for (size_t i = 0; i < COUNT_OF(sequences); i++) {
        if (shell("spindrift run '%s' -o out%zu %s", shared_path(sequences[i].input), i,
                  sequences[i].options) != 0 &&
            strstr(shell_stderr(), "without OpenVDB")) {
            cr_log_warn("%s is left out: %s", sequences[i].input, shell_stderr());
            continue;
        }
        SHELL_OK("spindrift verify out%zu && test -s out%zu/render/render.%s.png", i, i,
                 sequences[i].last);
    }
}
