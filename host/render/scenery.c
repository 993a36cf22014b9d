#include "render/scenery.h"

#include "render/camera.h"
#include "render/keyframes.h"

static const double no_wall = 1e7;                    // voxels
static const double most_blocks = 1 << 21;            // in the region's table
static const float horizon[3] = {0.72F, 0.88F, 1.1F}; // the haze over a sea, linear

vec3 scenery_axes(const view *v, vec3 a)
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
    return scenery_axes(v, vec3_scale(vec3_sub(point, load_vector(v->origin)), v->per_metre));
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

static bounds joined(bounds box, bounds more, bounds limit)
{
    for (int a = 0; a < 3; a++)
        if (more.min.at[a] > limit.max.at[a] || more.max.at[a] < limit.min.at[a])
            return box;
    for (int a = 0; a < 3; a++) {
        box.min.at[a] = fmin(box.min.at[a], fmax(more.min.at[a], limit.min.at[a]));
        box.max.at[a] = fmax(box.max.at[a], fmin(more.max.at[a], limit.max.at[a]));
    }
    return box;
}

// Where a solid that moves starts, is at its keyframes, and sweeps as it spins.
static bounds with_solid(bounds box, const shot *scene, const shape_settings *solid, bounds limit)
{
    enum { PHASES = 8 };
    const pose_keyframe *keys = solid->place.keyframes.items;
    double rate = solid->is_free ? 0 : vec3_length(solid->place.spin);
    for (size_t i = 0; i <= solid->place.keyframes.count; i++) {
        const pose_keyframe *key = i ? keys + i - 1 : &(pose_keyframe){.has_time = true};
        double time = key->has_time ? key->time : (key->frame - scene->first_frame) / scene->fps;
        for (int k = 0; k < (rate > 0 ? PHASES : 1); k++) {
            pose at = shape_pose(solid, fmax(time, 0) + (k ? 360 / rate * k / PHASES : 0));
            box = joined(box, posed_bounds(&at, solid->model->box), limit);
        }
    }
    return box;
}

// The ocean's box with some sea around it, or else the whole sea, from its surface up.
static bounds sea_subject(const shot *scene)
{
    bounds box = scene->has_sea_box ? scene->sea_box : subject_of(scene);
    vec3 size = vec3_sub(box.max, box.min);
    double length = fmax(size.x, size.at[3 - scene->up]);
    for (int a = 0; a < 3 && scene->has_sea_box; a++) {
        box.min.at[a] -= 0.1 * length;
        box.max.at[a] += 0.1 * length;
    }
    double room = scene->extent.max.at[scene->up] - scene->sea_level;
    box.min.at[scene->up] = scene->sea_level;
    box.max.at[scene->up] = scene->sea_level + fmax(fmin(room, 0.25 * length), scene->spacing);
    return box;
}

// The subject with the solids that move, as far as half its length from it and above the floor.
static bounds framed_part(const shot *scene)
{
    bounds box = scene->has_ocean ? sea_subject(scene) : subject_of(scene), limit = box;
    if (scene->has_sea_box && scene->sea_box_follows >= 0)
        return box;
    vec3 size = vec3_sub(box.max, box.min);
    for (int a = 0; a < 3; a++) {
        double margin = 0.5 * fmax(size.x, fmax(size.y, size.z));
        limit.min.at[a] -= a == scene->up ? 0 : margin;
        limit.max.at[a] += margin;
    }
    for (size_t i = 0; i < scene->solids.count; i++) {
        const shape_settings *solid = &solid_at(scene->solids, i)->shape;
        if (solid->is_free || solid->deforms || placement_moves(&solid->place))
            box = with_solid(box, scene, solid, limit);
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
    bounds subject = scenery_box(v, framed_part(scene));
    subject = (bounds){vec3_add(subject.min, set->followed), vec3_add(subject.max, set->followed)};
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
// tank's longest side of it, or within an ocean's height.
static void place_tank(scenery *set, const shot *scene)
{
    view *v = &set->view;
    bounds tank = scenery_box(v, subject_of(scene));
    vec3 size = vec3_sub(tank.max, tank.min);
    double margin = scene->has_ocean ? size.y : 0.5 * fmax(size.x, fmax(size.y, size.z));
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

// The region's whole height over a rectangle, and half its length beyond each side.
static bounds around(bounds region, bounds box)
{
    double margin = 0.5 * fmax(box.max.x - box.min.x, box.max.z - box.min.z);
    for (int a = 0; a < 3; a += 2) {
        region.min.at[a] = fmax(region.min.at[a], box.min.at[a] - margin);
        region.max.at[a] = fmin(region.max.at[a], box.max.at[a] + margin);
    }
    return region;
}

bounds scenery_around_box(const scenery *set, const sea_map *map)
{
    if (map->core_min[0] > map->core_max[0] || map->core_min[1] > map->core_max[1])
        return (bounds){set->region.min, set->region.min};
    return around(set->region, (bounds){{{map->core_min[0], 0, map->core_min[1]}},
                                        {{map->core_max[0], 0, map->core_max[1]}}});
}

// Where the particles' field may have blocks.
static bounds field_region(const scenery *set, const shot *scene)
{
    if (!scene->has_ocean)
        return set->region;
    return scene->has_sea_box ? around(set->region, scenery_box(&set->view, scene->sea_box))
                              : (bounds){0};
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

static void choose_light(view *v, const shot *scene, const render_settings *settings)
{
    // A two-dimensional liquid would be as clear as a pane of glass.
    vec3 size = vec3_sub(load_vector(v->tank_max), load_vector(v->tank_min));
    double usual = fmin(0.2 * vec3_length(size), fmin(size.x, size.z));
    if (scene->has_ocean)
        usual = fmax((scene->sea_level - scene->extent.min.at[scene->up]) * v->per_metre / 3,
                     2 * v->spacing);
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
        if (scene->has_ocean && settings->view == VIEW_WATER) {
            v->floor_color[c] = v->solid_color[c];
            v->background[c] = horizon[c];
        }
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
    *set =
        (scenery){.view = {.width = settings->size[0],
                           .height = settings->size[1],
                           .stride = (settings->size[0] + 15) / 16 * 16,
                           .z_up = scene->up == 2,
                           .shows_tank = settings->tank && scene->has_domain && !scene->has_ocean,
                           .solid_count = (int)scene->solids.count,
                           .is_transparent = settings->transparent},
                  .has_fine = has_fine};
    TRY(place_all(set, scene, settings, 1, err));
    bool is_fine =
        has_fine ? set->pixel < 1.0 / 4 : set->pixel < 1.0 / 9 && scene->liquid_count < 100000;
    double spacings = is_fine ? 0.5 : ceil(2 * set->pixel);
    TRY(place_all(set, scene, settings, spacings, err));
    while (blocks_in(field_region(set, scene)) > most_blocks) {
        spacings = floor(1.25 * spacings) + 1;
        TRY(place_all(set, scene, settings, spacings, err));
    }
    choose_light(&set->view, scene, settings);
    return OK;
}
