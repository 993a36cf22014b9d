#include "archive/lock.h"
#include "archive/notes.h"
#include "archive/samples.h"

#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static bool exists(const char *name)
{
    return access(scratch_path(name), F_OK) == 0;
}

static const char *const strangers[] = {"liquid/notes.txt",
                                        "liquid/liquid.0001.hdf.bak",
                                        "liquid/liquid.7.hdf",
                                        "liquid/liquid.00008.hdf",
                                        "liquid/liquid.+009.hdf",
                                        "liquid/liquid.0001.png",
                                        "liquid/liquid.-001.hdf",
                                        "liquid/liquid.0001.hdf.x.tmp",
                                        "liquid/liquid.99999999999999999999.hdf"};

Test(archive_folder, lists_and_removes_our_files_and_no_others)
{
    error err;
    const char *folder = scratch_folder();
    cr_expect(!archive_exists(folder));
    for (int i = 0; i < 4; i++)
        sample_write(folder, "liquid", (int[]){10000, 3, 0, 9999}[i], 1);
    cr_expect(archive_exists(folder));
    SUCCEEDS(archive_write_record(folder, "liquid", "spacing: 1\n", &err));
    for (size_t i = 0; i < COUNT_OF(strangers); i++)
        put_file(scratch_path(strangers[i]), "mine", 4);

    int *numbers;
    size_t count;
    SUCCEEDS(archive_list_frames(folder, "liquid", &numbers, &count, &err));
    cr_assert_eq(count, 4);
    cr_expect_arr_eq(numbers, ((int[]){0, 3, 9999, 10000}), 4 * sizeof(int));
    free(numbers);

    archive_lock lock = {0};
    SUCCEEDS(archive_lock_frames(&lock, folder, "liquid", 0, LAST_FRAME, &err));
    SUCCEEDS(archive_remove_frames(folder, "liquid", 3, 9999, &err));
    cr_expect(exists("liquid/liquid.0000.hdf") && !exists("liquid/liquid.0003.hdf") &&
              !exists("liquid/liquid.9999.hdf") && exists("liquid/liquid.10000.hdf"));
    SUCCEEDS(archive_remove_layer(folder, "liquid", &err));
    for (size_t i = 0; i < COUNT_OF(strangers); i++)
        cr_expect(unlink(scratch_path(strangers[i])) == 0, "%s is gone", strangers[i]);
    SUCCEEDS(archive_remove_layer(folder, "liquid", &err));
    cr_expect(!exists("liquid"));
    archive_unlock(&lock);
}

Test(archive_folder, runs_share_a_folder_but_not_a_frame)
{
    error err;
    const char *folder = scratch_folder();
    archive_lock one = {0}, other = {0};
    SUCCEEDS(archive_lock_frames(&one, folder, "render", 1, 10, &err));
    SUCCEEDS(archive_append_log(folder, "{}", &err)); // opens and closes the same lock file
    REFUSED(archive_lock_frames(&other, folder, "render", 10, 20, &err), FAILED, "another run");
    SUCCEEDS(archive_lock_frames(&other, folder, "render", 11, 20, &err));
    SUCCEEDS(archive_lock_frames(&other, folder, "liquid", 0, LAST_FRAME, &err));
    archive_unlock(&one);
    SUCCEEDS(archive_lock_frames(&other, folder, "render", 0, LAST_FRAME, &err));
    archive_unlock(&other);
    cr_expect_eq(file_size(scratch_path(".lock")), 0);
}

Test(archive_folder, a_kill_frees_the_lock_and_the_next_run_clears_only_its_own_frames)
{
    error err;
    const char *folder = scratch_folder();
    archive_lock lock = {0};
    sample_write(folder, "liquid", 1, 1);
    pid_t child = fork();
    if (child == 0) {
        archive_lock_frames(&lock, folder, "liquid", 1, 5, &err);
        raise(SIGSTOP);
        _exit(0);
    }
    waitpid(child, NULL, WUNTRACED);
    const char *const drafts[] = {"liquid/liquid.0002.hdf.77.tmp", "scene.yaml.77.tmp",
                                  "liquid/settings.txt.77.tmp", "liquid/liquid.0006.hdf.78.tmp"};
    for (size_t i = 0; i < COUNT_OF(drafts); i++)
        put_file(scratch_path(drafts[i]), "half", 4);
    cr_expect_eq(archive_lock_frames(&lock, folder, "liquid", 1, 5, &err), FAILED);
    cr_expect(exists(drafts[0]));
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
    SUCCEEDS(archive_lock_frames(&lock, folder, "liquid", 1, 5, &err));
    cr_expect(!exists(drafts[0]) && !exists(drafts[1]) && !exists(drafts[2]) && exists(drafts[3]));
    cr_expect(exists("liquid/liquid.0001.hdf"));
    archive_unlock(&lock);
}

Test(archive_folder, a_record_comes_back_as_written)
{
    error err;
    char *record;
    SUCCEEDS(archive_read_record(scratch_folder(), "whitewater", &record, &err));
    cr_expect_null(record);
    SUCCEEDS(archive_write_record(scratch_folder(), "whitewater", "amount: 1\nseed: 1\n", &err));
    SUCCEEDS(archive_write_record(scratch_folder(), "whitewater", "amount: 1\n", &err));
    SUCCEEDS(archive_read_record(scratch_folder(), "whitewater", &record, &err));
    cr_expect_str_eq(record, "amount: 1\n");
    free(record);
}

Test(archive_folder, the_log_holds_whole_lines_after_a_kill_and_with_two_writers)
{
    error err;
    const char *folder = scratch_folder(), *path = scratch_path("log.jsonl");
    const char torn[] = "{\"a\":0}\n{\"cut off before its en";
    put_file(path, torn, strlen(torn));
    pid_t child = fork();
    for (int i = 0; i < 200; i++)
        archive_append_log(folder, child ? "{\"a\":1}" : "{\"a\":2}", &err);
    if (child == 0)
        _exit(0);
    waitpid(child, NULL, 0);
    char *log;
    size_t size;
    SUCCEEDS(file_read(path, 1 << 20, &log, &size, &err));
    cr_assert_eq(size, 401 * 8);
    for (size_t at = 0; at < size; at += 8)
        cr_assert(strncmp(log + at, "{\"a\":", 5) == 0 && strncmp(log + at + 6, "}\n", 2) == 0);
    free(log);
}
