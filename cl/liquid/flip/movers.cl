// Cuts the solids that move into the grid for one substep, and takes them out again. A face's
// weight is the free share of the cube around it (Batty 2007), which changes smoothly as they move.
#include "liquid/flip/mover_rows.h"
#include "liquid/flip/room.h"
#include "solids/distance.h"

// In cells from a cell's centre: a surface further off cuts none of its eight eighths, and none of
// the 64 that its faces and its room take in.
#define OWN_REACH 0.75f
#define WIDE_REACH 1.6f

// Where the eighths of a cell lie, from its centre.
#define EIGHTHS_X (float8)(-.25f, .25f, -.25f, .25f, -.25f, .25f, -.25f, .25f)
#define EIGHTHS_Y (float8)(-.25f, -.25f, .25f, .25f, -.25f, -.25f, .25f, .25f)
#define EIGHTHS_Z (float8)(-.25f, -.25f, -.25f, -.25f, .25f, .25f, .25f, .25f)

INLINE float8 larger(float8 a, float8 b)
{
    return a > b ? a : b;
}

INLINE float8 own_coordinates(global const shape *s, int axis, float middle, float cell)
{
    float3 step = ROW3(s->now.axes[axis]) * cell;
    return fma(EIGHTHS_X, (float8)step.x,
               fma(EIGHTHS_Y, (float8)step.y, fma(EIGHTHS_Z, (float8)step.z, (float8)middle)));
}

// In metres. Beyond a box's edges they fall short, which keeps the edges sharp.
INLINE float8 distances_of_eighths(flip_tank t, global const shape *s, float3 center)
{
    float3 own = into_frame(&s->now, center);
    float8 x = own_coordinates(s, 0, own.x, t.cell), y = own_coordinates(s, 1, own.y, t.cell),
           z = own_coordinates(s, 2, own.z, t.cell);
    if (s->form == SHAPE_SPHERE)
        return sqrt(fma(x, x, fma(y, y, z * z))) - s->size[0];
    if (s->form != SHAPE_FIELD) {
        float8 box =
            larger(fabs(x) - s->size[0], larger(fabs(y) - s->size[1], fabs(z) - s->size[2]));
        return s->form == SHAPE_BOX
                   ? box
                   : larger(box, x * s->incline[0] + y * s->incline[1] + z * s->incline[2]);
    }
    float xs[8], ys[8], zs[8], found[8];
    vstore8(x, 0, xs);
    vstore8(y, 0, ys);
    vstore8(z, 0, zs);
    for (int k = 0; k < 8; k++)
        found[k] = grid_surface(s, (float3)(xs[k], ys[k], zs[k])).w;
    return vload8(0, found);
}

// The eighths of a box's cells form a grid of their own. This is the first of a cell's.
INLINE int first_eighth(mover m, int3 cell)
{
    return 8 * m.first_cell + 2 * (cell.x - m.low[0]) +
           4 * m.size[0] * (cell.y - m.low[1] + 2 * m.size[1] * (cell.z - m.low[2]));
}

// `surface` gets the normal and the distance from each centre, and `solid` each eighth's share.
kernel HEAVY void flip_sample_movers(int items, flip_tank t, global const mover *movers, int count,
                                     global const shape *shapes, global float4 *surface,
                                     global float *solid)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    global const shape *s = shapes + r.m.solid;
    int row = 2 * r.m.size[0], plane = 2 * row * r.m.size[1];
    for (int x = 0; x < r.m.size[0]; x++) {
        int3 cell = r.start + (int3)(x, 0, 0);
        float3 center = grid_to_metres(t, center_of(cell));
        float4 nearest = in_cells(t, posed_surface(s, center));
        float8 share = nearest.w < 0.0f ? 1.0f : 0.0f;
        if (fabs(nearest.w) < OWN_REACH) {
            share =
                fma(distances_of_eighths(t, s, center), (float8)(-2.0f * t.per_cell), (float8)0.5f);
            share = share < 1e-4f ? (float8)0.0f : (share > 0.9999f ? (float8)1.0f : share);
        }
        surface[r.first + x] =
            (float4)(fabs(nearest.xyz) > 1e-6f ? nearest.xyz : (float3)0.0f, nearest.w);
        global float *to = solid + first_eighth(r.m, cell);
        vstore2(share.s01, 0, to);
        vstore2(share.s23, 0, to + row);
        vstore2(share.s45, 0, to + plane);
        vstore2(share.s67, 0, to + plane + row);
    }
}

