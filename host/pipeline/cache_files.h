// Which content of a cache's files the archive was made from. The list has a line for each frame.
#pragma once

#include "pipeline/job.h"

typedef struct file_mark {
    uint64_t stamp;       // of sizes and dates, which spares reading files that were not touched
    uint64_t fingerprint; // of content
} file_mark;

status cache_file_mark(job *j, int frame, file_mark *mark);
status cache_file_remember(job *j, int frame, file_mark mark, error *err);

// Adds a line to `changes` if the files of any frame up to `last` have changed.
status cache_files_compare(job *j, int last, bool *differ, text *changes);

// Call it once no layer is left that was made from them.
status cache_files_forget(job *j);
