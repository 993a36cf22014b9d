// Checks the solids against the rest of the shot.
#include "liquid/liquid.h"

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

static void warn_of_place(const shot *scene, size_t index, const reporter *report)
{
    const shape_settings *solid = &solid_at(scene->solids, index)->shape;
    double size = diagonal_of(shape_bounds(solid));
    if (warn_if_dwarfing(scene, solid, "solids", index, report))
        return;
    if (solid->mesh && size < scene->spacing)
        report_warning(
            report,
            "solids[%zu] is only %.3g m across, less than liquid.spacing; check its `scale`", index,
            size);
    else if (!shape_overlaps(solid, room_of(scene)) && !solid->deforms &&
             (scene->has_domain || solid->mesh))
        report_warning(report, "solids[%zu] lies outside the %s and stops nothing%s", index,
                       room_name(scene), solid->mesh ? "; check its `translate` and `scale`" : "");
}

static status check_soft(const shot *scene, size_t index, const reporter *report, error *err)
{
    deforming_body body = solid_as_deforming(solid_at(scene->solids, index), index);
    double kept = 1;
    if (deform_check(&body, scene->gravity, scene->spacing, &kept, err) != OK)
        return error_prefix(err, "solids[%zu]", index);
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
        if (solid_is_soft(solid))
            TRY(check_soft(scene, i, report, err));
        warn_of_place(scene, i, report);
    }
    if (scene->joints.count && !scene->solids.count)
        return fail(err, BAD_INPUT,
                    "joints: there are no solids to join; add them, or remove the joints");
    return OK;
}
