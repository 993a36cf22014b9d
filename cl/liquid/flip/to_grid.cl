// Particles to the MAC grid with trilinear weights, and with APIC's affine term (Jiang 2015).
//
// There is a form for GPUs, where a cell gathers, and one for CPUs, where a row of particles
// scatters. They give the same bits, because both first sum each row's particles in order, and then
// add the rows in the order of their colour, (y mod 3) + 3 (z mod 3).
#include "liquid/flip/coordinates.h"
#include "liquid/flip/sizes.h"

typedef struct transfer {
    global const float *position, *velocity;
    global const float *affine_x, *affine_y, *affine_z; // gradient of each component; null for FLIP
    float dt, velocity_scale;                           // s; from m/s to cells a substep
    global const float *volume;                         // null where all are alike
} transfer;

// A large particle is spread over a box with the variance of those that it replaces (Etikala 2022,
// 4.1). That moves this much weight from its cell's centre to each of the two beside it.
INLINE lanes spill_of(lanes size, lanes offset)
{
    lanes width = sqrt(positive(size - LARGE) * (0.75f / (8.0f - LARGE)) + 1e-6f);
    lanes over = positive(0.5f * width - fabs(offset - 0.5f));
    return over > 1e-3f ? over * over / (2.0f * width) : (lanes)0.0f;
}

// `low` and `high` are that, or 0 towards a side of the domain. The others are 1 for the centre on
// that side, and -1 for the particle's own.
#define SPREAD(hat, low, high, is_low, is_high) fma(high, is_high, fma(low, is_low, hat))

#if LANES == 1

// A particle's place in its cell, for quantities on faces and for those at centres.
typedef struct offsets {
    float3 face, center;
    float3 low, high; // as for SPREAD
    float size;
} offsets;

INLINE offsets offsets_in(flip_tank t, float3 position, float size, float3 cell)
{
    float3 at = (float3)(grid_coordinates(t, 0, position.x), grid_coordinates(t, 1, position.y),
                         grid_coordinates(t, 2, position.z));
    float3 center = (float3)(between_centers(t, 0, at.x), between_centers(t, 1, at.y),
                             between_centers(t, 2, at.z));
    float3 face = at - cell, spill = 0.0f,
           last = (float3)(LAST_FACE(t, 0), LAST_FACE(t, 1), LAST_FACE(t, 2)) - 1.0f;
    if (size > LARGE)
        spill = (float3)(spill_of(size, face.x), spill_of(size, face.y), spill_of(size, face.z));
    return (offsets){face, center - cell, cell > 1.0f ? spill : (float3)0.0f,
                     cell < last ? spill : (float3)0.0f, size};
}

typedef struct sums {
    float3 momentum, weight;
    float mass;
} sums;

INLINE float carried(global const float *affine, int i, float dt, float velocity, float3 to_face)
{
    if (!affine)
        return velocity;
    float3 slope = load3(affine, i) * dt;
    return fma(slope.x, to_face.x, fma(slope.y, to_face.y, fma(slope.z, to_face.z, velocity)));
}

// `target` is the gathering cell, as seen from the particle's.
INLINE sums add_particle(sums s, transfer from, int i, offsets o, float3 target)
{
    float3 v = load3(from.velocity, i) * from.velocity_scale;
    float3 f = target - o.face, c = (target + 0.5f) - o.center;
    float3 own = target == 0.0f ? (float3)-1.0f : (float3)0.0f;
    float3 h = SPREAD((float3)(hat(c.x), hat(c.y), hat(c.z)), o.low, o.high,
                      target < 0.0f ? (float3)1.0f : own, target > 0.0f ? (float3)1.0f : own);
    float3 along = (float3)(hat(f.x), h.x, h.x) * o.size;
    float3 across = (float3)(h.y * h.z, hat(f.y) * h.z, h.y * hat(f.z));
    v = (float3)(carried(from.affine_x, i, from.dt, v.x, (float3)(f.x, c.y, c.z)),
                 carried(from.affine_y, i, from.dt, v.y, (float3)(c.x, f.y, c.z)),
                 carried(from.affine_z, i, from.dt, v.z, (float3)(c.x, c.y, f.z)));
    return (sums){fma(along, across * v, s.momentum), fma(along, across, s.weight),
                  fma(along.y, across.x, s.mass)};
}

