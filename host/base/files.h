// Whole files: read within a limit, and written so that a crash leaves the old one or the new one.
#pragma once

#include "base/error.h"

#include <stddef.h>

enum { PATH_LIMIT = 4096 };

// Formats a path into `path[PATH_LIMIT]`, and refuses one that does not fit.
status path_format(char *path, error *err, const char *format, ...) PRINTF_LIKE(3, 4);

// Creates a folder and any missing parents.
status folder_create(const char *path, error *err);

// Reads a regular file of at most `limit` bytes. A zero follows the data, which the caller frees.
status file_read(const char *path, size_t limit, char **data, size_t *size, error *err);

// Writes under a temporary name, flushes to disk and renames. On failure `path` is untouched.
status file_replace(const char *path, const void *data, size_t size, error *err);
