// Turns the nearest triangles of the nodes in the band into signed distances at all nodes.
// `field` is the target buffer, in which the distances start at `first`.
#include "solids/feet.h"
#include "solids/field_triangle.h"

#define LEAST_DISTANCE 1e-3f // cells, so that a distance always has its sign

INLINE bool is_inside_near(const field_layout *f, global const ushort *state, float3 point)
{
    return IS_INSIDE(state[word_of(f, nearest_node(f, point))]);
}

// Whether a node's foot lies within the solid, as where two of its parts overlap. The cell of a
// foot in a groove may have no node outside, so this looks a little further too.
INLINE bool is_buried(const field_layout *f, global const ushort *state, int3 node, float3 offset,
                      float3 normal)
{
    float3 foot = convert_float3(node) + offset;
    int3 cell = cell_at(f, foot);
    for (int k = 0; k < 8; k++)
        if (!IS_INSIDE(state[word_of(f, cell + (int3)(k & 1, k >> 1 & 1, k >> 2))]))
            return false;
    float3 beyond = offset * (1.5f / max_of(length_of(offset), LEAST_DISTANCE));
    return is_inside_near(f, state, foot + normal) && is_inside_near(f, state, foot - normal) &&
           is_inside_near(f, state, foot + beyond);
}

INLINE float3 velocity_at(const field_layout *f, global const float *velocity,
                          global const int *triangles, int number, float3 weights)
{
    global const int *corners = triangles + 3 * (f->first_triangle + number);
    float3 a = settled3(load3(velocity, corners[0])), b = settled3(load3(velocity, corners[1])),
           c = settled3(load3(velocity, corners[2]));
    weights = settled3(weights / (weights.x + weights.y + weights.z));
    return settled3(fma(b - a, (float3)weights.y, fma(c - a, (float3)weights.z, a)));
}

INLINE global float *velocities_in(const field_layout *f, global float *distances)
{
    return distances + place_of(f, last_node(f)) + 1;
}

// Leaves the band's distances in cells and without signs. A node whose triangle is buried loses it.
kernel SPANS void field_find_feet(int items, field_layout f, global const float *position,
                                  global const float *velocity, global const int *triangles,
                                  global const ushort *state, global uint *keys, global int *feet,
                                  global float *field, int first)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 start = first_of_span(&f, get_global_id(0));
    if (!any_lane(load_lanes(keys + word_of(&f, start)) != NO_KEY))
        return;
    int known = -1;
    triangle_sides s;
    EACH_IN_SPAN(node, &f, start)
    {
        int at = word_of(&f, node), number = triangle_of_key(&f, keys[at]);
        if (keys[at] == NO_KEY)
            continue;
        if (number != known)
            s = sides_of(triangle_at(&f, position, triangles, known = number));
        nearest_point nearest = nearest_on(&s, convert_float3(node));
        if (IS_INSIDE(state[at]) && is_buried(&f, state, node, nearest.offset, s.normal)) {
            keys[at] = NO_KEY;
            continue;
        }
        feet[at] = packed_foot(nearest.offset);
        field[first + place_of(&f, node)] = length_of(nearest.offset);
        if (velocity)
            store3(velocities_in(&f, field + first), place_of(&f, node),
                   velocity_at(&f, velocity, triangles, number, nearest.weights));
    }
}

// Where a solid has a hole, its surface lies half way between the nodes inside and outside.
kernel SPANS void field_cap_holes(int items, field_layout f, global const ushort *state,
                                  global int *feet, global float *field, int first)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 start = first_of_span(&f, get_global_id(0));
    EACH_IN_SPAN(node, &f, start)
    {
        int at = word_of(&f, node);
        global float *distance = field + first + place_of(&f, node);
#pragma unroll
        for (int side = 0; side < 6; side++) {
            int axis = side / 2, way = side % 2 * 2 - 1, next = part_of(node, axis) + way;
            if (next < 0 || next > part_of(last_node(&f), axis) ||
                IS_INSIDE(state[at]) ==
                    IS_INSIDE(state[at + way * part_of(strides_of(&f), axis)]) ||
                (feet[at] < NO_FOOT && *distance < 1.05f))
                continue;
            feet[at] = packed_foot(0.5f * way * (float3)(axis == 0, axis == 1, axis == 2));
            *distance = 0.5f;
        }
    }
}

