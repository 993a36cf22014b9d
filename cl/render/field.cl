// From particles to a smooth level in sparse blocks, packed for rays to march through.
#include "render/blocks.h"
#include "render/prop.h"
#include "solids/distance.h"

#define DENSITY_ONE 65536.0f // the tally of a node within liquid at rest
#define CLOSED 0.001f        // the weight of a node in a wall or a solid
#define FEWEST 3             // particles in a block that earn it nodes; fewer are drawn as drops

enum { HAS_LIQUID = 1, HAS_AIR = 2 };

// Two words a block: its particles, counted until there are enough, and its occupied octants.
kernel void render_mark_blocks(int items, view v, block_grid grid, global const float *position,
                               global const float *volume, global int *marks)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 p = view_point(&v, load3(position, i));
    if (!grid_holds(&grid, p))
        return;
    int3 n = convert_int3(p - VECTOR(grid.corner));
    global int *mark = marks + 2 * BLOCK_OF(&grid, n.x, n.y, n.z);
    add_to_tally(mark, particle_volume(&v, volume, i) > 0.5f * FEWEST ? FEWEST : 1);
    atomic_or(mark + 1, 1 << ((n.x >> 2 & 1) | (n.y >> 1 & 2) | (n.z & 4)));
}

// The distance to the nearest wall or solid, negative inside one. Posed solids have their
// distances in `shapes`, in the scene's axes.
INLINE float room_at(const view *v, global const prop *solids, global const shape *shapes, float3 p)
{
    float3 low = p - VECTOR(v->wall_min), high = VECTOR(v->wall_max) - p;
    float room =
        min_of(min_of(min_of(low.x, high.x), min_of(low.y, high.y)), min_of(low.z, high.z));
    for (int i = 0; i < v->solid_count; i++)
        room = min_of(room, solids[i].body.kind == SHAPE_POSED
                                ? posed_surface(shapes + i, scene_point(v, p)).w * v->per_metre
                                : shape_surface(&solids[i].body, p).w);
    return room;
}

// The octants of a neighbour that touch us, for an offset along the axis whose high half is `high`.
INLINE int touching(int offset, int high)
{
    return offset == 0 ? 255 : (offset < 0 ? high : ~high);
}

// Slots are handed out in any order: no picture depends on where a block is kept.
kernel void render_place_blocks(int items, view v, block_grid grid, global const prop *solids,
                                global const shape *shapes, global const int *marks,
                                global int *slots, global int *blocks, global int *own_count)
{
    int block = get_global_id(0);
    if (block >= items)
        return;
    int3 b = block_place(&grid, block);
    bool inner = b.x > 0 && b.y > 0 && b.z > 0 && b.x < grid.count[0] - 1 &&
                 b.y < grid.count[1] - 1 && b.z < grid.count[2] - 1;
    int needed = 0;
    for (int k = 0; inner && !needed && k < 27; k++) {
        int3 d = (int3)(k % 3, k / 3 % 3, k / 9) - 1;
        global const int *mark = marks + 2 * (block + BLOCK_OF(&grid, d.x * 8, d.y * 8, d.z * 8));
        if (mark[0] >= FEWEST)
            needed = mark[1] & touching(d.x, 0xaa) & touching(d.y, 0xcc) & touching(d.z, 0xf0);
    }
    if (needed) {
        int own = atomic_inc(own_count);
        blocks[own] = block;
        slots[block] = SLOT_FIRST_OWN + own;
    } else {
        float3 centre = convert_float3(b * BLOCK_SIDE) + 3.5f + VECTOR(grid.corner);
        slots[block] = room_at(&v, solids, shapes, centre) < 0.0f ? SLOT_SOLID : SLOT_AIR;
    }
}

INLINE void splat(const block_grid *grid, global const int *slots, global int *density, float3 p,
                  float amount)
{
    int3 n = convert_int3(p);
    float3 f = p - convert_float3(n);
#pragma unroll
    for (int k = 0; k < 8; k++) {
        int x = n.x + (k & 1), y = n.y + (k >> 1 & 1), z = n.z + (k >> 2);
        float share =
            (k & 1 ? f.x : 1.0f - f.x) * (k & 2 ? f.y : 1.0f - f.y) * (k & 4 ? f.z : 1.0f - f.z);
        int slot = slots[BLOCK_OF(grid, x, y, z)];
        if (slot >= SLOT_FIRST_OWN)
            add_to_tally(density + NODE_OF(slot, x, y, z), (int)fma(share, amount, 0.5f));
    }
}

// A particle wider than a voxel is spread as a small cube of parts.
kernel void render_splat_liquid(int items, view v, block_grid grid, global const float *position,
                                global const float *volume, global const int *slots,
                                global int *density)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 p = view_point(&v, load3(position, i));
    if (!grid_holds(&grid, p))
        return;
    float size = particle_volume(&v, volume, i);
    float width = size > 2.0f ? particle_width(&v, volume, i) : 1.0f;
    int side = (int)(width + 0.75f);
    float step = width / (float)side, amount = size * DENSITY_ONE / (float)(side * side * side);
    float3 first = p - VECTOR(grid.corner) - 0.5f * (width - step);
    for (int z = 0; z < side; z++)
        for (int y = 0; y < side; y++)
            for (int x = 0; x < side; x++)
                splat(&grid, slots, density, first + step * convert_float3((int3)(x, y, z)),
                      amount);
}

