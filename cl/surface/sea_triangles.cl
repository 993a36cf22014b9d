// The triangles of the open sea's mesh, and of the ring that joins it to the marched one.
#include "surface/sea_mesh.h"

// Finds vertices' numbers, and writes or only counts triangles.
typedef struct joiner {
    water sea;
    global const uint *plain;
    global const uchar *marks;
    global const uint *before;
    int first_vertex;

    global const uint *block_table;
    global const ulong *block_keys;
    int hash_bits;
    global const uint *edges, *marched_before, *kept_before;

    global int *triangles;
    int count;
} joiner;

// Counter-clockwise in the level axes, which are a mirror image where y is up.
INLINE void add_triangle(joiner *j, int a, int b, int c)
{
    bool is_mirrored = j->sea.basin.grid.up == 1;
    if (j->triangles)
        vstore3((int3)(a, is_mirrored ? c : b, is_mirrored ? b : c), j->count, j->triangles);
    j->count++;
}

INLINE int own_vertex(const joiner *j, int item, uint mark)
{
    return j->first_vertex + j->before[item] + vertices_under(j->marks[item], mark);
}

// The one on the grid's edge from a node along `way`: a level axis, or 2 for up.
static __attribute__((noinline)) int marched_vertex(const joiner *j, int2 across, int up, int way)
{
    bool is_y_up = j->sea.basin.grid.up == 1;
    int3 node = is_y_up ? (int3)(across.x, up, across.y) : (int3)(across, up);
    int axis = is_y_up && way ? 3 - way : way;
    uint block = find_block(j->block_table, j->block_keys, j->hash_bits, key_of_block(node >> 3));
    if (block == 0)
        return 0;
    size_t row = (size_t)(block - 1) * SURFACE_ROWS + (node.y & 7) + 8 * (node.z & 7);
    return j->kept_before[j->marched_before[row] +
                          popcount(j->edges[row] & ((1u << (8 * axis + (node.x & 7))) - 1))];
}

// Vertices in a line: the mesh's own from `first` on, where `way` is under 0. Otherwise marched
// ones, on edges above one another from level `first`.
typedef struct chain {
    int2 node;
    int way, first, step, count;
} chain;

#define NO_CHAIN ((chain){(int2)0, -1, 0, 0, 0})

INLINE int link_of(const joiner *j, chain c, int n)
{
    return c.way < 0 ? c.first + n : marched_vertex(j, c.node, c.first + n * c.step, c.way);
}

INLINE chain own_post(const joiner *j, int item, int edge)
{
    return (chain){(int2)0, -1, own_vertex(j, item, HAS_POST << edge), 1, POST_VERTICES};
}

// A triangle of the net. Edge e runs from corner e to the next.
typedef struct net_triangle {
    int tops[3], bottoms[3]; // a dry corner's top is under 0
    chain posts[3];          // of the edges that need one
    chain over, under;       // further vertices on edge 0, where both its ends are wet
} net_triangle;

INLINE void add_fan(joiner *j, const int *polygon, int size, chain extra, bool faces_up)
{
    int hub = polygon[size - 1], last = polygon[0];
    for (int n = 0; n < extra.count + size - 2; n++) {
        int next = n < extra.count ? link_of(j, extra, n) : polygon[n - extra.count + 1];
        add_triangle(j, hub, faces_up ? last : next, faces_up ? next : last);
        last = next;
    }
}

// Seen from above, the wet part's outline runs from `leaving` to `entering`.
INLINE void add_side(joiner *j, chain leaving, chain entering)
{
    for (int l = 0, e = 0; l + e + 2 < leaving.count + entering.count;) {
        bool is_left = e + 1 == entering.count || (l + 1 < leaving.count && l <= e);
        add_triangle(j, link_of(j, entering, e), link_of(j, leaving, l),
                     is_left ? link_of(j, leaving, l + 1) : link_of(j, entering, e + 1));
        l += is_left;
        e += !is_left;
    }
}

static __attribute__((noinline)) void add_wet_part(joiner *j, const net_triangle *t)
{
    int tops[4], bottoms[4], size = 0;
    chain leaving = NO_CHAIN, entering = NO_CHAIN;
    for (int e = 0; e < 3; e++) {
        bool is_wet = t->tops[e] >= 0;
        if (is_wet)
            tops[size] = t->tops[e], bottoms[size++] = t->bottoms[e];
        if (is_wet == (t->tops[(e + 1) % 3] >= 0))
            continue;
        chain post = t->posts[e];
        tops[size] = link_of(j, post, 0), bottoms[size++] = link_of(j, post, post.count - 1);
        if (is_wet)
            leaving = post;
        else
            entering = post;
    }
    if (size == 0)
        return;
    add_fan(j, tops, size, t->over, true);
    add_fan(j, bottoms, size, t->under, false);
    add_side(j, leaving, entering);
}

INLINE int column_vertex(const joiner *j, int2 at, uint mark)
{
    return own_vertex(j, item_of_square(&j->sea.basin, at), mark);
}

INLINE void set_column(const joiner *j, net_triangle *t, int corner, int2 at)
{
    bool is_wet = is_wet_column(&j->sea, at);
    t->tops[corner] = is_wet ? column_vertex(j, at, HAS_TOP) : -1;
    t->bottoms[corner] = t->tops[corner] + 1;
}

// Of the edge between two columns.
INLINE chain post_between(const joiner *j, int2 from, int2 to)
{
    if (is_wet_column(&j->sea, from) == is_wet_column(&j->sea, to))
        return NO_CHAIN;
    return own_post(j, item_of_square(&j->sea.basin, min(from, to)),
                    from.y == to.y   ? EDGE_A
                    : from.x == to.x ? EDGE_B
                                     : EDGE_DIAGONAL);
}

