// Trades liquid between the grid and the particles, while those are still sorted.
#include "liquid/hybrid/hybrid.h"

static status find_depths(hybrid *h)
{
    flip *f = &h->grid;
    if (!h->has_particles)
        return OK;
    TRY(LAUNCH(h->dev, "hybrid_mark_air", f->tank.grid.strip_count, TANK(h), f->fullness,
               f->clearance, f->movers.still_clearance, f->reached));
    return flip_spread_air(f, CREATE_WITHIN, KEEP_WITHIN, h->air);
}

static status cross_rim(hybrid *h, size_t columns, bool creates, uint32_t *born)
{
    flip *f = &h->grid;
    if (!columns)
        return OK;
    TRY(buffer_reserve(h->more_counts, (columns + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(h->dev, "hybrid_cross_rim", columns, TANK(h), SEA_BED_OF(h), h->sea.passed, creates,
               f->keys, f->ranges, h->points.position, f->solids->set.shapes, f->solids->set.count,
               f->fullness, h->liquid.room, h->ages, h->liquid.density, h->rim_sites,
               h->more_counts, h->tally));
    TRY(scan_exclusive(&f->tools, h->more_counts, columns));
    return buffer_read_later(h->more_counts, columns * sizeof *born, sizeof *born, born);
}

status hybrid_exchange(hybrid *h, int patience, bool creates)
{
    flip *f = &h->grid;
    const multigrid *matrix = &f->solver.matrix;
    size_t strips = matrix->strip_count, born = 0;
    size_t columns = f->tank.seams && h->has_particles ? hybrid_columns(h) : 0;
    TRY(cross_rim(h, columns, creates, &h->entered));
    TRY(find_depths(h));
    TRY(buffer_reserve(h->sites, strips * STRIP));
    TRY(buffer_reserve(h->counts, (strips + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(h->dev, "hybrid_exchange", strips, matrix->strips, TANK(h),
               h->has_particles ? patience : 0, creates, f->keys, f->ranges, h->points.position,
               h->air, f->fullness, f->clearance, f->solids->set.shapes, f->solids->set.count,
               h->ages, h->liquid.density, h->sites, h->counts, h->tally));
    TRY(buffer_read_later(h->tally, 0, sizeof h->found, h->found));
    TRY(scan_and_total(&f->tools, h->counts, strips, &born));

    h->first_new = f->liquid->count;
    size_t entered = columns ? h->entered : 0;
    TRY(particles_resize(f->liquid, h->first_new + born + entered));
    TRY(LAUNCH(h->dev, "hybrid_add_particles", born ? strips : 0, matrix->strips, TANK(h), h->sites,
               h->counts, h->first_new, *h->next_id, h->liquid.velocity, h->liquid.density,
               POINTS(h->points), h->ages));
    TRY(LAUNCH(h->dev, "hybrid_enter_rim", entered ? columns : 0, TANK(h), SEA_BED_OF(h),
               h->rim_sites, h->more_counts, h->first_new + born, *h->next_id + born,
               h->liquid.velocity, POINTS(h->points), h->ages));
    *h->next_id += born + entered;
    h->aged_count = f->liquid->count;
    h->figures.created += born + entered;
    h->figures.absorbed += h->found[TALLY_ABSORBED];
    return OK;
}

status hybrid_age_new_rows(hybrid *h)
{
    size_t first = h->aged_count;
    h->aged_count = h->frame->points.count;
    return LAUNCH(h->dev, "hybrid_zero_ages", h->aged_count - first, first, h->ages);
}
