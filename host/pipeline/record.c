#include "pipeline/record.h"

#include "archive/archive.h"
#include "archive/layers.h"
#include "archive/notes.h"
#include "scene/values.h"
#include "solids/load.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct record_tail {
    bool has_found;
    findings found;
} record_tail;

#define KEYS_OF findings
static const key finding_keys[] = {KEY_REAL(asked, .required = true),
                                   KEY_RANGE(frames, .required = true),
                                   KEY_VECTOR(min, .required = true),
                                   KEY_VECTOR(max, .required = true),
                                   KEY_INTEGER(count, .required = true),
                                   KEY_INTEGER(reach, .required = true),
                                   {0}};
#undef KEYS_OF

#define KEYS_OF record_tail
static const key tail_keys[] = {KEY_SECTION(found, .keys = finding_keys, .given = GIVEN(has_found)),
                                {0}};
#undef KEYS_OF

static const char *const source_names[] = {
    [SOURCE_SOLVER] = "simulated", [SOURCE_CACHE] = "cached", [SOURCE_MEMORY] = "fed"};

static findings present_findings(const job *j)
{
    const shot *s = &j->shot;
    const task *liquid = &j->tasks[LIQUID];
    findings before;
    bool carries_on =
        liquid->last_stored >= 0 && !liquid->stale && record_findings(liquid->record, &before);
    return (findings){.asked = carries_on ? before.asked : j->asked,
                      .frames = {s->first_frame, s->last_frame},
                      .min = s->extent.min,
                      .max = s->extent.max,
                      .count = s->liquid_count < INT_MAX ? (int)s->liquid_count : INT_MAX,
                      .reach =
                          carries_on && before.reach > j->range[1] ? before.reach : j->range[1]};
}

// Left out are the last frame and compression, which change no data, and the cache's place: its
// files are known by their content.
status record_compose(job *j, int index, text *to)
{
    scene *part = scene_copy(j->scene, &j->memory);
    if (!part)
        return fail_host_memory(j->err);
    part->given.frames = false;
    part->has_archive = false;
    scene_liquid(part)->cache = NULL;
    if (!layer_holds_pictures(j->tasks[index].stage->name))
        TRY(scene_drop_looks(part, &j->memory, j->err));
    unsigned upstream = upstream_of(j, index);
    for (int i = 0; i < stage_count(); i++)
        part->has_section[i] = upstream >> i & 1;
    text_add(to, "# What these frames were made from. Change ../scene.yaml, not this file.\n");
    text_add(to, "particles: %s\nfirst_frame: %d\n", source_names[j->source], j->shot.first_frame);
    scene_write(part, to);
    uint64_t meshes = shapes_fingerprint(j->scene->solids, sizeof(solid_settings), 0);
    meshes = shapes_fingerprint(scene_liquid(j->scene)->sources, sizeof(source_settings), meshes);
    meshes = shapes_fingerprint(scene_liquid(j->scene)->guides, sizeof(guide_settings), meshes);
    if (j->guides_fingerprint)
        text_add(to, "guiding_run: content-%016llx\n", (unsigned long long)j->guides_fingerprint);
    if (meshes)
        text_add(to, "meshes: content-%016llx\n", (unsigned long long)meshes);
    uint64_t images = terrains_fingerprint(j->scene->solids);
    if (images)
        text_add(to, "terrains: content-%016llx\n", (unsigned long long)images);
    if (j->tasks[index].stage->window)
        text_add(to, "horizon: %d\n", j->shot.last_frame);
    settings_write(tail_keys, &(record_tail){index == LIQUID, present_findings(j)}, to);
    return text_status(to, j->err);
}

static status parse_record(const char *yaml, arena *memory, node **record, error *err)
{
    static const origin from = {ARCHIVE_RECORD_FILE, "/"};
    return tree_parse(memory, &from, yaml, strlen(yaml), record, err);
}

static status load_copy(const char *folder, const char *layer_name, arena *memory,
                        const node **record, error *err)
{
    char *yaml = NULL;
    node *parsed = NULL;
    TRY(archive_read_record(folder, layer_name, &yaml, err));
    status result = yaml ? parse_record(yaml, memory, &parsed, err) : BAD_INPUT;
    free(yaml);
    *record = result == OK && node_find(parsed, "particles") ? parsed : NULL;
    return result == BAD_INPUT ? OK : result;
}

status record_load(const char *folder, const stage *of, arena *memory, const node **record,
                   error *err)
{
    size_t count = 0;
    *record = NULL;
    for (int k = 0; !*record && count == 0 && k < STAGE_LAYER_LIMIT && of->writes[k]; k++) {
        int *numbers = NULL;
        TRY(load_copy(folder, of->writes[k], memory, record, err));
        if (!*record)
            TRY(archive_list_frames(folder, of->writes[k], &numbers, &count, err));
        free(numbers);
    }
    return OK;
}

bool record_findings(const node *record, findings *found)
{
    const node *section = node_find(record, "found");
    arena memory = {0};
    error ignored;
    bool has = section &&
               settings_read(finding_keys, section, found, sizeof *found, &memory, &ignored) == OK;
    arena_free(&memory);
    return has;
}

bool record_horizon(const node *record, int *last_frame)
{
    const node *entry = node_find(record, "horizon");
    long number = entry ? strtol(entry->value, NULL, 10) : -1;
    *last_frame = (int)number;
    return number >= 0 && number < INT_MAX;
}

bool record_says_fed(const node *record)
{
    return record &&
           strcmp(node_find(record, "particles")->value, source_names[SOURCE_MEMORY]) == 0;
}

static bool is_single_value(const node *n)
{
    return n->kind != NODE_MAP && (!n->first || n->first->kind != NODE_MAP);
}

