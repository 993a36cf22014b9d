// The liquid on the grid: a density and a velocity.
#include "liquid/hybrid/hybrid.h"

#include <string.h>

#define ROUND_COURANT 0.7 // cells a round, summed over the axes

// In an impact a few faces are very fast for a moment. They then pass less than they should, and
// the correction of the density makes that up.
enum { MOST_ROUNDS = 12 };

status hybrid_create_grid(hybrid *h)
{
    grid_liquid *l = &h->liquid;
    const grid_layout *g = &h->grid.tank.grid;
    workspace *owner = h->context->owner;
    const struct {
        const char *name;
        buffer **created;
        size_t spans;
    } all[] = {{"grid's density", &l->density, 1},
               {"grid's velocity", &l->velocity, 3},
               {"room in cells", &l->room, 1},
               {"cells' gains", &l->gain, 1},
               {"spread density", &l->spread, 1},
               {"volume passing", &l->passing, 3},
               {"volume given", &l->given, GIVEN_SPANS},
               {"particles' share", &l->crowd, 1},
               {"steering", &l->steering, 6},
               {"spare faces", &l->spare, 3},
               {"unforced velocity", &h->grid.unforced, h->grid.unforced ? 0 : 3},
               {"volume fed at seams", &l->fed, h->has_sea},
               {"volume taken at seams", &l->taken, h->has_sea}};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        if (all[i].spans)
            TRY(grid_create_zeros(owner, all[i].name, all[i].spans * (size_t)g->span,
                                  all[i].created));
    l->top_speed = layer_counter(h->frame, "grid_speed");
    TRY(grid_create_zeros(owner, "strips with liquid", (size_t)g->strip_count, &l->held));
    TRY(buffer_create(owner, "all strips", (size_t)g->strip_count * sizeof(int[4]),
                      &l->all_strips));
    TRY(LAUNCH(h->dev, "multigrid_list_strips", g->strip_count, l->all_strips, BY_VALUE(*g)));
    return hybrid_measure_room(h);
}

status hybrid_measure_room(hybrid *h)
{
    const grid_liquid *l = &h->liquid;
    const flip *f = &h->grid;
    size_t strips = (size_t)f->tank.grid.strip_count, items = strip_items(h->dev, strips);
    TRY(LAUNCH(h->dev, "hybrid_measure_room", strips * STRIP, TANK(h), f->still_solids,
               f->solver.matrix.link, f->clearance, l->room));
    TRY(LAUNCH(h->dev, "hybrid_spread_upright", items, l->all_strips, TANK(h), l->room, l->room,
               l->spread));
    TRY(LAUNCH(h->dev, "hybrid_find_gains", items, l->all_strips, TANK(h), l->spread, f->capacity,
               l->gain));
    return buffer_fill(l->spread, (size_t)f->tank.grid.span, 0);
}

status hybrid_find_strips(hybrid *h)
{
    const grid_layout *g = &h->grid.tank.grid;
    size_t span = item_span(h->dev) > 1 ? 256 : 1;
    TRY(LAUNCH(h->dev, "hybrid_find_strips", ((size_t)g->strip_count + span - 1) / span, span,
               BY_VALUE(*g), h->liquid.density, h->liquid.held, h->tally));
    TRY(LAUNCH(h->dev, "hybrid_hold_rim", h->grid.tank.seams ? hybrid_columns(h) : 0, TANK(h),
               SEA_BED_OF(h), h->sea.flow, h->liquid.held, h->tally));
    TRY(buffer_read_later(h->tally, 0, sizeof h->found, h->found));
    return buffer_fill(h->tally, HYBRID_TALLY, 0);
}

status hybrid_combine(hybrid *h, double dt)
{
    const grid_liquid *l = &h->liquid;
    flip *f = &h->grid;
    if (f->liquid->count)
        TRY(flip_transfer_to_grid(f, dt));
    TRY(LAUNCH(h->dev, "hybrid_spread_upright", flip_cell_items(f), ACTIVE(h), TANK(h), l->density,
               l->room, l->spread));
    TRY(LAUNCH(h->dev, "hybrid_add_grid_liquid", flip_cell_items(f), ACTIVE(h), TANK(h),
               dt / f->tank.cell, l->density, l->spread, l->gain, l->velocity, l->crowd, f->mass,
               f->momentum, f->weight));
    for (int along = 0; along < 2 && f->tank.seams && h->has_particles; along++)
        TRY(LAUNCH(h->dev, "hybrid_weigh_rim", hybrid_columns(h), TANK(h), along, l->density,
                   l->room, l->spread, f->mass));
    return flip_empty(f, l->spread, 1);
}

