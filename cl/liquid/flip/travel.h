// Moves LANES particles, and keeps them out of walls and solids.
#ifndef LIQUID_FLIP_TRAVEL_H
#define LIQUID_FLIP_TRAVEL_H

#include "liquid/flip/blows.h"
#include "liquid/flip/flow.h"
#include "solids/collide.h"

#define TRAVEL_PARAMETERS                                                                         \
    flip_tank t, float dt, float calm, global const shape *solids, global const float *clearance, \
        global const shape *shapes, int shape_count, float travel,                                \
        global const float *whole_clearance, global uint *blows

INLINE float3 within_tank(flip_tank t, float3 p)
{
    return (float3)(clamp_to(p.x, t.low[0], t.high[0]), clamp_to(p.y, t.low[1], t.high[1]),
                    clamp_to(p.z, t.low[2], t.high[2]));
}

// Walks one particle from `from` to where it has been put, in steps too short to cross a solid half
// a cell thick, and slides it along what it meets.
static __attribute__((noinline)) void slide(const flip_tank *t, global const shape *solids,
                                            float3 from, global float *position,
                                            global float *velocity, int i)
{
    float margin = WALL_MARGIN * t->cell;
    float3 way = load3(position, i) - from, v = load3(velocity, i), p = from;
    float length = length_of(way), done = 0.0f;
    float away = shapes_surface(solids, t->solid_count, p).w;
    if (away > length + margin || !(length > 0.0f))
        return;
    for (int step = 0; step < 64 && done < length; step++) {
        float next = min_of(done + max_of(away, 0.3f * t->cell), length);
        float3 tried = within_tank(*t, fma(way, (float3)((next - done) / length), p));
        float4 surface = shapes_surface(solids, t->solid_count, tried);
        // A particle that starts within the margin is not pushed out, or still water would stir.
        float keep = min_of(margin, away);
        if (surface.w < keep) {
            tried = within_tank(*t, fma(surface.xyz, (float3)(keep - surface.w), tried));
            v = fma(surface.xyz, (float3)max_of(-dot_of(v, surface.xyz), 0.0f), v);
            surface = shapes_surface(solids, t->solid_count, tried);
        }
        // In a crease, the way out of one solid leads into another.
        if (surface.w > 0.5f * keep) {
            p = tried;
            away = surface.w;
        }
        done = next;
    }
    store3(position, i, p);
    store3(velocity, i, v);
}

typedef struct particle_columns {
    global float *position, *velocity;
    global float *affine[3];
} particle_columns;

// In cells, from the centre of each particle's cell to the nearest solid.
INLINE lanes clearance_at(flip_tank t, global const float *clearance, stencil s)
{
    int cells[LANES];
    float away[LANES];
    store_lanes(s.face[0].offset + s.face[1].offset + s.face[2].offset + t.grid.first, cells);
    for (int l = 0; l < LANES; l++)
        away[l] = clearance[cells[l]];
    return load_lanes(away);
}

// Cut cells leave small false forces where the surface meets a solid. This drag, which fades as
// speed rises, stands for the viscous layer that would absorb them. `calm` is a speed squared.
INLINE void calm_slow_particles(lanes *v, lanes away, float calm)
{
    lanes square = fma(v[0], v[0], fma(v[1], v[1], v[2] * v[2]));
    lanes left = away < CALM_LAYER ? (square + 0.1f * calm) / (square + calm) : (lanes)1.0f;
    for (int axis = 0; axis < 3; axis++)
        v[axis] *= left;
}

// `gap` is the clearance less the length of the move; 1 covers half a cell's diagonal and the
// margin.
INLINE void slide_lanes(flip_tank t, global const shape *solids, particle_columns c, int first,
                        lanes3 from, lanes gap)
{
    float x[LANES], y[LANES], z[LANES], gaps[LANES];
    store_lanes(from.x, x);
    store_lanes(from.y, y);
    store_lanes(from.z, z);
    store_lanes(gap, gaps);
    for (int l = 0; l < LANES; l++)
        if (gaps[l] < 1.0f)
            slide(&t, solids, (float3)(x[l], y[l], z[l]), c.position, c.velocity, first + l);
}

// The solids that move, at the end of the substep.
typedef struct traffic {
    global const shape *shapes; // of all the scene's solids; null where none moves
    int count;
    float travel;                  // cells: the furthest that a point of one has gone
    global const float *clearance; // with them
    global uint *blows;
    global const float *volume; // of the particles; null where all are alike
} traffic;

