// What a frame holds, in a few numbers.
#pragma once

#include "archive/layers.h"
#include "archive/reader.h"
#include "base/text.h"

typedef struct census {
    frame_header header;
    uint64_t file_bytes;
    size_t points, deep_points, triangles;
    bool has_volume, has_kinds;
    double volume;     // m^3, with the points under /deep
    size_t columns[2]; // of an ocean
    size_t kinds[KIND_COUNT];
    int width, height; // of a picture, which has nothing else but its number and bytes
} census;

// Reads no more than /volume, /kind, /height and /bed. The frame has passed layer_check_shapes.
status census_take(frame_reader *reader, census *counts, error *err);
status census_of_picture(const char *path, census *counts, error *err);

// Adds the counts as the members of a JSON object, without its braces.
void census_add_json(text *to, const census *counts);

// "3 spray, 5 foam, 0 bubble, 0 mist"
void census_add_kinds(text *to, const census *counts);

// "8.39 MB"
void add_byte_count(text *to, uint64_t bytes);
