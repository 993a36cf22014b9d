#include "liquid/import/conversion.h"

#include "formats/numbers.h"
#include "formats/units.h"

bool axis_map_parse(const char *text, axis_map *map)
{
    *map = (axis_map){{0, 1, 2}, {1, 1, 1}};
    if (!text)
        return true;
    unsigned seen = 0;
    for (int axis = 0; axis < 3; axis++) {
        text += strspn(text, ", ");
        map->sign[axis] = *text == '-' ? -1 : 1;
        text += *text == '-' || *text == '+';
        int from = (*text++ | 32) - 'x';
        if (from < 0 || from > 2)
            return false;
        map->from[axis] = from;
        seen |= 1U << from;
    }
    return seen == 7 && !*text;
}

static double or_one(double factor)
{
    return factor != 0 ? factor : 1;
}

point_options import_read_options(const import_settings *settings)
{
    point_options options = {.names = settings->names};
    if (settings->has_length_unit)
        options.length_unit = length_unit_of(length_unit_names[settings->length_unit]);
    axis_map map;
    axis_map_parse(settings->axes, &map);
    for (int axis = 0; axis < 3; axis++)
        if (settings->offset.at[axis] != 0)
            options.origin.at[map.from[axis]] =
                -map.sign[axis] * settings->offset.at[axis] / or_one(settings->scale);
    return options;
}

static vec3 mapped(const axis_map *map, vec3 v, double scale)
{
    vec3 result;
    for (int axis = 0; axis < 3; axis++)
        result.at[axis] = scale * map->sign[axis] * v.at[map->from[axis]];
    return result;
}

static void convert_rows(float *rows, size_t count, const axis_map *map, double scale, vec3 offset)
{
    for (float *row = rows; rows && row < rows + 3 * count; row += 3) {
        vec3 moved = vec3_add(mapped(map, (vec3){{row[0], row[1], row[2]}}, scale), offset);
        for (int axis = 0; axis < 3; axis++)
            row[axis] = number_to_float(moved.at[axis]);
    }
}

// Velocities are in cells, so they follow the cell's size.
static void convert_grid(cache_frame *frame, const axis_map *map, double scale, double pace,
                         vec3 offset)
{
    uni_config *config = &frame->config;
    size_t values = 3;
    for (int axis = 0; axis < 3; axis++) {
        config->axes[axis] = mapped(map, config->axes[axis], 1);
        values *= (size_t)config->cells[axis];
    }
    config->origin = vec3_add(mapped(map, config->origin, scale), offset);
    config->cell *= scale;
    for (size_t i = 0; frame->grid_velocity && pace != 1 && i < values; i++)
        frame->grid_velocity[i] = number_to_float(frame->grid_velocity[i] * pace);
}

status convert_frame(cache_frame *frame, const import_settings *settings,
                     bool was_read_with_options, const char *name, error *err)
{
    point_file *points = &frame->points;
    double unit = was_read_with_options ? 0 : import_read_options(settings).length_unit;
    double scale = or_one(settings->scale) * or_one(unit);
    double pace = or_one(settings->velocity_scale) / or_one(settings->time_scale);
    vec3 offset = was_read_with_options ? (vec3){0} : settings->offset;
    points->time *= or_one(settings->time_scale);
    if (!settings->axes && scale == 1 && pace == 1 && vec3_length(offset) == 0)
        return OK;
    axis_map map;
    axis_map_parse(settings->axes, &map);
    convert_rows(points->position, points->count, &map, scale, offset);
    convert_rows(points->velocity, points->count, &map, scale * pace, (vec3){0});
    convert_grid(frame, &map, scale, pace, offset);
    points->spacing *= scale;
    int up = points->up;
    points->up = 0;
    for (int axis = 1; axis < 3; axis++)
        if (up != 0 && map.from[axis] == up && map.sign[axis] > 0)
            points->up = axis;
    return point_file_check(points, name, err);
}
