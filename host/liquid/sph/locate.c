// Keeps the particles sorted, with their neighbour lists and densities.
#include "liquid/sph/sph.h"

#include <stddef.h>

#define WEDGED 0.6 // of the density, from the boundary alone

// As in cl/liquid/sph/sums.h.
static size_t tiles_in_bundle(const sph *s)
{
    return device_describe(s->dev)->lanes == 1 ? 1 : 16;
}

size_t sph_bundles(const sph *s)
{
    return (lane_items(s->dev, s->liquid->count) + tiles_in_bundle(s) - 1) / tiles_in_bundle(s);
}

status sph_remove_leavers(sph *s)
{
    size_t count = s->liquid->count;
    if (count == s->located_count && !s->tank.drain_count && !s->context->shot->domain.open)
        return OK;

    buffer *keep = s->change;
    TRY(buffer_reserve(keep, (count + 1) * sizeof(uint32_t)));
    TRY(buffer_fill(s->ledger, sizeof s->found / sizeof(uint32_t), 0));
    TRY(LAUNCH(s->dev, "sph_choose_stayers", count, BY_VALUE(s->tank), s->solids, s->drains,
               NEIGHBORS(&s->near), s->position, s->pressure, keep, s->ledger));
    TRY(buffer_read_later(s->ledger, offsetof(sph_ledger, crowded), sizeof s->found.crowded,
                          &s->found.crowded));
    TRY(particles_compact(s->liquid, &s->tools, keep));
    s->figures.crowded += s->found.crowded;
    s->figures.removed += count - s->liquid->count - s->found.crowded;
    return OK;
}

status sph_remove_wedged(sph *s)
{
    size_t count = s->liquid->count;
    buffer *keep = s->change;
    if (!count)
        return OK;
    TRY(LAUNCH(s->dev, "sph_choose_free", count, WEDGED, s->closeness, keep));
    TRY(particles_compact(s->liquid, &s->tools, keep));
    s->figures.crowded += count - s->liquid->count;
    return OK;
}

static status make_room(sph *s)
{
    const struct {
        buffer *data;
        size_t floats;
    } all[] = {{s->density, 1},
               {s->yield, 1},
               {s->closeness, 1},
               {s->wall_slope, 3},
               {s->wall_grip, 2},
               {s->mass, 1},
               {s->viscosity, 1},
               {s->own_viscosity, 1},
               {s->own_density, 1},
               {s->calming, 1},
               {s->trial, 3},
               {s->impulse, 1},
               {s->change, 1},
               {s->motion, MOTION_ROWS},
               {s->coupling.escorted, 1},
               {s->coupling.escorts, 4},
               {s->settings->surface_tension > 0 ? s->kick : NULL, 3}};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        if (all[i].data)
            TRY(buffer_reserve(all[i].data, (s->liquid->count + PARTICLE_PADDING) * all[i].floats *
                                                sizeof(float)));
    return buffer_reserve(s->list_ends, lane_items(s->dev, s->liquid->count) * sizeof(int32_t));
}

static status sort_particles(sph *s)
{
    size_t count = s->liquid->count;
    TRY(LAUNCH(s->dev, "sph_scale", sph_bundles(s), count, BY_VALUE(s->tank), s->position,
               s->trial));
    TRY(neighbors_build(&s->near, s->trial, count, 1));
    TRY(particles_reorder(s->liquid, s->near.order, count));
    return LAUNCH(s->dev, "sph_look_up_materials", s->material ? count : 0, s->material,
                  s->material_table, s->mass, s->own_viscosity);
}

static status try_listing(sph *s)
{
    size_t bundles = sph_bundles(s),
           padded = tiles_in_bundle(s) == 1 ? (bundles + 31) / 32 * 32 : bundles;
    TRY(buffer_reserve(s->lists, padded * (size_t)s->room * sizeof(int32_t)));
    TRY(buffer_fill(s->ledger, sizeof s->found / sizeof(uint32_t), 0));
    TRY(sph_touch_boundary(s));
    TRY(LAUNCH(s->dev, "sph_find_neighbors", bundles, NEIGHBORS(&s->near), s->room, s->list_ends,
               s->lists, s->mass, s->closeness, s->wall_slope, s->motion, s->density,
               s->own_density, s->yield, s->tallies, s->ledger));
    TRY(LAUNCH(s->dev, "sph_total_compression", 1, s->tallies, s->ledger));
    return buffer_read(s->ledger, 0, sizeof s->found, &s->found);
}

status sph_search(sph *s)
{
    size_t count = s->located_count = s->liquid->count;
    s->top_speed = s->compression = 0;
    s->near.grid.count = 0;
    s->found = (sph_ledger){0};
    if (!count)
        return OK;
    TRY(make_room(s));
    TRY(sort_particles(s));
    TRY(sph_place_samples(s));
    TRY(summarize_vectors(&s->tools, s->velocity, count, s->summary));
    TRY(buffer_read_later(s->summary, 0, sizeof s->speeds, &s->speeds));
    // A tile of a lattice has about this many sources.
    s->room =
        s->room ? s->room : (int)tiles_in_bundle(s) * (28 + 8 * device_describe(s->dev)->lanes);
    for (;;) {
        TRY(try_listing(s));
        if (s->speeds.not_finite)
            return fail(s->context->err, FAILED,
                        "the velocity of %u liquid particles is not finite; lower liquid.courant "
                        "or liquid.time_step",
                        s->speeds.not_finite);
        if (!s->found.room_needed)
            break;
        s->room = (int)(s->found.room_needed + s->found.room_needed / 16);
    }
    s->top_speed = sqrt((double)s->speeds.largest_square);
    s->compression = ledger_mean(s, s->found.compression);
    return OK;
}
