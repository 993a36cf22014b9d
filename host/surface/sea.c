#include "surface/sea.h"

static const double WINDOW_MARGIN = 3; // cells: past the blend, or past the mesh's way into a wall
static const double RING_WIDTH = 0.25; // columns, at least

status sea_site_create(workspace *owner, sea_site *sea)
{
    TRY(buffer_create(owner, "highest water", sizeof(int32_t), &sea->summary));
    TRY(buffer_create(owner, "sea columns", 0, &sea->columns));
    return buffer_create(owner, "sea rim", 0, &sea->rim);
}

static int level_axis(const shot *scene, int k)
{
    return k == 0 ? 0 : 3 - scene->up;
}

// The liquid layer has a share in the surface from half a band inside the box.
static void place_window(sea_rules *r, const shot *scene, const surface_rules *rules)
{
    const sea_grid *grid = &r->grid;
    double from[2], to[2];
    for (int k = 0; k < 2; k++) {
        from[k] = fmax(grid->box_min[k] + 0.5 * grid->band, r->low[k]);
        to[k] = fmin(grid->box_max[k] - 0.5 * grid->band, r->high[k]);
        if (!(grid->band > 0 && from[k] < to[k]))
            return;
    }
    for (int k = 0; k < 2; k++) {
        double origin = rules->origin[level_axis(scene, k)], cell = rules->cell;
        double first = (origin - grid->origin[k]) / grid->cell - 0.5, step = cell / grid->cell;
        r->window_low[k] = (int)floor((from[k] - origin) / cell - WINDOW_MARGIN);
        r->window_high[k] = (int)ceil((to[k] - origin) / cell + WINDOW_MARGIN);
        r->hole_low[k] = (int)floor(first + step * r->window_low[k] - RING_WIDTH);
        r->hole_high[k] = (int)ceil(first + step * r->window_high[k] + RING_WIDTH);
        r->rim_count += 2 * (r->window_high[k] - r->window_low[k]);
        r->spoke_count += 2 * (r->hole_high[k] - r->hole_low[k]);
    }
    r->spoke_count += r->rim_count;
}

static sea_rules sea_rules_of(const shot *scene, const surface_rules *rules, sea_grid grid)
{
    sea_rules r = {.grid = grid, .stride = grid.size[1], .spacing = (float)scene->spacing};
    for (int k = 0; k < 2; k++) {
        r.low[k] = (float)scene->domain.min.at[level_axis(scene, k)];
        r.high[k] = (float)scene->domain.max.at[level_axis(scene, k)];
        double inside = ceil(((double)r.high[k] - grid.origin[k]) / grid.cell - 0.51);
        r.grid.size[k] = (int)fmax(fmin(inside, grid.size[k]), 1);
    }
    place_window(&r, scene, rules);
    return r;
}

status sea_site_read(sea_site *sea, device *dev, const shot *scene, const surface_rules *rules,
                     const buffer *solids, const layer *ocean)
{
    sea_view view = sea_of(ocean);
    if (!view.height || !view.bed || !view.flow_a || !view.flow_b || view.grid.size[0] < 1 ||
        view.grid.size[1] < 1)
        return fail(device_error(dev), BAD_INPUT,
                    "the ocean layer lacks its bed or its flow; delete it and the liquid, and run "
                    "again");
    sea->rules = sea_rules_of(scene, rules, view.grid);
    size_t count = (size_t)sea->rules.grid.size[0] * (size_t)sea->rules.grid.size[1],
           rim = (size_t)sea->rules.rim_count;
    TRY(buffer_reserve(sea->columns, count * sizeof(sea_column)));
    TRY(buffer_reserve(sea->rim, rim * sizeof(rim_column)));
    TRY(LAUNCH(dev, "surface_read_columns", count, BY_VALUE(sea->rules), BY_VALUE(*rules), solids,
               view.height, view.bed, view.flow_a, view.flow_b, sea->columns));
    TRY(LAUNCH(dev, "surface_find_rim", rim, BY_VALUE(sea->rules), BY_VALUE(*rules), sea->columns,
               sea->rim));
    TRY(buffer_fill(sea->summary, 1, 0));
    TRY(LAUNCH(dev, "surface_count_layers", rim ? (size_t)sea->rules.grid.size[0] : 0,
               BY_VALUE(*rules), WATER(sea), sea->summary));
    return buffer_read(sea->summary, 0, sizeof sea->layers, &sea->layers);
}
