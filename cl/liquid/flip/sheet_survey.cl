// Finds thin particles (Etikala 2022, 4.3.1), the gaps between them (eq. 23), and springs that even
// them out along their sheet. A work-item takes a strip, and each cell looks at the 27 around it.
#include "liquid/flip/sheet_gaps.h"

// More particles than this around a cell make no sheet, and fewer than FEWEST tell no shape.
#define CROWD 48
#define FEWEST 4

#define DENSEST 0.7f // a cell's density, of that at rest
#define THIN 0.2f    // the least variance over the greatest

// In spacings.
#define SHAPE_RADIUS 3.2f
#define SPRING_LENGTH 1.3f

#define OUT_OF_REACH 99.0f

// Shares of what is amiss, in a substep.
#define SPRING 0.3f
#define FLATTENING 0.7f

typedef union crowd_reals {
    float of[CROWD];
    float8 eights[CROWD / 8];
} crowd_reals;

// In spacings from the cell's first particle, in whole vectors of eight.
typedef struct crowd {
    crowd_reals x, y, z, size;
    union {
        int of[CROWD];
        int8 eights[CROWD / 8];
    } row;
    int count, own, own_end;
} crowd;

// Gives each cell the first of the particles in it and the two beside it along x, and their number.
kernel GROUP(64) void flip_open_windows(int items, global const int4 *strips, grid_layout g,
                                        global const uint *keys, global const int2 *ranges,
                                        global int2 *windows)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = strips[get_global_id(0)].x, strip = (cell - g.first) / STRIP, start = strip * STRIP;
    int2 before = ranges[max(strip - 1, 0)], own = ranges[strip],
         after = ranges[min(strip + 1, g.strip_count - 1)];
    int first = own.y ? own.x : (before.y ? before.y : after.x),
        last = max(max(before.y, own.y), after.y);
    while (before.y && first > before.x && (int)keys[first - 1] == start - 1)
        first--;
    int16 x = start + (int16)(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15), begin = first,
          count = 0;
    for (int i = first; i < last && (int)keys[i] <= start + STRIP; i++) {
        int16 ahead = x - (int)keys[i];
        begin += min(max(ahead - 1, (int16)0), (int16)1);
        count += min(max(2 - ahead * ahead, (int16)0), (int16)1);
    }
    int16 low, high;
    low.even = begin.lo, low.odd = count.lo, high.even = begin.hi, high.odd = count.hi;
    global int16 *to = (global int16 *)(windows + cell);
    to[0] = low;
    to[1] = high;
}

// Of the nine rows around a cell.
INLINE int2 window_of(global const int2 *own, grid_layout g, int k)
{
    return own[(k % 3 - 1) * g.row + (k / 3 - 1) * g.plane];
}

INLINE void gather_crowd(crowd *c, global const int2 *windows, flip_tank t,
                         global const float *position, global const float *volume, int first,
                         int end)
{
    float3 origin = load3(position, first);
    int n = 0;
#pragma unroll
    for (int k = 0; k < 9; k++) {
        int2 window = window_of(windows, t.grid, k);
        if (k == 4)
            c->own = n + first - window.x;
        for (int i = window.x; i < window.x + window.y; i++, n++) {
            float3 at = (load3(position, i) - origin) * (2.0f * t.per_cell);
            c->x.of[n] = at.x;
            c->y.of[n] = at.y;
            c->z.of[n] = at.z;
            c->size.of[n] = volume[i] * t.per_volume;
            c->row.of[n] = i;
        }
    }
    c->own_end = c->own + end - first;
    c->count = n;
    for (; n % 8; n++) {
        c->x.of[n] = c->y.of[n] = c->z.of[n] = OUT_OF_REACH;
        c->size.of[n] = 0.0f;
        c->row.of[n] = -1;
    }
}

INLINE float total_of8(float8 parts)
{
    float4 halves = parts.lo + parts.hi;
    return (halves.x + halves.z) + (halves.y + halves.w);
}

INLINE float8 clear_of_dust(float8 a)
{
    return fabs(a) > 1e-6f ? a : (float8)0.0f;
}

// A symmetric matrix: xx, yy, zz, and yz, zx, xy.
typedef struct symmetric {
    float3 diagonal, mixed;
} symmetric;

INLINE float3 applied(symmetric m, float3 v)
{
    return settled3(fma(m.diagonal, v, fma(m.mixed.zxy, v.yzx, m.mixed.yzx * v.zxy)));
}

