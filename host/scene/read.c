// Fills settings from a tree, by walking a key table.
#include "base/spelling.h"
#include "scene/settings.h"
#include "scene/values.h"

#include <string.h>

typedef struct reader {
    arena *memory;
    error *err;
} reader;

// A map being read, or the nearest enclosing one where it is absent.
typedef struct scope {
    const node *map; // NULL where it is absent
    const node *place;
    const char *path;
    bool in_force; // if not, it only takes its defaults, and nothing is required or checked
} scope;

// Offers every name of a table to `nearest` and to `names`. True if one is that which was typed.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the key tables
static bool survey(const key *keys, guess *nearest, text *names)
{
    bool known = false;
    for (const key *k = keys; k->name; k++) {
        if (k->type == KEY_TYPE_INLINE) {
            known |= survey(k->keys, nearest, names);
            continue;
        }
        known |= strcmp(k->name, nearest->typed) == 0;
        if (names) {
            guess_offer(nearest, k->name);
            text_add(names, "%s%s", names->length ? ", " : "", k->name);
        }
    }
    return known;
}

// A key put one level too high is a common slip of the indentation.
static const char *section_that_has(const key *keys, const char *name)
{
    for (const key *k = keys; k->name; k++)
        if (k->type == KEY_TYPE_SECTION && survey(k->keys, &(guess){.typed = name}, NULL))
            return k->name;
    return NULL;
}

static status refuse_key(const reader *r, const key *keys, const node *entry, const char *parent)
{
    char path[KEY_PATH_LIMIT];
    key_path_join(path, parent, entry->name, 0);
    guess nearest = {.typed = entry->name};
    text names = {0};
    survey(keys, &nearest, &names);
    const char *home = section_that_has(keys, entry->name);
    if (home)
        error_set(r->err, BAD_INPUT, "unknown key; did you mean %s.%s?", home, entry->name);
    else if (strstr(entry->name, NO_BREAK_SPACE))
        error_set(r->err, BAD_INPUT, "unknown key; retype the no-break space in it as a plain one");
    else if (strchr(entry->name, ':'))
        error_set(r->err, BAD_INPUT, "unknown key; put a space after the colon");
    else if (nearest.best)
        error_set(r->err, BAD_INPUT, "unknown key; did you mean %s?", nearest.best);
    else
        error_set(r->err, BAD_INPUT, "unknown key; use one of %s", text_string(&names));
    text_free(&names);
    error_at(r->err, entry, path);
    return BAD_INPUT;
}

static status refuse_kind(const reader *r, const node *source, const char *path, const char *wanted)
{
    text found = {0};
    node_describe(source, &found);
    status result =
        fail_at(r->err, source, path, "cannot use %s; write %s", text_string(&found), wanted);
    text_free(&found);
    return result;
}

static status run_check(const reader *r, const key *k, const void *settings, scope in)
{
    if (!k->check || !in.in_force || k->check(settings, r->err) == OK)
        return OK;
    return error_at(r->err, in.place, in.path);
}

// NOLINTBEGIN(misc-no-recursion): as deep as the key tables
static status read_keys(const reader *r, const key *keys, scope in, char *settings);

static status read_map(const reader *r, const key *k, scope in, void *settings)
{
    if (in.map && in.map->kind != NODE_MAP && in.map->kind != NODE_NULL)
        return refuse_kind(r, in.map, in.path, "a map of keys, each as name: value");
    for (const node *entry = in.map ? in.map->first : NULL; entry; entry = entry->next)
        if (!survey(k->keys, &(guess){.typed = entry->name}, NULL))
            return refuse_key(r, k->keys, entry, in.path);
    TRY(read_keys(r, k->keys, in, settings));
    return run_check(r, k, settings, in);
}

static status read_list(const reader *r, const key *k, const node *source, const char *path,
                        key_list *list)
{
    if (source->kind != NODE_LIST && source->kind != NODE_NULL)
        return refuse_kind(r, source, path, "a list, with a dash before each item");
    char *items = arena_take(r->memory, source->count * k->item_size);
    if (!items)
        return fail_host_memory(r->err);
    *list = (key_list){source->count ? items : NULL, source->count};
    size_t index = 0;
    for (const node *item = source->first; item; item = item->next, index++) {
        char inner[KEY_PATH_LIMIT];
        key_path_join(inner, path, NULL, index);
        TRY(read_map(r, k, (scope){item, item, inner, true}, items + index * k->item_size));
    }
    return OK;
}

// A null takes the default. A value left blank is more likely a slip, and is refused.
static const node *find_entry(const key *k, const node *map)
{
    const node *entry = node_find(map, k->name);
    bool asks_default = entry && entry->kind == NODE_NULL && entry->value[0] && key_holds_value(k);
    return asks_default ? NULL : entry;
}

static status read_fallback(const reader *r, const key *k, const node **source)
{
    static const origin table = {"the default", "/"};
    node *parsed = NULL;
    TRY(tree_parse(r->memory, &table, k->fallback, strlen(k->fallback), &parsed, r->err));
    *source = parsed;
    return OK;
}

static status read_key(const reader *r, const key *k, scope in, char *settings)
{
    char path[KEY_PATH_LIMIT];
    key_path_join(path, in.path, k->name, 0);
    void *field = settings + k->offset;
    const node *source = find_entry(k, in.map);
    if (k->given)
        *(bool *)(settings + k->given - 1) = source != NULL;
    if (!source && k->required && in.in_force)
        return fail_at(r->err, in.place, path, "this key is required; add it");
    if (!source && k->fallback)
        TRY(read_fallback(r, k, &source));

    if (k->type == KEY_TYPE_SECTION) {
        bool in_force = in.in_force && (source || !k->given);
        return read_map(r, k, (scope){source, source ? source : in.place, path, in_force}, field);
    }
    if (!source)
        return OK;
    if (k->type == KEY_TYPE_LIST)
        return read_list(r, k, source, path, field);
    return value_read(k, source, field, r->memory, r->err) == OK ? OK
                                                                 : error_at(r->err, source, path);
}

static status read_keys(const reader *r, const key *keys, scope in, char *settings)
{
    for (const key *k = keys; k->name; k++) {
        if (k->type == KEY_TYPE_INLINE) {
            TRY(read_keys(r, k->keys, in, settings + k->offset));
            TRY(run_check(r, k, settings + k->offset, in));
        } else {
            TRY(read_key(r, k, in, settings));
        }
    }
    return OK;
}
// NOLINTEND(misc-no-recursion)

status settings_read(const key *keys, const node *map, void *settings, size_t size, arena *memory,
                     error *err)
{
    memset(settings, 0, size);
    return read_map(&(reader){memory, err}, &(key){.keys = keys}, (scope){map, map, "", true},
                    settings);
}

status settings_parse(const key *keys, const char *yaml, void *settings, size_t size, arena *memory,
                      error *err)
{
    const origin *from = NULL;
    node *root = NULL;
    TRY(origin_create(memory, "settings", false, &from, err));
    TRY(tree_parse(memory, from, yaml, strlen(yaml), &root, err));
    return settings_read(keys, root, settings, size, memory, err);
}
