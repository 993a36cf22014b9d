#include "field/survey.h"

#include "device/launch.h"
#include "field/lattice.h"

enum { SIDES = 6 };

bool side_is_top(const shot *scene, int side)
{
    double inward_pull = scene->gravity.at[side / 2] * (side % 2 ? -1 : 1);
    return inward_pull > 0.7 * vec3_length(scene->gravity);
}

// A film on a floor is thin along gravity, and is not flat in this sense.
static int flat_axis_of(const shot *scene, bounds span)
{
    for (int axis = 2; axis >= 0; axis--)
        if (scene->gravity.at[axis] == 0 &&
            span.max.at[axis] - span.min.at[axis] < 0.01 * scene->spacing)
            return axis;
    return -1;
}

// A ball of n particles has about n^(1/3) / 2 of them within half a spacing of a tangent plane.
static status find_walls(device *dev, buffer *scratch, const shot *scene, const particles *liquid,
                         survey *found)
{
    double half = 0.5 * scene->spacing;
    vec3 margin = {{half, half, half}};
    int32_t touching[SIDES];
    TRY(buffer_fill(scratch, SIDES, 0));
    TRY(LAUNCH(dev, "field_count_touching", (liquid->count + RUN_LIMIT - 1) / RUN_LIMIT,
               liquid->count, particles_column(liquid, "position"),
               vec3_add(found->span.min, margin), vec3_sub(found->span.max, margin), scratch));
    TRY(buffer_read(scratch, 0, sizeof touching, touching));
    for (int side = 0; side < SIDES; side++) {
        double spare = touching[side] - 8;
        if (spare * spare * spare > (double)liquid->count && !side_is_top(scene, side))
            found->walls |= 1 << side;
    }
    return OK;
}

status survey_liquid(primitives *tools, buffer *scratch, const shot *scene, const particles *liquid,
                     survey *found)
{
    *found = (survey){.flat_axis = -1};
    if (liquid->count < 2 || scene->has_ocean)
        return OK;
    vector_summary summary;
    TRY(summarize_vectors(tools, particles_column(liquid, "position"), liquid->count, scratch));
    TRY(buffer_read(scratch, 0, sizeof summary, &summary));
    for (int axis = 0; axis < 3; axis++) {
        found->span.min.at[axis] = summary.min[axis];
        found->span.max.at[axis] = summary.max[axis];
    }
    found->flat_axis = flat_axis_of(scene, found->span);
    if (scene->has_domain || vec3_length(scene->gravity) == 0)
        return OK;
    return find_walls(tools->dev, scratch, scene, liquid, found);
}
