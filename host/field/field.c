#include "field/field.h"

#include "device/launch.h"
#include "field/block_index.h"

enum { WORD = sizeof(uint32_t), KEY = sizeof(uint64_t), CORNERS = BLOCK_CORNERS * 4 * WORD };

status liquid_field_create(workspace *owner, primitives *tools, liquid_field *field)
{
    *field = (liquid_field){.dev = workspace_device(owner), .tools = tools};
    TRY(buffer_create(owner, "block table", 0, &field->table));
    TRY(buffer_create(owner, "block keys", 0, &field->keys));
    TRY(buffer_create(owner, "block links", 0, &field->links));
    TRY(buffer_create(owner, "nodes", 0, &field->nodes));
    TRY(buffer_create(owner, "corners", 0, &field->corners));
    TRY(buffer_create(owner, "lowest liquid", WORD, &field->lowest));
    TRY(buffer_create(owner, "run starts", 0, &field->run_starts));
    TRY(buffer_create(owner, "slots", 0, &field->slots));
    return buffer_create(owner, "marks", 0, &field->marks);
}

static bool has_one_lane(const liquid_field *field)
{
    return device_describe(field->dev)->lanes == 1;
}

size_t items_for_blocks(const liquid_field *field, size_t blocks)
{
    return blocks * (has_one_lane(field) ? BLOCK_NODES : 1);
}

// The keys of runs and of wanted blocks pass through `nodes`, which is not yet in use.
static status find_runs(liquid_field *field, const buffer *position, size_t rows, size_t *runs)
{
    size_t chunks = (rows + RUN_LIMIT - 1) / RUN_LIMIT;
    TRY(buffer_reserve(field->marks, (chunks + 1) * WORD));
    TRY(buffer_reserve(field->slots, chunks * sizeof(uint64_t)));
    TRY(LAUNCH(field->dev, "field_mark_runs", chunks, rows, position, BY_VALUE(field->grid),
               field->marks, field->slots));
    TRY(scan_and_total(field->tools, field->marks, chunks, runs));
    TRY(buffer_reserve(field->run_starts, (*runs + 1) * WORD));
    TRY(buffer_reserve(field->nodes, *runs * KEY));
    return LAUNCH(field->dev, "field_list_runs", chunks, rows, position, BY_VALUE(field->grid),
                  field->marks, field->slots, field->run_starts, field->nodes);
}

// Fills `table` and `keys`, and leaves each listed key's block in `slots`.
static status number_blocks(liquid_field *field, buffer *table, size_t listed, size_t *distinct)
{
    block_index index = {.table = table, .keys = field->keys};
    TRY(block_index_build(&index, field->tools, field->nodes, listed, field->slots, field->marks));
    field->grid.hash_bits = index.hash_bits;
    *distinct = index.count;
    return OK;
}

// Leaves each occupied block's share of its corners in `corners`.
static status splat(liquid_field *field, const particles *liquid, const field_plan *how)
{
    const buffer *position = particles_column(liquid, "position");
    const buffer *volume = particles_column(liquid, "volume");
    size_t runs = 0;
    TRY(find_runs(field, position, liquid->count, &runs));
    TRY(number_blocks(field, field->corners, runs, &field->occupied));
    TRY(sort_by_key(field->tools, field->slots, field->marks, runs, bits_for(field->occupied)));
    TRY(buffer_reserve(field->corners, (field->occupied + 1) * CORNERS));
    return LAUNCH(field->dev, "field_splat", field->occupied * (has_one_lane(field) ? 8 : 1), runs,
                  field->slots, field->marks, field->run_starts, position,
                  particles_column(liquid, "velocity"), volume,
                  volume ? how->volume_weight : how->particle_weight, BY_VALUE(field->grid),
                  field->corners);
}

static status add_surroundings(liquid_field *field)
{
    size_t listed = field->occupied * BLOCK_LINKS;
    TRY(buffer_reserve(field->nodes, listed * KEY));
    TRY(LAUNCH(field->dev, "field_surround", field->occupied, field->keys, field->corners,
               field->nodes));
    return number_blocks(field, field->table, listed, &field->blocks);
}

static status fill_nodes(liquid_field *field, const field_plan *how, const buffer *solids)
{
    size_t blocks = field->blocks + 1, items = items_for_blocks(field, blocks);
    TRY(buffer_reserve(field->links, blocks * BLOCK_LINKS * WORD));
    TRY(buffer_reserve(field->nodes, blocks * CHANNEL_COUNT * BLOCK_NODES * WORD));
    TRY(LAUNCH(field->dev, "field_merge", items, field->occupied, field->table, field->keys,
               field->grid.hash_bits, field->corners, field->links, field->nodes));
    TRY(buffer_reserve(field->corners, blocks * CORNERS));
    TRY(LAUNCH(field->dev, "field_fill_nodes", items, field->keys, field->links,
               BY_VALUE(field->grid), solids, how->solid_count, how->up, field->nodes,
               field->corners, how->finds_lowest ? field->lowest : NULL));
    return LAUNCH(field->dev, "field_share_corners", items, field->links, field->corners);
}

// A table that finds block 0 for every key.
static status make_dry(liquid_field *field)
{
    field->occupied = field->blocks = 0;
    field->grid.hash_bits = 1;
    TRY(buffer_reserve(field->table, 2 * (size_t)WORD));
    TRY(buffer_fill(field->table, 2, 0));
    TRY(buffer_reserve(field->keys, KEY));
    TRY(buffer_fill(field->keys, KEY / WORD, UINT32_MAX));
    TRY(buffer_reserve(field->corners, CORNERS));
    return buffer_fill(field->corners, CORNERS / WORD, 0);
}

status liquid_field_build(liquid_field *field, const particles *liquid, const field_plan *how,
                          const buffer *solids)
{
    field->grid = how->grid;
    TRY(buffer_fill(field->lowest, 1, NO_LIQUID));
    if (liquid->count == 0)
        return make_dry(field);
    TRY(splat(field, liquid, how));
    TRY(add_surroundings(field));
    return fill_nodes(field, how, solids);
}

status field_samples_create(workspace *owner, field_samples *kept)
{
    TRY(buffer_create(owner, "kept block table", 0, &kept->table));
    TRY(buffer_create(owner, "kept block keys", 0, &kept->keys));
    return buffer_create(owner, "kept corners", 0, &kept->corners);
}

void field_samples_take(field_samples *kept, liquid_field *field)
{
    kept->grid = field->grid;
    kept->blocks = field->blocks;
    buffer_swap(kept->table, field->table);
    buffer_swap(kept->keys, field->keys);
    buffer_swap(kept->corners, field->corners);
}
