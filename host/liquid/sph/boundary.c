// Samples the solids once, and sums the boundary's effect on the liquid in each step.
#include "liquid/sph/sph.h"
#include "solids/patches.h"

#include <stdlib.h>

#define SAMPLE_GAP 0.33 // supports; at 0.5 liquid would feel the samples as bumps

// Fitted so that an adhesion of 1 gives a right angle; others then follow Young's law.
#define ADHESION_SCALE 0.68

#define STICKS 0.1 // the friction from which a viscous liquid does not slip

sph_grip sph_grip_of(grip_settings given)
{
    double friction = given.friction > 1e-4 ? given.friction : 0,
           stick = fmin(friction / STICKS, 1), rub = friction * friction;
    return (sph_grip){(float)(stick * stick), (float)(rub * rub),
                      given.adhesion > 1e-6 ? (float)given.adhesion : 0};
}

static patch_plan plan_patches(const sph *s)
{
    const domain_settings *domain = &s->context->shot->domain;
    patch_plan plan = {.depth = SAMPLE_DEPTH * s->support,
                       .gap = SAMPLE_GAP * s->support,
                       .up = s->context->shot->up};
    for (int axis = 0; axis < 3; axis++) {
        plan.region.min.at[axis] = domain->min.at[axis] - s->support;
        plan.region.max.at[axis] = domain->max.at[axis] + s->support;
        plan.walls.min.at[axis] = domain->min.at[axis];
        plan.walls.max.at[axis] = domain->max.at[axis];
    }
    return plan;
}

static status upload_grips(const sph *s, workspace *scratch, buffer **grips)
{
    key_list solids = s->context->shot->solids;
    sph_grip *table = calloc(solids.count + 1, sizeof *table);
    if (!table)
        return fail_host_memory(s->context->err);
    for (size_t i = 0; i < solids.count; i++)
        table[i] = sph_grip_of(((const solid_settings *)solids.items)[i].grip);
    status result = buffer_create(scratch, "grips", solids.count * sizeof *table, grips);
    if (result == OK)
        result = buffer_write(*grips, 0, solids.count * sizeof *table, table);
    free(table);
    return result;
}

static status lay_samples(sph *s, workspace *scratch, const patch_list *list)
{
    particles laid;
    buffer *patches = NULL, *places = NULL, *owners = NULL, *keep = NULL, *grips = NULL;
    particles_init(&laid, scratch);
    TRY(particles_add_column(&laid, "sample places", "1", ELEMENT_F32, 3, &places));
    TRY(particles_add_column(&laid, "sample owners", "1", ELEMENT_I32, 1, &owners));
    TRY(particles_resize(&laid, list->samples));
    TRY(buffer_create(scratch, "kept samples", (list->samples + 1) * sizeof(uint32_t), &keep));
    TRY(buffer_create(scratch, "patches", list->count * sizeof(patch), &patches));
    TRY(buffer_write(patches, 0, list->count * sizeof(patch), list->items));
    TRY(LAUNCH(s->dev, "sph_lay_samples", list->samples, BY_VALUE(s->tank), patches, list->count,
               s->solids, places, owners, keep));
    TRY(particles_compact(&laid, &s->tools, keep));
    TRY(neighbors_build(&s->samples, places, laid.count,
                        s->settings->surface_tension > 0 ? ADHESION_REACH : SAMPLE_REACH * 1.001));
    TRY(upload_grips(s, scratch, &grips));
    TRY(buffer_reserve(s->sample_traits, laid.count * sizeof(float[4])));
    TRY(LAUNCH(s->dev, "sph_weigh_samples", s->samples.tiles, NEIGHBORS(&s->samples),
               s->samples.order, owners, grips, s->sample_traits));
    return device_finish(s->dev);
}

status sph_sample_solids(sph *s)
{
    TRY(neighbors_create(s->context->owner, &s->tools, &s->samples));
    TRY(buffer_create(s->context->owner, "sample traits", 0, &s->sample_traits));
    patch_plan plan = plan_patches(s);
    patch_list list = {0};
    workspace *scratch = NULL;
    status result = patches_of_solids(s->context->shot->solids, sizeof(solid_settings), &plan,
                                      &list, s->context->err);
    if (result == OK)
        result = workspace_create(s->dev, "liquid", &scratch);
    if (result == OK && list.samples)
        result = lay_samples(s, scratch, &list);
    workspace_destroy(scratch);
    free(list.items);
    return result;
}

status sph_touch_boundary(sph *s)
{
    return LAUNCH(s->dev, "sph_touch_boundary", sph_bundles(s), s->liquid->count, BY_VALUE(s->tank),
                  s->solids, NEIGHBORS(&s->samples), s->sample_traits, ADHESION_SCALE, s->position,
                  s->near.position, s->closeness, s->wall_slope, s->wall_grip,
                  s->settings->surface_tension > 0 ? s->kick : NULL, s->own_viscosity,
                  s->viscosity);
}
