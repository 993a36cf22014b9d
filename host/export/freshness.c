#include "export/freshness.h"

#include "archive/archive.h"
#include "base/hash.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { RECORD_LIMIT = 1 << 26 }; // bytes; a layer's settings may hold long lists

static bool is_before(struct timespec a, struct timespec b)
{
    return a.tv_sec < b.tv_sec || (a.tv_sec == b.tv_sec && a.tv_nsec < b.tv_nsec);
}

status freshness_of(const export_job *job, int number, freshness *state)
{
    char path[PATH_LIMIT];
    struct stat exported, original;
    TRY(export_frame_path(job, number, path));
    *state = FILE_MISSING;
    if (stat(path, &exported) != 0)
        return errno == ENOENT ? OK : fail_to_write(path, errno, job->err);
    TRY(archive_frame_path(path, job->folder, job->chosen.layer, number, job->err));
    if (!S_ISREG(exported.st_mode) || is_before(exported.st_mtim, job->recorded))
        *state = FILE_FOREIGN;
    else if (exported.st_size == 0 || stat(path, &original) != 0 ||
             is_before(exported.st_mtim, original.st_mtim))
        *state = FILE_BEHIND;
    else
        *state = FILE_CURRENT;
    return OK;
}

// Each line starts with the words that name it in a message.
static status compose_record(const export_job *job, text *to)
{
    char path[PATH_LIMIT], *settings = NULL;
    size_t size = 0;
    error ignored; // frames that a user wrote have no settings
    TRY(path_format(path, job->err, "%s/%s/" ARCHIVE_RECORD_FILE, job->folder, job->chosen.layer));
    if (file_read(path, RECORD_LIMIT, &settings, &size, &ignored) != OK)
        size = 0;
    text_add(to, "--layer: %s\n--kinds: %u\n--up: %d\n", job->chosen.layer, job->chosen.kinds,
             job->chosen.up);
    text_add(to, "--voxel-size: %.17g\n--resolution: %d\n--frames: %d\n", job->options.voxel_size,
             job->options.resolution, job->pattern.digits ? -1 : job->frames[job->first]);
    text_add(to, "the layer's settings.txt: %016" PRIx64 "\n",
             hash_bytes(HASH_START, settings, size));
    free(settings);
    return text_status(to, job->err);
}

// The first line of `wanted` that the record lacks: NULL for none, and "" if there is no record.
static const char *first_change(export_job *job, const char *path, const char *wanted)
{
    char *found = NULL;
    size_t size = 0, same = 0;
    error ignored;
    struct stat record;
    if (file_read(path, RECORD_LIMIT, &found, &size, &ignored) != OK)
        return "";
    while (wanted[same] && wanted[same] == found[same])
        same++;
    free(found);
    if (!wanted[same]) {
        if (stat(path, &record) != 0)
            return "";
        job->recorded = record.st_mtim;
        return NULL;
    }
    while (same > 0 && wanted[same - 1] != '\n')
        same--;
    return wanted + same;
}

static status refuse(const export_job *job, int number, const char *change)
{
    char path[PATH_LIMIT];
    TRY(export_frame_path(job, number, path));
    if (change && change[0])
        return fail(job->err, BAD_INPUT,
                    "%s: %.*s has changed since this was exported; add --overwrite to replace it, "
                    "or choose another name",
                    path, (int)strcspn(change, ":"), change);
    return fail(job->err, BAD_INPUT,
                "%s: is there already, and is not from this export; add --overwrite to replace "
                "it, or choose another name",
                path);
}

// Counts the foreign files among all of the layer's frames, and those of them that will stay.
static status survey_files(const export_job *job, const char *change, size_t *found,
                           size_t *staying)
{
    bool is_single = job->pattern.digits == 0;
    size_t end = is_single ? job->end : job->frame_count;
    for (size_t i = is_single ? job->first : 0; i < end; i++) {
        freshness state;
        TRY(freshness_of(job, job->frames[i], &state));
        if (state == FILE_MISSING || (!change && state != FILE_FOREIGN))
            continue;
        bool is_asked = i >= job->first && i < job->end;
        if (!job->options.overwrite && (is_asked || (change && change[0])))
            return refuse(job, job->frames[i], change);
        *found += 1;
        *staying += !is_asked;
    }
    return OK;
}

// The open sink keeps other exports waiting, so that only the first of them writes the record.
static status renew_record(export_job *job, const char *path, const text *wanted, size_t *staying)
{
    sink out;
    TRY(sink_open(&out, path, job->err));
    size_t found = 0;
    const char *change = first_change(job, path, wanted->bytes);
    status result = survey_files(job, change, &found, staying);
    if (result != OK || !change) {
        sink_discard(&out);
        return result;
    }
    if (found) // files' times move in ticks of up to 10 ms, and the record must be the later
        nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    sink_put(&out, wanted->bytes, wanted->length);
    TRY(sink_finish(&out, job->err));
    if (first_change(job, path, wanted->bytes))
        return fail(job->err, FAILED,
                    "%s: another export is writing these files with other options; wait for it to "
                    "end, or choose another name",
                    job->pattern.path);
    return OK;
}

status freshness_claim(export_job *job)
{
    const name_pattern *p = &job->pattern;
    char path[PATH_LIMIT];
    TRY(path_format(path, job->err, "%.*s.", p->name, p->path));
    TRY(folder_create(path, job->err));
    TRY(path_format(path, job->err, "%.*s.%s.export", p->name, p->path, p->path + p->name));
    text wanted = {0};
    size_t staying = 0;
    status result = compose_record(job, &wanted);
    if (result == OK)
        result = renew_record(job, path, &wanted, &staying);
    text_free(&wanted);
    if (result == OK && staying)
        export_say(job, SPINDRIFT_EVENT_WARNING,
                   "%s: %zu of these files lie outside --frames and are not from this export; "
                   "export them with --overwrite too",
                   p->path, staying);
    return result;
}