status hybrid_take_flow(hybrid *h, double dt)
{
    const grid_liquid *l = &h->liquid;
    const flip *f = &h->grid;
    TRY(LAUNCH(h->dev, "hybrid_open_rim", f->tank.seams ? hybrid_columns(h) : 0, TANK(h), f->flow));
    return LAUNCH(h->dev, "hybrid_take_flow", flip_cell_items(f), ACTIVE(h), BY_VALUE(f->tank.grid),
                  flip_gravity(f, dt), flip_share_kept(f, dt), f->tank.cell / dt, f->flow,
                  f->unforced, f->face_flags, f->solver.matrix.link, l->density, l->velocity,
                  l->passing, l->steering, h->tally);
}

static status settle_gifts(hybrid *h, double part, const buffer *fed)
{
    const grid_liquid *l = &h->liquid;
    return LAUNCH(h->dev, "hybrid_settle_gifts", flip_cell_items(&h->grid), ACTIVE(h),
                  BY_VALUE(h->grid.tank.grid), part, l->given, fed, l->taken, l->density);
}

static status sharpen(hybrid *h)
{
    const grid_liquid *l = &h->liquid;
    const flip *f = &h->grid;
    TRY(LAUNCH(h->dev, "hybrid_give_inward", flip_cell_items(f), ACTIVE(h), TANK(h), l->density,
               l->room, l->crowd, f->fullness, f->solver.matrix.link, f->clearance,
               f->movers.still_clearance, l->given));
    return settle_gifts(h, 0, NULL);
}

static status advect_once(hybrid *h, double part)
{
    const grid_liquid *l = &h->liquid;
    const flip *f = &h->grid;
    TRY(LAUNCH(h->dev, "hybrid_give_downstream", flip_cell_items(f), ACTIVE(h), TANK(h), part,
               l->density, l->room, l->crowd, f->solver.matrix.link, l->passing, l->fed, l->given));
    TRY(settle_gifts(h, part, l->fed));
    TRY(LAUNCH(h->dev, "hybrid_carry_velocity", flip_cell_items(f), ACTIVE(h),
               BY_VALUE(f->tank.grid), part, l->passing, f->face_flags, l->velocity, l->spare));
    buffer_swap(l->velocity, l->spare);
    return OK;
}

status hybrid_advect(hybrid *h, double dt)
{
    const grid_liquid *l = &h->liquid;
    flip *f = &h->grid;
    double courant = h->found[TALLY_COURANT] / (double)COURANT_STEPS;
    double speed = courant / sqrt(2) * f->tank.cell / dt;
    memcpy(l->top_speed, &speed, sizeof speed);
    int rounds = (int)fmin(floor(courant / ROUND_COURANT) + 1, MOST_ROUNDS);
    TRY(sharpen(h));
    for (int round = 0; round < rounds; round++)
        TRY(advect_once(h, 1.0 / rounds));
    TRY(LAUNCH(h->dev, "hybrid_drain", f->drain_count ? f->solver.matrix.strip_count * STRIP : 0,
               f->solver.matrix.strips, TANK(h), f->drains, f->drain_count, l->density));
    TRY(flip_empty(f, l->passing, 3));
    return flip_empty(f, l->given, GIVEN_SPANS);
}

double hybrid_grid_volume(const hybrid *h)
{
    const uint32_t *sum = h->found + TALLY_GRAINS;
    double cell = 2 * h->context->shot->spacing;
    return (sum[0] + 0x1p32 * sum[1]) / GRAINS * cell * cell * cell;
}

double hybrid_grid_speed(const hybrid *h)
{
    double speed = 0;
    memcpy(&speed, h->liquid.top_speed, sizeof speed);
    return speed;
}
