// Gives each particle near the surface a kernel: a ball, or an ellipsoid that follows its
// neighbours (Yu and Turk 2013).
#include "particles/neighbors.h"
#include "surface/sheets.h"

#define NORM 2.8004f // makes the integral of (1 - q^2)^5 over the unit ball 1
#define SHEET 0.7f   // a density under which a kernel shrinks, so that drops and sheets still show
#define LONE_GAIN 0.75f // gives a lone particle's ball that particle's volume

#define THINNEST_CELL 0.5f // a density: with smaller kernels, a grid's part-filled cells are beads

#define THINNEST_SHEET 1.1f // cells
#define MOST_BOOST 4.0f

#define FLAT_GAIN 0.55f // less would leave a sheet its own volume, but with holes

// In supports: how far inwards the mean of a level surface's outermost particles lies. They are
// moved towards that from either side, so the liquid does not shrink.
#define USUAL_SHIFT 0.19f

// A particle adds nothing to the surface if all corners of its cell in the coarse field are full.
HEAVY kernel void surface_flag_shell(int items, int count, FIELD_PARAMETERS,
                                     global const float *position, global uint *flags)
{
    int first = get_global_id(0) * LANES;
    if ((int)get_global_id(0) >= items)
        return;
    liquid_field field = FIELD_ARGUMENTS;
    places p = places_of(&grid, load_lanes3(position, first));
    lane_integers low = {p.key_low}, high = {p.key_high}, corner = {p.corner};
    for (int l = 0; l < LANES && first + l < count; l++) {
        global const float *at =
            first_corner(&field, whole_key(low.of[l], high.of[l]), corner.of[l]) + 3;
        float least = 1.0f;
#pragma unroll
        for (int k = 0; k < 8; k++)
            least = min_of(least, at[4 * corner_index(k & 1, k >> 1 & 1, k >> 2)]);
        flags[first + l] = least < 0.995f;
    }
}

kernel void surface_list_shell(int items, surface_rules rules, global const uint *flags_before,
                               global const float *position, global const float *velocity,
                               global const float *volume, global float *points,
                               global float4 *loads)
{
    int i = get_global_id(0);
    if (i >= items || flags_before[i] == flags_before[i + 1])
        return;
    store3(points, flags_before[i], load3(position, i));
    loads[flags_before[i]] =
        (float4)(load3(velocity, i),
                 max_of((volume ? volume[i] : rules.usual_volume) * rules.per_volume, 1e-8f));
}

// For x from 1e-4 to 1.
INLINE lanes cube_root(lanes x)
{
    lanes root = sqrt(sqrt(x));
    for (int i = 0; i < 4; i++)
        root = (2.0f * root + x / (root * root)) * (1.0f / 3.0f);
    return root;
}

// One Jacobi rotation, which zeroes the entry pq of a symmetric matrix. r is the third index.
INLINE void rotate_away(lanes *pp, lanes *qq, lanes *pq, lanes *pr, lanes *qr, lanes3 *p_axis,
                        lanes3 *q_axis)
{
    lanes half_gap = settled(0.5f * (*qq - *pp)), off = fabs(*pq) > 1e-7f ? *pq : (lanes)0.0f;
    lanes size = fabs(half_gap) + sqrt(fma(half_gap, half_gap, off * off)) + 1e-12f;
    lanes t = (half_gap < 0.0f ? -off : off) / size, c = 1.0f / sqrt(fma(t, t, (lanes)1.0f)),
          s = t * c, old = *pr;
    lanes3 old_axis = *p_axis;
    *pp -= t * off;
    *qq += t * off;
    *pq = 0.0f;
    *pr = settled(c * old - s * *qr);
    *qr = settled(s * old + c * *qr);
    *p_axis = v3_settled(v3_step(v3_scale(old_axis, c), *q_axis, -s));
    *q_axis = v3_settled(v3_step(v3_scale(*q_axis, c), old_axis, s));
}

typedef struct ellipsoid {
    lanes3 axes[3];
    lanes sizes[3]; // with a product of 1
} ellipsoid;

