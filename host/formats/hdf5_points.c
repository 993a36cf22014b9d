// Particles in HDF5 and H5Part: finds the group that has positions, and what its datasets hold.
#include "formats/hdf5_file.h"

#include <stdio.h>
#include <stdlib.h>

enum { PLACE_LIMIT = 256, DEPTH_LIMIT = 6, GROUP_LIMIT = 512, VISIT_LIMIT = 20000 };

typedef struct source {
    char path[PLACE_LIMIT]; // of the field's dataset, from the group
    hdf5_shape shape;
} source;

typedef struct group_place {
    char path[PLACE_LIMIT];
    int depth;
} group_place;

typedef struct hdf5_reader {
    hdf5_file file;
    collector *all;
    hid_t base, group; // the step's group or the root, and the one being listed
    int visits;

    int count;
    point_field fields[FIELD_LIMIT];
    source sources[FIELD_LIMIT];
    bool is_big_endian[FIELD_LIMIT];
    bool is_full;
    char outside[PLACE_LIMIT]; // something that would be read, were it not in another file

    int group_count;
    group_place groups[GROUP_LIMIT]; // found so far, the shallowest first
    const group_place *searched;     // NULL once the group is chosen
} hdf5_reader;

static size_t rows_of(const source *from)
{
    return from->shape.size[from->shape.is_transposed];
}

// A type of arrays is as many numbers.
static void add_field(hdf5_reader *r, const char *name, const source *from, hid_t type,
                      size_t offset)
{
    for (int i = 0; i < r->count; i++)
        if (strcmp(r->fields[i].name + (r->fields[i].name[0] == '/'), name) == 0)
            return;
    r->is_full |= r->count == FIELD_LIMIT;
    if (r->is_full)
        return;
    hsize_t width = from->shape.size[!from->shape.is_transposed];
    bool is_array = H5Tget_class(type) == H5T_ARRAY && H5Tget_array_ndims(type) == 1 &&
                    from->shape.rank == 1 && H5Tget_array_dims2(type, &width) >= 0;
    hid_t item = is_array ? H5Tget_super(type) : H5I_INVALID_HID;
    point_field *field = &r->fields[r->count];
    *field =
        (point_field){.type = hdf5_number_type(is_array ? item : type, &r->is_big_endian[r->count]),
                      .width = width < INT32_MAX ? (int)width : INT32_MAX,
                      .offset = offset};
    snprintf(field->name, sizeof field->name, "%.127s", name);
    r->sources[r->count++] = *from;
    hdf5_drop(item);
}

static void add_members(hdf5_reader *r, const char *name, const source *from, hid_t type)
{
    for (int i = 0; i < H5Tget_nmembers(type) && !r->is_full; i++) {
        char *own = H5Tget_member_name(type, (unsigned)i), whole[2 * PLACE_LIMIT];
        hid_t member = H5Tget_member_type(type, (unsigned)i);
        // x in "velocity" is not a position.
        bool needs_both = own && !own[!!own[0]] && is_vector_name(name);
        snprintf(whole, sizeof whole, "%s%s%s", needs_both ? name : "", needs_both ? "/" : "",
                 own ? own : "");
        add_field(r, whole, from, member, H5Tget_member_offset(type, (unsigned)i));
        hdf5_drop(member);
        H5free_memory(own);
    }
}

// Fortran and MATLAB write [3, N] for [N, 3].
static void add_dataset(hdf5_reader *r, const char *name, const char *path, hid_t dataset)
{
    hid_t space = H5Dget_space(dataset), type = H5Dget_type(dataset);
    source from = {.shape = {H5Sget_simple_extent_ndims(space), {1, 1}, false}};
    hdf5_shape *shape = &from.shape;
    snprintf(from.path, sizeof from.path, "%s", path);
    if ((shape->rank == 1 || shape->rank == 2) && type >= 0 &&
        H5Sget_simple_extent_dims(space, shape->size, NULL) >= 0) {
        shape->is_transposed = shape->size[0] >= 1 && shape->size[0] <= 3 &&
                               (shape->size[1] > 3 || shape->size[1] == 0);
        if (shape->rank == 1 && H5Tget_class(type) == H5T_COMPOUND)
            add_members(r, name, &from, type);
        else
            add_field(r, name, &from, type, 0);
    }
    hdf5_drop(space);
    hdf5_drop(type);
}

typedef struct visit {
    hdf5_reader *r;
    const char *folder; // from the group; empty for the group itself
} visit;

static void add_object(hdf5_reader *r, const char *path, bool is_inner);

static herr_t visit_link(hid_t group, const char *name, const H5L_info_t *info, void *context)
{
    (void)group, (void)info;
    const visit *v = context;
    char path[PLACE_LIMIT];
    if (snprintf(path, sizeof path, "%s%s%s", v->folder, v->folder[0] ? "/" : "", name) <
        PLACE_LIMIT)
        add_object(v->r, path, v->folder[0]);
    return v->r->is_full || v->r->visits > VISIT_LIMIT;
}

