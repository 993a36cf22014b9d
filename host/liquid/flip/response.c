#include "liquid/flip/response.h"

#include "liquid/settings.h"
#include "solids/matrix.h"

// The depth of liquid that a wet surface pushes, over the root of its area. The added masses of a
// sphere, a disc and a floating disc give 0.14, 0.17 and 0.24.
#define PUSHED_DEPTH 0.2

// A body has at least this share of its added mass as inertia, or it would stall the solve.
#define LEAST_INERTIA 0.05

// Nor less than a skin of liquid so many spacings deep on its dry part, or the grid's roughness
// would toss it about.
#define SKIN_DEPTH 0.2

// The share of its added mass that a body's inertia has for the momentum that it is owed.
#define OWED_INERTIA 0.2

// The viscous solve takes a body's motion as given, so it would overshoot with less inertia than
// this many cells of liquid on its wet part, times the viscous number.
#define DRAGGED_DEPTH 6.0

#define SUNK_SHARE 0.95

#define SPECK_CELLS 1.5

// How far the guess at the added mass may be corrected.
#define LEAST_FORESEEN 0.1
#define MOST_FORESEEN 100

static screw screw_add(screw a, screw b)
{
    return (screw){vec3_add(a.along, b.along), vec3_add(a.about, b.about)};
}

static screw screw_sub(screw a, screw b)
{
    return (screw){vec3_sub(a.along, b.along), vec3_sub(a.about, b.about)};
}

static double screw_dot(screw a, screw b)
{
    return vec3_dot(a.along, b.along) + vec3_dot(a.about, b.about);
}

static vec3 row_of(const inertia *of, int row)
{
    return (vec3){{of->moments[row][0], of->moments[row][1], of->moments[row][2]}};
}

static screw times(inertia of, screw by)
{
    screw product = {.along = vec3_scale(by.along, of.mass)};
    for (int row = 0; row < 3; row++)
        product.about.at[row] = vec3_dot(row_of(&of, row), by.about);
    return product;
}

static inertia with_share(inertia sum, const inertia *more, double share)
{
    sum.mass += share * more->mass;
    for (int k = 0; k < 9; k++)
        sum.moments[k / 3][k % 3] += share * more->moments[k / 3][k % 3];
    return sum;
}

static inertia inverse(inertia of)
{
    inertia inverted = {.mass = 1 / of.mass};
    matrix moments = {{row_of(&of, 0), row_of(&of, 1), row_of(&of, 2)}};
    moments = matrix_inverse_of_symmetric(&moments);
    for (int k = 0; k < 9; k++)
        inverted.moments[k / 3][k % 3] = moments.row[k / 3].at[k % 3];
    return inverted;
}

static inertia turned_inertia(const rigid_mass *body, quaternion turn)
{
    inertia own = {.mass = body->mass}, result = own;
    for (int k = 0; k < 9; k++)
        own.moments[k / 3][k % 3] = body->inertia[k / 3][k % 3];
    for (int row = 0; row < 3; row++) {
        vec3 axis = turned(turn_back(turn), (vec3){{row == 0, row == 1, row == 2}});
        vec3 image = turned(turn, times(own, (screw){.about = axis}).about);
        for (int k = 0; k < 3; k++)
            result.moments[row][k] = image.at[k];
    }
    return result;
}

static vec3 arm_at(const response *r, const bodies *solids, const pose *at)
{
    return turned(at->turn, bodies_mass(solids, r->solid)->centre);
}

// From the pivot to the furthest corner of its bounds.
static double radius_of(const response *r, const bodies *solids)
{
    bounds box = solids->set.items[r->solid].model->box;
    vec3 centre = bodies_mass(solids, r->solid)->centre, corner;
    for (int axis = 0; axis < 3; axis++)
        corner.at[axis] =
            fmax(centre.at[axis] - box.min.at[axis], box.max.at[axis] - centre.at[axis]);
    return vec3_length(corner);
}

screw response_motion(const response *r, const bodies *solids, const pose *end)
{
    return (screw){vec3_add(end->velocity, vec3_cross(end->spin, arm_at(r, solids, end))),
                   end->spin};
}

