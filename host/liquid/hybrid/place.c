// Where the box lies on the sea.
#include "liquid/hybrid/hybrid.h"

enum { USUAL_SIZE = 64, LEAST_SIZE = 2 * SEAM_BAND + 4 }; // cells

// In cells. Waves come and go through an open side of the height field alone.
enum { OPEN_MARGIN = 2 };

static int level_axis(const shot *shot, int along)
{
    return along ? 3 - shot->up : 0;
}

static double wanted_size(const shot *shot, const sea_box_settings *box, int along)
{
    return box->has_size ? round(box->size[along] / (2 * shot->spacing)) : USUAL_SIZE;
}

static int margin_at(const shot *shot, const liquid_settings *settings, int side)
{
    return ocean_open_sides(shot, &settings->ocean) >> side & 1 ? OPEN_MARGIN : 0;
}

box_plan hybrid_plan_box(const shot *shot, const liquid_settings *settings)
{
    box_plan plan;
    for (int along = 0; along < 2; along++) {
        int axis = level_axis(shot, along);
        double cells =
            (shot->domain.max.at[axis] - shot->domain.min.at[axis]) / (2 * shot->spacing);
        int whole = (int)fmin(fmax(ceil(cells - 0.25), 1), 1e9),
            low = margin_at(shot, settings, 2 * along);
        int room = whole - low - margin_at(shot, settings, 2 * along + 1);
        plan.whole[along] = whole;
        plan.size[along] = (int)fmax(fmin(wanted_size(shot, &settings->ocean.box, along), room), 1);
        plan.least[along] = low;
        plan.most[along] = low + room - plan.size[along];
    }
    return plan;
}

static double wanted_corner(const shot *shot, const liquid_settings *settings,
                            const shape_set *solids, int along, int size)
{
    const sea_box_settings *box = &settings->ocean.box;
    int axis = level_axis(shot, along);
    double center = box->has_center ? box->center[along]
                                    : (shot->domain.min.at[axis] + shot->domain.max.at[axis]) / 2;
    if (box->has_follows) {
        const shape_settings *leader = &solid_at(shot->solids, (size_t)box->follows)->shape;
        bounds first = shape_bounds(leader);
        if (!box->has_center)
            center = (first.min.at[axis] + first.max.at[axis]) / 2;
        if (solids && leader->model) {
            vec3 middle = vec3_scale(vec3_add(leader->model->box.min, leader->model->box.max), 0.5);
            pose start = shape_pose(leader, 0);
            center += posed_point(solids->now + box->follows, middle).at[axis] -
                      posed_point(&start, middle).at[axis];
        }
    }
    return round((center - shot->domain.min.at[axis]) / (2 * shot->spacing) - size / 2.0);
}

void hybrid_aim_box(const shot *shot, const liquid_settings *settings, const shape_set *solids,
                    int corner[2])
{
    box_plan plan = hybrid_plan_box(shot, settings);
    for (int along = 0; along < 2; along++)
        corner[along] = (int)fmin(
            fmax(wanted_corner(shot, settings, solids, along, plan.size[along]), plan.least[along]),
            plan.most[along]);
}

flip_region hybrid_region(const shot *shot, const liquid_settings *settings, const int corner[2])
{
    box_plan plan = hybrid_plan_box(shot, settings);
    flip_region region = {.room = shot->domain};
    region.room.open &= 2 << 2 * shot->up;
    for (int along = 0; along < 2; along++) {
        int axis = level_axis(shot, along), end = corner[along] + plan.size[along];
        double origin = shot->domain.min.at[axis];
        region.room.min.at[axis] = origin + corner[along] * 2 * shot->spacing;
        if (end < plan.whole[along])
            region.room.max.at[axis] = origin + end * 2 * shot->spacing;
        region.seams |= ((corner[along] > 0) | (end < plan.whole[along]) << 1) << 2 * axis;
    }
    return region;
}

static status check_leader(const shot *shot, const sea_box_settings *box, const reporter *report,
                           error *err)
{
    if (!box->has_follows)
        return OK;
    if ((size_t)box->follows >= shot->solids.count)
        return fail(err, BAD_INPUT,
                    "liquid.ocean.box.follows: there is no solids[%d]; they count from 0, and the "
                    "scene has %zu",
                    box->follows, shot->solids.count);
    const shape_settings *leader = &solid_at(shot->solids, (size_t)box->follows)->shape;
    if (!leader->is_free && !placement_moves(&leader->place))
        report_warning(report,
                       "liquid.ocean.box.follows: solids[%d] has neither keyframes nor a density, "
                       "so the box will stay",
                       box->follows);
    return OK;
}

static void warn_of_solids_too_large(const shot *shot, const box_plan *plan, const reporter *report)
{
    for (size_t i = 0; i < shot->solids.count; i++) {
        const shape_settings *solid = &solid_at(shot->solids, i)->shape;
        bounds box = shape_bounds(solid);
        bool fits = true;
        for (int along = 0; along < 2; along++) {
            int axis = level_axis(shot, along);
            fits &= plan->size[along] == plan->whole[along] ||
                    box.max.at[axis] - box.min.at[axis] < plan->size[along] * 2 * shot->spacing;
        }
        if (solid->is_free && !fits)
            report_warning(report,
                           "solids[%zu] does not fit in liquid.ocean.box, so only the height field "
                           "carries it, and it makes no splash; enlarge the box",
                           i);
    }
}

status hybrid_check_box(const shot *shot, const liquid_settings *settings, const reporter *report,
                        error *err)
{
    const sea_box_settings *box = &settings->ocean.box;
    box_plan plan = hybrid_plan_box(shot, settings);
    double cell = 2 * shot->spacing;
    TRY(check_leader(shot, box, report, err));
    for (int along = 0; along < 2; along++) {
        char name = "xyz"[level_axis(shot, along)];
        if (plan.most[along] < plan.least[along] ||
            plan.size[along] < fmin(LEAST_SIZE, plan.whole[along]))
            return fail(
                err, BAD_INPUT,
                "liquid.ocean.box: along %c it has %d cells, and needs %d (%g m), or else to reach "
                "from wall to wall; enlarge it or the domain, or lower liquid.spacing",
                name, plan.size[along], LEAST_SIZE, LEAST_SIZE * cell);
    }
    for (int along = 0; along < 2; along++) {
        char name = "xyz"[level_axis(shot, along)];
        double corner = wanted_corner(shot, settings, NULL, along, plan.size[along]);
        if (box->has_size && wanted_size(shot, box, along) > plan.size[along] + 1)
            report_warning(
                report,
                "liquid.ocean.box.size: along %c the sea has room for %g m, so the box has that",
                name, plan.size[along] * cell);
        else if (box->has_center &&
                 (corner < plan.least[along] - 1 || corner > plan.most[along] + 1))
            report_warning(report,
                           "liquid.ocean.box.center: along %c the box would reach past the sea, or "
                           "into an edge that makes or absorbs waves, so it lies as near as it can",
                           name);
    }
    double depth = settings->ocean.level - shot->domain.min.at[shot->up];
    if (depth > 0 && depth < cell * (1 - 1e-6))
        report_warning(
            report,
            "liquid.ocean.level: the sea is less than a cell deep, so it will not lie still "
            "in the box; try liquid.spacing=%.2g",
            depth / 8);
    warn_of_solids_too_large(shot, &plan, report);
    return OK;
}
