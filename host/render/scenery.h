// The view's space, the camera, the light and the solids.
#pragma once

#include "render/sea_map.h"
#include "render/settings.h"
#include "render/view.h"
#include "stage/shot.h"

typedef struct scenery {
    view view;
    bounds region;                 // of the view's space, where liquid can have a surface
    double pixel;                  // the least width of one at the camera's target, in voxels
    vec3 followed;                 // how far the camera's subject has moved with the ocean's box
    bool has_fine;                 // the liquid has a splash's fine particles
    const buffer *solids, *shapes; // see render/props.h: for rays, and in the scene's axes
    double probe, thinnest;        // m, as in cl/solids/sheet.h; 0 where no solid is a sheet
} scenery;

// Fills in all that does not come from the solids.
status scenery_plan(const shot *scene, const render_settings *settings, bool has_fine, scenery *set,
                    error *err);

// Moves the camera to where its keyframes have it.
status scenery_aim(scenery *set, const shot *scene, const render_settings *settings, double frame,
                   error *err);

// The part of the region in which liquid can have a surface apart from the sea's.
bounds scenery_around_box(const scenery *set, const sea_map *map);

double linear_from_srgb(double value);

// From metres in the scene's axes to the view's space.
vec3 scenery_axes(const view *v, vec3 a); // of a direction
vec3 scenery_point(const view *v, vec3 point);
bounds scenery_box(const view *v, bounds box);
