#include "splash/tracers.h"

enum { WORD = sizeof(uint32_t) };

status tracers_create(particles *table, primitives *tools, tracers *t)
{
    workspace *owner = table->owner;
    t->table = table;
    TRY(particles_add_column(table, "resume/tracer_position", "m", ELEMENT_F32, 3, &t->position));
    TRY(particles_add_column(table, "resume/tracer_velocity", "m/s", ELEMENT_F32, 3, &t->velocity));
    TRY(poisson_disk_create(owner, tools, &t->disk));
    TRY(neighbors_create(owner, tools, &t->near));
    TRY(buffer_create(owner, "tracers to keep", 0, &t->keep));
    TRY(buffer_create(owner, "aims", 0, &t->aim));
    TRY(buffer_create(owner, "drawn rows", 0, &t->drawn_rows));
    return buffer_create(owner, "drawn points", 0, &t->drawn_points);
}

status tracers_advance(tracers *t, const fine_set *fine, const glimpse *now)
{
    device *dev = fine->tools->dev;
    size_t old = t->table->count, offers = 0;
    if (fine->table->count == 0 || now->how.tracers.pull == 0)
        return particles_resize(t->table, 0);
    TRY(fine_flag_rows(fine, fine->launched, LAUNCHED_AND_OFFERS, &offers));
    TRY(particles_resize(t->table, old + offers));
    TRY(buffer_reserve(t->keep, (old + offers + 1) * WORD));
    TRY(LAUNCH(dev, "splash_fly_tracers", old, BY_VALUE(now->how.frame), BY_VALUE(now->bounds),
               fine->solids, BY_VALUE(fine->slices), SEA_FIELD(&now->field, &now->sea), t->position,
               t->velocity, t->keep));
    TRY(LAUNCH(dev, "splash_offer_tracers", fine->table->count, fine->flags, old, fine->position,
               fine->velocity, t->position, t->velocity, t->keep));
    disk_rules rules = {
        .old_count = old, .radius = now->how.tracer_radius, .key = now->how.frame.key};
    TRY(poisson_disk_choose(&t->disk, t->position, offers ? old + offers : 0, rules, t->keep));
    return particles_compact(t->table, fine->tools, t->keep);
}

static status push_apart(tracers *t, const fine_set *fine, const glimpse *now)
{
    device *dev = fine->tools->dev;
    size_t drawn = 0;
    TRY(scan_and_total(fine->tools, fine->flags, fine->table->count, &drawn));
    if (drawn == 0)
        return OK;
    TRY(buffer_reserve(t->drawn_rows, drawn * WORD));
    TRY(buffer_reserve(t->drawn_points, drawn * sizeof(float[3])));
    TRY(LAUNCH(dev, "splash_list_drawn", fine->table->count, fine->flags, t->aim, t->drawn_rows,
               t->drawn_points));
    TRY(neighbors_build(&t->near, t->drawn_points, drawn, now->how.pressure_radius));
    return LAUNCH(dev, "splash_push_apart", t->near.tiles, BY_VALUE(now->how.tracers),
                  NEIGHBORS(&t->near), t->near.order, t->drawn_rows, t->aim, BY_VALUE(now->bounds),
                  fine->solids, fine->position);
}

status tracers_shape_splash(tracers *t, const fine_set *fine, const glimpse *now)
{
    size_t count = fine->table->count;
    if (t->table->count == 0)
        return OK;
    TRY(neighbors_build(&t->near, t->position, t->table->count, now->how.tracer_radius));
    TRY(buffer_reserve(t->aim, count * sizeof(float[4])));
    TRY(buffer_fill(fine->flags, count, 0));
    TRY(buffer_fill(t->keep, t->table->count, 0));
    TRY(LAUNCH(fine->tools->dev, "splash_pull_to_tracers", count, BY_VALUE(now->how.frame),
               BY_VALUE(now->how.tracers), NEIGHBORS(&t->near), t->near.order, t->velocity,
               fine->state, fine->launched, fine->position, fine->velocity, t->aim, fine->flags,
               t->keep));
    TRY(push_apart(t, fine, now));
    return particles_compact(t->table, fine->tools, t->keep);
}
