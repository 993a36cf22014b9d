#include "export/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

// Where the file system has no locks. Machines share process numbers, so those would not do.
static status open_private(draft *d, error *err)
{
    unsigned long long chance = 0;
    if (getrandom(&chance, sizeof chance, 0) < 0)
        return fail_to_write(d->path, errno, err);
    TRY(path_format(d->temporary, err, "%s.%llx.tmp", d->path, chance));
    d->file = open(d->temporary, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return d->file < 0 ? fail_to_write(d->path, errno, err) : OK;
}

// Gives 0 or an errno: ESTALE if the lock's last holder has renamed or removed the file.
static int take_over(const draft *d)
{
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    while (fcntl(d->file, F_OFD_SETLKW, &whole) != 0)
        if (errno != EINTR)
            return errno;
    struct stat held, named;
    if (fstat(d->file, &held) != 0)
        return errno;
    if (lstat(d->temporary, &named) != 0)
        return errno == ENOENT ? ESTALE : errno;
    if (held.st_ino != named.st_ino)
        return ESTALE;
    return held.st_size == 0 || ftruncate(d->file, 0) == 0 ? 0 : errno;
}

// All writers of a path use one temporary name, so the next takes over what a kill has left.
static status open_shared(draft *d, error *err)
{
    TRY(path_format(d->temporary, err, "%s.spindrift.tmp", d->path));
    int cause = ESTALE;
    while (cause == ESTALE) {
        d->file = open(d->temporary, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0666);
        if (d->file < 0)
            return fail_to_write(d->path, errno, err);
        cause = take_over(d);
        if (cause)
            close(d->file);
    }
    if (cause != ENOLCK && cause != ENOSYS && cause != EOPNOTSUPP && cause != EINVAL)
        return cause ? fail_to_write(d->path, cause, err) : OK;
    unlink(d->temporary);
    return open_private(d, err);
}

status sink_open(sink *out, const char *path, error *err)
{
    *out = (sink){.draft.path = path, .bytes = malloc(SINK_ROOM)};
    if (!out->bytes)
        return fail_host_memory(err);
    status result = open_shared(&out->draft, err);
    if (result != OK)
        free(out->bytes);
    return result;
}

static void pass_on(sink *out, const void *data, size_t size)
{
    if (!out->cause)
        out->cause = file_write_at(out->draft.file, out->passed, data, size);
    out->passed += size;
}

static void flush(sink *out)
{
    pass_on(out, out->bytes, out->used);
    out->used = 0;
}

// Closing gives up the lock, so it comes after the file has lost its temporary name.
void sink_discard(sink *out)
{
    unlink(out->draft.temporary);
    close(out->draft.file);
    free(out->bytes);
}

status sink_finish(sink *out, error *err)
{
    const draft *d = &out->draft;
    flush(out);
    if (!out->cause && (fsync(d->file) != 0 || rename(d->temporary, d->path) != 0))
        out->cause = errno;
    if (out->cause) {
        sink_discard(out);
        return fail_to_write(d->path, out->cause, err);
    }
    close(d->file);
    free(out->bytes);
    return OK;
}

char *sink_room(sink *out, size_t bytes)
{
    if (out->used + bytes > SINK_ROOM)
        flush(out);
    return out->bytes + out->used;
}

void sink_put(sink *out, const void *data, size_t size)
{
    if (size >= SINK_ROOM / 4) {
        flush(out);
        pass_on(out, data, size);
    } else if (size) {
        memcpy(sink_room(out, size), data, size);
        out->used += size;
    }
}

void sink_print(sink *out, const char *format, ...)
{
    enum { LINE_LIMIT = 2 * PATH_LIMIT };
    va_list values;
    va_start(values, format);
    int length = vsnprintf(sink_room(out, LINE_LIMIT), LINE_LIMIT, format, values);
    va_end(values);
    if (length >= 0 && length < LINE_LIMIT)
        out->used += (size_t)length;
    else
        out->cause = EOVERFLOW;
}

void sink_patch(sink *out, uint64_t offset, const void *data, size_t size)
{
    flush(out);
    if (!out->cause)
        out->cause = file_write_at(out->draft.file, offset, data, size);
}
