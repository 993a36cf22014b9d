#include "field/plan.h"

#include "stage/units.h"

static const double FAR_AWAY = 1e18;   // m, or cells
static const double WALL_MARGIN = 0.5; // spacings; solvers keep liquid up to this far off
static const double SKIN = 0.05;       // spacings

// The domain's low sides, and a flat liquid, pass through the middles of blocks, which spares a
// layer of blocks.
static lattice lattice_of(const shot *scene, double cell_size, int flat_axis, vec3 on_plane)
{
    double cell = cell_size * scene->spacing, middle = BLOCK_SIDE / 2.0;
    lattice grid = {.cell = (float)cell,
                    .per_cell = (float)(1 / cell),
                    .wall_margin = (float)(WALL_MARGIN / cell_size),
                    .flat_axis = flat_axis};
    for (int axis = 0; axis < 3; axis++) {
        double start = scene->has_domain ? scene->domain.min.at[axis] : 0;
        double length = scene->has_domain ? (scene->domain.max.at[axis] - start) / cell : FAR_AWAY;
        grid.origin[axis] =
            (float)((axis == flat_axis ? on_plane.at[axis] : start) - middle * cell);
        grid.low[axis] = (float)(scene->has_domain || axis == flat_axis ? middle : -FAR_AWAY);
        grid.high[axis] = (float)(middle + length);
    }
    return grid;
}

// What leaves through an open top falls back, so only the other open sides are exits.
barriers barriers_of(const shot *scene, const survey *liquid)
{
    double skin = SKIN * scene->spacing;
    barriers b = {.skin = (float)skin, .solid_count = (int)scene->solids.count};
    for (int side = 0; side < 6; side++) {
        int axis = side / 2;
        bool is_high = side % 2;
        double outward = is_high ? 1 : -1;
        float *wall = is_high ? &b.high[axis] : &b.low[axis];
        float *way_out = is_high ? &b.exit_high[axis] : &b.exit_low[axis];
        *wall = *way_out = (float)(outward * FAR_AWAY);
        if (axis == liquid->flat_axis)
            continue;
        double edge = (is_high ? scene->domain.max : scene->domain.min).at[axis];
        double outermost = (is_high ? liquid->span.max : liquid->span.min).at[axis];
        if (liquid->walls >> side & 1)
            *wall = (float)(outermost + outward * WALL_MARGIN * scene->spacing);
        else if (scene->has_domain && !(scene->domain.open >> side & 1))
            *wall = (float)(edge - outward * skin);
        else if (scene->has_domain && !side_is_top(scene, side))
            *way_out = (float)edge;
    }
    return b;
}

field_plan field_plan_for(const shot *scene, const survey *liquid, double cell_size)
{
    double spacing = scene->spacing;
    double weight = 1 / (cell_size * cell_size * (liquid->flat_axis < 0 ? cell_size : 1));
    return (field_plan){.grid = lattice_of(scene, cell_size, liquid->flat_axis, liquid->span.min),
                        .particle_weight = (float)weight,
                        .volume_weight = (float)(weight / (spacing * spacing * spacing)),
                        .up = units_of(scene, liquid->flat_axis).up,
                        .solid_count = (int)scene->solids.count,
                        .finds_lowest = !scene->has_domain};
}
