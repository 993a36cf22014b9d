// A step is cut into substeps. In each, forces act, ODE finds what contacts and joints do to the
// velocities, and the bodies move.
#include "solids/rigid.h"

#include "solids/contacts.h"
#include "solids/islands.h"
#include "solids/joints.h"

#include <stdlib.h>

enum { SUBSTEP_LIMIT = 200000 };

#define LARGEST_TURN 0.05  // radians in a substep
#define LEAST_GRAVITY 9.81 // m/s^2 that substeps are sized for, also in a weightless scene

struct rigid_world {
    error *err;
    arena memory;
    assembly all;
    size_t count; // of solids; the world is the part after them
    contact_finder finder;
    vec3 gravity;
    double strength; // m/s^2: of gravity, or LEAST_GRAVITY
    bounds walls;
    double joint_step; // s: the longest that the joints allow
};

static vec3 wall_normal(int side)
{
    vec3 inward = {{0, 0, 0}};
    inward.at[side / 2] = side % 2 ? -1 : 1;
    return inward;
}

// Of a point, along wall_normal.
static double wall_level(const bounds *walls, int side)
{
    return side % 2 ? -walls->max.at[side / 2] : walls->min.at[side / 2];
}

// A wall does not hold a body that starts wholly behind it, nor one that starts through both it
// and the wall opposite.
static int walls_that_hold(const rigid_scene *scene, const part *p)
{
    int held = scene->has_walls ? 63 & ~scene->open : 0;
    double margin = 10 * SLOP * p->radius;
    for (int axis = 0; axis < 3; axis++) {
        vec3 along = turned(turn_back(p->start.turn), wall_normal(2 * axis));
        double low = p->start.origin.at[axis] - part_extent(p, vec3_scale(along, -1)),
               high = p->start.origin.at[axis] + part_extent(p, along),
               min = scene->walls.min.at[axis], max = scene->walls.max.at[axis];
        bool spans = low < min - margin && high > max + margin && (held >> 2 * axis & 3) == 3;
        if (spans || high < min - margin)
            held &= ~(1 << 2 * axis);
        if (spans || low > max + margin)
            held &= ~(2 << 2 * axis);
    }
    return held;
}

static status make_part(rigid_world *w, const rigid_scene *scene, const rigid_body *body, part *p)
{
    *p = (part){.shape = body->shape, .start = body->start};
    if (!body->shape)
        return OK;
    const rigid_settings *settings = body->settings;
    p->bounce = settings->bounce;
    p->roughness = settings->roughness;
    p->radius = p->shape->form == SHAPE_SPHERE
                    ? p->shape->size.x
                    : vec3_length(vec3_sub(p->shape->box.max, p->shape->box.min)) / 2;
    TRY(enclosure_of(p->shape, &p->inside, w->err));
    p->inside.is_capped &= !settings->has_thickness; // which says that it is hollow
    if (settings->has_density)
        TRY(mass_of(p->shape, p->inside, settings->density,
                    settings->has_thickness ? settings->thickness : scene->spacing, &p->own,
                    w->err));
    if (p->shape->form != SHAPE_SPHERE)
        TRY(contact_mesh_build(p->shape, p->inside, part_is_free(p) ? INFINITY : scene->spacing,
                               &w->memory, &p->mesh, w->err));
    p->walls = part_is_free(p) ? walls_that_hold(scene, p) : 0;
    return OK;
}

static void make_joints(rigid_world *w, key_list settings)
{
    assembly *all = &w->all;
    for (size_t i = 0; i < settings.count; i++)
        joint_make((const joint_settings *)settings.items + i, all->parts, w->count,
                   all->joints + i);
    all->joint_count = settings.count;
    islands_form(all);
    w->joint_step = INFINITY;
    for (const joint *j = all->joints; j < all->joints + all->joint_count; j++) {
        double pull = 0; // at the bottom of a swing, three times the weight
        for (const part *p = j->a->head; p; p = p->next)
            pull += 3 * w->strength * p->own.mass;
        w->joint_step = fmin(w->joint_step, fmin(joint_longest_step(j, pull),
                                                 settling_step(j->a->radius, w->strength)));
    }
}

status rigid_create(const rigid_scene *scene, rigid_world **world, error *err)
{
    rigid_world *w = *world = calloc(1, sizeof *w);
    if (!w)
        return fail_host_memory(err);
    *w = (rigid_world){.err = err,
                       .count = scene->count,
                       .finder.err = err,
                       .gravity = scene->gravity,
                       .strength = fmax(vec3_length(scene->gravity), LEAST_GRAVITY),
                       .walls = scene->walls};
    assembly *all = &w->all;
    all->parts = arena_take(&w->memory, (scene->count + 1) * sizeof *all->parts);
    all->joints = arena_take(&w->memory, (scene->joints.count + 1) * sizeof *all->joints);
    if (!all->parts || !all->joints)
        return fail_host_memory(err);
    all->part_count = scene->count;
    for (size_t i = 0; i < scene->count; i++)
        if (make_part(w, scene, scene->bodies + i, all->parts + i) != OK)
            return error_prefix(err, "solids[%zu]", i);
    all->parts[w->count] =
        (part){.start.turn = NO_TURN, .turn = NO_TURN, .axes = matrix_of_turn(NO_TURN)};
    make_joints(w, scene->joints);
    return impulses_create(&all->solver, err);
}

