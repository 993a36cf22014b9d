#include "surface/levels.h"

enum { WORD = sizeof(uint32_t), BLOCK_LIMIT = 2000000 }; // so that the levels stay under 4 GiB

status level_set_create(workspace *owner, level_set *l)
{
    buffer **all[] = {&l->blocks.table, &l->blocks.keys, &l->levels, &l->signs,   &l->links,
                      &l->starts,       &l->order,       &l->listed, &l->numbers, &l->marks};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        TRY(buffer_create(owner, "level set", 0, all[i]));
    return OK;
}

static status sort_blobs(level_set *l, const surface_site *site, const shell *s)
{
    l->blocks.count = 0;
    if (s->count == 0)
        return OK;
    TRY(block_index_build(&l->blocks, site->tools, s->homes, s->count, l->numbers, l->marks));
    TRY(buffer_reserve(l->order, s->count * WORD));
    TRY(buffer_reserve(l->starts, (l->blocks.count + 2) * WORD));
    TRY(sort_by_key(site->tools, l->numbers, l->order, s->count, bits_for(l->blocks.count)));
    return LAUNCH(site->tools->dev, "surface_find_starts", s->count, l->numbers, l->starts);
}

static status too_fine(const surface_site *site)
{
    return fail(device_error(site->tools->dev), NO_MEMORY,
                "the surface needs more than %d blocks of its grid; raise surface.cell",
                BLOCK_LIMIT);
}

// The stacks of blocks in the sea's window.
typedef struct stacks {
    int first[2], size[2];
    size_t count;
} stacks;

static stacks stacks_of(const sea_rules *sea)
{
    stacks s = {0};
    for (int k = 0; k < 2 && sea->rim_count; k++) {
        s.first[k] = (int)floor(sea->window_low[k] / (double)SURFACE_SIDE);
        s.size[k] = sea->window_high[k] / SURFACE_SIDE - s.first[k] + 1;
    }
    s.count = (size_t)s.size[0] * (size_t)s.size[1];
    return s;
}

// The liquid's blocks fill the list up to `end`. Those of blobs, which come first, must stay.
static status list_sea(level_set *l, const surface_site *site, stacks window, size_t end)
{
    device *dev = site->tools->dev;
    size_t homes = l->blocks.count;
    TRY(LAUNCH(dev, "surface_unlist_drowned", end - homes, BY_VALUE(site->rules), WATER(&site->sea),
               homes, l->listed));
    return LAUNCH(dev, "surface_list_near_sea", window.count, BY_VALUE(site->rules), site->solids,
                  FIELD(&site->field), WATER(&site->sea), window.first[0], window.first[1],
                  window.size[1], site->sea.layers, end, l->listed);
}

static status list_blocks(level_set *l, const surface_site *site, const shell *s)
{
    device *dev = site->tools->dev;
    size_t homes = l->blocks.count, around = 2 * (size_t)site->rules.reach + 1;
    double coarse_width = BLOCK_SIDE * (double)site->field.grid.cell * site->rules.per_cell;
    double margins = 6 + 2.0 * site->rules.wall_gap * site->rules.per_cell;
    size_t across = (size_t)((coarse_width + margins) / SURFACE_SIDE) + 2;
    size_t near_blobs = homes * (1 + around * around * around);
    size_t near_liquid = near_blobs + site->field.blocks * across * across * across;
    stacks window = stacks_of(&site->sea.rules);
    size_t count = near_liquid + window.count * (size_t)site->sea.layers;
    if (count > PARTICLE_LIMIT)
        return too_fine(site);
    TRY(buffer_reserve(l->listed, count * sizeof(uint64_t)));
    TRY(LAUNCH(dev, "surface_list_near_blobs", homes, BY_VALUE(site->rules), l->blocks.keys,
               l->starts, l->order, s->blobs, l->listed));
    TRY(LAUNCH(dev, "surface_list_near_deep", site->field.blocks, BY_VALUE(site->rules),
               site->solids, FIELD(&site->field), across, near_blobs, l->listed));
    if (site->sea.columns)
        TRY(list_sea(l, site, window, near_liquid));
    TRY(block_index_build(&l->blocks, site->tools, l->listed, count, l->numbers, l->marks));
    return l->blocks.count > BLOCK_LIMIT ? too_fine(site) : OK;
}

status level_set_build(level_set *l, const surface_site *site, const shell *s)
{
    TRY(sort_blobs(l, site, s));
    size_t homes = l->blocks.count;
    TRY(list_blocks(l, site, s));
    size_t blocks = l->blocks.count + 1;
    TRY(buffer_reserve(l->levels, blocks * SURFACE_ROWS * SURFACE_SIDE * sizeof(float)));
    TRY(buffer_reserve(l->signs, blocks * SURFACE_ROWS));
    TRY(buffer_reserve(l->links, blocks * 8 * WORD));
    return LAUNCH(site->tools->dev, "surface_find_levels",
                  items_for_blocks(&site->field, l->blocks.count), BY_VALUE(site->rules),
                  site->solids, FIELD(&site->field), WATER(&site->sea), l->blocks.table,
                  l->blocks.keys, l->blocks.hash_bits, homes, l->starts, l->order, s->blobs,
                  l->levels, l->signs, l->links);
}
