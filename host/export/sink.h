// A file that is written through a buffer, under a temporary name. Failures are kept for the end.
// One sink at a time holds a path, among all processes and machines; the next waits for it.
#pragma once

#include "base/files.h"

#include <stdbool.h>

enum { SINK_ROOM = 1 << 18 }; // bytes; stays in the processor's cache

typedef struct sink {
    draft draft;     // a library that wants a file's name may write `draft.temporary` itself
    int cause;       // the errno of the first failure
    uint64_t passed; // bytes handed to the file
    size_t used;
    char *bytes;
} sink;

// `path` must outlast the sink.
status sink_open(sink *out, const char *path, error *err);

// Flushes and renames, or else removes the temporary file. Either ends the sink.
status sink_finish(sink *out, error *err);
void sink_discard(sink *out);

// Room for up to SINK_ROOM bytes. Call sink_advance with the end of what was filled.
char *sink_room(sink *out, size_t bytes);

static inline void sink_advance(sink *out, const char *end)
{
    out->used = (size_t)(end - out->bytes);
}

static inline uint64_t sink_offset(const sink *out)
{
    return out->passed + out->used;
}

void sink_put(sink *out, const void *data, size_t size);
void sink_print(sink *out, const char *format, ...) PRINTF_LIKE(2, 3);

// Replaces bytes that were put earlier.
void sink_patch(sink *out, uint64_t offset, const void *data, size_t size);
