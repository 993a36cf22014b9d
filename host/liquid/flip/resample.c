// Adaptive particles and thin sheets (Etikala 2022, 4.3 and 4.4). Rows change within their cells
// while they are still sorted, and new ones are added after the move.
#include "liquid/flip/flip.h"

enum { WORD = sizeof(uint32_t), STRIPS_AN_ITEM = 64 };

#define PARCELS(f)                                                                  \
    (f)->position, (f)->velocity, (f)->volume, particles_column((f)->liquid, "id"), \
        (f)->affine[0], (f)->affine[1], (f)->affine[2]
#define STRIPS(f) (f)->solver.matrix.strips, BY_VALUE((f)->tank)

status flip_create_resampling(flip *f)
{
    flip_resampling *r = &f->resampling;
    workspace *owner = f->context->owner;
    size_t strips = (size_t)f->tank.grid.strip_count + 1;
    if (!f->settings->adaptive && !f->settings->thin_sheets)
        return OK;
    r->next_id = layer_counter(f->context->writes[0], "next_id");
    TRY(particles_add_column(f->liquid, "volume", "m^3", ELEMENT_F32, 1, &f->volume));
    TRY(grid_create_zeros(owner, "resampling's tally", COUNT_WORDS, &r->tally));
    if (f->settings->adaptive) {
        TRY(grid_create_zeros(owner, "cells with large particles", strips, &r->large));
        TRY(grid_create_zeros(owner, "cells near the air", strips, &r->air));
        TRY(grid_create_zeros(owner, "pieces by strip", strips, &r->pieces));
    }
    if (f->settings->adaptive && f->drain_count) {
        TRY(grid_create_zeros(owner, "cells at drains", strips, &r->drained));
        TRY(LAUNCH(f->dev, "flip_mark_drains", strips - 1, BY_VALUE(f->tank), f->drains,
                   f->drain_count, r->drained));
    }
    if (!f->settings->thin_sheets)
        return OK;
    TRY(buffer_create(owner, "partners across gaps", 0, &r->partners));
    TRY(buffer_create(owner, "shifts along sheets", 0, &r->shifts));
    TRY(buffer_create(owner, "claims on gaps", 0, &r->claims));
    return grid_create_zeros(owner, "gaps by strip", strips, &r->gaps);
}

status flip_fill_deep(flip *f)
{
    const flip_resampling *r = &f->resampling;
    size_t strips = f->solver.matrix.strip_count;
    if (!r->large)
        return OK;
    TRY(buffer_fill(r->large, (size_t)f->tank.grid.strip_count, 0));
    TRY(LAUNCH(f->dev, "flip_mark_large", strips, STRIPS(f), f->keys, f->ranges, f->volume,
               r->large));
    return LAUNCH(f->dev, "flip_fill_deep", strips, f->solver.matrix.strips, BY_VALUE(f->tank.grid),
                  r->large, r->drained, f->fullness);
}

status flip_spread_air(flip *f, int near, int far, buffer *air)
{
    const grid_layout *g = &f->tank.grid;
    size_t strips = (size_t)g->strip_count;
    TRY(LAUNCH(f->dev, "flip_spread_air", strips, true, 1, g->row / STRIP, near, far, f->reached,
               air));
    TRY(LAUNCH(f->dev, "flip_spread_air", strips, false, g->row / STRIP, g->size[1], near, far, air,
               f->reached));
    return LAUNCH(f->dev, "flip_spread_air", strips, false, g->plane / STRIP, g->size[2], near, far,
                  f->reached, air);
}

static status merge_deep(flip *f)
{
    flip_resampling *r = &f->resampling;
    size_t strips = f->solver.matrix.strip_count;
    TRY(LAUNCH(f->dev, "flip_mark_air", f->tank.grid.strip_count, BY_VALUE(f->tank), f->strip_slots,
               f->fullness, f->solver.matrix.diagonal, f->clearance, r->drained, f->reached));
    TRY(flip_spread_air(f, SPLIT_WITHIN, MERGE_BEYOND, r->air));
    TRY(LAUNCH(f->dev, "flip_merge_deep", strips, STRIPS(f), f->keys, f->ranges, r->air, r->large,
               PARCELS(f), r->pieces, r->tally));
    return scan_exclusive(&f->tools, r->pieces, strips);
}

