#include "solids/shapes.h"

#include <stdlib.h>

#define PI 3.14159265358979323846
#define FARTHEST 1e9 // metres; squared distances stay well within a float

static const char axis_names[] = "xyz";

static status check_corners(vec3 min, vec3 max, error *err)
{
    for (int axis = 0; axis < 3; axis++)
        if (!(min.at[axis] < max.at[axis]))
            return fail(err, BAD_INPUT,
                        "min must be less than max on every axis, but along %c min is %g and max "
                        "is %g; give the lower corner as min and the upper one as max",
                        axis_names[axis], min.at[axis], max.at[axis]);
    return OK;
}

static status check_box(const void *settings, error *err)
{
    const bounds *box = settings;
    return check_corners(box->min, box->max, err);
}

static status check_sphere(const void *settings, error *err)
{
    const sphere_settings *sphere = settings;
    if (!(sphere->radius > 0))
        return fail(err, BAD_INPUT, "the radius is %g; give a length above 0, in metres",
                    sphere->radius);
    return OK;
}

static status check_slope(const void *settings, error *err)
{
    const slope_settings *slope = settings;
    return check_corners(slope->min, slope->max, err);
}

#define KEY_POINT(field, text)                                                          \
    KEY_VECTOR(field, .unit = "m", .required = true, .min = -FARTHEST, .max = FARTHEST, \
               .help = (text))

#define KEYS_OF bounds
static const key box_keys[] = {
    KEY_POINT(min, "The lower corner"), KEY_POINT(max, "The upper corner"), {0}};
#undef KEYS_OF

#define KEYS_OF sphere_settings
static const key sphere_keys[] = {KEY_POINT(center, "The middle of the sphere"),
                                  KEY_REAL(radius, .unit = "m", .required = true, .min = 0,
                                           .max = FARTHEST, .help = "The radius, above 0"),
                                  {0}};
#undef KEYS_OF

#define KEYS_OF slope_settings
static const key slope_keys[] = {
    KEY_POINT(min, "The lower corner of the box that holds the slope"),
    KEY_POINT(max, "The upper corner of that box"),
    KEY_CHOICE(rises, .fallback = "+x", .choices = SIDE_NAMES,
               .help = "The side at which the slope is highest; not along the up axis"),
    {0}};
#undef KEYS_OF

#define KEYS_OF shape_settings
const key shape_keys[] = {
    KEY_SECTION(box, .keys = box_keys, .given = GIVEN(is_box), .check = check_box,
                .help = "A box whose sides follow the axes"),
    KEY_SECTION(sphere, .keys = sphere_keys, .given = GIVEN(is_sphere), .check = check_sphere,
                .help = "A sphere"),
    KEY_SECTION(slope, .keys = slope_keys, .given = GIVEN(is_slope), .check = check_slope,
                .help = "A wedge that climbs from the bottom of a box to its top"),
    {0}};

const key placed_shape_keys[] = {
    {.name = "shape", .type = KEY_TYPE_INLINE, .keys = shape_keys},
    KEY_PATH(
        mesh,
        .help =
            "An OBJ, STL or PLY file; for a solid also a sequence of them, with #s for the frame"),
    KEY_INLINE(place, .keys = placement_keys),
    {0}};
#undef KEYS_OF

status shape_check(const void *settings, error *err)
{
    const shape_settings *s = settings;
    int given = s->is_box + s->is_sphere + s->is_slope + s->is_terrain + (s->mesh != NULL);
    if (given == 0)
        return fail(err, BAD_INPUT,
                    "there is no shape; add one of box, sphere, slope or mesh, such as "
                    "box: {min: [0, 0, 0], max: [1, 1, 1]}");
    if (given > 1)
        return fail(
            err, BAD_INPUT,
            "there are %d shapes in one item; keep one of box, sphere, slope or mesh, and start "
            "a new item with '-' for each other",
            given);
    TRY(placement_check(&s->place, err));
    if (s->mesh || s->is_terrain)
        return OK;
    if (s->is_sphere)
        return check_sphere(&s->sphere, err);
    return s->is_box ? check_box(&s->box, err) : check_slope(&s->slope, err);
}

pose shape_pose(const shape_settings *settings, double time)
{
    return placement_pose(&settings->place,
                          settings->model ? settings->model->home : (vec3){{0, 0, 0}}, time);
}

double shape_top_speed(const shape_settings *form, double from, double to)
{
    enum { LOOKS = 4 };
    double top = 0;
    for (int k = 0; placement_moves(&form->place) && k < LOOKS; k++) {
        pose then = shape_pose(form, from + (to - from) * (k + 0.5) / LOOKS);
        double arm = fmax(vec3_length(form->model->box.min), vec3_length(form->model->box.max));
        top = fmax(top, vec3_length(then.velocity) + vec3_length(then.spin) * arm);
    }
    return top;
}

