// Finds each particle's neighbours and its density (Akinci 2014, eq. 3.4).
#include "liquid/sph/sums.h"
#include "solids/distance.h"

// No pressure frees a particle that a moving solid pinches against another. Its diagonal is at
// least this times the share that it has too much of, or its pressure would throw the solid back.
#define PINCHED 15.0f

#define CROWDED 0.375f // a poured particle needs this much room among the others
#define CRAMPED 0.15f  // and this much before a wall or a solid

HEAVY kernel void sph_scale(int items, int count, sph_tank tank, global const float *position,
                            global float *places)
{
    int first = get_global_id(0) * BUNDLE;
    for (int tile = first;
         (int)get_global_id(0) < items && tile < first + BUNDLE && tile * LANES < count; tile++)
        tile_store3(places, tile,
                    v3_scale(v3_sub(tile_load3(position, tile), v3_all(TRIPLE(tank.origin))),
                             (lanes)tank.per_support));
}

// The search is that of the last step, and holds all rows but the new ones.
kernel void sph_choose_stayers(int items, sph_tank tank, global const shape *solids,
                               global const shape *drains, NEIGHBOR_PARAMETERS,
                               global const float *position, global float *pressure,
                               global uint *keep, global sph_ledger *ledger)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 p = load3(position, i), place = in_supports(&tank, p);
    int3 outside = (p < TRIPLE(tank.min)) | (p > TRIPLE(tank.max));
    keep[i] = !(outside.x | outside.y | outside.z) &&
              shapes_surface(drains, tank.drain_count, p).w > 0.0f;
    if (i < near.count)
        return;
    pressure[i] = 0.0f;
    int3 at_wall = (place < TRIPLE(tank.low) + CRAMPED) | (place > TRIPLE(tank.high) - CRAMPED);
    bool is_crowded = (at_wall.x | at_wall.y | at_wall.z) ||
                      shapes_surface(solids, tank.solid_count, p).w < CRAMPED / tank.per_support;
    if (near.count > 0)
        FOR_EACH_NEAR(j, place)
            is_crowded |= length_of(in_supports(&tank, load3(position, j)) - place) < CROWDED;
    if (is_crowded && keep[i]) {
        keep[i] = 0;
        atomic_inc(&ledger->crowded);
    }
}

// `table` has each material's mass and viscosity.
kernel void sph_look_up_materials(int items, global const uchar *material,
                                  global const float2 *table, global float *mass,
                                  global float *viscosity)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    mass[i] = table[material[i]].x;
    viscosity[i] = table[material[i]].y;
}

INLINE int reaches(lanes3 targets, float3 source)
{
    lanes3 d = lanes_offset(targets, source);
    return any_lane(lanes_dot(d, d) < 1.0f);
}

// Goes on from entry `at`, and gives the list's end even if that lies past the room.
INLINE int list_sources(int tile, NEIGHBOR_PARAMETERS, int at, int room, global int *list)
{
    source_walk walk = walk_from_tile(&near, sorted_position, near.count, tile);
    while (next_row(&walk.rows, &near, cell_start)) {
        int end = walk.rows.end;
        if (LANES > 1 && at + (end - walk.rows.begin) <= room) {
#pragma unroll 4
            for (int j = walk.rows.begin; j < end; j++) {
                list[at] = j;
                at += reaches(walk.targets, load3(sorted_position, j));
            }
            continue;
        }
        for (int j = walk.rows.begin; j < end; j++)
            if (reaches(walk.targets, load3(sorted_position, j)) && at++ < room)
                list[(at - 1) * LIST_STRIDE] = j;
    }
    return at;
}

typedef struct density_sums {
    lanes weights, images, squares;
    lanes3 slopes;
} density_sums;

