#include "archive/writer.h"

#include "archive/archive.h"
#include "archive/notes.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

enum { QUEUE_LIMIT = 64 };

// A frame or a line.
typedef struct job {
    const host_frame *frame;
    char *line;
} job;

struct archive_writer {
    char folder[PATH_LIMIT];
    bool compress;
    pthread_t thread;

    pthread_mutex_t mutex; // guards the rest
    pthread_cond_t changed;
    job queue[QUEUE_LIMIT]; // a ring; a job stays in it until it is done
    uint64_t queued, done;
    bool closing;
    error failure;
    writer_totals totals;
};

static status do_job(const archive_writer *w, job next, uint64_t *bytes, error *err)
{
    if (!next.frame)
        return archive_append_log(w->folder, next.line, err);
    const frame_header *header = &next.frame->header;
    char path[PATH_LIMIT];
    struct stat written;
    TRY(archive_write_frame(w->folder, next.frame, w->compress, err));
    TRY(archive_frame_path(path, w->folder, header->layer, header->number, err));
    *bytes = stat(path, &written) == 0 ? (uint64_t)written.st_size : 0;
    return OK;
}

static double thread_seconds(void)
{
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

// Called with the mutex held, which it lets go of while it writes.
static void run_job(archive_writer *w, job next)
{
    error err;
    uint64_t bytes = 0;
    pthread_mutex_unlock(&w->mutex);
    status result = do_job(w, next, &bytes, &err);
    pthread_mutex_lock(&w->mutex);
    if (result != OK)
        w->failure = err;
    w->totals.frames += result == OK && next.frame;
    w->totals.bytes += bytes;
    w->totals.processor_seconds = thread_seconds();
}

static void *serve(void *context)
{
    archive_writer *w = context;
    pthread_mutex_lock(&w->mutex);
    while (w->done < w->queued || !w->closing) {
        if (w->done == w->queued) {
            pthread_cond_wait(&w->changed, &w->mutex);
            continue;
        }
        job next = w->queue[w->done % QUEUE_LIMIT];
        if (w->failure.status == OK)
            run_job(w, next);
        free(next.line);
        w->done++;
        pthread_cond_broadcast(&w->changed);
    }
    pthread_mutex_unlock(&w->mutex);
    return NULL;
}

// The thread takes no signals. Ctrl-C goes to the program's own threads, and a limit on file size
// gives an error in place of SIGXFSZ.
static bool start_thread(archive_writer *w)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    bool started = pthread_create(&w->thread, NULL, serve, w) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return started;
}

status writer_create(const char *folder, bool compress, archive_writer **writer, error *err)
{
    archive_writer *w = malloc(sizeof *w);
    *writer = NULL;
    if (!w)
        return fail_host_memory(err);
    *w = (archive_writer){.compress = compress,
                          .mutex = PTHREAD_MUTEX_INITIALIZER,
                          .changed = PTHREAD_COND_INITIALIZER};
    status result = path_format(w->folder, err, "%s", folder);
    if (result == OK && !start_thread(w))
        result = fail(err, NO_MEMORY, "cannot start a thread to write frames; check `ulimit -u`");
    if (result == OK)
        *writer = w;
    else
        free(w);
    return result;
}

static status unlock_and_report(archive_writer *w, error *err)
{
    status result = w->failure.status;
    if (result != OK)
        *err = w->failure;
    pthread_mutex_unlock(&w->mutex);
    return result;
}

static status enqueue(archive_writer *w, job next, error *err)
{
    pthread_mutex_lock(&w->mutex);
    while (w->queued - w->done == QUEUE_LIMIT)
        pthread_cond_wait(&w->changed, &w->mutex);
    if (w->failure.status == OK)
        w->queue[w->queued++ % QUEUE_LIMIT] = next;
    else
        free(next.line);
    pthread_cond_broadcast(&w->changed);
    return unlock_and_report(w, err);
}

status writer_submit(archive_writer *writer, const host_frame *f, error *err)
{
    return enqueue(writer, (job){.frame = f}, err);
}

status writer_log(archive_writer *writer, const char *line, error *err)
{
    char *copy = strdup(line);
    return copy ? enqueue(writer, (job){.line = copy}, err) : fail_host_memory(err);
}

static bool is_queued(const archive_writer *w, const host_frame *f)
{
    for (uint64_t i = w->done; i < w->queued; i++)
        if (!f || w->queue[i % QUEUE_LIMIT].frame == f)
            return true;
    return false;
}

status writer_wait(archive_writer *writer, const host_frame *f, error *err)
{
    pthread_mutex_lock(&writer->mutex);
    while (is_queued(writer, f))
        pthread_cond_wait(&writer->changed, &writer->mutex);
    return unlock_and_report(writer, err);
}

writer_totals writer_progress(archive_writer *writer)
{
    pthread_mutex_lock(&writer->mutex);
    writer_totals totals = writer->totals;
    pthread_mutex_unlock(&writer->mutex);
    return totals;
}

void writer_destroy(archive_writer *writer)
{
    if (!writer)
        return;
    pthread_mutex_lock(&writer->mutex);
    writer->closing = true;
    pthread_cond_broadcast(&writer->changed);
    pthread_mutex_unlock(&writer->mutex);
    pthread_join(writer->thread, NULL);
    pthread_cond_destroy(&writer->changed);
    pthread_mutex_destroy(&writer->mutex);
    free(writer);
}
