// Blender's Mantaflow cache in its UNI format. A frame is data/pp_####.uni, which point_file_read
// takes, with the files of the same number beside it and in config/. Its OpenVDB format (vdb.h) has
// the same config files and units.
#pragma once

#include "formats/formats.h"

#include <stdbool.h>
#include <stddef.h>

enum { UNI_CONFIG_MAGIC_AT = 200, UNI_CELL_LIMIT = 1 << 28 };

// Mantaflow's unit of time is 0.4 s.
#define UNI_TIME_PER_SECOND 2.5

#define BAKE_UNI_REMEDY                                                                         \
    "in Blender, set the domain's Cache > Format Volumes (Data File Format) to Uni Cache, and " \
    "bake again"

// Where the grid lies. A point p, in cells, is at origin + cell * (p.x axes[0] + p.y axes[1] +
// ...).
typedef struct uni_config {
    int cells[3]; // the outer layer is wall
    double cell;  // m
    vec3 origin, axes[3];
    double time; // simulated seconds
} uni_config;

// The files of one frame.
typedef enum uni_part {
    UNI_POSITIONS,
    UNI_VELOCITIES,
    UNI_CONFIG,
    UNI_VELOCITY_GRID, // three floats a cell, on its low faces, in cells per unit of time
    UNI_LEVEL_SET,     // one float a cell, negative in the liquid; only in a resumable bake
    UNI_OBSTACLES,     // the same, negative in obstacles
    UNI_PART_COUNT
} uni_part;

// Writes into `found[PATH_LIMIT]` the path of another file of the frame that `positions` is of.
status uni_part_path(const char *positions, uni_part part, char *found, error *err);

status uni_read_config(const char *positions, uni_config *config, error *err);

// The same, and sets what `file` says about where it came from.
status uni_begin_frame(const char *positions, uni_config *config, point_file *file, error *err);

// Reads a grid, with x running fastest, for the caller to free. *values is NULL where the frame has
// no such file.
status uni_read_grid(const char *positions, uni_part part, const uni_config *config, float **values,
                     error *err);

vec3 uni_to_world(const uni_config *config, vec3 in_cells);
vec3 uni_velocity_to_world(const uni_config *config, vec3 in_cells); // gives m/s
