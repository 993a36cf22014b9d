// Checks the solids against the rest of the shot.
#include "liquid/liquid.h"
#include "liquid/solver.h"
#include "solids/mass.h"
#include "stage/solids.h"

#define DWARFS 10 // times the domain's diagonal

static bounds room_of(const shot *scene)
{
    return scene->has_domain ? (bounds){scene->domain.min, scene->domain.max} : scene->extent;
}

static const char *room_name(const shot *scene)
{
    return scene->has_domain ? "domain" : "liquid's extent";
}

static double diagonal_of(bounds box)
{
    return vec3_length(vec3_sub(box.max, box.min));
}

bool warn_if_dwarfing(const shot *scene, const shape_settings *item, const char *list, size_t index,
                      const reporter *report)
{
    double size = diagonal_of(shape_bounds(item));
    bool dwarfs = item->mesh && size > DWARFS * diagonal_of(room_of(scene));
    if (dwarfs)
        report_warning(report,
                       "%s[%zu] is %.3g m across and dwarfs the %s; if its file is in "
                       "millimetres, give it `scale: 0.001`",
                       list, index, size, room_name(scene));
    return dwarfs;
}

static bool is_joined(const shot *scene, size_t index)
{
    const joint_settings *joints = scene->joints.items;
    for (size_t i = 0; i < scene->joints.count; i++)
        if ((size_t)joints[i].solid == index || (joints[i].has_to && (size_t)joints[i].to == index))
            return true;
    return false;
}

// Of all its files, wherever its keyframes take them.
static bounds sequence_range(const shape_settings *item)
{
    model whole = *item->model;
    shape_settings stand_in = *item;
    vec3 scale = placement_scale(&item->place);
    for (int axis = 0; axis < 3; axis++) {
        double a = whole.files.box.min.at[axis] * scale.at[axis],
               b = whole.files.box.max.at[axis] * scale.at[axis];
        whole.box.min.at[axis] = fmin(a, b);
        whole.box.max.at[axis] = fmax(a, b);
    }
    stand_in.model = &whole;
    return shape_range(&stand_in);
}

// A body may also fall in, or be thrown in.
static bool may_enter(const shot *scene, const solid_settings *solid)
{
    bounds room = room_of(scene), box = shape_is_sequence(&solid->shape)
                                            ? sequence_range(&solid->shape)
                                            : shape_range(&solid->shape);
    bool falls = solid->shape.is_free || solid_is_soft(solid);
    for (int axis = 0; axis < 3; axis++) {
        double pull = falls ? scene->gravity.at[axis] : 0, speed = solid->rigid.velocity.at[axis];
        if ((box.max.at[axis] <= room.min.at[axis] && fmax(pull, speed) <= 0) ||
            (box.min.at[axis] >= room.max.at[axis] && fmin(pull, speed) >= 0))
            return false;
    }
    return true;
}

static void warn_of_place(const shot *scene, size_t index, const reporter *report)
{
    const solid_settings *solid = solid_at(scene->solids, index);
    const char *mesh = solid->shape.mesh;
    double size = diagonal_of(shape_bounds(&solid->shape));
    if (warn_if_dwarfing(scene, &solid->shape, "solids", index, report))
        return;
    if (mesh && size < scene->spacing)
        report_warning(
            report,
            "solids[%zu] is only %.3g m across, less than liquid.spacing; check its `scale`", index,
            size);
    else if (!may_enter(scene, solid) && !is_joined(scene, index) &&
             (scene->has_domain || (mesh && !solid->shape.deforms)))
        report_warning(report, "solids[%zu] lies outside the %s and stops nothing%s", index,
                       room_name(scene), mesh ? "; check its `translate` and `scale`" : "");
}

// A shot that is cut short ends before much of its animation, so a late one must miss it by far.
static void warn_if_missed(const shot *scene, size_t index, const char *what, double first,
                           double last, const reporter *report)
{
    enum { FAR = 500 }; // frames
    if (first < last && (last < scene->first_frame || first > (double)scene->last_frame + FAR))
        report_warning(report,
                       "solids[%zu] has %s for frames %.9g to %.9g, but the shot is frames %d to "
                       "%d, so they do not move it; renumber them, or set `frames`",
                       index, what, first, last, scene->first_frame, scene->last_frame);
}

static void warn_of_timing(const shot *scene, size_t index, const reporter *report)
{
    const shape_settings *item = &solid_at(scene->solids, index)->shape;
    const pose_keyframe *keys = item->place.keyframes.items;
    if (item->place.keyframes.count && keys->has_frame)
        warn_if_missed(scene, index, "keyframes", keys->frame,
                       keys[item->place.keyframes.count - 1].frame, report);
    if (shape_is_sequence(item))
        warn_if_missed(scene, index, "files", item->model->files.first_frame,
                       item->model->files.last_frame, report);
}

