// Lists the blocks that the surface may cross, and works out a level at their nodes that is
// positive in the liquid. Every corner of a cell that the surface crosses must lie in a listed
// block.
#include "surface/sea_levels.h"
#include "surface/sheets.h"

// `homes` are sorted. Block b's blobs start at starts[b].
kernel void surface_find_starts(int items, global const uint *homes, global uint *starts)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    if (i == 0 || homes[i] != homes[i - 1])
        starts[homes[i]] = i;
    if (i == items - 1)
        starts[homes[i] + 1] = items;
}

INLINE int3 nth_offset(int n, int side)
{
    return (int3)(n % side, n / side % side, n / (side * side));
}

// The blocks with blobs come first, so that they keep their numbers, and then those around each.
HEAVY kernel void surface_list_near_blobs(int items, surface_rules rules,
                                          global const ulong *home_keys, global const uint *starts,
                                          global const uint *order, global const blob *blobs,
                                          global ulong *listed)
{
    int i = get_global_id(0), side = 2 * rules.reach + 1;
    if (i >= items)
        return;
    float3 low = FAR_AWAY, high = -FAR_AWAY;
    for (uint k = starts[i + 1]; k < starts[i + 2]; k++) {
        global const blob *b = blobs + order[k];
        float3 from = TRIPLE(b->centre) - TRIPLE(b->extent),
               to = TRIPLE(b->centre) + TRIPLE(b->extent);
        low = from < low ? from : low;
        high = to > high ? to : high;
    }
    int3 home = block_of_key(listed[i] = home_keys[i + 1]), first = cell_of(low) >> 3,
         last = (cell_of(high) + 1) >> 3;
    listed += items + (size_t)i * side * side * side;
    for (int n = 0; n < side * side * side; n++) {
        int3 block = home + nth_offset(n, side) - rules.reach,
             is_out = (block < first) | (block > last);
        listed[n] = is_out.x | is_out.y | is_out.z ? NO_KEY : key_of_block(block);
    }
}

// The least and the greatest fraction among a range of a coarse block's corners.
INLINE float2 fractions_among(global const float4 *corners, int3 first, int3 last)
{
    float2 range = (float2)(1.0f, 0.0f);
    for (int z = first.z; z <= last.z; z++)
        for (int y = first.y; y <= last.y; y++)
            for (int x = first.x; x <= last.x; x++) {
                float fraction = corners[corner_index(x, y, z)].w;
                range = (float2)(min_of(range.x, fraction), max_of(range.y, fraction));
            }
    return range;
}

// Deep liquid has a surface of its own where it ends, and where it meets a wall or a solid. Each
// coarse block has side^3 places in the list.
HEAVY kernel void surface_list_near_deep(int items, surface_rules rules, global const shape *solids,
                                         FIELD_PARAMETERS, int side, ulong first_place,
                                         global ulong *listed)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    (void)table;
    float margin = fma(rules.wall_gap, rules.per_cell, OVERLAP + 1.5f); // cells
    float ratio = grid.cell * rules.per_cell, width = BLOCK_SIDE * ratio;
    float3 start = (node_position(&grid, keys[i + 1], 0) - TRIPLE(rules.origin)) * rules.per_cell;
    corners += (size_t)(i + 1) * BLOCK_CORNERS;
    float2 whole = fractions_among(corners, (int3)0, (int3)BLOCK_SIDE);
    float felt = rules.probe > 0.0f ? ratio + 1.0f : 0.0f; // cells from a sheet
    bool is_clear =
        room_at(&rules, solids, in_metres(&rules, start + 0.5f * width)) * rules.per_cell >
        0.87f * width + 2.0f * margin + felt;
    bool is_plain = whole.y < DEEP - 0.01f || (whole.x > DEEP + 0.01f && is_clear);
    int3 first = cell_of(start - margin) >> 3;
    listed += first_place + (size_t)i * side * side * side;
    for (int n = 0; n < side * side * side; n++) {
        listed[n] = NO_KEY;
        if (is_plain)
            continue;
        int3 block = first + nth_offset(n, side);
        float3 corner = convert_float3(block * SURFACE_SIDE);
        int3 from = cell_of((corner - margin - start) / ratio),
             to = cell_of((corner + (SURFACE_SIDE - 1 + margin) - start) / ratio) + 1;
        float2 range = fractions_among(corners, from > 0 ? from : (int3)0,
                                       to < BLOCK_SIDE ? to : (int3)BLOCK_SIDE);
        float room =
            is_clear ? FAR_AWAY
                     : room_at(&rules, solids, in_metres(&rules, corner + 3.5f)) * rules.per_cell;
        if (range.y >= DEEP - 0.01f && (range.x <= DEEP + 0.01f || room < 7.9f - OVERLAP + felt))
            listed[n] = key_of_block(block);
    }
}

