#include "formats/listing.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

static bool add_reading(listing *found, const char *name, int start, sequence_file file)
{
    size_t count = found->name_count;
    if ((count & (count - 1)) == 0) {
        numbered_name *grown = realloc(found->names, (count ? 2 * count : 1) * sizeof *grown);
        if (!grown)
            return false;
        found->names = grown;
    }
    found->names[found->name_count++] = (numbered_name){strdup(name), start, file};
    return found->names[count].name != NULL;
}

static bool add_name(listing *found, const char *name)
{
    for (const char *at = strpbrk(name, DIGITS); at; at = strpbrk(at, DIGITS)) {
        size_t digits = strspn(at, DIGITS);
        unsigned long long frame = strtoull(at, NULL, 10);
        if (frame <= FRAME_NUMBER_LIMIT &&
            !add_reading(found, name, (int)(at - name), (sequence_file){(int)frame, (int)digits}))
            return false;
        at += digits;
    }
    return add_reading(found, name, (int)strlen(name), (sequence_file){1, 0});
}

static int compare_patterns(const numbered_name *a, const numbered_name *b)
{
    int order = strncmp(a->name, b->name, (size_t)(a->start < b->start ? a->start : b->start));
    if (order == 0)
        order = a->start - b->start;
    if (order == 0)
        order = (a->file.digits > 0) - (b->file.digits > 0);
    return order ? order : strcmp(suffix_of(a), suffix_of(b));
}

static int compare_names(const void *first, const void *second)
{
    const numbered_name *a = first, *b = second;
    int order = compare_patterns(a, b);
    if (order == 0)
        order = a->file.frame - b->file.frame;
    return order ? order : a->file.digits - b->file.digits;
}

// How much a number looks like a frame's, where no other file shows which one counts up.
static int frame_likeness(const numbered_name *entry)
{
    const char *word = strstr(entry->name, "rame");
    if (word && entry->name + entry->start > word && entry->name + entry->start <= word + 5)
        return 1000;
    if (entry->file.digits == 0)
        return 0;
    return suffix_of(entry)[0] == '.' ? 1 + entry->start : -1;
}

static int compare_runs(const void *first, const void *second)
{
    const name_run *a = first, *b = second;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    int order = frame_likeness(b->names) - frame_likeness(a->names);
    return order ? order : compare_patterns(a->names, b->names);
}

static bool find_runs(listing *found)
{
    found->runs = calloc(found->name_count + 1, sizeof *found->runs);
    if (!found->runs || found->name_count == 0)
        return found->runs != NULL;
    qsort(found->names, found->name_count, sizeof *found->names, compare_names);
    for (size_t i = 0; i < found->name_count; i++) {
        if (i == 0 || compare_patterns(&found->names[i - 1], &found->names[i]) != 0)
            found->runs[found->run_count++].names = &found->names[i];
        found->runs[found->run_count - 1].count++;
    }
    qsort(found->runs, found->run_count, sizeof *found->runs, compare_runs);
    return true;
}

status listing_read(const char *folder, listing *found, error *err)
{
    *found = (listing){0};
    DIR *entries = opendir(folder);
    if (!entries)
        return fail(err, BAD_INPUT, "%s: cannot open: %s; check the path", folder, strerror(errno));
    bool has_room = true;
    for (struct dirent *entry = readdir(entries); entry && has_room; entry = readdir(entries))
        if (entry->d_name[0] != '.' && entry->d_type != DT_DIR)
            has_room = add_name(found, entry->d_name);
    closedir(entries);
    return has_room && find_runs(found) ? OK : fail_host_memory(err);
}

void listing_free(listing *found)
{
    for (size_t i = 0; i < found->name_count; i++)
        free(found->names[i].name);
    free(found->names);
    free(found->runs);
    *found = (listing){0};
}

const name_run *listing_run_of(const listing *found, const char *name)
{
    for (const name_run *run = found->runs; run < found->runs + found->run_count; run++)
        for (size_t i = 0; i < run->count; i++)
            if (strcmp(run->names[i].name, name) == 0)
                return run;
    return NULL;
}
