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
            if (next < 0 || next >= f.grid.size[axis] ||
                IS_INSIDE(state[at]) == IS_INSIDE(state[at + way * f.stride[axis]]) ||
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
    int step = jump * part_of((int3)(1, f.stride[1], f.stride[2]), axis);
    int_lanes best = load_lanes(feet + at), least = foot_square(best);
#pragma unroll
    for (int way = -1; way <= 1; way += 2) {
        if (axis > 0 && (k + way * jump < 0 || k + way * jump > last))
            continue;
        int_lanes other = load_lanes(feet + at + way * step);
        other = other < NO_FOOT ? other + way * (jump * FOOT_STEPS << 10 * axis) : other;
        int_lanes square = foot_square(other);
        best = square < least ? other : best;
        least = min(square, least);
    }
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
    lane_reals learnt = {foot_distance(load_lanes(feet + word_of(&f, start)))};
    EACH_IN_SPAN(node, &f, start)
    {
        int at = word_of(&f, node);
        global float *distance = field + first + place_of(&f, node);
        float cells = learnt.of[node.x - start.x];
        // The band's own are better, but for a cap's that lies nearer.
        if (keys[at] != NO_KEY && *distance < cells + 0.1f)
            cells = *distance;
        cells = max_of(cells, LEAST_DISTANCE);
        *distance = ((IS_INSIDE(state[at]) ? -cells : cells) - padding) * f.grid.cell;
    }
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
    float3 usual = settled3(load3(velocity, triangles[3 * f.first_triangle]));
    EACH_IN_SPAN(node, &f, start)
    {
        int at = word_of(&f, node);
        if (keys[at] != NO_KEY)
            continue;
        float3 value = usual;
        if (feet[at] < NO_FOOT) {
            int3 near = nearest_node(&f, convert_float3(node) + foot_offset(feet[at]));
            if (keys[word_of(&f, near)] != NO_KEY)
                value = load3(velocities, place_of(&f, near));
        }
        store3(velocities, place_of(&f, node), value);
    }
}
