// Reads a file from start to end through a small window, plain or gzipped alike.
#pragma once

#include "base/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { STREAM_WINDOW = 1 << 18 };

// Compressed data may inflate to this many bytes, and this many more for each of its own. Particles
// shrink by under 20 to 1; a file that is made to fill memory shrinks by 1000 to 1.
enum { INFLATION_ALLOWANCE = 32 << 20, INFLATION_RATIO = 128 };

#define REWRITE_REMEDY "write or copy the file again"

typedef struct stream {
    const char *path;
    error *err;
    const char *reading; // what the next bytes hold, for messages

    struct gzFile_s *file;
    bool is_gzip;
    bool size_is_exact; // a gzip file's own record of its size may be wrong
    uint64_t size;      // after inflating
    uint64_t expected;  // bytes that other files vouch for, however well they are compressed
    int wide;           // of UTF-16 text: 1 + the place of each unit's low byte; else 0

    unsigned char *window;
    size_t at, end; // the unread bytes of the window
    uint64_t start; // of the window, in the file
} stream;

// `path` must outlive the stream. Close it even if this fails.
status stream_open(stream *in, const char *path, error *err);
status stream_open_text(stream *in, const char *name, const char *text, error *err);
void stream_close(stream *in);

// Drops a byte-order mark at the start, and narrows UTF-16 to ASCII from there on.
void stream_decode_text(stream *in);

// Brings up to `wanted` bytes into the window; fewer only at the end of the file.
status stream_fill(stream *in, size_t wanted);

static inline size_t stream_ready(const stream *in)
{
    return in->end - in->at;
}

static inline status stream_fail_truncated(stream *in)
{
    return fail(in->err, BAD_INPUT, "%s: truncated: the file ends in %s; " REWRITE_REMEDY, in->path,
                in->reading);
}

// Gives the next `size` bytes, at most STREAM_WINDOW, which last until the next call.
static inline status stream_take(stream *in, size_t size, const unsigned char **bytes)
{
    if (stream_ready(in) < size)
        TRY(stream_fill(in, size));
    if (stream_ready(in) < size)
        return stream_fail_truncated(in);
    *bytes = in->window + in->at;
    in->at += size;
    return OK;
}

status stream_skip(stream *in, uint64_t size);

// Refuses a header that claims `count` items of at least `bits` bits each, if the rest of the file
// cannot hold them. Call it before allocating for them.
status stream_check_claim(stream *in, uint64_t count, uint64_t bits);

// Reads to the end, which is where gzip keeps its checksum.
status stream_finish(stream *in);
