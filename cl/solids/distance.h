// Signed distance to shapes: negative inside, and never more than the true distance outside.
#ifndef SOLIDS_DISTANCE_H
#define SOLIDS_DISTANCE_H

#include "base/maths.h"
#include "solids/shape.h"

#define FAR_AWAY 1e18f
#define ROW3(array) ((float3)((array)[0], (array)[1], (array)[2]))

// The outward unit normal in xyz, and the distance in w.
INLINE float4 box_surface(float3 offset, float3 reach)
{
    float3 side = (float3)(sign_of(offset.x), sign_of(offset.y), sign_of(offset.z));
    float3 gap = fabs(offset) - reach;
    float3 outside = (float3)(max_of(gap.x, 0.0f), max_of(gap.y, 0.0f), max_of(gap.z, 0.0f));
    float away = length_of(outside);
    if (away > 0.0f)
        return (float4)(side * outside / away, away);
    if (gap.x >= gap.y && gap.x >= gap.z)
        return (float4)(side.x, 0.0f, 0.0f, gap.x);
    return gap.y >= gap.z ? (float4)(0.0f, side.y, 0.0f, gap.y)
                          : (float4)(0.0f, 0.0f, side.z, gap.z);
}

INLINE float4 form_surface(int form, float3 offset, float3 reach, float3 normal)
{
    if (form == SHAPE_SPHERE) {
        float away = length_of(offset);
        return (float4)(away > 0.0f ? offset / away : (float3)(0.0f, 1.0f, 0.0f), away - reach.x);
    }
    float4 box = box_surface(offset, reach);
    if (form == SHAPE_BOX)
        return box;
    float above = dot_of(offset, normal);
    return above > box.w ? (float4)(normal, above) : box;
}

INLINE float3 into_frame(global const shape_frame *frame, float3 point)
{
    float3 offset = point - ROW3(frame->origin);
    return (float3)(dot_of(offset, ROW3(frame->axes[0])), dot_of(offset, ROW3(frame->axes[1])),
                    dot_of(offset, ROW3(frame->axes[2])));
}

// Of a direction.
INLINE float3 out_of_frame(global const shape_frame *frame, float3 own)
{
    return fma(ROW3(frame->axes[0]), (float3)own.x,
               fma(ROW3(frame->axes[1]), (float3)own.y, ROW3(frame->axes[2]) * own.z));
}

typedef struct grid_place {
    int node, row, plane; // the cell's first node, and the steps along y and z
    float3 part, beyond;  // within the cell; and from there to a point outside the grid, in metres
} grid_place;

INLINE grid_place place_in_grid(global const shape_grid *grid, float3 own)
{
    int3 last = (int3)(grid->size[0], grid->size[1], grid->size[2]) - 1;
    float3 at = (own - ROW3(grid->corner)) / grid->cell;
    float3 within = (float3)(clamp_to(at.x, 0.0f, last.x), clamp_to(at.y, 0.0f, last.y),
                             clamp_to(at.z, 0.0f, last.z));
    int3 cell = min(convert_int3(within), last - 1);
    int row = last.x + 1, plane = row * (last.y + 1);
    return (grid_place){cell.x + row * cell.y + plane * cell.z, row, plane,
                        within - convert_float3(cell), (at - within) * grid->cell};
}

// To the plane that touches the ground under a point, so it overlooks a cliff nearby.
INLINE float4 relief_surface(global const shape *s, float3 own)
{
    bool is_y_up = s->relief.up == 1;
    float3 at = is_y_up ? own.xzy : own, reach = is_y_up ? ROW3(s->size).xzy : ROW3(s->size);
    int row = s->relief.size[1];
    float2 last = (float2)(s->relief.size[0] - 1, row - 1), per_metre = 0.5f * last / reach.xy;
    float a = clamp_to((at.x + reach.x) * per_metre.x, 0.0f, last.x),
          b = clamp_to((at.y + reach.y) * per_metre.y, 0.0f, last.y);
    int i = (int)min_of(a, last.x - 1.0f), j = (int)min_of(b, last.y - 1.0f);
    global const float *h = (global const float *)s + s->distances + i * row + j;
    float near = lerp_of(h[0], h[1], b - j), far = lerp_of(h[row], h[row + 1], b - j);
    float3 normal = (float3)((near - far) * per_metre.x,
                             lerp_of(h[0] - h[1], h[row] - h[row + 1], a - i) * per_metre.y, 1.0f);
    float4 top = (float4)(normal, at.z - lerp_of(near, far, a - i)) / length_of(normal),
           box = box_surface(at, reach);
    float4 surface = top.w >= box.w ? top : box;
    return is_y_up ? surface.xzyw : surface;
}

