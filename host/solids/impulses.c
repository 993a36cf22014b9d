#include "solids/impulses.h"

#include <ode/ode.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

_Static_assert(sizeof(dReal) == sizeof(double), "ODE must be built with double precision");

// ODE's direct solver is exact at any ratio of masses, but its time grows with the cube of the
// rows. Larger islands get sweeps of Gauss-Seidel.
enum { DIRECT_ROW_LIMIT = 300, SWEEPS = 100 };

// Shares of the diagonal that are added to it, since four corners on a floor are one too many. The
// next is tried if the solver gives up, or if a body in a vice shoots out.
static const double softnesses[] = {1e-9, 1e-6, 1e-3, 1e-1};
#define WILDEST_GAIN 30 // of speed

struct impulse_solver {
    error *err;
    bool is_started, is_broken, has_given_up;
    dThreadingImplementationID threading;
    dWorldID world;
    dJointGroupID joints;
    dBodyID *bodies;
    size_t body_count, body_room;
    jmp_buf way_out;
};

// ODE's handlers, random seed and count of users belong to the process, so runs take turns.
static pthread_mutex_t turn_in_ode = PTHREAD_MUTEX_INITIALIZER;
static impulse_solver *in_ode;

// ODE sees an island in these units, with the step as the unit of time.
typedef struct attempt {
    impulse_solver *solver;
    part *head;
    vec3 origin;
    double length, mass, step;
    double mending, softness;
    bool separates, sweeps;
} attempt;

static void on_message(int number, const char *format, va_list values)
{
    (void)format;
    (void)values;
    in_ode->has_given_up |= number == d_ERR_LCP;
}

// ODE ends the process if this returns.
static void on_fault(int number, const char *format, va_list values)
{
    char text[256];
    vsnprintf(text, sizeof text, format, values);
    error_set(in_ode->err, FAILED,
              "ODE failed on the bodies' contacts and joints (%d: %s); look for extreme sizes or "
              "densities in `solids`",
              number, text);
    in_ode->is_broken = true;
    longjmp(in_ode->way_out, 1);
}

status impulses_create(impulse_solver **solver, error *err)
{
    impulse_solver *s = *solver = calloc(1, sizeof *s);
    if (!s)
        return fail_host_memory(err);
    s->err = err;
    pthread_mutex_lock(&turn_in_ode);
    s->is_started = dInitODE2(0);
    s->threading = s->is_started ? dThreadingAllocateSelfThreadedImplementation() : NULL;
    if (s->threading) {
        s->world = dWorldCreate();
        s->joints = dJointGroupCreate(0);
        dWorldSetStepThreadingImplementation(
            s->world, dThreadingImplementationGetFunctions(s->threading), s->threading);
        dWorldSetQuickStepNumIterations(s->world, SWEEPS);
    }
    pthread_mutex_unlock(&turn_in_ode);
    return s->world ? OK : fail_host_memory(err);
}

void impulses_destroy(impulse_solver *solver)
{
    if (!solver)
        return;
    pthread_mutex_lock(&turn_in_ode);
    if (solver->world && !solver->is_broken) { // a step that was left halfway cannot be undone
        dJointGroupDestroy(solver->joints);
        dWorldDestroy(solver->world);
        dThreadingFreeImplementation(solver->threading);
    }
    if (solver->is_started)
        dCloseODE();
    pthread_mutex_unlock(&turn_in_ode);
    free(solver->bodies);
    free(solver);
}

static vec3 in_units(const attempt *t, vec3 point)
{
    return vec3_scale(vec3_sub(point, t->origin), 1 / t->length);
}

static void place(const attempt *t, dBodyID body, vec3 centre, quaternion turn)
{
    vec3 at = in_units(t, centre);
    dBodySetPosition(body, at.x, at.y, at.z);
    dBodySetQuaternion(body, (dQuaternion){turn.w, turn.v.x, turn.v.y, turn.v.z});
}

static status add_body(const attempt *t, const part *p, dBodyID *added)
{
    impulse_solver *s = t->solver;
    TRY(grow_array(&s->bodies, s->body_count, &s->body_room, sizeof(dBodyID), s->err));
    dBodyID body = *added = s->bodies[s->body_count++] = dBodyCreate(s->world);
    dBodySetGyroscopicMode(body, 0);
    place(t, body, p->centre, p->turn);
    if (!t->separates) {
        vec3 velocity = vec3_scale(p->unhindered.velocity, t->step / t->length),
             spin = vec3_scale(p->unhindered.spin, t->step);
        dBodySetLinearVel(body, velocity.x, velocity.y, velocity.z);
        dBodySetAngularVel(body, spin.x, spin.y, spin.z);
    }
    if (!part_is_free(p)) {
        dBodySetKinematic(body);
        return OK;
    }
    dMass mass = {.mass = p->mass / t->mass};
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            mass.I[4 * i + j] = p->inertia.row[i].at[j] / (t->mass * t->length * t->length);
    dBodySetMass(body, &mass);
    return OK;
}

