#include "scene/values.h"

#include "base/files.h"
#include "formats/mesh_file.h"
#include "scene/base64.h"

#include <float.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool has_range(const key *k)
{
    return k->min != 0 || k->max != 0;
}

// Decimal only: strtod alone would also take hexadecimal, inf and nan. Kernels work in float.
static bool parse_number(const key *k, const char *digits, double *number)
{
    char *end = NULL;
    *number = strtod(digits, &end);
    if (end == digits || *end || digits[strspn(digits, "0123456789+-.eE")])
        return false;
    return fabs(*number) <= FLT_MAX && (!has_range(k) || (*number >= k->min && *number <= k->max));
}

static bool parse_integer(const key *k, const char *digits, int *integer)
{
    double number = 0;
    if (!parse_number(k, digits, &number) || number != floor(number) || number < INT_MIN ||
        number > INT_MAX)
        return false;
    *integer = (int)number;
    return true;
}

static bool read_real(const key *k, const node *source, void *field)
{
    return source->kind == NODE_SCALAR && parse_number(k, source->value, field);
}

static bool read_integer(const key *k, const node *source, void *field)
{
    return source->kind == NODE_SCALAR && parse_integer(k, source->value, field);
}

static int find_choice(const char *const *choices, const node *source)
{
    for (int i = 0; source->kind == NODE_SCALAR && choices[i]; i++)
        if (strcasecmp(choices[i], source->value) == 0)
            return i;
    return -1;
}

static bool read_bool(const key *k, const node *source, void *field)
{
    (void)k;
    int found = find_choice(CHOICES("false", "true", "no", "yes", "off", "on", "0", "1"), source);
    *(bool *)field = found % 2 == 1;
    return found >= 0;
}

static bool read_choice(const key *k, const node *source, void *field)
{
    *(int *)field = find_choice(k->choices, source);
    return *(int *)field >= 0;
}

// One choice may stand without brackets.
static bool read_flags(const key *k, const node *source, void *field)
{
    bool is_list = source->kind == NODE_LIST;
    for (const node *item = is_list ? source->first : source; item;
         item = is_list ? item->next : NULL) {
        int bit = find_choice(k->choices, item);
        if (bit < 0)
            return false;
        *(int *)field |= 1 << bit;
    }
    return true;
}

static bool read_reals(const key *k, const node *source, double *numbers, size_t count)
{
    if (source->kind != NODE_LIST || source->count != count)
        return false;
    for (const node *item = source->first; item; item = item->next)
        if (!read_real(k, item, numbers++))
            return false;
    return true;
}

static bool read_vector(const key *k, const node *source, void *field)
{
    return read_reals(k, source, ((vec3 *)field)->at, 3);
}

static bool read_pair(const key *k, const node *source, void *field)
{
    return read_reals(k, source, field, 2);
}

// Two whole numbers in a list, or joined by `mark`.
static bool read_two_integers(const key *k, const node *source, char mark, int *both)
{
    if (source->kind == NODE_LIST)
        return source->count == 2 && read_integer(k, source->first, &both[0]) &&
               read_integer(k, source->last, &both[1]);
    char digits[2][16];
    char found = 0;
    int end = 0;
    return sscanf(source->value, "%15[0-9] %c %15[0-9]%n", digits[0], &found, digits[1], &end) ==
               3 &&
           found == mark && !source->value[end] && parse_integer(k, digits[0], &both[0]) &&
           parse_integer(k, digits[1], &both[1]);
}

static bool read_size(const key *k, const node *source, void *field)
{
    return read_two_integers(k, source, 'x', field);
}

static bool read_range(const key *k, const node *source, void *field)
{
    int *range = field;
    range[0] = 1;
    return (read_integer(k, source, &range[1]) || read_two_integers(k, source, '-', range)) &&
           range[0] <= range[1];
}

static bool read_arrow(const key *k, const node *source, void *field)
{
    arrow *read = field;
    read->has_direction = source->kind == NODE_LIST;
    if (read->has_direction)
        return read_vector(k, source, &read->vector);
    return read_real(k, source, &read->length) && read->length >= 0;
}

static void write_reals(const double *numbers, size_t count, text *to)
{
    for (size_t i = 0; i < count; i++) {
        text_add(to, i ? ", " : "[");
        text_add_number(to, numbers[i]);
    }
    text_add(to, "]");
}

