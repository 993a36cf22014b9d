#include "liquid/liquid.h"

#include "liquid/import/import.h"
#include "liquid/simulate.h"

#include <stdlib.h>

enum { VERTEX_BYTES = 28 }; // position, velocity and body, in the `solids` layer

enum { FOLLOWING_BYTES = 32 }; // for each particle and guiding archive

// Where the liquid comes from.
typedef struct origin {
    memory_estimate (*estimate)(const shot *shot, const liquid_settings *settings);
    status (*create)(const stage_context *context, bodies *solids, void **state);
    status (*advance)(void *state, int frame);
    void (*destroy)(void *state);
} origin;

static const origin simulated = {simulate_estimate, simulate_create, simulate_advance,
                                 simulate_destroy};
static const origin imported = {import_estimate, import_create, import_advance, import_destroy};

static const origin *origin_of(const liquid_settings *settings)
{
    return settings->cache || settings->feed ? &imported : &simulated;
}

typedef struct liquid {
    const origin *from;
    bodies solids;
    void *state;
} liquid;

status liquid_prepare(error *err, shot *shot, shot_given given, void *settings,
                      const reporter *report)
{
    if (origin_of(settings) == &imported)
        return import_prepare(shot, given, settings, report, err);
    return simulate_prepare(shot, settings, report, err);
}

static memory_estimate liquid_estimate(const shot *shot, const void *settings)
{
    const liquid_settings *own = settings;
    memory_estimate sum = origin_of(own)->estimate(shot, own);
    shape_site site = shape_site_of(shot);
    shape_needs solids = shape_set_estimate(shot->solids, sizeof(solid_settings), &site),
                sources = shape_set_estimate(own->sources, sizeof(source_settings), &site);
    shape_needs guides = shape_set_estimate(own->guides, sizeof(guide_settings), &site);
    uint64_t layer_bytes = VERTEX_BYTES * solids.vertices + sizeof(int32_t[3]) * solids.triangles;
    sum.frame_bytes += layer_bytes;
    // The host keeps a copy of the sources' distances.
    sum.total +=
        layer_bytes + sizeof(float[3]) * solids.vertices + 2 * sources.distances + sources.scratch;
    sum.total += 2 * guides.distances + guides.scratch;
    for (size_t i = 0; i < own->guides.count; i++)
        sum.total += guide_at(own->guides, i)->archive ? FOLLOWING_BYTES * shot->liquid_count : 0;
    return sum;
}

static status liquid_create(const stage_context *context, void **state)
{
    liquid *created = calloc(1, sizeof *created);
    if (!created)
        return fail_host_memory(context->err);
    *state = created;
    created->from = origin_of(context->settings);
    TRY(bodies_create(context, &created->solids));
    return created->from->create(context, &created->solids, &created->state);
}

static status liquid_advance(void *state, int frame)
{
    liquid *self = state;
    return self->from->advance(self->state, frame);
}

static void liquid_destroy(void *state)
{
    liquid *self = state;
    if (self->state)
        self->from->destroy(self->state);
    bodies_destroy(&self->solids);
    free(self);
}

const stage liquid_stage = {
    .name = "liquid",
    .help = "Simulates the liquid, or imports it from another tool's cache",
    .keys = liquid_keys,
    .settings_size = sizeof(liquid_settings),
    .check = liquid_check,
    .writes = {"liquid", "solids", "ocean"},
    .carries_state = true,
    .estimate = liquid_estimate,
    .create = liquid_create,
    .advance = liquid_advance,
    .destroy = liquid_destroy,
};
