// A stage turns one frame of the layers that it reads into one frame of those that it writes. It
// sees device buffers and never a file.
#pragma once

#include "stage/layer.h"
#include "stage/shard.h"
#include "stage/shot.h"

enum { STAGE_LAYER_LIMIT = 5, WINDOW_LIMIT = 16 };

typedef struct named_numbers {
    const char *name;
    size_t count;
    const double *values;
} named_numbers;

// How a stage speaks to the user and to the log.
typedef struct reporter {
    void *context;
    void (*warn)(void *context, const char *message);
    // A value that the scene left open: its key, its value as YAML, and how it was found.
    void (*assume)(void *context, const char *name, const char *value, const char *reason);
    // A figure for this frame's line of the log.
    void (*figure)(void *context, const char *name, double value);
    // Long frames ask now and then, and return CANCELLED.
    bool (*cancelled)(void *context);
    // An object for a list on that line. A list's items come one after another.
    void (*item)(void *context, const char *list, const named_numbers *values, size_t count);
} reporter;

void report_warning(const reporter *to, const char *format, ...) PRINTF_LIKE(2, 3);
void report_figure(const reporter *to, const char *name, double value);
void report_item(const reporter *to, const char *list, const named_numbers *values, size_t count);
bool report_cancelled(const reporter *to);

// Lives as long as the stage's state.
typedef struct stage_context {
    device *dev;
    workspace *owner; // frees the stage's buffers after `destroy`
    error *err;       // the device reports here too
    const shot *shot;
    const void *settings; // the stage's section of the scene
    reporter report;
    const layer *reads[STAGE_LAYER_LIMIT]; // as in the stage's table; NULL where the shot has none
    // For a stage that looks ahead: the solids of the frame that it observes, where any moves.
    // Those in `reads` are of the frame that it advances to.
    const layer *observed_solids;
    const layer *observed_ocean;      // likewise, where the shot has one
    layer *writes[STAGE_LAYER_LIMIT]; // likewise; their tables start empty, with no columns
    shard share;                      // of the particles, for a stage that has shards
} stage_context;

typedef struct memory_estimate {
    uint64_t total, largest_buffer; // bytes on the device
    uint64_t frame_bytes;           // of one frame of what the stage writes
} memory_estimate;

typedef struct stage {
    const char *name;
    const char *help;
    const key *keys;
    size_t settings_size;
    status (*check)(const void *settings, error *err);

    // Layer names. The first that it writes is the stage's own.
    const char *reads[STAGE_LAYER_LIMIT], *writes[STAGE_LAYER_LIMIT];

    // Whether a frame starts from the one before. If so, `advance` finds that frame in the layers
    // that it writes, left there or read back, and may depend on nothing else from the past.
    // Frames ascend, but a run that fills holes skips some.
    bool carries_state;

    // Whether it can make a share of its particles alone, as stage/shard.h describes.
    bool has_shards;

    // For a stage that looks ahead in the liquid, by up to WINDOW_LIMIT frames. Before it advances
    // to a frame it has observed, in order, the liquid from the frame before to the end of the
    // window or of a cache. It reads that layer in `observe` alone.
    int (*window)(const void *settings);
    status (*observe)(void *state, int frame);

    memory_estimate (*estimate)(const shot *shot, const void *settings);

    // Adds the columns and counters of the layers that it writes. Those that it reads have their
    // columns, but for `solids`, and no rows yet; `ocean` has its `sea`. `destroy` follows even if
    // this fails, unless *state is still NULL.
    status (*create)(const stage_context *context, void **state);
    status (*advance)(void *state, int frame);
    void (*destroy)(void *state);
} stage;
