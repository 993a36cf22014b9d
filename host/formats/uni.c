// Each file is one gzip stream of little-endian numbers.
#include "formats/uni.h"

#include "base/files.h"
#include "formats/collector.h"
#include "formats/vdb.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { HEADER_BYTES = 292, CONFIG_BYTES = 204, POSITION_BYTES = 16, VECTOR_BYTES = 12 };
enum { FLAG_DELETED = 1024 };

#define BAKE_AGAIN "copy the whole cache folder, or bake it again"

static uint32_t word_at(const unsigned char *bytes)
{
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static float float_at(const unsigned char *bytes)
{
    uint32_t bits = word_at(bytes);
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static vec3 vector_at(const unsigned char *bytes)
{
    return (vec3){{float_at(bytes), float_at(bytes + 4), float_at(bytes + 8)}};
}

static vec3 along_axes(const vec3 *axes, vec3 amounts)
{
    return vec3_add(vec3_add(vec3_scale(axes[0], amounts.x), vec3_scale(axes[1], amounts.y)),
                    vec3_scale(axes[2], amounts.z));
}

vec3 uni_to_world(const uni_config *config, vec3 in_cells)
{
    return vec3_add(config->origin, vec3_scale(along_axes(config->axes, in_cells), config->cell));
}

vec3 uni_velocity_to_world(const uni_config *config, vec3 in_cells)
{
    return vec3_scale(along_axes(config->axes, in_cells), UNI_TIME_PER_SECOND * config->cell);
}

status uni_part_path(const char *positions, uni_part part, char *found, error *err)
{
    static const char *const names[UNI_PART_COUNT] = {"pp",  "pVel", "../config/config",
                                                      "vel", "phi",  "phiObs"};
    const char *slash = strrchr(positions, '/');
    const char *name = slash ? slash + 1 : positions;
    if (vdb_is_blender(name)) {
        const char *number = name + strlen(BLENDER_VDB_PREFIX);
        return path_format(found, err, "%.*s%s_%.*s.uni", (int)(name - positions), positions,
                           names[part], (int)(strrchr(name, '.') - number), number);
    }
    if (strncmp(name, "pp_", 3) != 0)
        return fail(err, BAD_INPUT,
                    "%s: these Blender particles are not a liquid's data/pp_####.uni or "
                    "data/fluid_data_####.vdb; name the cache's folder",
                    positions);
    return path_format(found, err, "%.*s%s%s", (int)(name - positions), positions, names[part],
                       name + 2);
}

// `path[PATH_LIMIT]` must outlive the stream, which is to be closed even if this fails.
static status open_part(const char *positions, uni_part part, char *path, stream *in, error *err)
{
    *in = (stream){0};
    TRY(uni_part_path(positions, part, path, err));
    if (access(path, F_OK) != 0)
        return fail(err, BAD_INPUT, "%s: missing, and %s needs it; " BAKE_AGAIN, path, positions);
    return stream_open(in, path, err);
}

static status fail_damaged(stream *in, const char *cause)
{
    return fail(in->err, BAD_INPUT, "%s: %s; " BAKE_AGAIN, in->path, cause);
}

// The cells are cubes, and the grid is centred on the domain object's box.
static status parse_config(stream *in, uni_config *config)
{
    enum { CELLS = 4, BOX_MIN = 24, BOX_MAX = 36, MATRIX = 84, TIME = 196 };
    const unsigned char *bytes;
    TRY(stream_take(in, CONFIG_BYTES, &bytes));
    vec3 low = vector_at(bytes + BOX_MIN), high = vector_at(bytes + BOX_MAX);
    vec3 columns[3], middle;
    double longest = 0, most = 0, total = 1;
    for (size_t axis = 0; axis < 3; axis++) {
        double cells = word_at(bytes + CELLS + 4 * axis);
        total *= cells;
        if (cells < 3 || total > UNI_CELL_LIMIT)
            return fail_damaged(in, "the grid is under 3 cells across, or over 2^28 cells in all");
        config->cells[axis] = (int)cells;
        columns[axis] = vector_at(bytes + MATRIX + 16 * axis);
        double scale = vec3_length(columns[axis]);
        config->axes[axis] = vec3_scale(columns[axis], 1 / scale);
        longest = fmax(longest, (high.at[axis] - low.at[axis]) * scale);
        most = fmax(most, cells);
        middle.at[axis] = -cells / 2;
    }
    config->cell = longest / most;
    config->origin = vec3_add(vector_at(bytes + MATRIX + 48),
                              along_axes(columns, vec3_scale(vec3_add(low, high), 0.5)));
    config->origin = uni_to_world(config, middle);
    config->time = float_at(bytes + TIME) / UNI_TIME_PER_SECOND;
    if (!(config->cell > 1e-9) || !(vec3_length(config->origin) < 1e9) || !isfinite(config->time))
        return fail_damaged(in, "the domain's size, place or time is zero or not finite");
    return stream_finish(in);
}

status uni_read_config(const char *positions, uni_config *config, error *err)
{
    char path[PATH_LIMIT];
    stream in;
    status result = open_part(positions, UNI_CONFIG, path, &in, err);
    if (result == OK)
        result = parse_config(&in, config);
    stream_close(&in);
    return result;
}

// A header is a magic and six numbers, of which the last is the size of a record.
static status read_header(stream *in, const char *magic, uint32_t record, uint32_t *numbers)
{
    const unsigned char *bytes;
    TRY(stream_take(in, HEADER_BYTES, &bytes));
    for (size_t i = 0; i < 6; i++)
        numbers[i] = word_at(bytes + 4 + 4 * i);
    if (memcmp(bytes, magic, 4) != 0 || numbers[5] != record)
        return fail_damaged(in, "its header is not that of this kind of Blender file");
    return OK;
}

static bool has_cells(const uni_config *config, const uint32_t *cells)
{
    return memcmp(config->cells, cells, sizeof config->cells) == 0;
}

static void store_vector(float *column, size_t row, vec3 value)
{
    for (size_t axis = 0; axis < 3; axis++)
        column[3 * row + axis] = number_to_float(value.at[axis]);
}

// Both files still count and hold the particles that the solver has deleted.
static status read_particles(collector *all, stream *velocities, const uni_config *config)
{
    point_file *file = all->file;
    uint32_t header[6], other[6];
    TRY(read_header(all->in, "PB02", POSITION_BYTES, header));
    if (!has_cells(config, header + 1))
        return fail_damaged(all->in, "its grid is not the one in this frame's config file");
    TRY(collect_points(all, header[0], 8 * (uint64_t)POSITION_BYTES));
    TRY(read_header(velocities, "PD01", VECTOR_BYTES, other));
    if (other[0] != header[0])
        return fail_damaged(velocities, "it has another number of particles than its pp file");
    velocities->reading = "its velocities";
    velocities->expected = VECTOR_BYTES * (uint64_t)header[0]; // in free fall, all are alike
    role use;
    TRY(collect_attribute(all, "velocity", (number_type){NUMBER_REAL, 4}, 3, &use));
    file->count = 0;
    for (uint32_t i = 0; i < header[0]; i++) {
        const unsigned char *position, *velocity;
        TRY(stream_take(all->in, POSITION_BYTES, &position));
        TRY(stream_take(velocities, VECTOR_BYTES, &velocity));
        if (word_at(position + VECTOR_BYTES) & FLAG_DELETED)
            continue;
        store_vector(file->position, file->count, uni_to_world(config, vector_at(position)));
        store_vector(file->velocity, file->count++,
                     uni_velocity_to_world(config, vector_at(velocity)));
    }
    return stream_finish(velocities);
}

status uni_begin_frame(const char *positions, uni_config *config, point_file *file, error *err)
{
    TRY(uni_read_config(positions, config, err));
    file->up = 2;
    file->has_time = true;
    file->time = config->time;
    file->spacing = config->cell / 2;
    return OK;
}

status uni_read(collector *all)
{
    stream *in = all->in;
    uni_config config;
    TRY(uni_begin_frame(in->path, &config, all->file, in->err));

    char path[PATH_LIMIT];
    stream velocities;
    status result = open_part(in->path, UNI_VELOCITIES, path, &velocities, in->err);
    if (result == OK)
        result = read_particles(all, &velocities, &config);
    stream_close(&velocities);
    return result;
}

static status parse_grid(stream *in, const uni_config *config, size_t width, float **values)
{
    uint32_t header[6];
    TRY(read_header(in, "MNT3", (uint32_t)(4 * width), header));
    if (!has_cells(config, header))
        return fail_damaged(in, "its grid is not the one in this frame's config file");
    size_t cells = (size_t)header[0] * header[1] * header[2];
    in->reading = "its cells";
    in->expected = 4 * width * cells; // most may be empty
    TRY(stream_check_claim(in, cells, 32 * width));
    *values = malloc(cells * width * sizeof(float));
    if (!*values)
        return fail_host_memory(in->err);
    for (size_t cell = 0; cell < cells; cell++) {
        const unsigned char *bytes;
        TRY(stream_take(in, 4 * width, &bytes));
        for (size_t i = 0; i < width; i++)
            if (!isfinite((*values)[cell * width + i] = float_at(bytes + 4 * i)))
                return fail(in->err, BAD_INPUT, "%s: cell %zu is not finite; bake the cache again",
                            in->path, cell);
    }
    return stream_finish(in);
}

status uni_read_grid(const char *positions, uni_part part, const uni_config *config, float **values,
                     error *err)
{
    char path[PATH_LIMIT];
    *values = NULL;
    TRY(uni_part_path(positions, part, path, err));
    if (access(path, F_OK) != 0)
        return OK;
    stream in;
    status result = stream_open(&in, path, err);
    if (result == OK)
        result = parse_grid(&in, config, part == UNI_VELOCITY_GRID ? 3 : 1, values);
    stream_close(&in);
    if (result != OK) {
        free(*values);
        *values = NULL;
    }
    return result;
}
