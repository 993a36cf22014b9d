// The help text and the reference page, from the key tables.
#include "scene/settings.h"
#include "scene/values.h"

#include <stdio.h>
#include <string.h>

typedef struct listing {
    const char *prefix;
    bool markdown;
    text *to;
    int count;
} listing;

static void describe_type(const key *k, text *to)
{
    if (key_holds_value(k))
        value_describe(k, to);
    else
        text_add(to, k->type == KEY_TYPE_LIST ? "a list" : "a section");
    if (k->unit && k->unit[0])
        text_add(to, " (%s)", k->unit);
}

static void add_row(const key *k, const char *path, text *to)
{
    text_add(to, "| `%s` | ", path);
    describe_type(k, to);
    if (k->fallback)
        text_add(to, " | `%s`%s", k->fallback, k->automatic ? ", or " : "");
    else
        text_add(to, " | %s", k->required ? "required" : "");
    text_add(to, "%s | %s |\n", k->automatic ? k->automatic : "", k->help ? k->help : "");
}

static void add_paragraph(const key *k, const char *path, text *to)
{
    text_add(to, "%s: ", path);
    describe_type(k, to);
    text_add(to, "%s\n", k->required ? ", required" : "");
    if (k->help)
        text_add(to, "    %s\n", k->help);
    if (k->fallback || k->automatic)
        text_add(to, "    Default: %s%s%s\n", k->fallback ? k->fallback : "",
                 k->fallback && k->automatic ? ", or " : "", k->automatic ? k->automatic : "");
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the key tables
static void list_keys(listing *list, const key *keys, const char *parent)
{
    for (const key *k = keys; k->name; k++) {
        if (k->type == KEY_TYPE_INLINE) {
            list_keys(list, k->keys, parent);
            continue;
        }
        char path[KEY_PATH_LIMIT];
        key_path_join(path, parent, k->name, 0);
        if (strncmp(path, list->prefix, strlen(list->prefix)) == 0) {
            (list->markdown ? add_row : add_paragraph)(k, path, list->to);
            list->count++;
        }
        size_t length = strlen(path);
        if (k->type == KEY_TYPE_LIST)
            snprintf(path + length, sizeof path - length, "[]");
        if (!key_holds_value(k))
            list_keys(list, k->keys, path);
    }
}

int keys_describe(const key *keys, const char *prefix, bool markdown, text *to)
{
    listing list = {prefix, markdown, to, 0};
    if (markdown)
        text_add(to, "| Key | Value | Default | Meaning |\n|---|---|---|---|\n");
    list_keys(&list, keys, "");
    return list.count;
}
