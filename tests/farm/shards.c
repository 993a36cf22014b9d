// Whitewater in shards, and runs that share a folder.
#include "archive/lock.h"
#include "pipeline/shots.h"

// Much mist, whose births depend on the shard's own particles, and a table that is not split.
#define MISTY \
    "--set whitewater='{amount: 4, mist: 30, mist_speed: [0.5, 2], save_potentials: true}'"

static void start_both(const char *settings)
{
    write_small_scene();
    SHELL_OK("spindrift run small.yaml -o whole --stages liquid,whitewater %s && cp -r whole split "
             "&& rm -r split/whitewater",
             settings);
}

static void expect_merged(int frames)
{
    SHELL_OK("spindrift run split --stages whitewater");
    cr_expect(!strstr(shell_stderr(), "warning"), "%s", shell_stderr());
    SHELL_OK("test $(grep -c '\"shards\"' split/log.jsonl) = %d", frames);
    expect_same_archive("whole", "split");
}

Test(shards, merge_into_the_bytes_of_one_run_though_each_is_resumed)
{
    start_both(MISTY);
    SHELL_OK("spindrift info whole/whitewater/whitewater.0006.hdf | grep ' [1-9][0-9]* mist'");
    SHELL_OK("spindrift run split --shard 2/3 --frames 1-4 && for k in 1 2 3; do "
             "spindrift run split --shard $k/3 || exit; done");
    EXPECT_CONTAINS(shell_stderr(), "2 frames to make (5-6)");
    SHELL_OK("last=whitewater/whitewater.0006.hdf; for k in 1 2 3; do "
             "test $(wc -c <split/shards/$k-of-3/$last) -lt $(wc -c <whole/$last) || exit; done");
    SHELL_OK("spindrift run split --stages whitewater --frames 1-5");
    expect_merged(6);
    SHELL_OK("spindrift run split --shard 1/3 && test ! -e split/shards");
}

Test(shards, start_from_the_frames_that_the_archive_has)
{
    start_both(MISTY " --set whitewater.method=particles");
    SHELL_OK("spindrift run split --stages whitewater --frames 1-4 && "
             "spindrift run split --shard 1/2 && spindrift run split --shard 2/2");
    EXPECT_CONTAINS(shell_stderr(), "2 frames to make (5-6)");
    SHELL_OK("rm split/shards/2-of-2/whitewater/*4.hdf && spindrift run split --shard 2/2");
    expect_merged(2);
}

Test(shards, that_are_damaged_or_out_of_date_are_not_merged)
{
    start_both(MISTY);
    SHELL_OK("spindrift run split --shard 1/2 && spindrift run split --shard 2/2 && "
             "cp -r split other && truncate -s 3000 split/shards/2-of-2/whitewater/*5.hdf && "
             "spindrift run split --stages whitewater");
    EXPECT_CONTAINS(shell_stderr(), "computed from frame 5 on");
    expect_same_archive("whole", "split");
    expect_refusal(2, "out of date", "spindrift run other --shard 1/2 --set whitewater.amount=1");
    SHELL_OK("spindrift run other --stages whitewater --set whitewater.amount=1");
    EXPECT_CONTAINS(shell_stderr(), "are not merged");
    expect_refusal(2, "write K/N", "spindrift run other --shard 3/2");
    expect_refusal(2, "only whitewater", "spindrift run other --shard 1/2 --stages render");
}

Test(shared_folder, runs_over_ranges_make_the_same_archive_as_one)
{
    write_small_scene();
    SHELL_OK("spindrift run small.yaml -o whole");
    const char *together = "pids=; for range in 1-2 3-4 5-6; do spindrift run small.yaml -o shared "
                           "--frames $range %s & pids=\"$pids $!\"; done; "
                           "for pid in $pids; do wait $pid || exit; done";
    SHELL_OK(together, "--wait --set render.size=[32,18]");
    SHELL_OK(together, "--stages render --overwrite --wait");
    expect_same_archive("whole", "shared");
    SHELL_OK("spindrift verify shared && ! grep -v '^{\"event\": .*}$' shared/log.jsonl");
}

Test(shared_folder, frames_that_a_run_lets_go_of_are_free_for_others)
{
    archive_lock first = {0}, second = {0};
    error err;
    const char *folder = scratch_folder();
    cr_assert(archive_lock_frames(&first, folder, "render", 0, LAST_FRAME, &err) == OK);
    archive_keep_frames(&first, "render", 3, 4);
    cr_expect(archive_lock_frames(&second, folder, "render", 0, 2, &err) == OK);
    cr_expect(archive_lock_frames(&second, folder, "render", 5, LAST_FRAME, &err) == OK);
    cr_expect(archive_lock_frames(&second, folder, "render", 4, 4, &err) == FAILED);
    cr_expect(archive_is_busy(&second, folder));
    archive_unlock(&first);
    cr_expect(!archive_is_busy(&second, folder));
    archive_unlock(&second);
}
