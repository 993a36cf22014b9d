#include "render/settings.h"

static status check_camera(const void *settings, error *err)
{
    const camera_settings *camera = settings;
    if (camera->has_position && camera->has_target &&
        vec3_length(vec3_sub(camera->position, camera->target)) == 0)
        return fail(err, BAD_INPUT, "the camera's position is also its target; move one of them");
    return OK;
}

#define KEYS_OF camera_settings
static const key camera_keys[] = {
    KEY_VECTOR(position, .unit = "m", .given = GIVEN(has_position), .min = -1e9, .max = 1e9,
               .automatic = "in front and above, as near as shows the whole shot",
               .help = "Where the camera stands"),
    KEY_VECTOR(target, .unit = "m", .given = GIVEN(has_target), .min = -1e9, .max = 1e9,
               .automatic = "the middle of the shot", .help = "What it looks at"),
    KEY_REAL(fov, .unit = "degrees", .fallback = "28", .min = 1, .max = 150,
             .help = "The field of view, from the picture's bottom to its top"),
    {0}};
#undef KEYS_OF

#define KEYS_OF render_settings
const key render_keys[] = {
    KEY_SIZE(size, .unit = "pixels", .fallback = "[1280, 720]", .min = 1, .max = 8192,
             .help = "The picture's width and height"),
    KEY_SECTION(camera, .keys = camera_keys, .check = check_camera, .help = "The point of view"),
    KEY_VECTOR(color, .fallback = "[0.45, 0.78, 0.87]", .min = 0, .max = 1,
               .help = "What white looks like through `clarity` of liquid, as sRGB"),
    KEY_REAL(clarity, .unit = "m", .given = GIVEN(has_clarity), .min = 1e-9, .max = 1e9,
             .automatic = "a fifth of the shot's diagonal",
             .help = "The thickness at which the liquid has its `color`"),
    KEY_BOOL(tank, .fallback = "true", .help = "Outlines the domain"),
    KEY_CHOICE(antialias, .choices = CHOICES("none", "fast", "full"), .fallback = "fast",
               .help = "Samples edges four times; fast only softens those within splashes"),
    {0}};
#undef KEYS_OF
