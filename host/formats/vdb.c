// The points of an OpenVDB file, and the grids of Blender's default cache.
#include "formats/vdb.h"

#include "formats/collector.h"

#include <inttypes.h>
#include <stdlib.h>

#define BLENDER_VELOCITY "particles_velocity"

// Points that share their values cost next to no bytes, but real ones cost several each.
enum { POINTS_PER_BYTE = 4, ALWAYS_ALLOWED = 1 << 20 };

typedef struct vdb_reader {
    stream *in;
    status input; // why the stream gave no more
    const vdb_module *module;
    vdb_file *file;
    char message[VDB_MESSAGE_LIMIT];
    double *vectors;
} vdb_reader;

bool vdb_is_blender(const char *path)
{
    const char *slash = strrchr(path, '/'), *extension = strrchr(path, '.');
    return strncmp(slash ? slash + 1 : path, BLENDER_VDB_PREFIX, strlen(BLENDER_VDB_PREFIX)) == 0 &&
           extension && strcmp(extension, ".vdb") == 0;
}

static size_t next_bytes(void *context, unsigned char **bytes)
{
    vdb_reader *r = context;
    r->input = stream_fill(r->in, 1);
    size_t size = r->input == OK ? stream_ready(r->in) : 0;
    if (r->input == OK && size == 0)
        r->input = stream_fail_truncated(r->in);
    *bytes = r->in->window + r->in->at;
    r->in->at += size;
    return size;
}

static status check(vdb_reader *r, vdb_result result)
{
    if (result == VDB_OK)
        return OK;
    TRY(r->input);
    return fail(r->in->err, BAD_INPUT, "%s: OpenVDB cannot read it: %s; " REWRITE_REMEDY,
                r->in->path,
                result == VDB_NO_MEMORY ? "it claims more memory than there is" : r->message);
}

static status open_file(vdb_reader *r)
{
    TRY(vdb_load(r->in->path, &r->module, r->in->err));
    r->in->reading = "its grids";
    return check(r, r->module->open(next_bytes, r, &r->file, r->message));
}

static void close_file(vdb_reader *r)
{
    if (r->file)
        r->module->close(r->file);
    free(r->vectors);
}

static void collect_vectors(collector *all, role use, const double *vectors)
{
    for (size_t row = 0; row < all->file->count; row++)
        for (int axis = 0; axis < 3; axis++)
            collect_value(all, use, row, axis, (number){.real = *vectors++});
}

static status read_attribute(vdb_reader *r, collector *all, const vdb_attribute *found)
{
    static const struct {
        const char *theirs;
        number_type type;
        int width;
    } types[] = {{"vec3s", {NUMBER_REAL, 4}, 3},   {"vec3d", {NUMBER_REAL, 8}, 3},
                 {"int32", {NUMBER_SIGNED, 4}, 1}, {"int64", {NUMBER_SIGNED, 8}, 1},
                 {"float", {NUMBER_REAL, 4}, 1},   {"double", {NUMBER_REAL, 8}, 1},
                 {"int16", {NUMBER_SIGNED, 2}, 1}, {"uint8", {NUMBER_UNSIGNED, 1}, 1}};
    enum { USABLE_TYPES = 4 };
    size_t i = 0;
    while (i < COUNT_OF(types) && strcmp(found->type, types[i].theirs) != 0)
        i++;
    if (i == COUNT_OF(types))
        return collect_name(all, found->name, "other", found->stride);
    if (i >= USABLE_TYPES || found->stride != 1)
        return collect_name(all, found->name, number_type_name(types[i].type),
                            found->stride < 1 << 20 ? types[i].width * found->stride : 0);
    role use;
    TRY(collect_attribute(all, found->name, types[i].type, types[i].width, &use));
    if (use == ROLE_ID)
        return check(r, r->module->read_wholes(r->file, found->name, all->file->id, r->message));
    if (use == ROLE_NONE)
        return OK;
    if (types[i].width == 3) {
        TRY(check(r, r->module->read_vectors(r->file, found->name, r->vectors, r->message)));
        collect_vectors(all, use, r->vectors);
        return OK;
    }
    uint64_t *wholes = (uint64_t *)r->vectors;
    TRY(check(r, r->module->read_wholes(r->file, found->name, wholes, r->message)));
    for (size_t row = 0; row < all->file->count; row++)
        collect_value(all, use, row, 0, number_from_real((double)(int64_t)wholes[row]));
    return OK;
}

static status read_plain_points(vdb_reader *r, collector *all, const vdb_points *points)
{
    TRY(check(r, r->module->read_positions(r->file, false, r->vectors, r->message)));
    collect_vectors(all, ROLE_POSITION, r->vectors);
    for (size_t i = 0; i < points->attribute_count; i++)
        if (strcmp(points->attributes[i].name, "P") != 0)
            TRY(read_attribute(r, all, &points->attributes[i]));
    return OK;
}

