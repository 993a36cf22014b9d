// The public calls for scenes: telling what an INPUT is, and setting keys.
#include "archive/archive.h"
#include "base/c_locale.h"
#include "formats/sequence.h"
#include "pipeline/builtin.h"
#include "pipeline/handles.h"
#include "pipeline/scene.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static status load_text(spindrift_scene *s, const char *name, const char *yaml, error *err)
{
    const origin *from = NULL;
    TRY(origin_create(&s->memory, name, false, &from, err));
    return tree_parse(&s->memory, from, yaml, strlen(yaml), &s->root, err);
}

static status load_archive(spindrift_scene *s, const char *folder, error *err)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, err, "%s/" ARCHIVE_SCENE_FILE, folder));
    if (access(path, F_OK) != 0 && errno == ENOENT)
        return fail(err, BAD_INPUT,
                    "%s: missing; restore it, or run the scene or cache again with -o %s, which "
                    "keeps the frames",
                    path, folder);
    s->archive = arena_copy(&s->memory, folder, strlen(folder));
    return s->archive ? tree_load(&s->memory, path, &s->root, err) : fail_host_memory(err);
}

static status load_cache(spindrift_scene *s, const char *path, error *err)
{
    TRY(load_text(s, path, "", err));
    for (int i = 0; i < stage_count(); i++)
        if (stage_at(i)->runs_on_bare_cache)
            TRY(tree_set(&s->memory, s->root, s->root->from, stage_at(i)->stage->name, "{}", err));
    TRY(tree_set(&s->memory, s->root, s->root->from, "liquid.cache", "", err));
    node *cache = node_find(node_find(s->root, "liquid"), "cache");
    cache->kind = NODE_SCALAR;
    cache->verbatim = s->root->from->name;
    s->root->line = 0;
    return OK;
}

static bool named_like_a_scene(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0 ||
                   strcasecmp(dot, ".json") == 0);
}

static status refuse_input(const char *input, int cause, error *err)
{
    const char *nearest = builtin_nearest(input);
    if (nearest && cause == ENOENT)
        return fail(err, BAD_INPUT, "%s: no such file or built-in scene; did you mean %s?", input,
                    nearest);
    return fail(err, BAD_INPUT,
                "%s: %s; name a scene file, a cache, an archive, or a built-in scene from "
                "`spindrift scenes`",
                input, strerror(cause));
}

// A layer's folder or one of its frames would otherwise be refused as another tool's HDF5.
static status refuse_part_of_archive(const char *input, bool is_folder, error *err)
{
    char archive[PATH_MAX];
    const char *dot = strrchr(input, '.');
    bool is_frame = dot && (strcmp(dot, ".hdf") == 0 || strcmp(dot, ".png") == 0);
    if ((!is_folder && !is_frame) || !realpath(input, archive))
        return OK;
    if (!is_folder)
        *strrchr(archive, '/') = '\0';
    char *slash = strrchr(archive, '/');
    if (!slash)
        return OK;
    *slash = '\0';
    int *numbers = NULL;
    size_t count = 0;
    error ignored;
    if (archive_list_frames(archive, slash + 1, &numbers, &count, &ignored) != OK)
        return OK;
    free(numbers);
    if (count == 0)
        return OK;
    return fail(err, BAD_INPUT, "%s: this is a part of an archive; name the whole of it, %s", input,
                archive);
}

static status load_input(spindrift_scene *s, const char *input, error *err)
{
    struct stat found;
    int cause = stat(input, &found) == 0 ? 0 : errno;
    bool is_folder = !cause && S_ISDIR(found.st_mode);
    if (is_folder && archive_exists(input))
        return load_archive(s, input, err);
    if ((cause || is_folder) && builtin_find(input))
        return load_text(s, input, builtin_find(input), err);
    TRY(refuse_part_of_archive(input, is_folder, err));
    if ((is_folder || !named_like_a_scene(input)) && input_is_cache(input))
        return load_cache(s, input, err);
    return cause ? refuse_input(input, cause, err) : tree_load(&s->memory, input, &s->root, err);
}

static status load_string(spindrift_scene *s, const char *yaml, error *err)
{
    return load_text(s, "scene", yaml, err);
}

static status create_scene(status (*load)(spindrift_scene *, const char *, error *),
                           const char *source, spindrift_scene **created, error *err)
{
    *created = calloc(1, sizeof **created);
    if (!*created)
        return fail_host_memory(err);
    locale_t outer = c_locale_enter();
    status result = load(*created, source, err);
    c_locale_leave(outer);
    if (result != OK) {
        spindrift_scene_free(*created);
        *created = NULL;
    }
    return result;
}

status spindrift_scene_load(const char *input, spindrift_scene **loaded, error *err)
{
    return create_scene(load_input, input, loaded, err);
}

status spindrift_scene_parse(const char *yaml, spindrift_scene **parsed, error *err)
{
    return create_scene(load_string, yaml, parsed, err);
}

void spindrift_scene_free(spindrift_scene *s)
{
    if (s)
        arena_free(&s->memory);
    free(s);
}

status spindrift_scene_set(spindrift_scene *s, const char *name, const char *value, error *err)
{
    locale_t outer = c_locale_enter();
    const origin *from = NULL;
    status result = origin_create(&s->memory, "--set", false, &from, err);
    if (result == OK)
        result = tree_set(&s->memory, s->root, from, name, value, err);
    c_locale_leave(outer);
    return result;
}

status spindrift_scene_check(const spindrift_scene *s, error *err)
{
    locale_t outer = c_locale_enter();
    arena memory = {0};
    scene *settings = NULL;
    status result = scene_read(s->root, &memory, &settings, err);
    arena_free(&memory);
    c_locale_leave(outer);
    return result;
}

void spindrift_scene_feed(spindrift_scene *s, spindrift_supplier supplier, void *context)
{
    s->supplier = supplier;
    s->supplier_context = context;
}
