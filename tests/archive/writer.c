#include "archive/writer.h"
#include "archive/samples.h"

#include <criterion/redirect.h>
#include <dirent.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

static int count_files(const char *folder)
{
    int count = -2;
    DIR *entries = opendir(folder);
    cr_assert(entries);
    while (readdir(entries))
        count++;
    closedir(entries);
    return count;
}

Test(archive_writer, writes_in_order_while_another_thread_reads)
{
    enum { FRAMES = 6, LINES = 30 }; // more jobs than the queue holds
    error err;
    host_frame f = {0}, got = {0}, want = {0};
    archive_writer *writer;
    char line[16];
    SUCCEEDS(writer_create(scratch_folder(), true, &writer, &err));
    for (int number = 0; number <= FRAMES; number++) {
        SUCCEEDS(writer_wait(writer, &f, &err));
        sample_frame(&f, "liquid", number, 30011);
        SUCCEEDS(writer_submit(writer, &f, &err));
        for (int i = 0; i < LINES * (number % 2) * 3; i++) {
            snprintf(line, sizeof line, "%d", number / 2 * LINES * 3 + i);
            SUCCEEDS(writer_log(writer, line, &err));
        }
        if (number == 0)
            continue;
        SUCCEEDS(archive_read_frame(scratch_folder(), "liquid", number - 1, true, &got, &err));
        sample_frame(&want, "liquid", number - 1, 30011);
        expect_same_frames(&got, &want);
    }
    SUCCEEDS(writer_wait(writer, NULL, &err));
    cr_expect_eq(writer_progress(writer).frames, FRAMES + 1);
    writer_destroy(writer);

    char *log, *next;
    size_t size;
    SUCCEEDS(file_read(scratch_path("log.jsonl"), 1 << 20, &log, &size, &err));
    next = log;
    for (long i = 0; i < FRAMES / 2 * LINES * 3; i++)
        cr_assert_eq(strtol(next, &next, 10), i);
    free(log);
    frame_free(&f);
    frame_free(&got);
    frame_free(&want);
}

// A limit on the size of files stands in for a full disk.
static void fill_disk_at(const char *layer_name, size_t rows, rlim_t room)
{
    error err;
    host_frame f = {0}, got = {0};
    archive_writer *writer;
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    sample_frame(&f, layer_name, 1, rows);
    SUCCEEDS(writer_create(scratch_folder(), false, &writer, &err));
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){room, before.rlim_max});
    writer_submit(writer, &f, &err);
    writer_log(writer, "1", &err);
    status result = writer_wait(writer, NULL, &err);
    setrlimit(RLIMIT_FSIZE, &before);
    REFUSED(result, IO_ERROR, "free some disk space");
    REFUSED(writer_submit(writer, &f, &err), IO_ERROR, ".0001.");
    writer_destroy(writer);

    cr_expect(access(scratch_path("log.jsonl"), F_OK) != 0, "the log went on after the failure");
    cr_expect_eq(count_files(scratch_path(layer_name)), 1);
    SUCCEEDS(archive_verify_frame(scratch_folder(), layer_name, 1, &got, &err));
    expect_same_frames(&got, &f);
    frame_free(&f);
    frame_free(&got);
}

Test(archive_writer, a_full_disk_gives_one_error_and_harms_nothing, .init = cr_redirect_stderr)
{
    for (int i = 0; i < 2; i++) {
        const char *layer_name = i ? "render" : "whitewater";
        size_t size = file_size(sample_write(scratch_folder(), layer_name, 1, 30011));
        const rlim_t rooms[] = {0, 40, 3000, size / 2, size - 1};
        for (size_t r = 0; r < COUNT_OF(rooms); r++)
            fill_disk_at(layer_name, 30011, rooms[r]);
    }
    H5close(); // as at exit
    fflush(stderr);
    cr_expect_stderr_eq_str("");
}
