// Draws triangles into a grid: where they cross its lines, and which is nearest to the nodes beside
// them. A work-item draws one tile of a triangle as seen along an axis. The first items are the
// triangles' first tiles, and the others follow.
#include "solids/field_triangle.h"

#define TILE 16 // lines each way

// Crossings are found in whole numbers, so that no line slips between two triangles. Corners lie on
// multiples of CORNER_STEP, and the nodes a little off them: so no face along the axes or their
// diagonals holds a node, and the three axes agree on which side of it each lies.
#define UNITS 2048 // in a cell
#define CORNER_STEP 16
#define NODE_SHIFT ((int3)(1, 3, 7))

// With `axis` last.
#define SEEN_ALONG(axis, v) ((axis) == 0 ? (v).yzx : (axis) == 1 ? (v).zxy : (v))

INLINE grid_triangle seen_along(int axis, grid_triangle t)
{
    return (grid_triangle){SEEN_ALONG(axis, t.a), SEEN_ALONG(axis, t.b), SEEN_ALONG(axis, t.c)};
}

INLINE float3 lowest(grid_triangle t)
{
    float3 low = t.a < t.b ? t.a : t.b;
    return low < t.c ? low : t.c;
}

INLINE float3 highest(grid_triangle t)
{
    float3 high = t.a > t.b ? t.a : t.b;
    return high > t.c ? high : t.c;
}

typedef struct node_box {
    int3 first, last;
} node_box;

INLINE int rounded_below(float a)
{
    return (int)a - ((float)(int)a > a);
}

// By parts, as Oclgrind miscounts comparisons of vectors.
INLINE int3 whole_below(float3 a)
{
    return (int3)(rounded_below(a.x), rounded_below(a.y), rounded_below(a.z));
}

INLINE node_box nodes_near(grid_triangle t, float reach, int3 last)
{
    return (node_box){max(-whole_below(reach - lowest(t)), (int3)0),
                      min(whole_below(highest(t) + reach), last)};
}

INLINE int2 tiles_of(node_box box)
{
    return max(box.last.xy - box.first.xy + TILE, (int2)0) / TILE;
}

// Empty if the triangle has fewer tiles.
INLINE node_box tile_of(grid_triangle seen, int3 last, int tile)
{
    node_box box = nodes_near(seen, FIELD_BAND, last);
    int across = max(tiles_of(box).x, 1);
    if (tile > 0)
        box.first.xy += TILE * (int2)(tile % across, tile / across);
    box.last.xy = min(box.last.xy, box.first.xy + TILE - 1);
    return box;
}

kernel void field_count_tiles(int items, field_layout f, global const float *position,
                              global const int *triangles, global uint *further)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    node_box box = nodes_near(triangle_at(&f, position, triangles, i), FIELD_BAND, last_node(&f));
    int3 tiles = max(box.last - box.first + TILE, (int3)0) / TILE, seen = tiles * tiles.yzx;
    further[i] = (uint)(max(max(seen.x, seen.y), max(seen.z, 1)) - 1);
}

// The total alone might have wrapped round.
kernel void field_limit_tiles(int items, uint limit, global const uint *before, global uint *tally)
{
    int i = get_global_id(0);
    if (i < items && before[i + 1] > limit)
        atomic_or(tally + TALLY_TOO_MANY, 1u);
}

// The triangle, and its tile.
INLINE int2 task_of(const field_layout *f, global const uint *before, int item)
{
    if (item < f->triangle_count)
        return (int2)(item, 0);
    uint wanted = (uint)(item - f->triangle_count);
    int low = 0;
    for (int step = 1 << f->triangle_bits; step > 0; step /= 2)
        if (low + step < f->triangle_count && before[low + step] <= wanted)
            low += step;
    return (int2)(low, (int)(wanted - before[low]) + 1);
}

INLINE int3 in_units(float3 corner, int3 shift)
{
    return whole_below(fma(corner, (float3)(UNITS / CORNER_STEP), (float3)0.5f)) * CORNER_STEP -
           shift;
}

INLINE long area_of(int2 a, int2 b)
{
    return (long)a.x * b.y - (long)a.y * b.x;
}

