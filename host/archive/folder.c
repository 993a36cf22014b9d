// The names in an archive's folders. Nothing is removed unless we could have given it its name.
#include "archive/folder.h"

#include "archive/archive.h"
#include "archive/layers.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *extension(const char *layer_name)
{
    return layer_holds_pictures(layer_name) ? "png" : "hdf";
}

status archive_frame_path(char *path, const char *folder, const char *layer_name, int number,
                          error *err)
{
    if (number < 0)
        return fail(err, BAD_INPUT, "%s: there is no frame %d; use numbers from 0", folder, number);
    return path_format(path, err, "%s/%s/%s.%04d.%s", folder, layer_name, layer_name, number,
                       extension(layer_name));
}

// What follows `start` in `text`, or NULL if it does not start so.
static const char *after(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0 ? text + strlen(start) : NULL;
}

// What follows a frame's name in `name`, or NULL if it does not start with one.
static const char *after_frame_name(const char *name, const char *layer_name, int *number)
{
    const char *digits = after(name, layer_name);
    long value = digits && *digits == '.' ? strtol(digits + 1, NULL, 10) : -1;
    if (value < 0 || value > INT_MAX)
        return NULL;
    char ending[32];
    *number = (int)value;
    snprintf(ending, sizeof ending, ".%04d.%s", *number, extension(layer_name));
    return after(digits, ending);
}

static bool is_draft_ending(const char *ending)
{
    size_t digits = ending && *ending == '.' ? strspn(ending + 1, "0123456789") : 0;
    return digits && strcmp(ending + 1 + digits, ".tmp") == 0;
}

typedef struct search {
    char folder[PATH_LIMIT];
    const char *name; // of the layer or the file
    int first, last;
    int *numbers;
    size_t count, capacity;
} search;

typedef status entry_visitor(search *s, const char *entry, error *err);

static status fail_to_list(const char *folder, error *err)
{
    return fail(err, IO_ERROR, "%s: cannot list: %s; check its permissions", folder,
                strerror(errno));
}

// A folder that is not there counts as empty.
static status visit_entries(search *s, entry_visitor *visit, error *err)
{
    DIR *entries = opendir(s->folder);
    if (!entries)
        return errno == ENOENT || errno == ENOTDIR ? OK : fail_to_list(s->folder, err);
    status result = OK;
    while (result == OK) {
        errno = 0;
        const struct dirent *entry = readdir(entries);
        if (!entry) {
            result = errno ? fail_to_list(s->folder, err) : OK;
            break;
        }
        result = visit(s, entry->d_name, err);
    }
    closedir(entries);
    return result;
}

static status collect_frame(search *s, const char *entry, error *err)
{
    int number;
    const char *ending = after_frame_name(entry, s->name, &number);
    if (!ending || *ending)
        return OK;
    if (s->count == s->capacity) {
        s->capacity = 2 * s->capacity + 256;
        int *grown = realloc(s->numbers, s->capacity * sizeof *grown);
        if (!grown)
            return fail_host_memory(err);
        s->numbers = grown;
    }
    s->numbers[s->count++] = number;
    return OK;
}

static int ascending(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b; // neither is negative
}

status archive_list_frames(const char *folder, const char *layer_name, int **numbers, size_t *count,
                           error *err)
{
    *numbers = NULL;
    *count = 0;
    search s = {.name = layer_name};
    TRY(path_format(s.folder, err, "%s/%s", folder, layer_name));
    status result = visit_entries(&s, collect_frame, err);
    if (result != OK || !s.numbers) {
        free(s.numbers);
        return result;
    }
    qsort(s.numbers, s.count, sizeof *s.numbers, ascending);
    *numbers = s.numbers;
    *count = s.count;
    return OK;
}

bool archive_exists(const char *folder)
{
    char path[PATH_LIMIT];
    error ignored;
    bool found = path_format(path, &ignored, "%s/" ARCHIVE_SCENE_FILE, folder) == OK &&
                 access(path, F_OK) == 0;
    for (int i = 0; i < LAYER_COUNT && !found; i++) {
        int *numbers;
        size_t count;
        found = archive_list_frames(folder, layer_name_at(i), &numbers, &count, &ignored) == OK &&
                count > 0;
        free(numbers);
    }
    return found;
}

static status remove_file(const char *path, error *err)
{
    if (unlink(path) == 0 || errno == ENOENT || errno == ENOTDIR)
        return OK;
    return fail(err, IO_ERROR, "%s: cannot remove: %s; remove it yourself and run again", path,
                strerror(errno));
}

static status remove_entry(const char *folder, const char *entry, error *err)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, err, "%s/%s", folder, entry));
    return remove_file(path, err);
}

static status remove_frame_draft(search *s, const char *entry, error *err)
{
    int number = -1;
    bool is_draft = is_draft_ending(after_frame_name(entry, s->name, &number));
    return is_draft && number >= s->first && number <= s->last ? remove_entry(s->folder, entry, err)
                                                               : OK;
}

status remove_frame_drafts(const char *folder, const char *layer_name, int first, int last,
                           error *err)
{
    search s = {.name = layer_name, .first = first, .last = last};
    TRY(path_format(s.folder, err, "%s/%s", folder, layer_name));
    return visit_entries(&s, remove_frame_draft, err);
}

static status remove_file_draft(search *s, const char *entry, error *err)
{
    return is_draft_ending(after(entry, s->name)) ? remove_entry(s->folder, entry, err) : OK;
}

status remove_note_drafts(const char *folder, const char *layer_name, error *err)
{
    search scene = {.name = ARCHIVE_SCENE_FILE}, record = {.name = ARCHIVE_RECORD_FILE};
    TRY(path_format(scene.folder, err, "%s", folder));
    TRY(path_format(record.folder, err, "%s/%s", folder, layer_name));
    TRY(visit_entries(&scene, remove_file_draft, err));
    return visit_entries(&record, remove_file_draft, err);
}

status remove_overview_drafts(const char *folder, error *err)
{
    search s = {.name = ARCHIVE_SHEET_FILE};
    TRY(path_format(s.folder, err, "%s", folder));
    TRY(visit_entries(&s, remove_file_draft, err));
    s.name = ARCHIVE_PREVIEW_FILE;
    return visit_entries(&s, remove_file_draft, err);
}

status archive_remove_frames(const char *folder, const char *layer_name, int first, int last,
                             error *err)
{
    int *numbers;
    size_t count;
    status result = archive_list_frames(folder, layer_name, &numbers, &count, err);
    while (result == OK && count > 0) {
        int number = numbers[--count];
        if (number < first || number > last)
            continue;
        char path[PATH_LIMIT];
        result = archive_frame_path(path, folder, layer_name, number, err);
        if (result == OK)
            result = remove_file(path, err);
    }
    free(numbers);
    return result;
}

status archive_remove_layer(const char *folder, const char *layer_name, error *err)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, err, "%s/%s", folder, layer_name));
    if (layer_holds_pictures(layer_name)) {
        TRY(remove_entry(folder, ARCHIVE_SHEET_FILE, err));
        TRY(remove_entry(folder, ARCHIVE_PREVIEW_FILE, err));
    }
    TRY(archive_remove_frames(folder, layer_name, 0, INT_MAX, err));
    TRY(remove_entry(path, ARCHIVE_RECORD_FILE, err));
    rmdir(path); // fails, as it should, if the user keeps files there
    return OK;
}