INLINE float4 grid_surface(global const shape *s, float3 own)
{
    if (s->relief.up)
        return relief_surface(s, own);
    if (s->grid.size[0] == 0)
        return (float4)(0.0f, 1.0f, 0.0f, FAR_AWAY);
    grid_place p = place_in_grid(&s->grid, own);
    global const float *at = (global const float *)s + s->distances + p.node;
    float4 low = (float4)(at[0], at[p.row], at[p.plane], at[p.row + p.plane]);
    float4 rise = (float4)(at[1], at[p.row + 1], at[p.plane + 1], at[p.row + p.plane + 1]) - low;
    float4 edges = fma(rise, (float4)p.part.x, low);
    float near = lerp_of(edges.x, edges.y, p.part.y), far = lerp_of(edges.z, edges.w, p.part.y);
    float3 slope = (float3)(lerp_of(lerp_of(rise.x, rise.y, p.part.y),
                                    lerp_of(rise.z, rise.w, p.part.y), p.part.z),
                            lerp_of(edges.y - edges.x, edges.w - edges.z, p.part.z), far - near);
    float distance = lerp_of(near, far, p.part.z), beyond = length_of(p.beyond);
    if (beyond > 0.0f) {
        slope = fma(slope, (float3)(max_of(distance, 0.0f) / s->grid.cell), p.beyond);
        distance =
            distance > 0.0f ? sqrt(fma(distance, distance, beyond * beyond)) : distance + beyond;
    }
    slope = fabs(slope) > 1e-6f * s->grid.cell ? slope : (float3)0.0f;
    float size = length_of(slope);
    return (float4)(size > 0.0f ? slope / size : (float3)(0.0f, 1.0f, 0.0f), distance);
}

// Not inlined, because many kernels call for a surface in many places.
static __attribute__((noinline)) float4 posed_surface(global const shape *s, float3 point)
{
    float3 own = into_frame(&s->now, point);
    float4 surface = s->form == SHAPE_FIELD
                         ? grid_surface(s, own)
                         : form_surface(s->form, own, ROW3(s->size), ROW3(s->incline));
    return (float4)(out_of_frame(&s->now, surface.xyz), surface.w);
}

INLINE float4 plain_surface(global const shape *s, float3 point)
{
    return form_surface(s->kind, point - ROW3(s->center), ROW3(s->reach), ROW3(s->normal));
}

INLINE float4 shape_surface(global const shape *s, float3 point)
{
    return s->kind == SHAPE_POSED ? posed_surface(s, point) : plain_surface(s, point);
}

// Its distances may then be out of date.
INLINE bool shape_deforms(global const shape *s)
{
    return s->kind == SHAPE_POSED && s->form == SHAPE_FIELD && (s->velocities || !s->grid.size[0]);
}

// In m/s, of the shape at or near a point.
INLINE float3 shape_velocity(global const shape *s, float3 point)
{
    if (s->kind != SHAPE_POSED)
        return 0.0f;
    if (!s->velocities)
        return ROW3(s->velocity) + cross_of(ROW3(s->spin), point - ROW3(s->now.origin));
    grid_place p = place_in_grid(&s->grid, into_frame(&s->now, point));
    float3 sum = 0.0f;
    for (int k = 0; k < 8; k++) {
        float3 share =
            (float3)(k & 1 ? p.part.x : 1.0f - p.part.x, k & 2 ? p.part.y : 1.0f - p.part.y,
                     k & 4 ? p.part.z : 1.0f - p.part.z);
        int node = p.node + (k & 1) + (k >> 1 & 1) * p.row + (k >> 2) * p.plane;
        sum = fma(load3((global const float *)s + s->velocities, node),
                  (float3)(share.x * share.y * share.z), sum);
    }
    return sum;
}

// Where the shape's last move took a point that was fixed to it.
INLINE float3 shape_carried(global const shape *s, float3 point)
{
    if (s->kind != SHAPE_POSED || s->elapsed == 0.0f)
        return point;
    if (s->velocities)
        return fma(shape_velocity(s, point), (float3)s->elapsed, point);
    return ROW3(s->now.origin) + out_of_frame(&s->now, into_frame(&s->before, point));
}

// The number of the nearest of several shapes; 0 where there are none.
INLINE int nearest_shape(global const shape *shapes, int count, float3 point)
{
    int nearest = 0;
    float least = FAR_AWAY;
    for (int i = 0; i < count && count > 1; i++) {
        float distance = shape_surface(shapes + i, point).w;
        nearest = distance < least ? i : nearest;
        least = min_of(distance, least);
    }
    return nearest;
}

// The surface of that one; FAR_AWAY where there are none.
INLINE float4 shapes_surface(global const shape *shapes, int count, float3 point)
{
    float4 nearest = (float4)(0.0f, 1.0f, 0.0f, FAR_AWAY);
    for (int i = 0; i < count; i++) {
        float4 surface = shape_surface(shapes + i, point);
        if (surface.w < nearest.w)
            nearest = surface;
    }
    return nearest;
}

#endif
