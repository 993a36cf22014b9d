// Gathers what a reader finds into a point_file, and knows the usual names of attributes.
#pragma once

#include "formats/formats.h"
#include "formats/numbers.h"
#include "formats/stream.h"

typedef enum role {
    ROLE_NONE,
    ROLE_POSITION,
    ROLE_VELOCITY,
    ROLE_VELOCITY_X, // a velocity stored as separate scalars
    ROLE_VELOCITY_Y,
    ROLE_VELOCITY_Z,
    ROLE_ID,
    ROLE_TYPE, // DualSPHysics's
    ROLE_COUNT
} role;

typedef struct collector {
    stream *in;
    point_file *file;
    int rank[ROLE_COUNT]; // of the attribute that fills each role; a better name takes over
    bool has_fractional_id;
} collector;

// Checks that the rest of the file can hold `count` points of `bits` each, then makes room.
status collect_points(collector *all, uint64_t count, uint64_t bits);

// Lists an attribute.
status collect_name(collector *all, const char *name, const char *type, int width);

// Lists an attribute of numbers, and makes room for it if it has a role. Of several that are given
// one role, the last counts. The caller has checked that the file can hold it.
status collect_attribute(collector *all, const char *name, number_type type, int width, role *use);

static inline void collect_value(collector *all, role use, size_t row, int component, number value)
{
    point_file *file = all->file;
    if (use == ROLE_POSITION) {
        file->position[3 * row + (size_t)component] = number_to_float(value.real);
    } else if (use == ROLE_VELOCITY) {
        file->velocity[3 * row + (size_t)component] = number_to_float(value.real);
    } else if (use >= ROLE_VELOCITY_X && use <= ROLE_VELOCITY_Z) {
        file->velocity[3 * row + (use - ROLE_VELOCITY_X)] = number_to_float(value.real);
    } else if (use == ROLE_ID) {
        file->id[row] = value.whole;
        all->has_fractional_id |= !value.is_whole;
    } else if (use == ROLE_TYPE) {
        file->is_wall[row] = value.real != 3; // 0 is fixed, 1 moving, 2 floating, 3 liquid
    }
}

// Refuses values that are not finite, and works out the bounds.
status collect_finish(collector *all);

// Each reads one format from the start of the stream.
status bgeo_read(collector *all);
status vtk_read(collector *all);
status vtk_xml_read(collector *all);
status uni_read(collector *all);