// Of a line that has that area with the side from a to b. One on the side itself is moved off it.
INLINE int side_of(long area, int3 a, int3 b)
{
    long decider = area != 0 ? area : a.y != b.y ? a.y - b.y : b.x - a.x;
    return decider > 0 ? 1 : decider < 0 ? -1 : 0;
}

// A word takes the crossings between its node and the one before: their number in its low half,
// and the sum of their signs in its high half.
INLINE void cross_lines(const field_layout *f, grid_triangle whole, int axis, int tile,
                        global int *crossings)
{
    grid_triangle t = seen_along(axis, whole);
    int3 last = SEEN_ALONG(axis, last_node(f)), shift = SEEN_ALONG(axis, NODE_SHIFT),
         stride = SEEN_ALONG(axis, strides_of(f));
    node_box box = tile_of(t, last, tile), tight = nodes_near(t, 0.02f, last);
    int2 first = max(box.first.xy, tight.first.xy), end = min(box.last.xy, tight.last.xy);
    int3 a = in_units(t.a, shift), b = in_units(t.b, shift), c = in_units(t.c, shift);
    for (int v = first.y; v <= end.y; v++)
        for (int u = first.x; u <= end.x; u++) {
            int2 line = UNITS * (int2)(u, v);
            long of_a = area_of(b.xy - line, c.xy - line), of_b = area_of(c.xy - line, a.xy - line),
                 of_c = area_of(a.xy - line, b.xy - line);
            int sum = side_of(of_a, b, c) + side_of(of_b, c, a) + side_of(of_c, a, b);
            if (sum != 3 && sum != -3)
                continue;
            float rise = fma((float)of_b, (float)(b.z - a.z), (float)of_c * (float)(c.z - a.z)) /
                         (float)(of_a + of_b + of_c);
            int next = (int)clamp_to(((float)a.z + rise) / UNITS + 1.0f, 0.0f, last.z + 1);
            atomic_add(crossings + FIELD_LEAD + u * stride.x + v * stride.y + next * stride.z,
                       sum / 3 * 65536 + 1);
        }
}

kernel SPANS void field_cross_lines(int items, field_layout f, global const float *position,
                                    global const int *triangles, global const uint *before,
                                    global int *along_x, global int *along_y, global int *along_z)
{
    if ((int)get_global_id(0) >= items)
        return;
    int2 task = task_of(&f, before, get_global_id(0));
    grid_triangle t = triangle_at(&f, position, triangles, task.x);
    for (int axis = 0; axis < 3; axis++)
        cross_lines(&f, t, axis, task.y, axis == 0 ? along_x : axis == 1 ? along_y : along_z);
}

// A CPU saves most of its work by looking at a key first. A stale one does no harm.
#if LANES == 1
#define KEY_SO_FAR(address) NO_KEY
#define EIGHT_KEYS_SO_FAR(address) ((uint8)NO_KEY)
#else
#define KEY_SO_FAR(address) (*(volatile global uint *)(address))
#define EIGHT_KEYS_SO_FAR(address) vload8(0, address)
#endif

// Whether a line along z passes the triangle by more than the band.
INLINE bool misses(const triangle_sides *s, float3 limits, float u, float v)
{
    float3 area = (v - s->start[1]) * s->along[0] - (u - s->start[0]) * s->along[1];
    int3 is_beyond = area * sign_of(s->normal.z) < -limits;
    return is_beyond.x | is_beyond.y | is_beyond.z;
}

// The axis along which the triangle is flattest.
INLINE int facing_axis(grid_triangle t)
{
    float3 facing = fabs(normal_of(t));
    if (facing.x + facing.y + facing.z == 0.0f)
        facing = lowest(t) - highest(t);
    return facing.x >= facing.y && facing.x >= facing.z ? 0 : facing.y >= facing.z ? 1 : 2;
}

// `least` is the node's distance from the triangle's bounds. The key is not under that even by
// rounding, or the tests that use it would depend on the order.
INLINE void offer_key(const field_layout *f, const triangle_sides *s, int number, float3 node,
                      float least, global uint *key)
{
    float cells = max_of(length_of(nearest_on(s, node).offset), least);
    if (cells < FIELD_BAND && key_of(f, cells, number) < KEY_SO_FAR(key))
        atomic_min(key, key_of(f, cells, number));
}

