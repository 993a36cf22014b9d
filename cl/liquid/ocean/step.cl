// Shallow water on a staggered grid (Chentanez and Müller 2010), with momentum carried by the same
// fluxes as the water (Stelling and Duinmeijer 2003). A substep is half a push by the surface's
// slope, a drift, and another half push, of which those that meet are joined.
//
// Each function treats the face on a column's low side, with its pointers at that column: `u` is
// the flow through it, `v` the flow along it, and `n` and `t` the strides in those directions.
#include "liquid/ocean/columns.h"

#define PACE_SPAN 16 // sets of lanes for each work-item

// Of the speed of waves: the viscosity's speed in smooth water, and its limit in a bore.
#define CALM_VISCOSITY 0.03f
#define BORE_VISCOSITY 0.3f
#define VISCOSITY_GROWTH 3.0f // with the difference in flow across a column

// A trickle into a pool carries no more than so many times its own depth along.
#define MOST_DRAGGED 4.0f

// The greatest speed that a signal is expected to reach. Where the surface has a step, as at a
// dam, the water will soon gain up to the speed of its waves again.
kernel void ocean_pace(int items, ocean_layout layout, ocean_rules rules, global const float *depth,
                       global const float *bed, global const float *ledge, global const float *flow,
                       global int *fastest)
{
    int item = get_global_id(0), row = layout.row;
    if (item >= items)
        return;
    lanes top = 0.0f;
    for (int k = 0; k < PACE_SPAN; k++) {
        int number = (LANES == 1 ? k * items + item : item * PACE_SPAN + k) * LANES,
            at = layout.begin + number;
        if (number >= layout.count)
            break;
        global const float *a = flow + at, *b = a + layout.span;
        lanes h = AT(depth, at), level = h + AT(bed, at), lowest = level;
#pragma unroll
        for (int side = 0; side < 4; side++) {
            int beside = at + (side < 2 ? row : 1) * (side & 1 ? 1 : -1);
            lanes step = AT(ledge, (side < 2 ? 0 : layout.span) + (side & 1 ? beside : at));
            lanes other = AT(depth, beside) + AT(bed, beside);
            lowest = fabs(step) < WALL ? lanes_min(lowest, other) : lowest;
        }
        lanes speed = lanes_max(lanes_max(fabs(AT(a, 0)), fabs(AT(a, row))),
                                lanes_max(fabs(AT(b, 0)), fabs(AT(b, 1))));
        lanes gain = lanes_min((level - lowest) / lanes_max(h, rules.dry), 1.0f);
        top = lanes_max(top, fma(sqrt(rules.gravity * positive(h)), 1.0f + gain, speed));
    }
    float each[LANES], most = 0.0f;
    store_lanes(top, each);
    for (int l = 0; l < LANES; l++)
        most = max_of(most, each[l]);
    atomic_max(fastest, as_int(most));
}

// The depth that passes in the drift. `rate` is the substep over the cell.
INLINE lanes flux_of(ocean_rules rules, float rate, global const float *depth,
                     global const float *u, global const float *v, lanes ledge, int n, int t)
{
    lanes own = AT(u, 0), way = own > 0.0f ? (lanes)1.0f : (lanes)-1.0f;
#define UPWIND(values, offset) (own > 0.0f ? AT(values, (offset)-n) : AT(values, offset))
    lanes h = UPWIND(depth, 0);
    lanes along = limited(h - UPWIND(depth, -n), UPWIND(depth, n) - h);
    lanes across = limited(h - UPWIND(depth, -t), UPWIND(depth, t) - h);
    lanes u_low = UPWIND(u, 0), u_high = UPWIND(u, n), v_low = UPWIND(v, 0), v_high = UPWIND(v, t);
#undef UPWIND
    // Depth and speed are those of halfway through the drift, or currents would feed waves.
    lanes sideways = 0.5f * (v_low + v_high), early = -0.5f * rate;
    lanes deep = fma(early, fma(own, along, sideways * across), fma(0.5f * way, along, h));
    deep = positive(deep - positive(way * ledge)) *
           positive(fma(early, (u_high - u_low) + (v_high - v_low), (lanes)1.0f));
    lanes speed = way * fma(early, fma(own, slope_at(u, n), sideways * slope_at(u, t)), own);

    // A column shares out no more than it has, by the speeds at which water leaves it.
    lanes leaving = (positive(-u_low) + positive(u_high)) + (positive(-v_low) + positive(v_high));
    lanes share = 0.999f * h * (fabs(own) / lanes_max(leaving, SLOWEST)) - 0.5f * rules.quantum;
    return way * in_quanta_lanes(rules, positive(lanes_min(rate * speed * deep, share)));
}

