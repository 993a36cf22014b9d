// Finds particles by id.
#pragma once

#include "device/buffer.h"

typedef struct id_column {
    const buffer *id;
    size_t count;
} id_column;

// Writes an int to `rows` for each wanted id: its first row in `among`, or -1. `table` is scratch.
status ids_match(device *dev, id_column wanted, id_column among, buffer *table, buffer *rows);
