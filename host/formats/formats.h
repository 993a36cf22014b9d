// Other tools' files. A format is known by its content, never by its name.
#pragma once

#include "base/error.h"
#include "base/vec3.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    POINT_LIMIT = 300000000, // in one file
    ATTRIBUTE_LIMIT = 256,
    FIELD_LIMIT = ATTRIBUTE_LIMIT + 3, // with a position's components
    ATTRIBUTE_NAME_LIMIT = 128         // bytes, with the final zero
};

// Of one file, on disk and after inflating.
#define FILE_BYTE_LIMIT ((size_t)16 << 30)

// Something that a file stores for each point, besides its position.
typedef struct attribute {
    char name[ATTRIBUTE_NAME_LIMIT]; // the file's own bytes, which may need escaping
    const char *type;                // "float32", "uint8", "int64", ... or "string"
    int width;                       // numbers per point
} attribute;

// The points of one file, in its own order.
typedef struct point_file {
    const char *format; // "bgeo", "vtk", "csv", ...
    size_t count, triangles;
    bounds box; // all zeros where there are no points
    int attribute_count;
    attribute attributes[ATTRIBUTE_LIMIT];

    float *position;  // [count][3], all finite
    float *velocity;  // [count][3], all finite; NULL where the file has none
    uint64_t *id;     // NULL where the file has none
    uint8_t *is_wall; // 1 for a point that the file marks as not liquid; NULL where it marks none

    // What the file says about where it came from.
    int up; // the axis that its writer takes as up: 1 for y, 2 for z, 0 if unknown
    bool has_time;
    double time;       // s
    double spacing;    // m; 0 if unknown
    size_t steps;      // of an H5Part file, of which this is one; else 0
    const char *doubt; // NULL, or what the reader had to assume and how to settle it
} point_file;

// The file's own names for things, where they are not the usual ones; else NULL. A vector has one
// name, or its components' with commas between.
typedef struct point_names {
    const char *position, *velocity, *id;
    const char *group; // of an HDF5 file
} point_names;

// All zeros reads a file as it stands.
typedef struct point_options {
    point_names names;
    double length_unit; // m, where the file states none; 0 if not given
    vec3 origin; // m, in the file's axes: taken from positions before they are rounded to floats
    bool has_step;
    int step; // of an H5Part file; else its first is read
} point_options;

// Reads any one file. On failure there is nothing to free.
status point_file_read(const char *path, point_file *file, error *err);
status point_file_read_with(const char *path, const point_options *options, point_file *file,
                            error *err);
void point_file_free(point_file *file);

// The numbers of an H5Part file's steps, ascending; none for any other file. The caller frees
// them, even if this fails.
status point_file_steps(const char *path, int **numbers, size_t *count, error *err);

// For points that were not read from a file: refuses values that are not finite, and sets `box`.
status point_file_check(point_file *file, const char *name, error *err);

typedef enum format_support {
    FORMAT_UNKNOWN,
    FORMAT_REFUSED,  // point_file_read names it, and says what to do
    FORMAT_UNLIKELY, // can be read, but is a mesh, or a table that does not name its positions
    FORMAT_READ
} format_support;

// Looks only at the start of the file.
format_support format_support_of(const char *path);

static inline bool format_is_known(const char *path)
{
    return format_support_of(path) != FORMAT_UNKNOWN;
}