// A block's rows are shared among a group: one for each work-item on a GPU.
#define ROWS_EACH (SURFACE_ROWS / TEAM)
#define LINES_EACH (ROWS_EACH == 1 ? 1 : SURFACE_SIDE) // level places among those rows
#define ROW_X ((float8)(0.0f, 1.0f, 2.0f, 3.0f, 4.0f, 5.0f, 6.0f, 7.0f))

INLINE void add_blob(global const blob *b, float3 corner, int first_row, float8 *sums)
{
    float3 at = TRIPLE(b->centre) - corner, low = at - TRIPLE(b->extent),
           high = at + TRIPLE(b->extent);
    if (high.x < 0.0f || high.y < 0.0f || high.z < 0.0f || low.x > 7.0f || low.y > 7.0f ||
        low.z > 7.0f)
        return;
    int y0 = low.y < 0.0f ? 0 : (int)low.y + 1, y1 = (int)min_of(high.y, 7.0f);
    int z0 = low.z < 0.0f ? 0 : (int)low.z + 1, z1 = (int)min_of(high.z, 7.0f);
#if LANES == 1
    y0 = max(y0, first_row & 7), y1 = min(y1, first_row & 7);
    z0 = max(z0, first_row >> 3), z1 = min(z1, first_row >> 3);
#endif
    float8 x = ROW_X - at.x, along = 1.0f - b->xx * x * x, height = b->height;
    float yy = b->yy, zz = b->zz, xy = -2.0f * b->xy, xz = -2.0f * b->xz, yz = -2.0f * b->yz;
    float3 cut = TRIPLE(b->cut);
    bool is_cut = cut.x != 0.0f || cut.y != 0.0f || cut.z != 0.0f;
    for (int k = z0; k <= z1; k++) {
        float z = (float)k - at.z;
        float8 base = fma(x, (float8)(xz * z), along) - zz * z * z,
               slope = fma(x, (float8)xy, (float8)(yz * z));
        for (int j = y0; j <= y1; j++) {
            float8 y = (float)j - at.y, rest = fma(fma(y, (float8)-yy, slope), y, base);
            rest = rest > 1e-3f ? rest : (float8)0.0f;
            if (is_cut)
                rest = fma(x, (float8)cut.x, fma(y, (float8)cut.y, (float8)(z * cut.z))) < 1.0f
                           ? rest
                           : (float8)0.0f;
            float8 squared = rest * rest, *sum = sums + (8 * k + j - first_row);
            *sum = fma(squared * squared, rest * height, *sum);
        }
    }
}

// The share of a kernel that lies in front of a plane `distance` supports away.
INLINE float8 open_share(float8 distance)
{
    float8 t = distance * (1.0f / 0.575f);
    t = t < 1.0f ? t : (float8)1.0f;
    t = t > -0.6f ? t : (float8)-0.6f;
    return 0.5f + t * (0.5f * (1.0f - 0.5f * fabs(t)) + 0.25f * (1.5f - 0.5f * t * t));
}

