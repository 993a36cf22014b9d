// Greyscale PNG files, whose values are taken as they stand, whatever gamma the file claims.
#pragma once

#include "base/arena.h"
#include "base/error.h"

#include <stdint.h>

typedef struct height_image {
    int width, height;
    uint16_t *values; // rows from the top; white is 65535
} height_image;

status height_image_read(const char *path, arena *memory, height_image *image, error *err);
