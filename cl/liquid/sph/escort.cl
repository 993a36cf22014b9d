// A body that is lighter than the liquid it must push aside would overshoot in every step. So the
// liquid near it, its escort, takes part in its change of motion: it counts towards the body's
// inertia, and gets its share of the change. That keeps momentum, and does nothing at rest.
#include "liquid/sph/contact.h"
#include "solids/distance.h"

// In supports.
#define CLEARANCE 0.03f // over the skin of sph_move
#define FIRST_FELT 0.4f // the height at which a body starts to press on a free surface

#define SIDEWAYS 0.3f // of a vertex's escort, for friction and the faces beside an edge

INLINE void add_escorts(global uint *sums, int body, long *total)
{
    for (int k = 0; body >= 0 && k < SUM_RIM; k++) {
        add_whole(sums + 2 * (body * SUMS_PER_SOLID + k), total[k]);
        total[k] = 0;
    }
}

// In m/s: how much faster a particle nears a body than would close `gap` in the step. `reach` is as
// in sph_turn.
INLINE float closing_speed(float3 relative, float3 normal, float gap, float reach)
{
    float speed = -dot_of(relative, normal) - max_of(gap, 0.0f) / reach;
    return speed > 1e-10f ? speed : 0.0f;
}

// Each particle escorts the nearest free body, or else -1, along that one's normal only: the next
// pressure solve would have moved it so anyway. `escorts` has the normal and the weight.
HEAVY kernel void sph_find_escorts(int items, int count, sph_tank tank, global const shape *shapes,
                                   global const sph_solid *solids, float reach, float creep,
                                   float to_whole, float4 up, global const float *position,
                                   global float *velocity, global const float *mass,
                                   global int *escorted, global float4 *escorts,
                                   global float *closing, global uint *sums)
{
    int first = get_global_id(0) * BUNDLE, summed = -1;
    float margin = BODY_ESCORT / tank.per_support;
    long total[SUM_RIM] = {0};
    for (int tile = first;
         (int)get_global_id(0) < items && tile < first + BUNDLE && tile * LANES < count; tile++) {
        lanes3 points = own_places(position, tile, count);
        lane_integers bodies = {-1};
        lane_rows surfaces;
        for (int s = 0; s < tank.solid_count; s++) {
            if (!solids[s].is_free)
                continue;
            lanes3 d = lanes_offset(points, TRIPLE(shapes[s].center));
            float3 half_size = TRIPLE(shapes[s].reach) + 1.01f * margin;
            lane_integers is_near = {are_rows(tile, count) & (fabs(d.x) < half_size.x) &
                                     (fabs(d.y) < half_size.y) & (fabs(d.z) < half_size.z)};
            for (int l = 0; any_lane(is_near.all) && l < LANES; l++) {
                if (!is_near.of[l])
                    continue;
                float4 surface = posed_surface(shapes + s, load3(position, tile * LANES + l));
                if (surface.w < (bodies.of[l] < 0 ? margin : surfaces.of[l].w)) {
                    bodies.of[l] = s;
                    surfaces.of[l] = surface;
                }
            }
        }
        store_lanes(bodies.all, escorted + tile * LANES);
        for (int l = 0, i = tile * LANES; any_lane(bodies.all >= 0) && l < LANES; l++, i++) {
            int body = bodies.of[l];
            if (body < 0)
                continue;
            if (body != summed)
                add_escorts(sums, summed, total);
            summed = body;
            global const shape_frame *frame = &shapes[body].now;
            float3 point = load3(position, i), normal = settled3(surfaces.of[l].xyz),
                   arm = (point - ROW3(frame->origin)) * tank.per_support,
                   lever = settled3(cross_of(
                       arm - out_of_frame(frame, TRIPLE(solids[body].centre)) * tank.per_support,
                       normal));
            float height = surfaces.of[l].w * tank.per_support, own = mass ? mass[i] : 1.0f;
            // Samples round off a body's edges, so liquid does strike those. The body feels that
            // now.
            float3 wall = shape_velocity(shapes + body, point), moving = load3(velocity, i);
            float knock = closing_speed(moving - wall, normal, height - CLEARANCE, reach);
            if (knock > 0.0f) {
                store3(velocity, i, moving = settled3(fma(normal, (float3)knock, moving)));
                add_load(total + SUM_LOAD, solids + body, up.xyz, arm,
                         normal * (-knock * own * to_whole));
            }
            float weight = clamp_to(BODY_ESCORT - height, 0.0f, 1.0f);
            escorts[i] = (float4)(normal, weight);
            const float along[6] = {normal.x, normal.y, normal.z, lever.x, lever.y, lever.z};
            // The next solves would stop what is felt by the end of the next step.
            closing[i] = closing_speed(moving - wall, normal,
                                       max_of(height - FIRST_FELT, 0.0f) + 2.0f * reach * creep,
                                       2.0f * reach);
            for (int a = 0; closing[i] > 0.0f && a < 7; a++)
                total[SUM_CLOSING + a] +=
                    whole_of(own * closing[i] * to_whole *
                             (a < 6 ? -along[a] : closing[i] * to_whole * (1.0f / ADDED_ONE)));
            weight *= ADDED_ONE * own;
            total[SUM_WET] += (long)(weight * clamp_to(4.0f * (0.6f - height), 0.0f, 1.0f));
#pragma unroll
            for (int a = 0, k = SUM_ADDED; a < 6; a++)
#pragma unroll
                for (int b = a; b < 6; b++)
                    total[k++] += (long)(weight * along[a] * along[b]);
        }
    }
    add_escorts(sums, summed, total);
}

