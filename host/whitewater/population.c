#include "whitewater/population.h"

#include "device/launch.h"

enum {
    LARGE_SUM = 1 << 20,
    WORD = sizeof(uint32_t),
    WIDEST_TILE = 16,
    SLABS = 16,
    SMALLEST_SLAB = 16384
};

status population_create(workspace *owner, layer *frame, shard share, population *p)
{
    particles *table = &frame->points;
    *p =
        (population){.table = table, .births = layer_counter(frame, SHARD_COUNTER), .share = share};
    if (share.count > 0) {
        p->newborn = &frame->carried[0];
        TRY(particles_add_column(p->newborn, SHARD_PARENTS, "1", ELEMENT_I32, 1, &p->parents));
    }
    TRY(particles_add_column(table, "position", "m", ELEMENT_F32, 3, &p->position));
    TRY(particles_add_column(table, "velocity", "m/s", ELEMENT_F32, 3, &p->velocity));
    TRY(particles_add_column(table, "id", "1", ELEMENT_U64, 1, &p->id));
    TRY(particles_add_column(table, "kind", "1", ELEMENT_U8, 1, &p->kind));
    TRY(particles_add_column(table, "age", "s", ELEMENT_F32, 1, &p->age));
    TRY(particles_add_column(table, "lifetime", "s", ELEMENT_F32, 1, &p->lifetime));
    TRY(particles_add_column(table, "radius", "m", ELEMENT_F32, 1, &p->radius));
    TRY(buffer_create(owner, "overflow", WORD, &p->overflowed));
    TRY(buffer_create(owner, "birth counts", 0, &p->counts));
    return buffer_create(owner, "survivors", 0, &p->survivors);
}

static size_t padded(size_t rows)
{
    return (rows + WIDEST_TILE - 1) / WIDEST_TILE * WIDEST_TILE;
}

static size_t tiles_in(const liquid_field *field, size_t rows)
{
    return padded(rows) / (size_t)device_describe(field->dev)->lanes;
}

static status move_rows(population *p, const habitat *around, motion_rules rules, size_t first,
                        buffer *mist_counts)
{
    const liquid_field *field = around->field;
    size_t end = p->table->count;
    time_slices slices = rules.step > 0 ? around->slices : (time_slices){0};
    TRY(buffer_grow(p->survivors, (tiles_in(field, end) + 1) * WORD));
    return LAUNCH(field->dev, "whitewater_move", tiles_in(field, end - first), first, end,
                  BY_VALUE(rules), SEA_FIELD(field, around->sea), BY_VALUE(around->how->bounds),
                  around->solids, BY_VALUE(slices), field->lowest, p->position, p->velocity,
                  p->kind, p->age, p->lifetime, p->radius, p->survivors, mist_counts);
}

status population_move(population *p, const habitat *around, size_t emitter_count)
{
    p->first_new = padded(p->table->count);
    size_t sources = p->first_new + emitter_count;
    TRY(buffer_reserve(p->counts, (sources + 1) * WORD));
    TRY(buffer_fill(p->counts, sources + 1, 0));
    TRY(buffer_fill(p->overflowed, 1, 0));
    TRY(move_rows(p, around, around->how->motion, 0, p->counts));
    return particles_resize(p->table, p->first_new);
}

static status too_many(const liquid_field *field)
{
    return fail(device_error(field->dev), NO_MEMORY,
                "there would be more than %d particles of whitewater; lower whitewater.amount",
                PARTICLE_LIMIT);
}

// The sum of births may have wrapped. A small one is checked later, at no cost, but a large one
// must be before it takes memory.
static status check_large_sum(population *p, const liquid_field *field, size_t sources,
                              size_t births)
{
    int32_t overflowed = 0;
    if (births < LARGE_SUM && p->first_new + births <= PARTICLE_LIMIT)
        return OK;
    TRY(LAUNCH(field->dev, "whitewater_assign_births", lane_items(field->dev, sources), sources,
               p->counts, 0, NULL, p->overflowed));
    TRY(buffer_read(p->overflowed, 0, sizeof overflowed, &overflowed));
    return overflowed || p->first_new + births > PARTICLE_LIMIT ? too_many(field) : OK;
}

