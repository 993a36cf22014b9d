#include "render/scenery.h"

#include "render/camera.h"
#include "render/keyframes.h"

static const double no_wall = 1e7;         // voxels
static const double most_blocks = 1 << 21; // in the region's table

static vec3 view_axes(const view *v, vec3 a)
{
    return v->z_up ? (vec3){{a.x, a.z, -a.y}} : a;
}

static void store_vector(float *target, vec3 value)
{
    for (int a = 0; a < 3; a++)
        target[a] = (float)value.at[a];
}

static vec3 load_vector(const float *source)
{
    return (vec3){{source[0], source[1], source[2]}};
}

vec3 scenery_point(const view *v, vec3 point)
{
    return view_axes(v, vec3_scale(vec3_sub(point, load_vector(v->origin)), v->per_metre));
}

bounds scenery_box(const view *v, bounds box)
{
    vec3 a = scenery_point(v, box.min), b = scenery_point(v, box.max);
    return (bounds){{{a.x, a.y, fmin(a.z, b.z)}}, {{b.x, b.y, fmax(a.z, b.z)}}};
}

// The shot's extent, at least a particle thick.
static bounds subject_of(const shot *scene)
{
    bounds box = scene->extent;
    for (int a = 0; a < 3; a++) {
        double lacking = fmax(scene->spacing - (box.max.at[a] - box.min.at[a]), 0);
        box.min.at[a] -= 0.5 * lacking;
        box.max.at[a] += 0.5 * lacking;
    }
    return box;
}

// Nodes lie half a voxel inside the subject's corner, where a lattice of particles would.
static void place_space(view *v, const shot *scene, double voxel)
{
    bounds subject = subject_of(scene);
    vec3 origin = vec3_add(subject.min, (vec3){{0.5 * voxel, 0.5 * voxel, 0.5 * voxel}});
    if (v->z_up)
        origin.y = subject.max.y - 0.5 * voxel;
    store_vector(v->origin, origin);
    v->per_metre = (float)(1 / voxel);
    v->spacing = (float)(scene->spacing / voxel);
}

static double farthest_corner(bounds box, vec3 from)
{
    vec3 offset;
    for (int a = 0; a < 3; a++)
        offset.at[a] = fmax(from.at[a] - box.min.at[a], box.max.at[a] - from.at[a]);
    return vec3_length(offset);
}

static status place_camera(scenery *set, const shot *scene, const render_settings *settings,
                           double frame, double *pixel, error *err)
{
    view *v = &set->view;
    bounds subject = scenery_box(v, subject_of(scene));
    camera_settings wanted = camera_at(&settings->camera, frame);
    wanted.position = scenery_point(v, wanted.position);
    wanted.target = scenery_point(v, wanted.target);
    camera c;
    TRY(camera_frame(&wanted, subject, settings->size, &c, err));
    store_vector(v->eye, c.eye);
    store_vector(v->right, c.right);
    store_vector(v->upward, c.upward);
    store_vector(v->forward, c.forward);
    v->focal = (float)c.focal;
    vec3 middle = vec3_scale(vec3_add(subject.min, subject.max), 0.5);
    // A target far behind the shot gives only a direction.
    *pixel = fmin(vec3_length(vec3_sub(wanted.has_target ? wanted.target : middle, c.eye)),
                  farthest_corner(subject, c.eye)) /
             c.focal;
    return OK;
}

status scenery_aim(scenery *set, const shot *scene, const render_settings *settings, double frame,
                   error *err)
{
    double pixel = 0;
    return place_camera(set, scene, settings, frame, &pixel, err);
}

// The tank is the subject, and its walls are the domain's. Liquid has a surface within half the
// tank's longest side of it.
static void place_tank(scenery *set, const shot *scene)
{
    view *v = &set->view;
    bounds tank = scenery_box(v, subject_of(scene));
    vec3 size = vec3_sub(tank.max, tank.min);
    double margin = 0.5 * fmax(size.x, fmax(size.y, size.z));
    bounds walls = {scene->domain.min, scene->domain.max};
    for (int a = 0; a < 3; a++) {
        if (!scene->has_domain || scene->domain.open >> 2 * a & 1)
            walls.min.at[a] = v->origin[a] - no_wall / v->per_metre;
        if (!scene->has_domain || scene->domain.open >> 2 * a & 2)
            walls.max.at[a] = v->origin[a] + no_wall / v->per_metre;
    }
    walls = scenery_box(v, walls);
    walls.min.y = tank.min.y;
    for (int a = 0; a < 3; a++) {
        set->region.min.at[a] = fmax(tank.min.at[a] - margin, walls.min.at[a] - 2);
        set->region.max.at[a] = fmin(tank.max.at[a] + margin, walls.max.at[a] + 2);
    }
    store_vector(v->tank_min, tank.min);
    store_vector(v->tank_max, tank.max);
    store_vector(v->wall_min, walls.min);
    store_vector(v->wall_max, walls.max);
    double length = fmax(size.x, size.z);
    v->tile = (float)(length / fmax(round(20 * length / vec3_length(size)), 1));
}