static void write_points(const key_list *points, text *to)
{
    text_add(to, "[");
    for (size_t i = 0; i < points->count; i++) {
        text_add(to, "%s", i ? ", " : "");
        write_reals(((const vec3 *)points->items)[i].at, 3, to);
    }
    text_add(to, "]");
}

static void write_choices(const key *k, int mask, const char *last_joint, text *to)
{
    bool first = true;
    for (int i = 0; k->choices[i]; i++) {
        if (!(mask >> i & 1))
            continue;
        const char *joint = k->choices[i + 1] ? ", " : last_joint;
        text_add(to, "%s%s", first ? "" : joint, k->choices[i]);
        first = false;
    }
}

static void write_path(const char *path, text *to)
{
    if (is_utf8(path)) {
        text_add_quoted(to, path);
        return;
    }
    text_add(to, "!!binary ");
    base64_encode(to, path);
}

void value_write(const key *k, const void *field, text *to)
{
    const int *integers = field;
    switch (k->type) {
    case KEY_TYPE_REAL:
        text_add_number(to, *(const double *)field);
        break;
    case KEY_TYPE_INTEGER:
        text_add(to, "%d", *integers);
        break;
    case KEY_TYPE_BOOL:
        text_add(to, *(const bool *)field ? "true" : "false");
        break;
    case KEY_TYPE_CHOICE:
        text_add(to, "%s", k->choices[*integers]);
        break;
    case KEY_TYPE_FLAGS:
        text_add(to, "[");
        write_choices(k, *integers, ", ", to);
        text_add(to, "]");
        break;
    case KEY_TYPE_VECTOR:
    case KEY_TYPE_PAIR:
        write_reals(field, value_size(k) / sizeof(double), to);
        break;
    case KEY_TYPE_SIZE:
        text_add(to, "[%d, %d]", integers[0], integers[1]);
        break;
    case KEY_TYPE_PATH:
    case KEY_TYPE_NAME:
    case KEY_TYPE_TEXT:
        write_path(*(const char *const *)field, to);
        break;
    case KEY_TYPE_POINTS:
        write_points(field, to);
        break;
    case KEY_TYPE_RANGE:
        text_add(to, "%d-%d", integers[0], integers[1]);
        break;
    default:
        if (((const arrow *)field)->has_direction)
            write_reals(((const arrow *)field)->vector.at, 3, to);
        else
            text_add_number(to, ((const arrow *)field)->length);
    }
}

