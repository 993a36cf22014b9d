// Where the mesh ends at a thin solid.
#ifndef SURFACE_SHEETS_H
#define SURFACE_SHEETS_H

#include "solids/sheet.h"
#include "surface/room.h"

#define NEAR_MIDDLE \
    0.75f // cells on each side of a sheet's middle, so that a node always lies there

INLINE sheet find_sheet(const surface_rules *rules, global const shape *solids, float3 point,
                        float reach)
{
    sheet found;
    look_for_sheet(solids, rules->solid_count, point, reach, rules->probe, rules->thinnest, &found);
    return found;
}

// Metres from the middle at which the mesh is cut off.
INLINE float sheet_cut(const surface_rules *rules, sheet s)
{
    return max_of(s.half_way - OVERLAP * rules->cell, NEAR_MIDDLE * rules->cell);
}

// Of a vertex: whether it is to lie on the sheet.
INLINE bool is_on_sheet(const surface_rules *rules, sheet s)
{
    return s.away < fma(OVERLAP + 0.01f, rules->cell, sheet_cut(rules, s));
}

#endif