static double blocks_in(bounds region)
{
    vec3 size = vec3_scale(vec3_sub(region.max, region.min), 1.0 / BLOCK_SIDE);
    return (size.x + 5) * (size.y + 5) * (size.z + 5);
}

static status place_all(scenery *set, const shot *scene, const render_settings *settings,
                        double spacings, error *err)
{
    place_space(&set->view, scene, spacings * scene->spacing);
    place_tank(set, scene);
    // The nearest keyframe sets the detail, and the camera ends up at the first.
    const keyframe *keys = settings->camera.keyframes.items;
    size_t count = settings->camera.keyframes.count;
    set->pixel = INFINITY;
    for (size_t i = count ? count : 1; i-- > 0;) {
        double pixel = 0;
        TRY(place_camera(set, scene, settings, count ? keys[i].frame : 0, &pixel, err));
        set->pixel = fmin(set->pixel, pixel);
    }
    return OK;
}

double linear_from_srgb(double value)
{
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

static void choose_light(view *v, const render_settings *settings)
{
    // A two-dimensional liquid would be as clear as a pane of glass.
    vec3 size = vec3_sub(load_vector(v->tank_max), load_vector(v->tank_min));
    double usual = fmin(0.2 * vec3_length(size), fmin(size.x, size.z));
    double clarity = settings->has_clarity ? settings->clarity * v->per_metre : usual;
    for (int c = 0; c < 3; c++) {
        double passed = fmax(linear_from_srgb(settings->color.at[c]), 1e-3);
        v->absorption[c] = (float)(-log(passed) / clarity);
        v->body[c] = (float)(0.2 * passed * passed + 0.01 * passed);
        v->foam_color[c] = (float)linear_from_srgb(settings->foam.color.at[c]);
        v->bubbles[c] = (float)(0.3 + 0.65 * passed) * v->foam_color[c];
        v->solid_color[c] = (float)linear_from_srgb(settings->solid_color.at[c]);
        v->floor_color[c] = (float)linear_from_srgb(settings->floor_color.at[c]);
        v->background[c] = (float)linear_from_srgb(settings->background.at[c]);
    }

    double facing = atan2(-(double)v->right[2], (double)v->right[0]) * 180 / M_PI;
    vec3 sun = camera_heading(facing + settings->sun.azimuth, settings->sun.elevation);
    for (int a = 0; a < 3; a++)
        v->sun[a] = (float)(fabs(sun.at[a]) < 1e-3 ? 1e-3 : sun.at[a]);
}

// A voxel is half a spacing, or a whole number of them, so that a lattice of particles gives an
// even field; and among those sizes it is a few pixels wide.
status scenery_plan(const shot *scene, const render_settings *settings, bool has_fine, scenery *set,
                    error *err)
{
    *set = (scenery){.view = {.width = settings->size[0],
                              .height = settings->size[1],
                              .stride = (settings->size[0] + 15) / 16 * 16,
                              .z_up = scene->up == 2,
                              .shows_tank = settings->tank && scene->has_domain,
                              .solid_count = (int)scene->solids.count,
                              .is_transparent = settings->transparent},
                     .has_fine = has_fine};
    TRY(place_all(set, scene, settings, 1, err));
    bool is_fine =
        has_fine ? set->pixel < 1.0 / 4 : set->pixel < 1.0 / 9 && scene->liquid_count < 100000;
    double spacings = is_fine ? 0.5 : ceil(2 * set->pixel);
    TRY(place_all(set, scene, settings, spacings, err));
    while (blocks_in(set->region) > most_blocks) {
        spacings = floor(1.25 * spacings) + 1;
        TRY(place_all(set, scene, settings, spacings, err));
    }
    choose_light(&set->view, settings);
    return OK;
}

// Shapes are packed after moving them, so that they keep their precision far from the origin.
static status pack_solid(const view *v, shape_settings moved, int up, shape *packed, error *err)
{
    vec3 origin = load_vector(v->origin);
    vec3 *points[] = {&moved.box.min, &moved.box.max, &moved.slope.min, &moved.slope.max,
                      &moved.sphere.center};
    for (size_t i = 0; i < COUNT_OF(points); i++)
        *points[i] = vec3_scale(vec3_sub(*points[i], origin), v->per_metre);
    moved.sphere.radius *= v->per_metre;
    TRY(shape_pack(&moved, up, packed, err));
    store_vector(packed->center, view_axes(v, load_vector(packed->center)));
    store_vector(packed->normal, view_axes(v, load_vector(packed->normal)));
    store_vector(packed->reach, view_axes(v, load_vector(packed->reach)));
    packed->reach[2] = fabsf(packed->reach[2]);
    return OK;
}

status scenery_upload_solids(workspace *owner, const shot *scene, scenery *set)
{
    const solid_settings *solids = scene->solids.items;
    error *err = device_error(workspace_device(owner));
    TRY(buffer_create(owner, "solids", scene->solids.count * sizeof(shape), &set->solids));
    for (size_t i = 0; i < scene->solids.count; i++) {
        shape packed;
        TRY(pack_solid(&set->view, solids[i].shape, scene->up, &packed, err));
        TRY(buffer_write(set->solids, i * sizeof packed, sizeof packed, &packed));
    }
    return OK;
}
