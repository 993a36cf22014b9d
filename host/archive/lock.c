#include "archive/lock.h"

#include "archive/folder.h"
#include "base/files.h"
#include "base/hash.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

// The file is never removed: a run that had just opened it would lock a file that others cannot
// see.
static status open_lock_file(archive_lock *lock, const char *folder, error *err)
{
    if (lock->held)
        return OK;
    char path[PATH_LIMIT];
    TRY(path_format(path, err, "%s/.lock", folder));
    TRY(folder_create(folder, err));
    lock->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    lock->held = lock->file >= 0;
    return lock->held ? OK : fail_to_write(path, errno, err);
}

// Gives 0, or an errno. These locks belong to the open file and not to the process, so closing
// another descriptor of the same file does not release them.
static int lock_range(archive_lock *lock, int command, int64_t start, int64_t length)
{
    struct flock range = {
        .l_type = F_WRLCK, .l_whence = SEEK_SET, .l_start = start, .l_len = length};
    while (fcntl(lock->file, command, &range) != 0) {
        if (errno == ENOLCK || errno == ENOSYS || errno == EOPNOTSUPP || errno == EINVAL) {
            lock->unenforced = true;
            return 0;
        }
        if (errno != EINTR)
            return errno;
    }
    return 0;
}

// Byte 0 stands for the text files, 1 for the turn to start and 2 for the overview. Each layer has
// a stretch with a byte for each frame.
static int64_t layer_start(const char *layer_name)
{
    uint64_t hash = hash_bytes(HASH_START, layer_name, strlen(layer_name));
    return (int64_t)(hash % (1U << 30) + 1) << 32;
}

status archive_lock_notes(archive_lock *lock, const char *folder, error *err)
{
    TRY(open_lock_file(lock, folder, err));
    int cause = lock_range(lock, F_OFD_SETLKW, 0, 1);
    return cause ? fail_to_write(folder, cause, err) : OK;
}

status archive_lock_turn(archive_lock *lock, const char *folder, error *err)
{
    TRY(open_lock_file(lock, folder, err));
    int cause = lock_range(lock, F_OFD_SETLKW, 1, 1);
    return cause ? fail_to_write(folder, cause, err) : OK;
}

status archive_lock_overview(archive_lock *lock, const char *folder, error *err)
{
    TRY(open_lock_file(lock, folder, err));
    int cause = lock_range(lock, F_OFD_SETLKW, 2, 1);
    return cause ? fail_to_write(folder, cause, err) : remove_overview_drafts(folder, err);
}

static status tidy_notes(const char *folder, const char *layer_name, error *err)
{
    archive_lock notes = {0};
    status result = archive_lock_notes(&notes, folder, err);
    if (result == OK)
        result = remove_note_drafts(folder, layer_name, err);
    archive_unlock(&notes);
    return result;
}

status archive_lock_frames(archive_lock *lock, const char *folder, const char *layer_name,
                           int first, int last, error *err)
{
    TRY(open_lock_file(lock, folder, err));
    if (last < first)
        return OK;
    int64_t start = layer_start(layer_name) + first, length = (int64_t)last - first + 1;
    int cause = lock_range(lock, F_OFD_SETLK, start, length);
    if (cause == EAGAIN || cause == EACCES) {
        lock->busy_start = start;
        lock->busy_length = length;
        return fail(err, FAILED,
                    "%s: another run is writing the same %s frames; wait for it to end, or choose "
                    "other frames or another folder",
                    folder, layer_name);
    }
    if (cause)
        return fail_to_write(folder, cause, err);
    TRY(remove_frame_drafts(folder, layer_name, first, last, err));
    return tidy_notes(folder, layer_name, err);
}

// A failure leaves more locked than need be, which harms nothing.
static void release_range(const archive_lock *lock, int64_t start, int64_t end)
{
    struct flock range = {
        .l_type = F_UNLCK, .l_whence = SEEK_SET, .l_start = start, .l_len = end - start};
    if (lock->held && end > start)
        (void)fcntl(lock->file, F_OFD_SETLK, &range);
}

void archive_keep_frames(archive_lock *lock, const char *layer_name, int first, int last)
{
    int64_t start = layer_start(layer_name);
    release_range(lock, start, start + first);
    release_range(lock, start + last + 1, start + LAST_FRAME + 1);
}

bool archive_is_busy(const archive_lock *refused, const char *folder)
{
    archive_lock probe = {0};
    error ignored;
    struct flock range = {.l_type = F_WRLCK,
                          .l_whence = SEEK_SET,
                          .l_start = refused->busy_start,
                          .l_len = refused->busy_length};
    bool is_busy = open_lock_file(&probe, folder, &ignored) == OK &&
                   fcntl(probe.file, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
    archive_unlock(&probe);
    return is_busy;
}

void archive_unlock(archive_lock *lock)
{
    if (lock->held)
        close(lock->file);
    *lock = (archive_lock){0};
}
