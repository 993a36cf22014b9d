// Splits a frame into shards, and joins the shards' frames into those of an unsplit run.
// stage/shard.h says what they hold.
#pragma once

#include "archive/frame.h"
#include "stage/shard.h"

#define SHARDS_FOLDER "shards"
#define SPLIT_MARK "resume/split" // an empty dataset of a frame that was split

// ARCHIVE/shards/K-of-N, into `path[PATH_LIMIT]`. It is laid out like an archive.
status shard_folder(char *path, const char *archive, shard which, error *err);

// Turns a whole frame into the shard's first, which holds the ids that leave its index over.
status shard_split(host_frame *f, shard which, error *err);

typedef struct merger merger;

// Every shard must start at frame `first`.
status merger_create(const char *archive, const char *layer_name, int count, int first,
                     merger **made, error *err);
void merger_destroy(merger *m); // NULL is allowed

int merger_first(const merger *m);
int merger_count(const merger *m);

// Frames must ascend, and `*merged` lasts until the next call. Ids are followed through any that
// are skipped. Gives BAD_INPUT where a shard's frame is missing or damaged.
status merger_read(merger *m, int frame, const host_frame **merged, error *err);
