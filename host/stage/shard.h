// A stage whose particles do not act on each other can make a share of them alone.
//
// Its rows are in order of id, and ids count births. In a frame, those born of its own particles
// come first, in the order of their parents, and then those of emitters, in the order of emitters.
// A shard makes all the births of some emitters, and their offspring. It counts ids by itself, and
// lists the parents of its newborn, from which the pipeline works out the ids of an unsplit run.
#pragma once

enum { SHARD_LIMIT = 256 };

typedef struct shard {
    int index, count; // from 0; both 0 for all of the particles
} shard;

// The counter that gives the next id.
#define SHARD_COUNTER "births"

// An int32 for each newborn, which are the last rows: its emitter, or else -1 less its parent's row
// in the frame before.
#define SHARD_PARENTS "resume/parents"