// Walls and solids are not air: the sum is divided by the share of the kernel that they leave.
INLINE float8 allow_for_room(const surface_rules *rules, global const shape *solids, float3 start,
                             float8 sum, float8 *room)
{
    float per_support = rules->per_cell / rules->support;
    float3 point = in_metres(rules, start), low = point - TRIPLE(rules->low),
           high = TRIPLE(rules->high) - point;
    float8 along = ROW_X * rules->cell,
           x = low.x + along < high.x - along ? low.x + along : high.x - along;
    float y = min_of(low.y, high.y), z = min_of(low.z, high.z), distances[8];
    float8 open = open_share(x * per_support) * open_share((float8)(y * per_support)) *
                  open_share((float8)(z * per_support));
    *room = x < min_of(y, z) ? x : (float8)min_of(y, z);
    if (shapes_surface(solids, rules->solid_count,
                       in_metres(rules, start + (float3)(3.5f, 0.0f, 0.0f)))
                .w *
            rules->per_cell <
        rules->support + 4.0f) {
        for (int i = 0; i < 8; i++)
            distances[i] = shapes_surface(solids, rules->solid_count,
                                          in_metres(rules, start + (float3)(i, 0.0f, 0.0f)))
                               .w;
        float8 distance = vload8(0, distances);
        open *= open_share(distance * per_support);
        *room = distance < *room ? distance : *room;
    }
    return sum / open;
}

INLINE float8 deep_fractions(const surface_rules *rules, const liquid_field *field, float3 start)
{
    float fractions[8];
    float3 point = in_metres(rules, start), low = TRIPLE(rules->low) + rules->wall_gap,
           high = TRIPLE(rules->high) - rules->wall_gap;
    point = point > low ? point : low;
    point = point < high ? point : high;
    float3 at = in_cells(&field->grid, point);
    int3 cell = cell_of(at);
    float2 ends = 0.0f;
    for (int i = 0, last = INT_MIN; i < 8; i++) {
        float x = clamp_to(fma(start.x + (float)i, rules->cell, rules->origin[0]), low.x, high.x);
        x = clamp_to((x - field->grid.origin[0]) * field->grid.per_cell, -REACH, REACH);
        cell.x = (int)x - ((float)(int)x > x);
        if (cell.x != last) {
            cell_ends found =
                ends_of_cell(first_corner(field, key_of_cell(cell),
                                          corner_index(cell.x & 3, cell.y & 3, cell.z & 3)),
                             at.y - (float)cell.y, at.z - (float)cell.z);
            ends = (float2)(found.low.w, found.high.w);
        }
        last = cell.x;
        fractions[i] = lerp_of(ends.x, ends.y, x - (float)cell.x);
    }
    return vload8(0, fractions);
}

// Lowers a row's bounds within sheets. The coarse field blurs across those, so beside one it counts
// only as far as the liquid on the same side bears it out: that is the `ceiling`.
INLINE void allow_for_sheets(const surface_rules *rules, global const shape *solids,
                             const liquid_field *field, float3 start, float8 room, float8 *bound,
                             float8 *ceiling)
{
    float reach = field->grid.cell, bounds[8], ceilings[8];
    if (rules->probe == 0.0f || !any_of_8(room < reach))
        return;
    float3 middle = in_metres(rules, start + (float3)(3.5f, 0.0f, 0.0f));
    if (shapes_surface(solids, rules->solid_count, middle).w > fma(3.5f, rules->cell, reach))
        return;
    vstore8(*bound, 0, bounds);
    for (int i = 0; i < 8; i++) {
        float3 point = in_metres(rules, start + (float3)(i, 0.0f, 0.0f));
        sheet s = find_sheet(rules, solids, point, reach);
        ceilings[i] = 1.0f;
        if (!(s.away < reach))
            continue;
        bounds[i] = min_of(bounds[i], (s.away - sheet_cut(rules, s)) * rules->per_cell);
        point = fma(s.normal, (float3)(reach - s.away), point);
        point = point > TRIPLE(rules->low) ? point : TRIPLE(rules->low);
        ceilings[i] =
            sample_point(field, point < TRIPLE(rules->high) ? point : TRIPLE(rules->high)).w;
    }
    *bound = vload8(0, bounds);
    *ceiling = vload8(0, ceilings);
}

