// Frames of `render`, as PNG files.
#pragma once

#include "archive/frame.h"

status picture_write(const char *path, const frame_picture *image, error *err);

// Reads into the frame's picture, and checks every chunk's CRC.
status picture_read(const char *path, host_frame *f, error *err);

// Reads only the file's two ends. `damaged` tells a bad file from one that we cannot open.
status picture_probe(const char *path, int *width, int *height, bool *damaged, error *err);
