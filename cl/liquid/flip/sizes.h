// Particles of mixed sizes, as host and kernels both see them. A size is a volume over that of a
// particle as the sources make it.
#ifndef LIQUID_FLIP_SIZES_H
#define LIQUID_FLIP_SIZES_H

// One over LARGE has come of merging. LARGEST fills a cell.
#define LARGE 1.4f
#define LARGEST 8.05f

// In cells from the air or a solid. The layer between keeps particles from going to and fro.
#define SPLIT_WITHIN 2
#define MERGE_BEYOND 3

// Words of a tally. The last two hold the sum of all sizes, in steps of 1 / SIZE_STEPS.
enum {
    COUNT_MERGED,
    COUNT_SPLIT,
    COUNT_INSERTED,
    COUNT_COLLAPSED,
    COUNT_EMPTY,
    COUNT_SIZES,
    COUNT_WORDS = COUNT_SIZES + 2
};
#define SIZE_STEPS 4096.0f

// A particle's partner, where it has none.
enum { NOT_THIN = -2, NO_PARTNER = -1 };

// Words in the table of places that new particles claim. A large shot is mostly not thin.
#define CLAIM_SLOTS(count) ((count) < 16384 ? 16 * (count) : 262144 + (count))

#endif
