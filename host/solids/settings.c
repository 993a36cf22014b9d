#include "solids/settings.h"

#include <string.h>
#include <unistd.h>

#define KEYS_OF solid_settings
const key solid_keys[] = {
    KEY_INLINE(shape, .keys = placed_shape_keys),
    {.name = "terrain",
     .type = KEY_TYPE_SECTION,
     .offset = offsetof(solid_settings, shape.terrain),
     .keys = terrain_keys,
     .given = GIVEN(shape.is_terrain),
     .check = terrain_check,
     .help = "Ground whose heights are an image's greys"},
    KEY_BOOL(shell, .fallback = "false",
             .help = "Keeps a mesh hollow even if it is closed or nearly so, as a bottle is"),
    KEY_INLINE(grip, .keys = grip_keys),
    KEY_INLINE(rigid, .keys = rigid_keys),
    KEY_INLINE(soft, .keys = soft_keys),
    KEY_INLINE(look, .keys = look_keys),
    {0}};
#undef KEYS_OF

bool shape_is_sequence(const shape_settings *shape)
{
    const char *name = shape->mesh ? strrchr(shape->mesh, '/') : NULL;
    return name && strchr(name, '#') && access(shape->mesh, F_OK) != 0;
}

status solid_check(const void *settings, error *err)
{
    const solid_settings *solid = settings;
    TRY(shape_check(&solid->shape, err));
    TRY(soft_check(&solid->soft, err));
    if (!solid_is_soft(solid))
        TRY(rigid_check(&solid->rigid, err));
    if (solid->shell && (!solid->shape.mesh || solid->soft.is_elastic))
        return fail(err, BAD_INPUT, "`shell` is for a mesh that is not elastic; remove it");
    bool is_moved = solid->rigid.has_density || solid_is_soft(solid);
    if (solid->shape.is_terrain && (is_moved || placement_is_given(&solid->shape.place)))
        return fail(err, BAD_INPUT,
                    "a terrain stands still between its min and max; remove what moves, turns or "
                    "scales it");
    if (is_moved && shape_is_sequence(&solid->shape))
        return fail(err, BAD_INPUT,
                    "a sequence of meshes moves as its files do; remove density, cloth or elastic, "
                    "or name one file");
    if (solid->rigid.has_density && !solid_is_soft(solid) && solid->shape.place.keyframes.count)
        return fail(err, BAD_INPUT,
                    "a solid with a density moves with the liquid, and cannot follow keyframes "
                    "too; remove one, or "
                    "join it to a keyframed solid");
    if (!is_moved && vec3_length(solid->rigid.velocity) > 0)
        return fail(
            err, BAD_INPUT,
            "`velocity` is for a solid that moves freely; give it a density, or use keyframes");
    return OK;
}

deforming_body solid_as_deforming(const solid_settings *solid, size_t index)
{
    return (deforming_body){.shape = solid->shape.model,
                            .soft = &solid->soft,
                            .density = solid->rigid.density,
                            .friction = solid->rigid.roughness,
                            .velocity = solid->rigid.velocity,
                            .sequence = solid_is_soft(solid) ? NULL : solid->shape.mesh,
                            .scale = placement_scale(&solid->shape.place),
                            .start = shape_pose(&solid->shape, 0),
                            .solid = index};
}
