// Writes frames and log lines on a thread of its own, in the order given. It copies no frame: keep
// one host_frame per layer, and for each new frame wait for it, fill it and submit it.
//
// After a failure nothing later is written, and every call returns that first error.
#pragma once

#include "archive/frame.h"

typedef struct archive_writer archive_writer;

status writer_create(const char *folder, bool compress, archive_writer **writer, error *err);

// Queues the frame. Until writer_wait returns for it, it may be read but not changed or freed.
status writer_submit(archive_writer *writer, const host_frame *f, error *err);

// Queues a copy of a line for log.jsonl, which is written once all before it is on disk.
status writer_log(archive_writer *writer, const char *line, error *err);

// Waits until the writer has done with that frame, or, given NULL, with everything.
status writer_wait(archive_writer *writer, const host_frame *f, error *err);

typedef struct writer_totals {
    uint64_t frames, bytes;   // on disk
    double processor_seconds; // of the writer's thread
} writer_totals;

writer_totals writer_progress(archive_writer *writer);

// Finishes what is queued; call writer_wait first to learn how that went. NULL is allowed.
void writer_destroy(archive_writer *writer);
