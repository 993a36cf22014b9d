// Runs the liquid stage on a cache as the pipeline does, and reads its frames back.
#pragma once

#include "base/files.h"
#include "formats/made.h"
#include "liquid/liquid.h"
#include "liquid/settings.h"

typedef struct imported_frame {
    size_t count, deep_count;
    float *position, *velocity, *volume; // the last, and `id`, only where the layer has them
    uint64_t *id;
} imported_frame;

typedef struct import_bench {
    rig *r;
    char path[PATH_LIMIT];
    liquid_settings settings;
    shot shot;
    shot_given given;
    char said[8192]; // a line for each warning, and "key=value" for each assumption
    stage_context context;
    layer liquid;
    void *state;
    imported_frame frame;
} import_bench;

// With the defaults of a scene that names only the cache. Change them before preparing.
import_bench *import_bench_open(const char *cache, int lanes);
void import_bench_close(import_bench *bench);

status import_bench_prepare(import_bench *bench);

// Creates the stage if need be, and fills `frame`.
status import_bench_advance(import_bench *bench, int frame);
