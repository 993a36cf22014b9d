// Meshes in scenes, through the command.
#include "pipeline/shots.h"

#include <stdio.h>

#define RUN "spindrift run shot/s.yaml --stages liquid "
#define PLAN RUN "-o plan --dry-run "

static void write_scene(void)
{
    SHELL_OK("mkdir -p 'shot/my models' && printf 'v 0 0 0\\nv 2 0 0\\nv 2 0 2\\nv 0 0 2\\n"
             "v 1 1.5 1\\nf 4 3 2 1\\nf 1 2 5\\nf 2 3 5\\nf 3 4 5\\nf 4 1 5\\n' "
             ">'shot/my models/inside out.obj' && cat >shot/s.yaml <<END\n"
             "frames: 5\n"
             "domain: {min: [0, 0, 0], max: [0.6, 0.6, 0.4]}\n"
             "solids: [{mesh: my models/inside out.obj, scale: 0.15}]\n"
             "liquid:\n"
             "  spacing: 0.025\n"
             "  sources:\n"
             "  - {mesh: my models/inside out.obj, scale: 0.08, emit: [0, 9], spin: [0, 200, 0],\n"
             "     keyframes: [{frame: 1, translate: [0.2, 0.4, 0.2]},\n"
             "                 {frame: 5, translate: [0.4, 0.4, 0.2]}]}\n"
             "END");
}

TestSuite(mesh_scenes, .init = write_scene);

Test(mesh_scenes, a_moving_source_resumes_with_the_same_bits_from_any_folder)
{
    SHELL_OK(RUN "-o a -q");
    cr_expect_str_empty(shell_stderr());
    SHELL_OK(RUN "-o b --frames 1-3 && cd b/liquid && spindrift run .. --stages liquid");
    expect_same_archive("a", "b");
}

Test(mesh_scenes, changed_content_makes_the_archive_stale_and_a_new_date_does_not)
{
    SHELL_OK(RUN "-o a --frames 1 && echo '# saved again' >>'shot/my models/inside out.obj'");
    SHELL_OK(RUN "-o a --frames 1");
    EXPECT_CONTAINS(shell_stdout(), "up to date");
    SHELL_OK("sed -i 's/1[.]5/1.6/' shot/my*/*.obj");
    expect_refusal(2, "out of date, because a mesh file has changed", RUN "-o a --frames 1");
    SHELL_OK(RUN "-o a --frames 1 --overwrite && " RUN "-o b --frames 1");
    expect_same_archive("a", "b");
}

Test(mesh_scenes, a_file_with_a_hash_in_its_name_is_no_sequence)
{
    SHELL_OK("cp shot/my*/*.obj 'part #2.obj'");
    SHELL_OK(PLAN "--set 'solids.0.mesh=\"part #2.obj\"' --set solids.0.density=500");
}

