// Runs a sea with no box through the command, and reads its frames back.
#pragma once

#include "archive/frame.h"
#include "support/shell.h"

#define G 9.81

// Writes NAME.yaml, and runs it into the folder NAME.
void basin_write(const char *name, const char *format, ...) PRINTF_LIKE(2, 3);
#define BASIN_RUN(name, ...)                                                     \
    do {                                                                         \
        basin_write(name, __VA_ARGS__);                                          \
        SHELL_OK("spindrift run %s.yaml -o %s --quiet --overwrite", name, name); \
    } while (0)

// Valid until the next call.
typedef struct basin {
    size_t size[2], count;
    double cell;
    const float *height, *bed, *flow_a;
} basin;

basin basin_frame(const char *name, int frame);

// In m^3, under the surface.
double basin_volume(basin b);

// The greatest distance of the surface from a level, and the column that has it.
double basin_swing(basin b, double level, size_t *where);

// The `index`th number after the last mention of a name in the log.
double basin_logged(const char *name, const char *figure, int index);
