// Keeps the vertices of soft bodies off each other's triangles. A vertex presses on its nearest
// triangle with a damped spring, and a second spring along the surface gives friction.
#include "base/vectors.h"
#include "solids/soft.h"
#include "solids/soft_state.h"

#define NO_TRIANGLE INT_MAX
#define GAP 0.5f      // spacings that surfaces keep apart
#define SEARCH 1.5f   // spacings within which a triangle is a vertex's candidate
#define CELL 4.0f     // spacings
#define WIDEST_WALK 8 // cells; a triangle that is stretched past that meets only part of them

INLINE float3 place_of(global const node_state *state)
{
    return state->start.xyz + state->offset.xyz;
}

INLINE int3 cell_of(float3 point, float spacing)
{
    return convert_int3_sat(floor(point / (CELL * spacing)));
}

INLINE uint bucket_of(int3 cell, uint mask)
{
    return random_key((uint)cell.x + 1021u * (uint)cell.y, (uint)cell.z) & mask;
}

INLINE int3 next_cell(int3 at, int3 size)
{
    if (at.x + 1 < size.x)
        return (int3)(at.x + 1, at.y, at.z);
    return at.y + 1 < size.y ? (int3)(0, at.y + 1, at.z) : (int3)(0, 0, at.z + 1);
}

// The corners' shares in the triangle's point that is nearest to the origin.
static float3 nearest_shares(const float3 *corner)
{
    float3 normal = cross_of(corner[1] - corner[0], corner[2] - corner[0]);
    float3 best = (float3)(dot_of(cross_of(corner[1], corner[2]), normal),
                           dot_of(cross_of(corner[2], corner[0]), normal),
                           dot_of(cross_of(corner[0], corner[1]), normal));
    if (best.x > 1e-30f && best.y > 1e-30f && best.z > 1e-30f)
        return settled3(best / (best.x + best.y + best.z));
    float least = INFINITY;
    for (int k = 0; k < 3; k++) {
        float3 edge = corner[(k + 1) % 3] - corner[k];
        float t = clamp_to(-dot_of(corner[k], edge) / (dot_of(edge, edge) + 1e-30f), 0.0f, 1.0f);
        float3 point = corner[k] + t * edge, shares = (float3)(1.0f - t, t, 0.0f);
        if (dot_of(point, point) < least) {
            least = dot_of(point, point);
            best = k == 0 ? shares : k == 1 ? shares.zxy : shares.yzx;
        }
    }
    return settled3(best);
}

INLINE float3 blend(const float3 *corner, float3 shares)
{
    return shares.x * corner[0] + shares.y * corner[1] + shares.z * corner[2];
}

// Bodies from number 31 on share a bit.
INLINE int bit_of(int body)
{
    return (int)(1u << min(body, 31));
}

// Each bucket has its list's first vertex, and the bits of the bodies that are not in it. The
// lists' order is left to chance, and nothing depends on it.
kernel void soft_list_vertices(int items, float spacing, uint mask,
                               global const soft_vertex *vertices, global const node_state *states,
                               global int *heads, global int *next, global int *nearest,
                               global int *uses)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 point = place_of(states + vertices[i].node);
    global int *bucket = heads + 2 * bucket_of(cell_of(point, spacing), mask);
    next[i] = atomic_xchg(bucket, i);
    atomic_and(bucket + 1, ~bit_of(vertices[i].body));
    nearest[i] = NO_TRIANGLE;
    uses[i] = 0;
}

// Leaves each vertex the nearest triangle, below its distance's bits. A body's own triangles count
// only if they are not beside the vertex at rest.
kernel void soft_find_triangles(int items, float spacing, uint mask,
                                global const soft_vertex *vertices, global const int *triangles,
                                global const node_state *states, global const int *heads,
                                global const int *next, global int *nearest)
{
    int t = get_global_id(0);
    if (t >= items)
        return;
    global const soft_vertex *own = vertices + triangles[3 * t];
    float3 p[3], low = INFINITY, high = -INFINITY, middle = 0.0f;
    float range = SEARCH * spacing, beside = 0.0f;
    for (int k = 0; k < 3; k++) {
        p[k] = place_of(states + vertices[triangles[3 * t + k]].node);
        low = p[k] - range < low ? p[k] - range : low;
        high = p[k] + range > high ? p[k] + range : high;
        middle += TRIPLE(vertices[triangles[3 * t + k]].rest) / 3.0f;
    }
    for (int k = 0; k < 3; k++)
        beside = max_of(beside, length_of(TRIPLE(vertices[triangles[3 * t + k]].rest) - middle));
    beside += range;
    int3 first = cell_of(low, spacing);
    int3 size = clamp(sub_sat(cell_of(high, spacing), first), (int3)0, (int3)(WIDEST_WALK - 1)) + 1;
    int ignored = own->meets_itself || own->body >= 31 ? 0 : bit_of(own->body);
    for (int3 at = 0; at.z < size.z; at = next_cell(at, size)) {
        global const int *bucket = heads + 2 * bucket_of(first + at, mask);
        for (int i = ~(bucket[1] | ignored) ? bucket[0] : -1; i >= 0; i = next[i]) {
            float3 apart = TRIPLE(vertices[i].rest) - middle;
            if (vertices[i].body == own->body &&
                (!own->meets_itself || dot_of(apart, apart) < beside * beside))
                continue;
            float3 point = place_of(states + vertices[i].node);
            int3 outside = (point < low) | (point > high);
            if (outside.x | outside.y | outside.z)
                continue;
            float3 corner[3] = {p[0] - point, p[1] - point, p[2] - point};
            float away = length_of(blend(corner, nearest_shares(corner))) / range;
            if (away < 1.0f)
                atomic_min(nearest + i, (int)(away * 1000.0f) * CONTACT_TRIANGLE_LIMIT + t);
        }
    }
}

