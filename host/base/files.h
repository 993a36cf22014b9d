// Whole files: read within a limit, and written so that a crash leaves the old one or the new one.
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { PATH_LIMIT = 4096 };

// Formats a path into `path[PATH_LIMIT]`, and refuses one that does not fit.
status path_format(char *path, error *err, const char *format, ...) PRINTF_LIKE(3, 4);

// Creates a folder and any missing parents.
status folder_create(const char *path, error *err);

// Reads a regular file of at most `limit` bytes. A zero follows the data, which the caller frees.
status file_read(const char *path, size_t limit, char **data, size_t *size, error *err);

// Writes under a temporary name, flushes to disk and renames. On failure `path` is untouched.
status file_replace(const char *path, const void *data, size_t size, error *err);

// The same in steps: a file that is written as PATH.PID.tmp.
typedef struct draft {
    int file;
    const char *path;
    char temporary[PATH_LIMIT];
} draft;

status draft_open(draft *d, const char *path, error *err);

// Flushes and renames. Given the errno of a failed write as `cause`, discards and reports that.
status draft_finish(draft *d, int cause, error *err);
void draft_discard(draft *d);

// Writes all of the data. Gives 0, or an errno.
int file_write_at(int file, uint64_t offset, const void *data, size_t size);

// Gives IO_ERROR, with the remedy for that errno.
status fail_to_write(const char *path, int cause, error *err);
