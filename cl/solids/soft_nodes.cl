// Moves the nodes of soft bodies by symplectic Euler steps, and the vertices of mesh sequences.
#include "base/vectors.h"
#include "base/wide_sum.h"
#include "solids/distance.h"
#include "solids/soft.h"
#include "solids/soft_state.h"

#define SUMMERS 64

// A node's row is in the layer's points, or among the carried inner ones.
#define NODE_COLUMNS                                                     \
    global float *position, global float *velocity, global float *inner, \
        global float *inner_velocity
#define ROW_OF(i) ((i) < m.vertex_count ? m.first_vertex + (i) : m.first_inner + (i)-m.vertex_count)
#define POSITIONS_OF(i) ((i) < m.vertex_count ? position : inner)
#define VELOCITIES_OF(i) ((i) < m.vertex_count ? velocity : inner_velocity)
#define ADDED_TO(i) (added_mass && (i) < m.vertex_count ? added_mass[ROW_OF(i)] : (float4)0.0f)
#define INERTIA_OF(i) (nodes[i].mass + ADDED_TO(i).w)

// What is left of a change of velocity where added mass lies along one line (Sherman and Morrison).
INLINE float3 eased(float3 change, float3 laden)
{
    return fma(laden, (float3)-dot_of(settled3(change), laden), change);
}

INLINE float3 turned_by(const moving_frame *pose, float3 own)
{
    return fma(ROW3(pose->at.axes[0]), (float3)own.x,
               fma(ROW3(pose->at.axes[1]), (float3)own.y, ROW3(pose->at.axes[2]) * own.z));
}

INLINE float3 placed_by(const moving_frame *pose, float3 own)
{
    return ROW3(pose->at.origin) + turned_by(pose, own);
}

INLINE float3 velocity_in(const moving_frame *pose, float3 point)
{
    return ROW3(pose->velocity) + cross_of(ROW3(pose->spin), point - ROW3(pose->at.origin));
}

INLINE float4 seen_ahead(const soft_move *m, float3 point, float3 velocity)
{
    return (float4)((fma(velocity, (float3)m->lead, point) + m->grain) - m->grain, 0.0f);
}

kernel void soft_start(int items, soft_move m, float4 thrown, global const soft_node *nodes,
                       NODE_COLUMNS)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 point = placed_by(&m.pose, ROW3(nodes[i].rest));
    float3 speed = velocity_in(&m.pose, point);
    store3(POSITIONS_OF(i), ROW_OF(i), point);
    store3(VELOCITIES_OF(i), ROW_OF(i), settled3(nodes[i].is_pinned ? speed : speed + thrown.xyz));
}

// The centre, velocity and spin of the rigid motion with the body's momenta. `unit` has the
// inverses of a typical length and mass.
GROUP(SUMMERS)
kernel void soft_rigid_motion(int items, soft_move m, int count, float4 unit,
                              global const soft_node *nodes, global const float4 *added_mass,
                              NODE_COLUMNS, global float4 *motion)
{
    local float4 sums[5 * SUMMERS];
    int item = get_local_id(0);
    float3 origin = load3(position, m.first_vertex);
    float4 first = 0.0f;
    float3 momentum = 0.0f, twist = 0.0f, squares = 0.0f, products = 0.0f;
    for (int i = item; i < count; i += items) {
        float mass = INERTIA_OF(i) * unit.y;
        float3 arm = settled3((load3(POSITIONS_OF(i), ROW_OF(i)) - origin) * unit.x);
        float3 moving = mass * load3(VELOCITIES_OF(i), ROW_OF(i));
        first += (float4)(mass * arm, mass);
        momentum += moving;
        twist += cross_of(arm, moving);
        squares += mass * arm * arm;
        products += mass * arm.yzx * arm.zxy;
    }
    sums[5 * item] = first;
    sums[5 * item + 1] = (float4)(momentum, 0.0f);
    sums[5 * item + 2] = (float4)(twist, 0.0f);
    sums[5 * item + 3] = (float4)(squares, 0.0f);
    sums[5 * item + 4] = (float4)(products, 0.0f);
    barrier(CLK_LOCAL_MEM_FENCE);
    if (item > 0)
        return;
    for (int k = 5; k < 5 * SUMMERS; k++)
        sums[k % 5] += sums[k];
    float whole = sums[0].w;
    float3 centre = settled3(sums[0].xyz / whole), mean = settled3(sums[1].xyz / whole);
    twist = settled3(sums[2].xyz / whole - cross_of(centre, mean));
    squares = sums[3].xyz / whole - centre * centre;
    products = settled3(centre.yzx * centre.zxy - sums[4].xyz / whole);
    float3 own = squares.yzx + squares.zxy + 1e-6f; // never singular
    float3 a = (float3)(own.x, products.z, products.y), b = (float3)(products.z, own.y, products.x),
           c = (float3)(products.y, products.x, own.z);
    float3 spin = (float3)(dot_of(twist, cross_of(b, c)), dot_of(twist, cross_of(c, a)),
                           dot_of(twist, cross_of(a, b)));
    float volume = max_of(dot_of(a, cross_of(b, c)), 1e-18f);
    motion[0] = (float4)(origin + centre / unit.x, 0.0f);
    motion[1] = (float4)(mean, 0.0f);
    motion[2] = (float4)(settled3(spin / volume * unit.x), 0.0f);
}