// From the covariance's diagonal, and its entries xy, xz and yz. No size is under a quarter of the
// greatest. `trust` fades it to a ball.
INLINE ellipsoid fit(lanes3 diagonal, lanes3 mixed, lanes trust)
{
    ellipsoid e = {
        {v3_all((float3)(1, 0, 0)), v3_all((float3)(0, 1, 0)), v3_all((float3)(0, 0, 1))},
        {0.0f, 0.0f, 0.0f}};
    for (int sweep = 0; sweep < 3; sweep++) {
        rotate_away(&diagonal.x, &diagonal.y, &mixed.x, &mixed.y, &mixed.z, e.axes, e.axes + 1);
        rotate_away(&diagonal.x, &diagonal.z, &mixed.y, &mixed.x, &mixed.z, e.axes, e.axes + 2);
        rotate_away(&diagonal.y, &diagonal.z, &mixed.z, &mixed.x, &mixed.y, e.axes + 1, e.axes + 2);
    }
    lanes values[3] = {diagonal.x, diagonal.y, diagonal.z};
    lanes greatest = lanes_max(lanes_max(values[0], values[1]), lanes_max(values[2], (lanes)1e-6f));
#pragma unroll
    for (int k = 0; k < 3; k++)
        e.sizes[k] = fma(trust, lanes_max(values[k] / greatest, (lanes)0.25f) - 1.0f, (lanes)1.0f);
    lanes scale =
        lanes_min(1.0f / cube_root(e.sizes[0] * e.sizes[1] * e.sizes[2]), (lanes)MOST_STRETCH);
#pragma unroll
    for (int k = 0; k < 3; k++)
        e.sizes[k] *= scale;
    return e;
}

typedef struct moments {
    lanes density, total;
    lanes3 mean, diagonal, mixed; // in supports
} moments;

INLINE moments sum_neighbours(int tile, NEIGHBOR_PARAMETERS, global const float4 *loads,
                              bool is_anisotropic)
{
    lanes3 point = tile_load3(sorted_position, tile);
    moments m = {0.0f, 0.0f, v3_all(0.0f), v3_all(0.0f), v3_all(0.0f)};
    FOR_EACH_SOURCE(j, tile) {
        lanes3 d = lanes_offset(point, load3(sorted_position, j));
        int_lanes is_near = lanes_dot(d, d) < near.radius_squared;
        d = v3_settled(v3_scale(v3_pick(is_near, d, v3_all(0.0f)), (lanes)(-1.0f / near.radius)));
        lanes rest = lanes_max(1.0f - lanes_dot(d, d), (lanes)0.01f),
              weight = is_near ? rest * loads[j].w : (lanes)0.0f;
        m.density = fma(weight, rest * rest * (rest * rest), m.density);
        if (!is_anisotropic)
            continue;
        m.total += weight;
        lanes3 lever = v3_settled(v3_scale(d, weight));
        m.mean = v3_add(m.mean, lever);
        m.diagonal = (lanes3){fma(lever.x, d.x, m.diagonal.x), fma(lever.y, d.y, m.diagonal.y),
                              fma(lever.z, d.z, m.diagonal.z)};
        m.mixed = (lanes3){fma(lever.x, d.y, m.mixed.x), fma(lever.x, d.z, m.mixed.y),
                           fma(lever.y, d.z, m.mixed.z)};
    }
    return m;
}

// Moves the centre towards the neighbours' mean, and gives the shape. Few neighbours tell no shape,
// and a wall would pass for air.
INLINE ellipsoid follow_neighbours(moments m, lanes own, lanes room, lanes3 *shift)
{
    lanes per_total = 1.0f / lanes_max(m.total, (lanes)1e-12f);
    lanes3 mean = v3_settled(v3_scale(m.mean, per_total));
    lanes3 diagonal = v3_sub(v3_scale(m.diagonal, per_total),
                             (lanes3){mean.x * mean.x, mean.y * mean.y, mean.z * mean.z});
    lanes3 mixed = v3_sub(v3_scale(m.mixed, per_total),
                          (lanes3){mean.x * mean.y, mean.x * mean.z, mean.y * mean.z});
    lanes trust = climb_between(m.total / own, 2.0f, 4.0f) * climb_between(room, 0.6f, 1.1f);
    lanes length = sqrt(lanes_dot(mean, mean));
    *shift = v3_scale(mean, 0.9f * trust * climb_between(length, 0.08f, 0.14f) *
                                (length - USUAL_SHIFT) / (length + 1e-6f));
    return fit(v3_settled(diagonal), v3_settled(mixed), trust);
}

// 1 for a kernel that has two sizes near the greatest, and one far less.
INLINE lanes flatness_of(ellipsoid e)
{
    lanes least = lanes_min(lanes_min(e.sizes[0], e.sizes[1]), e.sizes[2]),
          most = lanes_max(lanes_max(e.sizes[0], e.sizes[1]), e.sizes[2]);
    return climb_between(((e.sizes[0] + e.sizes[1] + e.sizes[2]) - (least + most)) / least, 1.3f,
                         2.0f);
}

// The grid would tear a sheet that is thinner than a cell, so it is given more volume.
INLINE lanes sheet_boost(const surface_rules *rules, lanes flatness, lanes density)
{
    lanes thickness = lanes_max(density, (lanes)1e-3f) * (rules->support * 6.0f / (NORM * M_PI_F));
    return fma(flatness, lanes_clamp(THINNEST_SHEET / thickness, 1.0f, MOST_BOOST) - 1.0f,
               (lanes)1.0f);
}