// The windows pass through `flow`, which the extension then fills.
status flip_survey_sheets(flip *f)
{
    flip_resampling *r = &f->resampling;
    size_t strips = f->solver.matrix.strip_count, count = f->liquid->count;
    size_t claims = count + CLAIM_SLOTS(count);
    if (!r->gaps)
        return OK;
    TRY(buffer_reserve(r->partners, count * WORD));
    TRY(buffer_reserve(r->shifts, count * sizeof(float[3])));
    TRY(buffer_reserve(r->claims, claims * WORD));
    TRY(buffer_fill(r->partners, count, (uint32_t)NOT_THIN));
    TRY(buffer_fill(r->claims, claims, 0));
    TRY(LAUNCH(f->dev, "flip_open_windows", strips, f->solver.matrix.strips, BY_VALUE(f->tank.grid),
               f->keys, f->ranges, f->flow));
    TRY(LAUNCH(f->dev, "flip_survey_sheets",
               item_span(f->dev) > 1 ? strips / STRIPS_AN_ITEM + 1 : strips, strips, STRIPS(f),
               f->settings->sheet_limit, f->keys, f->ranges, f->flow, f->mass, f->position,
               f->velocity, f->volume, count, r->partners, r->shifts, r->claims));
    TRY(LAUNCH(f->dev, "flip_choose_gaps", strips, STRIPS(f), f->ranges, f->position, count,
               r->claims, r->partners, r->gaps));
    return scan_exclusive(&f->tools, r->gaps, strips);
}

status flip_thin_out(flip *f)
{
    const flip_resampling *r = &f->resampling;
    if (r->gaps)
        TRY(LAUNCH(f->dev, "flip_collapse", f->solver.matrix.strip_count, STRIPS(f), f->keys,
                   f->ranges, f->fullness, f->clearance, r->partners, PARCELS(f), r->tally));
    return r->large ? merge_deep(f) : OK;
}

// Splitting goes first: it counts on the volumes that flip_merge_deep saw.
status flip_add_particles(flip *f)
{
    flip_resampling *r = &f->resampling;
    const shape_set *solids = &f->solids->set;
    size_t strips = f->solver.matrix.strip_count, count = f->liquid->count;
    uint32_t pieces = 0, gaps = 0;
    if (!f->volume)
        return OK;
    if (r->pieces)
        TRY(buffer_read_later(r->pieces, strips * WORD, WORD, &pieces));
    if (r->gaps)
        TRY(buffer_read_later(r->gaps, strips * WORD, WORD, &gaps));
    TRY(device_finish(f->dev));
    TRY(particles_resize(f->liquid, count + pieces + gaps));
    TRY(LAUNCH(f->dev, "flip_split_shallow", pieces ? strips : 0, STRIPS(f), f->keys, f->ranges,
               r->air, r->pieces, count, *r->next_id, solids->shapes, solids->count, PARCELS(f)));
    TRY(LAUNCH(f->dev, "flip_fill_sheet_gaps", gaps ? strips : 0, STRIPS(f),
               f->settings->sheet_limit, f->ranges, r->partners, r->gaps, count + pieces,
               *r->next_id + pieces, solids->shapes, solids->count, PARCELS(f), r->tally));
    *r->next_id += pieces + gaps;
    f->located_count = f->liquid->count;
    return LAUNCH(f->dev, "flip_shift_along_sheets", r->gaps ? count : 0, BY_VALUE(f->tank),
                  r->partners, r->shifts, solids->shapes, solids->count, f->position);
}

status flip_weigh_particles(flip *f)
{
    flip_resampling *r = &f->resampling;
    size_t count = f->liquid->count, span = item_span(f->dev) > 1 ? 4096 : 4;
    double spacing = f->context->shot->spacing;
    if (!f->volume)
        return OK;
    TRY(LAUNCH(f->dev, "flip_weigh_particles", (count + span - 1) / span, count, span,
               f->located_count, BY_VALUE(f->tank), spacing * spacing * spacing, f->volume,
               f->velocity, f->keys, r->tally));
    TRY(buffer_read_later(r->tally, 0, sizeof r->found, r->found));
    return buffer_fill(r->tally, COUNT_WORDS, 0);
}

double flip_volume(const flip *f)
{
    const uint32_t *sum = f->resampling.found + COUNT_SIZES;
    double sizes = f->volume ? (sum[0] + 0x1p32 * sum[1]) / SIZE_STEPS : (double)f->located_count;
    double spacing = f->context->shot->spacing;
    return sizes * spacing * spacing * spacing;
}
