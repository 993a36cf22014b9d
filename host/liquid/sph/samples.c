// Lays boundary samples on the solids that keep their form, once, and carries those that move.
#include "liquid/sph/sph.h"
#include "solids/patches.h"
#include "stage/units.h"

#include <stdlib.h>

#define MOST_BOOST 2.0 // of a thin body's buoyancy

// Points in metres, and what is needed while they are laid.
typedef struct laying {
    sph *s;
    sph_solid *table;
    bool moving;
    bool on_surface; // then `shares` are areas
    particles *laid;
    buffer *points, *owners, *shares;
    buffer *work, *measures;
} laying;

static double depth_of(const laying *l)
{
    return l->on_surface ? 0 : SAMPLE_DEPTH * l->s->support;
}

static patch_plan plan_patches(const laying *l)
{
    const sph *s = l->s;
    const domain_settings *domain = &s->context->shot->domain;
    patch_plan plan = {
        .depth = depth_of(l), .gap = SAMPLE_GAP * s->support, .walls = {domain->min, domain->max}};
    for (int axis = 0; axis < 3; axis++) {
        plan.region.min.at[axis] = domain->min.at[axis] - s->support;
        plan.region.max.at[axis] = domain->max.at[axis] + s->support;
    }
    return plan;
}

static status lay_patches(laying *l, const patch_list *list)
{
    TRY(particles_resize(l->laid, list->samples));
    TRY(buffer_reserve(l->work, list->count * sizeof(patch)));
    TRY(buffer_write(l->work, 0, list->count * sizeof(patch), list->items));
    return LAUNCH(l->s->dev, "sph_lay_patches", list->samples, l->work, list->count, l->points,
                  l->owners, l->on_surface ? l->shares : NULL);
}

static status lay_on_forms(laying *l)
{
    patch_plan plan = plan_patches(l);
    patch_list list = {0};
    status result =
        patches_of_solids(&l->s->bodies->set, l->moving, &plan, &list, l->s->context->err);
    if (result == OK && list.samples)
        result = lay_patches(l, &list);
    free(list.items);
    return result;
}

// A shell may hold air, so its buoyancy cannot simply be scaled.
static status add_ballast(laying *l, size_t index, double gap)
{
    const sph *s = l->s;
    int64_t measures[2];
    TRY(buffer_read(l->measures, 0, sizeof measures, measures));
    double seen = (double)measures[0] / ADDED_ONE * gap * gap * gap,
           area = (double)measures[1] / ADDED_ONE * gap * gap,
           volume = bodies_mass(s->bodies, index)->mass /
                    solid_at(s->context->shot->solids, index)->rigid.density;
    l->table[index].ballast =
        area > 0 ? (float)fmax((seen - volume) / area / s->context->shot->spacing, -1) : 0;
    return OK;
}

static status lay_on_mesh(laying *l, size_t index)
{
    sph *s = l->s;
    const shape_grid *grid = &s->bodies->set.packed[index].grid;
    sph_probes probes = {.gap = (float)(SAMPLE_GAP * s->support), .solid = (int)index};
    size_t size[3], first = l->laid->count, added = 0;
    for (int axis = 0; axis < 3; axis++) {
        probes.corner[axis] = grid->corner[axis];
        size[axis] = (size_t)(fmax(grid->size[axis] - 1, 0) * grid->cell / probes.gap);
    }
    probes.across = (int)size[0];
    probes.along = (int)size[1];
    size_t count = size[0] * size[1] * size[2];
    bool is_weighed = l->table[index].is_free && !l->on_surface;
    TRY(buffer_reserve(l->work, (count + 1) * sizeof(uint32_t)));
    TRY(buffer_fill(l->measures, 4, 0));
    TRY(LAUNCH(s->dev, "sph_probe_mesh", count, BY_VALUE(probes), s->solids, l->work,
               is_weighed ? l->measures : NULL));
    TRY(scan_and_total(&s->tools, l->work, count, &added));
    if (first + added > SAMPLE_LIMIT)
        return fail_too_many_samples(s->context->err);
    TRY(particles_resize(l->laid, first + added));
    TRY(LAUNCH(s->dev, "sph_lay_probes", added ? count : 0, BY_VALUE(probes), s->solids,
               depth_of(l), l->work, first, l->points, l->owners,
               l->on_surface ? l->shares : NULL));
    return is_weighed ? add_ballast(l, index, probes.gap) : OK;
}

static status lay(laying *l)
{
    const shape_set *set = &l->s->bodies->set;
    TRY(particles_add_column(l->laid, "sample points", "m", ELEMENT_F32, 3, &l->points));
    TRY(particles_add_column(l->laid, "sample owners", "1", ELEMENT_I32, 1, &l->owners));
    TRY(particles_add_column(l->laid, "sample shares", "1", ELEMENT_F32, 1, &l->shares));
    TRY(lay_on_forms(l));
    for (size_t i = 0; i < set->count; i++) {
        const shape *packed = set->packed + i;
        if (packed->kind == SHAPE_POSED && packed->form == SHAPE_FIELD && !set->items[i].deforms &&
            (bool)packed->moves == l->moving)
            TRY(lay_on_mesh(l, i));
    }
    return OK;
}

static status search_samples(const sph *s, sample_set *set, const buffer *places, size_t count)
{
    return neighbors_build(&set->near, places, count,
                           s->settings->surface_tension > 0 ? ADHESION_REACH
                                                            : SAMPLE_REACH * 1.001);
}

