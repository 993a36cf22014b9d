// Runs on another tool's cache.
#include "archive/samples.h"
#include "base/text.h"
#include "pipeline/shots.h"

#include <stdio.h>

#define SMALL " --set 'render.size=[48,27]'"

// A block of particles in free fall at 25 frames a second, as legacy VTK.
static void write_frame(int frame, double shift)
{
    enum { SIDE = 8, COUNT = SIDE * SIDE * SIDE };
    double time = frame / 25.0;
    text vtk = {0};
    text_add(&vtk, "# vtk DataFile Version 3.0\n\nASCII\nDATASET POLYDATA\nPOINTS %d float\n",
             COUNT);
    for (int i = 0; i < COUNT; i++) {
        int cell[3] = {i % SIDE, i / SIDE % SIDE, i / SIDE / SIDE};
        text_add(&vtk, "%g %g %g\n", 0.05 * cell[0] + shift, 0.05 * cell[1],
                 0.05 * cell[2] - 4.905 * time * time);
    }
    text_add(&vtk, "POINT_DATA %d\nVECTORS velocity float\n", COUNT);
    for (int i = 0; i < COUNT; i++)
        text_add(&vtk, "0 0 %g\n", -9.81 * time);
    char name[64];
    snprintf(name, sizeof name, "sim é/drop_%04d.vtk", frame);
    put_file(scratch_path(name), vtk.bytes, vtk.length);
    text_free(&vtk);
}

static void write_cache(void)
{
    SHELL_OK("mkdir 'sim é'");
    for (int frame = 3; frame <= 7; frame++)
        write_frame(frame, 0);
}

TestSuite(caches, .init = write_cache);

Test(caches, a_bare_cache_runs_three_stages_and_says_what_it_assumed)
{
    SHELL_OK("spindrift run 'sim é' -o a" SMALL);
    EXPECT_CONTAINS(shell_stderr(), "assumed frames=3-7");
    EXPECT_CONTAINS(shell_stderr(), "assumed up=z");
    EXPECT_CONTAINS(shell_stderr(), "assumed liquid.spacing=0.05");
    SHELL_OK("ls a/whitewater/whitewater.0007.hdf a/render/render.0003.png && grep -x 'fps: 25' "
             "a/scene.yaml");
    SHELL_OK("spindrift run 'sim é/drop_####.vtk' -o a" SMALL
             " && spindrift run 'sim é' -o a" SMALL);
    cr_expect(!strstr(shell_stdout(), "Made"), "%s", shell_stdout());
    expect_refusal(2, "fps was 25 and is now 30",
                   "spindrift run 'sim é' -o a -q --set fps=30" SMALL);

    // What was assumed reads back as the same shot.
    SHELL_OK("spindrift run a -o b");
    cr_expect(!strstr(shell_stderr(), "assumed"), "%s", shell_stderr());
    expect_same_archive("a", "b");
}

Test(caches, later_stages_do_without_the_cache)
{
    SHELL_OK("spindrift run 'sim é' -o whole" SMALL);
    SHELL_OK("spindrift run 'sim é' -o a --stages liquid" SMALL
             " && rm -r 'sim é' && spindrift run a");
    expect_same_archive("whole", "a");
    expect_refusal(2, "sim é", "rm a/liquid/liquid.0007.hdf; spindrift run a");
    EXPECT_CONTAINS(shell_stderr(), "--set liquid.cache=");
}

Test(caches, files_are_known_by_their_content)
{
    SHELL_OK("spindrift run 'sim é' -o a --stages liquid");
    unsigned long long first = file_identity("a/liquid/liquid.0003.hdf");
    write_frame(8, 0);
    SHELL_OK("cp -r 'sim é' copy && spindrift run copy -o a --stages liquid && ls "
             "a/liquid/liquid.0008.hdf");
    cr_expect(file_identity("a/liquid/liquid.0003.hdf") == first);
    write_frame(6, 0.001);
    expect_refusal(2, "drop_0006.vtk) has changed",
                   "spindrift run 'sim é' -o a --stages liquid -q");
    SHELL_OK("spindrift run 'sim é' -o a --stages liquid --overwrite");
    SHELL_OK("spindrift run 'sim é' -o b --stages liquid && spindrift run a --stages liquid");
    expect_same_archive("a", "b");
}

Test(caches, of_files_that_lie_well_apart_the_first_is_taken)
{
    SHELL_OK("rm 'sim é'/*");
    write_frame(2, 0);
    write_frame(26, 0);
    SHELL_OK("spindrift run 'sim é' -o a -q --stages liquid");
    EXPECT_CONTAINS(shell_stderr(),
                    "takes frame 2 alone; for another, run into another folder with --frames 26");
    SHELL_OK("spindrift verify a && spindrift run a -q && ls a/liquid/*.hdf");
    cr_expect_str_eq(shell_stdout() + strlen(shell_stdout()) - 16, "liquid.0002.hdf\n");
}

Test(caches, frames_keep_to_one_side_of_a_gap)
{
    write_frame(10, 0);
    write_frame(11, 0);
    expect_refusal(2, "frame 8 is missing", "spindrift run 'sim é' -o a -q");
    SHELL_OK("test ! -e a && spindrift run 'sim é' -o a --stages liquid --frames 10-11");
    SHELL_OK("grep -x 'frames: 10-11' a/scene.yaml && spindrift verify a");
}

Test(caches, files_numbered_by_solver_step_are_named_as_such)
{
    expect_refusal(2, "numbered in steps of 2", "rm sim*/*[46].vtk; spindrift run sim* -o a -q");
}

Test(caches, blender_stage_by_stage_is_the_unbroken_run)
{
    SHELL_OK("ln -s '%s' bake", shared_path("caches/blender-uni"));
    SHELL_OK("spindrift run bake -o whole --frames 1-12" SMALL);
    SHELL_OK("spindrift run bake -o a --frames 1-7 --stages liquid" SMALL);
    SHELL_OK("spindrift run a --frames 1-12 --stages liquid");
    SHELL_OK("spindrift run a --frames 1-10 --stages whitewater && spindrift run a --frames 1-12");
    expect_same_archive("whole", "a");
}

Test(caches, liquid_that_falls_through_the_floor_of_the_picture_is_a_warning)
{
    SHELL_OK("spindrift run 'sim é' -o a -q" SMALL);
    cr_expect(!strstr(shell_stderr(), "floor"), "%s", shell_stderr());
    SHELL_OK("spindrift run 'sim é' -o b -q --set 'liquid.extent={min: [0, 0, -0.15], max: [1, 1, "
             "1]}'" SMALL);
    const char *first = strstr(shell_stderr(), "the floor hides liquid in frame 6");
    cr_expect(first && !strstr(first + 1, "the floor hides"), "%s", shell_stderr());
}
