#include "surface/obstacles.h"

#include <stdlib.h>

static const double TOUCHING = 0.25; // spacings: no particle fits in a narrower gap

static bool touches_wall(const shot *scene, bounds box, int side)
{
    int axis = side / 2;
    double gap = side % 2 ? scene->domain.max.at[axis] - box.max.at[axis]
                          : box.min.at[axis] - scene->domain.min.at[axis];
    return scene->has_domain && !(scene->domain.open >> side & 1) &&
           gap < TOUCHING * scene->spacing;
}

static void push_out(bounds *box, int side, double distance)
{
    if (side % 2)
        box->max.at[side / 2] += distance;
    else
        box->min.at[side / 2] -= distance;
}

// A slope grows along its own incline, so that its top stays in place.
static slope_settings sunk_slope(const shot *scene, slope_settings slope, double depth)
{
    bounds given = {slope.min, slope.max}, box = given;
    vec3 size = vec3_sub(slope.max, slope.min);
    int along = slope.rises / 2, bottom = 2 * scene->up;
    double incline = size.at[scene->up] / size.at[along];
    for (int side = 0; side < 6; side++) {
        if (!touches_wall(scene, given, side) || side == bottom + 1 || side == (slope.rises ^ 1))
            continue;
        push_out(&box, side, depth);
        if (side == bottom)
            push_out(&box, slope.rises ^ 1, depth / incline);
        else if (side == slope.rises)
            push_out(&box, bottom + 1, depth * incline);
    }
    return (slope_settings){box.min, box.max, slope.rises};
}

static shape_settings sunk(const shot *scene, shape_settings solid, double depth)
{
    if (solid.is_slope)
        solid.slope = sunk_slope(scene, solid.slope, depth);
    for (int side = 0; solid.is_box && side < 6; side++)
        if (touches_wall(scene, solid.box, side))
            push_out(&solid.box, side, depth);
    return solid;
}

status obstacles_create(workspace *owner, const shot *scene, double depth, shape_set *solids)
{
    size_t count = scene->solids.count;
    shape_settings *shapes = calloc(count + 1, sizeof *shapes);
    if (!shapes)
        return fail_host_memory(device_error(workspace_device(owner)));
    for (size_t i = 0; i < count; i++) {
        const shape_settings *given = &solid_at(scene->solids, i)->shape;
        shapes[i] = given->model ? *given : sunk(scene, *given, depth);
    }
    shape_site site = shape_site_of(scene);
    status result =
        shape_set_create(owner, (key_list){shapes, count}, sizeof *shapes, &site, solids);
    free(shapes);
    return result;
}
