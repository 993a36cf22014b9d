#include "scene/tree.h"

#include "base/files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

node *node_create(arena *memory, node_kind kind, const origin *from, int line)
{
    node *created = arena_take(memory, sizeof *created);
    if (created)
        *created = (node){.kind = kind, .value = "", .from = from, .line = line};
    return created;
}

void node_append(node *parent, node *child)
{
    child->next = NULL;
    if (parent->last)
        parent->last->next = child;
    else
        parent->first = child;
    parent->last = child;
    parent->count++;
}

node *node_find(const node *map, const char *name)
{
    if (!map || map->kind != NODE_MAP)
        return NULL;
    node *child = map->first;
    while (child && strcmp(child->name, name) != 0)
        child = child->next;
    return child;
}

void key_path_join(char *path, const char *parent, const char *name, size_t index)
{
    if (name)
        snprintf(path, KEY_PATH_LIMIT, "%.400s%s%.80s", parent, parent[0] ? "." : "", name);
    else
        snprintf(path, KEY_PATH_LIMIT, "%.400s[%zu]", parent, index);
}

status error_at(error *err, const node *place, const char *path)
{
    if (path[0])
        error_prefix(err, "%s", path);
    if (place->line > 0)
        return error_prefix(err, "%s:%d", place->from->name, place->line);
    return error_prefix(err, "%s", place->from->name);
}

status origin_create(arena *memory, const char *name, bool is_file, const origin **created,
                     error *err)
{
    char folder[PATH_LIMIT] = ".";
    char absolute[PATH_LIMIT];
    const char *slash = is_file ? strrchr(name, '/') : NULL;
    if (slash)
        TRY(path_format(folder, err, "%.*s/", (int)(slash - name), name));
    if (!realpath(folder, absolute))
        return fail(err, BAD_INPUT, "%s: cannot find the folder: %s; check the path", folder,
                    strerror(errno));
    origin *from = arena_take(memory, sizeof *from);
    if (!from)
        return fail_host_memory(err);
    from->name = arena_copy(memory, name, strlen(name));
    from->folder = arena_copy(memory, absolute, strlen(absolute));
    *created = from;
    return from->name && from->folder ? OK : fail_host_memory(err);
}

status tree_load(arena *memory, const char *path, node **root, error *err)
{
    char *bytes = NULL;
    size_t size = 0;
    const origin *from = NULL;
    TRY(file_read(path, SCENE_BYTE_LIMIT, &bytes, &size, err));
    status result = origin_create(memory, path, true, &from, err);
    if (result == OK)
        result = tree_parse(memory, from, bytes, size, root, err);
    free(bytes);
    return result;
}

// NOLINTNEXTLINE(misc-no-recursion): at most DEPTH_LIMIT deep
static void forget_lines(node *tree)
{
    tree->line = 0;
    for (node *child = tree->first; child; child = child->next)
        forget_lines(child);
}

// A file name need not be YAML, so what does not parse stays text, for the key's type to judge.
static status parse_value(arena *memory, const origin *from, const char *value, node **parsed,
                          error *err)
{
    const char *copy = arena_copy(memory, value, strlen(value));
    if (!copy)
        return fail_host_memory(err);
    bool is_yaml = tree_parse(memory, from, copy, strlen(copy), parsed, err) == OK;
    if (!is_yaml) {
        if (err->status != BAD_INPUT || value[0] == '{')
            return err->status;
        *parsed = node_create(memory, NODE_SCALAR, from, 0);
        if (!*parsed)
            return fail_host_memory(err);
        (*parsed)->value = copy;
    }
    if (!is_yaml || (value[0] != '"' && value[0] != '\''))
        (*parsed)->verbatim = copy;
    forget_lines(*parsed);
    return OK;
}

typedef struct walk {
    arena *memory;
    const node *value; // the one being set, which gives errors their place
    const char *path;
    error *err;
} walk;

static status enter_list(const walk *w, node *list, const char *part, node **child)
{
    if (strspn(part, "0123456789") != strlen(part))
        return fail_at(w->err, w->value, w->path,
                       "'%s' follows a list; put an item's number, from 0, before it", part);
    unsigned long index = strtoul(part, NULL, 10);
    if (index > list->count)
        return fail_at(w->err, w->value, w->path,
                       "there is no item %s in a list of %zu; items count from 0, and %zu adds one",
                       part, list->count, list->count);
    for (*child = list->first; *child && index > 0; index--)
        *child = (*child)->next;
    return OK;
}

// Moves to the child that `part` names, making it if need be.
static status enter(const walk *w, node **at, const char *part)
{
    node *parent = *at;
    node *child = NULL;
    parent->verbatim = NULL;
    if (parent->kind == NODE_NULL)
        parent->kind = part[0] >= '0' && part[0] <= '9' ? NODE_LIST : NODE_MAP;
    if (parent->kind == NODE_SCALAR)
        return fail_at(w->err, w->value, w->path,
                       "'%s' follows a single value; set that value instead", part);
    if (parent->kind == NODE_LIST)
        TRY(enter_list(w, parent, part, &child));
    else
        child = node_find(parent, part);
    if (!child) {
        child = node_create(w->memory, NODE_NULL, w->value->from, 0);
        if (!child)
            return fail_host_memory(w->err);
        child->name = parent->kind == NODE_MAP ? part : NULL;
        node_append(parent, child);
    }
    *at = child;
    return OK;
}

status tree_set(arena *memory, node *root, const origin *from, const char *path, const char *value,
                error *err)
{
    node *parsed = NULL;
    TRY(parse_value(memory, from, value, &parsed, err));
    walk w = {memory, parsed, path, err};
    char *parts = arena_copy(memory, path, strlen(path));
    if (!parts)
        return fail_host_memory(err);

    node *at = root;
    char *rest = NULL;
    int depth = 0;
    for (char *part = strtok_r(parts, ".[] ", &rest); part; part = strtok_r(NULL, ".[] ", &rest)) {
        if (++depth > DEPTH_LIMIT)
            return fail_at(err, parsed, "", "a key has over %d parts; shorten it", DEPTH_LIMIT);
        TRY(enter(&w, &at, part));
    }
    if (at == root)
        return fail_at(err, parsed, "", "the key is empty; write one such as liquid.spacing");
    parsed->name = at->name;
    parsed->next = at->next;
    *at = *parsed;
    return OK;
}
