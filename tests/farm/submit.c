// `spindrift submit`, with scripts of our own in place of Slurm's commands.
#include "pipeline/shots.h"

#include "archive/samples.h"

// No OpenCL driver is found, and no command but ours.
#define SUBMIT \
    "env PATH=\"$PWD/bin\" OCL_ICD_VENDORS=\"$PWD/none\" '" BUILD_FOLDER "/spindrift' submit "

// Job N leaves its arguments, one a line, in queue/N. The job that `refused` names is not taken.
static const char sbatch[] = "n=$(($(ls queue | wc -l) + 1))\n"
                             "[ -e refused ] && [ $n = $(cat refused) ] && exit 1\n"
                             "printf '%s\\n' \"$@\" >queue/$n\n"
                             "echo \"$n;cluster\"\n";

static const char awkward[] = "a 'b' \"c\" $(touch x) `touch x` %j \\\r\n#SBATCH --hold\n.";

static void put_program(const char *name, const char *body)
{
    put_file(scratch_path("body"), body, strlen(body));
    SHELL_OK("printf '#!/bin/sh\\nPATH=/usr/bin:/bin\\n' | cat - body >bin/%s && chmod +x bin/%s",
             name, name);
}

static void mock_slurm(void)
{
    write_small_scene();
    SHELL_OK("mkdir bin queue none && touch waiting");
    put_program("sbatch", sbatch);
    put_program("scontrol", "echo 'MaxArraySize            = 4'\n");
    put_program("squeue", "cat waiting\n");
    put_program("scancel", "echo \"$@\" >>\"$(dirname \"$0\")/../cancelled\"\n");
}

static void expect_argument(int job, const char *argument)
{
    SHELL_OK("cat queue/%d", job);
    EXPECT_CONTAINS(shell_stdout(), argument);
}

Test(submit, a_dry_run_prints_scripts_and_writes_nothing)
{
    mock_slurm();
    SHELL_OK(SUBMIT "small.yaml -o shot --dry-run --time 2:00:00 --gpus 1 --shards 2 "
                    "--frames-per-task 4 --sbatch=render:--mem=8G >scripts && cat scripts");
    EXPECT_CONTAINS(shell_stdout(), "#SBATCH --time=2:00:00\n#SBATCH --gres=gpu:1\n");
    EXPECT_CONTAINS(shell_stdout(), "--stages liquid --frames");
    EXPECT_CONTAINS(shell_stdout(), "--shard \"$((SLURM_ARRAY_TASK_ID + 1))/2\"");
    SHELL_OK(
        "sh -n scripts && test $(grep -c -e --mem=8G scripts) = 1 && "
        "test $(grep -c '^#SBATCH --array=0-1$' scripts) = 2 && test ! -e shot -a ! -e queue/1");
}

Test(submit, attempts_and_steps_are_chained_within_the_array_limit)
{
    mock_slurm();
    SHELL_OK(SUBMIT "small.yaml -o shot --attempts 3 --array-attempts 2 --frames-per-task 1");
    EXPECT_CONTAINS(shell_stdout(), "scancel 7 6 5 4 3 2 1\n");
    EXPECT_CONTAINS(shell_stderr(), "gets 2 frames");
    expect_argument(3, "--dependency=afternotok:1:2\n");
    expect_argument(4, "--dependency=afterany:1:2:3\n");
    expect_argument(4, "--array=0-2\n");
    expect_argument(6, "--dependency=afterany:4:5\n");
    SHELL_OK("printf '<5 spindrift-render\\n<6 other\\n' >waiting && " SUBMIT "shot");
    expect_argument(8, "--dependency=afterany:5\n");
}

