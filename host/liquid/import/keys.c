#include "liquid/import/settings.h"

#include "liquid/import/conversion.h"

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

#define KEYS_OF point_names
#define USUAL_NAMES "one of the usual names"
static const key name_keys[] = {
    KEY_TEXT(position, .automatic = USUAL_NAMES,
             .help =
                 "The dataset or columns of positions: one name, or A,B,C; or columns' numbers"),
    KEY_TEXT(velocity, .automatic = USUAL_NAMES, .help = "The same for velocities"),
    KEY_TEXT(id, .automatic = USUAL_NAMES, .help = "The attribute, dataset or column of ids"),
    KEY_TEXT(group, .automatic = "the one that has positions",
             .help = "The group of an HDF5 file, or of its steps, that holds the liquid"),
    {0}};
#undef KEYS_OF

const char *const length_unit_names[] = {"m", "dm", "cm", "mm", "um", "km", "in", "ft", "yd", NULL};

status check_import(const void *settings, error *err)
{
    const char *axes = ((const import_settings *)settings)->axes;
    if (!axis_map_parse(axes, &(axis_map){0}))
        return fail(
            err, BAD_INPUT,
            "cannot use \"%.40s\" as axes; write x, y and z once each, with any signs, as in "
            "x,z,-y",
            axes);
    return OK;
}

#define KEYS_OF import_settings
const key import_keys[] = {
    KEY_BOOL(use_ids, .fallback = "true", .help = "Whether to take a cache's ids"),
    KEY_BOOL(use_velocities, .fallback = "true",
             .help = "Whether to take a cache's velocities; if not, they are worked out"),
    KEY_BOOL(fill_deep, .fallback = "true",
             .help = "Whether to fill the deep liquid of a Blender cache, which has no particles"),
    KEY_SECTION(names, .keys = name_keys, .given = GIVEN(has_names), .automatic = "the usual names",
                .help = "What a cache's files call things"),
    KEY_CHOICE(length_unit, .choices = length_unit_names, .given = GIVEN(has_length_unit),
               .automatic = "the unit that the files state, else m",
               .help = "The unit of a cache's lengths, and so of its velocities per second"),
    KEY_REAL(scale, .fallback = "1", .min = 1e-12, .max = 1e12,
             .help = "Multiplies a cache's lengths and velocities"),
    KEY_REAL(time_scale, .fallback = "1", .min = 1e-12, .max = 1e12, .unit = "s",
             .help = "A cache's unit of time: multiplies its times and divides its velocities"),
    KEY_REAL(velocity_scale, .fallback = "1", .min = 1e-12, .max = 1e12,
             .help = "Multiplies only a cache's velocities, as by fps where they are per frame"),
    KEY_TEXT(axes, .automatic = "x,y,z",
             .help = "Which of a cache's axes become x, y and z; x,z,-y turns z up into y up"),
    KEY_VECTOR(offset, .fallback = "[0, 0, 0]", .unit = "m",
               .help = "Added to a cache's positions, after their units and axes are converted"),
    KEY_SECTION(extent, .keys = extent_keys, .check = check_extent, .given = GIVEN(has_extent),
                .automatic = "the domain, or where the cache's early frames reach",
                .help = "The box in which a cache's liquid moves; the camera frames it"),
    {0}};
#undef KEYS_OF