kernel void sph_move_escorts(int items, global const sph_gain *gains, global const int *escorted,
                             global const float4 *escorts, global const float *closing,
                             global const float *places, global float *velocity)
{
    int i = get_global_id(0);
    if (i >= items || escorted[i] < 0)
        return;
    global const sph_gain *gain = gains + escorted[i];
    float3 there = TRIPLE(gain->velocity) +
                   cross_of(TRIPLE(gain->spin), load3(places, i) - TRIPLE(gain->centre));
    float3 change = fma(escorts[i].xyz, (float3)dot_of(there, escorts[i].xyz), TRIPLE(gain->drift));
    float3 own = fma(escorts[i].xyz, (float3)(gain->braked * closing[i]), load3(velocity, i));
    store3(velocity, i, settled3(fma(settled3(change), (float3)escorts[i].w, own)));
}

#define SKIN_VERTEX_PARAMETERS                                                           \
    neighbor_grid skin, global const float *skin_places, global const uint *skin_starts, \
        global const uint *skin_order, global const int *rows, global const float *vertex_mass

// Of a vertex that the liquid can move.
INLINE lanes vertex_weight(lanes3 offset, int_lanes wanted, float mass)
{
    lanes rest =
        positive(1.0f - lanes_dot(offset, offset) * (1.0f / (VERTEX_ESCORT * VERTEX_ESCORT)));
    return mass > 0.0f ? (wanted ? rest * rest * rest : (lanes)0.0f) : (lanes)0.0f;
}

// A soft body's escort follows a mean of the vertices around. `shares` gets each particle's weight
// over the sum of theirs. `added` has two sums a vertex: all, and what touches.
HEAVY kernel void sph_find_vertex_escorts(int items, int count, SKIN_VERTEX_PARAMETERS,
                                          global const float *skin_box, global const float *places,
                                          global const float *mass, global float *motion,
                                          global float *shares, global int *added)
{
    int first = get_global_id(0) * BUNDLE;
    for (int tile = first;
         (int)get_global_id(0) < items && tile < first + BUNDLE && tile * LANES < count; tile++) {
        lanes3 p = own_places(places, tile, count);
        int_lanes pending = are_rows(tile, count) & are_by_box(skin_box, p, 1.01f * VERTEX_ESCORT);
        lanes total = 0.0f, nearest = 0.0f;
        if (any_lane(pending))
            FOR_EACH_TOUCHED(j, walk, skin, p, pending)
            {
                lanes weight = vertex_weight(lanes_offset(p, load3(skin_places, j)), walk.wanted,
                                             vertex_mass[rows[skin_order[j]]]);
                total += weight;
                nearest = lanes_max(nearest, weight);
            }
        // In full up to half the reach.
        lanes share = settled(lanes_min(sqrt(nearest * (1.0f / 0.42f)), (lanes)1.0f) /
                              lanes_max(total, (lanes)0.02f));
        store_lanes(share, shares + tile * LANES);
        if (!any_lane(share > 0.0f))
            continue;
        share *= ADDED_ONE * own_mass(mass, tile, count);
        global const float *own = motion_of(motion, tile);
        lanes wet = own ? lanes_min(sqrt(motion_row(own, MOTION_TOUCHED) * (1.0f / RESTING_SHARE)),
                                    (lanes)1.0f)
                        : (lanes)0.0f;
        FOR_EACH_TOUCHED(j, walk, skin, p, share > 0.0f)
        {
            int vertex = skin_order[j];
            lanes part = share * vertex_weight(lanes_offset(p, load3(skin_places, j)), walk.wanted,
                                               vertex_mass[rows[vertex]]);
            atomic_add(added + 2 * vertex, whole_total(part, 0x1p24f));
            if (own)
                atomic_add(added + 2 * vertex + 1, whole_total(part * wet, 0x1p24f));
        }
    }
}