static void note_group(hdf5_reader *r, const char *name)
{
    if (!r->searched || r->searched->depth == DEPTH_LIMIT || r->group_count == GROUP_LIMIT)
        return;
    group_place found = {.depth = r->searched->depth + 1};
    if (snprintf(found.path, sizeof found.path, "%s%s%s", found.depth > 1 ? r->searched->path : "",
                 found.depth > 1 ? "/" : "", name) < PLACE_LIMIT)
        r->groups[r->group_count++] = found;
}

// openPMD has position/x, and VTKHDF has PointData/velocity.
static void add_object(hdf5_reader *r, const char *path, bool is_inner)
{
    static const char point_data[] = "PointData/";
    const char *name =
        path + (strncmp(path, point_data, strlen(point_data)) ? 0 : strlen(point_data));
    bool met_before = r->file.met_outside;
    r->file.met_outside = false;
    r->visits++;
    hid_t object = hdf5_open_object(&r->file, r->group, path);
    const point_names *given = &r->all->options->names;
    if (r->file.met_outside &&
        (is_vector_name(name) || match_name(given, name, 1).use || match_name(given, name, 3).use))
        snprintf(r->outside, sizeof r->outside, "%s", path);
    r->file.met_outside |= met_before;
    H5I_type_t kind = object < 0 ? H5I_BADID : H5Iget_type(object);
    if (kind == H5I_DATASET)
        add_dataset(r, name, path, object);
    if (kind == H5I_GROUP && !is_inner) {
        if (is_vector_name(name) || match_name(given, name, 3).use || !strcmp(name, "PointData"))
            H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, visit_link, &(visit){r, path});
        note_group(r, path);
    }
    hdf5_drop(object);
}

static void add_given_paths(hdf5_reader *r, const char *list)
{
    while (list && *list) {
        char path[PLACE_LIMIT];
        list += strspn(list, ", ");
        size_t length = strcspn(list, ",");
        snprintf(path, sizeof path, "%.*s", (int)length, list);
        if (strchr(path, '/'))
            add_object(r, path, false);
        list += length;
    }
}

// Gives whether the group has positions.
static bool list_group(hdf5_reader *r, const char *path)
{
    const point_names *given = &r->all->options->names;
    hdf5_drop(r->group);
    r->group = hdf5_open_object(&r->file, r->base, path);
    r->count = 0;
    r->is_full = false;
    r->outside[0] = '\0';
    add_given_paths(r, given->position);
    add_given_paths(r, given->velocity);
    add_given_paths(r, given->id);
    H5Literate(r->group, H5_INDEX_NAME, H5_ITER_INC, NULL, visit_link, &(visit){r, ""});
    choose_roles(given, r->fields, r->count);
    return axes_filled(r->fields, r->count, ROLE_POSITION) || r->outside[0];
}

// Where no group has positions, gives the one with the most datasets, whose names may then be
// shown.
static status find_group(hdf5_reader *r, const char **path)
{
    const char *rival = NULL;
    int best = -1;
    r->groups[r->group_count++] = (group_place){.path = "."};
    for (r->searched = r->groups; r->searched < r->groups + r->group_count; r->searched++) {
        const char *own = r->searched->path;
        int known = r->group_count;
        bool has_positions = list_group(r, own);
        bool is_liquid =
            strcasestr(own, "fluid") || strcasestr(own, "liquid") || strcasestr(own, "water");
        int score = has_positions ? FIELD_LIMIT + 1 + is_liquid : r->count;
        if (has_positions)
            r->group_count = known;
        if (score >= best)
            rival = score == best && has_positions ? own : NULL;
        if (score > best)
            *path = own;
        best = score > best ? score : best;
    }
    r->searched = NULL;
    if (rival)
        return fail(
            r->file.in->err, BAD_INPUT,
            "%s: the groups \"%s\" and \"%s\" both hold positions, so which is the liquid is "
            "ambiguous; choose with --set liquid.names.group=GROUP",
            r->file.in->path, *path, rival);
    return OK;
}

// Keeps the fields that have a value for each point.
static status match_rows(hdf5_reader *r, size_t *points)
{
    int kept = 0;
    for (int i = 0; i < r->count; i++)
        if (role_whole(r->fields[i].use) == ROLE_POSITION)
            *points = rows_of(&r->sources[i]);
    for (int i = 0; i < r->count; i++) {
        role use = r->fields[i].use;
        if (rows_of(&r->sources[i]) != *points && use != ROLE_NONE && use != ROLE_TYPE)
            return fail(r->file.in->err, BAD_INPUT,
                        "%s: \"%s\" has %zu rows, for %zu points; write one row for each, or name "
                        "the right datasets in liquid.names",
                        r->file.in->path, r->fields[i].name, rows_of(&r->sources[i]), *points);
        if (rows_of(&r->sources[i]) != *points)
            continue;
        r->fields[kept] = r->fields[i];
        r->is_big_endian[kept] = r->is_big_endian[i];
        r->sources[kept++] = r->sources[i];
    }
    r->count = kept;
    return OK;
}

