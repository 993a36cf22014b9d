// Turns a file, or a program's arrays, into a frame of liquid.
#pragma once

#include "liquid/import/cache.h"
#include "liquid/import/feed.h"

// Free the frame even if these fail. `name` stands for it in messages.
status cache_frame_read(cache_frame *frame, const char *path, const sequence *files,
                        const import_settings *settings, error *err);
status cache_frame_copy(cache_frame *frame, const fed_particles *supplied, const char *name,
                        const import_settings *settings, error *err);
void cache_frame_free(cache_frame *frame);