// Etikala's eq. 17, about the cell's own particles, with a trace of 1.
INLINE symmetric covariance_of(const crowd *c)
{
    float3 middle = 0.0f;
    for (int i = c->own; i < c->own_end; i++)
        middle += (float3)(c->x.of[i], c->y.of[i], c->z.of[i]);
    middle /= (float)(c->own_end - c->own);
    float8 total = 0.0f, sx = 0.0f, sy = 0.0f, sz = 0.0f, xx = 0.0f, yy = 0.0f, zz = 0.0f,
           yz = 0.0f, zx = 0.0f, xy = 0.0f;
    for (int k = 0; k < c->count; k += 8) {
        float8 x = clear_of_dust(c->x.eights[k / 8] - middle.x),
               y = clear_of_dust(c->y.eights[k / 8] - middle.y),
               z = clear_of_dust(c->z.eights[k / 8] - middle.z);
        float8 weight = SHAPE_RADIUS * SHAPE_RADIUS - fma(x, x, fma(y, y, z * z));
        weight = weight > 0.0f ? weight : (float8)0.0f;
        float8 wx = weight * x, wy = weight * y, wz = weight * z;
        total += weight, sx += wx, sy += wy, sz += wz;
        xx = fma(wx, x, xx), yy = fma(wy, y, yy), zz = fma(wz, z, zz);
        yz = fma(wy, z, yz), zx = fma(wz, x, zx), xy = fma(wx, y, xy);
    }
    float3 sum = settled3((float3)(total_of8(sx), total_of8(sy), total_of8(sz))),
           mean = sum / (total_of8(total) + 1e-6f);
    float3 diagonal = (float3)(total_of8(xx), total_of8(yy), total_of8(zz)) - sum * mean,
           mixed = (float3)(total_of8(yz), total_of8(zx), total_of8(xy)) - sum.yzx * mean.zxy;
    float scale = 1.0f / (fabs(diagonal.x + diagonal.y + diagonal.z) + 1e-3f);
    return (symmetric){settled3(diagonal * scale) + 1e-3f, settled3(mixed * scale)};
}

// The direction of the least variance, or zeros if that is not small (eq. 20). It is that of the
// greatest in the adjugate, which a few products find.
INLINE float3 normal_of_sheet(symmetric m)
{
    symmetric adjugate = {settled3(m.diagonal.yzx * m.diagonal.zxy - m.mixed * m.mixed),
                          settled3(m.mixed.yzx * m.mixed.zxy - m.mixed * m.diagonal)};
    float3 d = adjugate.diagonal;
    float pairs = d.x + d.y + d.z, scale = 1.0f / max_of(pairs, 1e-6f);
    float3 n = d.x >= d.y && d.x >= d.z ? (float3)(1, 0, 0)
               : d.y >= d.z             ? (float3)(0, 1, 0)
                                        : (float3)(0, 0, 1);
    for (int k = 0; k < 3; k++)
        n = applied(adjugate, n) * scale;
    n = settled3(n / (length_of(n) + 1e-12f));
    float least = dot_of(n, applied(m, n)),
          half_rest = 0.5f * (m.diagonal.x + m.diagonal.y + m.diagonal.z - least);
    float greatest =
        half_rest + sqrt(max_of(half_rest * half_rest - (pairs - 2.0f * least * half_rest), 0.0f));
    return least <= THIN * greatest ? n : (float3)0.0f;
}

// The crowd's coordinates become two along the sheet and one across it.
INLINE void turn_crowd(crowd *c, float3 u, float3 v, float3 n)
{
    for (int k = 0; k < c->count; k += 8) {
        float8 x = c->x.eights[k / 8], y = c->y.eights[k / 8], z = c->z.eights[k / 8];
        c->x.eights[k / 8] = clear_of_dust(fma(x, (float8)u.x, fma(y, (float8)u.y, z * u.z)));
        c->y.eights[k / 8] = clear_of_dust(fma(x, (float8)v.x, fma(y, (float8)v.y, z * v.z)));
        c->z.eights[k / 8] = clear_of_dust(fma(x, (float8)n.x, fma(y, (float8)n.y, z * n.z)));
    }
    for (int k = c->count; k % 8; k++)
        c->x.of[k] = OUT_OF_REACH;
}

INLINE float8 nearer(float8 square, float8 a, float8 b)
{
    float8 other = fma(a, a, b * b);
    return other < square ? other : square;
}

// A bit for each of eight points that has no particle within EMPTY. The padding is out of reach.
INLINE int empty_ones(const crowd *c, float8 x, float8 y)
{
    float8 even = OUT_OF_REACH, odd = OUT_OF_REACH;
    for (int k = 0; k < c->count; k += 8)
#pragma unroll
        for (int l = 0; l < 8; l += 2) {
            even = nearer(even, x - c->x.of[k + l], y - c->y.of[k + l]);
            odd = nearer(odd, x - c->x.of[k + l + 1], y - c->y.of[k + l + 1]);
        }
    return bits_of((even < odd ? even : odd) >= EMPTY * EMPTY);
}