static void store_vectors(const uni_config *config, vec3 (*convert)(const uni_config *, vec3),
                          const double *from, size_t count, float *to)
{
    for (size_t row = 0; row < count; row++, from += 3) {
        vec3 value = convert(config, (vec3){{from[0], from[1], from[2]}});
        for (int axis = 0; axis < 3; axis++)
            *to++ = number_to_float(value.at[axis]);
    }
}

// Blender's points are in its grid's cells. The file has no more than their size, so their place
// comes from the frame's config file, as in a UNI cache.
static status read_blender_points(vdb_reader *r, collector *all)
{
    point_file *file = all->file;
    uni_config config;
    role use;
    TRY(uni_begin_frame(r->in->path, &config, file, r->in->err));
    TRY(collect_attribute(all, "velocity", (number_type){NUMBER_REAL, 4}, 3, &use));
    TRY(check(r, r->module->read_positions(r->file, true, r->vectors, r->message)));
    store_vectors(&config, uni_to_world, r->vectors, file->count, file->position);
    TRY(check(r, r->module->read_vectors(r->file, BLENDER_VELOCITY, r->vectors, r->message)));
    if (use == ROLE_VELOCITY)
        store_vectors(&config, uni_velocity_to_world, r->vectors, file->count, file->velocity);
    return OK;
}

static status read_points(vdb_reader *r, collector *all)
{
    stream *in = r->in;
    vdb_points points;
    TRY(open_file(r));
    TRY(check(r, r->module->list_points(r->file, &points, r->message)));
    if (points.grid_count == 0)
        return fail(in->err, BAD_INPUT,
                    "%s: this OpenVDB file holds volumes, and no points; name a liquid's particles",
                    in->path);
    if (points.grid_count > 1)
        return fail(in->err, BAD_INPUT,
                    "%s: it holds %d grids of points; save the liquid's in a file of its own, or "
                    "for Blender, name the cache's folder",
                    in->path, points.grid_count);
    if (points.count > ALWAYS_ALLOWED + POINTS_PER_BYTE * (in->start + in->at))
        return fail(in->err, BAD_INPUT,
                    "%s: it claims %" PRIu64 " points, too many for its size; " REWRITE_REMEDY,
                    in->path, points.count);
    TRY(collect_points(all, points.count, 0));
    r->vectors = calloc(all->file->count + 1, sizeof(double[3]));
    if (!r->vectors)
        return fail_host_memory(in->err);
    bool is_blender = vdb_is_blender(in->path);
    for (size_t i = 0; i < points.attribute_count; i++)
        is_blender |= strcmp(points.attributes[i].name, BLENDER_VELOCITY) == 0;
    return is_blender ? read_blender_points(r, all) : read_plain_points(r, all, &points);
}

status vdb_read(collector *all)
{
    vdb_reader r = {.in = all->in};
    status result = read_points(&r, all);
    close_file(&r);
    return result;
}

static status read_grid(vdb_reader *r, const char *name, const uni_config *config, int width,
                        float **values, bool *is_half)
{
    const int *cells = config->cells;
    vdb_dense grid = {.cells = {cells[0], cells[1], cells[2]}, .width = width};
    vdb_result result = r->module->read_dense(r->file, name, &grid, r->message);
    *values = grid.values;
    *is_half = grid.is_half;
    TRY(check(r, result));
    size_t count = (size_t)cells[0] * (size_t)cells[1] * (size_t)cells[2] * (size_t)width;
    for (size_t i = 0; grid.values && i < count; i++)
        if (!isfinite(grid.values[i]))
            return fail(r->in->err, BAD_INPUT,
                        "%s: cell %zu of the grid \"%s\" is not finite; bake the cache again",
                        r->in->path, i / (size_t)width, name);
    return OK;
}

static status read_grids(vdb_reader *r, const uni_config *config, vdb_bake *bake)
{
    bool is_half;
    TRY(open_file(r));
    TRY(read_grid(r, "velocity", config, 3, &bake->velocity, &is_half));
    bake->rounding = is_half ? 0x1p-11F : 0;
    if (!bake->velocity)
        return fail(r->in->err, BAD_INPUT,
                    "%s: it has no grid \"velocity\", and the deep liquid needs it; take only the "
                    "particles: --set liquid.fill_deep=false",
                    r->in->path);
    TRY(read_grid(r, "phi", config, 1, &bake->level_set, &is_half));
    return read_grid(r, "phi_obstacle", config, 1, &bake->obstacles, &is_half);
}

status vdb_read_bake(const char *path, const uni_config *config, vdb_bake *bake, error *err)
{
    stream in;
    vdb_reader r = {.in = &in};
    *bake = (vdb_bake){0};
    status result = stream_open(&in, path, err);
    if (result == OK)
        result = read_grids(&r, config, bake);
    close_file(&r);
    stream_close(&in);
    return result;
}