static status check_dataset(hdf5_reader *r, hid_t dataset, int first, int count)
{
    char unit[64] = "";
    if (count == 1 && !hdf5_text_attribute(dataset, "unit", unit, sizeof unit))
        hdf5_text_attribute(dataset, "units", unit, sizeof unit);
    TRY(collect_unit(r->all, &r->fields[first], unit));
    return hdf5_check_claim(&r->file, dataset, &r->sources[first].shape, r->fields[first].name);
}

static status read_dataset(hdf5_reader *r, hid_t dataset, int first, int count)
{
    return hdf5_read_values(&r->file, r->all, dataset, &r->sources[first].shape, r->fields + first,
                            r->is_big_endian + first, count);
}

static status for_used_datasets(hdf5_reader *r, status (*step)(hdf5_reader *, hid_t, int, int))
{
    for (int first = 0, end = 0; first < r->count; first = end) {
        bool is_used = false;
        for (; end < r->count && !strcmp(r->sources[end].path, r->sources[first].path); end++)
            is_used |= r->fields[end].use != ROLE_NONE;
        if (!is_used)
            continue;
        hid_t dataset = hdf5_open_object(&r->file, r->group, r->sources[first].path);
        status result = step(r, dataset, first, end - first);
        hdf5_drop(dataset);
        TRY(result);
    }
    return OK;
}

static void read_time(hdf5_reader *r)
{
    static const char *const names[] = {"time", "Time", "TimeValue", "TIME"};
    const hid_t holders[] = {r->group, r->base};
    point_file *file = r->all->file;
    for (size_t i = 0; i < 2 * COUNT_OF(names) && !file->has_time; i++)
        file->has_time = hdf5_number_attribute(holders[i % 2], names[i / 2], &file->time);
}

static status open_step(hdf5_reader *r)
{
    const point_options *options = r->all->options;
    stream *in = r->file.in;
    hdf5_steps steps = {.wanted = options->has_step ? options->step : -1};
    status result = hdf5_list_steps(&r->file, &steps);
    free(steps.numbers);
    TRY(result);
    r->all->file->format = steps.count ? "h5part" : "hdf5";
    r->all->file->steps = steps.count;
    r->base = hdf5_open_object(&r->file, r->file.id, steps.name[0] ? steps.name : "/");
    if (r->base < 0 || (options->has_step && !steps.name[0]))
        return fail(in->err, BAD_INPUT,
                    "%s: step %d is missing, damaged or in another file; " REWRITE_REMEDY, in->path,
                    options->has_step ? options->step : steps.named);
    return OK;
}

static status choose_group(hdf5_reader *r)
{
    stream *in = r->file.in;
    const char *path = r->all->options->names.group;
    if (!path)
        TRY(find_group(r, &path));
    bool is_cut_short = r->visits > VISIT_LIMIT || r->group_count == GROUP_LIMIT;
    r->visits = 0;
    bool has_positions = list_group(r, path);
    if (r->outside[0] || (!has_positions && r->file.met_outside))
        return fail(in->err, BAD_INPUT,
                    "%s: \"%s\" leads to another file, which is not followed; name that file, or "
                    "copy the data into this one",
                    in->path, r->outside[0] ? r->outside : path);
    if (r->group < 0 || H5Iget_type(r->group) != H5I_GROUP)
        return fail(in->err, BAD_INPUT, "%s: it has no group \"%s\"; correct liquid.names.group",
                    in->path, path);
    if (r->is_full || is_cut_short)
        return fail(in->err, BAD_INPUT,
                    "%s: it has over %d datasets in a group, or over %d groups, which is the "
                    "limit; export fewer, or --set liquid.names.group=GROUP",
                    in->path, FIELD_LIMIT, GROUP_LIMIT - 1);
    return OK;
}

static status read_particles(hdf5_reader *r)
{
    TRY(open_step(r));
    TRY(choose_group(r));
    read_time(r);
    if (r->count == 0 && r->all->file->steps > 0) // a step before any liquid is poured
        return collect_room(r->all, 0);
    size_t points = 0;
    TRY(collect_roles(r->all, r->fields, r->count));
    TRY(match_rows(r, &points));
    TRY(for_used_datasets(r, check_dataset));
    TRY(collect_room(r->all, points));
    TRY(collect_fields(r->all, r->fields, r->count));
    return for_used_datasets(r, read_dataset);
}

status hdf5_read(collector *all)
{
    hdf5_reader *r = calloc(1, sizeof *r);
    if (!r)
        return fail_host_memory(all->in->err);
    r->all = all;
    r->base = r->group = H5I_INVALID_HID;
    status result = hdf5_open(all->in, &r->file);
    if (result == OK)
        result = read_particles(r);
    hdf5_drop(r->group);
    hdf5_drop(r->base);
    hdf5_close(&r->file);
    free(r);
    return result;
}
