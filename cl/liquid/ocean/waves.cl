// Waves that start in the sea or come in from its margins, and margins that absorb all others.
#include "liquid/ocean/columns.h"
#include "liquid/ocean/wave.h"

// A wave that crosses a margin squarely and returns is left with exp(-2 DAMPING) of its height.
#define DAMPING 4.6f

// A perfectly matched layer is unstable in a current, and keeps eddies for ever, unless it damps
// motion along itself too. This is the least share of that.
#define LEAST_SIDEWAYS 0.004f

// Within 2e-4.
INLINE lanes sine_of_turns(lanes turns)
{
    lanes x = turns - ((turns + 0x1.8p23f) - 0x1.8p23f);
    x = x > 0.25f ? 0.5f - x : x < -0.25f ? -0.5f - x : x;
    x = fabs(x) > 1e-9f ? x : (lanes)0.0f;
    lanes square = x * x;
    return x * fma(square,
                   fma(square, fma(square, (lanes)-76.70586f, (lanes)81.60525f), (lanes)-41.34170f),
                   (lanes)6.283185f);
}

// 1 / cosh^2, by doubling a small angle. It is 0 where it would be under 1e-8.
INLINE lanes bell_of(lanes x)
{
    lanes small = lanes_clamp(fabs(x), 1e-6f, 10.0f) * (1.0f / 32), square = small * small;
    lanes excess =
        square * fma(square, fma(square, (lanes)(1.0f / 720), (lanes)(1.0f / 24)), (lanes)0.5f);
#pragma unroll
    for (int k = 0; k < 5; k++)
        excess = 2.0f * excess * (excess + 2.0f);
    return fabs(x) < 10.0f ? 1.0f / ((1.0f + excess) * (1.0f + excess)) : (lanes)0.0f;
}

INLINE lanes rise_of(global const sea_wave *w, float a, lanes b, float time)
{
    float from_a = a - w->center[0], amplitude = fma(w->growth, time, w->amplitude);
    lanes from_b = b - w->center[1];
    if (w->kind == WAVE_HUMP)
        return amplitude * bell_of(w->number * sqrt(fma(from_b, from_b, (lanes)(from_a * from_a))));
    lanes phase = w->number * fma(from_b, (lanes)w->heading[1], (lanes)(from_a * w->heading[0])) -
                  fma(w->frequency, time, w->phase);
    return amplitude * (w->kind == WAVE_SOLITARY ? bell_of(phase) : sine_of_turns(phase));
}

// What the waves and the current would make of a column and its two faces.
typedef struct swell {
    lanes rise, rise_b; // m: above still water, and the part of it that flow along b has brought
    lanes flow_a, flow_b;
} swell;

// Of the waves that are `where`. The flow is that of `lead` seconds later. A wave that runs one way
// has twice the speed by which it outruns a ripple.
INLINE swell swell_at(sea_grid sea, ocean_rules rules, global const sea_wave *waves, int wave_count,
                      int where, int2 column, lanes still, float time, float lead)
{
    float a = (column.x + 0.5f) * sea.cell, half_cell = 0.5f * sea.cell;
    lanes b = (lane_numbers() + (column.y + 0.5f)) * sea.cell;
    swell sum = {0.0f, 0.0f, 0.0f, 0.0f};
    for (global const sea_wave *w = waves; w < waves + wave_count; w++) {
        if (!(w->where & where))
            continue;
        lanes share = lanes_min(still * (2.0f / w->depth), 1.0f); // it fades toward a shore
        lanes rise = share * rise_of(w, a, b, time);
        sum.rise += rise;
        sum.rise_b = fma(rise, (lanes)(w->heading[1] * w->heading[1]), sum.rise_b);
        if (w->heading[0] != 0.0f)
            sum.flow_a =
                fma(share * w->heading[0], rise_of(w, a - half_cell, b, time + lead), sum.flow_a);
        if (w->heading[1] != 0.0f)
            sum.flow_b =
                fma(share * w->heading[1], rise_of(w, a, b - half_cell, time + lead), sum.flow_b);
    }
    sum.rise = lanes_max(sum.rise, -still);
    lanes speeds = sqrt(rules.gravity * lanes_max(still, rules.dry)) +
                   sqrt(rules.gravity * (still + sum.rise));
    lanes factor = 2.0f * rules.gravity / speeds;
    sum.flow_a = fma(sum.flow_a, factor, (lanes)rules.current[0]);
    sum.flow_b = fma(sum.flow_b, factor, (lanes)rules.current[1]);
    return sum;
}

INLINE lanes signed_quanta(ocean_rules rules, lanes length)
{
    return length < 0.0f ? -in_quanta_lanes(rules, -length) : in_quanta_lanes(rules, length);
}

