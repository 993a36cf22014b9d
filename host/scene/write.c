// Writes settings as YAML, by walking a key table.
#include "scene/settings.h"
#include "scene/values.h"

typedef struct writer {
    text *to;
    int indent;
    bool starts_item; // the next key opens an item of a list
    size_t entries;   // written so far in this map
} writer;

static bool is_zero(const char *field, size_t size)
{
    for (size_t i = 0; i < size; i++)
        if (field[i])
            return false;
    return true;
}

// Whether leaving the key out is the way to get its present value back.
static bool is_absent(const key *k, const char *settings)
{
    if (k->given)
        return !key_is_given(k, settings);
    if (!key_holds_value(k) || k->fallback || k->required)
        return false;
    return is_zero(settings + k->offset, value_size(k));
}

static void start_entry(writer *w, const key *k)
{
    text_add(w->to, "%*s%s:", w->indent, w->starts_item ? "- " : "", k->name);
    w->starts_item = false;
    w->entries++;
}

// NOLINTBEGIN(misc-no-recursion): as deep as the key tables
static void write_keys(writer *w, const key *keys, const char *settings);

static void write_section(const writer *w, const key *k, const char *settings)
{
    size_t start = w->to->length;
    writer inner = {.to = w->to, .indent = w->indent + 2};
    text_add(w->to, "\n");
    write_keys(&inner, k->keys, settings);
    if (inner.entries == 0) {
        text_cut(w->to, start);
        text_add(w->to, " {}\n");
    }
}

static void write_list(const writer *w, const key *k, const key_list *list)
{
    text_add(w->to, list->count ? "\n" : " []\n");
    for (size_t i = 0; i < list->count; i++) {
        writer inner = {.to = w->to, .indent = w->indent + 4, .starts_item = true};
        write_keys(&inner, k->keys, (const char *)list->items + i * k->item_size);
        if (inner.entries == 0)
            text_add(w->to, "%*s{}\n", inner.indent, "- ");
    }
}

static void write_key(writer *w, const key *k, const char *settings)
{
    const void *field = settings + k->offset;
    if (is_absent(k, settings)) {
        if (k->automatic && !k->fallback && !w->starts_item)
            text_add(w->to, "%*s# %s: %s\n", w->indent, "", k->name, k->automatic);
        return;
    }
    start_entry(w, k);
    if (k->type == KEY_TYPE_SECTION) {
        write_section(w, k, field);
    } else if (k->type == KEY_TYPE_LIST) {
        write_list(w, k, field);
    } else {
        text_add(w->to, " ");
        value_write(k, field, w->to);
        text_add(w->to, "\n");
    }
}

static void write_keys(writer *w, const key *keys, const char *settings)
{
    for (const key *k = keys; k->name; k++) {
        if (k->type == KEY_TYPE_INLINE)
            write_keys(w, k->keys, settings + k->offset);
        else
            write_key(w, k, settings);
    }
}
// NOLINTEND(misc-no-recursion)

void settings_write(const key *keys, const void *settings, text *to)
{
    write_keys(&(writer){.to = to}, keys, settings);
}
