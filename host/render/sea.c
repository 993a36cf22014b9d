#include "render/sea.h"

#include "render/camera.h"

enum { RIPPLE_COUNT = 16 };

static const double longest_ripple = 28, shortest_ripple = 1.5; // spacings
static const double ripple_slope = 0.02;

status sea_sheet_create(workspace *owner, sea_sheet *sea)
{
    *sea = (sea_sheet){.dev = workspace_device(owner)};
    TRY(buffer_create(owner, "sea's heights", 0, &sea->heights));
    TRY(buffer_create(owner, "sea's slopes", 0, &sea->slopes));
    TRY(buffer_create(owner, "sea's bed", 0, &sea->beds));
    TRY(buffer_create(owner, "sea's shallows", 0, &sea->shallows));
    TRY(buffer_create(owner, "sea's limits", 0, &sea->limits));
    return buffer_create(owner, "ripples", RIPPLE_COUNT * sizeof(ripple), &sea->ripples);
}

// Of two level coordinates each, at the sea's level.
static bounds level_box(const shot *scene, const view *v, const double low[2], const double high[2])
{
    int other = 3 - scene->up;
    bounds box = {{{low[0], 0, 0}}, {{high[0], 0, 0}}};
    box.min.at[other] = low[1];
    box.max.at[other] = high[1];
    box.min.at[scene->up] = box.max.at[scene->up] = scene->sea_level;
    return scenery_box(v, box);
}

// The core starts half a band inside the rim, as sea_box_share does, but also ends with the domain.
static sea_map map_of(const shot *scene, const view *v, const sea_grid *grid)
{
    double low[2], high[2], core_low[2], core_high[2], longest = 0;
    for (int a = 0; a < 2; a++) {
        low[a] = grid->origin[a];
        high[a] = low[a] + grid->size[a] * (double)grid->cell;
        core_low[a] = fmax(grid->box_min[a] + 0.5 * grid->band, low[a]);
        core_high[a] = fmin(grid->box_max[a] - 0.5 * grid->band, high[a]);
        longest = fmax(longest, (high[a] - low[a]) * v->per_metre);
    }
    bounds whole = level_box(scene, v, low, high), core = level_box(scene, v, core_low, core_high);
    sea_map map = {.cell = grid->cell * v->per_metre,
                   .level = (float)whole.min.y,
                   .calming = (float)(0.25 * longest),
                   .visibility = (float)(12 * longest),
                   .overlap = grid->band > 0 ? 0.5F * grid->band * v->per_metre : 1};
    for (int a = 0, axis = 0; a < 2; a++, axis += 2) {
        map.size[a] = grid->size[a];
        map.tiles[a] = (grid->size[a] + SEA_TILE - 1) / SEA_TILE;
        map.first[a] = (float)(whole.min.at[axis] + 0.5 * map.cell);
        map.core_min[a] = grid->band > 0 ? (float)core.min.at[axis] : 1e9F;
        map.core_max[a] = grid->band > 0 ? (float)core.max.at[axis] : -1e9F;
    }
    return map;
}

status sea_sheet_lay(sea_sheet *sea, const shot *scene, const view *v, const layer *ocean)
{
    sea->source = sea_of(ocean);
    sea->map = map_of(scene, v, &ocean->sea);
    size_t columns = (size_t)sea->map.size[0] * (size_t)sea->map.size[1];
    size_t tiles = (size_t)sea->map.tiles[0] * (size_t)sea->map.tiles[1];
    buffer *by_column[] = {sea->heights, sea->slopes, sea->beds, sea->shallows};
    for (size_t i = 0; i < COUNT_OF(by_column); i++)
        TRY(buffer_reserve(by_column[i], 4 * columns));
    TRY(buffer_reserve(sea->limits, 4 * (LIMIT_TILES + tiles)));
    TRY(buffer_fill(sea->limits, LIMIT_TILES + tiles, 0));
    TRY(LAUNCH(sea->dev, "render_lay_sea", columns, BY_VALUE(*v), BY_VALUE(sea->map),
               BY_VALUE(sea->source.grid), sea->source.height, sea->source.bed, sea->heights,
               sea->slopes, sea->beds, sea->shallows));
    return LAUNCH(sea->dev, "render_limit_sea", tiles, BY_VALUE(sea->map), sea->heights, sea->beds,
                  sea->limits);
}

// Lengths fall by equal ratios, headings fan out by the golden section, and each train runs at the
// speed of deep water's waves.
status sea_sheet_ripple(sea_sheet *sea, const shot *scene, const view *v, double strength,
                        int frame)
{
    const double golden = 0.6180339887498949;
    double time = (frame - scene->first_frame) / scene->fps;
    ripple trains[RIPPLE_COUNT];
    for (int k = 0; k < RIPPLE_COUNT; k++) {
        double length = scene->spacing * longest_ripple *
                        pow(shortest_ripple / longest_ripple, k / (RIPPLE_COUNT - 1.0));
        double turns = k * golden - time * sqrt(vec3_length(scene->gravity) / (2 * M_PI * length));
        vec3 heading = camera_heading(-40 + 170 * fmod((k + 1) * golden, 1), 0);
        trains[k] = (ripple){.heading = {(float)heading.x, (float)heading.z},
                             .per_length = (float)(1 / (length * v->per_metre)),
                             .phase = (float)(turns - floor(turns)),
                             .slope = (float)(strength * ripple_slope)};
    }
    sea->map.ripple_count = strength > 0 ? RIPPLE_COUNT : 0;
    return buffer_write(sea->ripples, 0, sizeof trains, trains);
}
