#include "splash/fine.h"

enum { WORD = sizeof(int32_t) };

#define FINE_COLUMNS(f) \
    (f)->position, (f)->velocity, (f)->slip, (f)->id, (f)->parent, (f)->share, (f)->state

status fine_create(layer *frame, particles *table, primitives *tools, const buffer *solids,
                   const buffer *drains, fine_set *fine)
{
    *fine = (fine_set){.tools = tools,
                       .solids = solids,
                       .drains = drains,
                       .table = table,
                       .births = layer_counter(frame, "births")};
    TRY(particles_add_column(table, "resume/fine_position", "m", ELEMENT_F32, 3, &fine->position));
    TRY(particles_add_column(table, "resume/fine_velocity", "m/s", ELEMENT_F32, 3,
                             &fine->velocity));
    TRY(particles_add_column(table, "resume/fine_slip", "m/s", ELEMENT_F32, 3, &fine->slip));
    TRY(particles_add_column(table, "resume/fine_id", "1", ELEMENT_U64, 1, &fine->id));
    TRY(particles_add_column(table, "resume/fine_parent", "1", ELEMENT_I32, 1, &fine->parent));
    TRY(particles_add_column(table, "resume/fine_share", "1", ELEMENT_I32, 1, &fine->share));
    TRY(particles_add_column(table, "resume/fine_state", "1", ELEMENT_U8, 1, &fine->state));
    TRY(particles_add_column(table, "resume/fine_launched", "1", ELEMENT_U8, 1, &fine->launched));
    TRY(buffer_create(table->owner, "lent shares", 0, &fine->lent));
    return buffer_create(table->owner, "fine flags", 0, &fine->flags);
}

status fine_move(fine_set *fine, const glimpse *before, const glimpse *now, const buffer *picked)
{
    TRY(buffer_reserve(fine->lent, now->count * WORD));
    TRY(buffer_fill(fine->lent, now->count, 0));
    if (!before || fine->table->count == 0)
        return particles_resize(fine->table, 0);
    TRY(buffer_reserve(fine->flags, (fine->table->count + 1) * WORD));
    fine_rules rules = now->how.fine;
    rules.coarse_count = (int)now->shallow;
    rules.slices = fine->slices;
    TRY(LAUNCH(fine->tools->dev, "splash_move_fine", fine->table->count, BY_VALUE(now->how.frame),
               BY_VALUE(rules), BY_VALUE(now->bounds), fine->solids, fine->drains,
               SEA_FIELD(&now->field, &now->sea), before->position, before->velocity, before->later,
               now->position, now->velocity, now->facts, picked, FINE_COLUMNS(fine), fine->launched,
               fine->lent, fine->flags));
    return particles_compact(fine->table, fine->tools, fine->flags);
}

status fine_seed(fine_set *fine, const glimpse *now, const buffer *picked)
{
    device *dev = fine->tools->dev;
    size_t parents = 0, first = fine->table->count;
    TRY(buffer_reserve(fine->flags, (now->shallow + 1) * WORD));
    TRY(LAUNCH(dev, "splash_choose_parents", now->shallow, picked, fine->lent, fine->flags));
    TRY(scan_and_total(fine->tools, fine->flags, now->shallow, &parents));
    size_t births = parents * (size_t)(now->how.fine.factor - 1);
    if (now->count + first + births > PARTICLE_LIMIT)
        return fail(
            device_error(dev), NO_MEMORY,
            "there would be more than %d particles; lower splash.factor, or raise splash.threshold",
            PARTICLE_LIMIT);
    TRY(particles_resize(fine->table, first + births));
    TRY(LAUNCH(dev, "splash_seed_fine", births ? now->shallow : 0, BY_VALUE(now->how.frame),
               BY_VALUE(now->how.fine), BY_VALUE(now->bounds), fine->solids,
               SEA_FIELD(&now->field, &now->sea), fine->flags, first,
               ((uint64_t)1 << FINE_ID_BIT) + *fine->births, now->position, now->velocity,
               FINE_COLUMNS(fine), fine->launched, fine->lent));
    *fine->births += births;
    return OK;
}

status fine_flag_rows(const fine_set *fine, const buffer *values, int wanted, size_t *count)
{
    size_t rows = fine->table->count;
    TRY(buffer_reserve(fine->flags, (rows + 1) * WORD));
    TRY(LAUNCH(fine->tools->dev, "splash_flag_rows", rows, values, wanted, fine->flags));
    return scan_and_total(fine->tools, fine->flags, rows, count);
}

status fine_assemble(const fine_set *fine, const glimpse *now, double spacing, layer *frame)
{
    particles *out = &frame->points;
    TRY(particles_resize(out, now->count + fine->table->count));
    frame->deep_count = now->count - now->shallow;
    return LAUNCH(fine->tools->dev, "splash_assemble", out->count, now->shallow, fine->table->count,
                  now->how.fine.factor, spacing * spacing * spacing, now->position, now->velocity,
                  now->id, now->volume, now->facts, fine->lent, FINE_COLUMNS(fine),
                  particles_column(out, "position"), particles_column(out, "velocity"),
                  particles_column(out, "id"), particles_column(out, "volume"),
                  particles_column(out, "state"));
}