void rigid_destroy(rigid_world *world)
{
    if (!world)
        return;
    impulses_destroy(world->all.solver);
    contact_finder_free(&world->finder);
    free(world->all.contacts.items);
    arena_free(&world->memory);
    free(world);
}

const rigid_mass *rigid_mass_of(const rigid_world *world, size_t body)
{
    return &world->all.parts[body].own;
}

static void set_turn(part *p, quaternion turn)
{
    p->turn = turn;
    p->axes = matrix_of_turn(turn);
    const bounds *own = &p->shape->box;
    vec3 half = vec3_scale(vec3_sub(own->max, own->min), 0.5), reach = half,
         middle = part_point(p, vec3_add(own->min, half));
    for (int i = 0; i < 3 && p->shape->form != SHAPE_SPHERE; i++) {
        vec3 row = p->axes.row[i];
        reach.at[i] = fabs(row.x) * half.x + fabs(row.y) * half.y + fabs(row.z) * half.z;
    }
    p->box = (bounds){vec3_sub(middle, reach), vec3_add(middle, reach)};
}

static bool is_finite(vec3 v)
{
    return isfinite(vec3_dot(v, v));
}

static status check_motion(const rigid_world *w, const part *p)
{
    if (is_finite(p->centre) && is_finite(p->turn.v) && isfinite(p->turn.w) &&
        is_finite(p->now.velocity) && is_finite(p->now.spin))
        return OK;
    return fail(w->err, FAILED,
                "the motion of solids[%td] is not finite; lower liquid.courant, or look for "
                "extreme sizes, speeds or densities",
                p - w->all.parts);
}

static vec3 spin_gain(const part *p, vec3 twist)
{
    return matrix_apply(&p->axes, matrix_apply(&p->inverse, matrix_apply_back(&p->axes, twist)));
}

static status take_load(rigid_world *w, part *p, const body_load *load, vec3 arm, double dt)
{
    matrix added = matrix_of_array(load->added_inertia), back = matrix_of_turn(turn_back(p->turn));
    p->mass = p->own.mass + load->added_mass;
    for (int i = 0; i < 3; i++)
        for (int j = 0; j <= i; j++)
            p->inertia.row[i].at[j] = p->inertia.row[j].at[i] =
                p->own.inertia[i][j] + vec3_dot(back.row[i], matrix_apply(&added, back.row[j]));
    p->inverse = matrix_inverse_of_symmetric(&p->inertia);
    p->acceleration = vec3_scale(
        vec3_along(vec3_scale(load->impulse, 1 / dt), p->own.mass, w->gravity), 1 / p->mass);
    p->torque = vec3_scale(vec3_sub(load->twist, vec3_cross(arm, load->impulse)), 1 / dt);
    p->top_acceleration =
        vec3_length(p->acceleration) + vec3_length(spin_gain(p, p->torque)) * p->radius;
    if (isfinite(p->top_acceleration + p->mass) && p->mass > 0 && p->inertia.row[0].x > 0 &&
        p->inverse.row[2].z > 0 && matrix_determinant(&p->inertia) > 0)
        return OK;
    return fail(w->err, FAILED,
                "the liquid's load on solids[%td] is not finite, or leaves it no inertia; lower "
                "liquid.courant",
                p - w->all.parts);
}

static status take_pose(rigid_world *w, part *p, const pose *at, const body_load *load, double dt)
{
    vec3 arm = turned(at->turn, p->own.centre);
    p->centre = vec3_add(at->origin, arm);
    p->now = (motion){vec3_add(at->velocity, vec3_cross(at->spin, arm)), at->spin};
    p->before = p->unhindered = p->now;
    set_turn(p, at->turn);
    TRY(check_motion(w, p));
    return part_is_free(p) ? take_load(w, p, load, arm, dt) : OK;
}

static pose pose_of(const part *p)
{
    vec3 arm = turned(p->turn, p->own.centre);
    return (pose){vec3_sub(p->centre, arm), p->turn,
                  vec3_sub(p->now.velocity, vec3_cross(p->now.spin, arm)), p->now.spin};
}

// The search for one substep's length and contacts.
typedef struct outlook {
    double step;
    const part *hastiest; // that set it
} outlook;

