// A JSON Schema from the key tables. It mirrors read.c and values.c, in draft 7, which editors
// know.
#include "scene/settings.h"
#include "scene/values.h"

#include <ctype.h>
#include <float.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct writer {
    text *to;
    arena memory; // for the defaults' trees
    error *err;
} writer;

// `least` may be above the key's own bound.
static void add_number(text *to, const key *k, bool is_whole, double least)
{
    double limit = is_whole ? (double)INT_MAX : FLT_MAX, lowest = is_whole ? -limit - 1 : -limit;
    bool has_range = k->min != 0 || k->max != 0;
    text_add(to, "{\"type\": \"%s\", \"minimum\": ", is_whole ? "integer" : "number");
    text_add_number(to, fmax(least, fmax(lowest, has_range ? k->min : lowest)));
    text_add(to, ", \"maximum\": ");
    text_add_number(to, fmin(limit, has_range ? k->max : limit));
    text_add(to, "}");
}

static void add_numbers(text *to, const key *k, bool is_whole, int count)
{
    text_add(to, "{\"type\": \"array\", \"minItems\": %d, \"maxItems\": %d, \"items\": ", count,
             count);
    add_number(to, k, is_whole, -INFINITY);
    text_add(to, "}");
}

// In a list, or joined by `mark`.
static void add_two_integers(text *to, const key *k, char mark)
{
    add_numbers(to, k, true, 2);
    text_add(to, ", {\"type\": \"string\", \"pattern\": \"^[0-9]+ *%c *[0-9]+$\"}", mark);
}

// The words in any letter case, for which JSON Schema's patterns have no flag.
static void add_any_case(text *to, const char *const *words)
{
    text_add(to, "{\"type\": \"string\", \"pattern\": \"^(");
    for (int i = 0; words[i]; i++) {
        text_add(to, "%s", i ? "|" : "");
        for (const unsigned char *c = (const unsigned char *)words[i]; *c; c++) {
            if (isalpha(*c))
                text_add(to, "[%c%c]", tolower(*c), toupper(*c));
            else
                text_add(to, "%s%c", strchr("^$.*+?()[]{}|", *c) ? "\\\\" : "", *c);
        }
    }
    text_add(to, ")$\"}");
}

// Editors offer what `enum` lists.
static void add_choices(text *to, const key *k)
{
    for (int i = 0; k->choices[i]; i++) {
        text_add(to, i ? ", " : "{\"enum\": [");
        text_add_quoted(to, k->choices[i]);
    }
    text_add(to, "]}, ");
    add_any_case(to, k->choices);
}

// The ways to write a value, as schemas with commas between them.
static void add_forms(text *to, const key *k)
{
    switch (k->type) {
    case KEY_TYPE_REAL:
    case KEY_TYPE_INTEGER:
        add_number(to, k, k->type == KEY_TYPE_INTEGER, -INFINITY);
        break;
    case KEY_TYPE_BOOL:
        text_add(to, "{\"type\": \"boolean\"}, {\"type\": \"integer\", \"minimum\": 0, "
                     "\"maximum\": 1}, ");
        add_any_case(to, CHOICES("false", "true", "no", "yes", "off", "on"));
        break;
    case KEY_TYPE_CHOICE:
        add_choices(to, k);
        break;
    case KEY_TYPE_FLAGS:
        text_add(to, "{\"type\": \"array\", \"items\": {\"anyOf\": [");
        add_choices(to, k);
        text_add(to, "]}}, ");
        add_choices(to, k);
        break;
    case KEY_TYPE_VECTOR:
    case KEY_TYPE_PAIR:
        add_numbers(to, k, false, k->type == KEY_TYPE_VECTOR ? 3 : 2);
        break;
    case KEY_TYPE_SIZE:
        add_two_integers(to, k, 'x');
        break;
    case KEY_TYPE_RANGE:
        add_number(to, k, true, 1);
        text_add(to, ", ");
        add_two_integers(to, k, '-');
        break;
    case KEY_TYPE_ARROW:
        add_number(to, k, false, 0);
        text_add(to, ", ");
        add_numbers(to, k, false, 3);
        break;
    case KEY_TYPE_POINTS:
        text_add(to, "{\"type\": \"array\", \"items\": ");
        add_numbers(to, k, false, 3);
        text_add(to, "}");
        break;
    case KEY_TYPE_NAME:
        text_add(to, "{\"type\": [\"string\", \"integer\", \"boolean\"], "
                     "\"minimum\": -1e15, \"maximum\": 1e15, " // past which one is written 1e+16
                     "\"pattern\": \"^[A-Za-z0-9_-]{1,64}$\"}");
        break;
    case KEY_TYPE_TEXT:
        text_add(to, "{\"type\": [\"string\", \"number\", \"boolean\", \"array\"], "
                     "\"minLength\": 1, \"minItems\": 1, "
                     "\"items\": {\"type\": [\"string\", \"number\", \"boolean\"]}}");
        break;
    default: // any text, though YAML may take it for something else
        text_add(to, "{\"type\": [\"string\", \"number\", \"boolean\"], \"minLength\": 1}");
    }
}