Test(submit, bad_input_is_refused_before_any_job)
{
    mock_slurm();
    expect_refusal(2, "amount", SUBMIT "small.yaml -o shot --set whitewater.amuont=2");
    expect_refusal(2, "liquid stage first", SUBMIT "small.yaml -o shot --stages render");
    expect_refusal(2, "whole number", SUBMIT "small.yaml -o shot --frames-per-task 0");
    expect_refusal(2, "only 4 tasks", SUBMIT "small.yaml -o shot --shards 5");
    expect_refusal(2, "break the chain", SUBMIT "small.yaml -o shot --sbatch=--dep=singleton");
    expect_refusal(2, "LAYER=PATH", SUBMIT "small.yaml -o shot --export foam.ply");
    expect_refusal(2, ".xyz", SUBMIT "small.yaml -o shot --export 'liquid=a.####.xyz'");
    expect_refusal(2, "no surface layer", SUBMIT "small.yaml -o shot --export 'surface=a.##.obj'");
    expect_refusal(2, "must follow", SUBMIT "small.yaml -o shot --export-up z");
    expect_refusal(2, "no ####", SUBMIT "small.yaml -o shot --export 'liquid=take#2/a.ply'");
    expect_refusal(2, "$HOME", SUBMIT "small.yaml -o shot --export 'liquid=~/a.#.ply'");
    expect_refusal(2, "named twice",
                   SUBMIT "small.yaml -o shot --export liquid=a#.ply --export whitewater=a#.ply");
    expect_refusal(2, "only once",
                   SUBMIT "small.yaml -o shot --export liquid=a#.ply --export-up z --export-up y");
    expect_refusal(1, "no sbatch", "rm bin/sbatch; " SUBMIT "small.yaml -o shot");
    SHELL_OK("test ! -e shot -a ! -e queue/1");
}

Test(submit, a_refused_job_cancels_those_before_it)
{
    mock_slurm();
    expect_refusal(1, "did not take the render job",
                   "echo 4 >refused; " SUBMIT "small.yaml -o shot --attempts 2");
    SHELL_OK("test \"$(cat cancelled)\" = '3 2 1'");
}

Test(submit, awkward_text_stays_text_and_only_what_is_missing_is_made)
{
    mock_slurm();
    put_file(scratch_path("name"), awkward, strlen(awkward));
    SHELL_OK("name=$(cat name); " SUBMIT "small.yaml -o \"$name\" --account \"$name\" && "
             "cd \"$name/slurm/1\" && ! grep '^#SBATCH --hold' *.sh && sh simulate.sh && "
             "SLURM_ARRAY_TASK_ID=0 sh render.sh && sh finish.sh");
    expect_argument(1, awkward);
    SHELL_OK("test -z \"$(find . -name x)\" && mv \"$(cat name)\" shot && " SUBMIT "shot");
    EXPECT_CONTAINS(shell_stdout(), "nothing to submit");
    SHELL_OK("mv shot/slurm . && spindrift run small.yaml -o local");
    expect_same_archive("local", "shot");
    SHELL_OK("rm shot/render/render.0004.png && " SUBMIT "shot");
    EXPECT_CONTAINS(shell_stdout(), "render    frames 4-4");
    cr_expect(!strstr(shell_stdout(), "simulate"));
    expect_refusal(2, "out of date", SUBMIT "shot --set whitewater.amount=2");
    SHELL_OK(SUBMIT "shot --set whitewater.amount=2 --overwrite && test ! -e shot/whitewater");
}

Test(submit, overwriting_replaces_the_exports_of_the_old_layer)
{
    mock_slurm();
    SHELL_OK("spindrift run small.yaml -o shot --stages liquid,whitewater && "
             "spindrift export shot --layer whitewater -o 'f#.csv' && cp f6.csv old");
    SHELL_OK(SUBMIT "shot --stages whitewater --set whitewater.amount=2 --overwrite "
                    "--export 'whitewater=f#.csv' && cd shot/slurm/1 && sh simulate.sh && "
                    "SLURM_ARRAY_TASK_ID=0 sh export-1.sh");
    SHELL_OK("! cmp f6.csv old");
}

Test(submit, jobs_give_up_on_an_error_but_not_on_a_kill)
{
    mock_slurm();
    put_program("failing", "exit $STATUS\n");
    SHELL_OK(SUBMIT "small.yaml -o shot --program bin/failing");
    const char *attempt = "PATH=$PWD/bin:$PATH; cd shot/slurm/1; STATUS=%d sh %s.sh; "
                          "test $? != 0 && test %s -e failed.txt";
    SHELL_OK(attempt, 137, "simulate", "!");
    SHELL_OK(attempt, 1, "simulate", "!");
    SHELL_OK(attempt, 137, "simulate", "!");
    SHELL_OK(attempt, 1, "simulate", "");
    SHELL_OK(
        "grep 'state=PENDING 1 2 3' cancelled && rm shot/slurm/1/failed.txt shot/slurm/1/marks/*");
    SHELL_OK(attempt, 2, "simulate", "");
    SHELL_OK("rm shot/slurm/1/failed.txt");
    SHELL_OK(attempt, 0, "finish", "");
    EXPECT_CONTAINS(shell_stderr(), "render: not done in 3 attempts");
}