kernel void ocean_fluxes(int items, ocean_layout layout, ocean_rules rules, float rate,
                         global const float *depth, global const float *flow,
                         global const float *ledge, global float *flux, global float *passed)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int a = layout.begin + item * LANES, b = a + layout.span;
    lanes along_a =
        flux_of(rules, rate, depth + a, flow + a, flow + b, AT(ledge, a), layout.row, 1);
    lanes along_b =
        flux_of(rules, rate, depth + a, flow + b, flow + a, AT(ledge, b), 1, layout.row);
    store_lanes(along_a, flux + a);
    store_lanes(along_b, flux + b);
    store_lanes(AT(passed, a) + along_a, passed + a);
    store_lanes(AT(passed, b) + along_b, passed + b);
}

typedef struct water {
    lanes depth, base; // m: the second is the level less the depth
} water;

// Moving solids raise the level by what they displace, which goes from `before` to `after` in a
// step.
#define BASE_PARAMETERS \
    global const float *bed, global const float *before, global const float *after, float progress
#define BASE_AT(at) base_at(bed, before, after, progress, at)

INLINE lanes base_at(BASE_PARAMETERS, int at)
{
    if (!before)
        return AT(bed, at);
    return AT(bed, at) + fma((lanes)progress, AT(after, at) - AT(before, at), AT(before, at));
}

// The flow after a push of `rate` seconds a cell. Water under a ledge does not pull on that above
// it, and a face is closed where the column that would feed it has none above the ledge.
INLINE lanes pushed(ocean_rules rules, float rate, float fastest, lanes u, water low, water high,
                    lanes ledge)
{
    lanes rise =
        (lanes_max(high.depth, -ledge) - lanes_max(low.depth, ledge)) + (high.base - low.base);
    u = lanes_clamp(fma(rise, (lanes)(-rules.gravity * rate), u), -fastest, fastest);
    lanes feeding = u > 0.0f ? low.depth - positive(ledge) : high.depth - positive(-ledge);
    return feeding > rules.dry ? noticeable(u) : (lanes)0.0f;
}

// A step's first half push.
kernel void ocean_push(int items, ocean_layout layout, ocean_rules rules, float rate,
                       global const float *depth, BASE_PARAMETERS, global const float *ledge,
                       global float *flow, global float *passed)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int at = layout.begin + item * LANES;
    water own = {AT(depth, at), BASE_AT(at)};
#pragma unroll
    for (int axis = 0; axis < 2; axis++) {
        int face = at + axis * layout.span, low = at - (axis ? 1 : layout.row);
        store_lanes(pushed(rules, 0.5f * rate, 1.0f / max_of(rate, SLOWEST), AT(flow, face),
                           (water){AT(depth, low), BASE_AT(low)}, own, AT(ledge, face)),
                    flow + face);
        store_lanes((lanes)0.0f, passed + face);
    }
}

// The velocities before, at and after a face along one axis, and their slopes.
typedef struct stencil {
    lanes low, own, high, low_slope, slope, high_slope;
} stencil;

INLINE stencil stencil_of(global const float *u, int stride)
{
    return (stencil){AT(u, -stride),      AT(u, 0),
                     AT(u, stride),       slope_at(u - stride, stride),
                     slope_at(u, stride), slope_at(u + stride, stride)};
}

// What the fluxes through the two ends of a face's own volume add to its velocity.
INLINE lanes brought(stencil s, lanes in, lanes out)
{
    lanes in_reach = 0.5f - 0.5f * fabs(in), out_reach = 0.5f - 0.5f * fabs(out);
    lanes entering = in > 0.0f ? fma(in_reach, s.low_slope, s.low - s.own) : -in_reach * s.slope;
    lanes leaving =
        out > 0.0f ? out_reach * s.slope : fma(-out_reach, s.high_slope, s.high - s.own);
    return in * entering - out * leaving;
}

