#include "liquid/import/cache_frame.h"

#include "formats/vdb.h"
#include "liquid/import/conversion.h"
#include "liquid/import/statistics.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static void drop_walls(cache_frame *frame)
{
    point_file *points = &frame->points;
    size_t kept = 0;
    for (size_t row = 0; row < points->count; row++) {
        if (points->is_wall[row])
            continue;
        memmove(points->position + 3 * kept, points->position + 3 * row, sizeof(float[3]));
        if (points->velocity)
            memmove(points->velocity + 3 * kept, points->velocity + 3 * row, sizeof(float[3]));
        if (points->id)
            points->id[kept] = points->id[row];
        kept++;
    }
    frame->wall_count = points->count - kept;
    points->count = kept;
}

// Open addressing over rows + 1, with Fibonacci hashing.
static status check_ids(const point_file *points, const char *name, error *err)
{
    int bits = 1;
    while (((size_t)1 << bits) < 2 * points->count)
        bits++;
    uint32_t *rows = calloc((size_t)1 << bits, sizeof *rows);
    if (!rows)
        return fail_host_memory(err);
    status result = OK;
    for (size_t row = 0; row < points->count && result == OK; row++) {
        uint64_t id = points->id[row];
        size_t slot = (id * 0x9e3779b97f4a7c15ULL) >> (64 - bits);
        while (rows[slot] && points->id[rows[slot] - 1] != id)
            slot = (slot + 1) & (((size_t)1 << bits) - 1);
        if (rows[slot])
            result = fail(err, BAD_INPUT,
                          "%s: points %u and %zu both have the id %" PRId64 "; give each particle "
                          "its own, or do without them: --set liquid.use_ids=false",
                          name, rows[slot] - 1, row, (int64_t)id);
        rows[slot] = (uint32_t)row + 1;
    }
    free(rows);
    return result;
}

static status tidy(cache_frame *frame, const char *name, const import_settings *settings,
                   error *err)
{
    point_file *points = &frame->points;
    if (!settings->use_ids) {
        free(points->id);
        points->id = NULL;
    }
    if (!settings->use_velocities) {
        free(points->velocity);
        points->velocity = NULL;
    }
    if (points->is_wall)
        drop_walls(frame);
    frame->centroid = mean_of_rows(points->position, points->count);
    return points->id ? check_ids(points, name, err) : OK;
}

static status read_vdb_grids(cache_frame *frame, const char *path, error *err)
{
    vdb_bake bake;
    status result = vdb_read_bake(path, &frame->config, &bake, err);
    frame->grid_velocity = bake.velocity;
    frame->level_set = bake.level_set;
    frame->obstacles = bake.obstacles;
    frame->grid_rounding = bake.rounding;
    return result;
}

static status read_grids(cache_frame *frame, const char *path, error *err)
{
    const uni_config *config = &frame->config;
    TRY(uni_read_grid(path, UNI_VELOCITY_GRID, config, &frame->grid_velocity, err));
    if (!frame->grid_velocity) {
        char missing[PATH_LIMIT];
        TRY(uni_part_path(path, UNI_VELOCITY_GRID, missing, err));
        return fail(err, BAD_INPUT,
                    "%s: missing, and the deep liquid needs it; copy the whole cache folder, or "
                    "take only the particles: --set liquid.fill_deep=false",
                    missing);
    }
    TRY(uni_read_grid(path, UNI_LEVEL_SET, config, &frame->level_set, err));
    return uni_read_grid(path, UNI_OBSTACLES, config, &frame->obstacles, err);
}

status cache_frame_read(cache_frame *frame, const char *path, const sequence *files,
                        const import_settings *settings, error *err)
{
    bool is_blender = files->is_blender;
    point_options options = is_blender ? (point_options){.names = settings->names}
                                       : sequence_options(files, frame->number);
    TRY(point_file_read_with(path, &options, &frame->points, err));
    if (frame->points.steps > 1 && !options.has_step)
        return fail(err, BAD_INPUT,
                    "%s: it has %zu steps, where the sequence's first file has one; name this file "
                    "alone, or write one step a file",
                    path, frame->points.steps);
    if (is_blender)
        TRY(uni_read_config(path, &frame->config, err));
    if (is_blender && settings->fill_deep)
        TRY(vdb_is_blender(path) ? read_vdb_grids(frame, path, err) : read_grids(frame, path, err));
    TRY(convert_frame(frame, settings, !is_blender, path, err));
    return tidy(frame, path, settings, err);
}

static void *copy_of(const void *rows, size_t count, size_t row_bytes)
{
    void *copy = rows ? calloc(count + 1, row_bytes) : NULL;
    return copy ? memcpy(copy, rows, count * row_bytes) : NULL;
}

status cache_frame_copy(cache_frame *frame, const fed_particles *supplied, const char *name,
                        const import_settings *settings, error *err)
{
    size_t count = supplied->count;
    if (count > POINT_LIMIT || (count > 0 && !supplied->position))
        return fail(err, BAD_INPUT, "%s: %zu particles; hand in at most %d, with their positions",
                    name, count, POINT_LIMIT);
    point_file *points = &frame->points;
    points->format = "memory";
    points->count = count;
    points->position = copy_of(supplied->position, count, sizeof(float[3]));
    points->velocity = copy_of(supplied->velocity, count, sizeof(float[3]));
    points->id = copy_of(supplied->id, count, sizeof(uint64_t));
    if (!points->position != !supplied->position || !points->velocity != !supplied->velocity ||
        !points->id != !supplied->id)
        return fail_host_memory(err);
    TRY(point_file_check(points, name, err));
    TRY(convert_frame(frame, settings, false, name, err));
    return tidy(frame, name, settings, err);
}

void cache_frame_free(cache_frame *frame)
{
    point_file_free(&frame->points);
    free(frame->grid_velocity);
    free(frame->level_set);
    free(frame->obstacles);
}
