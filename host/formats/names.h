// Which of a file's attributes, columns or datasets holds what. All readers go by these names.
#pragma once

#include "formats/formats.h"
#include "formats/numbers.h"

// A vector's role is followed by those of its components, for files that store them apart.
typedef enum role {
    ROLE_NONE,
    ROLE_POSITION,
    ROLE_POSITION_X,
    ROLE_POSITION_Y,
    ROLE_POSITION_Z,
    ROLE_VELOCITY,
    ROLE_VELOCITY_X,
    ROLE_VELOCITY_Y,
    ROLE_VELOCITY_Z,
    ROLE_ID,
    ROLE_TYPE, // DualSPHysics's
    ROLE_COUNT
} role;

// The vector that a component is of; any other role as it is.
static inline role role_whole(role use)
{
    if (use > ROLE_POSITION && use <= ROLE_POSITION_Z)
        return ROLE_POSITION;
    return use > ROLE_VELOCITY && use <= ROLE_VELOCITY_Z ? ROLE_VELOCITY : use;
}

static inline int role_first_axis(role use)
{
    return use == role_whole(use) ? 0 : (int)(use - role_whole(use)) - 1;
}

typedef struct name_match {
    role use;
    int rank; // above 0; the higher is the likelier. A vector's components have the same.
} name_match;

// For a reader that meets attributes one by one, and has its positions from elsewhere.
name_match match_name(const point_names *given, const char *name, int width);

// One of the things that a file stores for each point.
typedef struct point_field {
    char name[ATTRIBUTE_NAME_LIMIT];
    number_type type; // of size 0 unless it is numbers
    int width;
    size_t offset; // in a binary record
    role use;
} point_field;

// For a reader that knows all fields beforehand: sets each one's `use`. Gives NULL, or a field that
// has the same claim to its role as an earlier one.
const point_field *choose_roles(const point_names *given, point_field *fields, int count);

// One bit for each axis of that vector which the fields fill.
unsigned axes_filled(const point_field *fields, int count, role vector);

// Whether a name is a usual one for a position or a velocity, or for one component of it.
bool is_vector_name(const char *name);