INLINE density_sums sum_density(int tile, int room, global const float *places,
                                global const int *list_ends, global const int *lists,
                                global const float *mass, lanes own, global const float *closeness)
{
    lanes3 targets = tile_load3(places, tile);
    density_sums sum = {0.0f, 0.0f, 0.0f, v3_all(0.0f)};
    FOR_EACH_PAIR(j, tile)
    {
        pair p = pair_of(targets, places, j);
        lanes slope = with_image(slope_of(p), own, closeness, j), size = slope * p.distance;
        sum.weights += weight_of(p);
        sum.images = closeness ? fma(weight_of(p), (lanes)closeness[j], sum.images) : sum.images;
        sum.slopes = v3_step(sum.slopes, p.offset, slope);
        sum.squares = fma(mass ? size * (1.0f / mass[j]) : size, size, sum.squares);
    }
    return sum;
}

// `yield` is the inverse of the pressure matrix's diagonal, and `own_density` lacks the boundary's
// share.
HEAVY kernel void sph_find_neighbors(int items, NEIGHBOR_PARAMETERS, int room,
                                     global int *list_ends, global int *lists,
                                     global const float *mass, global const float *closeness,
                                     global float *wall_slope, global float *motion,
                                     global float *density, global float *own_density,
                                     global float *yield, global uint *tallies,
                                     global sph_ledger *ledger)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * BUNDLE, at = 0;
    for (int tile = first; tile < first + BUNDLE && tile * LANES < near.count; tile++) {
        list_ends[tile] = at = list_sources(tile, near, sorted_position, cell_start, at, room,
                                            lists + bundle_start(tile, room));
        if (at > room)
            continue;

        lanes own = load_lanes(closeness + tile * LANES);
        density_sums found =
            mass ? sum_density(tile, room, sorted_position, list_ends, lists, mass, own, closeness)
                 : WITH_CLOSENESS(own, sum_density, tile, room, sorted_position, list_ends, lists,
                                  0);
        lanes all = are_rows(tile, near.count) ? OWN_WEIGHT * fma(own, found.images, found.weights)
                                               : (lanes)0.0f;
        lanes gain = own > 0.0f
                         ? (OWN_WEIGHT / LAYER_WEIGHT) * found.images / lanes_max(own, (lanes)1e-5f)
                         : (lanes)0.0f;
        lanes3 wall = v3_settled(v3_scale(tile_load3(wall_slope, tile), gain));
        global float *moved = motion_of(motion, tile);
        if (moved) {
            gain = are_rows(tile, near.count) ? gain : (lanes)0.0f;
            set_motion_row(moved, MOTION_GAIN, gain);
            set_motion_row(moved, MOTION_RATE, gain * motion_row(moved, MOTION_RATE));
        }
        tile_store3(wall_slope, tile, wall);
        lanes3 sum = v3_settled(v3_step(wall, found.slopes, (lanes)-SLOPE_SCALE));
        lanes inverse_mass = 1.0f / own_mass(mass, tile, near.count);
        lanes diagonal = fma(found.squares, (lanes)(SLOPE_SCALE * SLOPE_SCALE),
                             lanes_dot(sum, sum) * inverse_mass);
        if (moved)
            diagonal = lanes_max(
                diagonal, PINCHED * (gain * motion_row(moved, MOTION_TOUCHED) - RESTING_SHARE));
        store_lanes(all, density + tile * LANES);
        store_lanes(1.0f / lanes_max(diagonal, 0.5f * inverse_mass), yield + tile * LANES);
        if (own_density)
            store_lanes(found.weights * OWN_WEIGHT, own_density + tile * LANES);
        global uint *slot = tally_slot(tallies, tile);
        uint worst = add_to_sum(slot, all - 1.0f);
        if (worst)
            atomic_max(slot + 2, worst);
    }
    if (at > room)
        atomic_max(&ledger->room_needed, at);
}

GROUP(1)
kernel void sph_total_compression(int items, global uint *tallies, global sph_ledger *ledger)
{
    (void)items;
    ulong total = collect_sum(tallies);
    uint worst = 0;
    for (int i = 0; i < TALLY_SLOTS; i++) {
        worst = max(worst, tallies[i * TALLY_WORDS + 2]);
        tallies[i * TALLY_WORDS + 2] = 0;
    }
    ledger->compression[0] = (uint)total;
    ledger->compression[1] = (uint)(total >> 32);
    ledger->worst = worst;
}
