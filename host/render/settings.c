#include "render/settings.h"

static status check_apart(bool has_both, vec3 position, vec3 target, error *err)
{
    if (has_both && vec3_length(vec3_sub(position, target)) == 0)
        return fail(err, BAD_INPUT, "the camera's position is also its target; move one of them");
    return OK;
}

static status check_keyframe(const void *settings, error *err)
{
    const keyframe *k = settings;
    if (!k->has_position && !k->has_target && !k->has_fov)
        return fail(err, BAD_INPUT,
                    "this keyframe sets nothing; add a position, a target or a fov");
    return check_apart(k->has_position && k->has_target, k->position, k->target, err);
}

static status check_camera(const void *settings, error *err)
{
    const camera_settings *camera = settings;
    const keyframe *keys = camera->keyframes.items;
    for (size_t i = 1; i < camera->keyframes.count; i++)
        if (!(keys[i].frame - keys[i - 1].frame >= 1e-3))
            return fail(err, BAD_INPUT,
                        "keyframes[%zu] is at frame %g, and the one before at %g; list them in "
                        "rising order",
                        i, keys[i].frame, keys[i - 1].frame);
    return check_apart(camera->has_position && camera->has_target, camera->position, camera->target,
                       err);
}

#define KEYS_OF keyframe
static const key keyframe_keys[] = {
    KEY_REAL(frame, .required = true, .min = -1e9, .max = 1e9,
             .help = "When the camera has these values"),
    KEY_VECTOR(position, .unit = "m", .given = GIVEN(has_position), .min = -1e9, .max = 1e9,
               .help = "Where it stands then"),
    KEY_VECTOR(target, .unit = "m", .given = GIVEN(has_target), .min = -1e9, .max = 1e9,
               .help = "What it looks at then"),
    KEY_REAL(fov, .unit = "degrees", .given = GIVEN(has_fov), .min = 1, .max = 150,
             .help = "Its field of view then"),
    {0}};
#undef KEYS_OF

#define KEYS_OF camera_settings
static const key camera_keys[] = {
    KEY_VECTOR(position, .unit = "m", .given = GIVEN(has_position), .min = -1e9, .max = 1e9,
               .automatic = "in front and above, as near as shows the whole shot",
               .help = "Where the camera stands"),
    KEY_VECTOR(target, .unit = "m", .given = GIVEN(has_target), .min = -1e9, .max = 1e9,
               .automatic = "the middle of the shot", .help = "What it looks at"),
    KEY_REAL(fov, .unit = "degrees", .fallback = "28", .min = 1, .max = 150,
             .help = "The field of view, from the picture's bottom to its top"),
    KEY_LIST(keyframes, keyframe, .keys = keyframe_keys, .check = check_keyframe,
             .help = "Moves the camera smoothly; a value that none of them sets stays as above"),
    {0}};
#undef KEYS_OF

#define KEYS_OF sun_settings
static const key sun_keys[] = {
    KEY_REAL(azimuth, .unit = "degrees", .fallback = "105", .min = -360, .max = 360,
             .help = "From behind the camera towards its right, at the first keyframe"),
    KEY_REAL(elevation, .unit = "degrees", .fallback = "52", .min = 20, .max = 90,
             .help = "Above the horizon"),
    {0}};
#undef KEYS_OF

#define KEYS_OF foam_settings
static const key foam_keys[] = {
    KEY_VECTOR(color, .fallback = "[1, 1, 1]", .min = 0, .max = 1, .help = "As sRGB"),
    KEY_REAL(opacity, .fallback = "1", .min = 0.01, .max = 100,
             .help = "More lets fewer particles hide what is behind them"),
    KEY_REAL(shadow, .fallback = "1", .min = 0, .max = 10,
             .help = "Scales the shade in its hollows"),
    {0}};
#undef KEYS_OF

#define KEYS_OF render_settings
const key render_keys[] = {
    KEY_SIZE(size, .unit = "pixels", .fallback = "[1280, 720]", .min = 1, .max = 8192,
             .help = "The picture's width and height"),
    KEY_SECTION(camera, .keys = camera_keys, .check = check_camera, .help = "The point of view"),
    KEY_SECTION(sun, .keys = sun_keys, .help = "Where the light comes from"),
    KEY_CHOICE(liquid, .choices = CHOICES("mesh", "particles"), .fallback = "mesh",
               .help =
                   "What the liquid is drawn from; without a surface layer, always its particles"),
    KEY_VECTOR(color, .fallback = "[0.45, 0.78, 0.87]", .min = 0, .max = 1,
               .help = "What white looks like through `clarity` of liquid, as sRGB"),
    KEY_REAL(
        clarity, .unit = "m", .given = GIVEN(has_clarity), .min = 1e-9, .max = 1e9,
        .automatic =
            "a fifth of the shot's diagonal, or its width if less; a third of an ocean's depth",
        .help = "The thickness at which the liquid has its `color`"),
    KEY_REAL(ripples, .fallback = "1", .min = 0, .max = 5,
             .help = "Scales the small waves in the shading of an ocean; 0 for none"),
    KEY_SECTION(foam, .keys = foam_keys, .help = "The look of whitewater"),
    KEY_VECTOR(
        solid_color, .fallback = "[0.68, 0.57, 0.47]", .min = 0, .max = 1,
        .help = "Of solids that have no `color` and are not bodies, and an ocean's floor, as sRGB"),
    KEY_VECTOR(floor_color, .fallback = "[0.48, 0.5, 0.5]", .min = 0, .max = 1,
               .help = "Under the domain, as sRGB; around it the floor is darker"),
    KEY_VECTOR(background, .fallback = "[0.23, 0.29, 0.35]", .min = 0, .max = 1,
               .help = "The colour that the floor fades into, as sRGB"),
    KEY_BOOL(transparent, .fallback = "false",
             .help = "Leaves out the floor and the sky, and writes alpha for compositing"),
    KEY_BOOL(tank, .fallback = "true", .help = "Outlines the domain, unless it holds an ocean"),
    KEY_CHOICE(antialias, .choices = CHOICES("none", "fast", "full"), .fallback = "fast",
               .help = "Samples edges four times; fast only softens those within splashes"),
    KEY_CHOICE(view, .choices = CHOICES("water", "speed", "kind", "state", "potential", "material"),
               .fallback = "water",
               .help = "The others draw plain particles, coloured by that, with a legend"),
    KEY_REAL(top_speed, .unit = "m/s", .given = GIVEN(has_top_speed), .min = 1e-9, .max = 1e9,
             .automatic = "about that of a fall through the shot",
             .help = "The end of the speed view's scale"),
    KEY_CHOICE(potential, .choices = POTENTIAL_NAMES, .fallback = "trapped_air",
               .help = "Which one the potential view shows"),
    {0}};
#undef KEYS_OF
