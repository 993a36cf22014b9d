// Files that the tests write themselves, in the scratch folder.
#pragma once

#include "formats/formats.h"
#include "support/rig.h"

#include <string.h>

#define EXPECT_SAYS(text, part) cr_expect(strstr(text, part), "no \"%s\" in: %s", part, text)

typedef struct made_file {
    unsigned char *bytes;
    size_t size;
} made_file;

void made_add(made_file *file, const void *bytes, size_t size);
void made_text(made_file *file, const char *format, ...) PRINTF_LIKE(2, 3);
void made_big_endian(made_file *file, uint64_t value, int size);
void made_big_floats(made_file *file, const float *values, size_t count);

// Each gives the path, which lasts until the next call. Missing folders are made.
const char *made_path(const char *format, ...) PRINTF_LIKE(1, 2);
const char *made_save(const made_file *file, const char *name, bool gzipped);
const char *made_save_and_free(made_file file, const char *name, bool gzipped);

typedef struct made_points {
    size_t count;
    const float *position, *velocity; // the second may be NULL, as may the rest
    const uint64_t *id;
    const uint8_t *type; // DualSPHysics's; only in VTK
    const double *time;  // only in VTK
} made_points;

// Ids are cut to 32 bits, and a string attribute comes first.
made_file made_bgeo(made_points points);
made_file made_vtk(made_points points, bool is_binary);

// A frame of a Blender cache with cells of 0.1 m, centred on (1, 2, 3), at 30 frames a second.
typedef struct made_bake {
    int cells[3];
    double turn; // about z, in radians
    size_t count;
    const float *position, *velocity;       // in cells; a deleted particle is put before them
    const float *grid_velocity, *level_set; // the second may be NULL
} made_bake;

void made_save_bake(const made_bake *bake, const char *folder, int frame);