// ODE takes a joint's rest from where its bodies are when it is made.
static status add_joint(const attempt *t, const joint *j)
{
    impulse_solver *s = t->solver;
    const part *ends[2] = {j->a, j->b};
    dBodyID bodies[2] = {s->bodies[j->a->slot], NULL};
    if (part_is_free(j->b))
        bodies[1] = s->bodies[j->b->slot];
    else
        TRY(add_body(t, j->b, bodies + 1));
    for (int k = 0; k < 2; k++)
        place(t, bodies[k], posed_point(&ends[k]->start, ends[k]->own.centre), ends[k]->start.turn);
    vec3 anchor = in_units(t, j->anchor);
    dJointID made = j->type == JOINT_BALL    ? dJointCreateBall(s->world, s->joints)
                    : j->type == JOINT_HINGE ? dJointCreateHinge(s->world, s->joints)
                                             : dJointCreateSlider(s->world, s->joints);
    dJointAttach(made, bodies[0], bodies[1]);
    if (j->type == JOINT_BALL) {
        dJointSetBallAnchor(made, anchor.x, anchor.y, anchor.z);
    } else if (j->type == JOINT_HINGE) {
        dJointSetHingeAnchor(made, anchor.x, anchor.y, anchor.z);
        dJointSetHingeAxis(made, j->axis.x, j->axis.y, j->axis.z);
    } else {
        dJointSetSliderAxis(made, j->axis.x, j->axis.y, j->axis.z);
    }
    for (int k = 0; k < 2; k++)
        place(t, bodies[k], ends[k]->centre, ends[k]->turn);
    return OK;
}

// Of the solid that a contact's body meets, if ODE does not know of it.
static vec3 carried_velocity(const attempt *t, const contact *c)
{
    return part_is_free(c->b) || t->separates ? (vec3){{0, 0, 0}}
                                              : part_velocity_at(c->b, &c->b->now, c->point);
}

// ODE's friction is a pyramid. With one side facing the slip, it acts as the cone does.
static vec3 slip_direction(const contact *c)
{
    vec3 velocity = contact_velocity(c, &c->a->unhindered, &c->b->unhindered),
         slip = vec3_along(velocity, -vec3_dot(velocity, c->normal), c->normal);
    return vec3_length(slip) > 1e-6 * vec3_length(velocity) ? vec3_direction(slip)
                                                            : vec3_across(c->normal);
}

static void add_contact(const attempt *t, const contact *c)
{
    impulse_solver *s = t->solver;
    bool both_free = part_is_free(c->b);
    double give = t->softness * t->mass * (1 / c->a->mass + (both_free ? 1 / c->b->mass : 0)),
           per_speed = t->step / t->length;
    vec3 at = in_units(t, c->point), slip = slip_direction(c), carried = carried_velocity(t, c);
    dContact touch = {
        .surface = {.mode = dContactSoftCFM | dContactSlip1 | dContactSlip2 | dContactApprox1 |
                            dContactFDir1 | dContactMotionN | dContactMotion1 | dContactMotion2,
                    .mu = t->separates ? 0 : c->roughness,
                    .soft_cfm = give,
                    .slip1 = give,
                    .slip2 = give,
                    .motionN = per_speed * (c->least_speed + vec3_dot(carried, c->normal)),
                    .motion1 = per_speed * vec3_dot(carried, slip),
                    .motion2 = per_speed * vec3_dot(carried, vec3_cross(c->normal, slip))},
        .geom = {.pos = {at.x, at.y, at.z}, .normal = {c->normal.x, c->normal.y, c->normal.z}},
        .fdir1 = {slip.x, slip.y, slip.z}};
    dJointAttach(dJointCreateContact(s->world, s->joints, &touch), s->bodies[c->a->slot],
                 both_free ? s->bodies[c->b->slot] : NULL);
}

static status build_and_step(const attempt *t)
{
    impulse_solver *s = t->solver;
    dWorldSetERP(s->world, t->mending);
    dWorldSetCFM(s->world, t->softness * (t->separates ? 1e-4 : 0.1));
    for (part *p = t->head; p; p = p->next) {
        dBodyID body = NULL;
        p->slot = (int)s->body_count;
        TRY(add_body(t, p, &body));
    }
    for (const joint *j = t->head->joints; j; j = j->next)
        TRY(add_joint(t, j));
    for (const contact *c = t->head->contacts; c; c = c->next)
        add_contact(t, c);
    if (!(t->sweeps ? dWorldQuickStep(s->world, 1) : dWorldStep(s->world, 1)))
        return fail_host_memory(s->err);
    for (part *p = t->head; p; p = p->next) {
        const dReal *v = dBodyGetLinearVel(s->bodies[p->slot]),
                    *w = dBodyGetAngularVel(s->bodies[p->slot]);
        *(t->separates ? &p->shift : &p->now) =
            (motion){vec3_scale((vec3){{v[0], v[1], v[2]}}, t->length / t->step),
                     vec3_scale((vec3){{w[0], w[1], w[2]}}, 1 / t->step)};
    }
    return OK;
}

