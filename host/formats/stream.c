#include "formats/stream.h"

#include "formats/formats.h"
#include "formats/numbers.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

// Particle data shrinks far less than this. A gzip file that says otherwise is measured.
enum { TRUSTED_RATIO = 16 };

static status fail_too_large(stream *in)
{
    return fail(in->err, BAD_INPUT,
                "%s: it holds over %zu GiB, the limit for one file; export fewer particles or "
                "attributes",
                in->path, FILE_BYTE_LIMIT >> 30);
}

// Why zlib gave fewer bytes than were asked for; OK at a clean end.
static status check_short_read(stream *in, gzFile file)
{
    int cause = errno, code = Z_OK;
    gzerror(file, &code);
    if (code == Z_OK)
        return OK;
    if (code == Z_MEM_ERROR)
        return fail_host_memory(in->err);
    if (code == Z_ERRNO)
        return fail(in->err, IO_ERROR, "%s: cannot read: %s; try again", in->path, strerror(cause));
    return fail(in->err, BAD_INPUT, "%s: %s; " REWRITE_REMEDY, in->path,
                code == Z_BUF_ERROR ? "truncated: its gzip stream stops early"
                                    : "its gzip stream is damaged");
}

// The last four bytes of a gzip file hold the size of its last member, modulo 2^32.
static void estimate_size(stream *in, int descriptor, uint64_t on_disk)
{
    unsigned char head[2], tail[4];
    in->is_gzip = pread(descriptor, head, 2, 0) == 2 && head[0] == 0x1f && head[1] == 0x8b;
    in->size_is_exact = !in->is_gzip;
    in->size = in->is_gzip ? 0 : on_disk;
    if (!in->is_gzip || on_disk < 4 || pread(descriptor, tail, 4, (off_t)on_disk - 4) != 4)
        return;
    uint64_t recorded = big_endian((unsigned char[]){tail[3], tail[2], tail[1], tail[0]}, 4);
    if (recorded <= TRUSTED_RATIO * on_disk)
        in->size = recorded;
}

status stream_open(stream *in, const char *path, error *err)
{
    *in = (stream){.path = path, .err = err, .reading = "its header"};
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return fail(err, BAD_INPUT, "%s: cannot open: %s; check the path", path, strerror(errno));
    struct stat found;
    if (fstat(descriptor, &found) != 0 || !S_ISREG(found.st_mode)) {
        close(descriptor);
        return fail(err, BAD_INPUT, "%s: not a regular file; name a file", path);
    }
    estimate_size(in, descriptor, (uint64_t)found.st_size);
    in->file = gzdopen(descriptor, "rb");
    if (!in->file)
        close(descriptor);
    in->window = malloc(STREAM_WINDOW);
    if (!in->file || !in->window)
        return fail_host_memory(err);
    gzbuffer(in->file, 1 << 16);
    return (uint64_t)found.st_size > FILE_BYTE_LIMIT ? fail_too_large(in) : OK;
}

status stream_open_text(stream *in, const char *name, const char *text, error *err)
{
    size_t size = strlen(text);
    *in = (stream){.path = name, .err = err, .size_is_exact = true, .size = size, .end = size};
    in->window = (unsigned char *)strdup(text);
    return in->window ? OK : fail_host_memory(err);
}

void stream_close(stream *in)
{
    if (in->file)
        gzclose(in->file);
    free(in->window);
    *in = (stream){0};
}

// Gives the number of bytes left.
static size_t narrow(unsigned char *text, size_t size, int wide)
{
    for (size_t i = 0; i < size / 2; i++) {
        unsigned char low = text[2 * i + (size_t)(wide - 1)],
                      high = text[2 * i + (size_t)(2 - wide)];
        unsigned code = (unsigned)high << 8 | low;
        text[i] = code < 128                      ? low
                  : code == 0xb5 || code == 0x3bc ? 'u' // micro
                  : code == 0x2212                ? '-'
                  : code == 0xa0                  ? ' '
                                                  : '?';
    }
    return size / 2;
}

