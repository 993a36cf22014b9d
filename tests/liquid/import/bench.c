#include "liquid/import/bench.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void note_assumption(void *context, const char *name, const char *value, const char *reason)
{
    import_bench *bench = context;
    size_t used = strlen(bench->said);
    snprintf(bench->said + used, sizeof bench->said - used, "%s=%s (%s)\n", name, value, reason);
}

static void note_warning(void *context, const char *message)
{
    note_assumption(context, "warning", message, "");
}

import_bench *import_bench_open(const char *cache, int lanes)
{
    import_bench *bench = calloc(1, sizeof *bench);
    cr_assert(bench);
    snprintf(bench->path, sizeof bench->path, "%s", cache ? cache : "");
    bench->r = rig_open(lanes);
    bench->settings =
        (liquid_settings){.cache = cache ? bench->path : NULL,
                          .import = {.use_ids = true, .use_velocities = true, .fill_deep = true}};
    bench->shot =
        (shot){.fps = 24, .first_frame = 1, .last_frame = 120, .up = 1, .gravity = {{0, -9.81, 0}}};
    bench->liquid.name = "liquid";
    particles_init(&bench->liquid.points, bench->r->owner);
    bench->context = (stage_context){
        .dev = bench->r->dev,
        .owner = bench->r->owner,
        .err = &bench->r->err,
        .shot = &bench->shot,
        .settings = &bench->settings,
        .report = {.context = bench, .warn = note_warning, .assume = note_assumption},
        .writes = {&bench->liquid}};
    return bench;
}

static void free_frame(imported_frame *frame)
{
    free(frame->position);
    free(frame->velocity);
    free(frame->volume);
    free(frame->id);
}

void import_bench_close(import_bench *bench)
{
    if (bench->state)
        liquid_stage.destroy(bench->state);
    free_frame(&bench->frame);
    rig_close(bench->r);
    free(bench);
}

status import_bench_prepare(import_bench *bench)
{
    return liquid_prepare(&bench->r->err, &bench->shot, bench->given, &bench->settings,
                          &bench->context.report);
}

static void *download(import_bench *bench, const char *name, size_t row_bytes)
{
    const particles *points = &bench->liquid.points;
    buffer *data = particles_column(points, name);
    return data ? rig_download(bench->r, data, points->count * row_bytes) : NULL;
}

status import_bench_advance(import_bench *bench, int frame)
{
    if (!bench->state)
        TRY(liquid_stage.create(&bench->context, &bench->state));
    TRY(liquid_stage.advance(bench->state, frame));
    free_frame(&bench->frame);
    bench->frame = (imported_frame){.count = bench->liquid.points.count,
                                    .deep_count = bench->liquid.deep_count,
                                    .position = download(bench, "position", sizeof(float[3])),
                                    .velocity = download(bench, "velocity", sizeof(float[3])),
                                    .volume = download(bench, "volume", sizeof(float)),
                                    .id = download(bench, "id", sizeof(uint64_t))};
    return OK;
}