static status weigh(const laying *l, sample_set *set, const buffer *places)
{
    TRY(search_samples(l->s, set, places, l->laid->count));
    return LAUNCH(l->s->dev, "sph_weigh_samples", set->near.tiles, NEIGHBORS(&set->near),
                  set->near.order, l->owners, l->moving, l->shares);
}

static status sample_still(laying *l)
{
    sph *s = l->s;
    TRY(lay(l));
    if (!l->laid->count)
        return OK;
    TRY(buffer_reserve(l->work, (l->laid->count + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(s->dev, "sph_choose_exposed", l->laid->count, BY_VALUE(s->tank), s->solids,
               l->owners, l->points, l->work));
    TRY(particles_compact(l->laid, &s->tools, l->work));
    TRY(weigh(l, &s->still, l->points));
    TRY(buffer_reserve(s->still.samples, l->laid->count * sizeof(sph_sample)));
    return LAUNCH(s->dev, "sph_place_samples", l->laid->count, BY_VALUE(s->tank), s->solids,
                  l->points, l->owners, l->shares, NULL, s->still.samples);
}

static status place_rigid(sph *s, const buffer *shares)
{
    coupling *c = &s->coupling;
    TRY(buffer_reserve(c->places, (c->rigid.count + PARTICLE_PADDING) * sizeof(float[3])));
    TRY(buffer_reserve(s->moving.samples, c->rigid.count * sizeof(sph_sample)));
    return LAUNCH(s->dev, "sph_place_samples", c->rigid.count, BY_VALUE(s->tank), s->solids,
                  c->points, c->owners, shares, c->places, s->moving.samples);
}

static status sample_moving(laying *l)
{
    coupling *c = &l->s->coupling;
    l->moving = true;
    l->laid = &c->rigid;
    particles_init(l->laid, l->s->context->owner);
    TRY(lay(l));
    c->points = l->points;
    c->owners = l->owners;
    c->shares = l->shares;
    if (!c->rigid.count)
        return OK;
    TRY(place_rigid(l->s, NULL));
    return weigh(l, &l->s->moving, c->places);
}

static status lay_spots(laying *l)
{
    seams *m = &l->s->coupling.seams;
    l->on_surface = true;
    l->laid = &m->spots;
    particles_init(l->laid, l->s->context->owner);
    TRY(lay(l));
    m->points = l->points;
    m->owners = l->owners;
    m->areas = l->shares;
    return particles_add_column(l->laid, "seams' shares", "1", ELEMENT_F32, 3, &m->shares);
}

static sph_solid describe(const sph *s, size_t index)
{
    const solid_settings *solid = solid_at(s->context->shot->solids, index);
    sph_solid told = {.grip = sph_grip_of(solid->grip), .is_free = solid->shape.is_free};
    put_triple(told.centre, bodies_mass(s->bodies, index)->centre);
    if (!told.is_free || solid->shape.model->form == SHAPE_FIELD)
        return told;
    double real = 1;
    for (int axis = 0; axis < 3; axis++)
        real *= fmin(solid->shape.model->size.at[axis] / (SAMPLE_DEPTH * s->support), 1);
    // Particles lock like grains above a thin body, so a light one is given more lift.
    double boost = fmin(fmax(s->settings->density / solid->rigid.density, 1), MOST_BOOST);
    told.lift_lost = (float)((1 - real) * (1 - fmin(real * (boost - 1), 1)));
    return told;
}

static status sample_all(laying *l, workspace *scratch)
{
    sph *s = l->s;
    particles still;
    particles_init(&still, scratch);
    l->laid = &still;
    TRY(buffer_create(scratch, "sampling work", 0, &l->work));
    TRY(buffer_create(scratch, "a mesh's measures", sizeof(int64_t[2]), &l->measures));
    status result = sample_still(l);
    l->laid = NULL;
    TRY(result);
    if (s->bodies->set.moves)
        TRY(sample_moving(l));
    if (s->bodies->any_free)
        TRY(lay_spots(l));
    if (s->bodies->set.deforms)
        TRY(sph_create_skin(s, l->table));
    TRY(buffer_write(s->solid_table, 0, s->bodies->set.count * sizeof *l->table, l->table));
    return device_finish(s->dev);
}

status sph_sample_solids(sph *s)
{
    workspace *owner = s->context->owner, *scratch = NULL;
    size_t count = s->bodies->set.count;
    laying l = {.s = s, .table = arena_take(&s->memory, (count + 1) * sizeof *l.table)};
    if (!l.table)
        return fail_host_memory(s->context->err);
    for (size_t i = 0; i < count; i++)
        l.table[i] = describe(s, i);
    s->coupling.traits = l.table;
    TRY(buffer_create(owner, "solids' traits", count * sizeof *l.table, &s->solid_table));
    TRY(neighbors_create(owner, &s->tools, &s->still.near));
    TRY(neighbors_create(owner, &s->tools, &s->moving.near));
    TRY(buffer_create(owner, "still samples", 0, &s->still.samples));
    TRY(buffer_create(owner, "moving samples", 0, &s->moving.samples));
    TRY(workspace_create(s->dev, "liquid", &scratch));
    status result = sample_all(&l, scratch);
    workspace_destroy(scratch);
    return result;
}

status sph_place_samples(sph *s)
{
    size_t count = s->coupling.rigid.count;
    if (!s->bodies->set.moves)
        return OK;
    TRY(place_rigid(s, s->coupling.shares));
    if (s->bodies->set.deforms)
        TRY(sph_sample_skin(s, &count));
    s->moving.near.grid.count = 0;
    return count ? search_samples(s, &s->moving, s->coupling.places, count) : OK;
}
