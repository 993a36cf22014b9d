// However a shot is broken up, its archive is that of one unbroken run.
#include "pipeline/shots.h"

static void make_whole(void)
{
    write_small_scene();
    SHELL_OK("spindrift run small.yaml -o whole -q");
}

TestSuite(resume, .init = make_whole);

Test(resume, an_unbroken_run_passes_an_independent_reader)
{
    SHELL_OK("spindrift verify whole");
    EXPECT_CONTAINS(shell_stdout(), "24 frames");
    SHELL_OK(
        "grep '\"frame\": 4' whole/log.jsonl | grep -E '\"whitewater\": [^}]*\"count\": [1-9]'");
    SHELL_OK("'%s' whole", shared_path("check-archive"));
}

Test(resume, one_stage_at_a_time)
{
    SHELL_OK("spindrift run small.yaml -o a --stages liquid && test ! -e a/whitewater");
    SHELL_OK("spindrift run small.yaml -o a --stages whitewater --frames 1-4");
    SHELL_OK("spindrift run a --stages whitewater");
    SHELL_OK("spindrift run a --stages render --frames 5-6 && test ! -e a/render/render.0004.png");
    SHELL_OK("spindrift run a --stages render");
    expect_same_archive("whole", "a");
}

Test(resume, more_frames_after_moving_the_archive)
{
    SHELL_OK("spindrift run small.yaml -o short --set frames=3 && mv short 'é moved'");
    unsigned long long third = file_identity("é moved/liquid/liquid.0003.hdf");
    SHELL_OK("spindrift run 'é moved' --frames 4-5 && spindrift verify 'é moved'");
    SHELL_OK("spindrift run small.yaml -o 'é moved/'");
    cr_expect(file_identity("é moved/liquid/liquid.0003.hdf") == third);
    expect_same_archive("whole", "é moved");
}

Test(resume, a_part_of_the_shot_verifies_until_more_is_asked_for)
{
    SHELL_OK("spindrift run small.yaml -o a --frames 1-2 && spindrift verify a");
    SHELL_OK("spindrift run a --stages liquid --frames 1-3");
    cr_expect(shell("spindrift verify a") == 1);
    EXPECT_CONTAINS(shell_stdout(), "a/render: frame 3 is missing");
}

Test(resume, after_a_kill_at_any_moment)
{
    static const char *const moments[] = {".lock", "liquid/settings.txt", "liquid/liquid.0001.hdf",
                                          "whitewater/whitewater.0003.hdf",
                                          "render/render.0004.png"};
    for (size_t i = 0; i < COUNT_OF(moments); i++) {
        // A shot that is far too long to finish first.
        int result = shell("spindrift run small.yaml -o a --set frames=5000 -q &\n"
                           "while test ! -e a/%s && kill -0 $!; do sleep 0.002; done\n"
                           "kill -KILL $!; wait $!",
                           moments[i]);
        cr_assert(result == 128 + 9, "%d: %s", result, shell_stderr());
        SHELL_OK("spindrift run small.yaml -o a && find a -name '*.[0-9]*' ! -name '*.000[1-6].*' "
                 "-delete");
        expect_same_archive("whole", "a");
        SHELL_OK("rm -r a");
    }
}

Test(resume, after_ctrl_c_or_sigterm)
{
    static const char *const signals[] = {"INT", "TERM"};
    for (int i = 0; i < 2; i++) {
        int result =
            shell("spindrift run small.yaml -o %s --set frames=5000 -q &\n"
                  "while test ! -e %s/render/render.0002.png && kill -0 $!; do sleep 0.002; done\n"
                  "kill -%s $!; wait $!",
                  signals[i], signals[i], signals[i]);
        cr_expect(result == 1);
        EXPECT_CONTAINS(shell_stderr(), "run it again to carry on");
        SHELL_OK("tail -n 1 %s/log.jsonl | grep stopped && ! find . -name '*.tmp' | grep .",
                 signals[i]);
        SHELL_OK("spindrift run small.yaml -o %s && find . -name '*.[0-9]*' ! -name '*.000[1-6].*' "
                 "-delete",
                 signals[i]);
        expect_same_archive("whole", signals[i]);
    }
}

#define FLIP_A_BYTE "printf '\\252\\125' | dd bs=1 conv=notrunc seek=20000 of="

Test(resume, missing_and_damaged_frames_are_made_again)
{
    SHELL_OK("cp -a whole a && rm a/liquid/liquid.0001.hdf a/solids/solids.0005.hdf && "
             "truncate -s 900 a/whitewater/whitewater.0005.hdf a/render/render.0002.png && "
             "sleep 0.02 && " FLIP_A_BYTE "a/liquid/liquid.0003.hdf");
    unsigned long long kept = file_identity("a/liquid/liquid.0004.hdf");
    expect_refusal(2, "liquid stage", "spindrift run a --stages whitewater,render --frames 5");
    SHELL_OK("spindrift run a");
    cr_expect(file_identity("a/liquid/liquid.0004.hdf") == kept);
    expect_same_archive("whole", "a");
}

Test(resume, decay_that_only_reading_shows_is_repaired)
{
    SHELL_OK("cp -a whole a && rm a/*/*.000[56].* && " FLIP_A_BYTE "a/liquid/liquid.0004.hdf && "
             "touch -d 2001-01-01 a/liquid/liquid.0004.hdf && spindrift run a");
    EXPECT_CONTAINS(shell_stderr(), "liquid.0004.hdf");
    expect_same_archive("whole", "a");
}

Test(resume, a_full_disk_harms_no_finished_frame)
{
    SHELL_OK("spindrift run small.yaml -o a --frames 1-2");
    expect_refusal(1, "(ulimit -f), or free some disk space", "ulimit -f 60; spindrift run a -q");
    SHELL_OK("cmp whole/liquid/liquid.0002.hdf a/liquid/liquid.0002.hdf");
    SHELL_OK("! find a -name '*.tmp' | grep . && spindrift run a");
    expect_same_archive("whole", "a");
}

Test(resume, runs_share_a_folder)
{
    SHELL_OK("cp -a whole a && rm -r a/render\n"
             "for frames in 1-2 3-4 5-6; do\n"
             "  spindrift run a --stages render --frames $frames -q & runs=\"$runs $!\"\n"
             "done\n"
             "for run in $runs; do wait $run || exit; done");
    expect_same_archive("whole", "a");
}
