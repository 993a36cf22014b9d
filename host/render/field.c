#include "render/field.h"

#include "device/launch.h"

enum { OWN_LIMIT = 1000000 }; // blocks, so that their cells stay under 4 GiB
#define SHARED_NODES ((size_t)SLOT_FIRST_OWN * BLOCK_NODES)

// Particles are uneven, so any node at least this full counts as full.
static const float full = 0.8F;

// The taps are rounded, so that they do not depend on the C library's last digits.
static status gaussian_create(workspace *owner, double deviation, gaussian *g)
{
    float taps[BLOCK_SIDE + 1];
    for (int k = 0; k <= BLOCK_SIDE; k++)
        taps[k] = (float)(round(4096 * exp(-0.5 * k * k / (deviation * deviation))) / 4096);
    *g = (gaussian){.deviation = deviation, .reach = (int)fmin(2.7 * deviation, BLOCK_SIDE)};
    TRY(buffer_create(owner, "filter taps", sizeof taps, &g->taps));
    return buffer_write(g->taps, 0, sizeof taps, taps);
}

status field_create(workspace *owner, const view *v, field *surface)
{
    *surface = (field){.dev = workspace_device(owner)};
    bool is_coarse = v->spacing > 1.5F;
    TRY(gaussian_create(owner, is_coarse ? 1.15 : 0.75, &surface->narrow));
    TRY(gaussian_create(owner, is_coarse ? 3.0 : 2.3, &surface->broad));

    TRY(buffer_create(owner, "block count", sizeof(uint32_t), &surface->tally));
    TRY(buffer_create(owner, "block entries", 0, &surface->entries));
    TRY(buffer_create(owner, "block marks", 0, &surface->marks));
    TRY(buffer_create(owner, "block slots", 0, &surface->slots));
    TRY(buffer_create(owner, "blocks", 0, &surface->blocks));
    TRY(buffer_create(owner, "block contents", 0, &surface->holds));
    TRY(buffer_create(owner, "cells", 0, &surface->cells));
    TRY(buffer_create(owner, "normals", 0, &surface->normals));
    TRY(buffer_create(owner, "crowding", 0, &surface->crowding));
    return buffer_create(owner, "levels", 0, &surface->level);
}

static status place_blocks(field *f, const scenery *set, const particles *liquid)
{
    buffer *by_block[] = {f->entries, f->slots, f->blocks, f->holds};
    for (size_t i = 0; i < COUNT_OF(by_block); i++)
        TRY(buffer_reserve(by_block[i], 4 * f->block_count));
    TRY(buffer_reserve(f->marks, 8 * f->block_count));
    TRY(buffer_fill(f->marks, 2 * f->block_count, 0));
    TRY(buffer_fill(f->tally, 1, 0));
    TRY(LAUNCH(f->dev, "render_mark_blocks", liquid->count, BY_VALUE(set->view), BY_VALUE(f->grid),
               particles_column(liquid, "position"), particles_column(liquid, "volume"), f->marks));
    TRY(LAUNCH(f->dev, "render_place_blocks", f->block_count, BY_VALUE(set->view),
               BY_VALUE(f->grid), set->solids, set->shapes, f->marks, f->slots, f->blocks,
               f->tally));
    uint32_t own_count = 0;
    TRY(buffer_read(f->tally, 0, sizeof own_count, &own_count));
    f->own_count = own_count;
    if (own_count > OWN_LIMIT)
        return fail(device_error(f->dev), NO_MEMORY,
                    "the liquid fills %u blocks of the picture's field, and the limit is %d; use a "
                    "smaller render.size",
                    own_count, OWN_LIMIT);
    return OK;
}

static status clear_nodes(field *f)
{
    size_t nodes = (SLOT_FIRST_OWN + f->own_count) * BLOCK_NODES;
    TRY(buffer_reserve(f->cells, 8 * nodes));
    TRY(buffer_reserve(f->normals, 4 * nodes));
    TRY(buffer_reserve(f->crowding, 4 * nodes));
    TRY(buffer_reserve(f->level, 4 * nodes));
    TRY(buffer_fill(f->cells, 2 * SHARED_NODES, 0));
    return buffer_fill(f->normals, nodes, 0);
}