// NOLINTNEXTLINE(misc-no-recursion): at most DEPTH_LIMIT deep
static bool same_value(const node *a, const node *b)
{
    if (a->kind != b->kind || a->count != b->count || strcmp(a->value, b->value) != 0)
        return false;
    for (a = a->first, b = b->first; a && b; a = a->next, b = b->next)
        if (!same_value(a, b))
            return false;
    return true;
}

static void add_value(const node *n, text *to)
{
    if (n->kind == NODE_SCALAR)
        text_add(to, "%.80s", n->value);
    else if (is_single_value(n) && n->first)
        node_describe(n, to);
    else
        text_add(to, "%s of %zu", n->kind == NODE_MAP ? "a map" : "a list", n->count);
}

typedef struct comparison {
    bool differs;
    text *changes;
} comparison;

// What an entry is the fingerprint of, or NULL.
static const char *content_named(const char *path)
{
    if (strcmp(path, "meshes") == 0)
        return "a mesh file";
    if (strcmp(path, "terrains") == 0)
        return "a terrain";
    return strcmp(path, "guiding_run") == 0 ? "a guide's archive" : NULL;
}

static void add_change(comparison *c, const char *path, const node *was, const node *now)
{
    enum { ENOUGH = 4096 }; // bytes: far more than a message shows
    c->differs = true;
    if (c->changes->length > ENOUGH)
        return;
    text line = {0};
    const char *content = was && now ? content_named(path) : NULL;
    const char *name = strcmp(path, "first_frame") == 0 ? "the start of frames" : path;
    text_add(&line, "%s", content ? content : name);
    if (content) {
        text_add(&line, " has changed");
    } else if (was && now) {
        text_add(&line, " was ");
        add_value(was, &line);
        text_add(&line, " and is now ");
        add_value(now, &line);
    } else {
        text_add(&line, " was %s", now ? "not there before" : "there and now is not");
    }
    text_add(&line, "\n");
    if (!strstr(text_string(c->changes), text_string(&line)))
        text_add(c->changes, "%s", text_string(&line));
    text_free(&line);
}

// NOLINTBEGIN(misc-no-recursion): at most DEPTH_LIMIT deep
static void compare(comparison *c, const char *path, const node *was, const node *now);

static void compare_maps(comparison *c, const char *path, const node *was, const node *now)
{
    char inner[KEY_PATH_LIMIT];
    for (const node *entry = now->first; entry; entry = entry->next) {
        key_path_join(inner, path, entry->name, 0);
        compare(c, inner, node_find(was, entry->name), entry);
    }
    for (const node *entry = was->first; entry; entry = entry->next) {
        key_path_join(inner, path, entry->name, 0);
        if (!node_find(now, entry->name))
            compare(c, inner, entry, NULL);
    }
}

static void compare(comparison *c, const char *path, const node *was, const node *now)
{
    if (strcmp(path, "found") == 0 || strcmp(path, "horizon") == 0)
        return;
    if (was && now && was->kind == NODE_MAP && now->kind == NODE_MAP) {
        compare_maps(c, path, was, now);
    } else if (was && now && !is_single_value(now) && was->kind == now->kind &&
               was->count == now->count) {
        size_t index = 0;
        for (was = was->first, now = now->first; was && now; was = was->next, now = now->next) {
            char inner[KEY_PATH_LIMIT];
            key_path_join(inner, path, NULL, index++);
            compare(c, inner, was, now);
        }
    } else if (!was || !now || !same_value(was, now)) {
        add_change(c, path, was, now);
    }
}
// NOLINTEND(misc-no-recursion)

static bool is_scene_key(const node *entry)
{
    static const char *const others[] = {"particles", "first_frame", "horizon", "found",
                                         "meshes",    "guiding_run", "terrains"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        if (strcmp(entry->name, others[i]) == 0)
            return false;
    return true;
}

// The map's keys of the scene, or its others, go on the end of `to`.
static status copy_entries(job *j, const node *map, bool of_scene, node *to)
{
    for (const node *entry = map->first; entry; entry = entry->next) {
        if (is_scene_key(entry) != of_scene)
            continue;
        node *twin = arena_take(&j->memory, sizeof *twin);
        if (!twin)
            return fail_host_memory(j->err);
        *twin = *entry;
        node_append(to, twin);
    }
    return OK;
}

// An older version's record lacks the keys that have come since, and meant their defaults. One
// that cannot be read as a scene stays as it is.
static status fill_in_defaults(job *j, const node **record)
{
    node keys = {.kind = NODE_MAP, .from = (*record)->from}, *filled = NULL;
    scene *recorded = NULL;
    error ignored;
    TRY(copy_entries(j, *record, true, &keys));
    if (scene_read(&keys, &j->memory, &recorded, &ignored) != OK)
        return OK;
    liquid_forget_defaults(scene_liquid(recorded));
    text yaml = {0};
    scene_write(recorded, &yaml);
    status result = text_status(&yaml, j->err);
    if (result == OK)
        result = parse_record(text_string(&yaml), &j->memory, &filled, j->err);
    text_free(&yaml);
    TRY(result);
    if (filled->kind != NODE_MAP)
        return OK;
    TRY(copy_entries(j, *record, false, filled));
    *record = filled;
    return OK;
}

status record_compare(job *j, int index, bool *differs, text *changes)
{
    text yaml = {0};
    node *now = NULL;
    status result = record_compose(j, index, &yaml);
    if (result == OK)
        result = parse_record(text_string(&yaml), &j->memory, &now, j->err);
    text_free(&yaml);
    TRY(result);
    comparison c = {.changes = changes};
    const node *was = j->tasks[index].record;
    if (was) {
        TRY(fill_in_defaults(j, &was));
        compare(&c, "", was, now);
    }
    *differs = c.differs;
    return OK;
}
