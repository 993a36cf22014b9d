// Marching cubes (Lorensen and Cline 1987), a row of a block at a time. A vertex belongs to the
// node at the low end of its edge, so cells share it. Rows are numbered from the first block's.
#include "surface/sheets.h"

// The row that is dy and dz after one, in the block after it along x if `dx`; under 0 if it is
// absent.
INLINE int row_after(global const uint *links, int row, int dx, int dy, int dz)
{
    int y = (row & 7) + dy, z = (row >> 3 & 7) + dz;
    return ((int)links[8 * (size_t)(row / SURFACE_ROWS + 1) + dx + 2 * (y >> 3) + 4 * (z >> 3)] -
            1) *
               SURFACE_ROWS +
           (y & 7) + 8 * (z & 7);
}

// For the four rows around a row of cells: the signs of nine nodes, and which of those exist.
typedef struct row_signs {
    uint inside[4], known[4];
} row_signs;

INLINE row_signs signs_around(global const uint *links, global const uchar *signs, int row)
{
    row_signs s;
    signs += SURFACE_ROWS;
#pragma unroll
    for (int k = 0; k < 4; k++) {
        int here = row_after(links, row, 0, k & 1, k >> 1),
            beyond = row_after(links, row, 1, k & 1, k >> 1);
        s.inside[k] = (here < 0 ? 0 : signs[here]) | (beyond < 0 ? 0 : (signs[beyond] & 1) << 8);
        s.known[k] = (here < 0 ? 0 : 255) | (beyond < 0 ? 0 : 256);
    }
    return s;
}

INLINE uint crossed_cells(const row_signs *s)
{
    uint known = s->known[0] & s->known[1] & s->known[2] & s->known[3];
    uint some = s->inside[0] | s->inside[1] | s->inside[2] | s->inside[3];
    uint each = s->inside[0] & s->inside[1] & s->inside[2] & s->inside[3];
    return known & known >> 1 & (some | some >> 1) & ~(each & each >> 1) & 255;
}

INLINE uint case_of(const row_signs *s, int x)
{
    return (s->inside[0] >> x & 3) | (s->inside[1] >> x & 3) << 2 | (s->inside[2] >> x & 3) << 4 |
           (s->inside[3] >> x & 3) << 6;
}

INLINE int lowest_bit(uint bits)
{
    return popcount(~bits & (bits - 1));
}

// Bit 8 a + x of a row's `edges` says that node x has a vertex along axis a.
kernel void surface_count_crossings(int items, global const uint *links, global const uchar *signs,
                                    global const cube_case *cases, global uint *edges,
                                    global uint *vertex_counts, global uint *triangle_counts)
{
    int row = get_global_id(0);
    if (row >= items)
        return;
    row_signs s = signs_around(links, signs, row);
    uint crossed = ((s.inside[0] ^ s.inside[0] >> 1) & s.known[0] >> 1 & 255) |
                   ((s.inside[0] ^ s.inside[1]) & s.known[1] & 255) << 8 |
                   ((s.inside[0] ^ s.inside[2]) & s.known[2] & 255) << 16;
    uint triangles = 0;
    for (uint left = crossed_cells(&s); left; left &= left - 1)
        triangles += cases[case_of(&s, lowest_bit(left))].count;
    edges[row] = crossed;
    vertex_counts[row] = popcount(crossed);
    triangle_counts[row] = triangles;
}

INLINE bool is_pinned(const surface_rules *rules, global const shape *solids, float3 point)
{
    float room = room_at(rules, solids, point);
    if (room < 0.0f || room > 2.0f * rules->cell || rules->probe == 0.0f)
        return room < 0.0f;
    sheet s = find_sheet(rules, solids, point, 2.0f * rules->cell);
    return is_on_sheet(rules, s);
}

// A vertex is its place in cells, and a debt of volume that smoothing keeps. Those in walls and
// solids are pinned, or smoothing would round the waterline off.
kernel void surface_place_vertices(int items, surface_rules rules, global const shape *solids,
                                   global const ulong *block_keys, global const uint *links,
                                   global const float *levels, global const uint *edges,
                                   global const uint *vertices_before, global float4 *vertices,
                                   global uchar *pins)
{
    int row = get_global_id(0);
    if (row >= items || !edges[row])
        return;
    levels += SURFACE_ROWS * SURFACE_SIDE;
    int3 start = block_of_key(block_keys[row / SURFACE_ROWS + 1]) * SURFACE_SIDE +
                 (int3)(0, row & 7, row >> 3 & 7);
    vertices += vertices_before[row];
    pins += vertices_before[row];
    for (uint left = edges[row]; left; left &= left - 1) {
        int axis = lowest_bit(left) >> 3, x = lowest_bit(left) & 7, other_x = x + (axis == 0);
        float own = levels[8 * (size_t)row + x],
              other = levels[8 * (size_t)row_after(links, row, other_x >> 3, axis == 1, axis == 2) +
                             (other_x & 7)];
        float share = clamp_to(fabs(own) / (fabs(own) + fabs(other) + 1e-20f), 0.02f, 0.98f);
        float3 at = fma((float3)(axis == 0, axis == 1, axis == 2), (float3)share,
                        convert_float3(start + (int3)(x, 0, 0)));
        *pins = is_pinned(&rules, solids, in_metres(&rules, at)) ? PIN_CONTACT : PIN_NONE;
        *vertices++ = (float4)(at, *pins++ ? PINNED : 0.0f);
    }
}

// Four polygons meet at each vertex. `rings` gets the vertex that follows it in each of them,
// counter-clockwise from outside.
kernel void surface_join_vertices(int items, global const uint *links, global const uchar *signs,
                                  global const cube_case *cases, global const uint *edges,
                                  global const uint *vertices_before,
                                  global const uint *triangles_before, global int *triangles,
                                  global int *rings)
{
    int row = get_global_id(0);
    if (row >= items || triangles_before[row] == triangles_before[row + 1])
        return;
    row_signs s = signs_around(links, signs, row);
    uint crossed[8], before[8];
#pragma unroll
    for (int k = 0; k < 8; k++) {
        int other = row_after(links, row, k & 1, k >> 1 & 1, k >> 2);
        crossed[k] = other < 0 ? 0 : edges[other];
        before[k] = other < 0 ? 0 : vertices_before[other];
    }
    triangles += 3 * (size_t)triangles_before[row];
    for (uint left = crossed_cells(&s); left; left &= left - 1) {
        int x = lowest_bit(left), numbers[12];
        uint corners = case_of(&s, x);
        global const cube_case *c = cases + corners;
#pragma unroll
        for (int edge = 0; edge < 12; edge++) {
            int axis = edge >> 2, corner = (edge & 1) << (axis + 1) % 3 | (edge >> 1 & 1)
                                                                              << (axis + 2) % 3;
            int node = x + (corner & 1), k = (corner & 6) | node >> 3;
            numbers[edge] =
                before[k] + popcount(crossed[k] & ((1u << (8 * axis + (node & 7))) - 1));
        }
#pragma unroll
        for (int edge = 0; edge < 12; edge++) {
            int axis = edge >> 2, corner = (edge & 1) << (axis + 1) % 3 | (edge >> 1 & 1)
                                                                              << (axis + 2) % 3;
            int turn = (edge & 3) ^ (edge >> 1 & 1);
            if (c->next[edge] != edge)
                rings[4 * (size_t)numbers[edge] + (corners >> corner & 1 ? turn : 3 - turn)] =
                    numbers[c->next[edge]];
        }
        for (int i = 0; i < 3 * c->count; i++)
            *triangles++ = numbers[c->triangles[i]];
    }
}
