#include "archive/notes.h"

#include "archive/archive.h"
#include "archive/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NOTE_LIMIT = 64 << 20 }; // bytes

static bool holds_text(const char *path, const char *text)
{
    char *present = NULL;
    size_t size;
    error ignored;
    bool same = file_read(path, strlen(text), &present, &size, &ignored) == OK &&
                strcmp(present, text) == 0;
    free(present);
    return same;
}

static status write_note(const char *folder, const char *path, const char *text, error *err)
{
    if (holds_text(path, text))
        return OK;
    archive_lock lock = {0};
    status result = archive_lock_notes(&lock, folder, err);
    if (result == OK)
        result = file_replace(path, text, strlen(text), err);
    archive_unlock(&lock);
    return result;
}

status archive_write_scene(const char *folder, const char *text, error *err)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, err, "%s/" ARCHIVE_SCENE_FILE, folder));
    return write_note(folder, path, text, err);
}

status archive_write_record(const char *folder, const char *layer_name, const char *text,
                            error *err)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, err, "%s/%s", folder, layer_name));
    TRY(folder_create(path, err));
    TRY(path_format(path, err, "%s/%s/" ARCHIVE_RECORD_FILE, folder, layer_name));
    return write_note(folder, path, text, err);
}

status archive_read_record(const char *folder, const char *layer_name, char **text, error *err)
{
    char path[PATH_LIMIT];
    size_t size;
    *text = NULL;
    TRY(path_format(path, err, "%s/%s/" ARCHIVE_RECORD_FILE, folder, layer_name));
    if (access(path, F_OK) != 0 && (errno == ENOENT || errno == ENOTDIR))
        return OK;
    return file_read(path, NOTE_LIMIT, text, &size, err);
}

// Where the last whole line ends, or -1 with errno set. A kill can leave part of a line after it.
static off_t end_of_lines(int file)
{
    char block[4096];
    off_t end = lseek(file, 0, SEEK_END);
    while (end > 0) {
        size_t size = end < (off_t)sizeof block ? (size_t)end : sizeof block;
        end -= (off_t)size;
        ssize_t got = pread(file, block, size, end);
        if (got < 0)
            return -1;
        const char *feed = memrchr(block, '\n', (size_t)got);
        if (feed)
            return end + (feed - block) + 1;
    }
    return end;
}

// Gives 0, or an errno.
static int append_line(int file, const char *line)
{
    off_t start = end_of_lines(file);
    if (start < 0)
        return errno;
    size_t length = strlen(line);
    int cause = file_write_at(file, (uint64_t)start, line, length);
    if (!cause)
        cause = file_write_at(file, (uint64_t)start + length, "\n", 1);
    if (ftruncate(file, cause ? start : start + (off_t)length + 1) != 0 && !cause)
        cause = errno;
    return cause;
}

// O_APPEND is not atomic over NFS, so the caller holds the lock.
static status append_locked(const char *path, const char *line, error *err)
{
    int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (file < 0)
        return fail_to_write(path, errno, err);
    int cause = append_line(file, line);
    if (close(file) != 0 && !cause)
        cause = errno;
    return cause ? fail_to_write(path, cause, err) : OK;
}

status archive_append_line(const char *folder, const char *file_name, const char *line, error *err)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, err, "%s/%s", folder, file_name));
    archive_lock lock = {0};
    status result = archive_lock_notes(&lock, folder, err);
    if (result == OK)
        result = append_locked(path, line, err);
    archive_unlock(&lock);
    return result;
}

status archive_append_log(const char *folder, const char *line, error *err)
{
    return archive_append_line(folder, ARCHIVE_LOG_FILE, line, err);
}