// How far apart neighbours along an axis are in the table.
static int block_stride(const block_grid *grid, int axis)
{
    return (axis > 0 ? grid->count[0] : 1) * (axis > 1 ? grid->count[1] : 1);
}

// From `source`, limited to `ceiling`, to `target`. `crowding` still holds the nodes' weights.
static status filter(const field *f, const gaussian *g, const buffer *source, float ceiling,
                     buffer *spare, buffer *target)
{
    const buffer *from[] = {source, target, spare};
    buffer *to[] = {target, spare, target};
    for (int axis = 0; axis < 3; axis++)
        TRY(LAUNCH(f->dev, "render_filter_nodes", f->own_count * BLOCK_SIDE,
                   block_stride(&f->grid, axis), axis, g->reach, ceiling, g->taps, f->slots,
                   f->blocks, f->crowding, from[axis], to[axis]));
    return OK;
}

// The buffers that rays will read serve as scratch until then.
static status find_levels(const field *f, const scenery *set, const particles *liquid,
                          const sea_sheet *sea)
{
    buffer *tallies = f->normals, *fine = f->cells, *spare = f->normals;
    size_t slots = SLOT_FIRST_OWN + f->own_count;
    TRY(LAUNCH(f->dev, "render_splat_liquid", liquid->count, BY_VALUE(set->view), BY_VALUE(f->grid),
               particles_column(liquid, "position"), particles_column(liquid, "volume"), f->slots,
               tallies));
    TRY(LAUNCH(f->dev, "render_weigh_nodes", slots * BLOCK_SIDE, BY_VALUE(set->view),
               BY_VALUE(f->grid), set->solids, set->shapes, f->blocks, tallies, f->level,
               f->crowding));
    if (sea)
        TRY(LAUNCH(f->dev, "render_pour_sea", lane_items(f->dev, f->own_count * BLOCK_NODES),
                   BY_VALUE(f->grid), SEA_MAP(sea), f->blocks, f->level));
    TRY(filter(f, &f->narrow, f->level, 1e3F, spare, fine));
    TRY(filter(f, &f->broad, fine, full, spare, f->level));
    return LAUNCH(f->dev, "render_join_scales", slots * BLOCK_NODES, full, 0.15,
                  2.5 * f->broad.deviation, fine, f->level, f->crowding);
}

static status part_at_sheets(const field *f, const scenery *set)
{
    size_t nodes = (SLOT_FIRST_OWN + f->own_count) * BLOCK_NODES;
    buffer *parted = f->normals;
    if (set->probe == 0)
        return OK;
    TRY(LAUNCH(f->dev, "render_part_at_sheets", nodes / BLOCK_SIDE, BY_VALUE(set->view),
               BY_VALUE(f->grid), set->probe, set->thinnest, set->shapes, f->slots, f->blocks,
               f->level, parted));
    buffer_swap(f->level, parted);
    return OK;
}

static status pack_for_rays(const field *f)
{
    TRY(buffer_fill(f->holds, f->block_count, 0));
    TRY(buffer_fill(f->normals, SHARED_NODES, NO_NORMAL));
    TRY(LAUNCH(f->dev, "render_pack_cells", f->own_count * BLOCK_SIDE, BY_VALUE(f->grid), f->slots,
               f->blocks, f->level, f->cells, f->normals, f->holds));
    for (int axis = 0; axis < 3; axis++)
        TRY(LAUNCH(f->dev, "render_measure_clearance", f->block_count, block_stride(&f->grid, axis),
                   f->grid.count[axis], axis, f->slots, axis == 1 ? f->entries : f->holds,
                   axis == 1 ? f->holds : f->entries));
    return OK;
}

status field_build(field *surface, const scenery *set, const block_grid *grid,
                   const particles *liquid, const sea_sheet *sea)
{
    surface->grid = *grid;
    surface->block_count = (size_t)grid->count[0] * (size_t)grid->count[1] * (size_t)grid->count[2];
    TRY(place_blocks(surface, set, liquid));
    TRY(clear_nodes(surface));
    TRY(find_levels(surface, set, liquid, sea));
    TRY(part_at_sheets(surface, set));
    return pack_for_rays(surface);
}
