#include "pipeline/cache_files.h"

#include "archive/notes.h"
#include "pipeline/events.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LIST_NAME "cache-files.txt"

enum { LIST_BYTE_LIMIT = 256 << 20 };

typedef struct listed_mark {
    bool is_listed;
    file_mark mark;
} listed_mark;

status cache_file_mark(job *j, int frame, file_mark *mark)
{
    TRY(sequence_stamp(&j->cache, frame, &mark->stamp, j->err));
    return sequence_fingerprint(&j->cache, frame, &mark->fingerprint, j->err);
}

status cache_file_remember(job *j, int frame, file_mark mark, error *err)
{
    char line[64];
    snprintf(line, sizeof line, "%d %016" PRIx64 " %016" PRIx64, frame, mark.fingerprint,
             mark.stamp);
    return archive_append_line(j->folder, LIST_NAME, line, err);
}

// A later line replaces an earlier one. What follows the last line feed was cut short by a kill.
static status read_list(job *j, const char *path, listed_mark *marks, int count)
{
    char *list = NULL;
    size_t size = 0;
    TRY(file_read(path, LIST_BYTE_LIMIT, &list, &size, j->err));
    for (char *line = list, *end = strchr(line, '\n'); end;
         line = end + 1, end = strchr(line, '\n')) {
        *end = '\0';
        long frame = strtol(line, &line, 10);
        listed_mark read = {.is_listed = true};
        read.mark.fingerprint = strtoull(line, &line, 16);
        read.mark.stamp = strtoull(line, &line, 16);
        if (frame >= j->shot.first_frame && frame - j->shot.first_frame < count)
            marks[frame - j->shot.first_frame] = read;
    }
    free(list);
    return OK;
}

static status compare_frame(job *j, int frame, file_mark was, bool *differs)
{
    file_mark now;
    TRY(sequence_stamp(&j->cache, frame, &now.stamp, j->err));
    if (now.stamp == was.stamp)
        return OK;
    TRY(check_cancelled(j));
    TRY(cache_file_mark(j, frame, &now));
    *differs = now.fingerprint != was.fingerprint;
    // The new stamp only saves time, so a folder that cannot be written to does without.
    error ignored;
    if (!*differs && !j->options.dry_run)
        cache_file_remember(j, frame, now, &ignored);
    return OK;
}

status cache_files_compare(job *j, int last, bool *differ, text *changes)
{
    char path[PATH_LIMIT];
    int first = j->shot.first_frame;
    *differ = false;
    TRY(path_format(path, j->err, "%s/" LIST_NAME, j->folder));
    if (j->cache.count == 0 || last < first || access(path, F_OK) != 0)
        return OK;
    int count = last - first < SHOT_FRAME_LIMIT ? last - first + 1 : SHOT_FRAME_LIMIT;
    listed_mark *marks = arena_take(&j->memory, (size_t)count * sizeof *marks);
    if (!marks)
        return fail_host_memory(j->err);
    TRY(read_list(j, path, marks, count));
    for (int i = 0; i < count && !*differ; i++) {
        if (!marks[i].is_listed || !sequence_has(&j->cache, first + i))
            continue;
        TRY(compare_frame(j, first + i, marks[i].mark, differ));
        if (*differ) {
            TRY(sequence_path(&j->cache, first + i, path, j->err));
            text_add(changes, "frame %d of liquid.cache (%s) has changed\n", first + i, path);
        }
    }
    return OK;
}

status cache_files_forget(job *j)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, j->err, "%s/" LIST_NAME, j->folder));
    return unlink(path) == 0 || errno == ENOENT ? OK : fail_to_write(path, errno, j->err);
}