INLINE float4 lattice_weights(flip_tank t, int axis, int cell)
{
    if (cell > 1 && cell < ON_AXIS(t.grid.size, axis) - 3)
        return (float4)(0.25f, 0.75f, 0.75f, 0.25f);
    return (float4)(lattice_weight(t, axis, cell, 0), lattice_weight(t, axis, cell, 1),
                    lattice_weight(t, axis, cell, 2), lattice_weight(t, axis, cell, 3));
}

INLINE float total_of(float4 parts)
{
    return (parts.x + parts.y) + (parts.z + parts.w);
}

INLINE float4 four_from(global const float *first)
{
    return (float4)(first[0], first[1], first[2], first[3]);
}

// Of the 4 x 4 x 4 eighths from `corner` on, by plane from the bottom up.
INLINE float4 room_taken(global const float *corner, int up, int level, float4 along_x,
                         float4 along_level, float4 along_up)
{
    float planes[4];
#pragma unroll
    for (int k = 0; k < 4; k++) {
        global const float *from = corner + k * up;
        float4 sum =
            fma(four_from(from), (float4)along_level.x, four_from(from + level) * along_level.y) +
            fma(four_from(from + 2 * level), (float4)along_level.z,
                four_from(from + 3 * level) * along_level.w);
        planes[k] = total_of(sum * along_x);
    }
    return 0.125f * along_up * (float4)(planes[0], planes[1], planes[2], planes[3]);
}

INLINE float square_of_eighths(global const float *first, int u, int v)
{
    return 0.25f * ((first[0] + first[u]) + (first[v] + first[u + v]));
}

// At a side of the domain, only the half within it counts.
INLINE float face_cover(global const float *own, int stride, int u, int v, int index, int size)
{
    float before = square_of_eighths(own - stride, u, v), after = square_of_eighths(own, u, v);
    return index == 1 ? after : (index == size - 1 ? before : 0.5f * (before + after));
}

// `cover` gets the solid's share of each cell's three faces, and `taken` that of its room.
kernel HEAVY void flip_measure_movers(int items, flip_tank t, global const mover *movers, int count,
                                      global const shape *shapes, global const float4 *surface,
                                      global const float *solid, global float4 *cover,
                                      global float4 *taken)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    int row = 2 * r.m.size[0], plane = 2 * row * r.m.size[1];
    int y = r.start.y - r.m.low[1], z = r.start.z - r.m.low[2];
    bool is_inner = y > 0 && z > 0 && y < r.m.size[1] - 1 && z < r.m.size[2] - 1;
    global const shape *s = shapes + r.m.solid;
    bool is_thin = may_be_thin(t, s);
    float4 along_y = lattice_weights(t, 1, r.start.y), along_z = lattice_weights(t, 2, r.start.z);
    for (int x = 0; x < r.m.size[0]; x++) {
        int at = r.first + x;
        int3 cell = r.start + (int3)(x, 0, 0);
        float4 here = surface[at], faces = 0.0f, room = 0.0f;
        if (here.w < -WIDE_REACH) {
            faces = room = 1.0f;
        } else if (here.w < WIDE_REACH && is_inner && x > 0 && x < r.m.size[0] - 1) {
            global const float *own = solid + first_eighth(r.m, cell);
            global const float *corner = own - 1 - row - plane;
            float4 along_x = lattice_weights(t, 0, cell.x);
            room = t.up == 1 ? room_taken(corner, row, plane, along_x, along_z, along_y)
                             : room_taken(corner, plane, row, along_x, along_y, along_z);
            int strides[3] = {1, row, plane},
                steps[3] = {1, r.m.size[0], r.m.size[0] * r.m.size[1]};
            int index[3] = {cell.x, cell.y, cell.z};
            float shares[3];
#pragma unroll
            for (int axis = 0; axis < 3; axis++) {
                float share =
                    face_cover(own, strides[axis], strides[(axis + 1) % 3], strides[(axis + 2) % 3],
                               index[axis], ON_AXIS(t.grid.size, axis));
                if (is_thin && share < 1.0f)
                    share = max_of(share,
                                   shell_cover(t, s, cell, axis, surface[at - steps[axis]], here));
                shares[axis] = share;
            }
            faces.xyz = triple(shares);
        }
        cover[at] = faces;
        taken[at] = room;
    }
}

// What the grid knows of walls and solids.
typedef struct walls {
    global float *open, *capacity, *clearance;
    global int *profile;
} walls;

// The boxes that meet a row's own, with their values.
typedef struct crowd {
    global const mover *movers;
    global const int *overlaps;
    int first, end;
} crowd;

INLINE float4 crowd_sum(crowd c, global const float4 *values, int3 cell)
{
    float4 sum = 0.0f;
    for (int k = c.first; k < c.end; k++) {
        int at = place_in_box(c.movers + c.overlaps[k], cell);
        sum += at < 0 ? (float4)0.0f : values[at];
    }
    return sum;
}