response response_of(const bodies *solids, size_t solid)
{
    const pose *at = solids->set.now + solid;
    response r = {.solid = solid,
                  .is_free = solids->set.items[solid].is_free,
                  .own = turned_inertia(bodies_mass(solids, solid), at->turn)};
    r.arm = arm_at(&r, solids, at);
    r.pivot = vec3_add(at->origin, r.arm);
    r.start = r.unpushed = r.seen = response_motion(&r, solids, at);
    return r;
}

// Cut cells leave a small false torque, which would spin up whatever is round. So a layer of liquid
// one spacing deep brakes a slow spin, as the particles beside a solid are braked.
static vec3 calming_twist(const response *r, const bodies *solids, double layer_mass, double calm)
{
    double speed = vec3_length(r->start.about) * radius_of(r, solids);
    double lost =
        0.9 * calm / (speed * speed + calm + 1e-30) * layer_mass / (layer_mass + r->own.mass);
    return vec3_scale(times(with_share(r->own, &r->carried, 1), r->start).about, -lost);
}

// The skin has no weight, so a body would gain energy by falling without it and landing with it.
// Its bobbing and rocking therefore die away in the time of a fall through one spacing.
static screw skin_drag(const response *r, const bodies *solids)
{
    const shot *scene = solids->context->shot;
    double gravity = vec3_length(scene->gravity);
    vec3 down = vec3_scale(scene->gravity, 1 / fmax(gravity, 1e-30));
    double lost = fmin(sqrt(gravity / scene->spacing) * (solids->to - solids->from), 1);
    return times(r->carried, (screw){vec3_scale(down, -lost * vec3_dot(down, r->start.along)),
                                     vec3_scale(r->start.about, -lost)});
}

// The grid thickens whatever is thinner than a cell, and rounds the rest. Where the body is wet,
// that excess weighs as much as liquid, so only its true volume buoys it.
void response_wet(response *r, const bodies *solids, const wetting *found, double calm,
                  double viscous)
{
    const shot *scene = solids->context->shot;
    double density = ((const liquid_settings *)solids->context->settings)->density;
    r->is_wet = found->area > 0;
    if (!r->is_free || !r->is_wet)
        return;
    double own_density = solid_at(scene->solids, r->solid)->rigid.density;
    double excess = found->volume - r->own.mass / own_density, share = found->share;
    // A heavy speck would perch on the surface before any of it counted as wet.
    if (found->volume < SPECK_CELLS * pow(2 * scene->spacing, 3) && own_density > density)
        share = 1;
    double ballast = density * share * (found->is_whole ? excess : fmax(excess, 0));
    r->ballast.along = vec3_scale(scene->gravity, ballast * (solids->to - solids->from));
    double righted = found->is_whole ? density * found->share * vec3_length(scene->gravity) *
                                           (solids->to - solids->from)
                                     : 0;
    r->ballast.about =
        vec3_sub(vec3_cross(found->arm, r->ballast.along), vec3_scale(found->moment, righted));

    double per_area = density * PUSHED_DEPTH * sqrt(found->area);
    r->liquid.mass = per_area * found->facing;
    for (int k = 0; k < 9; k++)
        r->liquid.moments[k / 3][k % 3] = per_area * found->levers[k / 3][k % 3];
    for (int axis = 0; axis < 3; axis++)
        r->liquid.moments[axis][axis] += r->liquid.mass * scene->spacing * scene->spacing;
    double least = fmax(LEAST_INERTIA * r->liquid.mass, ballast);
    double skin = density * SKIN_DEPTH * scene->spacing * found->whole_area * (1 - found->share);
    r->carried = with_share(r->carried, &r->own, fmax(skin / r->own.mass - 1, 0));
    // The skin lies on the thickened body, and so is at least a spacing from any axis.
    for (int axis = 0; axis < 3; axis++)
        r->carried.moments[axis][axis] += r->carried.mass * scene->spacing * scene->spacing;
    r->ballast = screw_add(r->ballast, skin_drag(r, solids));
    r->carried = with_share(r->carried, &r->liquid,
                            fmax(least - r->own.mass - r->carried.mass, 0) / r->liquid.mass);
    r->ballast.about = vec3_add(
        r->ballast.about, calming_twist(r, solids, density * found->area * scene->spacing, calm));
    double dragged = DRAGGED_DEPTH * viscous * density * found->area * 2 * scene->spacing;
    r->carried =
        with_share(r->carried, &r->own, fmax((dragged - r->carried.mass) / r->own.mass - 1, 0));
    r->foreseen = 1;
    r->is_sunk = found->share > SUNK_SHARE;
}

