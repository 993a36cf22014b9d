// Where two meshes are near: a corner over a face, or two ridges that cross. Each is taken only
// where both stick out towards the other, so the seams of a flat floor trip nothing.
#pragma once

#include "solids/rigid_parts.h"

typedef struct meeting {
    vec3 point, normal; // midway, and from the second solid to the first
    double distance;    // negative in an overlap
    vec3 ends[2][3];    // of the corner, ridge or face on each solid
} meeting;

typedef struct meeting_list {
    meeting *items;
    size_t count, room;
} meeting_list;

// Lists those within `reach` either way, in the second solid's own frame. `size` is the smaller's.
status meetings_find(const part *first, const part *second, double size, double reach,
                     meeting_list *found, error *err);

// Whether a shallower meeting shows that this one is no overlap: it is the far side of a thin wall,
// or the side of a table on whose edge a box lies.
bool meeting_is_false(const meeting_list *all, const meeting *m, double size);