// From a cell's centre to the nearest of them, but for one.
INLINE float crowd_clearance(crowd c, global const float4 *surface, int3 cell, int left_out)
{
    float least = 1e6f;
    for (int k = c.first; k < c.end; k++) {
        int at = c.overlaps[k] == left_out ? -1 : place_in_box(c.movers + c.overlaps[k], cell);
        least = at < 0 ? least : min_of(surface[at].w, least);
    }
    return least;
}

// The same for the faces on the high sides.
INLINE float3 high_faces_of(global const float *open, grid_layout g, int index)
{
    return (float3)(open[index + 1], open[g.span + index + g.row],
                    open[2 * g.span + index + g.plane]);
}

INLINE float3 left_open(float3 open, float3 covered)
{
    return ((open - covered > SLIVER) | (covered == 0.0f)) ? open - covered : (float3)0.0f;
}

// One solid's part in what all of them close of three faces.
INLINE float3 part_closed(float3 open, float3 covered, float3 own)
{
    return (open - left_open(open, covered)) * (own / (covered > 0.0f ? covered : (float3)1.0f));
}

INLINE float4 room_left(grid_layout g, walls still, crowd c, global const float4 *taken, int3 cell)
{
    int index = grid_index(g, cell), steps = still.profile[index];
    float3 below = convert_float3((int3)(steps, steps >> 10, steps >> 20) & 1023) / PROFILE_STEPS;
    float4 room = still.capacity[index] * ((float4)(below, 1.0f) - (float4)(0.0f, below)) -
                  crowd_sum(c, taken, cell);
    return room > 1e-3f ? room : (float4)0.0f;
}

INLINE void cut_cell(flip_tank t, walls still, walls now, crowd c, global const float4 *cover,
                     global const float4 *taken, int3 cell)
{
    grid_layout g = t.grid;
    int index = grid_index(g, cell);
    float3 open = left_open(faces_of(still.open, g, index), crowd_sum(c, cover, cell).xyz);
    now.open[index] = open.x;
    now.open[g.span + index] = open.y;
    now.open[2 * g.span + index] = open.z;
    float4 room = room_left(g, still, c, taken, cell);
    float capacity = total_of(room), borrowed = BORROWED(capacity);
    for (int k = 1; k < 5 && borrowed > 0.0f; k++)
        room += borrowed * room_left(g, still, c, taken, cell + level_step(t, k));
    now.capacity[index] = capacity;
    now.profile[index] = profile_of(room);
}

INLINE int3 last_cells(grid_layout g)
{
    return (int3)(g.size[0], g.size[1], g.size[2]) - 2;
}

// The solid's surface within a cell: its area times the normal that points into the solid. One
// that follows keyframes may come in through a side of the domain, and so has those faces too.
INLINE float3 facet_in(flip_tank t, walls still, crowd c, mover_row r, global const float4 *cover,
                       int3 cell, int at)
{
    int index = grid_index(t.grid, cell);
    float3 own_low = cover[at].xyz;
    float3 own_high = (float3)(cover[at + 1].x, cover[at + r.m.size[0]].y,
                               cover[at + r.m.size[0] * r.m.size[1]].z);
    float3 all_low = own_low, all_high = own_high;
    if (c.end - c.first > 1) {
        all_low = crowd_sum(c, cover, cell).xyz;
        all_high = (float3)(crowd_sum(c, cover, cell + (int3)(1, 0, 0)).x,
                            crowd_sum(c, cover, cell + (int3)(0, 1, 0)).y,
                            crowd_sum(c, cover, cell + (int3)(0, 0, 1)).z);
    }
    float3 open_low = faces_of(still.open, t.grid, index),
           open_high = high_faces_of(still.open, t.grid, index);
    if (!r.m.is_free) {
        float3 inside = (float3)(share_inside(t, 0, cell.x), share_inside(t, 1, cell.y),
                                 share_inside(t, 2, cell.z));
        open_low = cell == 1 ? inside.yzx * inside.zxy : open_low;
        open_high = cell == last_cells(t.grid) ? inside.yzx * inside.zxy : open_high;
    }
    float3 facet =
        part_closed(open_high, all_high, own_high) - part_closed(open_low, all_low, own_low);
    return fabs(facet) > 1e-4f ? facet : (float3)0.0f;
}

INLINE bool is_beside_wall(flip_tank t, int3 cell)
{
    float3 center = center_of(cell);
    int3 low = center<2.0f, high = center> triple(t.end) - 1.0f;
    int sides =
        (low.x & 1) | (high.x & 2) | (low.y & 4) | (high.y & 8) | (low.z & 16) | (high.z & 32);
    return sides & ~t.open;
}