status population_add(population *p, const habitat *around, const emitters *parents)
{
    const liquid_field *field = around->field;
    size_t sources = p->first_new + emitters_total(parents);
    size_t births = 0;
    if (p->newborn)
        TRY(LAUNCH(field->dev, "whitewater_keep_share", emitters_total(parents), p->first_new,
                   around->how->birth.key, p->share.index, p->share.count, p->counts));
    TRY(scan_and_total(field->tools, p->counts, sources, &births));
    if (births == 0)
        return OK;
    TRY(check_large_sum(p, field, sources, births));
    status grown = particles_resize(p->table, p->first_new + births);
    if (grown != OK)
        return error_prefix(device_error(field->dev),
                            "%zu particles of whitewater (whitewater.amount lowers this)",
                            p->first_new + births);

    TRY(LAUNCH(field->dev, "whitewater_assign_births", lane_items(field->dev, sources), sources,
               p->counts, p->first_new, p->id, p->overflowed));
    TRY(LAUNCH(field->dev, "whitewater_give_birth", lane_items(field->dev, births), births,
               p->first_new, parents->count, BY_VALUE(around->how->birth),
               SEA_FIELD(field, around->sea), BY_VALUE(around->how->bounds), around->solids,
               parents->position, parents->velocity, parents->strengths, p->id, p->position,
               p->velocity, p->kind, p->age, p->lifetime, p->radius));
    return move_rows(p, around, motion_at_birth(around->how->motion), p->first_new, NULL);
}

static status pack_slabs(population *p, const liquid_field *field)
{
    size_t rows = padded(p->table->count / SLABS + SMALLEST_SLAB);
    size_t tiles = tiles_in(field, p->table->count), slab_tiles = tiles_in(field, rows);
    buffer *slab = p->counts;
    TRY(buffer_reserve(slab, rows * WHITEWATER_ROW));
    for (size_t first = 0; first < tiles; first += slab_tiles) {
        size_t items = tiles - first < slab_tiles ? tiles - first : slab_tiles;
        TRY(LAUNCH(field->dev, "whitewater_pack", items, first, p->survivors,
                   tiles_in(field, p->first_new), *p->births, p->position, p->velocity, p->id,
                   p->kind, p->age, p->lifetime, p->radius, slab, rows));
        TRY(LAUNCH(field->dev, "whitewater_unpack", items, first, p->survivors, p->position,
                   p->velocity, p->id, p->kind, p->age, p->lifetime, p->radius, slab, rows));
    }
    return OK;
}

static status list_parents(population *p, const liquid_field *field, size_t newborn)
{
    size_t first = tiles_in(field, p->first_new);
    TRY(particles_resize(p->newborn, newborn));
    return LAUNCH(field->dev, "whitewater_list_parents", tiles_in(field, p->table->count) - first,
                  first, p->survivors, p->id, p->kind, p->parents);
}

status population_pack(population *p, const liquid_field *field)
{
    size_t tiles = tiles_in(field, p->table->count);
    uint32_t old = 0, alive = 0;
    int32_t overflowed = 0;
    TRY(scan_exclusive(field->tools, p->survivors, tiles));
    TRY(buffer_read(p->survivors, tiles_in(field, p->first_new) * WORD, WORD, &old));
    TRY(buffer_read(p->survivors, tiles * WORD, WORD, &alive));
    TRY(buffer_read(p->overflowed, 0, sizeof overflowed, &overflowed));
    if (overflowed)
        return too_many(field);
    if (p->newborn)
        TRY(list_parents(p, field, alive - old));
    TRY(pack_slabs(p, field));
    *p->births += alive - old;
    return particles_resize(p->table, alive);
}
