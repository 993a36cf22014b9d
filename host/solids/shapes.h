// Boxes, spheres, slopes and meshes, as the scene names them for solids, sources and drains.
#pragma once

#include "device/buffer.h"
#include "solids/model.h"
#include "solids/placement.h"
#include "solids/terrain.h"

// Sides of a box, in the order of their bits and of their names in a scene.
#define SIDE_NAMES CHOICES("-x", "+x", "-y", "+y", "-z", "+z")

typedef struct sphere_settings {
    vec3 center;
    double radius;
} sphere_settings;

// A wedge: the part of a box under the plane that climbs from its bottom to its top.
typedef struct slope_settings {
    vec3 min, max;
    int rises; // the side at which it is highest
} slope_settings;

// Exactly one of the five is given, and a terrain only for a solid.
typedef struct shape_settings {
    bool is_box, is_sphere, is_slope, is_terrain;
    bounds box;
    sphere_settings sphere;
    slope_settings slope;
    const char *mesh;
    terrain_settings terrain;
    placement place;

    // Not keys; see solids/load.h. A plain shape, which stands still as it is given, has no model.
    model *model;
    bool is_free, deforms, is_sheet;
} shape_settings;

extern const key shape_keys[];                        // of plain shapes alone
extern const key placed_shape_keys[];                 // with meshes and placement
status shape_check(const void *settings, error *err); // for a table's `check`

// At the first frame, unless it is given a time in seconds since then.
pose shape_pose(const shape_settings *settings, double time);
bounds shape_bounds(const shape_settings *settings);
bounds shape_bounds_at(const shape_settings *settings, double time);
bool shape_overlaps(const shape_settings *settings, bounds region); // by its range
bounds shape_range(const shape_settings *settings); // wherever its keyframes and spin take it
double shape_top_speed(const shape_settings *form, double from, double to); // m/s, of a corner
double shape_volume(const shape_settings *settings);

// The kernels' form of a plain shape; solids/shape_set.h has all. `up` is the axis that a slope
// climbs.
status shape_pack(const shape_settings *settings, int up, shape *packed, error *err);

// Packs a list whose items, `stride` bytes apart, start with shape_settings, into a new buffer.
status shapes_upload(workspace *owner, key_list list, size_t stride, int up, buffer **shapes);

// One item of such a list, as it stands and packed. An error names the item.
const shape_settings *shapes_item(key_list list, size_t stride, size_t index);
status shapes_pack_item(key_list list, size_t stride, size_t index, int up, shape *packed,
                        error *err);
