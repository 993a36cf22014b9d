// The field: at each node, the share of the open space that is liquid
// (Kohl 2017, eq. 18) and the liquid's velocity (eq. 22).
#include "field/blocks.h"
#include "solids/distance.h"

// Work goes by rows of nodes -2 to 5 along x, for y and z from -1 to 4.
#define ROWS 36
#define ROW_X ((float8)(-2.0f, -1.0f, 0.0f, 1.0f, 2.0f, 3.0f, 4.0f, 5.0f))
#define SLIGHT 1e-4f // a weight too small to divide by

INLINE float8 unit_range(float8 a)
{
    a = a > 0.0f ? a : (float8)0.0f;
    return a < 1.0f ? a : (float8)1.0f;
}

// The share of a node's trilinear kernel that lies in front of a plane `distance` cells away.
INLINE float8 in_front(float8 distance)
{
    float8 tail = unit_range(1.0f - fabs(distance));
    tail *= 0.5f * tail;
    return distance > 0.0f ? 1.0f - tail : tail;
}

// Open sides count too: the liquid ends there, but has no surface there.
INLINE float8 inside_domain(const lattice *grid, int axis, int corner)
{
    float8 at = (float)corner + ROW_X;
    if (axis == grid->flat_axis)
        return fabs(at - grid->low[axis]) < 0.5f ? (float8)1.0f : (float8)0.0f;
    return in_front(at - grid->low[axis] - grid->wall_margin) *
           in_front(grid->high[axis] - at - grid->wall_margin);
}

INLINE float8 outside_solid(const lattice *grid, global const shape *solid, int3 start)
{
    float distances[8] = {0.0f};
    for (int x = 1; x < 7; x++) {
        float3 at = convert_float3(start + (int3)(x - 2, 0, 0));
        distances[x] = shape_surface(solid, fma(at, (float3)grid->cell, TRIPLE(grid->origin))).w;
    }
    return in_front(vload8(0, distances) * grid->per_cell - grid->wall_margin);
}

// The share of each node's kernel that liquid could fill. It comes from distances, not from marked
// cells, so a slope has no steps. Tells whether a solid that moves is near.
INLINE bool find_open_space(const lattice *grid, global const shape *solids, int solid_count,
                            int3 corner, local float8 *open)
{
    float along_y[8], along_z[8];
    float8 along_x = inside_domain(grid, 0, corner.x);
    vstore8(inside_domain(grid, 1, corner.y), 0, along_y);
    vstore8(inside_domain(grid, 2, corner.z), 0, along_z);
    SHARE(row, ROWS)
        open[row] = along_x * (along_y[row % 6 + 1] * along_z[row / 6 + 1]);

    float3 middle = fma(convert_float3(corner) + 1.5f, (float3)grid->cell, TRIPLE(grid->origin));
    float reach = (4.34f + 1.0f + grid->wall_margin) * grid->cell; // half the diagonal, a kernel
    bool is_stirred = false;
    for (int s = 0; s < solid_count; s++) {
        if (!(shape_surface(solids + s, middle).w < reach))
            continue;
        is_stirred |= solids[s].moves != 0;
        SHARE(row, ROWS) {
            int3 start = corner + (int3)(0, row % 6 - 1, row / 6 - 1);
            float8 left = open[row] * outside_solid(grid, solids + s, start);
            open[row] = left > SLIGHT ? left : (float8)0.0f;
        }
    }
    return is_stirred;
}

// The velocities of the solids at a row's four nodes, in fours along x, y and z.
static __attribute__((noinline)) void solid_velocities(global const shape *solids, int solid_count,
                                                       float3 first, float cell, float *found)
{
    for (int x = 0; x < 4; x++) {
        float3 point = first + (float3)((float)x * cell, 0.0f, 0.0f);
        global const shape *nearest = solids + nearest_shape(solids, solid_count, point);
        float3 velocity = shape_surface(nearest, point).w < 2.25f * cell
                              ? settled3(shape_velocity(nearest, point))
                              : (float3)0.0f;
        found[x] = velocity.x, found[4 + x] = velocity.y, found[8 + x] = velocity.z;
    }
}