// The sea of the first frame. `split` may be null.
kernel void ocean_fill(int items, sea_grid sea, ocean_layout layout, ocean_rules rules,
                       global const sea_wave *waves, int wave_count, global const float *bed,
                       global float *depth, global float *flow, global float *split)
{
    int item = get_global_id(0), at = layout.begin + item * LANES;
    if (item >= items)
        return;
    int2 column = column_at(layout, item * LANES);
    lanes still = lane_numbers() < (float)(layout.size[1] + layout.margin[3] - column.y)
                      ? positive(rules.level - AT(bed, at))
                      : (lanes)0.0f;
    swell first =
        swell_at(sea, rules, waves, wave_count, IN_FIRST_FRAME, column, still, 0.0f, 0.0f);
    store_lanes(positive(still + signed_quanta(rules, first.rise)), depth + at);
    store_lanes(still > 0.0f ? first.flow_a : (lanes)0.0f, flow + at);
    store_lanes(still > 0.0f ? first.flow_b : (lanes)0.0f, flow + layout.span + at);
    if (split)
        store_lanes(signed_quanta(rules, first.rise_b), split + at);
}

// The share of a difference that is taken away at a place along an axis, in columns from the
// basin's start. The damping grows with the square of the way into a margin. The last two columns
// keep nothing, or a current would pile up against the wall behind them.
INLINE lanes taken_at(lanes place, int size, lanes courant)
{
    const float width = OCEAN_MARGIN - 2;
    lanes way = positive(lanes_max(-place, place - (float)size));
    lanes exponent = (3.0f * DAMPING / (width * width * width)) * courant * way * way;
    return way >= width ? (lanes)1.0f
                        : lanes_min(exponent / fma(exponent, (lanes)0.5f, (lanes)1.0f), 1.0f);
}

INLINE lanes toward(lanes value, lanes aim, lanes share)
{
    return fma(share, aim - value, value);
}

// Bérenger's perfectly matched layer, toward the waves that are to come in. Each margin damps only
// the flow across it and the rise that this has brought, so that no angle of approach reflects.
// `split` is the part of the rise that is owed to flow along b.
kernel void ocean_absorb(int items, sea_grid sea, ocean_layout layout, ocean_rules rules,
                         float rate, global const sea_wave *waves, int wave_count, float time,
                         float lead, global const float *bed, global const float *ledge,
                         global const float *flux, global float *depth, global float *flow,
                         global float *split)
{
    int item = get_global_id(0), at = layout.begin + item * LANES, face_b = at + layout.span;
    if (item >= items)
        return;
    int2 column = column_at(layout, item * LANES);
    int side_a = column.x < 0 ? 1 : column.x >= layout.size[0] ? 2 : 0;
    int side_b = column.y < 0 ? 4 : layout.margin[3] && column.y + LANES > layout.size[1] ? 8 : 0;
    if (!(side_a | side_b))
        return;
    lanes j = lane_numbers() + (float)column.y, h = AT(depth, at), u = AT(flow, at),
          v = AT(flow, face_b);
    int_lanes is_margin = (j < (float)(layout.size[1] + layout.margin[3])) &
                          ((j < 0.0f) | (j >= (side_a ? 0.0f : (float)layout.size[1])));
    lanes still = positive(rules.level - AT(bed, at));
    lanes square = rules.gravity * lanes_max(lanes_max(still, h - still), rules.dry),
          courant = rate * sqrt(square);
    float current =
        sqrt(fma(rules.current[0], rules.current[0], rules.current[1] * rules.current[1]));
    lanes sideways =
        lanes_min(LEAST_SIDEWAYS + current / sqrt(square) + fma(u, u, v * v) / square, 1.0f);
    swell by_a = swell_at(sea, rules, waves, wave_count, side_a, column, still, time, lead);
    swell by_b = swell_at(sea, rules, waves, wave_count, side_b, column, still, time, lead);

    lanes across_a = taken_at(column.x + 0.5f, layout.size[0], courant);
    lanes across_b = taken_at(j + 0.5f, layout.size[1], courant);
    lanes rise_b = AT(split, at) + (AT(flux, face_b) - AT(flux, face_b + 1)),
          rise_a = (h - still) - rise_b;
    rise_a = toward(toward(rise_a, by_b.rise - by_b.rise_b, sideways * across_b),
                    by_a.rise - by_a.rise_b, across_a);
    rise_b = toward(toward(rise_b, by_a.rise_b, sideways * across_a), by_b.rise_b, across_b);
    rise_b = signed_quanta(rules, rise_b);
    store_lanes(is_margin ? positive(still + (signed_quanta(rules, rise_a) + rise_b)) : h,
                depth + at);
    store_lanes(is_margin ? rise_b : AT(split, at), split + at);

    // Where the sea beyond is dry, water runs out unhindered.
    int_lanes is_sea = is_margin & (still > rules.dry);
    lanes next_u = toward(toward(u, by_b.flow_a, sideways * across_b), by_a.flow_a,
                          taken_at((float)column.x, layout.size[0], courant));
    lanes next_v = toward(toward(v, by_a.flow_b, sideways * across_a), by_b.flow_b,
                          taken_at(j, layout.size[1], courant));
    store_lanes((is_sea & (fabs(AT(ledge, at)) < still)) ? noticeable(next_u) : u, flow + at);
    store_lanes((is_sea & (fabs(AT(ledge, face_b)) < still)) ? noticeable(next_v) : v,
                flow + face_b);
}