// The tree outlives the settings.
static bool read_name(const key *k, const node *source, void *field)
{
    (void)k;
    size_t length =
        strspn(source->value, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    *(const char **)field = source->value;
    return source->kind == NODE_SCALAR && length > 0 && length <= 64 && !source->value[length];
}

static const struct value_type {
    bool (*read)(const key *k, const node *source, void *field);
    size_t size;
    const char *words;
} types[KEY_TYPE_SECTION] = {
    [KEY_TYPE_REAL] = {read_real, sizeof(double), "a number"},
    [KEY_TYPE_INTEGER] = {read_integer, sizeof(int), "a whole number"},
    [KEY_TYPE_BOOL] = {read_bool, sizeof(bool), "true or false"},
    [KEY_TYPE_CHOICE] = {read_choice, sizeof(int), ""},
    [KEY_TYPE_FLAGS] = {read_flags, sizeof(int), "a list of any of "},
    [KEY_TYPE_VECTOR] = {read_vector, sizeof(vec3), "a list of three numbers"},
    [KEY_TYPE_PAIR] = {read_pair, sizeof(double[2]), "a list of two numbers"},
    [KEY_TYPE_SIZE] = {read_size, sizeof(int[2]), "a list of two whole numbers"},
    [KEY_TYPE_PATH] = {NULL, sizeof(char *), "a path"},
    [KEY_TYPE_NAME] = {read_name, sizeof(char *), "a name of up to 64 letters, digits, - and _"},
    [KEY_TYPE_TEXT] = {NULL, sizeof(char *), "text, or a list of words"},
    [KEY_TYPE_RANGE] = {read_range, sizeof(int[2]), "a count or a rising range A-B, in numbers"},
    [KEY_TYPE_POINTS] = {NULL, sizeof(key_list), "a list of lists of three numbers"},
    [KEY_TYPE_ARROW] = {read_arrow, sizeof(arrow),
                        "a size of 0 or more or a list of three numbers"},
};

size_t value_size(const key *k)
{
    return types[k->type].size;
}

void value_describe(const key *k, text *to)
{
    text_add(to, "%s", types[k->type].words);
    if (k->choices)
        write_choices(k, INT_MAX, k->type == KEY_TYPE_CHOICE ? " or " : " and ", to);
    if (has_range(k) && k->max >= FLT_MAX)
        text_add(to, " from %.10g up", k->min);
    else if (has_range(k))
        text_add(to, " from %.10g to %.10g", k->min, k->max);
}

void node_describe(const node *source, text *to)
{
    enum { SHOWN = 6 };
    if (source->kind == NODE_MAP) {
        text_add(to, "a map");
    } else if (source->kind != NODE_LIST) {
        char start[80];
        snprintf(start, sizeof start, "%s", source->value);
        text_add_quoted(to, start);
    } else if (source->count > SHOWN) {
        text_add(to, "a list of %zu", source->count);
    } else {
        text_add(to, "[");
        for (const node *item = source->first; item; item = item->next)
            text_add(to, "%.24s%s", item->kind >= NODE_LIST ? "..." : item->value,
                     item->next ? ", " : "");
        text_add(to, "]");
    }
}

static status refuse_value(const key *k, const node *source, error *err)
{
    text message = {0};
    if (source->kind == NODE_NULL) {
        text_add(&message, "the value is missing");
    } else {
        text_add(&message, "cannot use ");
        node_describe(source, &message);
    }
    text_add(&message, "; write ");
    value_describe(k, &message);
    if (k->unit && k->unit[0])
        text_add(&message, " (in %s, without the unit)", k->unit);
    if (strstr(source->value, NO_BREAK_SPACE))
        text_add(&message, ", and remove the no-break space");
    if (k->type == KEY_TYPE_REAL && strchr(source->value, ','))
        text_add(&message, ", with a decimal point");
    error_set(err, BAD_INPUT, "%s", text_string(&message));
    text_free(&message);
    return BAD_INPUT;
}

static status read_path(const key *k, const node *source, const char **field, arena *memory,
                        error *err)
{
    const char *written = source->verbatim ? source->verbatim : source->value;
    if (!written[0])
        return refuse_value(k, source, err);
    char path[PATH_LIMIT];
    if (written[0] == '/' || strncmp(written, BUILTIN_MESH, strlen(BUILTIN_MESH)) == 0)
        TRY(path_format(path, err, "%s", written));
    else
        TRY(path_format(path, err, "%s/%s", source->from->folder, written));
    *field = arena_copy(memory, path, strlen(path));
    return *field ? OK : fail_host_memory(err);
}

static status read_text(const key *k, const node *source, const char **field, arena *memory,
                        error *err)
{
    text joined = {0};
    bool is_list = source->kind == NODE_LIST, is_text = true;
    for (const node *item = is_list ? source->first : source; item;
         item = is_list ? item->next : NULL) {
        is_text &= item->kind == NODE_SCALAR && item->value[0] && is_utf8(item->value);
        text_add(&joined, "%s%s", joined.length ? "," : "", is_text ? item->value : "");
    }
    is_text &= joined.length > 0 || joined.failed;
    *field = joined.failed ? NULL : arena_copy(memory, text_string(&joined), joined.length);
    text_free(&joined);
    if (!is_text)
        return refuse_value(k, source, err);
    return *field ? OK : fail_host_memory(err);
}

static status read_points(const key *k, const node *source, key_list *field, arena *memory,
                          error *err)
{
    if (source->kind != NODE_LIST)
        return refuse_value(k, source, err);
    vec3 *points = arena_take(memory, (source->count + 1) * sizeof *points);
    if (!points)
        return fail_host_memory(err);
    *field = (key_list){source->count ? points : NULL, source->count};
    for (const node *item = source->first; item; item = item->next)
        if (!read_vector(k, item, points++))
            return refuse_value(k, item, err);
    return OK;
}

status value_read(const key *k, const node *source, void *field, arena *memory, error *err)
{
    memset(field, 0, value_size(k));
    if (k->type == KEY_TYPE_PATH)
        return read_path(k, source, field, memory, err);
    if (k->type == KEY_TYPE_TEXT)
        return read_text(k, source, field, memory, err);
    if (k->type == KEY_TYPE_POINTS)
        return read_points(k, source, field, memory, err);
    return types[k->type].read(k, source, field) ? OK : refuse_value(k, source, err);
}