// Damping takes from the wobble about the rigid motion, and so keeps both momenta.
kernel void soft_begin(int items, soft_move m, global const soft_node *nodes,
                       global const float *impulses, global const float4 *added_mass,
                       global const float4 *motion, NODE_COLUMNS, global node_state *states,
                       global float4 *places)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 point = load3(POSITIONS_OF(i), ROW_OF(i)), speed = load3(VELOCITIES_OF(i), ROW_OF(i));
    float4 pull = 0.0f;
    float3 laden = ADDED_TO(i).xyz;
    if (nodes[i].is_pinned) {
        speed = (placed_by(&m.pose, ROW3(nodes[i].rest)) - point) / (m.part + m.after);
    } else {
        float3 force = nodes[i].mass * ROW3(m.gravity);
        if (impulses && i < m.vertex_count)
            force += load3(impulses, ROW_OF(i)) / m.seconds;
        laden = settled3(laden / sqrt(INERTIA_OF(i) + dot_of(laden, laden)));
        pull = (float4)(force, 1.0f) / INERTIA_OF(i);
        if (motion) {
            float3 rigid = motion[1].xyz + cross_of(motion[2].xyz, point - motion[0].xyz);
            speed -= eased((1.0f - m.keep_wobble) * (speed - rigid) +
                               (1.0f - m.keep_swing) * (rigid - velocity_in(&m.pose, point)),
                           laden);
        }
    }
    speed = settled3(speed);
    states[m.first_node + i] = (node_state){(float4)(point, 0.0f), (float4)0.0f,
                                            (float4)(speed, 0.0f), pull, (float4)(laden, 0.0f)};
    places[i] = seen_ahead(&m, point, speed);
}

// The velocity, as a surface `gap` away sees it, that stops at that surface. Friction is Coulomb's.
INLINE float3 stopped_by(const soft_move *m, float3 speed, float3 normal, float gap)
{
    float rising = dot_of(speed, normal);
    float push = min_of((m->skin - gap) / m->substep, m->escape) - rising;
    if (!(push > 0.0f))
        return speed;
    float3 slide = settled3(speed - rising * normal);
    float sliding = length_of(slide), grip = m->friction * push;
    return speed + push * normal - (sliding > grip ? grip / sliding : 1.0f) * slide;
}

// The shapes stand where they will be `lag` seconds from now. Not inlined: few nodes come here.
static __attribute__((noinline)) float3 past_shape(const soft_move *m, global const shape *s,
                                                   float3 point, float3 speed, float lag)
{
    float3 carried = shape_velocity(s, point);
    float4 surface = shape_surface(s, fma(carried, (float3)lag, point));
    float3 seen = speed - carried;
    return speed + (stopped_by(m, seen, surface.xyz, surface.w) - seen);
}

// The solid gets the opposite of a vertex's `change` of velocity.
static __attribute__((noinline)) void knock(const soft_move *m, global const shape *s, float3 point,
                                            float3 change, float inertia, global uint *sums)
{
    float weight = inertia * m->per_mass * KNOCK_ONE;
    float3 impulse = settled3(change / m->escape) * -weight,
           twist = cross_of(settled3((point - ROW3(s->now.origin)) / m->grain), impulse);
    const float parts[KNOCK_MASS] = {impulse.x,
                                     impulse.y,
                                     impulse.z,
                                     twist.x,
                                     twist.y,
                                     twist.z,
                                     weight * (m->substep / m->seconds)};
    for (int k = 0; k < KNOCK_MASS; k++)
        add_whole(sums + 2 * k, (long)clamp_to(parts[k], -0x1p56f, 0x1p56f));
    atomic_max(sums + 2 * KNOCK_MASS, as_uint(m->mass));
}

