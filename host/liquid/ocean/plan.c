// The size of a sea, and whether it can be had.
#include "liquid/ocean/parts.h"

enum {
    SIDE_LIMIT = 16384, // columns; two spans of the largest sea are under 4 GiB
    ROW_MULTIPLE = 16,  // the most lanes
    SPARE = 3,          // columns: how far stencils reach
    SOLVER_ARRAYS = 16,
    SHOWN_ARRAYS = 4,
    CARRIED_ARRAYS = 5
};

#define DRY 1e-4 // of a cell (Chentanez and Müller 2010)

double ocean_cell(const shot *shot, const liquid_settings *settings)
{
    return 2 * shot->spacing / settings->ocean.refine;
}

static double columns_along(const shot *shot, const liquid_settings *settings, int which)
{
    int axis = level_axis(shot, which);
    double extent = shot->domain.max.at[axis] - shot->domain.min.at[axis];
    return settings->ocean.refine * fmax(1, ceil(extent / (2 * shot->spacing) - 0.25));
}

sea_grid ocean_grid(const shot *shot, const liquid_settings *settings)
{
    sea_grid grid = {.cell = (float)ocean_cell(shot, settings), .up = shot->up};
    for (int which = 0; which < 2; which++) {
        grid.origin[which] = (float)shot->domain.min.at[level_axis(shot, which)];
        grid.size[which] = (int)columns_along(shot, settings, which);
    }
    return grid;
}

ocean_layout ocean_lay_out(const shot *shot, const liquid_settings *settings)
{
    sea_grid grid = ocean_grid(shot, settings);
    ocean_layout l = {.size = {grid.size[0], grid.size[1]}};
    for (int side = 0; side < 4; side++)
        l.margin[side] = ocean_open_sides(shot, &settings->ocean) >> side & 1 ? OCEAN_MARGIN : 0;
    int rows = l.margin[0] + l.size[0] + l.margin[1], width = l.margin[2] + l.size[1] + l.margin[3];
    l.row = (width + SPARE + ROW_MULTIPLE - 1) / ROW_MULTIPLE * ROW_MULTIPLE;
    l.begin = SPARE * l.row;
    l.count = rows * l.row;
    l.first = l.begin + l.margin[0] * l.row + l.margin[2];
    l.span = l.count + 2 * l.begin;
    return l;
}

// Floats hold every whole number of quanta up to twice the domain's height.
ocean_rules ocean_rules_of(const shot *shot, const liquid_settings *settings)
{
    const ocean_settings *sea = &settings->ocean;
    double low = shot->domain.min.at[shot->up], high = shot->domain.max.at[shot->up];
    int exponent = 0;
    frexp(high - low, &exponent);
    double quantum = ldexp(1, exponent - 23);
    return (ocean_rules){
        .gravity = (float)-shot->gravity.at[shot->up],
        .level = (float)(round(sea->level / quantum) * quantum),
        .floor = (float)(round(low / quantum) * quantum),
        .ceiling = (float)(round(high / quantum) * quantum),
        .quantum = (float)quantum,
        .dry = (float)fmax(DRY * fmin(ocean_cell(shot, settings), high - low), 8 * quantum),
        .friction = (float)sea->friction,
        .current = {(float)sea->current[0], (float)sea->current[1]}};
}

static status check_size(const shot *shot, const liquid_settings *settings, error *err)
{
    double longest = fmax(columns_along(shot, settings, 0), columns_along(shot, settings, 1));
    if (longest > SIDE_LIMIT)
        return fail(err, BAD_INPUT,
                    "liquid.ocean: it would be %.0f columns long, and the limit is %d; try "
                    "liquid.spacing=%.2g",
                    longest, SIDE_LIMIT, 16 * shot->spacing * longest / SIDE_LIMIT);
    return OK;
}

static status check_level(const shot *shot, const liquid_settings *settings, error *err)
{
    double level = settings->ocean.level;
    double low = shot->domain.min.at[shot->up], high = shot->domain.max.at[shot->up];
    if (level < low || level >= high)
        return fail(
            err, BAD_INPUT,
            "liquid.ocean.level is %g m, but the domain reaches from %c = %g to %g; give a level "
            "from its floor to below its top",
            level, "xyz"[shot->up], low, high);
    if (level == low && !settings->sources.count)
        return fail(err, BAD_INPUT,
                    "liquid.ocean.level is at the domain's floor, so there is no water; raise it, "
                    "or add `sources`");
    if (shot->domain.open >> 2 * shot->up & 1)
        return fail(err, BAD_INPUT, "domain.open: a sea needs a floor; leave -%c closed",
                    "xyz"[shot->up]);
    return OK;
}

static void warn_of_idle_shapes(const shot *shot, const liquid_settings *settings,
                                const reporter *report)
{
    for (size_t i = 0; i < settings->sources.count; i++) {
        const source_settings *given = (const source_settings *)settings->sources.items + i;
        if (!given->pours && shape_bounds(&given->shape).max.at[shot->up] <= settings->ocean.level)
            report_warning(report,
                           "liquid.sources[%zu] lies under the sea, and adds nothing; raise it, or "
                           "give it `emit`",
                           i);
    }
}

status ocean_check(const shot *shot, const liquid_settings *settings, const reporter *report,
                   error *err)
{
    if (!(shot->gravity.at[shot->up] < 0) || shot->gravity.x != 0 ||
        shot->gravity.at[level_axis(shot, 1)] != 0)
        return fail(
            err, BAD_INPUT,
            "gravity: an ocean needs it straight down; give one number above 0, such as 9.81");
    TRY(check_level(shot, settings, err));
    TRY(check_size(shot, settings, err));
    TRY(ocean_check_waves(shot, &settings->ocean, err));
    warn_of_idle_shapes(shot, settings, report);
    return OK;
}

memory_estimate ocean_estimate(const shot *shot, const liquid_settings *settings)
{
    uint64_t array = (uint64_t)ocean_lay_out(shot, settings).span * sizeof(float);
    uint64_t hulls =
        shot->solids.count * HULL_POINTS * (sizeof(float[2]) + sizeof(hull_load) / HULL_SIDE);
    return (memory_estimate){.total =
                                 (SOLVER_ARRAYS + SHOWN_ARRAYS + CARRIED_ARRAYS) * array + hulls,
                             .largest_buffer = 2 * array,
                             .frame_bytes = (SHOWN_ARRAYS + CARRIED_ARRAYS) * array};
}
