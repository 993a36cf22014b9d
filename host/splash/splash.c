#include "splash/splash.h"

#include "splash/emerge.h"
#include "splash/tracers.h"
#include "splash/waves.h"
#include "stage/motion.h"

#include <stdlib.h>

enum { FINE_TABLE, TRACER_TABLE, WAVE_TABLE };

typedef struct splash {
    const stage_context *context;
    primitives tools;
    solid_motion solids;
    shape_set solids_ahead; // where any moves: at the frame that is observed
    buffer *drains;
    window frames;
    emergence score;
    fine_set fine;
    tracers guides;
    waves ripples;
} splash;

// A violent shot refines about a fifth of its liquid at a time.
static memory_estimate estimate(const shot *scene, const void *settings)
{
    enum { GLIMPSE_ROW = 55, SCRATCH_ROW = 90, LAYER_ROW = 37, FINE_ROW = 54, FINE_SCRATCH = 50 };
    const splash_settings *s = settings;
    uint64_t coarse = scene->liquid_count, fine = coarse / 5 * (uint64_t)(s->factor - 1);
    uint64_t frame = LAYER_ROW * (coarse + fine) + FINE_ROW * fine;
    uint64_t glimpses = (uint64_t)(s->window + 2) * GLIMPSE_ROW;
    uint64_t sea = SEA_FIELD_COLUMN * scene->sea_columns;
    return (memory_estimate){.total = (uint64_t)(s->window + 2) * sea + frame +
                                      (glimpses + SCRATCH_ROW) * coarse + FINE_SCRATCH * fine,
                             .largest_buffer =
                                 16 * (coarse + fine) > sea ? 16 * (coarse + fine) : sea,
                             .frame_bytes = frame};
}

static status add_columns(particles *points, const particles *liquid)
{
    TRY(particles_add_column(points, "position", "m", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    if (particles_column(liquid, "id"))
        TRY(particles_add_column(points, "id", "1", ELEMENT_U64, 1, NULL));
    TRY(particles_add_column(points, "volume", "m^3", ELEMENT_F32, 1, NULL));
    return particles_add_column(points, "state", "1", ELEMENT_U8, 1, NULL);
}

static status create(const stage_context *context, void **state)
{
    splash *s = *state = calloc(1, sizeof *s);
    if (!s)
        return fail_host_memory(context->err);
    const shot *scene = context->shot;
    layer *frame = context->writes[0];
    s->context = context;
    TRY(add_columns(&frame->points, &context->reads[0]->points));
    TRY(primitives_create(context->owner, &s->tools));
    TRY(solid_motion_create(context->owner, scene, &s->solids));
    if (s->solids.set.moves)
        TRY(solids_create(context->owner, scene, &s->solids_ahead));
    const buffer *solids = s->solids.set.shapes;
    TRY(shapes_upload(context->owner, scene->drains, sizeof(shape_settings), scene->up,
                      &s->drains));
    TRY(window_create(context, &s->tools, s->solids.set.moves ? s->solids_ahead.shapes : solids,
                      &s->frames));
    TRY(emergence_create(context, &s->score));
    TRY(fine_create(frame, &frame->carried[FINE_TABLE], &s->tools, solids, s->drains, &s->fine));
    TRY(tracers_create(&frame->carried[TRACER_TABLE], &s->tools, &s->guides));
    return waves_create(frame, &frame->carried[WAVE_TABLE], &s->tools, solids, &s->ripples);
}

static int frames_ahead(const void *settings)
{
    return ((const splash_settings *)settings)->window;
}

static status observe(void *state, int frame)
{
    splash *s = state;
    TRY(solids_read(&s->solids_ahead, s->context->observed_solids));
    return window_add(&s->frames, frame);
}

// Roy 2020, figure 2.
static status advance(void *state, int frame)
{
    splash *s = state;
    const shot *scene = s->context->shot;
    layer *result = s->context->writes[0];
    const glimpse *now = window_at(&s->frames, frame);
    const glimpse *before = frame > scene->first_frame ? window_at(&s->frames, frame - 1) : NULL;

    TRY(solid_motion_read(&s->solids, scene, s->context->reads[1], frame));
    s->fine.slices = s->solids.slices;
    TRY(emergence_pick(&s->score, &s->frames, frame));
    TRY(fine_move(&s->fine, before, now, s->score.picked));
    TRY(fine_seed(&s->fine, now, s->score.picked));
    TRY(tracers_advance(&s->guides, &s->fine, now));
    TRY(tracers_shape_splash(&s->guides, &s->fine, now));
    TRY(waves_advance(&s->ripples, &s->fine, now));
    TRY(fine_assemble(&s->fine, now, scene->spacing, result));
    TRY(waves_move_liquid(&s->ripples, now, &result->points,
                          result->points.count - result->deep_count));

    const reporter *to = &s->context->report;
    report_figure(to, "fine", (double)s->fine.table->count);
    report_figure(to, "tracers", (double)s->guides.table->count);
    report_figure(to, "impacts", (double)s->ripples.impact_count);
    report_figure(to, "wave_points", (double)s->ripples.points.table->count);
    report_figure(to, "wave_energy", waves_energy(&s->ripples));
    return OK;
}

static void destroy(void *state)
{
    splash *s = state;
    shape_set_destroy(&s->solids_ahead);
    solid_motion_destroy(&s->solids);
    free(s);
}

const stage splash_stage = {
    .name = "splash",
    .help = "Fine particles where the liquid splashes, and ripples where they land",
    .keys = splash_keys,
    .settings_size = sizeof(splash_settings),
    .reads = {"liquid", "solids", "ocean"},
    .writes = {"splash"},
    .carries_state = true,
    .window = frames_ahead,
    .observe = observe,
    .estimate = estimate,
    .create = create,
    .advance = advance,
    .destroy = destroy,
};