// A kernel ends at the middle of a sheet.
INLINE float3 cut_of(const surface_rules *rules, global const shape *solids, float3 centre)
{
    sheet s = find_sheet(rules, solids, in_metres(rules, centre), rules->support * rules->cell);
    return s.away < FAR_AWAY ? settled3(s.normal) / -max_of(s.away * rules->per_cell, 0.01f)
                             : (float3)0.0f;
}

// `values` are the fields of a `blob`, in order. The liquid's rows from `first_cell` on are parts
// of a grid's cells. Those reach right up to the surface, where the density is a half, and their
// volumes say where it is. So they keep their place, and shrink only where the liquid is thinner
// than that.
HEAVY kernel void surface_shape_blobs(int items, surface_rules rules, global const shape *solids,
                                      NEIGHBOR_PARAMETERS, global const uint *order,
                                      global const uint *shell_before, int first_cell,
                                      global const float4 *loads, global float *blobs,
                                      global ulong *homes)
{
    int tile = get_global_id(0), first = tile * LANES;
    if (tile >= items)
        return;
    lane_reals own, room, is_cell;
    for (int l = 0; l < LANES; l++) {
        bool is_row = first + l < near.count;
        is_cell.of[l] = is_row && order[first + l] >= shell_before[first_cell];
        own.of[l] = is_row ? loads[first + l].w : 1.0f;
        room.of[l] = is_row ? min_of(room_at(&rules, solids, load3(sorted_position, first + l)),
                                     1e9f * near.radius) /
                                  near.radius
                            : 0.0f;
    }
    moments m =
        sum_neighbours(tile, near, sorted_position, cell_start, loads, rules.is_anisotropic);
    lanes3 shift = v3_all(0.0f);
    ellipsoid e = {
        {v3_all((float3)(1, 0, 0)), v3_all((float3)(0, 1, 0)), v3_all((float3)(0, 0, 1))},
        {1.0f, 1.0f, 1.0f}};
    if (rules.is_anisotropic)
        e = follow_neighbours(m, own.all, is_cell.all > 0.0f ? (lanes)0.0f : room.all, &shift);

    // Beside a wall, part of the neighbourhood is missing without being air.
    lanes density = NORM * m.density * (1.6f - 0.6f * climb_between(room.all, 0.0f, 0.5f));
    lanes flatness = flatness_of(e), boost = sheet_boost(&rules, flatness, density);
    density *= boost;
    density =
        is_cell.all > 0.0f ? lanes_max(density * (SHEET / 0.5f), (lanes)THINNEST_CELL) : density;
    lanes scale = cube_root(lanes_clamp(density * (1.0f / SHEET), 1e-3f, 1.0f));
    // Round kernels spread a sheet further than flat ones do, so they are given less for it.
    lanes thinness = climb_between(SHEET - density, 0.0f, 0.35f);
    lanes gain = fma(rules.is_anisotropic ? thinness : thinness * thinness,
                     fma(flatness, (lanes)(FLAT_GAIN - LONE_GAIN), (lanes)LONE_GAIN), (lanes)1.0f);
    lanes values[13] = {0.0f};
    values[3] = NORM * gain * boost * own.all /
                (scale * scale * scale * e.sizes[0] * e.sizes[1] * e.sizes[2]);
#pragma unroll
    for (int k = 0; k < 3; k++) {
        lanes radius = rules.support * scale * e.sizes[k], squared = radius * radius;
        lanes3 a = e.axes[k], b = v3_scale(a, 1.0f / squared), c = v3_scale(a, squared);
        values[4] += a.x * b.x, values[5] += a.y * b.y, values[6] += a.z * b.z;
        values[7] += a.x * b.y, values[8] += a.x * b.z, values[9] += a.y * b.z;
        values[10] += a.x * c.x, values[11] += a.y * c.y, values[12] += a.z * c.z;
    }
    lanes3 centre =
        v3_scale(v3_sub(tile_load3(sorted_position, tile), v3_all(TRIPLE(rules.origin))),
                 (lanes)rules.per_cell);
    centre = v3_step(centre, shift, (lanes)rules.support);
    values[0] = centre.x, values[1] = centre.y, values[2] = centre.z;
    lane_reals fields[13];
#pragma unroll
    for (int k = 0; k < 13; k++)
        fields[k].all = k < 3    ? lanes_clamp(values[k], -REACH, REACH)
                        : k < 10 ? settled(values[k])
                                 : sqrt(values[k]);
    for (int l = 0; l < LANES && first + l < near.count; l++) {
#pragma unroll
        for (int k = 0; k < 13; k++)
            blobs[(first + l) * (sizeof(blob) / sizeof(float)) + k] = fields[k].of[l];
        float3 at = (float3)(fields[0].of[l], fields[1].of[l], fields[2].of[l]);
        homes[first + l] = key_of_block(cell_of(at) >> 3);
        store3(((global blob *)blobs)[first + l].cut, 0,
               rules.probe > 0.0f ? cut_of(&rules, solids, at) : (float3)0.0f);
    }
}
