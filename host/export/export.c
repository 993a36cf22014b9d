// The loop over frames. The next frame is read on a thread of its own while one is written.
#include "export/export.h"

#include "base/c_locale.h"
#include "base/clock.h"
#include "export/freshness.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { TOLD_DEEP = 1, TOLD_TRAPPED = 2, TOLD_IDS = 4, TOLD_EMPTY = 8 };

static void tell(export_job *job, spindrift_event_kind kind, const char *message)
{
    if (!job->options.listener)
        return;
    spindrift_event event = {
        .kind = kind, .message = message, .progress = job->is_planned ? &job->progress : NULL};
    locale_t inner = uselocale(job->outer);
    job->is_cancelled |= !job->options.listener(job->options.context, &event);
    uselocale(inner);
}

void export_say(export_job *job, spindrift_event_kind kind, const char *format, ...)
{
    char message[sizeof job->err->message];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    tell(job, kind, message);
}

static bool is_news(export_job *job, unsigned matter)
{
    bool is_new = !(job->told & matter);
    job->told |= matter;
    return is_new;
}

bool export_splits_ids(export_job *job, const geometry *g)
{
    const uint64_t *id = g->traits[TRAIT_ID];
    uint64_t bits = 0;
    for (size_t i = 0; id && i < g->count; i++)
        bits |= id[i];
    if (bits >> 31 && is_news(job, TOLD_IDS))
        export_say(job, SPINDRIFT_EVENT_WARNING,
                   "%s frame %d has ids too large for %s, so `id_high` holds their upper 32 bits, "
                   "and `id` the exclusive or of both halves; USD, .vtk and .csv keep them whole",
                   job->chosen.layer, g->header.number, job->format->extension);
    return bits >> 31 != 0;
}

static void remark_on_rows(export_job *job, const geometry *g)
{
    if (g->count > 0)
        job->told |= TOLD_EMPTY;
    else if (g->header.number == job->stage.last_planned && is_news(job, TOLD_EMPTY))
        export_say(job, SPINDRIFT_EVENT_NOTE, "These frames of %s have %s, so the files are empty",
                   job->chosen.layer, job->options.kinds ? "none of --kinds" : "nothing in them");
    if (job->options.kinds)
        return;
    if (g->deep_count && is_news(job, TOLD_DEEP))
        export_say(job, SPINDRIFT_EVENT_NOTE,
                   "The rows of /deep (%zu in frame %d) are liquid too, and come last, with "
                   "deep = 1; --kinds can leave them out",
                   g->deep_count, g->header.number);
    if (g->trapped_left_out && is_news(job, TOLD_TRAPPED))
        export_say(job, SPINDRIFT_EVENT_WARNING,
                   "trapped bubbles (%zu in frame %d) are not among these particles; export them "
                   "with --kinds bubbles",
                   g->trapped_left_out, g->header.number);
}

// Lists in `due` the frames to write.
static status plan(export_job *job, int *due)
{
    spindrift_stage_progress *stage = &job->stage;
    *stage = (spindrift_stage_progress){.name = job->chosen.layer, .file = job->to_open};
    for (size_t i = job->first; i < job->end; i++) {
        freshness state;
        TRY(freshness_of(job, job->frames[i], &state));
        if (state == FILE_CURRENT && !job->options.overwrite) {
            stage->frames_kept++;
            continue;
        }
        stage->last_planned = due[stage->frames_planned++] = job->frames[i];
        stage->first_planned = due[0];
    }
    job->stages[0] = stage;
    job->progress = (spindrift_progress){.folder = job->folder,
                                         .first_frame = job->frames[job->first],
                                         .last_frame = job->frames[job->end - 1],
                                         .frames_planned = stage->frames_planned,
                                         .seconds_left = -1,
                                         .stage_count = 1,
                                         .stages = job->stages};
    TRY(export_frame_path(job, job->progress.last_frame, job->to_open));
    job->is_planned = true;
    tell(job, SPINDRIFT_EVENT_PLAN, NULL);
    return OK;
}

typedef struct loading {
    const export_job *job;
    int number;
    geometry frame;
    status result;
    error err;
} loading;

static void *load(void *context)
{
    loading *l = context;
    locale_t outer = c_locale_enter();
    l->result = geometry_load(&l->frame, l->job->folder, &l->job->chosen, l->number, &l->err);
    c_locale_leave(outer);
    return NULL;
}

static status write_frame(export_job *job, const geometry *g, double start)
{
    char path[PATH_LIMIT];
    sink out;
    remark_on_rows(job, g);
    TRY(export_frame_path(job, g->header.number, path));
    TRY(sink_open(&out, path, job->err));
    status result = job->format->write(job, g, &out);
    if (result != OK) {
        sink_discard(&out);
        return result;
    }
    TRY(sink_finish(&out, job->err));
    spindrift_progress *p = &job->progress;
    struct stat written;
    p->bytes_written += stat(path, &written) == 0 ? (uint64_t)written.st_size : 0;
    p->frame = g->header.number;
    job->stage.count = g->count;
    job->stage.frames_done = ++p->frames_done;
    job->stage.seconds = p->seconds = clock_seconds() - start;
    p->seconds_left = p->seconds / p->frames_done * (p->frames_planned - p->frames_done);
    tell(job, SPINDRIFT_EVENT_FRAME, NULL);
    return OK;
}

static status write_frames(export_job *job, const int *due, loading slots[2])
{
    double start = clock_seconds();
    bool is_loaded = false;
    for (int i = 0; i < job->progress.frames_planned; i++) {
        if (job->is_cancelled)
            return fail(job->err, CANCELLED,
                        "%s: stopped; finished files are kept, so export again to carry on",
                        job->pattern.path);
        loading *now = &slots[i % 2], *next = &slots[1 - i % 2];
        now->job = next->job = job;
        now->number = due[i];
        if (!is_loaded)
            load(now);
        if (now->result != OK) {
            *job->err = now->err;
            return now->result;
        }
        pthread_t reader;
        next->number = due[i + 1];
        is_loaded =
            i + 1 < job->progress.frames_planned && pthread_create(&reader, NULL, load, next) == 0;
        status result = write_frame(job, &now->frame, start);
        if (is_loaded)
            pthread_join(reader, NULL);
        TRY(result);
    }
    return OK;
}

// The first error is the one to report.
static status finish(export_job *job, status so_far)
{
    if (!job->format->finish)
        return so_far;
    if (so_far == OK)
        return job->format->finish(job);
    error first = *job->err;
    job->format->finish(job);
    *job->err = first;
    return so_far;
}

static void warn_of_gaps(export_job *job)
{
    for (size_t i = job->first + 1; i < job->end; i++)
        if (job->frames[i] - 1 != job->frames[i - 1]) {
            export_say(
                job, SPINDRIFT_EVENT_WARNING,
                "%s lacks frame %d of %s, so the export has a gap; run it again to mend that",
                job->folder, job->frames[i - 1] + 1, job->chosen.layer);
            return;
        }
}

status export_frames(export_job *job)
{
    TRY(freshness_claim(job));
    warn_of_gaps(job);
    int *due = calloc(job->end - job->first + 1, sizeof *due);
    loading *slots = calloc(2, sizeof *slots);
    status result = due && slots ? plan(job, due) : fail_host_memory(job->err);
    if (result == OK)
        result = finish(job, write_frames(job, due, slots));
    if (result == OK)
        tell(job, SPINDRIFT_EVENT_DONE, NULL);
    if (job->format->release)
        job->format->release(job);
    for (int i = 0; slots && i < 2; i++)
        geometry_free(&slots[i].frame);
    free(slots);
    free(due);
    return result;
}
