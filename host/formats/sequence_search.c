// Finds the sequence that a folder, a pattern or one file stands for.
#include "formats/sequence.h"

#include "formats/formats.h"
#include "formats/listing.h"
#include "formats/numbers.h"
#include "formats/vdb.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { CANDIDATE_LIMIT = 64 };

static bool is_folder(const char *path)
{
    struct stat found;
    return stat(path, &found) == 0 && S_ISDIR(found.st_mode);
}

static const char *name_of(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

static bool is_pattern(const char *path)
{
    struct stat found;
    return strchr(name_of(path), '#') && stat(path, &found) != 0;
}

bool input_is_cache(const char *path)
{
    return is_pattern(path) || is_folder(path) || format_is_known(path);
}

// Where two files have one number, the one with `digits` digits counts.
static status adopt(sequence *found, const char *folder, const name_run *run, int digits,
                    error *err)
{
    const numbered_name *names = run->names;
    TRY(path_format(found->prefix, err, "%s%.*s", folder, names->start, names->name));
    snprintf(found->suffix, sizeof found->suffix, "%s", suffix_of(names));
    found->is_blender =
        vdb_is_blender(names->name) || (names->start == 3 && strncmp(names->name, "pp_", 3) == 0 &&
                                        strcmp(found->suffix, ".uni") == 0);
    found->files = calloc(run->count + 1, sizeof *found->files);
    if (!found->files)
        return fail_host_memory(err);
    for (size_t i = 0; i < run->count; i++) {
        if (i == 0 || names[i].file.frame != names[i - 1].file.frame)
            found->files[found->count++] = names[i].file;
        else if (names[i].file.digits == digits)
            found->files[found->count - 1] = names[i].file;
        else if (found->files[found->count - 1].digits != digits)
            return fail(err, BAD_INPUT,
                        "%s%s: frame %d has two files, this and %s; remove one, or give a pattern "
                        "with as many #s as the right one has digits",
                        folder, names[i].name, names[i].file.frame, names[i - 1].name);
    }
    return OK;
}

static const name_run *run_with(const listing *all, const char *prefix, size_t length,
                                const char *suffix)
{
    for (const name_run *run = all->runs; run < all->runs + all->run_count; run++)
        if ((size_t)run->names->start == length && run->names->file.digits > 0 &&
            strncmp(run->names->name, prefix, length) == 0 &&
            strcmp(suffix_of(run->names), suffix) == 0)
            return run;
    return NULL;
}

static bool mentions(const char *name, const char *word)
{
    char part[16];
    for (; *name; name++) {
        snprintf(part, strlen(word) + 1, "%s", name);
        if (names_match(part, word))
            return true;
    }
    return false;
}

// Solvers write walls, bodies and lost particles beside the liquid. A name that ends in a minus
// sign is of frames before 0.
static int liquid_likeness(const name_run *run)
{
    const char *name = run->names->name;
    bool is_other = mentions(name, "bound") || mentions(name, "FluidOut") ||
                    mentions(name, "rb_data") || mentions(name, "wall") || strstr(name, ".-") ||
                    strstr(name, "_-");
    bool is_liquid = mentions(name, "fluid") || mentions(name, "liquid") || mentions(name, "water");
    return is_other ? 0 : 1 + is_liquid + 2 * (run->count > 1);
}

static void append_pattern(char *text, size_t size, const name_run *run)
{
    const numbered_name *first = run->names;
    size_t used = strlen(text);
    snprintf(text + used, size - used, "%s%.*s%.*s%s", used ? ", " : "", first->start, first->name,
             first->file.digits, "################", suffix_of(first));
}

static status choose(sequence *found, const char *folder, const name_run **candidates, size_t count,
                     error *err)
{
    size_t best = 0, ties = 0;
    for (size_t i = 1; i < count; i++)
        if (liquid_likeness(candidates[i]) > liquid_likeness(candidates[best]))
            best = i;
    for (size_t i = 0; i < count; i++)
        ties += liquid_likeness(candidates[i]) == liquid_likeness(candidates[best]);
    for (size_t i = 0; i < count; i++)
        if (i != best || ties > 1)
            append_pattern(found->others, sizeof found->others, candidates[i]);
    if (ties > 1)
        return fail(err, BAD_INPUT,
                    "%s: it holds several sequences (%s); name one by its pattern or by one of its "
                    "files",
                    folder, found->others);
    return adopt(found, folder, candidates[best], 0, err);
}

// A run is judged by its first file, or by its last if the first is damaged.
static format_support support_of(const char *folder, const name_run *run, char *path)
{
    error ignored;
    format_support support = FORMAT_UNKNOWN;
    for (size_t end = 0; end < 2 && support < FORMAT_UNLIKELY; end++)
        if (path_format(path, &ignored, "%s%s", folder, run->names[end * (run->count - 1)].name) ==
            OK)
            support = format_support_of(path);
    return support;
}

// Leaves `found` empty where the folder has nothing that we read. `refused[PATH_LIMIT]` then gets a
// file whose format we can at least name.
static status search_listing(sequence *found, const char *folder, const listing *all,
                             format_support wanted, char *refused, error *err)
{
    const name_run *blender = run_with(all, "pp_", 3, ".uni");
    if (!blender)
        blender = run_with(all, BLENDER_VDB_PREFIX, strlen(BLENDER_VDB_PREFIX), ".vdb");
    if (blender)
        return adopt(found, folder, blender, 0, err);
    const name_run *candidates[CANDIDATE_LIMIT];
    size_t count = 0;
    for (size_t i = 0; i < all->run_count && count < CANDIDATE_LIMIT; i++) {
        const name_run *run = &all->runs[i];
        char path[PATH_LIMIT];
        if (listing_run_of(all, run->names->name) != run)
            continue;
        format_support support = support_of(folder, run, path);
        if (support == wanted && (wanted == FORMAT_READ || run->count > 1 || !refused[0]))
            candidates[count++] = run;
        else if (support == FORMAT_REFUSED && !refused[0])
            memcpy(refused, path, PATH_LIMIT);
    }
    return count ? choose(found, folder, candidates, count, err) : OK;
}

// Fails as reading the file does.
static status refuse_file(const char *path, error *err)
{
    point_file *file = malloc(sizeof *file);
    if (!file)
        return fail_host_memory(err);
    if (point_file_read(path, file, err) == OK) {
        point_file_free(file);
        error_set(err, BAD_INPUT, "%s: its name is hidden; rename it without the first dot", path);
    }
    free(file);
    return BAD_INPUT;
}

static status search_places(const char *path, format_support wanted, sequence *found, char *refused,
                            error *err)
{
    // Where Blender, SPlisHSPlasH and DualSPHysics put particles below their output folders.
    static const char *const places[] = {"", "data/", "partio/", "vtk/", "particles/"};
    char folder[PATH_LIMIT];
    size_t length = strlen(path);
    for (size_t i = 0; i < COUNT_OF(places) && found->count == 0; i++) {
        TRY(path_format(folder, err, "%s%s%s", path, path[length - 1] == '/' ? "" : "/",
                        places[i]));
        if (!is_folder(folder))
            continue;
        listing all;
        status result = listing_read(folder, &all, err);
        if (result == OK)
            result = search_listing(found, folder, &all, wanted, refused, err);
        listing_free(&all);
        TRY(result);
    }
    return OK;
}

static status open_folder(const char *path, sequence *found, error *err)
{
    char refused[PATH_LIMIT] = "";
    TRY(search_places(path, FORMAT_READ, found, refused, err));
    if (found->count == 0)
        TRY(search_places(path, FORMAT_UNLIKELY, found, refused, err));
    if (found->count > 0)
        return OK;
    if (refused[0])
        return refuse_file(refused, err);
    return fail(err, BAD_INPUT,
                "%s: it holds no particle files; name a folder of .bgeo, .geo, VTK, PLY, CSV "
                "or HDF5 files, or a baked Blender cache",
                path);
}

static status open_named(const char *path, const char *folder, const listing *all, sequence *found,
                         error *err)
{
    const char *name = name_of(path);
    if (!is_pattern(path)) {
        const name_run *run = listing_run_of(all, name);
        if (!run || format_support_of(path) < FORMAT_UNLIKELY)
            return refuse_file(path, err);
        size_t digits = strlen(name) - (size_t)run->names->start - strlen(suffix_of(run->names));
        return adopt(found, folder, run, (int)digits, err);
    }
    const char *end = strrchr(name, '#') + 1, *start = end;
    while (start > name && start[-1] == '#')
        start--;
    const name_run *run = run_with(all, name, (size_t)(start - name), end);
    if (!run)
        return fail(err, BAD_INPUT,
                    "%s: no file matches this pattern; put the #s where the frame number stands",
                    path);
    return adopt(found, folder, run, (int)(end - start), err);
}

static status open_path(const char *path, sequence *found, error *err)
{
    if (is_folder(path))
        return open_folder(path, found, err);
    struct stat unused;
    if (!is_pattern(path) && stat(path, &unused) != 0)
        return fail(err, BAD_INPUT,
                    "%s: cannot open: %s; check the path, or if the cache has moved, --set "
                    "liquid.cache=PATH",
                    path, strerror(errno));
    char folder[PATH_LIMIT], data[PATH_LIMIT];
    const char *name = name_of(path), *extension = strrchr(name, '.');
    TRY(path_format(folder, err, "%.*s", (int)(name - path), path));
    if (extension && strcmp(extension, ".uni") == 0 && strncmp(name, "pp_", 3) != 0) {
        TRY(path_format(data, err, "%s../data", folder));
        if (is_folder(data)) // any file of a Blender cache stands for its liquid
            return open_folder(data, found, err);
    }
    listing all;
    status result = listing_read(folder[0] ? folder : ".", &all, err);
    if (result == OK)
        result = open_named(path, folder, &all, found, err);
    listing_free(&all);
    return result;
}

// Steps that are evenly spaced, as 0, 100, 200, count up by one as frames.
static status adopt_steps(sequence *found, const char *file, const int *steps, size_t count,
                          error *err)
{
    sequence_close(found);
    TRY(path_format(found->prefix, err, "%s", file));
    found->suffix[0] = '\0';
    found->files = calloc(count, sizeof *found->files);
    if (!found->files)
        return fail_host_memory(err);
    int stride = steps[1] - steps[0];
    for (size_t i = 2; i < count; i++)
        stride = steps[i] - steps[i - 1] == stride ? stride : 1;
    found->step_stride = stride;
    found->step_shift = steps[0] % stride;
    for (; found->count < count; found->count++)
        found->files[found->count].frame = steps[found->count] / stride;
    return OK;
}

// A file of several steps is a whole sequence, whatever number its name has.
static status look_for_steps(const char *path, sequence *found, error *err)
{
    char file[PATH_LIMIT];
    bool is_named = !is_folder(path) && !is_pattern(path);
    TRY(is_named ? path_format(file, err, "%s", path)
                 : sequence_path(found, found->files->frame, file, err));
    int *steps;
    size_t count;
    status result = point_file_steps(file, &steps, &count, err);
    if (result == OK && count > 1 && !is_named && found->count > 1)
        result = fail(err, BAD_INPUT,
                      "%s: it has %zu steps, and is one of %zu numbered files, so which are the "
                      "frames is ambiguous; name one file",
                      file, count, found->count);
    else if (result == OK && count > 1)
        result = adopt_steps(found, file, steps, count, err);
    free(steps);
    return result;
}

status sequence_open(const char *path, sequence *found, error *err)
{
    *found = (sequence){0};
    status result = open_path(path, found, err);
    if (result == OK)
        result = look_for_steps(path, found, err);
    if (result != OK)
        sequence_close(found);
    return result;
}