void response_drag(response *r, screw load)
{
    load.about = vec3_sub(load.about, vec3_cross(r->arm, load.along));
    r->ballast = screw_add(r->ballast, load);
}

inertia response_mobility(const response *r)
{
    bool yields = r->is_free && r->is_wet && !r->is_held;
    return yields ? inverse(with_share(r->own, &r->carried, 1)) : (inertia){0};
}

// Two solves show the added mass along the change of motion between them.
void response_press(response *r, screw pressed, screw seams)
{
    screw seen = r->is_wet ? screw_add(r->unpushed, times(response_mobility(r), pressed)) : r->seen;
    screw change = screw_sub(seen, r->seen);
    double guessed = screw_dot(change, times(r->liquid, change));
    if (r->solves++ && r->is_held && guessed > 0)
        r->foreseen =
            fmin(fmax(screw_dot(change, screw_sub(r->pressed, pressed)) / guessed, LEAST_FORESEEN),
                 MOST_FORESEEN);
    r->seen = seen;
    r->pressed = pressed;
    r->seams = seams;
}

static body_load about_origin(const response *r, screw load)
{
    return (body_load){.impulse = load.along,
                       .twist = vec3_add(load.about, vec3_cross(r->arm, load.along))};
}

static screw felt(const response *r)
{
    return screw_add(screw_add(r->pressed, r->seams), r->ballast);
}

body_load response_felt(const response *r)
{
    return about_origin(r, felt(r));
}

// Particles move at their new velocity throughout a step, so a wet body must too: it starts the
// step with the motion that the liquid saw, and the load is less by what that took.
body_load response_load(const response *r, pose *start)
{
    inertia added = with_share(r->carried, &r->liquid, r->solves ? r->foreseen : 0);
    screw taken = times(with_share(r->carried, &r->own, 1), screw_sub(r->seen, r->start));
    body_load load = about_origin(r, screw_sub(felt(r), taken));
    if (r->is_free && r->is_wet) {
        start->spin = r->seen.about;
        start->velocity = vec3_sub(r->seen.along, vec3_cross(r->seen.about, r->arm));
    }
    load.added_mass = added.mass;
    for (int k = 0; k < 9; k++)
        load.added_inertia[k / 3][k % 3] = added.moments[k / 3][k % 3];
    return load;
}

// Particles strike a body as if it could not yield, so they count in its inertia: a light one would
// otherwise leave faster than they came.
body_load response_strike(const response *r, bodies *solids, screw blow, double striking_mass,
                          screw owed)
{
    if (!r->is_free)
        return (body_load){.impulse = blow.along, .twist = blow.about};
    pose *end = solids->set.now + r->solid;
    vec3 arm = arm_at(r, solids, end);
    double radius = radius_of(r, solids);
    inertia all = with_share(r->own, &r->carried, 1), struck = all;
    struck.mass += striking_mass;
    for (int axis = 0; axis < 3; axis++)
        struck.moments[axis][axis] += striking_mass * radius * radius;
    blow.about = vec3_sub(blow.about, vec3_cross(arm, blow.along));
    owed = r->is_wet ? owed : (screw){0};
    screw change = screw_add(times(inverse(struck), blow),
                             times(inverse(with_share(all, &r->liquid, OWED_INERTIA)), owed));
    end->spin = vec3_add(end->spin, change.about);
    end->velocity = vec3_add(end->velocity, vec3_sub(change.along, vec3_cross(change.about, arm)));
    return about_origin(r, screw_add(blow, owed));
}

double response_gap(const response *r, const bodies *solids, screw a, screw b)
{
    screw gap = screw_sub(a, b);
    return vec3_length(gap.along) + vec3_length(gap.about) * radius_of(r, solids);
}