Test(mesh_scenes, wrong_units_and_places_get_warnings)
{
    const char *const cases[][2] = {
        {"solids.0.scale=10", "solids[0] is 32 m across and dwarfs the domain"},
        {"solids.0.scale=0.001", "solids[0] is only 0.0032 m across"},
        {"solids.0.translate=[0, 0, 1]", "solids[0] lies outside the domain"},
        {"solids.0.keyframes=[{time: 0, translate: [0, 0, 1]}, {time: 1, translate: [0, 0, 2]}]",
         "solids[0] lies outside the domain"},
        {"liquid.sources.0.scale=80", "liquid.sources[0] is 256 m across and dwarfs the domain"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SHELL_OK(PLAN "--set '%s'", cases[i][0]);
        EXPECT_CONTAINS(shell_stderr(), cases[i][1]);
    }
    SHELL_OK(PLAN "-q --set 'solids.0.keyframes=[{time: 0, translate: [0, 0, 1]}, "
                  "{time: 1, translate: [0, 0, -1]}]'");
    cr_expect_str_empty(shell_stderr());
}

Test(mesh_scenes, what_has_no_effect_gets_a_warning_and_nothing_else_does)
{
    const char *const cases[][2] = {
        {"mesh: s.#.obj, translate: [0, 0, 1]", "lies outside"},
        {"mesh: s.#.obj, translate: [-1, 0, 0]", NULL},
        {"mesh: late.#.obj", "has files for frames 1001 to 1002, but the shot is frames 1 to 5"},
        {"mesh: s.1.obj, keyframes: [{frame: -9, rotate: [0, 0, 0]}, {frame: 0, rotate: [0, 1, "
         "0]}]",
         "has keyframes for frames -9 to 0"},
        {"mesh: s.1.obj, translate: [0, 0, 1], cloth: {}", "lies outside"},
        {"mesh: s.1.obj, translate: [0, 0, 1], density: 9, velocity: [0, 0, -1]", NULL},
        {"mesh: s.1.obj, translate: [0, 1, 0], density: 9, thickness: 0.01", NULL},
        {"mesh: s.1.obj, thickness: 0.01", "thickness has no effect"},
        {"mesh: shot/my models/inside out.obj, scale: 0.1, density: 9, thickness: 0.01",
         "thickness has no effect"},
        {"mesh: s.1.obj, cloth: {}, bounce: 1", "bounce has no effect"},
        {"mesh: s.1.obj, cloth: {}, keyframes: [{time: 0, rotate: [0, 0, 0]}, {time: 1, rotate: "
         "[0, 1, 0]}]",
         "has no pins"}};
    SHELL_OK("printf 'v 0 0 0\\nv 0.1 0.1 0\\nv 0 0 0.1\\nf 1 2 3\\n' | tee s.1.obj late.1001.obj "
             ">late.1002.obj && sed 's/v 0/v 1/' s.1.obj >s.2.obj");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        SHELL_OK(PLAN "-q --set liquid.solver=dfsph --set 'solids=[{%s}]'", cases[i][0]);
        if (cases[i][1])
            EXPECT_CONTAINS(shell_stderr(), cases[i][1]);
        else
            cr_expect_str_empty(shell_stderr(), "%s", cases[i][0]);
    }
}

Test(mesh_scenes, bad_values_get_one_error)
{
    const char *const cases[][2] = {
        {"solids.0.mesh=lost.obj", "lost.obj"},
        {"solids.0.mesh=shot/s.yaml", "export it as OBJ, STL or PLY"},
        {"liquid.sources.0.mesh=a.##.obj", "one mesh, not a sequence"},
        {"solids.0.scale=[1, 0, 1]", "a scale of 0"},
        {"solids.0.rotate=[1, .nan, 1]", "rotate"},
        {"solids=[{mesh: builtin:boat, scale: 1000, density: 400}]", "solids[0]: a mesh of"},
        {"solids=[{sphere: {center: [0.3, 0.3, 0.2], radius: 0.005}, density: 400}]",
         "solids[0]: a body of 0.01 m is too small"},
        {"solids.0.easing=bounce", "smooth"},
        {"solids.0.keyframes=[{translate: [0, 0, 0]}]", "either `frame` or `time`"},
        {"solids.0.keyframes=[{time: 1}]", "sets nothing"},
        {"solids.0.keyframes=[{time: 1, rotate: [0, 0, 0]}, {time: 1, rotate: [0, 9, 0]}]",
         "rising order"},
        {"solids.0.keyframes=[{time: 1, rotate: [0, 0, 0]}, {frame: 9, rotate: [0, 9, 0]}]",
         "keep to one"},
        {"solids=[{sphere: {center: [0, 0, 0], radius: 1}, shell: true}]",
         "`shell` is for a mesh"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char line[512];
        snprintf(line, sizeof line, PLAN "--set '%s'", cases[i][0]);
        expect_refusal(2, cases[i][1], line);
    }
}
