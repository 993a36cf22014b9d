#include "whitewater/emitters.h"

#include "device/launch.h"

// As SAVED_PARAMETERS of whitewater/potentials.h has them.
static const char *const saved_names[] = {"potentials/position",   "potentials/trapped_air",
                                          "potentials/wave_crest", "potentials/kinetic_energy",
                                          "potentials/impact",     "potentials/births"};

static buffer *saved_column(const emitters *e, int index)
{
    return e->saved ? particles_column(e->saved, saved_names[index]) : NULL;
}

#define SAVED_ARGUMENTS(e)                                                          \
    saved_column(e, 0), saved_column(e, 1), saved_column(e, 2), saved_column(e, 3), \
        saved_column(e, 4), saved_column(e, 5)

status emitters_create(workspace *owner, primitives *tools, int method, particles *saved,
                       const layer *ocean, emitters *made)
{
    *made = (emitters){.method = method, .saved = saved, .ocean = ocean};
    TRY(sea_field_create(owner, ocean, &made->sea));
    TRY(buffer_create(owner, "sea's rise", 0, &made->rises));
    if (method == METHOD_PARTICLES)
        TRY(neighbors_create(owner, tools, &made->near));
    TRY(buffer_create(owner, "strengths", 0, &made->strengths));
    if (!saved)
        return OK;
    for (size_t i = 0; i < COUNT_OF(saved_names); i++)
        TRY(particles_add_column(saved, saved_names[i], i ? "1" : "m", ELEMENT_F32, i ? 1 : 3,
                                 NULL));
    return buffer_create(owner, "wet nodes", 0, &made->saved_keep);
}

status emitters_choose(emitters *e, const shot *scene, const liquid_field *field,
                       const particles *liquid)
{
    bool on_grid = e->method == METHOD_GRID;
    e->count = on_grid ? field->blocks * BLOCK_NODES : liquid->count;
    e->position = on_grid ? NULL : particles_column(liquid, "position");
    e->velocity = on_grid ? NULL : particles_column(liquid, "velocity");
    return sea_field_lay(field->dev, scene, e->ocean, &e->sea, e->rises);
}

static status weigh_nodes(emitters *e, const liquid_field *field, const recipe *how, buffer *counts,
                          size_t first_count)
{
    if (e->saved)
        TRY(buffer_reserve(e->saved_keep, (e->count + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(field->dev, "whitewater_grid_potentials", items_for_blocks(field, field->blocks),
               BY_VALUE(field->grid), field->keys, field->links, field->nodes,
               BY_VALUE(how->emission), BY_VALUE(e->sea.grid), first_count, counts, e->strengths,
               e->saved_keep, SAVED_ARGUMENTS(e)));
    return e->saved ? particles_compact(e->saved, field->tools, e->saved_keep) : OK;
}

static status weigh_particles(emitters *e, const liquid_field *field, const particles *liquid,
                              const recipe *how, buffer *counts, size_t first_count)
{
    neighbors *near = &e->near;
    buffer *traits = field->nodes;
    double per_spacing = 1 / how->spacing;
    TRY(neighbors_build(near, e->position, e->count, how->reach));
    TRY(buffer_reserve(traits, e->count * sizeof(float[8])));
    TRY(LAUNCH(field->dev, "whitewater_particle_traits", near->tiles, e->count, near->position,
               near->order, e->velocity, particles_column(liquid, "volume"), FIELD(field),
               BY_VALUE(e->sea.grid), how->emission.per_speed,
               per_spacing * per_spacing * per_spacing, traits));
    return LAUNCH(field->dev, "whitewater_particle_potentials", near->tiles, NEIGHBORS(near),
                  near->order, traits, per_spacing, BY_VALUE(how->emission), first_count, counts,
                  e->strengths, SAVED_ARGUMENTS(e));
}

status emitters_weigh(emitters *e, const liquid_field *field, const particles *liquid,
                      const recipe *how, const buffer *solids, buffer *counts, size_t first_count)
{
    TRY(buffer_reserve(e->strengths, emitters_total(e) * sizeof(float)));
    TRY(LAUNCH(field->dev, "whitewater_sea_potentials", e->sea.count, BY_VALUE(how->emission),
               1 / how->spacing, BY_VALUE(e->sea.grid), e->sea.columns, sea_of(e->ocean).bed,
               e->rises, solids, how->bounds.solid_count, first_count + e->count, counts, e->count,
               e->strengths));
    if (e->saved)
        TRY(particles_resize(e->saved, e->count));
    if (e->count == 0)
        return OK;
    return e->method == METHOD_GRID ? weigh_nodes(e, field, how, counts, first_count)
                                    : weigh_particles(e, field, liquid, how, counts, first_count);
}
