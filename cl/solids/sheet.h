// Solids that are thinner than the liquid's kernels are wide: shells, cloth and plates. The liquid
// on one side must not show on the other.
#ifndef SOLIDS_SHEET_H
#define SOLIDS_SHEET_H

#include "solids/distance.h"

typedef struct sheet {
    float3 normal;        // towards the point
    float away, half_way; // m from its middle: to the point, FAR_AWAY for no sheet; and to a face
    bool is_fattened;     // its distances are of a shell that is thicker than its triangles
} sheet;

// The nearest solid, if it is within `reach` and a look `probe` deep into it finds its other face.
// `thinnest` is a shell's thickness.
static __attribute__((noinline)) void look_for_sheet(global const shape *solids, int count,
                                                     float3 point, float reach, float probe,
                                                     float thinnest, sheet *found)
{
    global const shape *solid = solids + nearest_shape(solids, count, point);
    float4 front = shape_surface(solid, point);
    int form = solid->kind == SHAPE_POSED ? solid->form : solid->kind;
    *found = (sheet){front.xyz, FAR_AWAY, 0.0f, false};
    if (front.w > reach || form == SHAPE_SPHERE)
        return;
    float4 back = shape_surface(solid, fma(front.xyz, (float3)(-front.w - probe), point));
    // In the very middle of a shell, the normal may point along it.
    bool is_amid = form == SHAPE_FIELD && front.w < fma(0.6f, solid->grid.cell, -0.5f * thinnest) &&
                   min_of(front.w, back.w) > -0.55f * thinnest;
    if (is_amid)
        *found =
            (sheet){front.xyz, max_of(fma(0.5f, thinnest, front.w), 0.0f), 0.5f * thinnest, true};
    if (is_amid || dot_of(front.xyz, back.xyz) > -0.5f)
        return;
    found->half_way = 0.5f * max_of(probe - back.w, 0.0f);
    found->is_fattened = form == SHAPE_FIELD && found->half_way < 0.62f * thinnest;
    found->half_way = found->is_fattened ? 0.5f * thinnest : found->half_way;
    found->away = max_of(front.w + found->half_way, 0.0f);
}

#endif