INLINE sums sum_row(flip_tank t, transfer from, global const uint *keys, global const int2 *ranges,
                    place at, int y, int z)
{
    sums s = {0.0f, 0.0f, 0.0f};
    int row = y * t.grid.row + z * t.grid.plane;
    uint low = row + max(at.x - 1, 0), high = row + min(at.x + 1, t.grid.row - 1);
    for (uint strip = low / STRIP; strip <= high / STRIP; strip++) {
        int2 range = ranges[strip];
        for (int i = lower_bound(keys, range, low); i < range.y && keys[i] <= high; i++) {
            float3 cell = (float3)((int)keys[i] - row, y, z);
            offsets o = offsets_in(t, load3(from.position, i),
                                   from.volume ? from.volume[i] * t.per_volume : 1.0f, cell);
            s = add_particle(s, from, i, o, (float3)(at.x, at.y, at.z) - cell);
        }
    }
    return s;
}

kernel void flip_gather_cells(int items, global const int4 *strips, flip_tank t,
                              global const uint *keys, global const int2 *ranges,
                              global const float *position, global const float *velocity,
                              global const float *affine_x, global const float *affine_y,
                              global const float *affine_z, global const float *volume, float dt,
                              global float *momentum, global float *weight, global float *mass)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    transfer from = {position, velocity, affine_x, affine_y, affine_z, dt, dt * t.per_cell, volume};
    sums total = {0.0f, 0.0f, 0.0f};
    for (int color = 0; color < 9; color++) {
        int y = at.y + 1 - (at.y + 4 - color % 3) % 3, z = at.z + 1 - (at.z + 4 - color / 3) % 3;
        if (y < 1 || z < 1 || y > t.grid.size[1] - 2 || z > t.grid.size[2] - 2)
            continue;
        sums s = sum_row(t, from, keys, ranges, at, y, z);
        total = (sums){total.momentum + s.momentum, total.weight + s.weight, total.mass + s.mass};
    }
    int span = t.grid.span;
    momentum[at.cell] = total.momentum.x;
    momentum[at.cell + span] = total.momentum.y;
    momentum[at.cell + 2 * span] = total.momentum.z;
    weight[at.cell] = total.weight.x;
    weight[at.cell + span] = total.weight.y;
    weight[at.cell + 2 * span] = total.weight.z;
    mass[at.cell] = total.mass;
}

#else

// The lanes are the places in y and z that a row's particles reach. "Centred" lanes 0 to 8 are the
// 3 x 3 cell centres, which serve the x faces and the mass. "Staggered" lanes 0 to 5 are the 2 x 3
// y faces, and 8 to 13 the 3 x 2 z faces. The others lie out of reach.
#define CENTERED_Y (float16)(-.5f, .5f, 1.5f, -.5f, .5f, 1.5f, -.5f, .5f, 1.5f, 9, 9, 9, 9, 9, 9, 9)
#define CENTERED_Z (float16)(-.5f, -.5f, -.5f, .5f, .5f, .5f, 1.5f, 1.5f, 1.5f, 9, 9, 9, 9, 9, 9, 9)
#define STAGGERED_Y (float16)(0, 1, 0, 1, 0, 1, 9, 9, -.5f, .5f, 1.5f, -.5f, .5f, 1.5f, 9, 9)
#define STAGGERED_Z (float16)(-.5f, -.5f, .5f, .5f, 1.5f, 1.5f, 9, 9, 0, 0, 0, 1, 1, 1, 9, 9)
#define HALVES(y_faces, z_faces) (float16)((float8)(y_faces), (float8)(z_faces))

// The running sums for one x.
typedef struct slice {
    float16 x_momentum, x_weight, mass, momentum, weight;
} slice;

typedef struct grid_sums {
    global float *momentum, *weight, *mass;
} grid_sums;

INLINE float16 hats(float16 offset)
{
    float16 value = 1.0f - fabs(offset);
    return value > 0.0f ? value : (float16)0.0f;
}

INLINE void add_slice(grid_sums to, grid_layout g, int cell, slice s)
{
    float x_momentum[16], x_weight[16], mass[16], momentum[16], weight[16];
    vstore16(s.x_momentum, 0, x_momentum);
    vstore16(s.x_weight, 0, x_weight);
    vstore16(s.mass, 0, mass);
    vstore16(s.momentum, 0, momentum);
    vstore16(s.weight, 0, weight);
#pragma unroll
    for (int lane = 0; lane < 9; lane++) {
        int i = cell + (lane % 3 - 1) * g.row + (lane / 3 - 1) * g.plane;
        to.momentum[i] += x_momentum[lane];
        to.weight[i] += x_weight[lane];
        to.mass[i] += mass[lane];
    }
#pragma unroll
    for (int lane = 0; lane < 6; lane++) {
        int y_face = g.span + cell + lane % 2 * g.row + (lane / 2 - 1) * g.plane;
        int z_face = 2 * g.span + cell + (lane % 3 - 1) * g.row + lane / 3 * g.plane;
        to.momentum[y_face] += momentum[lane];
        to.weight[y_face] += weight[lane];
        to.momentum[z_face] += momentum[8 + lane];
        to.weight[z_face] += weight[8 + lane];
    }
}

