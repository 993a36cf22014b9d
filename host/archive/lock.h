// Keeps two runs from writing one frame. Locks are byte ranges of the empty file FOLDER/.lock, so
// they hold between threads, processes and NFS clients, and end with the process that took them.
#pragma once

#include "base/error.h"

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

enum { LAST_FRAME = INT_MAX }; // 0 to LAST_FRAME locks a whole layer

// Starts as {0}.
typedef struct archive_lock {
    bool held;
    bool unenforced; // the file system has no locks, which the user should be told
    int file;
    int64_t busy_start, busy_length; // the bytes that another run held, if it was refused any
} archive_lock;

// Makes the folder, locks frames `first` to `last` of a layer, and removes the temporary files that
// a killed run left of them. Gives FAILED at once if another run holds any of them. Calling it
// again with the same lock and folder adds more frames or layers, which may overlap those held.
status archive_lock_frames(archive_lock *lock, const char *folder, const char *layer_name,
                           int first, int last, error *err);

// Releases a layer's frames but for those from `first` to `last`.
void archive_keep_frames(archive_lock *lock, const char *layer_name, int first, int last);

// Whether another run still holds any of the frames that the lock was last refused.
bool archive_is_busy(const archive_lock *refused, const char *folder);

// Waits for the lock that guards the contact sheet and the preview.
status archive_lock_overview(archive_lock *lock, const char *folder, error *err);

// Releases all that the lock holds, if anything.
void archive_unlock(archive_lock *lock);

// Waits for the one lock that guards the text files, which archive/notes.h takes by itself.
status archive_lock_notes(archive_lock *lock, const char *folder, error *err);

// Waits for the lock that lets one starting run at a time compare and write the layers' records.
status archive_lock_turn(archive_lock *lock, const char *folder, error *err);
