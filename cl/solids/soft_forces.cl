// The forces of a soft body's elements on its nodes, an element a lane. Each element's forces sum
// to zero, and each one's stiffness has a bound, from which the host chooses the substep.
#include "base/vectors.h"
#include "solids/soft.h"

#define SLACK_SHARE 0.02f // of a cloth's stiffness, against compression: threads buckle
#define CRUSHED_AREA 0.7f // of a triangle's at rest; below it, a fold's leverage stops growing
#define TINY 1e-30f

#define NODE(k) gathered(places, nodes + (k)*stride + first)
#define TERM(k) load_lanes(terms + (k)*stride + first)

INLINE lanes3 gathered(global const float4 *places, global const int *nodes)
{
    lane_rows rows;
#pragma unroll
    for (int l = 0; l < LANES; l++)
        rows.of[l] = places[nodes[l]];
    return transposed(&rows).xyz;
}

INLINE lanes3 v3_cross(lanes3 a, lanes3 b)
{
    return (lanes3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE lanes size_of(lanes3 a)
{
    return sqrt(lanes_dot(a, a) + TINY);
}

INLINE lanes tension_at(lanes stretch)
{
    return stretch > 1.0f ? stretch - 1.0f : SLACK_SHARE * (stretch - 1.0f);
}

// Turns the two columns of the deformation into those of the stress over the stiffness. Each
// principal stretch pulls on its own, so tension is linear in strain however large that is.
INLINE void membrane_stress(lanes3 normal, lanes area_ratio, lanes3 *u, lanes3 *v)
{
    lanes uu = lanes_dot(*u, *u), vv = lanes_dot(*v, *v), uv = lanes_dot(*u, *v);
    lanes sum = sqrt(uu + vv + 2.0f * area_ratio), per_sum = 1.0f / sum;
    lanes gap = sqrt((uu - vv) * (uu - vv) + 4.0f * uv * uv + TINY) * per_sum;
    lanes most = tension_at(0.5f * (sum + gap)), least = tension_at(0.5f * (sum - gap));
    lanes shear = lanes_clamp((most - least) / gap, SLACK_SHARE, 1.0f);
    lanes3 unit_u = v3_scale(v3_add(*u, v3_cross(*v, normal)), per_sum),
           unit_v = v3_scale(v3_add(*v, v3_cross(normal, *u)), per_sum);
    lanes mean = 0.5f * (most + least);
    *u = v3_step(v3_scale(unit_u, mean), v3_step(*u, unit_u, -0.5f * sum), shear);
    *v = v3_step(v3_scale(unit_v, mean), v3_step(*v, unit_v, -0.5f * sum), shear);
}

// A fold's moment goes with the sine of its change of angle. The triangle on each side of it turns
// that moment into forces on its own corners.
HEAVY kernel void soft_faces(int items, int stride, global const int *nodes,
                             global const float *terms, global const float4 *places,
                             int first_force, global float *forces)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * LANES;
    lanes3 x[3] = {NODE(0), NODE(1), NODE(2)};
    lanes3 base = v3_sub(x[1], x[0]), side = v3_sub(x[2], x[0]), normal = v3_cross(base, side);
    lanes per_base = TERM(FACE_PER_BASE), foot = TERM(FACE_FOOT),
          per_height = TERM(FACE_PER_HEIGHT);
    lanes twice_area = size_of(normal), area_ratio = twice_area * per_base * per_height;
    normal = v3_scale(normal, 1.0f / twice_area);

    lanes3 u = v3_scale(base, per_base), v = v3_scale(v3_step(side, u, -foot), per_height);
    membrane_stress(normal, area_ratio, &u, &v);
    lanes3 third = v3_scale(v, -TERM(FACE_STRETCH) * per_height);
    lanes3 second = v3_scale(v3_step(v3_scale(u, TERM(FACE_STRETCH)), third, foot), -per_base);

    lanes lift[3] = {0.0f, 0.0f, 0.0f};
    lanes leverage = per_base * per_height / lanes_max(area_ratio, (lanes)CRUSHED_AREA);
#pragma unroll
    for (int a = 0; a < 3; a++) {
        int b = (a + 1) % 3, c = (a + 2) % 3;
        lanes3 edge = v3_sub(x[b], x[a]), other = v3_cross(v3_sub(NODE(3 + a), x[a]), edge);
        lanes span = size_of(edge), per_span = 1.0f / span;
        lanes sine = lanes_dot(v3_cross(normal, other), edge) * per_span;
        lanes change =
            sine * TERM(FACE_REST_COSINE + a) - lanes_dot(normal, other) * TERM(FACE_REST_SINE + a);
        lanes push = TERM(FACE_BENDING + a) * leverage * (change / size_of(other));
        lanes along = lanes_dot(v3_sub(x[c], x[a]), edge) * per_span;
        lift[c] += push * span;
        lift[b] -= push * along;
        lift[a] -= push * (span - along);
    }
    second = v3_step(second, normal, lift[1]);
    third = v3_step(third, normal, lift[2]);
    store_lanes3(forces, first_force + first, v3_scale(v3_add(second, third), (lanes)-1.0f));
    store_lanes3(forces, first_force + stride + first, second);
    store_lanes3(forces, first_force + 2 * stride + first, third);
}

// From a cell's corners to 8 times its modes, or back: modes 1, 2 and 4 are its half sides, and
// 3, 5, 6 and 7 its hourglass shapes.
INLINE void exchange_modes(lanes3 *x, bool is_back)
{
#pragma unroll
    for (int bit = 1; bit < 8; bit *= 2)
#pragma unroll
        for (int k = 0; k < 8; k++) {
            if (k & bit)
                continue;
            lanes3 low = x[k], high = x[k + bit];
            x[k] = is_back ? v3_sub(low, high) : v3_add(high, low);
            x[k + bit] = is_back ? v3_add(low, high) : v3_sub(high, low);
        }
}

// Turns the deformation's columns into those of the stress times the volume, for the energy
// mu/2 |F|^2 - mu J + (lambda + mu)/2 (J - 1)^2. This neo-Hookean law is smooth through inversion.
INLINE void solid_stress(lanes3 *f, lanes shear, lanes bulk)
{
    lanes3 face[3] = {v3_cross(f[1], f[2]), v3_cross(f[2], f[0]), v3_cross(f[0], f[1])};
    lanes areas = 0.0f, sides = 0.0f;
#pragma unroll
    for (int k = 0; k < 3; k++) {
        areas += lanes_dot(face[k], face[k]);
        sides += lanes_dot(f[k], f[k]);
    }
    lanes swelling = (lanes_dot(f[0], face[0]) - 1.0f) /
                     lanes_max(areas * (1.0f / (3.0f * CELL_SQUASH_LIMIT)), (lanes)1.0f);
    // Past fourfold stretch, forces must grow no faster than lengths.
    lanes pull = (bulk * swelling - shear) / lanes_max(sqrt(sides) * 0.25f, (lanes)1.0f);
#pragma unroll
    for (int k = 0; k < 3; k++)
        f[k] = v3_step(v3_scale(f[k], shear), face[k], pull);
}

// The strain is taken at the centre alone, so that a body that keeps its volume does not lock.
HEAVY kernel void soft_cells(int items, int stride, global const int *nodes,
                             global const float *terms, global const float4 *places,
                             int first_force, global float *forces)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * LANES;
    lanes3 origin = NODE(0), x[8], f[3];
#pragma unroll
    for (int k = 0; k < 8; k++)
        x[k] = v3_sub(NODE(k), origin);
    exchange_modes(x, false);
#pragma unroll
    for (int k = 0; k < 3; k++)
        f[k] = v3_scale(x[1 << k], 0.25f * TERM(CELL_PER_SIDE + k));
    solid_stress(f, TERM(CELL_SHEAR), TERM(CELL_BULK));
#pragma unroll
    for (int k = 0; k < 8; k++)
        x[k] = v3_scale(x[k], TERM(CELL_HOURGLASS) * (k ? -1.0f / 64 : 0.0f));
#pragma unroll
    for (int k = 0; k < 3; k++)
        x[1 << k] = v3_scale(f[k], -0.25f * TERM(CELL_PER_SIDE + k));
    exchange_modes(x, true);
#pragma unroll
    for (int k = 0; k < 8; k++)
        store_lanes3(forces, first_force + k * stride + first, x[k]);
}

INLINE lanes3 v3_between(lanes3 a, lanes3 b, lanes share)
{
    return v3_step(a, v3_sub(b, a), share);
}

// Gives the force on the vertex. The corners share its opposite.
HEAVY kernel void soft_ties(int items, int stride, global const int *nodes,
                            global const float *terms, global const float4 *places, int first_force,
                            global float *forces)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * LANES;
    lanes3 vertex = NODE(8), x[4];
#pragma unroll
    for (int k = 0; k < 4; k++)
        x[k] =
            v3_between(v3_sub(NODE(k), vertex), v3_sub(NODE(k + 4), vertex), TERM(TIE_PLACE + 2));
    lanes3 gap = v3_between(v3_between(x[0], x[2], TERM(TIE_PLACE + 1)),
                            v3_between(x[1], x[3], TERM(TIE_PLACE + 1)), TERM(TIE_PLACE));
    store_lanes3(forces, first_force + first, v3_scale(gap, TERM(TIE_STIFFNESS)));
}
