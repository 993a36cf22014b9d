// Lays one layer of samples under the surface of each solid that keeps its form (Akinci 2014, 3.2).
// Those of a solid that moves are laid in its own frame.
#include "liquid/sph/contact.h"
#include "solids/distance.h"
#include "solids/patch.h"

// `areas` gets the m^2 that each point stands for, or is NULL.
kernel void sph_lay_patches(int items, global const patch *patches, int patch_count,
                            global float *points, global int *owners, global float *areas)
{
    int i = get_global_id(0), low = 0;
    if (i >= items)
        return;
    for (int high = patch_count; high - low > 1;) {
        int middle = (low + high) / 2;
        if (patches[middle].first <= i)
            low = middle;
        else
            high = middle;
    }
    global const patch *on = patches + low;
    int row = (i - on->first) / on->across;
    float3 u = ((float)((i - on->first) % on->across) + 0.5f) / (float)on->across,
           v = ((float)row + 0.5f) / (float)on->along;
    float3 start = fma(TRIPLE(on->corners[1]) - TRIPLE(on->corners[0]), u, TRIPLE(on->corners[0])),
           end = fma(TRIPLE(on->corners[3]) - TRIPLE(on->corners[2]), u, TRIPLE(on->corners[2]));
    float3 p = fma(end - start, v, start), outward = p - TRIPLE(on->center);
    float3 first_side = TRIPLE(on->corners[1]) - TRIPLE(on->corners[0]),
           side = fma(TRIPLE(on->corners[3]) - TRIPLE(on->corners[2]) - first_side, v, first_side),
           span = cross_of(side, end - start);
    float area = length_of(span);
    if (on->radius > 0.0f) {
        float swell = on->radius / max_of(length_of(outward), 1e-20f);
        p = fma(outward, (float3)swell, TRIPLE(on->center));
        area = fabs(dot_of(span, outward)) * swell / on->radius * swell * swell;
    }
    if (areas)
        areas[i] = area / (float)(on->across * on->along);
    store3(points, i, p);
    owners[i] = on->solid;
}

INLINE float3 probe_at(const sph_probes *probes, int i)
{
    int3 at = (int3)(i % probes->across, i / probes->across % probes->along,
                     i / probes->across / probes->along);
    return fma(convert_float3(at), (float3)probes->gap, TRIPLE(probes->corner));
}

// Chooses the probes whose cubes the surface cuts. `measures` gets the volume and the area, in
// ADDED_ONE of a cube and of its face.
kernel void sph_probe_mesh(int items, sph_probes probes, global const shape *shapes,
                           global uint *chosen, global uint *measures)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float4 surface = grid_surface(shapes + probes.solid, probe_at(&probes, i));
    float width = fabs(surface.x) + fabs(surface.y) + fabs(surface.z),
          height = surface.w / (probes.gap * width);
    chosen[i] = height > -0.5f && height <= 0.5f;
    if (!measures || height > 0.5f)
        return;
    add_whole(measures, whole_of(ADDED_ONE * min_of(0.5f - height, 1.0f)));
    if (chosen[i])
        add_whole(measures + 2, whole_of(ADDED_ONE / width));
}

// `depth` is in metres.
kernel void sph_lay_probes(int items, sph_probes probes, global const shape *shapes, float depth,
                           global const uint *slot, int first, global float *points,
                           global int *owners, global float *areas)
{
    int i = get_global_id(0);
    if (i >= items || slot[i + 1] == slot[i])
        return;
    global const shape *s = shapes + probes.solid;
    float3 p = probe_at(&probes, i);
    float4 surface = grid_surface(s, p);
    if (areas)
        areas[first + slot[i]] =
            probes.gap * probes.gap / (fabs(surface.x) + fabs(surface.y) + fabs(surface.z));
    p = fma(surface.xyz, (float3)-surface.w, p);
    surface = grid_surface(s, p);
    p = fma(surface.xyz, (float3)(-surface.w - depth), p);
    store3(points, first + slot[i], s->moves ? p : ROW3(s->now.origin) + out_of_frame(&s->now, p));
    owners[first + slot[i]] = probes.solid;
}

// Of a still solid's samples, those well within another or behind a wall touch nothing. `points`
// go out in supports.
kernel void sph_choose_exposed(int items, sph_tank tank, global const shape *shapes,
                               global const int *owners, global float *points, global uint *keep)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 p = load3(points, i), place = in_supports(&tank, p);
    bool is_buried = exposure(&tank, place) == 0.0f;
    for (int s = 0; s < tank.solid_count; s++)
        is_buried |= s != owners[i] && !shapes[s].moves &&
                     shape_surface(shapes + s, p).w * tank.per_support < -1.1f * SAMPLE_DEPTH;
    store3(points, i, place);
    keep[i] = !is_buried;
}

// Eq. 3.2: a sample counts for less where there are more. One that moves counts those of its own
// solid `alone`.
HEAVY kernel void sph_weigh_samples(int items, NEIGHBOR_PARAMETERS, global const uint *order,
                                    global const int *owners, int alone, global float *shares)
{
    int tile = get_global_id(0), first = tile * LANES;
    if (tile >= items)
        return;
    lanes3 targets = tile_load3(sorted_position, tile);
    lane_integers own;
    for (int l = 0; l < LANES; l++)
        own.of[l] = owners[order[min(first + l, near.count - 1)]];
    lane_reals sum = {0.0f};
    FOR_EACH_SOURCE(j, tile) {
        lanes weight = weight_of(closer(pair_of(targets, sorted_position, j)));
        sum.all += alone ? (own.all == owners[order[j]] ? weight : (lanes)0.0f) : weight;
    }
    for (int l = 0; l < LANES && first + l < near.count; l++)
        shares[order[first + l]] = 1.0f / sum.of[l];
}

// `places` is NULL for still solids, whose points are in supports; and `shares` before they are
// known.
kernel void sph_place_samples(int items, sph_tank tank, global const shape *shapes,
                              global const float *points, global const int *owners,
                              global const float *shares, global float *places,
                              global sph_sample *samples)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    global const shape *s = shapes + owners[i];
    float3 place = load3(points, i), velocity = 0.0f;
    if (places) {
        float3 arm = out_of_frame(&s->now, place);
        place = in_supports(&tank, ROW3(s->now.origin) + arm);
        store3(places, i, place);
        velocity = settled3(ROW3(s->velocity) + cross_of(ROW3(s->spin), arm));
    }
    float share = shares ? shares[i] * exposure(&tank, place) : 0.0f;
    samples[i] =
        (sph_sample){share, owners[i], -1, 0.0f, 0.0f, {velocity.x, velocity.y, velocity.z}};
}
