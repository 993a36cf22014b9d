#include "formats/collector.h"

#include "formats/units.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>

collector collect_start(stream *in, point_file *file, const point_options *options)
{
    double length = options->length_unit ? options->length_unit : 1;
    return (collector){.in = in,
                       .file = file,
                       .options = options,
                       .length_unit = {length, length, length},
                       .speed_unit = {length, length, length}};
}

// Faults on small pages would take longer than reading the file.
static void *column_of(size_t rows, size_t row_bytes)
{
    enum { HUGE_PAGE = 2 << 20 };
    char *column = calloc(rows + 1, row_bytes);
    size_t size = rows * row_bytes, before = -(uintptr_t)column % HUGE_PAGE;
    if (column && size >= 2 * (size_t)HUGE_PAGE)
        madvise(column + before, (size - before) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return column;
}

status collect_points(collector *all, uint64_t count, uint64_t bits)
{
    stream *in = all->in;
    in->reading = "its points";
    TRY(stream_check_claim(in, count, bits));
    return collect_room(all, count);
}

status collect_room(collector *all, uint64_t count)
{
    stream *in = all->in;
    if (count > POINT_LIMIT)
        return fail(in->err, BAD_INPUT,
                    "%s: %" PRIu64 " points is over the limit of %d; export fewer", in->path, count,
                    POINT_LIMIT);
    all->file->count = (size_t)count;
    all->file->position = column_of((size_t)count, 3 * sizeof(float));
    return all->file->position ? OK : fail_host_memory(in->err);
}

status collect_name(collector *all, const char *name, const char *type, int width)
{
    point_file *file = all->file;
    if (file->attribute_count == ATTRIBUTE_LIMIT)
        return fail(all->in->err, BAD_INPUT,
                    "%s: it has over %d attributes, which is the limit; export fewer",
                    all->in->path, ATTRIBUTE_LIMIT);
    attribute *added = &file->attributes[file->attribute_count++];
    *added = (attribute){.type = type, .width = width};
    snprintf(added->name, sizeof added->name, "%s", name);
    return OK;
}

static status make_room(collector *all, role use)
{
    point_file *file = all->file;
    bool has_room = true;
    if (use == ROLE_ID) {
        all->has_fractional_id = false;
        has_room = file->id || (file->id = column_of(file->count, sizeof *file->id));
    } else if (use == ROLE_TYPE) {
        has_room = file->is_wall || (file->is_wall = column_of(file->count, 1));
    } else if (role_whole(use) == ROLE_VELOCITY) {
        has_room = file->velocity || (file->velocity = column_of(file->count, sizeof(float[3])));
    }
    return has_room ? OK : fail_host_memory(all->in->err);
}

status collect_attribute(collector *all, const char *name, number_type type, int width, role *use)
{
    TRY(collect_name(all, name, number_type_name(type), width));
    name_match found = match_name(&all->options->names, name, width);
    bool is_best =
        found.rank >= all->rank[found.use] && found.rank >= all->rank[role_whole(found.use)];
    *use = is_best ? found.use : ROLE_NONE;
    all->rank[*use] = is_best ? found.rank : 0;
    return make_room(all, *use);
}

// Adds a name to a list for a message, which ends in dots once it is full.
static void add_to_list(char *list, size_t size, const char *name, int width)
{
    char why[48] = "";
    if (width > 3)
        snprintf(why, sizeof why, " with %d components, not 2 or 3", width);
    size_t used = strlen(list);
    if (used + strlen(name) + strlen(why) + 8 < size)
        snprintf(list + used, size - used, "%s%s%s", used ? ", " : "", name, why);
    else if (!strstr(list, "..."))
        snprintf(list + used, size - used, " ...");
}

static status fail_not_found(collector *all, const char *what, const char *given, const char *list)
{
    if (given)
        return fail(all->in->err, BAD_INPUT,
                    "%s: nothing in it fits liquid.names.%s, \"%.100s\" (it has: %s); correct "
                    "that key",
                    all->in->path, what, given, list[0] ? list : "only positions");
    return fail(all->in->err, BAD_INPUT,
                "%s: none of its names is a usual one for positions, such as x, y and z (it has: "
                "%s); name them with --set liquid.names.position=A,B,C",
                all->in->path, list[0] ? list : "none");
}

status collect_roles(collector *all, point_field *fields, int count)
{
    const char *given = all->options->names.position;
    const point_field *twin = choose_roles(&all->options->names, fields, count);
    for (const point_field *first = fields; twin && first < twin; first++)
        if (first->use == twin->use)
            return fail(all->in->err, BAD_INPUT,
                        "%s: \"%s\" and \"%s\" (numbers %td and %td of its names) stand for the "
                        "same thing, so which to read is ambiguous; rename or remove one",
                        all->in->path, first->name, twin->name, first - fields + 1,
                        twin - fields + 1);
    unsigned axes = axes_filled(fields, count, ROLE_POSITION);
    bool names_three = given && strchr(given, ',') != strrchr(given, ',');
    if (axes == 0 || (names_three && axes != 7)) {
        char list[240] = "";
        for (int i = 0; i < count; i++)
            add_to_list(list, sizeof list, fields[i].name, fields[i].width);
        return fail_not_found(all, "position", given, list);
    }
    all->absent_axes = 7 & ~axes;
    unsigned moving = axes_filled(fields, count, ROLE_VELOCITY);
    if (axes != 7 || (moving && moving != 7))
        all->file->doubt = "its positions or velocities have only two components, so the third is "
                           "taken as 0; if it has another name, give all in liquid.names";
    return OK;
}

status collect_fields(collector *all, const point_field *fields, int count)
{
    for (const point_field *field = fields; field < fields + count; field++) {
        const char *type = field->type.size ? number_type_name(field->type)
                           : field->width   ? "string"
                                            : "list";
        if (role_whole(field->use) != ROLE_POSITION)
            TRY(collect_name(all, field->name, type, field->width));
        all->rank[field->use] = 1;
        TRY(make_room(all, field->use));
    }
    return OK;
}

// Gives the column as it was if memory runs out.
static void *grow(void *column, size_t old_room, size_t room, size_t row_bytes, bool *has_failed)
{
    char *grown = column ? realloc(column, (room + 1) * row_bytes) : NULL;
    *has_failed |= column && !grown;
    if (grown)
        memset(grown + old_room * row_bytes, 0, (room + 1 - old_room) * row_bytes);
    return grown ? grown : column;
}

status collect_more_room(collector *all, size_t old_room, size_t room)
{
    point_file *file = all->file;
    bool has_failed = false;
    file->position = grow(file->position, old_room, room, sizeof(float[3]), &has_failed);
    file->velocity = grow(file->velocity, old_room, room, sizeof(float[3]), &has_failed);
    file->id = grow(file->id, old_room, room, sizeof *file->id, &has_failed);
    file->is_wall = grow(file->is_wall, old_room, room, 1, &has_failed);
    return has_failed ? fail_host_memory(all->in->err) : OK;
}

status collect_unit(collector *all, const point_field *field, const char *unit)
{
    bool is_length = role_whole(field->use) == ROLE_POSITION;
    if (!unit[0] || !strcmp(unit, "-") || (!is_length && role_whole(field->use) != ROLE_VELOCITY))
        return OK;
    double size = is_length ? length_unit_of(unit) : speed_unit_of(unit);
    double given = all->options->length_unit;
    if (size == 0 && given)
        return OK;
    if (size == 0)
        return fail(all->in->err, BAD_INPUT,
                    "%s: \"%s\" is in \"%.40s\", which is no unit of %s that Spindrift knows; "
                    "correct it, or say what lengths are in with --set liquid.length_unit=UNIT",
                    all->in->path, field->name, unit, is_length ? "length" : "speed");
    if (is_length && given && size != given)
        return fail(all->in->err, BAD_INPUT,
                    "%s: it says that \"%s\" is in %s, and liquid.length_unit says otherwise; "
                    "remove that key, and to resize the liquid use liquid.scale",
                    all->in->path, field->name, unit);
    for (int i = 0; i < field->width; i++) {
        int axis = role_first_axis(field->use) + i;
        (is_length ? all->length_unit : all->speed_unit)[axis] = size;
        *(is_length ? &all->stated_lengths : &all->stated_speeds) |= 1U << axis;
    }
    return OK;
}

// A number without a unit, beside one in millimetres, could be in either those or metres.
static status check_units(collector *all)
{
    bool is_mixed = false, is_metric = true;
    for (int axis = 0; axis < 3; axis++) {
        bool has_speed = all->file->velocity && (all->rank[ROLE_VELOCITY_X + axis] ||
                                                 (all->rank[ROLE_VELOCITY] && axis < 2));
        is_mixed |= !((all->stated_lengths | all->absent_axes) >> axis & 1) ||
                    (has_speed && !(all->stated_speeds >> axis & 1));
        is_metric &= all->length_unit[axis] == 1;
    }
    if (!is_mixed || is_metric || all->options->length_unit)
        return OK;
    return fail(all->in->err, BAD_INPUT,
                "%s: it gives some positions a unit other than metres, and other positions or "
                "velocities none, which is ambiguous; give each its unit, or if all lengths have "
                "the same, --set liquid.length_unit=UNIT",
                all->in->path);
}

static status check_given_names(collector *all)
{
    const point_names *given = &all->options->names;
    const char *lists[] = {given->position, given->velocity, given->id};
    static const char *const keys[] = {"position", "velocity", "id"};
    static const role wholes[] = {ROLE_POSITION, ROLE_VELOCITY, ROLE_ID};
    for (size_t i = 0; i < COUNT_OF(lists) && all->file->count > 0; i++) {
        bool is_found = !lists[i] || all->rank[wholes[i]];
        if (!is_found && wholes[i] != ROLE_ID) {
            const int *parts = all->rank + wholes[i] + 1;
            bool names_three = strchr(lists[i], ',') != strrchr(lists[i], ',');
            is_found = parts[0] && parts[1] && (parts[2] || !names_three);
        }
        if (is_found)
            continue;
        char list[240] = "";
        for (int j = 0; j < all->file->attribute_count; j++)
            add_to_list(list, sizeof list, all->file->attributes[j].name,
                        all->file->attributes[j].width);
        return fail_not_found(all, keys[i], lists[i], list);
    }
    return OK;
}

// Other tools have a `Type` too, with other meanings.
static bool is_from_dualsphysics(const point_file *file)
{
    for (int i = 0; i < file->attribute_count; i++)
        if (names_match(file->attributes[i].name, "Idp") ||
            names_match(file->attributes[i].name, "Rhop"))
            return true;
    return false;
}

static bool mentions_velocity(const point_file *file)
{
    for (int i = 0; i < file->attribute_count; i++) {
        const char *name = file->attributes[i].name;
        if (strncasecmp(name, "vel", 3) == 0 || strcasestr(name, "veloc"))
            return true;
    }
    return false;
}

static const char *doubt_of_velocities(const collector *all)
{
    const int *parts = all->rank + ROLE_VELOCITY_X;
    if (!all->file->velocity && mentions_velocity(all->file))
        return "what it calls velocity is not 2 or 3 components under a usual name, so it is not "
               "used; name the components in liquid.names.velocity";
    if (all->file->velocity && !all->rank[ROLE_VELOCITY] &&
        !!parts[0] + !!parts[1] + !!parts[2] == 1)
        return "its velocities have only one component, so the others are taken as 0; give all in "
               "liquid.names.velocity, or --set liquid.use_velocities=false";
    return NULL;
}

status collect_finish(collector *all)
{
    point_file *file = all->file;
    TRY(check_given_names(all));
    TRY(check_units(all));
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t row = 0; all->absent_axes >> axis & 1 && row < file->count; row++)
            collect_value(all, ROLE_POSITION, row, (int)axis, (number){0});
    TRY(point_file_check(file, all->in->path, all->in->err));
    if (file->count > 0 && !file->doubt)
        file->doubt = doubt_of_velocities(all);
    if (all->has_fractional_id) {
        file->doubt = "its ids are not all whole numbers, so they are not used";
        free(file->id);
        file->id = NULL;
    }
    if (is_from_dualsphysics(file)) {
        file->up = 2;
    } else {
        free(file->is_wall);
        file->is_wall = NULL;
    }
    return OK;
}
