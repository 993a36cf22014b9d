#include "formats/names.h"

#include <stdio.h>
#include <stdlib.h>

// Without case, spaces and punctuation. Where a file has several for one role, the later wins.
static const char *const usual_names[ROLE_COUNT][16] = {
    [ROLE_POSITION] = {"p", "x", "xyz", "location", "", "coord", "coords", "coordinate",
                       "coordinates", "point", "points", "pos", "positions", "position"},
    [ROLE_VELOCITY] = {"u", "v", "vel", "particlevelocity", "velocities", "velocity"},
    [ROLE_ID] = {"index", "globalid", "globalids", "pid", "particleids", "particleid", "ids", "idp",
                 "id"},
    [ROLE_TYPE] = {"type"}};

// How a name says that it is a component, from the least to the most telling.
enum { BY_NUMBER = 1, BY_FIRST_LETTER, BY_LAST_LETTER, FORM_COUNT };
enum { RANK_UVW = 1, RANK_WHOLE = 100, RANK_GIVEN = 1000 };

typedef struct plain_name {
    char letters[ATTRIBUTE_NAME_LIMIT];
    size_t length;
    int last_number; // a digit that stands alone at the end, as in Points:0; else -1
} plain_name;

static plain_name make_plain(const char *name)
{
    plain_name plain = {.last_number = -1};
    for (bool is_apart = false; *name && plain.length < sizeof plain.letters - 1; name++) {
        unsigned char letter = (unsigned char)*name;
        bool is_digit = letter >= '0' && letter <= '9';
        bool is_letter = (letter | 32) >= 'a' && (letter | 32) <= 'z';
        if (is_digit || is_letter || letter > 127) {
            plain.letters[plain.length++] = (char)(is_letter ? letter | 32 : letter);
            plain.last_number = is_digit && is_apart ? letter - '0' : -1;
        }
        is_apart = !is_digit && !is_letter;
    }
    return plain;
}

// Numbered components count from `first_number`, or not at all if that is negative.
static name_match match_stem(const plain_name *name, int width, const char *stem, role whole,
                             int first_number)
{
    bool is_vector = whole == ROLE_POSITION || whole == ROLE_VELOCITY;
    size_t length = strlen(stem);
    if (name->length == length && length > 0 && memcmp(name->letters, stem, length) == 0 &&
        (is_vector ? width == 2 || width == 3 : width == 1))
        return (name_match){whole, RANK_WHOLE};
    if (!is_vector || width != 1 || name->length != length + 1)
        return (name_match){0};
    char first = name->letters[0], last = name->letters[length];
    bool starts_so = memcmp(name->letters, stem, length) == 0;
    int number = name->last_number - first_number;
    if (starts_so && last >= 'x' && last <= 'z' && strcmp(stem, "x") != 0)
        return (name_match){whole + 1 + (role)(last - 'x'), BY_LAST_LETTER};
    if (length > 2 && first >= 'x' && first <= 'z' && !memcmp(name->letters + 1, stem, length))
        return (name_match){whole + 1 + (role)(first - 'x'), BY_FIRST_LETTER};
    const char *const others = "uvwijk", *other = strchr(others, last); // as CFX and STAR-CCM+ do
    if (starts_so && whole == ROLE_VELOCITY && length > 2 && first_number >= 0 && other)
        return (name_match){whole + 1 + (role)((other - others) % 3), BY_NUMBER};
    if (starts_so && length > 0 && first_number >= 0 && number >= 0 && number < 3)
        return (name_match){whole + 1 + (role)number, BY_NUMBER};
    return (name_match){0};
}

static name_match match_usual(const plain_name *name, int width, role whole, int first_number)
{
    for (int i = 0; usual_names[whole][i]; i++) {
        name_match found = match_stem(name, width, usual_names[whole][i], whole, first_number);
        if (found.use != ROLE_NONE)
            return (name_match){found.use, found.rank + FORM_COUNT * (i + 1)};
    }
    return (name_match){0};
}

// `list` is one name, or a vector's components with commas between. A number stands for a column.
static name_match match_given(const char *list, const point_field *field, int column, role whole,
                              int first_number)
{
    bool is_split = whole != ROLE_ID && strchr(list, ',');
    for (int axis = 0; axis < 3 && *list; axis++) {
        list += strspn(list, " ");
        size_t length = is_split ? strcspn(list, ",") : strlen(list);
        char item[ATTRIBUTE_NAME_LIMIT], number[16];
        snprintf(item, sizeof item, "%.*s", (int)length, list);
        snprintf(number, sizeof number, "%d", column);
        plain_name wanted = make_plain(item), name = make_plain(field->name);
        if (column > 0 && strcmp(wanted.letters, number) == 0)
            name = wanted;
        if (!is_split) {
            name_match found = match_stem(&name, field->width, wanted.letters, whole, first_number);
            return (name_match){found.use, found.rank + RANK_GIVEN};
        }
        if (field->width == 1 && name.length > 0 && strcmp(name.letters, wanted.letters) == 0)
            return (name_match){whole + 1 + (role)axis, RANK_GIVEN};
        list += length + (list[length] == ',');
    }
    return (name_match){0};
}