static status warn_of_idle_keys(const solid_settings *solid, size_t index, const reporter *report,
                                error *err)
{
    const soft_settings *soft = &solid->soft;
    enclosure inside = {0};
    if (solid->rigid.has_thickness && solid->shape.is_free)
        TRY(enclosure_of(solid->shape.model, &inside, err));
    if (solid->rigid.has_thickness && (!solid->shape.is_free || inside.facing))
        report_warning(report,
                       "solids[%zu].thickness has no effect: it sets the mass of a rigid body "
                       "whose mesh is open, or has `shell: true`",
                       index);
    if (solid->shape.deforms && solid->rigid.bounce > 0)
        report_warning(report, "solids[%zu].bounce has no effect: it is for rigid solids", index);
    if (solid_is_soft(solid) && solid->shape.place.keyframes.count > 1 &&
        !(soft->is_cloth ? soft->cloth.pins : soft->elastic.pins).count)
        report_warning(
            report,
            "solids[%zu] has no pins to follow its keyframes, which only start it off; add `pins`",
            index);
    return OK;
}

static status check_size(const shot *scene, const shape_settings *item, error *err)
{
    shape_site site = shape_site_of(scene);
    TRY(shape_check_size(item, &site, err));
    if (!item->is_free)
        return OK;
    vec3 size = vec3_sub(item->model->box.max, item->model->box.min);
    double length = fmax(size.x, fmax(size.y, size.z));
    if (length < 0.999 * LEAST_BODY * scene->spacing)
        return fail(err, BAD_INPUT,
                    "a body of %.3g m is too small for liquid with a spacing of %.3g m to carry; "
                    "make it at least %.3g m long, or lower liquid.spacing",
                    length, scene->spacing, LEAST_BODY * scene->spacing);
    return OK;
}

static status check_end(key_list solids, const char *name, int index, error *err)
{
    if ((size_t)index >= solids.count)
        return fail(err, BAD_INPUT,
                    "%s is %d, but the last solid is %zu; give a place in `solids`, counted from 0",
                    name, index, solids.count - 1);
    if (solid_at(solids, (size_t)index)->shape.deforms)
        return fail(err, BAD_INPUT,
                    "%s is %d, a solid that changes its shape; joints hold only rigid solids, so "
                    "name another",
                    name, index);
    return OK;
}

static status check_joint(key_list solids, const joint_settings *joint, error *err)
{
    TRY(check_end(solids, "solid", joint->solid, err));
    if (joint->has_to)
        TRY(check_end(solids, "to", joint->to, err));
    if (solid_at(solids, (size_t)joint->solid)->shape.is_free ||
        (joint->has_to && solid_at(solids, (size_t)joint->to)->shape.is_free))
        return OK;
    return fail(err, BAD_INPUT, "it holds no free body; give solids[%d] a density", joint->solid);
}

static status check_joints(const shot *scene, error *err)
{
    if (scene->joints.count && !scene->solids.count)
        return fail(err, BAD_INPUT,
                    "joints: there are no solids to join; add them, or remove the joints");
    for (size_t i = 0; i < scene->joints.count; i++)
        if (check_joint(scene->solids, (const joint_settings *)scene->joints.items + i, err) != OK)
            return error_prefix(err, "joints[%zu]", i);
    return OK;
}

static status check_soft(const shot *scene, size_t index, const reporter *report, error *err)
{
    deforming_body body = solid_as_deforming(solid_at(scene->solids, index), index);
    double kept = 1, bending_lost = 0;
    if (deform_check(&body, scene->gravity, scene->spacing, &kept, &bending_lost, err) != OK)
        return error_prefix(err, "solids[%zu]", index);
    if (bending_lost > 0.05)
        report_warning(report,
                       "solids[%zu] loses %.0f%% of its `bending`, which is too high for its "
                       "`stretch` and its triangles; raise `stretch`, or lower `bending`",
                       index, 100 * bending_lost);
    if (kept < 1)
        report_warning(
            report,
            "solids[%zu] is too stiff for its mass and its smallest parts, so it will be "
            "slow, and keep as little as %.2g of its stiffness; soften it, make it "
            "heavier, or give it a mesh without slivers",
            index, kept);
    return OK;
}

status liquid_check_solids(const shot *scene, bool is_simulated, const reporter *report, error *err)
{
    for (size_t i = 0; i < scene->solids.count; i++) {
        const solid_settings *solid = solid_at(scene->solids, i);
        if (!is_simulated && (solid->shape.is_free || solid_is_soft(solid)))
            return fail(err, BAD_INPUT,
                        "solids[%zu]: a cache's liquid cannot move a body; remove its density, "
                        "cloth or elastic, and give it the "
                        "keyframes or the meshes that it had",
                        i);
        if (check_size(scene, &solid->shape, err) != OK)
            return error_prefix(err, "solids[%zu]", i);
        if (solid_is_soft(solid))
            TRY(check_soft(scene, i, report, err));
        warn_of_place(scene, i, report);
        warn_of_timing(scene, i, report);
        TRY(warn_of_idle_keys(solid, i, report, err));
    }
    return check_joints(scene, err);
}