// A node takes the foot of one `jump` away along an axis, if that is nearer (jump flooding).
kernel SPANS void field_spread_feet(int items, field_layout f, int axis, int jump,
                                    global const int *feet, global int *spread)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 start = first_of_span(&f, get_global_id(0));
    int at = word_of(&f, start), k = part_of(start, axis), last = part_of(last_node(&f), axis);
    int step = jump * part_of(strides_of(&f), axis);
    int_lanes best = load_lanes(feet + at);
    // Along x, the padding stands in for nodes beyond the grid.
    int_lanes below = axis == 0 || k >= jump ? load_lanes(feet + at - step) : (int_lanes)NO_FOOT,
              above =
                  axis == 0 || k + jump <= last ? load_lanes(feet + at + step) : (int_lanes)NO_FOOT;
    if (!any_lane((best & below & above) < NO_FOOT)) {
        store_lanes((int_lanes)NO_FOOT, spread + at);
        return;
    }
    int shift = jump * FOOT_STEPS << 10 * axis;
    below = below < NO_FOOT ? below - shift : below;
    above = above < NO_FOOT ? above + shift : above;
    int_lanes least = foot_square(best), square = foot_square(below);
    best = square < least ? below : best;
    least = min(square, least);
    square = foot_square(above);
    best = square < least ? above : best;
    least = min(square, least);
    // Half a cell more leaves a word room for the next jump.
    const int farthest = FIELD_REACH * FOOT_STEPS + FOOT_STEPS / 2;
    int_lanes is_kept =
        (least <= farthest * farthest) & (lane_numbers() < (float)(f.grid.size[0] - start.x));
    store_lanes(is_kept ? best : (int_lanes)NO_FOOT, spread + at);
}

// Gives the distances in metres, less `padding` cells.
kernel SPANS void field_sign_distances(int items, field_layout f, float padding,
                                       global const ushort *state, global const uint *keys,
                                       global const int *feet, global float *field, int first)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 start = first_of_span(&f, get_global_id(0));
    int at = word_of(&f, start);
    global float *distances = field + first + place_of(&f, start);
    lanes cells = foot_distance(load_lanes(feet + at));
    if (any_lane(load_lanes(keys + at) != NO_KEY)) {
        // The band's own are better, but for a cap's that lies nearer.
        lane_reals own = {cells};
        EACH_IN_SPAN(node, &f, start)
        {
            int l = node.x - start.x;
            if (keys[at + l] != NO_KEY && distances[l] < own.of[l] + 0.1f)
                own.of[l] = distances[l];
        }
        cells = own.all;
    }
    cells = lanes_max(cells, (lanes)LEAST_DISTANCE);
    cells = IS_INSIDE(to_int_lanes(load_lanes(state + at))) ? -cells : cells;
    store_span(&f, start, (cells - padding) * f.grid.cell, distances);
}

// Along one axis.
INLINE int_lanes node_at_foot(int_lanes own, int_lanes part, int size)
{
    int_lanes node =
        own + ((part + FOOT_ZERO + FOOT_STEPS / 2) / FOOT_STEPS - FOOT_ZERO / FOOT_STEPS);
    return min(max(node, 0), size - 1);
}

// A node outside the band takes the velocity of the node at its foot; with no foot, the mesh's
// first corner's.
kernel SPANS void field_spread_velocities(int items, field_layout f, global const float *velocity,
                                          global const int *triangles, global const uint *keys,
                                          global const int *feet, global float *field, int first)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 start = first_of_span(&f, get_global_id(0));
    global float *velocities = velocities_in(&f, field + first);
    global const float *usual = velocity + 3 * triangles[3 * f.first_triangle];
    int at = word_of(&f, start), place = place_of(&f, start);
    int_lanes foot = load_lanes(feet + at), xs = to_int_lanes(lane_numbers()) + start.x;
    int_lanes x = node_at_foot(xs, FOOT_PART(foot, 0), f.grid.size[0]),
              y = node_at_foot(start.y, FOOT_PART(foot, 1), f.grid.size[1]),
              z = node_at_foot(start.z, FOOT_PART(foot, 2), f.grid.size[2]);
    lane_integers words = {FIELD_LEAD + x + f.stride[1] * y + f.stride[2] * z},
                  places = {x + f.grid.size[0] * (y + f.grid.size[1] * z)};
    for (int l = 0; l < min(LANES, f.grid.size[0] - start.x); l++) {
        if (keys[at + l] != NO_KEY)
            continue;
        bool is_known = feet[at + l] < NO_FOOT && keys[words.of[l]] != NO_KEY;
        global const float *from = is_known ? velocities + 3 * places.of[l] : usual;
        store3(velocities, place + l, load3(from, 0));
    }
}
