// Shots on real Slurm. Its least time limit is a minute.
#include "pipeline/shots.h"

static void run_on_slurm(const char *story)
{
    write_small_scene();
    SHELL_OK("echo 'surface:' >>small.yaml && spindrift run small.yaml -o local");
    int result = shell("bash '%s/tests/farm/with_slurm.sh' bash '%s/tests/farm/slurm_shot.sh' %s",
                       SOURCE_FOLDER, SOURCE_FOLDER, story);
    if (result == 77)
        cr_skip_test("%s", shell_stderr());
    cr_expect(result == 0, "%.2000s%.6000s", shell_stdout(), shell_stderr());
}

Test(slow, slurm_carries_on_after_killed_jobs)
{
    run_on_slurm("killed");
}

Test(slow, slurm_carries_on_after_a_time_limit)
{
    run_on_slurm("timed");
}

Test(slow, slurm_gives_up_on_a_real_error)
{
    run_on_slurm("broken");
}