// Also keeps each row's signs as bits, and the numbers of the seven blocks after this one.
HEAVY kernel void surface_find_levels(int items, surface_rules rules, global const shape *solids,
                                      FIELD_PARAMETERS, WATER_PARAMETERS, INDEX_PARAMETERS,
                                      uint home_count, global const uint *starts,
                                      global const uint *order, global const blob *blobs,
                                      global float *levels, global uchar *signs, global uint *links)
{
    uint block = own_group(items) + 1;
    liquid_field field = FIELD_ARGUMENTS;
    water sea = WATER_ARGUMENTS;
    sea_line lines[LINES_EACH];
    int3 place = block_of_key(block_keys[block]);
    int first_row = get_local_id(0) * ROWS_EACH, side = 2 * rules.reach + 1;
    SHARE(k, 8)
        links[8 * (size_t)block + k] =
            find_block(block_table, block_keys, hash_bits, key_of_block(place + nth_offset(k, 2)));
    float3 corner = convert_float3(place * SURFACE_SIDE);
    float8 sums[ROWS_EACH];
    for (int row = 0; row < ROWS_EACH; row++)
        sums[row] = 0.0f;
    for (int n = 0; n < side * side * side; n++) {
        uint home = find_block(block_table, block_keys, hash_bits,
                               key_of_block(place + nth_offset(n, side) - rules.reach));
        if (home > 0 && home <= home_count)
            for (uint k = starts[home]; k < starts[home + 1]; k++)
                add_blob(blobs + order[k], corner, first_row, sums);
    }
    bool is_clear = room_at(&rules, solids, in_metres(&rules, corner + 3.5f)) * rules.per_cell >
                    rules.support + 6.1f;
    for (int i = 0; i < ROWS_EACH; i++) {
        int row = first_row + i;
        float3 start = corner + (float3)(0.0f, row & 7, row >> 3);
        float8 room = FAR_AWAY,
               level =
                   (is_clear ? sums[i] : allow_for_room(&rules, solids, start, sums[i], &room)) -
                   0.5f;
        float8 bound = fma(room < 8.0f * rules.cell ? room : (float8)(8.0f * rules.cell),
                           (float8)rules.per_cell, (float8)OVERLAP);
        float8 ceiling = 2.0f;
        allow_for_sheets(&rules, solids, &field, start, room, &bound, &ceiling);
        if (any_of_8((level <= 0.0f) & (bound > -1.0f))) {
            float8 fraction = deep_fractions(&rules, &field, start);
            float8 excess = (fraction < ceiling ? fraction : ceiling) - SHALLOW;
            level = ((level <= 0.0f) & (excess > 0.0f))
                        ? fma(excess, (float8)(0.5f / (DEEP - SHALLOW)), level)
                        : level;
        }
        if (columns) {
            int across = basin.grid.up == 1 ? row >> 3 : row & 7,
                up = (row >> 3) + (row & 7) - across;
            if (up == 0 || i == 0)
                read_sea_line(&sea, &rules, start, lines + across % LINES_EACH);
            level = row_with_sea(&sea, &rules, lines + across % LINES_EACH, start, level, bound);
        } else {
            level = bound < level ? bound : level;
        }
        int8 bits = (level > 0.0f) & (int8)(1, 2, 4, 8, 16, 32, 64, 128);
        int4 four = bits.lo | bits.hi;
        vstore8(level, (size_t)block * SURFACE_ROWS + row, levels);
        signs[(size_t)block * SURFACE_ROWS + row] = four.x | four.y | four.z | four.w;
    }
}
