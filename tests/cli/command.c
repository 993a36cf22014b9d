#include "pipeline/shots.h"

#include <stdio.h>

TestSuite(command, .init = write_small_scene);

Test(command, wrong_usage_gives_one_message_and_writes_nothing)
{
    static const char *const cases[][2] = {
        {"spindrift walk", "no command 'walk'"},
        {"spindrift run", "run needs INPUT"},
        {"spindrift run small.yaml", "add -o DIR"},
        {"spindrift run small.yaml -o", "--output needs a value"},
        {"spindrift run small.yaml -o a -o b", "given twice"},
        {"spindrift run small.yaml other -o a", "'other' is one argument too many"},
        {"spindrift run small.yaml -o a --fast", "no option --fast"},
        {"spindrift run small.yaml -o a --quiet=no", "takes no value"},
        {"spindrift run small.yaml -o a --set fps", "write KEY=VALUE"},
        {"spindrift run small.yaml -o a --set liquid.spcing=1", "did you mean spacing?"},
        {"spindrift run small.yaml -o a --set domain.max.0=-1", "small.yaml:2: domain: along x"},
        {"spindrift run small.yaml -o a --set frames=2000000", "limit of 1000000 frames"},
        {"spindrift run small.yaml -o a --frames 5-2", "rising range"},
        {"spindrift run small.yaml -o a --frames 1-2x", "rising range"},
        {"spindrift run small.yaml -o a --frames 0-2", "choose from 1-6"},
        {"spindrift run small.yaml -o a --stages liquid,foam", "no stage 'foam'"},
        {"spindrift run small.yaml -o a --stages render", "run the liquid stage first"},
        {"spindrift run small.yaml -o a --device abacus", "no device matches"},
        {"spindrift run dambreak -o a", "did you mean dam-break?"},
        {"spindrift run gone.yaml -o a", "gone.yaml: No such file"},
        {"echo 'fps: 30' >s.yaml; spindrift run s.yaml -o a", "no section for any stage"},
        {"echo 'render:' >s.yaml; spindrift run s.yaml -o a", "no liquid to work on"},
        {"cp small.yaml scene.yaml; spindrift run scene.yaml -o .", "would replace this file"},
        {"spindrift scenes cub", "did you mean cube?"},
        {"spindrift keys foam", "no key starts with"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refusal(2, cases[i][1], cases[i][0]);
    SHELL_OK("test ! -e a && cmp small.yaml scene.yaml");
}

Test(command, no_driver_says_what_to_install)
{
    SHELL_OK("mkdir none");
    expect_refusal(1, "pocl-opencl-icd", "OCL_ICD_VENDORS=$PWD/none spindrift run small.yaml -o a");
    expect_refusal(1, "pocl-opencl-icd", "OCL_ICD_VENDORS=$PWD/none spindrift devices");
    SHELL_OK("OCL_ICD_VENDORS=$PWD/none spindrift scenes");
}

#define WITH_ONE_GIB "POCL_MEMORY_LIMIT=1 spindrift run dam-break -o a --device pocl --dry-run -q "

Test(command, a_scene_too_large_gets_a_spacing_that_fits)
{
    expect_refusal(1, "try liquid.spacing=", WITH_ONE_GIB "--set liquid.spacing=0.003");
    char advice[64];
    cr_assert(sscanf(strstr(shell_stderr(), "liquid.spacing="), "%63s", advice) == 1);
    SHELL_OK(WITH_ONE_GIB "--set %s", advice);
}

Test(command, a_dry_run_prints_the_plan_and_writes_nothing)
{
    SHELL_OK("spindrift run small.yaml -o a --dry-run --frames 3-4 --set liquid.spacing=null");
    EXPECT_CONTAINS(shell_stdout(), "assumed liquid.spacing=");
    EXPECT_CONTAINS(shell_stdout(), "liquid     4 frames to make (1-4)");
    EXPECT_CONTAINS(shell_stdout(), "render     2 frames to make (3-4)");
    EXPECT_CONTAINS(shell_stdout(), "Estimated memory: ");
    SHELL_OK("test ! -e a");
}

Test(command, progress_goes_to_stderr_and_the_summary_to_stdout)
{
    SHELL_OK("spindrift run small.yaml -o a --set frames=101-105");
    EXPECT_CONTAINS(shell_stderr(), "\nframe 104 (4 of 5), ");
    EXPECT_CONTAINS(shell_stderr(), " s left\n");
    EXPECT_CONTAINS(shell_stdout(), "\n  whitewater ");
    EXPECT_CONTAINS(shell_stdout(), "Open a/render/render.0105.png\n");
    SHELL_OK("spindrift run a --frames 106 --quiet");
    cr_expect(!shell_stdout()[0] && !shell_stderr()[0]);
    SHELL_OK("python3 -c \"import json; log = [json.loads(line) for line in open('a/log.jsonl')]\n"
             "assert log[0]['device'] and log[0]['version']\n"
             "frames = [line for line in log if line['event'] == 'frame']\n"
             "assert [line['frame'] for line in frames] == list(range(101, 107))\n"
             "assert frames[1]['liquid']['count'] > 1000 and frames[1]['liquid']['substeps'] > 0\n"
             "assert frames[1]['render']['seconds'] > 0\n"
             "assert log[-1]['kernels']['pipeline_find_not_finite']['launches'] > 0\"");
}

Test(command, help_and_lists)
{
    SHELL_OK("spindrift --version | grep -x 'spindrift " SPINDRIFT_VERSION_TEXT "'");
    SHELL_OK("spindrift --help | grep verify && spindrift run --help | grep -e --overwrite");
    SHELL_OK("spindrift devices --json | python3 -c \"import json, sys\n"
             "assert json.load(sys.stdin)[0]['memory'] > 0\"");
    expect_refusal(1, "cannot write the output", "spindrift scenes >/dev/full");
}

Test(command, a_printed_scene_plans_like_the_built_in_one)
{
    SHELL_OK("spindrift scenes | grep dam-break");
    SHELL_OK("for name in $(spindrift scenes | cut -d ' ' -f 1); do\n"
             "  spindrift scenes $name >printed.yaml &&\n"
             "  spindrift run $name -o a --dry-run >plan &&\n"
             "  spindrift run printed.yaml -o a --dry-run | cmp - plan || exit\n"
             "done");
}

Test(command, the_reference_page_is_current)
{
    int result = shell("spindrift keys --markdown >table && "
                       "sed -n '/^| Key | Value/,$p' '%s/docs/scene.md' | diff - table",
                       SOURCE_FOLDER);
    cr_expect(result == 0,
              "end docs/scene.md with the output of `spindrift keys --markdown`:\n%.2000s",
              shell_stdout());
}