// What can be worked out for LANES particles at once. The loop over particles then only broadcasts.
typedef struct batch {
    float face[3][LANES], center[3][LANES]; // offsets in the cell
    float velocity[3][LANES];
    float along_centers[3][LANES], along_faces[2][LANES]; // weights in x, times the size
    float low[3][LANES], high[3][LANES];                  // as for SPREAD
} batch;

INLINE lanes lane_hats(lanes offset)
{
    return positive(1.0f - fabs(offset));
}

INLINE void fill_batch(batch *b, flip_tank t, transfer from, int first, bool sized)
{
    lanes size = sized ? load_lanes(from.volume + first) * t.per_volume : (lanes)1.0f;
    lanes3 position = load_lanes3(from.position, first),
           velocity = load_lanes3(from.velocity, first);
    lanes p[3] = {position.x, position.y, position.z}, v[3] = {velocity.x, velocity.y, velocity.z};
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        lanes at = grid_coordinates(t, axis, p[axis]), cell = to_lanes(to_int_lanes(at));
        lanes face = at - cell, center = lanes_clamp(at, 1.5f, LAST_FACE(t, axis) - 0.5f) - cell;
        store_lanes(face, b->face[axis]);
        store_lanes(center, b->center[axis]);
        store_lanes(v[axis] * from.velocity_scale, b->velocity[axis]);
        lanes low = 0.0f, high = 0.0f;
        if (sized) {
            lanes spill = spill_of(size, face);
            store_lanes(low = cell > 1.0f ? spill : low, b->low[axis]);
            store_lanes(high = cell < LAST_FACE(t, axis) - 1.0f ? spill : high, b->high[axis]);
        }
#pragma unroll
        for (int k = 0; k < (axis == 0 ? 3 : 0); k++) {
            lanes along = lane_hats((k - 0.5f) - center);
            if (sized)
                along = SPREAD(along, low, high, (lanes)((k == 0) - (k == 1)),
                               (lanes)((k == 2) - (k == 1)));
            store_lanes(along * size, b->along_centers[k]);
            if (k < 2)
                store_lanes(lane_hats((float)k - face) * size, b->along_faces[k]);
        }
    }
}

// Lanes that stand for centres along the axis have `places` of -0.5, 0.5 and 1.5.
INLINE float16 weights_at(float16 places, float16 offset, const batch *b, int axis, int l,
                          bool sized)
{
    if (!sized)
        return hats(offset);
    float16 own = places == 0.5f ? (float16)-1.0f : (float16)0.0f;
    return SPREAD(hats(offset), (float16)b->low[axis][l], (float16)b->high[axis][l],
                  places == -0.5f ? (float16)1.0f : own, places == 1.5f ? (float16)1.0f : own);
}

