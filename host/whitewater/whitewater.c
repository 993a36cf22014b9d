#include "whitewater/whitewater.h"

#include "stage/motion.h"
#include "whitewater/population.h"

#include <stdlib.h>

typedef struct whitewater {
    const stage_context *context;
    primitives tools;
    solid_motion solids;
    buffer *summary;
    liquid_field field;
    emitters parents;
    population swarm;
} whitewater;

// A violent shot has about as much whitewater as liquid, and a block for every 100 particles.
static memory_estimate estimate(const shot *scene, const void *settings)
{
    const whitewater_settings *s = settings;
    uint64_t liquid = scene->liquid_count;
    uint64_t columns = scene->sea_columns;
    uint64_t rows = (uint64_t)(((double)liquid + 0.5 * (double)columns) * births_factor(s));
    uint64_t saved = s->save_potentials ? 32 * liquid : 0;
    uint64_t largest = 12 * rows > 20 * liquid ? 12 * rows : 20 * liquid;
    largest = largest > SEA_FIELD_COLUMN * columns ? largest : SEA_FIELD_COLUMN * columns;
    return (memory_estimate){.total = 45 * liquid + (SEA_FIELD_COLUMN + 12) * columns + 55 * rows +
                                      saved,
                             .largest_buffer = largest,
                             .frame_bytes = WHITEWATER_ROW * rows + saved};
}

static status create(const stage_context *context, void **state)
{
    whitewater *w = *state = calloc(1, sizeof *w);
    if (!w)
        return fail_host_memory(context->err);
    const whitewater_settings *settings = context->settings;
    const shot *scene = context->shot;
    workspace *owner = context->owner;
    layer *frame = context->writes[0];
    w->context = context;
    TRY(primitives_create(owner, &w->tools));
    TRY(solid_motion_create(owner, scene, &w->solids));
    TRY(buffer_create(owner, "liquid's bounds", sizeof(vector_summary), &w->summary));
    TRY(liquid_field_create(owner, &w->tools, &w->field));
    TRY(emitters_create(owner, &w->tools, settings->method,
                        settings->save_potentials ? &frame->samples : NULL, context->reads[2],
                        &w->parents));
    return population_create(owner, frame, context->share, &w->swarm);
}

// Kohl 2017, algorithm 3.
static status advance(void *state, int frame)
{
    whitewater *w = state;
    const particles *liquid = &w->context->reads[0]->points;
    uint64_t earlier_births = *w->swarm.births;
    survey seen;
    TRY(survey_liquid(&w->tools, w->summary, w->context->shot, liquid, &seen));
    recipe how = recipe_for(w->context->shot, w->context->settings, frame, &seen);
    TRY(solid_motion_read(&w->solids, w->context->shot, w->context->reads[1], frame));
    habitat around = {&w->field, &w->parents.sea, &how, w->solids.set.shapes, w->solids.slices};

    TRY(liquid_field_build(&w->field, liquid, &how.field, around.solids));
    TRY(emitters_choose(&w->parents, w->context->shot, &w->field, liquid));
    TRY(population_move(&w->swarm, &around, emitters_total(&w->parents)));
    TRY(emitters_weigh(&w->parents, &w->field, liquid, &how, around.solids, w->swarm.counts,
                       w->swarm.first_new));
    TRY(population_add(&w->swarm, &around, &w->parents));
    TRY(population_pack(&w->swarm, &w->field));

    report_figure(&w->context->report, "births", (double)(*w->swarm.births - earlier_births));
    report_figure(&w->context->report, "blocks", (double)w->field.blocks);
    return OK;
}

static void destroy(void *state)
{
    solid_motion_destroy(&((whitewater *)state)->solids);
    free(state);
}

const stage whitewater_stage = {
    .name = "whitewater",
    .help = "Spray, foam, bubbles and mist, made where the liquid collides and breaks",
    .keys = whitewater_keys,
    .settings_size = sizeof(whitewater_settings),
    .check = whitewater_check,
    .reads = {"liquid", "solids", "ocean"},
    .writes = {"whitewater"},
    .carries_state = true,
    .has_shards = true,
    .estimate = estimate,
    .create = create,
    .advance = advance,
    .destroy = destroy,
};
