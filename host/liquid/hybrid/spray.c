// Keeps the particles that have left the box in a table of their own.
#include "liquid/hybrid/hybrid.h"

enum { WORD = sizeof(uint32_t) };

status hybrid_create_spray(hybrid *h)
{
    spray *s = &h->spray;
    workspace *owner = h->context->owner;
    s->table = &h->frame->carried[1];
    TRY(particles_add_column(s->table, "resume/spray_position", "m", ELEMENT_F32, 3,
                             &s->columns.position));
    TRY(particles_add_column(s->table, "resume/spray_velocity", "m/s", ELEMENT_F32, 3,
                             &s->columns.velocity));
    TRY(particles_add_column(s->table, "resume/spray_id", "1", ELEMENT_U64, 1, &s->columns.id));
    TRY(buffer_create(owner, "spray that stays", 0, &s->stays));
    TRY(buffer_create(owner, "where spray landed", 0, &s->landed));
    return grid_create_zeros(owner, "rain", (size_t)h->link.layout.span, &s->rain);
}

// The rows that `counts` marks.
static status hand_over(hybrid *h, size_t count, point_columns from, particles *table,
                        point_columns to)
{
    size_t first_row = table->count, moved = 0;
    TRY(scan_and_total(&h->grid.tools, h->counts, count, &moved));
    TRY(particles_resize(table, first_row + moved));
    return LAUNCH(h->dev, "hybrid_hand_over", moved ? count : 0, h->counts, first_row, POINTS(from),
                  POINTS(to));
}

status hybrid_release_spray(hybrid *h, column_range kept, double margin)
{
    size_t count = h->aged_count;
    if (!count)
        return OK;
    TRY(buffer_reserve(h->counts, (count + 1) * WORD));
    TRY(LAUNCH(h->dev, "hybrid_find_leavers", count, TANK(h), BY_VALUE(h->link), BY_VALUE(kept),
               margin, h->sea.depth, h->sea.bed, h->points.position, h->ages, h->counts));
    return hand_over(h, count, h->points, h->spray.table, h->spray.columns);
}

status hybrid_fly(hybrid *h, double dt)
{
    const spray *s = &h->spray;
    const shot *shot = h->context->shot;
    size_t count = s->table->count;
    if (!count)
        return OK;
    TRY(buffer_reserve(h->counts, (count + 1) * WORD));
    TRY(buffer_reserve(s->stays, (count + 1) * WORD));
    TRY(buffer_reserve(s->landed, count * WORD));
    TRY(LAUNCH(h->dev, "hybrid_fly", count, TANK(h), BY_VALUE(h->link), dt, shot->gravity,
               shot->domain.min, shot->domain.max, shot->domain.open, h->sea.depth, h->sea.bed,
               s->columns.position, s->columns.velocity, h->counts, s->stays, s->landed, s->rain,
               h->tally));
    TRY(LAUNCH(h->dev, "hybrid_rain", count, BY_VALUE(h->link), PARTICLE_SHARE * h->grid.tank.cell,
               s->landed, s->rain, h->sea.depth));
    TRY(hand_over(h, count, s->columns, &h->frame->points, h->points));
    TRY(hybrid_age_new_rows(h)); // the box may move from under them in this very step
    return particles_compact(s->table, &h->grid.tools, s->stays);
}
