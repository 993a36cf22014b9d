// Fills and pours liquid. A pouring source gives the points of its lattice that have just entered
// it, so its rate is its cross-section times its speed, whatever the time step.
#include "base/random.h"
#include "base/vectors.h"
#include "liquid/flip/tank.h"
#include "liquid/source.h"
#include "solids/distance.h"

INLINE float3 lattice_point(lattice l, int index, bool old)
{
    int k[3] = {index % l.size[0], index / l.size[0] % l.size[1], index / l.size[0] / l.size[1]};
    float p[3];
    for (int axis = 0; axis < 3; axis++) {
        int whole = l.first[axis] + k[axis] - (old ? l.passed[axis] : 0);
        p[axis] =
            fma(whole + (old ? l.old_phase[axis] : l.phase[axis]), l.gap[axis], l.origin[axis]);
    }
    return (float3)(p[0], p[1], p[2]);
}

INLINE bool holds(global const shape *s, float3 p)
{
    return shape_surface(s, p).w < 0.0f;
}

// Of the walls and solids that the flow leads away from.
INLINE bool is_clear(global const source *s, lattice l, global const shape *solids, int solid_count,
                     float3 p)
{
    float3 flow = TRIPLE(s->velocity);
    int3 near_wall = ((flow > 0.0f) & (p <= TRIPLE(l.min) + l.clearance)) |
                     ((flow < 0.0f) & (p >= TRIPLE(l.max) - l.clearance));
    bool is_near = near_wall.x | near_wall.y | near_wall.z;
    for (int k = 0; k < solid_count && !is_near; k++) {
        float4 surface = shape_surface(solids + k, p);
        is_near = surface.w <= l.clearance && dot_of(surface.xyz, flow) > 0.0f;
    }
    return !is_near;
}

// A fast source may be thinner than one move.
INLINE bool has_crossed(global const shape *s, float3 before, float3 now, int samples)
{
    bool inside = holds(s, now);
    for (int k = 1; k < samples && !inside; k++)
        inside = holds(s, fma(now - before, (float3)((float)k / samples), before));
    return inside;
}

// Where a source starts at or behind a wall or solid, its points enter as they come clear of that.
INLINE bool has_entered(global const source *s, global const shape *form, lattice l,
                        global const shape *solids, int solid_count, int index, float3 now)
{
    if (l.path_samples == 0)
        return holds(form, now) && is_clear(s, l, solids, solid_count, now);
    float3 then = lattice_point(l, index, true), before = shape_carried(form, then);
    bool is_new = is_clear(s, l, solids, solid_count, then)
                      ? has_crossed(form, before, now, l.path_samples) && !holds(form, before)
                      : has_crossed(form, before - TRIPLE(l.lead), now, l.path_samples);
    return is_new && is_clear(s, l, solids, solid_count, now);
}

// Where sources overlap, the room goes to the earlier one in the list.
kernel void source_choose_points(int items, lattice l, global const source *sources,
                                 global const shape *shapes, int which, float time,
                                 global const shape *solids, int solid_count, global uint *chosen)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 p = lattice_point(l, i, false);
    bool wanted = p.x > l.min[0] && p.y > l.min[1] && p.z > l.min[2] && p.x < l.max[0] &&
                  p.y < l.max[1] && p.z < l.max[2] &&
                  has_entered(sources + which, shapes + which, l, solids, solid_count, i, p);
    for (int k = 0; k < which && wanted; k++)
        wanted = !(sources[k].start <= time && time <= sources[k].end && holds(shapes + k, p));
    chosen[i] = wanted && shapes_surface(solids, solid_count, p).w > 2.0f * SITE_MARGIN * l.gap[0];
}

kernel void source_add_points(int items, lattice l, global const source *sources, int which,
                              global const shape *solids, int solid_count, global const uint *slot,
                              int first_row, ulong first_id, uint seed, global float *position,
                              global float *velocity, global ulong *id, global uchar *material)
{
    int i = get_global_id(0);
    if (i >= items || slot[i + 1] == slot[i])
        return;
    int row = first_row + slot[i];
    ulong own_id = first_id + slot[i];
    uint key = random_key(random_key(seed, (uint)own_id), (uint)(own_id >> 32));
    float3 p = lattice_point(l, i, false);
    float3 noise = (float3)(random_unit(key, 0), random_unit(key, 1), random_unit(key, 2)) - 0.5f;
    float3 moved = fma(noise, 2.0f * l.jitter * TRIPLE(l.gap), p);
    bool is_free = moved.x > l.min[0] && moved.y > l.min[1] && moved.z > l.min[2] &&
                   moved.x < l.max[0] && moved.y < l.max[1] && moved.z < l.max[2] &&
                   shapes_surface(solids, solid_count, moved).w > 0.0f;
    global const float *v = sources[which].velocity;
    store3(position, row, is_free ? moved : p);
    store3(velocity, row, (float3)(v[0], v[1], v[2]));
    id[row] = own_id;
    if (material)
        material[row] = sources[which].material;
}

// Liquid keeps a pouring source's velocity for as long as it is inside.
kernel void source_hold_velocity(int items, global const source *sources,
                                 global const shape *shapes, int which,
                                 global const float *position, global float *velocity)
{
    int i = get_global_id(0);
    global const source *s = sources + which;
    if (i < items && holds(shapes + which, load3(position, i)))
        store3(velocity, i, (float3)(s->velocity[0], s->velocity[1], s->velocity[2]));
}
