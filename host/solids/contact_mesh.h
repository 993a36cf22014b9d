#pragma once
#include "solids/mass.h"
typedef struct contact_mesh {
    int unused;
} contact_mesh;
static inline status contact_mesh_build(const model *shape, enclosure inside, double detail,
                                        arena *memory, contact_mesh *made, error *err)
{
    (void)shape, (void)inside, (void)detail, (void)memory, (void)made, (void)err;
    return OK;
}
static inline double bounds_gap(const bounds *a, const bounds *b)
{
    double gap = -INFINITY;
    for (int i = 0; i < 3; i++)
        gap = fmax(gap, fmax(a->min.at[i] - b->max.at[i], b->min.at[i] - a->max.at[i]));
    return gap;
}