INLINE float escort_kept(global const int *added, int vertex)
{
    return min_of(ESCORT_OVER_WET * (float)added[2 * vertex + 1] / (float)max(added[2 * vertex], 1),
                  1.0f);
}

#define FACING_PARAMETERS \
    global const sph_solid *solids, global const int *owners, global const int *normals

// A vertex's escort follows it along xyz, and by a share of w every way. Liquid slips along a body,
// so more of the latter would lend that momentum which it never had. A sheet has no normals.
INLINE float4 escort_way(FACING_PARAMETERS, int vertex)
{
    float share = solids[owners[vertex]].escorted;
    float3 normal = share > 0.0f ? convert_float3(vload3(vertex, normals)) : (float3)0.0f;
    float size = length_of(normal);
    return size > 0.0f
               ? (float4)(normal * (sqrt(share * (1.0f - SIDEWAYS)) / size), share * SIDEWAYS)
               : (float4)(0.0f, 0.0f, 0.0f, 1.0f);
}

// Into the rows of the solids' layer, in N s and kg.
kernel void sph_give_vertex_loads(int items, float impulse_unit, float mass_unit, FACING_PARAMETERS,
                                  global const int *rows, global const int *loads,
                                  global const int *added, global float *impulses,
                                  global float4 *added_mass)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    store3(impulses, rows[i],
           convert_float3((int3)(loads[3 * i], loads[3 * i + 1], loads[3 * i + 2])) * impulse_unit);
    float mass = (float)added[2 * i] * escort_kept(added, i) * mass_unit;
    float4 way = escort_way(solids, owners, normals, i);
    added_mass[rows[i]] = (float4)(way.xyz * sqrt(mass), way.w * mass);
}

// `changes` comes in as the skin's velocities at the step's start; `after` is the layer's.
kernel void sph_find_vertex_changes(int items, FACING_PARAMETERS, global const int *rows,
                                    global const int *added, global const float *after,
                                    global float *changes)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 change = settled3(load3(after, rows[i]) - load3(changes, i));
    float4 way = escort_way(solids, owners, normals, i);
    change = fma(way.xyz, (float3)dot_of(change, way.xyz), change * way.w);
    store3(changes, i, settled3(settled3(change) * escort_kept(added, i)));
}

HEAVY kernel void sph_move_vertex_escorts(int items, int count, SKIN_VERTEX_PARAMETERS,
                                          global const float *changes, global const float *places,
                                          global const float *shares, global float *velocity)
{
    int first = get_global_id(0) * BUNDLE;
    for (int tile = first;
         (int)get_global_id(0) < items && tile < first + BUNDLE && tile * LANES < count; tile++) {
        lanes share = load_lanes(shares + tile * LANES);
        if (!any_lane(share > 0.0f))
            continue;
        lanes3 p = own_places(places, tile, count), sum = v3_all(0.0f),
               own = own_rows3(velocity, tile, count);
        FOR_EACH_TOUCHED(j, walk, skin, p, share > 0.0f)
        {
            int vertex = skin_order[j], row = rows[vertex];
            sum = v3_step(sum, v3_all(load3(changes, vertex)),
                          settled(vertex_weight(lanes_offset(p, load3(skin_places, j)), walk.wanted,
                                                vertex_mass[row])));
        }
        tile_store3(velocity, tile,
                    v3_pick(share > 0.0f, v3_settled(v3_step(own, v3_settled(sum), share)), own));
    }
}