// `knocks` is NULL where no solid is free.
INLINE float3 past_obstacles(const soft_move *m, global const shape *shapes, float3 point,
                             float3 speed, float lag, float per_inertia, global uint *knocks)
{
    for (int k = 0; k < m->shape_count; k++) {
        global const shape *s = shapes + k;
        float3 reach = ROW3(s->reach) + m->skin + fabs(speed) * m->substep;
        int3 apart = fabs(point - ROW3(s->center)) > reach;
        if ((apart.x | apart.y | apart.z) || shape_deforms(s))
            continue;
        float3 before = speed;
        speed = past_shape(m, s, point, speed, lag);
        int3 changed = speed != before;
        if (knocks && s->moves && (changed.x | changed.y | changed.z))
            knock(m, s, point, speed - before, 1.0f / per_inertia, knocks + 2 * KNOCK_SUMS * k);
    }
    float3 below = point - ROW3(m->low), above = ROW3(m->high) - point;
    float3 reach = m->skin + fabs(speed) * m->substep;
    int3 near = (below < reach) | (above < reach);
    for (int side = 0; (near.x | near.y | near.z) && side < 6; side++) {
        float3 axis = (float3)(side / 2 == 0, side / 2 == 1, side / 2 == 2);
        speed =
            stopped_by(m, speed, side % 2 ? -axis : axis, dot_of(side % 2 ? above : below, axis));
    }
    return speed;
}

// `left` counts the part's substeps after this one.
kernel void soft_substep(int items, soft_move m, int left, global const soft_node *nodes,
                         global const int *first_link, global const soft_link *links,
                         global const float *forces, global const shape *shapes,
                         global uint *knocks, global int *pushes, NODE_COLUMNS,
                         global node_state *states, global float4 *places)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    global node_state *s = states + m.first_node + i;
    float3 speed = s->velocity.xyz;
    bool is_free = s->pull.w > 0.0f;
    if (pushes) {
        speed += eased(convert_float3(vload3(m.first_node + i, pushes)) * (m.escape * PUSH_UNIT),
                       s->laden.xyz);
        vstore3((int3)0, m.first_node + i, pushes);
    }
    if (is_free) {
        float3 force = 0.0f;
        for (int k = first_link[i]; k < first_link[i + 1]; k++)
            force = fma(load3(forces, links[k].force), (float3)links[k].share, force);
        speed = fma(eased(fma(force, (float3)s->pull.w, s->pull.xyz), s->laden.xyz),
                    (float3)m.substep, speed);
        if (i < m.vertex_count)
            speed = past_obstacles(&m, shapes, s->start.xyz + s->offset.xyz, speed,
                                   (float)(left + 1) * m.substep + m.after, s->pull.w, knocks);
        speed = settled3(speed);
    }
    float3 offset = fma(speed, (float3)m.substep, s->offset.xyz), point = s->start.xyz + offset;
    if (left > 0) {
        s->offset = (float4)(offset, 0.0f);
        s->velocity = (float4)(speed, 0.0f);
        places[i] = seen_ahead(&m, point, speed);
        return;
    }
    if (!is_free && m.after == 0.0f)
        point = placed_by(&m.pose, ROW3(nodes[i].rest));
    store3(POSITIONS_OF(i), ROW_OF(i), point);
    store3(VELOCITIES_OF(i), ROW_OF(i), speed);
}

// Puts vertices `share` of the way from one file to the next. The velocity is the mean of a move
// that took `seconds`; with 0 seconds it is that just after, and `rate` is the share's, in 1/s.
kernel void sequence_place(int items, int first, moving_frame pose, float4 scale, float share,
                           float rate, float seconds, global const float *earlier,
                           global const float *later, global float *position,
                           global float *velocity)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 from = settled3(load3(earlier, i) * scale.xyz),
           to = settled3(load3(later, i) * scale.xyz);
    float3 point = placed_by(&pose, share < 1.0f ? fma(to - from, (float3)share, from) : to);
    float3 speed = seconds > 0.0f ? (point - load3(position, first + i)) / seconds
                                  : velocity_in(&pose, point) + turned_by(&pose, to - from) * rate;
    store3(position, first + i, point);
    store3(velocity, first + i, settled3(speed));
}