// The share of a node's tent that lies outside a plane `room` away.
INLINE float open_share(float room)
{
    float rest = 1.0f - min_of(fabs(room), 1.0f), cut = 0.5f * rest * rest;
    return room < 0.0f ? cut : 1.0f - cut;
}

// Weighs each node by how open it is, and turns its tally into the filled share of that room. An
// item is one layer of a slot.
kernel HEAVY void render_weigh_nodes(int items, view v, block_grid grid, global const prop *solids,
                                     global const shape *shapes, global const int *blocks,
                                     global const int *density, global float *filled,
                                     global float *weight)
{
    int item = get_global_id(0), slot = item >> 3;
    if (item >= items)
        return;
    float3 first = 0.0f;
    float room = slot == SLOT_AIR ? FAR_AWAY : -FAR_AWAY;
    if (slot >= SLOT_FIRST_OWN) {
        int3 n = block_place(&grid, blocks[slot - SLOT_FIRST_OWN]) * BLOCK_SIDE;
        first = convert_float3(n + (int3)(0, 0, item & 7)) + VECTOR(grid.corner);
        room = room_at(&v, solids, shapes, first + (float3)(3.5f, 3.5f, 0.0f));
    }
    for (int y = 0; y < 8; y++) {
        float open[8];
        vstore8((float8)(room > 0.0f ? 1.0f : 0.0f), 0, open);
        for (int x = 0; x < 8 && fabs(room) < 6.0f; x++)
            open[x] =
                open_share(room_at(&v, solids, shapes, first + convert_float3((int3)(x, y, 0))));
        float8 share = vload8(0, open);
        share = share > 0.3f ? share : CLOSED;
        float8 amount = convert_float8(min(vload8(item * 8 + y, density), (int8)TALLY_LIMIT));
        vstore8(share > CLOSED ? amount / (share * DENSITY_ONE) : 0.0f, item * 8 + y, filled);
        vstore8(share, item * 8 + y, weight);
    }
}

// A weighted mean along one axis. Closed nodes count for next to nothing, so the liquid runs level
// into walls and solids instead of rounding off. `taps` run from the centre outwards. An item is
// the 8 x 8 nodes of one layer of a block.
kernel HEAVY void render_filter_nodes(int items, int stride, int axis, int reach, float ceiling,
                                      global const float *taps, global const int *slots,
                                      global const int *blocks, global const float *weight,
                                      global const float *source, global float *target)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int block = blocks[item >> 3];
    int layer = (item & 7) * (axis == 2 ? 1 : 8), row_step = axis == 2 ? 8 : 1;
    // Three blocks side by side: as 8 rows of 24 along x, else as 24 rows of 8.
    int per_row = axis == 0 ? 24 : 8, per_tap = axis == 0 ? 1 : 8, per_block = 8 * per_tap;
    float values[192], weights[192];
    for (int b = 0; b < 3; b++) {
        int first = slots[block + (b - 1) * stride] * 64 + layer;
        int skipped = axis == 0 ? 0 : 8 - reach;
        for (int r = b == 0 ? skipped : 0; r < (b == 2 ? 8 - skipped : 8); r++) {
            float8 w = vload8(first + r * row_step, weight);
            float8 value = vload8(first + r * row_step, source);
            value = value < ceiling ? value : ceiling;
            vstore8(value * w, 0, values + b * per_block + r * per_row);
            vstore8(w, 0, weights + b * per_block + r * per_row);
        }
    }
    for (int r = 0; r < 8; r++) {
        const float *value = values + per_block + r * per_row,
                    *w = weights + per_block + r * per_row;
        float8 sum = vload8(0, value) * taps[0], total = vload8(0, w) * taps[0];
        for (int k = 1; k <= reach; k++) {
            float8 tap = taps[k];
            sum = fma(vload8(0, value - k * per_tap) + vload8(0, value + k * per_tap), tap, sum);
            total = fma(vload8(0, w - k * per_tap) + vload8(0, w + k * per_tap), tap, total);
        }
        float8 mean = sum / total;
        vstore8(mean > 1e-5f ? mean : 0.0f, slots[block] * 64 + layer + r * row_step, target);
    }
}

