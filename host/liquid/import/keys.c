#include "liquid/import/settings.h"

#define KEYS_OF bounds
static const key extent_keys[] = {
    KEY_VECTOR(min, .required = true, .unit = "m", .help = "The lowest corner"),
    KEY_VECTOR(max, .required = true, .unit = "m", .help = "The highest corner"),
    {0}};
#undef KEYS_OF

static status check_extent(const void *settings, error *err)
{
    const bounds *box = settings;
    for (int axis = 0; axis < 3; axis++)
        if (box->min.at[axis] >= box->max.at[axis])
            return fail(err, BAD_INPUT, "min is not below max along %c; swap or part them",
                        "xyz"[axis]);
    return OK;
}

#define KEYS_OF import_settings
const key import_keys[] = {
    KEY_BOOL(use_ids, .fallback = "true", .help = "Whether to take a cache's ids"),
    KEY_BOOL(use_velocities, .fallback = "true",
             .help = "Whether to take a cache's velocities; if not, they are worked out"),
    KEY_BOOL(fill_deep, .fallback = "true",
             .help = "Whether to fill the deep liquid of a Blender cache, which has no particles"),
    KEY_SECTION(extent, .keys = extent_keys, .check = check_extent, .given = GIVEN(has_extent),
                .automatic = "the domain, or where the cache's early frames reach",
                .help = "The box in which a cache's liquid moves; the camera frames it"),
    {0}};
#undef KEYS_OF