// A facet's w says whether a wall or another solid is within a cell. Each row lists the places
// along it that have a facet, from its own first cell on, and ends the list with -1.
kernel HEAVY void flip_cut_movers(int items, flip_tank t, global const mover *movers, int count,
                                  global const int *overlaps, global const float4 *surface,
                                  global const float4 *cover, global const float4 *taken,
                                  global float *still_open, global float *still_capacity,
                                  global float *still_clearance, global int *still_profile,
                                  global float *open, global float *capacity,
                                  global float *clearance, global int *profile,
                                  global float4 *facets, global int *listed)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    crowd c = {movers, overlaps, r.m.first_overlap, r.m.end_overlap};
    walls still = {still_open, still_capacity, still_clearance, still_profile};
    walls now = {open, capacity, clearance, profile};
    int found = 0;
    for (int x = 0; x < r.m.size[0]; x++) {
        int3 cell = r.start + (int3)(x, 0, 0);
        int at = r.first + x, index = grid_index(t.grid, cell);
        facets[at] = 0.0f;
        if (!is_on_grid(t.grid, cell))
            continue;
        float own = surface[at].w, others = crowd_clearance(c, surface, cell, r.number);
        if (writes_cell(t.grid, movers, overlaps, r, cell)) {
            clearance[index] = min_of(min_of(own, others), still_clearance[index]);
            if (min_of(own, others) < WIDE_REACH)
                cut_cell(t, still, now, c, cover, taken, cell);
        }
        int3 in_box = cell - (int3)(r.m.low[0], r.m.low[1], r.m.low[2]);
        int3 inner = (cell > 0) & (cell <= last_cells(t.grid)) &
                     (in_box < (int3)(r.m.size[0], r.m.size[1], r.m.size[2]) - 1);
        if (own > WIDE_REACH || !(inner.x & inner.y & inner.z))
            continue;
        float3 facet = facet_in(t, still, c, r, cover, cell, at);
        if (facet.x == 0.0f && facet.y == 0.0f && facet.z == 0.0f)
            continue;
        bool is_close = min_of(others, still_clearance[index]) < 1.0f || is_beside_wall(t, cell);
        facets[at] = (float4)(facet, is_close);
        listed[r.first + found++] = x;
    }
    listed[r.first + found] = -1;
}

// Liquid may be under a body that no particle is near.
kernel void flip_reach_under_bodies(int items, grid_layout g, global const mover *movers, int count,
                                    global uint *active)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    int3 start = (int3)(max(r.start.x, 0), r.start.yz);
    if (!r.m.is_free || !is_on_grid(g, start))
        return;
    int first = grid_index(g, start) - g.first;
    int last = first - start.x + min(r.start.x + r.m.size[0], g.size[0]) - 1;
    for (int strip = first / STRIP; strip <= last / STRIP; strip++)
        atomic_or(active + strip, 1);
}

// A strip that a box reaches may have cut faces.
kernel void flip_mark_cut_strips(int items, global const mover *movers, int count,
                                 global int4 *strips)
{
    if ((int)get_global_id(0) >= items)
        return;
    int4 strip = strips[get_global_id(0)];
    int x = strip.y & ~PLAIN_STRIP;
    for (global const mover *m = movers; m < movers + count; m++)
        if (x + STRIP > m->low[0] &&
            place_in_box(m, (int3)(max(x, m->low[0]), strip.z, strip.w)) >= 0)
            strip.y = x;
    strips[get_global_id(0)] = strip;
}

kernel HEAVY void flip_uncut_movers(int items, grid_layout g, global const mover *movers, int count,
                                    global const int *overlaps, global const float *still_open,
                                    global const float *still_capacity,
                                    global const float *still_clearance,
                                    global const int *still_profile, global float *open,
                                    global float *capacity, global float *clearance,
                                    global int *profile, global float *solid_velocity,
                                    global float *calm_clearance)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    for (int x = 0; x < r.m.size[0]; x++) {
        int3 cell = r.start + (int3)(x, 0, 0);
        if (!writes_cell(g, movers, overlaps, r, cell))
            continue;
        int index = grid_index(g, cell);
        float away = clearance[index];
        clearance[index] = still_clearance[index];
        if (away >= CALM_LAYER)
            continue;
        calm_clearance[index] = still_clearance[index];
        for (int face = index; face < 3 * g.span; face += g.span)
            solid_velocity[face] = 0.0f;
        if (away >= WIDE_REACH)
            continue;
        capacity[index] = still_capacity[index];
        profile[index] = still_profile[index];
        for (int face = index; face < 3 * g.span; face += g.span)
            open[face] = still_open[face];
    }
}