// The bulk is where the broadly filtered share passes a half. Sheets and drops, which that filter
// wipes out, are where the fine share stands well above the broad one. The level is their smooth
// union, and replaces `broad`; `crowding` keeps the broad share.
kernel void render_join_scales(int items, float full, float thinnest, float slope,
                               global const float *fine, global float *broad,
                               global float *crowding)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float share = broad[i] / full;
    crowding[i] = share;
    float bulk = (share - 0.54f) * slope;
    float detail = 2.0f * (sqrt(min_of(fine[i], full) / fma(share * share, 3.2f, thinnest)) - 1.0f);
    float overlap = max_of(0.5f - fabs(bulk - detail), 0.0f);
    // Far from every particle, the broad share alone tells how long a stride is safe.
    float remote = 2.0f * max_of(1.0f - 250.0f * share, 0.0f);
    broad[i] = fma(overlap * overlap, 0.5f, max_of(bulk, detail)) - remote;
}

INLINE int8 quantized(float8 value, float largest)
{
    value = value > 0.0f ? value : 0.0f;
    return convert_int8(value < largest ? value : largest);
}

INLINE int8 level_bytes(float8 level)
{
    return quantized(level * BYTES_PER_LEVEL + 128.0f, 255.0f);
}

// Ten bits for each part of the outward normal, with 512 for zero.
INLINE int8 packed_normals(float8 x, float8 y, float8 z)
{
    float8 scale = 511.0f / sqrt(x * x + y * y + z * z + 1e-3f);
    return quantized(x * scale + 512.5f, 1023.0f) | quantized(y * scale + 512.5f, 1023.0f) << 10 |
           quantized(z * scale + 512.5f, 1023.0f) << 20;
}

INLINE global const float *row_at(const block_grid *grid, global const int *slots,
                                  global const float *level, int3 n)
{
    return level + NODE_OF(slots[BLOCK_OF(grid, n.x, n.y, n.z)], n.x, n.y, n.z);
}

// The levels one node further along x than `row`, which starts at `n`.
INLINE float8 row_after(const block_grid *grid, global const int *slots, global const float *level,
                        int3 n, float8 row)
{
    return (float8)(row.s1234, row.s567, *row_at(grid, slots, level, n + (int3)(8, 0, 0)));
}

// Packs the cells and normals of one layer of a block, and notes what the block holds.
kernel HEAVY void render_pack_cells(int items, block_grid grid, global const int *slots,
                                    global const int *blocks, global const float *level,
                                    global int *cells, global int *normals, global int *holds)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int block = blocks[item >> 3];
    int3 n = block_place(&grid, block) * BLOCK_SIDE + (int3)(0, 0, item & 7);
    const int3 dy = (int3)(0, 1, 0), dz = (int3)(0, 0, 1);
    int8 any_bits = 0, all_bits = -1;
    for (int row = slots[block] * 64 + (item & 7) * 8, y = 0; y < 8; y++, row++, n.y++) {
        float8 near[4], next[4];
        int8 edges[4];
#pragma unroll
        for (int k = 0; k < 4; k++) {
            int3 start = n + (k & 1) * dy + (k >> 1) * dz;
            near[k] = vload8(0, row_at(&grid, slots, level, start));
            next[k] = row_after(&grid, slots, level, start, near[k]);
            edges[k] = level_bytes(near[k]) | level_bytes(next[k]) << 8;
        }
        int8 low = edges[0] | edges[1] << 16, high = edges[2] | edges[3] << 16;
        int16 faces;
        faces.even = low, faces.odd = high;
        vstore16(faces, row, cells);
        any_bits |= low | high;
        all_bits &= low & high;

        float before = *row_at(&grid, slots, level, n - (int3)(1, 0, 0));
        vstore8(packed_normals((float8)(before, near[0].s012, near[0].s3456) - next[0],
                               vload8(0, row_at(&grid, slots, level, n - dy)) - near[1],
                               vload8(0, row_at(&grid, slots, level, n - dz)) - near[2]),
                row, normals);
    }
    int4 any4 = any_bits.lo | any_bits.hi, all4 = all_bits.lo & all_bits.hi;
    bool has_liquid = (any4.x | any4.y | any4.z | any4.w) & INSIDE_BITS;
    bool has_air = ~(all4.x & all4.y & all4.z & all4.w) & INSIDE_BITS;
    atomic_or(holds + block, (has_liquid ? HAS_LIQUID : 0) | (has_air ? HAS_AIR : 0));
}

// One axis of the distance transform that finishes the table's entries. The first reads `holds`.
kernel void render_measure_clearance(int items, int stride, int count, int axis,
                                     global const int *slots, global const int *source,
                                     global int *entries)
{
    int block = get_global_id(0);
    if (block >= items)
        return;
    int at = block / stride % count;
    int nearest = ENTRY_CLEARANCE;
    for (int k = max(-at, -nearest); k < min(count - at, nearest); k++) {
        int other = source[block + k * stride];
        if (axis == 0)
            other = other == (HAS_LIQUID | HAS_AIR) ? 0 : ENTRY_CLEARANCE;
        nearest = min(nearest, max(other & ENTRY_CLEARANCE, max(k, -k)));
    }
    bool inside = axis == 0 ? source[block] == HAS_LIQUID : source[block] & ENTRY_INSIDE;
    entries[block] = slots[block] << ENTRY_SLOT_SHIFT | (inside ? ENTRY_INSIDE : 0) | nearest;
}
