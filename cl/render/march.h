// Where rays cross the zero of the liquid's field.
#ifndef RENDER_MARCH_H
#define RENDER_MARCH_H

#include "render/blocks.h"
#include "render/crossing.h"

#define MOST_STEPS 400
#define SHORTEST_STEP 0.6f

typedef struct liquid_field {
    const block_grid *grid;
    global const int *entries, *cells, *normals;
} liquid_field;

// A cell, and a place within it.
typedef struct cell {
    int_lanes x, y, z;
    lanes3 part;
} cell;

// `p` counts from the grid's corner. Points outside the grid fall in its empty outer ring.
INLINE cell cell_at(const block_grid *grid, lanes3 p)
{
    p = triple(lanes_clamp(p.x, 0.0f, (float)(grid->count[0] * BLOCK_SIDE - 2)),
               lanes_clamp(p.y, 0.0f, (float)(grid->count[1] * BLOCK_SIDE - 2)),
               lanes_clamp(p.z, 0.0f, (float)(grid->count[2] * BLOCK_SIDE - 2)));
    cell c;
    c.x = to_int_lanes(p.x), c.y = to_int_lanes(p.y), c.z = to_int_lanes(p.z);
    c.part = minus(p, triple(to_lanes(c.x), to_lanes(c.y), to_lanes(c.z)));
    return c;
}

INLINE lanes face_level(int_lanes face, lanes3 part)
{
    return blend(blend(to_lanes(face & 255), to_lanes(face >> 8 & 255), part.x),
                 blend(to_lanes(face >> 16 & 255), to_lanes(face >> 24 & 255), part.x), part.y);
}

INLINE lanes cell_level(const liquid_field *f, cell c, int_lanes entry)
{
    int_lanes node = NODE_OF(entry >> ENTRY_SLOT_SHIFT, c.x, c.y, c.z);
    lanes bytes = blend(face_level(gather(f->cells, 2 * node), c.part),
                        face_level(gather(f->cells + 1, 2 * node), c.part), c.part.z);
    return (bytes - 127.5f) * (1.0f / BYTES_PER_LEVEL);
}

INLINE lanes3 outward_normal(const liquid_field *f, lanes3 p)
{
    cell c = cell_at(f->grid, p);
    lanes3 sum = uniform3(0.0f, 0.0f, 0.0f);
    for (int k = 0; k < 8; k++) {
        int_lanes x = c.x + (k & 1), y = c.y + (k >> 1 & 1), z = c.z + (k >> 2);
        int_lanes slot = gather(f->entries, BLOCK_OF(f->grid, x, y, z)) >> ENTRY_SLOT_SHIFT;
        int_lanes packed = gather(f->normals, NODE_OF(slot, x, y, z));
        lanes share = (k & 1 ? c.part.x : 1.0f - c.part.x) * (k & 2 ? c.part.y : 1.0f - c.part.y) *
                      (k & 4 ? c.part.z : 1.0f - c.part.z);
        lanes3 normal =
            triple(to_lanes((packed & 1023) - 512), to_lanes((packed >> 10 & 1023) - 512),
                   to_lanes((packed >> 20) - 512));
        sum = plus_scaled(sum, normal, share);
    }
    return unit(sum);
}

INLINE lanes axis_run(int_lanes node, lanes part, lanes inverse, lanes beyond)
{
    lanes within = to_lanes(node & 7) + part;
    return (inverse > 0.0f ? 8.0f - within + beyond : -within - beyond) * inverse;
}

// How far a ray runs before it leaves the cube of blocks that an entry's clearance vouches for.
INLINE lanes clear_run(cell c, lanes3 inverse, int_lanes clearance)
{
    lanes beyond = to_lanes(clearance - 1) * (float)BLOCK_SIDE;
    return lanes_min(axis_run(c.x, c.part.x, inverse.x, beyond),
                     lanes_min(axis_run(c.y, c.part.y, inverse.y, beyond),
                               axis_run(c.z, c.part.z, inverse.z, beyond)));
}