// Adds particle `i`, the batch's `l`th, to the slices before, at and after its cell.
INLINE void add_particle(slice *s, transfer from, const batch *b, int i, int l, bool affine,
                         bool sized)
{
    float16 centered_y = CENTERED_Y - b->center[1][l], centered_z = CENTERED_Z - b->center[2][l];
    float16 staggered_y = STAGGERED_Y - HALVES(b->face[1][l], b->center[1][l]);
    float16 staggered_z = STAGGERED_Z - HALVES(b->center[2][l], b->face[2][l]);
    float16 centered = weights_at(CENTERED_Y, centered_y, b, 1, l, sized) *
                       weights_at(CENTERED_Z, centered_z, b, 2, l, sized);
    float16 staggered = weights_at(STAGGERED_Y, staggered_y, b, 1, l, sized) *
                        weights_at(STAGGERED_Z, staggered_z, b, 2, l, sized);
    float16 x_value = b->velocity[0][l], value = HALVES(b->velocity[1][l], b->velocity[2][l]);
    float16 x_slope = 0.0f, slope = 0.0f;
    if (affine) {
        float3 u = load3(from.affine_x, i) * from.dt, v = load3(from.affine_y, i) * from.dt;
        float3 w = load3(from.affine_z, i) * from.dt;
        x_value = fma((float16)u.y, centered_y, fma((float16)u.z, centered_z, x_value));
        value = fma(HALVES(v.y, w.y), staggered_y, fma(HALVES(v.z, w.z), staggered_z, value));
        x_slope = u.x;
        slope = HALVES(v.x, w.x);
    }
#pragma unroll
    for (int k = 0; k < 3; k++) {
        float16 along = b->along_centers[k][l];
        float16 here = affine ? fma(slope, (float16)((k - 0.5f) - b->center[0][l]), value) : value;
        s[k].mass = fma(along, centered, s[k].mass);
        s[k].momentum = fma(along, staggered * here, s[k].momentum);
        s[k].weight = fma(along, staggered, s[k].weight);
        if (k == 0)
            continue;
        along = b->along_faces[k - 1][l];
        here = affine ? fma(x_slope, (float16)((k - 1.0f) - b->face[0][l]), x_value) : x_value;
        s[k].x_momentum = fma(along, centered * here, s[k].x_momentum);
        s[k].x_weight = fma(along, centered, s[k].x_weight);
    }
}

// Walks along the row with three slices in registers, and adds each to the grid as it leaves it.
INLINE void scatter_row(flip_tank t, transfer from, global const uint *keys, int2 range,
                        grid_sums to, bool affine, bool sized)
{
    batch b;
    slice empty = {0.0f, 0.0f, 0.0f, 0.0f, 0.0f};
    slice s[3] = {empty, empty, empty};
    int i = range.x, key = keys[i], last_filled = key + 1;
    for (;;) {
        for (; i < range.y && keys[i] == (uint)key; i++) {
            int l = (uint)(i - range.x) % LANES;
            if (l == 0)
                fill_batch(&b, t, from, i, sized);
            add_particle(s, from, &b, i, l, affine, sized);
            last_filled = key + 1;
        }
        add_slice(to, t.grid, t.grid.first + key - 1, s[0]);
        s[0] = s[1];
        s[1] = s[2];
        s[2] = empty;
        if (key++ < last_filled + 1)
            continue;
        if (i == range.y)
            return;
        key = keys[i];
    }
}

// One item for each row of one colour; those rows lie three apart, so no two write to one cell.
// `shuffle` shares no factor with `items`, and deals the full rows evenly among the threads.
#define SCATTER_PARAMETERS                                                                        \
    int items, int color, int shuffle, flip_tank t, global const uint *keys,                      \
        global const int2 *ranges, global const float *position, global const float *velocity,    \
        global const float *affine_x, global const float *affine_y, global const float *affine_z, \
        global const float *volume, float dt, global float *momentum, global float *weight,       \
        global float *mass

INLINE void scatter_own_row(SCATTER_PARAMETERS, bool sized)
{
    grid_layout g = t.grid;
    int item = (ulong)get_global_id(0) * shuffle % items, per_plane = (g.size[1] + 2) / 3;
    int y = item % per_plane * 3 + color % 3, z = item / per_plane * 3 + color / 3;
    if (y >= g.size[1] || z >= g.size[2])
        return;
    int2 range = 0;
    int first_strip = (y * g.row + z * g.plane) / STRIP;
    for (int strip = first_strip; strip < first_strip + g.row / STRIP; strip++)
        if (ranges[strip].y > 0)
            range = (int2)(range.y > 0 ? range.x : ranges[strip].x, ranges[strip].y);
    if (range.y == 0)
        return;
    transfer from = {position, velocity, affine_x, affine_y, affine_z, dt, dt * t.per_cell, volume};
    grid_sums to = {momentum, weight, mass};
    if (affine_x)
        scatter_row(t, from, keys, range, to, true, sized);
    else
        scatter_row(t, from, keys, range, to, false, sized);
}

kernel HEAVY void flip_scatter_rows(SCATTER_PARAMETERS)
{
    scatter_own_row(items, color, shuffle, t, keys, ranges, position, velocity, affine_x, affine_y,
                    affine_z, volume, dt, momentum, weight, mass, false);
}

kernel HEAVY void flip_scatter_sized_rows(SCATTER_PARAMETERS)
{
    scatter_own_row(items, color, shuffle, t, keys, ranges, position, velocity, affine_x, affine_y,
                    affine_z, volume, dt, momentum, weight, mass, true);
}

#endif