// The row across the narrowest gap that is widening. Each pair is seen from one end.
INLINE int partner_of(const crowd *c, int own, float least_size, global const float *position,
                      global const float *velocity)
{
    int partner = NO_PARTNER, row = c->row.of[own];
    float narrowest = WIDEST_GAP * WIDEST_GAP, x = c->x.of[own], y = c->y.of[own];
    for (int k = own & ~7;
         k < c->count && c->size.of[own] > 1.5f * least_size && c->size.of[own] < LARGE; k += 8) {
        float8 a = c->x.eights[k / 8] - x, b = c->y.eights[k / 8] - y, square = fma(a, a, b * b),
               size = c->size.eights[k / 8];
        int open =
            bits_of((square >= 4.0f * EMPTY * EMPTY) & (square < narrowest) &
                    (c->row.eights[k / 8] > row) & (size > 1.5f * least_size) & (size < LARGE));
        if (open)
            open &= empty_ones(c, fma(a, (float8)0.5f, (float8)x), fma(b, (float8)0.5f, (float8)y));
        for (int bit; open; open ^= 1 << bit) {
            bit = 31 - clz(open);
            int j = k + bit;
            float dx = c->x.of[j] - x, dy = c->y.of[j] - y, apart = fma(dx, dx, dy * dy);
            if (apart >= narrowest ||
                dot_of(settled3(load3(position, c->row.of[j]) - load3(position, row)),
                       settled3(load3(velocity, c->row.of[j]) - load3(velocity, row))) <= 0.0f)
                continue;
            narrowest = apart;
            partner = c->row.of[j];
        }
    }
    return partner;
}

// In spacings. Springs act along the sheet, and of two particles the lighter gives way more. Across
// it, a particle only comes back to the thickness that the volume around it has.
INLINE float3 shift_of(const crowd *c, int own)
{
    float8 along = 0.0f, across = 0.0f, total = 0.0f, height = 0.0f;
    for (int k = 0; k < c->count; k += 8) {
        float8 a = c->x.of[own] - c->x.eights[k / 8], b = c->y.of[own] - c->y.eights[k / 8],
               h = c->z.of[own] - c->z.eights[k / 8], size = c->size.eights[k / 8];
        float8 flat = fma(a, a, b * b), apart = sqrt(fma(h, h, flat) + 1e-4f);
        float8 push = (SPRING_LENGTH - apart) * size / (apart * (size + c->size.of[own]));
        push = apart < SPRING_LENGTH ? push : (float8)0.0f;
        along = fma(push, a, along);
        across = fma(push, b, across);
        float8 weight = flat < 4.0f ? (4.0f - flat) * size : (float8)0.0f;
        total += weight;
        height = fma(weight, h, height);
    }
    // The weights add up to 8 pi over a plane, and a layer of particles is a spacing thick.
    float volume = total_of8(total), off = total_of8(height) / volume;
    float half_thickness = max_of(volume * (0.125f * M_1_PI_F) - 0.5f, 0.0f) * 0.5f;
    float3 shift =
        settled3((float3)(SPRING * total_of8(along), SPRING * total_of8(across),
                          FLATTENING * (clamp_to(off, -half_thickness, half_thickness) - off)));
    return shift * (LONGEST_SHIFT / max_of(length_of(shift), LONGEST_SHIFT));
}

// `partners` comes in as NOT_THIN, and the claims as zeros: first by row, and then by place.
// `shifts` gets metres.
kernel HEAVY void flip_survey_sheets(int items, int strip_count, global const int4 *strips,
                                     flip_tank t, float least_size, global const uint *keys,
                                     global const int2 *ranges, global const int2 *windows,
                                     global const float *mass, global const float *position,
                                     global const float *velocity, global const float *volume,
                                     int count, global int *partners, global float *shifts,
                                     global uint *claims)
{
    for (int item = get_global_id(0); (int)get_global_id(0) < items && item < strip_count;
         item += items) {
        int strip = (strips[item].x - t.grid.first) / STRIP;
        int2 range = ranges[strip];
        uint lends_to = 0; // the key of the cell that may take the last axes as its own
        float3 u = 0.0f, v = 0.0f, n = 0.0f;
        for (int first = range.x, end; first < range.y; first = end) {
            end = end_of_cell(keys, first, range.y);
            if (0.125f * mass[t.grid.first + keys[first]] > DENSEST)
                continue;
            global const int2 *own = windows + t.grid.first + keys[first];
            int around = 0;
#pragma unroll
            for (int k = 0; k < 9; k++)
                around += window_of(own, t.grid, k).y;
            if (around < FEWEST || around > CROWD)
                continue;
            crowd c;

            gather_crowd(&c, own, t, position, volume, first, end);
            if (keys[first] != lends_to) {
                n = normal_of_sheet(covariance_of(&c));
                if (dot_of(n, n) < 0.5f)
                    continue;
                u = fabs(n.x) < 0.6f ? (float3)(0.0f, n.z, -n.y) : (float3)(-n.z, 0.0f, n.x);
                u /= length_of(u);
                v = settled3(cross_of(n, u));
                lends_to = keys[first] + 1;
            }
            turn_crowd(&c, u, v, n);
            for (int i = first; i < end; i++) {
                float3 shift = shift_of(&c, c.own + i - first) * (0.5f * t.cell);
                store3(shifts, i, fma(u, (float3)shift.x, fma(v, (float3)shift.y, n * shift.z)));
                int partner = partners[i] =
                    partner_of(&c, c.own + i - first, least_size, position, velocity);
                if (partner < 0)
                    continue;
                atomic_max(claims + i, rank_of(i));
                atomic_max(claims + partner, rank_of(i));
                for (int corner = 0; corner < 8; corner++)
                    atomic_max(claims + count +
                                   claim_slot(t, middle_of(position, i, partner), corner,
                                              CLAIM_SLOTS(count)),
                               rank_of(i));
            }
        }
    }
}