// Without a mark, UTF-16 shows as letters and zeros in turn. `low` is the place of the letters.
static bool looks_wide(const stream *in, size_t low)
{
    size_t size = in->end < 64 ? in->end : 64;
    for (size_t i = 0; i < size; i++)
        if ((in->window[i] != 0) != (i % 2 == low))
            return false;
    return size >= 8;
}

void stream_decode_text(stream *in)
{
    const unsigned char *head = in->window;
    if (in->end >= 3 && memcmp(head, "\xef\xbb\xbf", 3) == 0) {
        in->at = 3;
    } else if (in->end >= 2 && (!memcmp(head, "\xff\xfe", 2) || !memcmp(head, "\xfe\xff", 2))) {
        in->wide = head[0] == 0xff ? 1 : 2;
        in->end = narrow(in->window, in->end, in->wide);
        in->at = 1;
    } else if (looks_wide(in, 0) || looks_wide(in, 1)) {
        in->wide = head[0] ? 1 : 2;
        in->end = narrow(in->window, in->end, in->wide);
    }
}

status stream_fill(stream *in, size_t wanted)
{
    while (in->file && stream_ready(in) < wanted) {
        memmove(in->window, in->window + in->at, stream_ready(in));
        in->start += in->at;
        in->end -= in->at;
        in->at = 0;
        if (in->start > FILE_BYTE_LIMIT)
            return fail_too_large(in);
        if (in->is_gzip && in->start > INFLATION_ALLOWANCE + in->expected +
                                           INFLATION_RATIO * (uint64_t)gzoffset(in->file))
            return fail(in->err, BAD_INPUT,
                        "%s: it inflates to over %d times its size, which is the limit; if it is "
                        "sound, unpack it with gunzip",
                        in->path, INFLATION_RATIO);
        size_t room = (STREAM_WINDOW - in->end) & (in->wide ? ~(size_t)1 : ~(size_t)0);
        int got = gzread(in->file, in->window + in->end, (unsigned)room);
        if (got <= 0)
            return check_short_read(in, in->file);
        in->end += in->wide ? narrow(in->window + in->end, (size_t)got, in->wide) : (size_t)got;
    }
    return OK;
}

status stream_skip(stream *in, uint64_t size)
{
    while (size > 0) {
        size_t step = size < STREAM_WINDOW / 2 ? (size_t)size : STREAM_WINDOW / 2;
        const unsigned char *unused;
        TRY(stream_take(in, step, &unused));
        size -= step;
    }
    return OK;
}

status stream_finish(stream *in)
{
    while (in->is_gzip) {
        in->at = in->end;
        TRY(stream_fill(in, 1));
        if (stream_ready(in) == 0)
            break;
    }
    return OK;
}

// Inflates the whole file once more, keeping nothing.
static status measure(stream *in)
{
    stream again;
    status result = stream_open(&again, in->path, in->err);
    again.expected = in->expected;
    if (result == OK)
        result = stream_finish(&again);
    in->size = again.start + again.end;
    in->size_is_exact = true;
    stream_close(&again);
    return result;
}

static uint64_t bytes_left(const stream *in)
{
    uint64_t size = in->wide ? in->size / 2 : in->size, place = in->start + in->at;
    return size > place ? size - place : 0;
}

status stream_check_claim(stream *in, uint64_t count, uint64_t bits)
{
    if (bits == 0 || count <= bytes_left(in) * 8 / bits)
        return OK;
    if (!in->size_is_exact)
        TRY(measure(in));
    if (count <= bytes_left(in) * 8 / bits)
        return OK;
    return fail(in->err, BAD_INPUT,
                "%s: truncated or damaged: the header claims %" PRIu64 " entries for %s, but only "
                "%" PRIu64 " bytes follow; " REWRITE_REMEDY,
                in->path, count, in->reading, bytes_left(in));
}