// A side that borders another plain tile is one edge.
INLINE void add_plain_underside(joiner *j, int2 first)
{
    int hub = column_vertex(j, first + SEA_TILE / 2, HAS_BOTTOM);
    for (int k = 0; k < 4 * SEA_TILE;) {
        int side = k / SEA_TILE;
        int2 way = (int2)((side == 1) - (side == 3), (side == 2) - (side == 0));
        int next = k + (is_plain(&j->sea.basin, j->plain, first + SEA_TILE * way) ? SEA_TILE : 1);
        add_triangle(j, hub,
                     column_vertex(j, round_rectangle(first, first + SEA_TILE, next), HAS_BOTTOM),
                     column_vertex(j, round_rectangle(first, first + SEA_TILE, k), HAS_BOTTOM));
        k = next;
    }
}

INLINE void join_square(joiner *j, int2 at)
{
    const sea_rules *basin = &j->sea.basin;
    if (is_plain(basin, j->plain, at)) {
        int low = column_vertex(j, at, HAS_TOP), high = column_vertex(j, at + 1, HAS_TOP);
        add_triangle(j, low, column_vertex(j, at + (int2)(1, 0), HAS_TOP), high);
        add_triangle(j, high, column_vertex(j, at + (int2)(0, 1), HAS_TOP), low);
        if (at.x % SEA_TILE == 0 && at.y % SEA_TILE == 0)
            add_plain_underside(j, at);
        return;
    }
    for (int part = 0; part < 2 && !is_in_hole(basin, at); part++) {
        net_triangle t;
        int2 corners[3];
        t.over = t.under = NO_CHAIN;
        for (int k = 0; k < 3; k++)
            corners[k] = round_rectangle(at, at + 1, (2 * part + is_crosswise(basin, at) + k) % 4);
        for (int k = 0; k < 3; k++) {
            set_column(j, &t, k, corners[k]);
            t.posts[k] = post_between(j, corners[k], corners[(k + 1) % 3]);
        }
        add_wet_part(j, &t);
    }
}

INLINE void set_rim(const joiner *j, net_triangle *t, int corner, int k)
{
    rim_column r = j->sea.rim[k];
    int2 node = rim_node(&j->sea.basin, k);
    t->tops[corner] = r.is_wet ? marched_vertex(j, node, r.highest, 2) : -1;
    t->bottoms[corner] = r.is_wet ? marched_vertex(j, node, r.lowest - 1, 2) : -1;
}

// The vertices between two columns of the rim, where one side of the liquid steps from the grid's
// edges above level `from` to those above `to`.
INLINE chain stair_of(chain edge, int from, int to)
{
    return (chain){edge.node, edge.way, to > from ? from + 1 : from, to > from ? 1 : -1,
                   max(to - from, from - to)};
}

// Edge 0 lies on the rim, where the marched mesh may have any number of vertices.
INLINE void set_rim_edge(const joiner *j, net_triangle *t, int from, int to)
{
    rim_column a = j->sea.rim[from], b = j->sea.rim[to];
    int2 p = rim_node(&j->sea.basin, from), q = rim_node(&j->sea.basin, to);
    chain edge = {min(p, q), (p.y - q.y) & 1, 0, 0, 0};
    set_rim(j, t, 0, from);
    set_rim(j, t, 1, to);
    t->posts[0] = a.is_wet ? stair_of(edge, a.highest, a.lowest - 1)
                           : stair_of(edge, b.highest, b.lowest - 1);
    if (a.is_wet && b.is_wet) {
        t->over = stair_of(edge, a.highest, b.highest);
        t->under = stair_of(edge, a.lowest - 1, b.lowest - 1);
    }
}

INLINE void join_ring(joiner *j, int number)
{
    const sea_rules *basin = &j->sea.basin;
    spoke own = spoke_at(basin, number), next = spoke_at(basin, number + 1);
    chain here = own_post(j, square_count(basin) + number, 0),
          after = own_post(j, square_count(basin) + (number + 1) % basin->spoke_count, 0);
    net_triangle t;
    t.over = t.under = NO_CHAIN;
    if (own.inner != next.inner) {
        set_rim_edge(j, &t, next.inner, own.inner);
        set_column(j, &t, 2, own.outer);
        t.posts[1] = here, t.posts[2] = after;
    } else {
        set_column(j, &t, 0, own.outer);
        set_column(j, &t, 1, next.outer);
        set_rim(j, &t, 2, own.inner);
        t.posts[0] = post_between(j, own.outer, next.outer);
        t.posts[1] = after, t.posts[2] = here;
    }
    add_wet_part(j, &t);
}

// With no `triangles`, it counts them into `triangles_before`. `kept_before` turns the numbers that
// marching gave its vertices into those that they have now.
kernel void surface_join_sea(int items, WATER_PARAMETERS, global const uint *plain,
                             global const uchar *marks, global const uint *before, int first_vertex,
                             INDEX_PARAMETERS, global const uint *edges,
                             global const uint *marched_before, global const uint *kept_before,
                             global uint *triangles_before, int first_triangle,
                             global int *triangles)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    joiner j = {WATER_ARGUMENTS,
                plain,
                marks,
                before,
                first_vertex,
                block_table,
                block_keys,
                hash_bits,
                edges,
                marched_before,
                kept_before,
                triangles,
                triangles ? first_triangle + (int)triangles_before[i] : 0};
    if (i < square_count(&basin))
        join_square(&j, square_of_item(&basin, i));
    else
        join_ring(&j, i - square_count(&basin));
    if (!triangles)
        triangles_before[i] = j.count;
}