// `column` counts from 1 in a table, and is 0 elsewhere.
static name_match match_field(const point_names *given, const point_field *field, int column,
                              int first_number)
{
    static const role wholes[] = {ROLE_POSITION, ROLE_VELOCITY, ROLE_ID, ROLE_TYPE};
    const char *lists[] = {given->position, given->velocity, given->id, NULL};
    name_match found = {0};
    for (size_t i = 0; i < COUNT_OF(wholes) && !found.use; i++)
        if (lists[i])
            found = match_given(lists[i], field, column, wholes[i], first_number);
    plain_name name = make_plain(field->name);
    for (size_t i = column ? 0 : 1; i < COUNT_OF(wholes) && !found.use; i++)
        if (!lists[i])
            found = match_usual(&name, field->width, wholes[i], first_number);
    char letter = name.letters[0];
    if (!found.use && column && !given->velocity && field->width == 1 && name.length == 1 &&
        letter >= 'u' && letter <= 'w')
        return (name_match){ROLE_VELOCITY_X + (role)(letter - 'u'), RANK_UVW};
    return found.use ? found : (name_match){0};
}

name_match match_name(const point_names *given, const char *name, int width)
{
    point_field field = {.width = width};
    snprintf(field.name, sizeof field.name, "%s", name);
    return match_field(given, &field, 0, -1);
}

bool is_vector_name(const char *name)
{
    plain_name plain = make_plain(name);
    for (int width = 1; width <= 3; width += 2)
        if (match_usual(&plain, width, ROLE_POSITION, 0).use ||
            match_usual(&plain, width, ROLE_VELOCITY, 0).use)
            return true;
    return plain.length == 1 && plain.letters[0] == 'w';
}

static unsigned axes_of(role use, int width)
{
    return ((1U << width) - 1) << role_first_axis(use);
}

unsigned axes_filled(const point_field *fields, int count, role vector)
{
    unsigned axes = 0;
    for (int i = 0; i < count; i++)
        if (role_whole(fields[i].use) == vector)
            axes |= axes_of(fields[i].use, fields[i].width);
    return axes;
}

// Fortran and MATLAB number components from 1.
static int first_number_of(const point_field *fields, int count, int which)
{
    plain_name own = make_plain(fields[which].name);
    for (int i = 0; own.last_number > 0 && i < count; i++) {
        plain_name other = make_plain(fields[i].name);
        if (other.last_number == 0 && other.length == own.length &&
            memcmp(other.letters, own.letters, own.length - 1) == 0)
            return 0;
    }
    return own.last_number > 0;
}

// The rank of the names that fill most of `whole`; 0 if none will do. A lone u or v is as likely
// an energy, a volume or a place in a texture, so u, v, w must cover all of the position's axes.
static int best_rank(const point_field *fields, const name_match *matches, int count, role whole)
{
    int best = 0, most = whole < ROLE_ID ? 2 : 1;
    unsigned position_axes = axes_filled(fields, count, ROLE_POSITION);
    for (int i = 0; i < count; i++) {
        int rank = matches[i].rank;
        unsigned axes = 0;
        for (int j = 0; j < count && role_whole(matches[i].use) == whole; j++)
            if (role_whole(matches[j].use) == whole && matches[j].rank == rank)
                axes |= axes_of(matches[j].use, fields[j].width);
        int filled = __builtin_popcount(axes);
        if ((rank != RANK_UVW || (axes & position_axes) == position_axes) &&
            (filled > most || (filled == most && rank > best))) {
            best = rank;
            most = filled;
        }
    }
    return best;
}

const point_field *choose_roles(const point_names *given, point_field *fields, int count)
{
    name_match matches[FIELD_LIMIT] = {0};
    for (int i = 0; i < count; i++) {
        fields[i].use = ROLE_NONE;
        if (fields[i].type.size > 0)
            matches[i] = match_field(given, &fields[i], i + 1, first_number_of(fields, count, i));
    }
    const point_field *twin = NULL;
    bool is_taken[ROLE_COUNT] = {0};
    for (role whole = ROLE_POSITION; whole < ROLE_COUNT; whole++) {
        int rank = role_whole(whole) == whole ? best_rank(fields, matches, count, whole) : 0;
        for (int i = 0; rank > 0 && i < count; i++) {
            if (role_whole(matches[i].use) != whole || matches[i].rank != rank)
                continue;
            fields[i].use = matches[i].use;
            twin = is_taken[fields[i].use] && !twin ? &fields[i] : twin;
            is_taken[fields[i].use] = true;
        }
    }
    return twin;
}
