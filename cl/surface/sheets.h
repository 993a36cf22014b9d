// Solids that are thinner than a kernel is wide: shells, cloth and plates. The liquid on one side
// must not show on the other.
#ifndef SURFACE_SHEETS_H
#define SURFACE_SHEETS_H

#include "surface/room.h"

#define NEAR_MIDDLE \
    0.6f // cells: on each side of a sheet's middle, so that a node always lies there

typedef struct sheet {
    float3 normal;        // towards the point
    float away, half_way; // m from its middle: to the point, FAR_AWAY for no sheet; and to a face
    bool is_fattened;     // its distances are of a shell that is thicker than its triangles
} sheet;

// The nearest solid, if it is within `reach` metres and a probe through it finds its other face.
static __attribute__((noinline)) void find_sheet(const surface_rules *rules,
                                                 global const shape *solids, float3 point,
                                                 float reach, sheet *found)
{
    global const shape *solid = solids + nearest_shape(solids, rules->solid_count, point);
    float4 front = shape_surface(solid, point);
    int form = solid->kind == SHAPE_POSED ? solid->form : solid->kind;
    *found = (sheet){front.xyz, FAR_AWAY, 0.0f, false};
    if (front.w > reach || form == SHAPE_SPHERE)
        return;
    float4 back = shape_surface(solid, fma(front.xyz, (float3) - (front.w + rules->probe), point));
    if (dot_of(front.xyz, back.xyz) > -0.5f)
        return;
    found->half_way = 0.5f * max_of(rules->probe - back.w, 0.0f);
    found->is_fattened = form == SHAPE_FIELD && found->half_way < 0.62f * rules->thinnest;
    found->half_way = found->is_fattened ? 0.5f * rules->thinnest : found->half_way;
    found->away = max_of(front.w + found->half_way, 0.0f);
}

// Metres from the middle at which the mesh is cut off.
INLINE float sheet_cut(const surface_rules *rules, sheet s)
{
    return max_of(s.half_way - (s.is_fattened ? 0.5f : 1.0f) * OVERLAP * rules->cell,
                  NEAR_MIDDLE * rules->cell);
}

// Of a vertex: whether it lies on that cut, or else within the sheet.
INLINE bool is_on_sheet(const surface_rules *rules, sheet s)
{
    return s.away < max_of(s.half_way, fma(0.6f, rules->cell, sheet_cut(rules, s)));
}

#endif