// Carries one particle past a solid that has moved, and stops it from running into that.
static __attribute__((noinline)) bool meet(const flip_tank *t, global const shape *solid,
                                           global uint *blows, float dt, float mass, float3 from,
                                           global float *position, global float *velocity, int i)
{
    float4 end = past_posed(solid, from, load3(position, i), WALL_MARGIN * t->cell, 0.0f);
    if (end.w == 0.0f)
        return false;
    float3 p = within_tank(*t, end.xyz), v = load3(velocity, i);
    float3 normal = posed_surface(solid, p).xyz;
    float closing = dot_of(shape_velocity(solid, p) - v, normal);
    store3(position, i, p);
    if (closing * dt * t->per_cell > 1e-6f) {
        store3(velocity, i, fma(normal, (float3)closing, v));
        count_blow(blows, normal * (-closing * dt * t->per_cell * mass),
                   (p - ROW3(solid->now.origin)) * t->per_cell, mass);
    }
    return true;
}

// Gives 1 for the particles that met one. `reach` is the square of each move, in cells.
INLINE lanes meet_movers(flip_tank t, traffic moving, float dt, particle_columns c, int first,
                         lanes3 from, lanes3 to, stencil start, lanes reach, int_lanes real)
{
    float skin = WALL_MARGIN * t.cell;
    lane_reals met = {0.0f};
    for (global const shape *solid = moving.shapes; solid < moving.shapes + moving.count; solid++) {
        if (!solid->moves ||
            !any_lane(spans_overlap(from.x, to.x, solid->center[0], solid->reach[0] + skin)))
            continue;
        int_lanes touches = real & may_touch(solid, from, to, skin);
        if (!any_lane(touches))
            continue;
        // Beyond the movers' boxes, the grid does not know how near they are.
        lanes known =
            lanes_min(clearance_at(t, moving.clearance, start), (lanes)(MOVER_MARGIN + 0.9f));
        lane_reals tried = {(touches & (known - sqrt(reach) < 1.0f + moving.travel)) ? (lanes)1.0f
                                                                                     : (lanes)0.0f};
        lane_points starts;
        spill(from, &starts);
        global uint *blows = moving.blows + 2 * BLOW_SUMS * (solid - moving.shapes);
        for (int l = 0; l < LANES; l++)
            if (tried.of[l] != 0.0f &&
                meet(&t, solid, blows, dt,
                     moving.volume ? moving.volume[first + l] * t.per_volume : 1.0f,
                     point_of(&starts, l), c.position, c.velocity, first + l))
                met.of[l] = 1.0f;
    }
    return met.all;
}

// `move` and the new velocity `v` are in cells a substep.
INLINE void travel_by(flip_tank t, float dt, float calm, global const shape *solids,
                      global const float *clearance, traffic moving, particle_columns c,
                      int_lanes real, lanes3 from, stencil start, const lanes *move, lanes *v)
{
    int first = get_global_id(0) * LANES;
    lanes p[3] = {from.x, from.y, from.z};
    float to_cells = dt * t.per_cell;
    lanes reach = 0.0f;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        reach = fma(move[axis], move[axis], reach);
        lanes free = fma(move[axis], (lanes)t.cell, p[axis]);
        p[axis] = lanes_clamp(free, t.low[axis], t.high[axis]);
        int_lanes hits =
            ((free < p[axis]) & (v[axis] < 0.0f)) | ((free > p[axis]) & (v[axis] > 0.0f));
        v[axis] = hits ? (lanes)0.0f : v[axis] * (1.0f / to_cells);
    }
    lanes away =
        t.solid_count || moving.shapes ? clearance_at(t, clearance, start) : (lanes)FAR_AWAY;
    if (calm > 0.0f && any_lane(away < CALM_LAYER))
        calm_slow_particles(v, away, calm);
    store_lanes3(c.position, first, (lanes3){p[0], p[1], p[2]});
    store_lanes3(c.velocity, first, (lanes3){v[0], v[1], v[2]});
    lanes gap = real ? away - sqrt(reach) : (lanes)FAR_AWAY;
    if (moving.shapes)
        gap -= (moving.travel + 1.0f) * meet_movers(t, moving, dt, c, first, from,
                                                    (lanes3){p[0], p[1], p[2]}, start, reach, real);
    if (t.solid_count && any_lane(gap < 1.0f))
        slide_lanes(t, solids, c, first, from, gap);
}

#endif