bounds shape_bounds(const shape_settings *settings)
{
    return shape_bounds_at(settings, 0);
}

bounds shape_bounds_at(const shape_settings *settings, double time)
{
    if (settings->model) {
        pose then = shape_pose(settings, time);
        return posed_bounds(&then, settings->model->box);
    }
    if (settings->is_sphere) {
        const sphere_settings *sphere = &settings->sphere;
        vec3 reach = {{sphere->radius, sphere->radius, sphere->radius}};
        return (bounds){vec3_sub(sphere->center, reach), vec3_add(sphere->center, reach)};
    }
    return settings->is_box ? settings->box : (bounds){settings->slope.min, settings->slope.max};
}

bounds shape_range(const shape_settings *settings)
{
    enum { LOOKS = 32 }; // on the way to each keyframe, and in one turn after the last
    const placement *place = &settings->place;
    bounds all = shape_bounds(settings);
    double from = 0, spin = vec3_length(place->spin);
    for (size_t i = 0; !settings->is_free && i < place->keyframes.count + (spin > 0); i++) {
        double to = i < place->keyframes.count ? fmax(placement_time(place, i), 0)
                                               : from + fmin(360 / spin, 1e9);
        for (int k = 1; k <= LOOKS; k++) {
            bounds box = shape_bounds_at(settings, from + (to - from) * k / LOOKS);
            for (int axis = 0; axis < 3; axis++) {
                all.min.at[axis] = fmin(all.min.at[axis], box.min.at[axis]);
                all.max.at[axis] = fmax(all.max.at[axis], box.max.at[axis]);
            }
        }
        from = to;
    }
    return all;
}

bool shape_overlaps(const shape_settings *settings, bounds region)
{
    bounds box = shape_range(settings);
    for (int axis = 0; axis < 3; axis++)
        if (box.max.at[axis] <= region.min.at[axis] || box.min.at[axis] >= region.max.at[axis])
            return false;
    return true;
}

double shape_volume(const shape_settings *settings)
{
    if (settings->model)
        return settings->model->volume;
    bounds box = shape_bounds(settings);
    vec3 size = vec3_sub(box.max, box.min);
    double volume = size.x * size.y * size.z;
    if (settings->is_sphere)
        return volume * PI / 6;
    return settings->is_box ? volume : volume / 2;
}

status shape_pack(const shape_settings *settings, int up, shape *packed, error *err)
{
    TRY(shape_check(settings, err));
    bounds box = shape_bounds(settings);
    vec3 center = vec3_scale(vec3_add(box.min, box.max), 0.5);
    vec3 reach = vec3_scale(vec3_sub(box.max, box.min), 0.5);
    vec3 normal = {{0, 0, 0}};
    *packed = (shape){.kind = settings->is_sphere ? SHAPE_SPHERE : SHAPE_BOX};
    if (settings->is_slope) {
        int along = settings->slope.rises / 2;
        if (along == up)
            return fail(err, BAD_INPUT,
                        "slope.rises names a side along %c, which is the up axis; name the level "
                        "direction in which the slope climbs, such as +%c",
                        axis_names[up], axis_names[up == 0]);
        normal.at[up] = reach.at[along];
        normal.at[along] = settings->slope.rises % 2 ? -reach.at[up] : reach.at[up];
        normal = vec3_scale(normal, 1 / vec3_length(normal));
        packed->kind = SHAPE_SLOPE;
    }
    for (int axis = 0; axis < 3; axis++) {
        packed->center[axis] = (float)center.at[axis];
        packed->reach[axis] = (float)reach.at[axis];
        packed->normal[axis] = (float)normal.at[axis];
    }
    return OK;
}

const shape_settings *shapes_item(key_list list, size_t stride, size_t index)
{
    return (const shape_settings *)((const char *)list.items + index * stride);
}

status shapes_pack_item(key_list list, size_t stride, size_t index, int up, shape *packed,
                        error *err)
{
    if (shape_pack(shapes_item(list, stride, index), up, packed, err) != OK)
        return error_prefix(err, "shape %zu of %zu", index + 1, list.count);
    return OK;
}

status shapes_upload(workspace *owner, key_list list, size_t stride, int up, buffer **shapes)
{
    error *err = device_error(workspace_device(owner));
    shape *packed = calloc(list.count + 1, sizeof *packed);
    if (!packed)
        return fail_host_memory(err);
    status result = buffer_create(owner, "shapes", list.count * sizeof *packed, shapes);
    for (size_t i = 0; i < list.count && result == OK; i++)
        result = shapes_pack_item(list, stride, i, up, &packed[i], err);
    if (result == OK)
        result = buffer_write(*shapes, 0, list.count * sizeof *packed, packed);
    free(packed);
    return result;
}
