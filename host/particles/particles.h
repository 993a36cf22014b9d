// A table on the device with one row per particle and one named buffer per attribute, packed as in
// the archive: a position is three floats.
#pragma once

#include "base/element.h"
#include "primitives/primitives.h"

enum {
    COLUMN_LIMIT = 24,
    PARTICLE_LIMIT = 300000000, // a column of float[3] stays under 4 GiB, and 3 * index in an int
    PARTICLE_PADDING = 16       // rows past `count` that kernels may read and write as whole lanes
};

typedef struct column {
    const char *name; // also the dataset's path: "position", "resume/affine_x"
    const char *unit;
    element type;
    int width; // numbers per row
    buffer *data;
} column;

typedef struct particles {
    workspace *owner;
    size_t count;
    int column_count;
    column columns[COLUMN_LIMIT];
    buffer *spare; // scratch for reordering
} particles;

// Makes an empty table. The workspace owns its buffers, so there is nothing to destroy.
void particles_init(particles *table, workspace *owner);

// Adds a column, with room for the present rows. `data`, if not NULL, gets the buffer's handle,
// which stays valid through growth and reordering.
status particles_add_column(particles *table, const char *name, const char *unit, element type,
                            int width, buffer **data);

// The column's buffer, or NULL where the table has none of that name.
buffer *particles_column(const particles *table, const char *name);

// Sets the number of rows. Existing rows keep their values; new ones are undefined.
status particles_resize(particles *table, size_t count);

// Row i becomes the old row order[i] (uint), for i under `count`, which is the new number of rows.
status particles_reorder(particles *table, const buffer *order, size_t count);

// Keeps, in order, the rows whose uint in `keep` is 1 (the others hold 0). `keep` holds count + 1
// words and is overwritten. Waits for the device once.
status particles_compact(particles *table, primitives *tools, buffer *keep);
