#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

status path_format(char *path, error *err, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(path, PATH_LIMIT, format, arguments);
    va_end(arguments);
    if (length < 0 || length >= PATH_LIMIT)
        return fail(err, BAD_INPUT, "%.60s...: the path is over %d bytes; use a shorter one", path,
                    PATH_LIMIT - 1);
    return OK;
}

status fail_to_write(const char *path, int cause, error *err)
{
    bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    return fail(err, IO_ERROR, "%s: cannot write: %s; %s%s", path, strerror(cause),
                cause == EFBIG ? "raise the limit on a file's size (ulimit -f), or " : "",
                full ? "free some disk space and run again"
                     : "choose a folder that you can write to");
}

status folder_create(const char *path, error *err)
{
    char part[PATH_LIMIT];
    TRY(path_format(part, err, "%s/", path));
    for (char *slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        struct stat found;
        int cause = mkdir(part, 0777) == 0 ? 0 : errno;
        if (cause && (stat(part, &found) != 0 || !S_ISDIR(found.st_mode)))
            return fail_to_write(part, cause == EEXIST ? ENOTDIR : cause, err);
        *slash = '/';
    }
    return OK;
}

static status read_open_file(int file, const char *path, size_t limit, char **data, size_t *size,
                             error *err)
{
    struct stat found;
    if (fstat(file, &found) != 0 || !S_ISREG(found.st_mode))
        return fail(err, BAD_INPUT, "%s: not a regular file; name a file", path);
    size_t wanted = (size_t)found.st_size;
    if (wanted > limit)
        return fail(err, BAD_INPUT, "%s: %zu bytes is over the limit of %zu; use a smaller file",
                    path, wanted, limit);
    char *bytes = malloc(wanted + 1);
    if (!bytes)
        return fail_host_memory(err);
    for (size_t done = 0; done < wanted;) {
        ssize_t got = read(file, bytes + done, wanted - done);
        if (got > 0) {
            done += (size_t)got;
        } else if (got == 0 || errno != EINTR) {
            const char *cause = got ? strerror(errno) : "it shrank while being read";
            free(bytes);
            return fail(err, IO_ERROR, "%s: cannot read: %s; try again", path, cause);
        }
    }
    bytes[wanted] = '\0';
    *data = bytes;
    *size = wanted;
    return OK;
}

status file_read(const char *path, size_t limit, char **data, size_t *size, error *err)
{
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return fail(err, BAD_INPUT, "%s: cannot open: %s; check the path", path, strerror(errno));
    status result = read_open_file(file, path, limit, data, size, err);
    close(file);
    return result;
}

int file_write_at(int file, uint64_t offset, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t put = pwrite(file, (const char *)data + done, size - done, (off_t)(offset + done));
        if (put < 0 && errno != EINTR)
            return errno;
        done += put > 0 ? (size_t)put : 0;
    }
    return 0;
}

status draft_open(draft *d, const char *path, error *err)
{
    TRY(path_format(d->temporary, err, "%s.%ld.tmp", path, (long)getpid()));
    d->path = path;
    d->file = open(d->temporary, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    return d->file < 0 ? fail_to_write(path, errno, err) : OK;
}

status draft_finish(draft *d, int cause, error *err)
{
    if (!cause && fsync(d->file) != 0)
        cause = errno;
    if (close(d->file) != 0 && !cause)
        cause = errno;
    if (!cause && rename(d->temporary, d->path) != 0)
        cause = errno;
    if (!cause)
        return OK;
    unlink(d->temporary);
    return fail_to_write(d->path, cause, err);
}

void draft_discard(draft *d)
{
    close(d->file);
    unlink(d->temporary);
}

status file_replace(const char *path, const void *data, size_t size, error *err)
{
    draft d;
    TRY(draft_open(&d, path, err));
    return draft_finish(&d, file_write_at(d.file, 0, data, size), err);
}