static status run_guarded(const attempt *t)
{
    impulse_solver *s = t->solver;
    if (s->is_broken || setjmp(s->way_out))
        return FAILED;
    status result = build_and_step(t);
    dJointGroupEmpty(s->joints);
    while (s->body_count)
        dBodyDestroy(s->bodies[--s->body_count]);
    return result;
}

// Leaves ODE's globals as they were, for a program that uses it too.
static status run(const attempt *t)
{
    pthread_mutex_lock(&turn_in_ode);
    dMessageFunction *message = dGetMessageHandler(), *debug = dGetDebugHandler(),
                     *fault = dGetErrorHandler();
    unsigned long seed = dRandGetSeed();
    in_ode = t->solver;
    in_ode->has_given_up = false;
    dSetMessageHandler(on_message);
    dSetDebugHandler(on_fault);
    dSetErrorHandler(on_fault);
    dRandSetSeed(0); // the sweeps shuffle their rows
    status result = run_guarded(t);
    dRandSetSeed(seed);
    dSetMessageHandler(message);
    dSetDebugHandler(debug);
    dSetErrorHandler(fault);
    pthread_mutex_unlock(&turn_in_ode);
    return result;
}

// The root of the mean square over the body's mass.
static double speed_of(const part *p, const motion *m)
{
    vec3 spin = matrix_apply_back(&p->axes, m->spin);
    return sqrt(vec3_dot(m->velocity, m->velocity) +
                vec3_dot(spin, matrix_apply(&p->inertia, spin)) / p->mass);
}

static bool is_wild(const attempt *t)
{
    double given = SLOP * t->mending * t->length / t->step;
    for (const contact *c = t->head->contacts; c; c = c->next)
        given = fmax(given, c->least_speed + vec3_length(carried_velocity(t, c)));
    for (const joint *j = t->head->joints; j && !t->separates; j = j->next)
        given = fmax(given, vec3_length(part_velocity_at(j->b, &j->b->unhindered, j->a->centre)) +
                                vec3_length(j->b->unhindered.spin) * j->a->radius);
    for (const part *p = t->head; p && !t->separates; p = p->next)
        given = fmax(given, speed_of(p, &p->unhindered));
    for (const part *p = t->head; p; p = p->next)
        if (!(speed_of(p, t->separates ? &p->shift : &p->now) <= WILDEST_GAIN * given))
            return true;
    return false;
}

static status solve(attempt *t)
{
    size_t rows = 0;
    t->origin = t->head->centre;
    for (const part *p = t->head; p; p = p->next) {
        t->length = fmax(t->length, p->radius);
        t->mass = fmax(t->mass, p->mass);
    }
    for (const joint *j = t->head->joints; j; j = j->next)
        rows += j->type == JOINT_BALL ? 3 : 5;
    for (const contact *c = t->head->contacts; c; c = c->next)
        rows += c->roughness > 0 && !t->separates ? 3 : 1;
    // An overlap may have no way out, so separating starts softer.
    for (size_t i = t->separates; rows <= DIRECT_ROW_LIMIT && i < COUNT_OF(softnesses); i++) {
        t->softness = softnesses[i];
        TRY(run(t));
        if (!t->solver->has_given_up && !is_wild(t))
            return OK;
    }
    t->sweeps = true;
    t->softness = softnesses[1];
    return run(t);
}

status impulses_solve(impulse_solver *solver, part *head, double step, double mending)
{
    return solve(&(attempt){.solver = solver, .head = head, .step = step, .mending = mending});
}

status impulses_separate(impulse_solver *solver, part *head, double step)
{
    return solve(&(attempt){.solver = solver, .head = head, .step = step, .separates = true});
}

// dBoxBox keeps no state. With room for all eight points it calls no atan2 to choose among them.
int boxes_overlap(part *a, part *b, contact found[BOX_OVERLAP_LIMIT])
{
    dVector3 centre[2] = {{0}}, sides[2] = {{0}}, towards_b = {0};
    dMatrix3 axes[2] = {{0}};
    for (int k = 0; k < 2; k++) {
        const part *p = k ? b : a;
        for (int i = 0; i < 3; i++) {
            centre[k][i] = p->centre.at[i];
            sides[k][i] = 2 * p->shape->size.at[i];
            for (int j = 0; j < 3; j++)
                axes[k][4 * i + j] = p->axes.row[i].at[j];
        }
    }
    dContactGeom points[BOX_OVERLAP_LIMIT];
    dReal depth = 0;
    int code = 0,
        count = dBoxBox(centre[0], axes[0], sides[0], centre[1], axes[1], sides[1], towards_b,
                        &depth, &code, BOX_OVERLAP_LIMIT, points, sizeof *points);
    for (int i = 0; i < count; i++)
        found[i] = (contact){.point = {{points[i].pos[0], points[i].pos[1], points[i].pos[2]}},
                             .normal = {{-towards_b[0], -towards_b[1], -towards_b[2]}},
                             .gap = -points[i].depth};
    return count;
}