// Acts on the part of a column's difference in flow that slopes do not explain, so it spares smooth
// waves and keeps bores from ringing.
INLINE lanes stress_of(ocean_rules rules, lanes depth, lanes difference, lanes slopes)
{
    lanes waves = sqrt(rules.gravity * depth);
    lanes speed = lanes_min(fma(fabs(difference), (lanes)VISCOSITY_GROWTH, CALM_VISCOSITY * waves),
                            BORE_VISCOSITY * waves);
    return depth * speed * fma(slopes, (lanes)-0.5f, difference);
}

// The flow after the drift. `low` and `high` are the new depths above the ledge, and `q` and `r`
// the fluxes that go with `u` and `v`.
INLINE lanes carried(ocean_rules rules, float rate, float cell, global const float *u,
                     global const float *q, global const float *r, lanes low, lanes high, int n,
                     int t)
{
    stencil along = stencil_of(u, n), across = stencil_of(u, t);
    lanes behind = 0.5f * (AT(q, -n) + AT(q, 0)), ahead = 0.5f * (AT(q, 0) + AT(q, n));
    lanes left = 0.5f * (AT(r, -n) + AT(r, 0)), right = 0.5f * (AT(r, t - n) + AT(r, t));
    lanes in = (positive(behind) + positive(-ahead)) + (positive(left) + positive(-right));
    lanes out = in + ((ahead - behind) + (right - left));
    lanes mean = lanes_max(0.5f * (low + high), rules.dry);
    lanes feeding = along.own > 0.0f ? low : along.own < 0.0f ? high : mean;
    lanes held = lanes_max(lanes_min(mean, MOST_DRAGGED * feeding),
                           lanes_max(lanes_max(in, out), rules.dry));
    lanes thin = 1.0f / held;
    lanes moved =
        brought(along, behind * thin, ahead * thin) + brought(across, left * thin, right * thin);

    // What comes round the corner, in a flow that is askew to the grid.
    lanes twist = (AT(u, n + t) - AT(u, n - t)) - (AT(u, t - n) - AT(u, -n - t));
    moved = fma(0.0625f * ((behind + ahead) * thin) * ((left + right) * thin), twist, moved);

    lanes stress = stress_of(rules, high, along.high - along.own, along.high_slope + along.slope) -
                   stress_of(rules, low, along.own - along.low, along.slope + along.low_slope);
    lanes next = along.own + fma(stress, rate / mean, moved);
    if (rules.friction == 0.0f)
        return next;
    lanes travel = 0.5f * cell * thin *
                   sqrt(fma(behind + ahead, behind + ahead, (left + right) * (left + right)));
    return next * (held / fma(travel, (lanes)rules.friction, held));
}

INLINE lanes depth_after(ocean_layout layout, global const float *depth, global const float *flux,
                         int at)
{
    global const float *a = flux + at, *b = a + layout.span;
    return positive(AT(depth, at) + ((AT(a, 0) - AT(a, layout.row)) + (AT(b, 0) - AT(b, 1))));
}

// The drift, and then a push of `push` substeps.
kernel void ocean_advance(int items, ocean_layout layout, ocean_rules rules, float rate, float cell,
                          float push, global const float *depth, global const float *flow,
                          global const float *flux, BASE_PARAMETERS, global const float *ledge,
                          global float *next_depth, global float *next_flow)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int at = layout.begin + item * LANES;
    water own = {depth_after(layout, depth, flux, at), BASE_AT(at)};
    store_lanes(own.depth, next_depth + at);
#pragma unroll
    for (int axis = 0; axis < 2; axis++) {
        int n = axis ? 1 : layout.row, t = axis ? layout.row : 1;
        int face = at + axis * layout.span, other = at + (1 - axis) * layout.span;
        water low = {depth_after(layout, depth, flux, at - n), BASE_AT(at - n)};
        lanes step = AT(ledge, face);
        lanes u = carried(rules, rate, cell, flow + face, flux + face, flux + other,
                          positive(low.depth - positive(step)),
                          positive(own.depth - positive(-step)), n, t);
        store_lanes(pushed(rules, push * rate, 1.0f / rate, u, low, own, step), next_flow + face);
    }
}