// The distance, between `start` and `end`, at which the ray first leaves the medium that it is in;
// else NEVER. It strides over clear blocks, steps by the level elsewhere, and once it has overshot
// closes in by false position. The ray counts from the grid's corner.
INLINE lanes march(const liquid_field *f, ray r, lanes3 inverse, lanes start, lanes end,
                   int_lanes inside, int_lanes going)
{
    lanes t = start, found = NEVER;
    lanes near = start, near_gap = 1.0f, far = NEVER, far_gap = -1.0f, tries = 0.0f;
    for (int i = 0; i < MOST_STEPS && any_lane(going); i++) {
        cell c = cell_at(f->grid, plus_scaled(r.from, r.along, t));
        int_lanes entry = gather(f->entries, BLOCK_OF(f->grid, c.x, c.y, c.z));
        int_lanes close = (entry & ENTRY_CLEARANCE) == 0;
        lanes level = (entry & ENTRY_INSIDE) != 0 ? (lanes)LEVEL_RANGE : (lanes)-LEVEL_RANGE;
        if (any_lane(going & close))
            level = close ? cell_level(f, c, entry) : level;
        lanes gap = inside ? level : -level;

        lanes step = lanes_max(gap, (lanes)SHORTEST_STEP);
        if (any_lane(going & !close))
            step = close ? step : clear_run(c, inverse, entry & ENTRY_CLEARANCE) + 0.25f;

        int_lanes past = gap < 0.0f;
        near = past ? near : t, near_gap = past ? near_gap : gap;
        far = past ? t : far, far_gap = past ? gap : far_gap;
        int_lanes closing = far < NEVER;
        tries = closing ? tries + 1.0f : tries;
        lanes between = blend(near, far, near_gap / (near_gap - far_gap));
        int_lanes done = closing & ((tries > 2.0f) | (fabs(gap) < 0.06f) | (far == near));
        found = (going & done) ? between : found;
        going = going & !done & (closing | (t < end));
        t = closing ? between : lanes_min(t + step, end);
    }
    return found;
}

// The liquid is cut flat a hair inside the walls, so that a solid flush with one stays in front,
// and a hair below the floor, so that rays within it reach the floor.
INLINE span liquid_span(const view *v, const block_grid *grid, lanes3 from, lanes3 inverse)
{
    lanes3 low = uniform3(max_of(v->wall_min[0] + 0.05f, grid->min[0] - BLOCK_MARGIN),
                          max_of(v->wall_min[1] - 0.05f, grid->min[1] - BLOCK_MARGIN),
                          max_of(v->wall_min[2] + 0.05f, grid->min[2] - BLOCK_MARGIN));
    lanes3 high = uniform3(min_of(v->wall_max[0] - 0.05f, grid->max[0] + BLOCK_MARGIN),
                           min_of(v->wall_max[1] - 0.05f, grid->max[1] + BLOCK_MARGIN),
                           min_of(v->wall_max[2] - 0.05f, grid->max[2] + BLOCK_MARGIN));
    return box_span(from, inverse, low, high);
}

INLINE crossing field_crossing(const view *v, const liquid_field *f, ray r, lanes limit,
                               int_lanes inside, int_lanes active)
{
    lanes3 inverse = inverse_of(r.along);
    span box = liquid_span(v, f->grid, r.from, inverse);
    lanes start = positive(box.enter), end = lanes_min(box.leave, limit);
    r.from = minus(r.from, SPREAD(f->grid->corner));
    lanes t = march(f, r, inverse, start, end, inside, active & (start < end));

    int_lanes through_wall = inside & (t == NEVER) & (box.leave < limit);
    int_lanes at_wall = (t == start) & (start > 0.0f), at_once = t == 0.0f;
    crossing c;
    c.inside = inside;
    c.skin = 0.15f;
    c.found = active & ((t < NEVER) | through_wall);
    c.distance = through_wall ? positive(box.leave) : t;
    c.normal = scaled(r.along, (lanes)-1.0f);
    c.curved = c.found & !(through_wall | at_wall | at_once);
    if (!any_lane(c.found))
        return c;
    if (any_lane(c.curved)) {
        lanes3 normal = outward_normal(f, plus_scaled(r.from, r.along, c.found ? t : start));
        int_lanes is_wetted =
            c.curved & inside & (v->wetted > 0.0f ? ALL_LANES : NO_LANES) &
            ((limit - t) * lanes_max(lanes_dot(normal, r.along), (lanes)0.25f) < v->wetted);
        c.found = c.found & !is_wetted;
        c.curved = c.curved & !is_wetted;
        c.normal = choose(c.curved, facing_normal(normal, r.along, inside), c.normal);
    }
    lanes3 wall = plane_facing(r.along, choose(through_wall, box.far, box.near),
                               through_wall ? box.leave : box.enter);
    c.normal = choose(through_wall | at_wall, wall, c.normal);
    return c;
}

#endif