// The binomial mean over 3 x 3 x 3 nodes is taken across rows first, and then along them.
INLINE float8 mean_of_three(float8 before, float8 middle, float8 after)
{
    return fma((float8)0.25f, before + after, 0.5f * middle);
}

INLINE float4 mean_along(float8 row)
{
    return fma((float4)0.25f, row.s1234 + row.s3456, 0.5f * row.s2345);
}

INLINE float4 local_mean(local const float8 *row)
{
    return mean_along(mean_of_three(mean_of_three(row[-7], row[-6], row[-5]),
                                    mean_of_three(row[-1], row[0], row[1]),
                                    mean_of_three(row[5], row[6], row[7])));
}

INLINE float4 channel_mean(global const float *nodes, global const uint *links, int channel, int y,
                           int z)
{
    float8 sum = 0.0f;
    for (int dz = -1; dz <= 1; dz++)
        sum = fma((float8)(dz ? 0.25f : 0.5f),
                  mean_of_three(node_row(nodes, links, channel, y - 1, z + dz),
                                node_row(nodes, links, channel, y, z + dz),
                                node_row(nodes, links, channel, y + 1, z + dz)),
                  sum);
    return mean_along(sum);
}

// A node in a wall takes after its neighbours. So does one amid liquid, however few particles
// chance has left near it, or bubbles would surface in the holes.
INLINE float4 fraction_of(local const float8 *trust, local const float8 *trusted_fraction)
{
    float4 around = local_mean(trust);
    around = around > SLIGHT ? local_mean(trusted_fraction) / around : (float4)0.0f;
    float4 fraction = fma(1.0f - trust->s2345, around, trusted_fraction->s2345);
    float4 enclosed = (around - 0.6f) * 5.0f;
    fraction = fraction > enclosed ? fraction : enclosed;
    fraction = fraction > SLIGHT ? fraction : (float4)0.0f;
    return fraction < 1.0f ? fraction : (float4)1.0f;
}

// A node at a wall has the mean velocity of liquid further out, which may still be closing in. What
// the field carries would pile up there, so that part is taken away. `walls` are the velocities of
// the solids there, or null.
INLINE void turn_at_walls(local const float8 *open, const float *walls, float4 weight, float4 *x,
                          float4 *y, float4 *z)
{
    float4 nx = open->s3456 - open->s1234, ny = (open[1] - open[-1]).s2345,
           nz = (open[6] - open[-6]).s2345;
    float4 squared = nx * nx + ny * ny + nz * nz, outward = *x * nx + *y * ny + *z * nz;
    if (walls)
        outward -= weight * (vload4(0, walls) * nx + vload4(1, walls) * ny + vload4(2, walls) * nz);
    float4 turn = ((squared > 1e-8f) & (outward < -1e-18f))
                      ? 1.5f * (open->s2345 - 1.0f) * outward / squared
                      : (float4)0.0f;
    *x = fma(turn, nx, *x);
    *y = fma(turn, ny, *y);
    *z = fma(turn, nz, *z);
}

// Four nodes of the field: the velocity times the fraction in xyz, and the fraction.
INLINE float16 field_row(global const float *nodes, global const uint *links, int row,
                         float4 fraction, local const float8 *open, const float *walls)
{
    float4 sums[4];
#pragma unroll
    for (int channel = CHANNEL_WEIGHT; channel <= CHANNEL_Z; channel++)
        sums[channel] = vload4(row, nodes + channel_start(links[link_to(0, 0, 0)], channel));
    int4 borrows = (fraction > 0.0f) & (sums[CHANNEL_WEIGHT] < 1e-3f * fraction);
    if (any_of_4(borrows))
        for (int channel = CHANNEL_WEIGHT; channel <= CHANNEL_Z; channel++) {
            float4 mean = channel_mean(nodes, links, channel, row & 3, row >> 2);
            sums[channel] = borrows ? mean : sums[channel];
        }
    turn_at_walls(open, walls, sums[CHANNEL_WEIGHT], sums + CHANNEL_X, sums + CHANNEL_Y,
                  sums + CHANNEL_Z);
    float4 scale = sums[CHANNEL_WEIGHT] > 1e-12f ? fraction / sums[CHANNEL_WEIGHT] : (float4)0.0f;
    float16 field;
    field.s048c = sums[CHANNEL_X] * scale;
    field.s159d = sums[CHANNEL_Y] * scale;
    field.s26ae = sums[CHANNEL_Z] * scale;
    field.s37bf = fraction;
    return field;
}

