// The ocean as the surface needs it: its columns, and the window in which it is marched.
#pragma once

#include "stage/ocean.h"
#include "stage/shot.h"
#include "surface/rules.h"
#include "surface/sea_rules.h"

// All zeros where the shot has no ocean.
typedef struct sea_site {
    sea_rules rules;
    buffer *columns, *rim;
    int layers; // of blocks, from the grid's origin to over the highest water
    buffer *summary;
} sea_site;

// The arguments that a kernel's WATER_PARAMETERS (cl/surface/sea.h) stand for.
#define WATER(sea) BY_VALUE((sea)->rules), (sea)->columns, (sea)->rim

status sea_site_create(workspace *owner, sea_site *sea);

status sea_site_read(sea_site *sea, device *dev, const shot *scene, const surface_rules *rules,
                     const buffer *solids, const layer *ocean);
