// Finds where two solids touch or are about to. ODE's own colliders see a contact only once it is
// an overlap, and only from the front of a triangle, which lets bodies through thin and open
// meshes.
#pragma once

#include "solids/meetings.h"

// Lengths for a pair of solids, in m.
typedef struct closeness {
    double size;   // the smaller radius
    double reach;  // gaps and overlaps up to this are seen
    double stride; // how far they may pass each other in a substep
    double skin;   // the gap at which they rest
} closeness;

closeness closeness_of(const part *a, const part *b);

// Room to work in. It starts as zeros, but for `err`.
typedef struct contact_finder {
    error *err;
    meeting_list meetings;
} contact_finder;

void contact_finder_free(contact_finder *finder);

// `a` is free. Both append to the list.
status contacts_between(contact_finder *finder, part *a, part *b, contact_list *list);
status contacts_with_wall(contact_finder *finder, part *a, part *world, vec3 inward, double level,
                          contact_list *list);

// How far it reaches from its origin along a direction of its own.
double part_extent(const part *p, vec3 direction);

// The widest gap along an axis; negative if they overlap.
static inline double bounds_gap(const bounds *a, const bounds *b)
{
    double widest = -INFINITY;
    for (int i = 0; i < 3; i++) {
        double above = a->min.at[i] - b->max.at[i], below = b->min.at[i] - a->max.at[i];
        widest = above > widest ? above : widest;
        widest = below > widest ? below : widest;
    }
    return widest;
}
