// The help text and the reference page, from the key tables.
#include "base/c_locale.h"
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

typedef struct walk {
    spindrift_key_visitor visitor;
    void *context;
    text accepts;
} walk;

static void describe_type(const key *k, text *to)
{
    locale_t outer = c_locale_enter();
    if (key_holds_value(k))
        value_describe(k, to);
    else
        text_add(to, k->type == KEY_TYPE_LIST ? "a list" : "a section");
    if (k->unit && k->unit[0])
        text_add(to, " (%s)", k->unit);
    c_locale_leave(outer);
}

static spindrift_key_kind kind_of(const key *k)
{
    if (key_holds_value(k))
        return k->type == KEY_TYPE_PATH ? SPINDRIFT_KEY_PATH : SPINDRIFT_KEY_VALUE;
    return k->type == KEY_TYPE_LIST ? SPINDRIFT_KEY_LIST : SPINDRIFT_KEY_SECTION;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the key tables
static void walk_keys(walk *w, const key *keys, const char *parent)
{
    static const char *const truths[] = {"true", "false", NULL};
    for (const key *k = keys; k->name; k++) {
        if (k->type == KEY_TYPE_INLINE) {
            walk_keys(w, k->keys, parent);
            continue;
        }
        char path[KEY_PATH_LIMIT];
        key_path_join(path, parent, k->name, 0);
        text_cut(&w->accepts, 0);
        describe_type(k, &w->accepts);
        w->visitor(w->context,
                   &(spindrift_key){.name = path,
                                    .kind = kind_of(k),
                                    .required = k->required,
                                    .accepts = text_string(&w->accepts),
                                    .help = k->help ? k->help : "",
                                    .fallback = k->fallback,
                                    .automatic = k->automatic,
                                    .choices = k->type == KEY_TYPE_BOOL ? truths : k->choices});
        size_t length = strlen(path);
        if (k->type == KEY_TYPE_LIST)
            snprintf(path + length, sizeof path - length, "[]");
        if (!key_holds_value(k))
            walk_keys(w, k->keys, path);
    }
}

status keys_visit(const key *keys, spindrift_key_visitor visitor, void *context, error *err)
{
    walk w = {visitor, context, {0}};
    walk_keys(&w, keys, "");
    status result = text_status(&w.accepts, err);
    text_free(&w.accepts);
    return result;
}

static void add_row(const spindrift_key *k, text *to)
{
    text_add(to, "| `%s` | %s", k->name, k->accepts);
    if (k->fallback)
        text_add(to, " | `%s`%s", k->fallback, k->automatic ? ", or " : "");
    else
        text_add(to, " | %s", k->required ? "required" : "");
    text_add(to, "%s | %s |\n", k->automatic ? k->automatic : "", k->help);
}

static void add_paragraph(const spindrift_key *k, text *to)
{
    text_add(to, "%s: %s%s\n", k->name, k->accepts, k->required ? ", required" : "");
    if (k->help[0])
        text_add(to, "    %s\n", k->help);
    if (k->fallback || k->automatic)
        text_add(to, "    Default: %s%s%s\n", k->fallback ? k->fallback : "",
                 k->fallback && k->automatic ? ", or " : "", k->automatic ? k->automatic : "");
}

static void list_key(void *context, const spindrift_key *k)
{
    listing *list = context;
    if (strncmp(k->name, list->prefix, strlen(list->prefix)) != 0)
        return;
    (list->markdown ? add_row : add_paragraph)(k, list->to);
    list->count++;
}

int keys_describe(const key *keys, const char *prefix, bool markdown, text *to)
{
    listing list = {prefix, markdown, to, 0};
    if (markdown)
        text_add(to, "| Key | Value | Default | Meaning |\n|---|---|---|---|\n");
    error ignored; // it can only be the lack of memory, which the text passes on
    if (keys_visit(keys, list_key, &list, &ignored) != OK)
        to->failed = true;
    return list.count;
}
