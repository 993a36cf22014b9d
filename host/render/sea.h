// The `ocean` layer as rays see it.
#pragma once

#include "render/scenery.h"
#include "render/sea_map.h"
#include "stage/ocean.h"

enum { SEA_BYTES_PER_COLUMN = 28 }; // of a plain view's balls; the map takes less

typedef struct sea_sheet {
    device *dev;
    sea_view source;
    sea_map map;
    buffer *heights, *slopes, *beds, *shallows, *limits, *ripples;
} sea_sheet;

// For SEA_MAP_PARAMETERS of cl/render/sea.h.
#define SEA_MAP(s)                                                                        \
    BY_VALUE((s)->map), (s)->heights, (s)->slopes, (s)->beds, (s)->shallows, (s)->limits, \
        (s)->ripples

status sea_sheet_create(workspace *owner, sea_sheet *sea);
status sea_sheet_lay(sea_sheet *sea, const shot *scene, const view *v, const layer *ocean);

// `strength` scales their slopes, and is 0 for none.
status sea_sheet_ripple(sea_sheet *sea, const shot *scene, const view *v, double strength,
                        int frame);
