// Gathers what a reader finds into a point_file, in metres and seconds.
#pragma once

#include "formats/names.h"
#include "formats/stream.h"

enum { LIQUID_TYPE = 3 }; // DualSPHysics's: 0 is fixed, 1 moving, 2 floating

typedef struct collector {
    stream *in;
    point_file *file;
    const point_options *options;
    double length_unit[3], speed_unit[3];   // of each component, in m and m/s
    unsigned stated_lengths, stated_speeds; // a bit for each axis whose unit the file gives
    unsigned absent_axes;                   // of the position
    int rank[ROLE_COUNT]; // of the attribute that fills each role; a better name takes over
    bool has_fractional_id;
} collector;

collector collect_start(stream *in, point_file *file, const point_options *options);

// Checks that the rest of the file can hold `count` points of `bits` each, then makes room.
status collect_points(collector *all, uint64_t count, uint64_t bits);
status collect_room(collector *all, uint64_t count); // for a reader that has checked that itself

// Lists an attribute.
status collect_name(collector *all, const char *name, const char *type, int width);

// Lists an attribute of numbers, and makes room for it if it has a role. Of several that are given
// one role, the last counts. The caller has checked that the file can hold it.
status collect_attribute(collector *all, const char *name, number_type type, int width, role *use);

// For a reader that knows all fields beforehand: chooses their roles, and refuses fields that hold
// no position. Once there is room for the points, collect_fields lists them and makes the rest.
status collect_roles(collector *all, point_field *fields, int count);
status collect_fields(collector *all, const point_field *fields, int count);

// For a file that does not say how many points it has. Set `count` at the end.
status collect_more_room(collector *all, size_t old_room, size_t room);

// Takes the unit that the file states for a field, before its values. Empty text states none.
status collect_unit(collector *all, const point_field *field, const char *unit);

static inline void collect_value(collector *all, role use, size_t row, int component, number value)
{
    point_file *file = all->file;
    size_t axis = (size_t)role_first_axis(use) + (size_t)component;
    if (role_whole(use) == ROLE_POSITION) {
        file->position[3 * row + axis] =
            number_to_float(value.real * all->length_unit[axis] - all->options->origin.at[axis]);
    } else if (role_whole(use) == ROLE_VELOCITY) {
        file->velocity[3 * row + axis] = number_to_float(value.real * all->speed_unit[axis]);
    } else if (use == ROLE_ID) {
        file->id[row] = value.whole;
        all->has_fractional_id |= !value.is_whole;
    } else if (use == ROLE_TYPE) {
        file->is_wall[row] = value.real != LIQUID_TYPE;
    }
}

// Rows of `width` binary numbers, `stride` bytes apart.
typedef struct number_block {
    const unsigned char *bytes;
    size_t rows, stride;
    number_type type;
    int width;
    bool is_big_endian;
} number_block;

// As collect_value for each number, and many times as fast.
void collect_block(collector *all, role use, size_t first_row, const number_block *from);

// The same for rows that are records of fields, which have their own types and widths.
void collect_record_block(collector *all, const point_field *fields, int count, size_t first_row,
                          number_block records);

// Reads one such record for each point from the stream.
status collect_records(collector *all, const point_field *fields, int count, size_t record_size,
                       bool is_big_endian);

// Refuses values that are not finite, and works out the bounds.
status collect_finish(collector *all);

// Each reads one format from the start of the stream.
status bgeo_read(collector *all);
status csv_read(collector *all);
status geo_read(collector *all);
status geo_json_read(collector *all);
status hdf5_read(collector *all);
status ply_points_read(collector *all);
status vtk_read(collector *all);
status vtk_xml_read(collector *all);
status uni_read(collector *all);
status vdb_read(collector *all);

// Whether the start of the stream is that of particles. The first leaves it where it is.
format_support csv_support(stream *in, const point_names *given);
format_support ply_support(stream *in);
bool hdf5_starts_here(const stream *in);