static void shorten(outlook *next, double step, const part *p)
{
    if (step < next->step)
        *next = (outlook){step, p};
}

// In that time, (speed + acceleration t) t makes the distance.
static double time_to_cover(double distance, double speed, double acceleration)
{
    return 2 * distance / (speed + sqrt(speed * speed + 4 * acceleration * distance));
}

// The most that any point of the smaller solid has against the other.
static double passing_speed(const part *small, const part *large)
{
    vec3 middle = part_middle(small), spin = small->shape->form == SHAPE_SPHERE
                                                 ? large->now.spin
                                                 : vec3_sub(small->now.spin, large->now.spin);
    return vec3_length(vec3_sub(part_velocity_at(small, &small->now, middle),
                                part_velocity_at(large, &large->now, middle))) +
           vec3_length(spin) * small->radius;
}

static bool are_joined(const assembly *all, const part *a, const part *b)
{
    for (const joint *j = all->joints; j < all->joints + all->joint_count; j++)
        if ((j->a == a && j->b == b) || (j->a == b && j->b == a))
            return true;
    return false;
}

static status look_at_pair(rigid_world *w, part *a, part *b, outlook *next)
{
    double apart = bounds_gap(&a->box, &b->box),
           speed = a->radius < b->radius ? passing_speed(a, b) : passing_speed(b, a),
           acceleration = a->top_acceleration + b->top_acceleration;
    // Boxes that are nearer than a tenth of a solid are within any reach.
    if (apart > 0.1 * a->radius + (speed + acceleration * next->step) * next->step ||
        are_joined(&w->all, a, b))
        return OK;
    closeness near = closeness_of(a, b);
    shorten(next, time_to_cover(fmax(apart, near.stride), speed, acceleration), a);
    if (apart > near.reach)
        return OK;
    shorten(next, settling_step(near.size, w->strength), a);
    return contacts_between(&w->finder, a, b, &w->all.contacts);
}

static status look_at_walls(rigid_world *w, part *p, outlook *next)
{
    part *world = w->all.parts + w->count;
    closeness near = closeness_of(p, world);
    vec3 velocity = part_velocity_at(p, &p->now, part_middle(p));
    double swing = p->shape->form == SHAPE_SPHERE ? 0 : vec3_length(p->now.spin) * p->radius;
    for (int side = 0; side < 6; side++) {
        if (!(p->walls >> side & 1))
            continue;
        double level = wall_level(&w->walls, side),
               apart = (side % 2 ? -p->box.max.at[side / 2] : p->box.min.at[side / 2]) - level;
        double speed = fabs(velocity.at[side / 2]) + swing;
        shorten(next, time_to_cover(fmax(apart, near.stride), speed, p->top_acceleration), p);
        if (apart > near.reach)
            continue;
        shorten(next, settling_step(near.size, w->strength), p);
        TRY(contacts_with_wall(&w->finder, p, world, wall_normal(side), level, &w->all.contacts));
    }
    return OK;
}

static double time_to_turn(const part *p)
{
    return time_to_cover(LARGEST_TURN, vec3_length(p->now.spin),
                         part_is_free(p) ? vec3_length(spin_gain(p, p->torque)) : 0);
}

// Lists the contacts, and shortens the substep until no solid can pass another unseen.
static status look_ahead(rigid_world *w, outlook *next, double *mending_time)
{
    assembly *all = &w->all;
    part *end = all->parts + w->count;
    all->contacts.count = 0;
    *mending_time = w->joint_step;
    for (const joint *j = all->joints; j < all->joints + all->joint_count; j++) {
        *mending_time = fmin(*mending_time, fmin(time_to_turn(j->a), time_to_turn(j->b)));
        shorten(next, *mending_time, j->a);
        TRY(joint_add_limits(j, &all->contacts, w->err));
    }
    for (part *a = all->parts; a < end; a++) {
        if (!a->shape)
            continue;
        shorten(next, time_to_turn(a), a);
        if (!part_is_free(a))
            continue;
        TRY(look_at_walls(w, a, next));
        for (part *b = all->parts; b < end; b++)
            if (b->shape && (b > a || !part_is_free(b)))
                TRY(look_at_pair(w, a, b, next));
    }
    return OK;
}

static void accelerate(part *p, double step)
{
    p->before = p->now;
    p->now.velocity = vec3_along(p->now.velocity, step, p->acceleration);
    p->now.spin = vec3_along(p->now.spin, step, spin_gain(p, p->torque));
    p->unhindered = p->now;
    p->shift = (motion){0};
}