// Most triangles of a dense mesh are nearest to no node, which a row at a time shows soonest.
INLINE void key_small_triangle(const field_layout *f, grid_triangle t, int number, node_box box,
                               global uint *keys)
{
    triangle_sides s = sides_of(t);
    float3 low = lowest(t), high = highest(t);
    float8 x = (float)box.first.x + (float8)(0, 1, 2, 3, 4, 5, 6, 7),
           gap = x < low.x ? low.x - x : x - high.x;
    float8 beyond = x - (float)box.last.x;
    gap = (gap > 0.0f ? gap : (float8)0.0f) + (beyond > 0.0f ? (float8)FIELD_BAND : (float8)0.0f);
    float8 along = gap * gap;
    for (int z = box.first.z; z <= box.last.z; z++)
        for (int y = box.first.y; y <= box.last.y; y++) {
            float dy = max_of(max_of(low.y - y, y - high.y), 0.0f),
                  dz = max_of(max_of(low.z - z, z - high.z), 0.0f);
            global uint *row = keys + word_of(f, (int3)(box.first.x, y, z));
            float8 least = sqrt(along + fma(dy, dy, dz * dz));
            uint8 best = convert_uint8(convert_int8(least * key_steps(f)))
                             << (uint)f->triangle_bits |
                         (uint)number;
            int open = bits_of(least < FIELD_BAND) & bits_of(best <= EIGHT_KEYS_SO_FAR(row));
            float leasts[8];
            vstore8(least, 0, leasts);
            for (int k; open; open ^= 1 << k) {
                k = 31 - clz(open);
                offer_key(f, &s, number, (float3)(box.first.x + k, y, z), leasts[k], row + k);
            }
        }
}

// Every so many triangles go first, and spare the others most of their work.
INLINE int scouts_first(int item, int count)
{
    enum { GAP = 13 };
    int scouts = count / GAP, rest = item - scouts;
    return item >= scouts * GAP ? item : rest < 0 ? item * GAP : rest + rest / (GAP - 1) + 1;
}

kernel SPANS void field_key_band(int items, field_layout f, global const float *position,
                                 global const int *triangles, global const uint *before,
                                 global uint *keys)
{
    if ((int)get_global_id(0) >= items)
        return;
    int2 task = task_of(&f, before, scouts_first(get_global_id(0), f.triangle_count));
    grid_triangle t = triangle_at(&f, position, triangles, task.x);
    node_box whole = nodes_near(t, FIELD_BAND, last_node(&f));
    int3 extent = whole.last - whole.first;
    if (max(extent.x, max(extent.y, extent.z)) < 6) {
        if (min(extent.x, min(extent.y, extent.z)) >= 0)
            key_small_triangle(&f, t, task.x, whole, keys);
        return;
    }
    int axis = facing_axis(t);
    t = seen_along(axis, t);
    int3 stride = SEEN_ALONG(axis, strides_of(&f));
    node_box box = tile_of(t, SEEN_ALONG(axis, last_node(&f)), task.y);
    triangle_sides s = sides_of(t);
    float3 low = lowest(t), high = highest(t);
    float3 limits = FIELD_BAND * sqrt(fma(s.along[0], s.along[0], s.along[1] * s.along[1]));
    bool has_area = s.normal.z != 0.0f;
    float per_normal = has_area ? 1.0f / s.normal.z : 0.0f, depth = FIELD_BAND * fabs(per_normal);
    for (int v = box.first.y; v <= box.last.y; v++)
        for (int u = box.first.x; u <= box.last.x; u++) {
            if (misses(&s, limits, u, v))
                continue;
            float plane = t.a.z - fma(u - t.a.x, s.normal.x, (v - t.a.y) * s.normal.y) * per_normal;
            int first = has_area ? max(box.first.z, (int)(plane - depth)) : box.first.z,
                last = has_area ? min(box.last.z, (int)(plane + depth)) : box.last.z;
            for (int w = first; w <= last; w++) {
                float3 node = (float3)(u, v, w), gap = node < low ? low - node : node - high;
                float least = length_of(gap > 0.0f ? gap : (float3)0.0f);
                global uint *key = keys + FIELD_LEAD + u * stride.x + v * stride.y + w * stride.z;
                if (least < FIELD_BAND && key_of(&f, least, task.x) <= KEY_SO_FAR(key))
                    offer_key(&f, &s, task.x, node, least, key);
            }
        }
}