// The lowest of a row's nodes that hold more than a stray drop.
INLINE int lowest_wet(const lattice *grid, ulong key, int row, float4 fraction, float3 up)
{
    float fractions[4];
    vstore4(fraction, 0, fractions);
    int lowest = NO_LIQUID;
    for (int x = 0; x < 4; x++)
        if (fractions[x] > 0.15f)
            lowest = min(lowest, ordered_bits(dot_of(node_position(grid, key, 4 * row + x), up)));
    return lowest;
}

// Fills in the nodes that each block owns. Given `lowest_liquid`, also finds its height.
HEAVY kernel void field_fill_nodes(int items, global const ulong *keys, global const uint *links,
                                   lattice grid, global const shape *solids, int solid_count,
                                   float4 up, global float *nodes, global float4 *field,
                                   global int *lowest_liquid)
{
    local float8 room[ROWS], trust[ROWS], trusted_fraction[ROWS];
    uint block = own_group(items);
    links += (size_t)block * BLOCK_LINKS;
    bool is_stirred = find_open_space(&grid, solids, solid_count, corner_of_key(keys[block]), room);
    SHARE(row, ROWS) {
        float8 open = room[row], faith = unit_range(2.0f * open);
        float8 weight = node_row(nodes, links, CHANNEL_WEIGHT, row % 6 - 1, row / 6 - 1);
        faith = open > SLIGHT ? faith * faith : (float8)0.0f;
        trust[row] = faith;
        trusted_fraction[row] = faith * unit_range(weight / (open + 1e-9f));
    }
    barrier(CLK_LOCAL_MEM_FENCE);

    int lowest = NO_LIQUID;
    SHARE(row, 16) {
        int y = row & 3, z = row >> 2, at = 6 * z + y + 7;
        float4 fraction = fraction_of(trust + at, trusted_fraction + at);
        vstore4(fraction, row, nodes + channel_start(block, CHANNEL_FRACTION));
        global float4 *corners = field + (size_t)block * BLOCK_CORNERS + corner_index(0, y, z);
        float walls[12];
        if (is_stirred)
            solid_velocities(solids, solid_count, node_position(&grid, keys[block], 4 * row),
                             grid.cell, walls);
        vstore16(field_row(nodes, links, row, fraction, room + at, is_stirred ? walls : 0), 0,
                 (global float *)corners);
        if (lowest_liquid)
            lowest = min(lowest, lowest_wet(&grid, keys[block], row, fraction, up.xyz));
    }
    if (lowest != NO_LIQUID)
        atomic_min(lowest_liquid, lowest);
}

// Copies in the corners that other blocks own, so that a sample reads one block alone.
HEAVY kernel void field_share_corners(int items, global const uint *links, global float4 *field)
{
    uint block = own_group(items);
    links += (size_t)block * BLOCK_LINKS;
    SHARE(row, 25) {
        int y = row % 5, z = row / 5, from = corner_index(0, y & 3, z & 3);
        global const uint *owner = links + link_to(0, y >> 2, z >> 2);
        global float4 *corners = field + (size_t)block * BLOCK_CORNERS + 5 * row;
        if (y == BLOCK_SIDE || z == BLOCK_SIDE) {
            global const float4 *owned = field + (size_t)owner[0] * BLOCK_CORNERS + from;
            vstore16(vload16(0, (global const float *)owned), 0, (global float *)corners);
        }
        corners[BLOCK_SIDE] = field[(size_t)owner[1] * BLOCK_CORNERS + from];
    }
}
