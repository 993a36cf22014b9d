#include "liquid/import/deep.h"

#include "device/launch.h"
#include "liquid/import/band_grid.h"

status deep_create(workspace *owner, primitives *tools, const shape_set *solids,
                   deep_filler *filler)
{
    *filler = (deep_filler){.tools = tools, .solids = solids->shapes, .solid_count = solids->count};
    TRY(buffer_create(owner, "grid", sizeof(band_grid), &filler->grid));
    TRY(buffer_create(owner, "grid velocity", 0, &filler->velocity));
    TRY(buffer_create(owner, "level set", 0, &filler->level_set));
    TRY(buffer_create(owner, "obstacles", 0, &filler->obstacles));
    TRY(buffer_create(owner, "cell contents", 0, &filler->contents));
    TRY(buffer_create(owner, "cell kinds", 0, &filler->kinds));
    TRY(buffer_create(owner, "deep octants", 0, &filler->octants));
    TRY(buffer_create(owner, "deep starts", 0, &filler->starts));
    return buffer_create(owner, "region votes", 0, &filler->votes);
}

static band_grid grid_of(const uni_config *config)
{
    band_grid grid = {.cell = (float)config->cell,
                      .speed_scale = (float)(UNI_TIME_PER_SECOND * config->cell)};
    for (int axis = 0; axis < 3; axis++) {
        grid.cells[axis] = config->cells[axis];
        grid.origin[axis] = (float)config->origin.at[axis];
        for (int i = 0; i < 3; i++)
            grid.axes[3 * axis + i] = (float)config->axes[axis].at[i];
    }
    return grid;
}

static status upload_grid(buffer *target, const float *values, size_t count)
{
    TRY(buffer_reserve(target, values ? count * sizeof *values : 0));
    return values ? buffer_write(target, 0, count * sizeof *values, values) : OK;
}

static status judge_regions(deep_filler *f, size_t cells, size_t rows)
{
    device *dev = f->tools->dev;
    buffer *parents = f->starts; // not yet in use
    TRY(buffer_reserve(f->votes, cells * sizeof(int32_t[2])));
    TRY(LAUNCH(dev, "regions_start", rows, f->grid, f->kinds, parents, f->votes));
    TRY(LAUNCH(dev, "regions_join", rows, f->grid, f->kinds, parents));
    TRY(LAUNCH(dev, "regions_vote", rows, f->grid, f->kinds, f->velocity, parents, f->votes));
    return LAUNCH(dev, "regions_judge", cells, parents, f->votes, f->kinds);
}

static status find_deep_cells(deep_filler *f, const cache_frame *frame, size_t cells)
{
    TRY(upload_grid(f->velocity, frame->grid_velocity, 3 * cells));
    TRY(upload_grid(f->level_set, frame->level_set, cells));
    TRY(upload_grid(f->obstacles, frame->obstacles, cells));
    TRY(buffer_reserve(f->kinds, cells));
    TRY(buffer_reserve(f->octants, cells));
    TRY(buffer_reserve(f->starts, (cells + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(f->tools->dev, "deep_classify", cells, f->grid, f->contents, f->velocity,
               frame->grid_rounding, f->level_set, frame->level_set != NULL, f->obstacles,
               frame->obstacles != NULL, f->kinds));
    return frame->level_set ? OK : judge_regions(f, cells, cells / (size_t)frame->config.cells[0]);
}

static status append_particles(deep_filler *f, size_t cells, layer *liquid)
{
    device *dev = f->tools->dev;
    particles *points = &liquid->points;
    size_t band_count = points->count;
    size_t total;
    TRY(LAUNCH(dev, "deep_plan", cells, f->grid, f->contents, f->kinds, f->solids, f->solid_count,
               f->octants, f->starts));
    TRY(scan_and_total(f->tools, f->starts, cells, &total));
    TRY(particles_resize(points, band_count + total));
    liquid->deep_count = total;
    return LAUNCH(dev, "deep_emit", total ? cells : 0, f->grid, f->octants, f->starts, f->velocity,
                  band_count, particles_column(points, "position"),
                  particles_column(points, "velocity"));
}

status deep_fill(deep_filler *filler, const cache_frame *frame, layer *liquid)
{
    device *dev = filler->tools->dev;
    band_grid grid = grid_of(&frame->config);
    size_t cells = (size_t)grid.cells[0] * (size_t)grid.cells[1] * (size_t)grid.cells[2];
    particles *points = &liquid->points;
    buffer *position = particles_column(points, "position");
    size_t band_count = points->count;
    TRY(buffer_write(filler->grid, 0, sizeof grid, &grid));
    TRY(buffer_reserve(filler->contents, cells * sizeof(uint32_t)));
    TRY(buffer_fill(filler->contents, cells, 0));
    TRY(LAUNCH(dev, "deep_count", band_count, filler->grid, position, filler->contents));
    if (frame->grid_velocity) {
        TRY(find_deep_cells(filler, frame, cells));
        TRY(append_particles(filler, cells, liquid));
    }
    return LAUNCH(dev, "deep_volumes", points->count, filler->grid, position, filler->contents,
                  filler->kinds, filler->octants, band_count, frame->grid_velocity != NULL,
                  particles_column(points, "volume"));
}