// A vertex's inertia is split among the contacts that use it, which bounds their frequency.
kernel void soft_count_uses(int items, global const int *triangles, global const int *nearest,
                            global int *uses)
{
    int i = get_global_id(0);
    if (i >= items || nearest[i] == NO_TRIANGLE)
        return;
    atomic_inc(uses + i);
    for (int k = 0; k < 3; k++)
        atomic_inc(uses + triangles[3 * (nearest[i] % CONTACT_TRIANGLE_LIMIT) + k]);
}

INLINE bool share_a_corner(global const int *a, global const int *b)
{
    bool found = false;
    for (int k = 0; k < 9; k++)
        found |= a[k / 3] == b[k % 3];
    return found;
}

// The direction in which the vertex belongs, and in w how far out it is: less than 0 once it has
// gone through. `before` is that direction in the last substep, or zeros.
INLINE float4 way_out(const float3 *corner, float3 shares, float3 before, float spacing)
{
    float3 face = settled3(cross_of(corner[1] - corner[0], corner[2] - corner[0]) /
                           (spacing * spacing)),
           out = settled3(-blend(corner, shares) / spacing);
    face /= max_of(length_of(face), 1e-10f);
    float away = length_of(out);
    out = away > 1e-3f ? out / away : face;
    bool is_through = dot_of(out, before) < 0.0f && fabs(dot_of(out, face)) > 0.7f;
    return (float4)(out, away * spacing) * (is_through ? -1.0f : 1.0f);
}

INLINE void push_node(global int *pushes, int node, float3 change)
{
    int3 whole = convert_int3_sat_rte(change);
    atomic_add(pushes + 3 * node, whole.x);
    atomic_add(pushes + 3 * node + 1, whole.y);
    atomic_add(pushes + 3 * node + 2, whole.z);
}

// Adds each contact's changes of velocity to `pushes`.
kernel void soft_touch(int items, contact_law law, global const soft_vertex *vertices,
                       global const int *triangles, global const int *nearest,
                       global const int *uses, global const node_state *states,
                       global soft_contact *contacts, global int *pushes)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    global soft_contact *c = contacts + i;
    if (nearest[i] == NO_TRIANGLE) {
        *c = (soft_contact){{0.0f, 0.0f, 0.0f}, {0.0f, 0.0f, 0.0f}, 0.0f, 0.0f};
        return;
    }
    int t = nearest[i] % CONTACT_TRIANGLE_LIMIT;
    global const int *v = triangles + 3 * t;
    global const node_state *own = states + vertices[i].node;
    float3 corner[3], speed[3];
    float ease[3];
    for (int k = 0; k < 3; k++) {
        global const node_state *other = states + vertices[v[k]].node;
        corner[k] = (other->start.xyz - own->start.xyz) + (other->offset.xyz - own->offset.xyz);
        speed[k] = own->velocity.xyz - other->velocity.xyz;
        ease[k] = other->pull.w;
    }
    bool goes_on = c->triangle > 0.0f && share_a_corner(v, triangles + 3 * ((int)c->triangle - 1));
    float3 shares = nearest_shares(corner), moving = settled3(blend(speed, shares));
    float4 out = way_out(corner, shares, goes_on ? TRIPLE(c->normal) : (float3)0.0f, law.spacing);
    // Surfaces that start too close part gently.
    float gap =
        min_of(c->triangle > 0.0f ? c->gap + law.escape * law.substep : out.w, GAP * law.spacing);
    float depth =
        out.w < gap ? max_of(gap - out.w - law.lead * dot_of(moving, out.xyz), 0.0f) : 0.0f;

    float3 slip = (goes_on ? TRIPLE(c->slip) : (float3)0.0f) + moving * law.substep;
    float3 drag = slip + moving * law.lead;
    slip = settled3(slip - dot_of(slip, out.xyz) * out.xyz);
    drag = settled3(drag - dot_of(drag, out.xyz) * out.xyz);
    float grip = min_of(vertices[i].friction, vertices[v[0]].friction) * depth;
    slip *= length_of(slip) > grip ? grip / length_of(slip) : 1.0f;
    drag *= length_of(drag) > grip ? grip / length_of(drag) : 1.0f;
    *c = (soft_contact){{out.x, out.y, out.z}, {slip.x, slip.y, slip.z}, gap, (float)(t + 1)};

    float3 split = (float3)(ease[0] * uses[v[0]], ease[1] * uses[v[1]], ease[2] * uses[v[2]]);
    float all_ease = own->pull.w * uses[i] + dot_of(shares * shares, split);
    if (!(depth > 0.0f && all_ease > 0.0f))
        return;
    float3 change = (depth * out.xyz - drag) *
                    (law.frequency * law.frequency * law.substep / (law.escape * PUSH_UNIT));
    float share[3] = {shares.x, shares.y, shares.z};
    push_node(pushes, vertices[i].node, change * (own->pull.w / all_ease));
    for (int k = 0; k < 3; k++)
        push_node(pushes, vertices[v[k]].node, change * (-share[k] * ease[k] / all_ease));
}