// NOLINTBEGIN(misc-no-recursion): as deep as the key tables
static void add_json(text *to, const key *k, const node *value)
{
    if (value->kind == NODE_LIST) {
        text_add(to, "[");
        for (const node *item = value->first; item; item = item->next) {
            add_json(to, k, item);
            text_add(to, "%s", item->next ? ", " : "");
        }
        text_add(to, "]");
        return;
    }
    char *end = NULL;
    double number = strtod(value->value, &end);
    if (k->type == KEY_TYPE_BOOL)
        text_add(to, "%s", strcmp(value->value, "true") == 0 ? "true" : "false");
    else if (end != value->value && !*end && !k->choices)
        text_add_number(to, number);
    else
        text_add_quoted(to, value->value);
}

static status add_default(writer *w, const key *k)
{
    static const origin table = {"the default", "/"};
    node *parsed = NULL;
    TRY(tree_parse(&w->memory, &table, k->fallback, strlen(k->fallback), &parsed, w->err));
    text_add(w->to, "\"default\": ");
    add_json(w->to, k, parsed);
    text_add(w->to, ", ");
    return OK;
}

static status add_description(writer *w, const key *k)
{
    text words = {0};
    text_add(&words, "%s", k->help ? k->help : k->name);
    if (key_holds_value(k)) {
        text_add(&words, ". Write ");
        value_describe(k, &words);
    }
    if (k->unit && k->unit[0])
        text_add(&words, " (%s)", k->unit);
    if (k->automatic)
        text_add(&words, ". Default: %s%s%s", k->fallback ? k->fallback : "",
                 k->fallback ? ", or " : "", k->automatic);
    text_add(&words, ".");
    text_add(w->to, "\"description\": ");
    text_add_quoted(w->to, text_string(&words));
    text_add(w->to, ", ");
    status result = text_status(&words, w->err);
    text_free(&words);
    return result;
}

// Gives how many keys of a map are required, and lists them unless `to` is NULL. A section without
// `given` is in force even where it is absent, so it is required if any of its keys is.
static int list_required(text *to, const key *keys, int count)
{
    for (const key *k = keys; k->name; k++) {
        if (k->type == KEY_TYPE_INLINE) {
            count = list_required(to, k->keys, count);
        } else if (k->required || (k->type == KEY_TYPE_SECTION && !k->given &&
                                   list_required(NULL, k->keys, 0) > 0)) {
            if (to)
                text_add(to, "%s\"%s\"", count ? ", " : "", k->name);
            count++;
        }
    }
    return count;
}

static status add_map(writer *w, const key *keys, int depth);

static status add_key(writer *w, const key *k, int depth)
{
    text_add(w->to, "\n%*s\"%s\": {", 2 * depth, "", k->name);
    TRY(add_description(w, k));
    if (k->type == KEY_TYPE_SECTION) {
        TRY(add_map(w, k->keys, depth));
    } else if (k->type == KEY_TYPE_LIST) {
        text_add(w->to, "\"type\": [\"array\", \"null\"], \"items\": {");
        TRY(add_map(w, k->keys, depth));
        text_add(w->to, "}");
    } else {
        if (k->fallback)
            TRY(add_default(w, k));
        text_add(w->to, "\"anyOf\": [");
        add_forms(w->to, k);
        text_add(w->to, "%s]", k->required ? "" : ", {\"type\": \"null\"}"); // takes the default
    }
    text_add(w->to, "}");
    return OK;
}

static status add_properties(writer *w, const key *keys, int depth, int *count)
{
    for (const key *k = keys; k->name; k++) {
        if (k->type == KEY_TYPE_INLINE) {
            TRY(add_properties(w, k->keys, depth, count));
            continue;
        }
        text_add(w->to, "%s", (*count)++ ? "," : "");
        TRY(add_key(w, k, depth));
    }
    return OK;
}

// The members of a map's schema. One left blank counts as empty.
static status add_map(writer *w, const key *keys, int depth)
{
    if (list_required(NULL, keys, 0) > 0) {
        text_add(w->to, "\"type\": \"object\", \"required\": [");
        list_required(w->to, keys, 0);
        text_add(w->to, "]");
    } else {
        text_add(w->to, "\"type\": [\"object\", \"null\"]");
    }
    text_add(w->to, ", \"additionalProperties\": false, \"properties\": {");
    int count = 0;
    TRY(add_properties(w, keys, depth + 1, &count));
    text_add(w->to, "\n%*s}", 2 * depth, "");
    return OK;
}
// NOLINTEND(misc-no-recursion)

status keys_write_schema(const key *keys, text *to, error *err)
{
    writer w = {.to = to, .err = err};
    text_add(to, "{\"$schema\": \"http://json-schema.org/draft-07/schema#\",\n"
                 " \"title\": \"Spindrift " SPINDRIFT_VERSION_TEXT " scene\",\n ");
    status result = add_map(&w, keys, 0);
    text_add(to, "}\n");
    arena_free(&w.memory);
    return result;
}