// An island that nothing fixed holds moves by the mean of its velocities before and after, which
// makes free fall exact.
static void centre_in_time(part *head)
{
    for (const contact *c = head->contacts; c; c = c->next)
        if (!part_is_free(c->b))
            return;
    for (const joint *j = head->joints; j; j = j->next)
        if (!part_is_free(j->b))
            return;
    vec3 gained = {{0, 0, 0}};
    double mass = 0;
    for (const part *p = head; p; p = p->next) {
        gained = vec3_along(gained, p->mass, vec3_sub(p->unhindered.velocity, p->before.velocity));
        mass += p->mass;
    }
    for (part *p = head; p; p = p->next)
        p->shift.velocity = vec3_along(p->shift.velocity, -0.5 / mass, gained);
    if (!head->next)
        head->shift.spin = vec3_scale(vec3_sub(head->before.spin, head->now.spin), 0.5);
}

// Cayley's form of a small turn.
static quaternion turn_slightly(quaternion turn, vec3 radians)
{
    turn = turn_then(turn, (quaternion){1, vec3_scale(radians, 0.5)});
    double factor = 1 / sqrt(turn.w * turn.w + vec3_dot(turn.v, turn.v));
    return (quaternion){turn.w * factor, vec3_scale(turn.v, factor)};
}

// Euler's equations by the implicit midpoint rule. With Cayley's turn it keeps both the energy and
// the angular momentum of a tumbling body.
static void move_free(part *p, double step)
{
    enum { ITERATION_LIMIT = 16 };
    matrix own = matrix_of_array(p->own.inertia);
    vec3 first = matrix_apply_back(&p->axes, p->now.spin), middle = first;
    for (int i = 0; i < ITERATION_LIMIT; i++) {
        vec3 torque = vec3_cross(matrix_apply(&own, middle), middle),
             better = vec3_along(first, step / 2, matrix_apply(&p->inverse, torque)),
             change = vec3_sub(better, middle);
        middle = better;
        if (vec3_dot(change, change) <= 1e-30 * vec3_dot(first, first))
            break;
    }
    quaternion turn = turn_slightly(p->turn, vec3_scale(matrix_apply(&p->axes, middle), step));
    p->now.spin = turned(turn, vec3_sub(vec3_scale(middle, 2), first));
    p->centre = vec3_along(p->centre, step, vec3_add(p->now.velocity, p->shift.velocity));
    set_turn(p, turn_slightly(turn, vec3_scale(p->shift.spin, step)));
}

static void move_carried(part *p, double step)
{
    if (vec3_dot(p->now.velocity, p->now.velocity) + vec3_dot(p->now.spin, p->now.spin) == 0)
        return;
    p->centre = vec3_along(p->centre, step, p->now.velocity);
    set_turn(p, turn_then(p->turn, turn_about(vec3_scale(p->now.spin, step))));
}

static status substep(rigid_world *w, double step, double mending_time, bool is_last)
{
    part *parts = w->all.parts, *end = parts + w->count;
    for (part *p = parts; p < end; p++)
        if (part_is_free(p))
            accelerate(p, step);
    TRY(islands_solve(&w->all, step, mending_time, w->strength));
    for (part *p = parts; p < end; p++)
        if (part_is_free(p) && p->head == p)
            centre_in_time(p);
    for (part *p = parts; p < end; p++) {
        if (part_is_free(p)) {
            move_free(p, step);
            TRY(check_motion(w, p));
        } else if (p->shape && !is_last) {
            move_carried(p, step);
        }
    }
    return OK;
}

status rigid_step(rigid_world *world, double dt, const body_load *loads, pose *poses)
{
    part *parts = world->all.parts;
    if (!(dt >= 0 && isfinite(dt)))
        return fail(world->err, FAILED, "the bodies' step of %g s is not finite and positive", dt);
    if (dt == 0)
        return OK;
    for (size_t i = 0; i < world->count; i++)
        if (parts[i].shape)
            TRY(take_pose(world, parts + i, poses + i, loads + i, dt));
    double left = dt;
    for (int taken = 0; left > 0; taken++) {
        outlook next = {left, parts};
        double mending_time = 0;
        TRY(look_ahead(world, &next, &mending_time));
        if (taken >= SUBSTEP_LIMIT || !(next.step * SUBSTEP_LIMIT * 100 > left))
            return fail(world->err, FAILED,
                        "solids[%td] needs over %d substeps in %.3g s, at %.3g m/s and %.3g rad/s; "
                        "lower liquid.courant, or look for extreme sizes, speeds or densities",
                        next.hastiest - parts, SUBSTEP_LIMIT, dt,
                        vec3_length(next.hastiest->now.velocity),
                        vec3_length(next.hastiest->now.spin));
        double step = left / ceil(left / next.step);
        step = islands_time_to_bounce(&world->all, step, world->strength);
        left -= step;
        TRY(substep(world, step, mending_time, left == 0));
    }
    for (size_t i = 0; i < world->count; i++)
        if (part_is_free(parts + i))
            poses[i] = pose_of(parts + i);
    return OK;
}
