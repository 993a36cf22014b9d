// Steps the height field, and couples it to the grid: see cl/liquid/hybrid/seam.cl.
#include "liquid/hybrid/hybrid.h"

#include <string.h>

// Of sqrt(gravity / cell): how fast the rim's flow is drawn to the height field's.
#define DAMPING_RATE 2.5

// In cells a substep. The rim has no more of the grid's liquid in hand between two layers of
// particles, and a faster flow would cross in lumps.
#define SEAM_COURANT 0.45

double hybrid_seam_step(const hybrid *h)
{
    float speed = 0;
    memcpy(&speed, h->found + TALLY_SEAM_SPEED, sizeof speed);
    return h->has_particles && speed > 0 ? SEAM_COURANT * h->grid.tank.cell / speed : INFINITY;
}

static void list_boxed_bodies(hybrid *h)
{
    const flip_movers *m = &h->grid.movers;
    memset(h->is_boxed, 0, h->grid.solids->set.count * sizeof *h->is_boxed);
    for (size_t i = 0; i < m->count; i++)
        h->is_boxed[m->responses[i].solid] = true;
}

status hybrid_step_sea(hybrid *h, double dt)
{
    flip *f = &h->grid;
    const grid_liquid *l = &h->liquid;
    size_t columns = hybrid_columns(h);
    double damping =
        DAMPING_RATE * sqrt(vec3_length(h->context->shot->gravity) / f->tank.cell) * dt;
    TRY(LAUNCH(h->dev, "hybrid_meet_sea", columns, TANK(h), BY_VALUE(h->link), dt / f->tank.cell,
               damping / (1 + damping), h->sea.depth, h->sea.bed, h->sea.flow, f->fullness,
               f->clearance, f->movers.still_clearance, f->solver.matrix.link, f->weight,
               f->momentum, h->changes));
    TRY(LAUNCH(h->dev, "hybrid_smooth_changes", columns, TANK(h), h->changes, h->smooth_changes));
    TRY(LAUNCH(h->dev, "hybrid_change_sea", columns * (size_t)(h->link.refine * h->link.refine),
               TANK(h), BY_VALUE(h->link), h->smooth_changes, h->sea.bed, h->sea.depth,
               h->sea.flow));
    list_boxed_bodies(h);
    TRY(ocean_step(&h->sea));
    return LAUNCH(h->dev, "hybrid_feed_rim", columns, TANK(h), SEA_BED_OF(h), h->sea.passed,
                  l->room, f->clearance, f->movers.still_clearance, l->fed);
}

status hybrid_settle_seams(hybrid *h)
{
    return LAUNCH(h->dev, "hybrid_settle_rim", hybrid_columns(h), TANK(h), BY_VALUE(h->link),
                  h->sea.passed, h->liquid.taken, h->sea.depth);
}
