// Moves the solids under the liquid's loads, and their escorts with them: see
// cl/liquid/sph/escort.cl.
#include "liquid/sph/sph.h"
#include "stage/units.h"

enum { SAMPLES_A_SPAN = 256 };

#define CREEP 0.02       // of the scene's speed; a slower approach is left to the solves
#define STEADY_INERTIA 2 // times the whole escort's, from which a body needs no more
#define SUNK_SOON 4 // a body counts as sunken once its top has 1 over this of its seams' pressure

static status create_for_soft_bodies(sph *s)
{
    coupling *c = &s->coupling;
    workspace *owner = s->context->owner;
    size_t rows = s->bodies->frame->points.count;
    TRY(neighbors_create(owner, &s->tools, &c->vertices));
    TRY(buffer_create(owner, "vertices' escorts", 0, &c->vertex_escorts));
    TRY(buffer_create(owner, "vertices' impulses", rows * sizeof(float[3]), &c->impulses));
    TRY(buffer_create(owner, "vertices' added masses", rows * sizeof(float[4]), &c->added_mass));
    TRY(buffer_fill(c->impulses, 3 * rows, 0));
    return buffer_fill(c->added_mass, 4 * rows, 0);
}

status sph_create_coupling(sph *s)
{
    coupling *c = &s->coupling;
    workspace *owner = s->context->owner;
    size_t count = s->bodies->set.count;
    s->bodies->keeps_distances = false;
    s->bodies->feels_liquid = true;
    if (!s->bodies->set.moves)
        return OK;
    c->found = arena_take(&s->memory, count * sizeof *c->found);
    c->gained = arena_take(&s->memory, count * sizeof *c->gained);
    if (!c->found || !c->gained)
        return fail_host_memory(s->context->err);
    TRY(buffer_create(owner, "solids' motion", 0, &s->motion));
    TRY(buffer_create(owner, "moving samples' places", 0, &c->places));
    TRY(buffer_create(owner, "samples' loads", 0, &c->loads));
    TRY(buffer_create(owner, "vertices' loads", 0, &c->vertex_loads));
    TRY(buffer_create(owner, "solids' loads", count * sizeof *c->found, &c->sums));
    if (s->bodies->any_free) {
        TRY(buffer_create(owner, "bodies' gains", count * sizeof *c->gained, &c->gains));
        TRY(buffer_create(owner, "escorted bodies", 0, &c->escorted));
        TRY(buffer_create(owner, "escorts", 0, &c->escorts));
    }
    return s->bodies->any_soft ? create_for_soft_bodies(s) : OK;
}

static double particle_mass(const sph *s)
{
    double spacing = s->context->shot->spacing;
    return s->settings->density * spacing * spacing * spacing;
}

// For a particle's mass at 1 m/s.
static double to_whole(const sph *s, double dt)
{
    return LOAD_ONE * dt / s->context->shot->spacing;
}

// Zeros where nothing weighs.
static vec3 upright(const sph *s)
{
    units natural = units_of(s->context->shot, -1);
    return vec3_scale(natural.up, natural.has_gravity);
}

static status clear(buffer *data, size_t words)
{
    TRY(buffer_reserve(data, words * sizeof(uint32_t)));
    return buffer_fill(data, words, 0);
}

#define SPOTS(s)                                                                    \
    BY_VALUE((s)->tank), (s)->solids, (s)->solid_table, (s)->coupling.seams.points, \
        (s)->coupling.seams.owners, (s)->coupling.seams.areas

static status load_seams(sph *s, double dt)
{
    coupling *c = &s->coupling;
    vec3 fall = vec3_scale(s->context->shot->gravity, dt);
    TRY(LAUNCH(s->dev, "sph_find_seams", c->seams.spots.count, SPOTS(s), to_whole(s, dt), fall,
               NEIGHBORS(&s->near), s->mass, s->closeness, s->impulse, c->seams.shares, c->sums));
    return LAUNCH(s->dev, "sph_press_seams", c->seams.spots.count, SPOTS(s), to_whole(s, dt), fall,
                  upright(s), c->seams.shares, c->sums);
}

static status gather_loads(sph *s, double dt)
{
    coupling *c = &s->coupling;
    const shot *scene = s->context->shot;
    size_t count = (size_t)s->moving.near.grid.count,
           span = item_span(s->dev) > 1 ? SAMPLES_A_SPAN : 1;

    TRY(clear(c->loads, count * 3 * LOADS_PER_SAMPLE));
    TRY(clear(c->vertex_loads, 3 * c->skin.vertex_count));
    TRY(clear(c->sums, s->bodies->set.count * sizeof *c->found / sizeof(uint32_t)));
    if (s->bodies->any_free)
        TRY(load_seams(s, dt));
    TRY(LAUNCH(s->dev, "sph_load_samples", sph_bundles(s), s->liquid->count, SAMPLES(&s->moving),
               BY_VALUE(s->tank), s->solids, s->solid_table, to_whole(s, dt), sph_pull_scale(s, dt),
               vec3_scale(scene->gravity, dt), s->near.position, s->mass, s->closeness, s->impulse,
               s->motion, c->sums, c->loads));
    return LAUNCH(s->dev, "sph_gather_loads", (count + span - 1) / span, count, span,
                  BY_VALUE(s->tank), s->solids, s->solid_table, upright(s), c->places,
                  s->moving.samples, c->loads, c->skin.triangles, c->sums, c->vertex_loads);
}

#define VERTICES(s)                                                                            \
    NEIGHBORS(&(s)->coupling.vertices), (s)->coupling.vertices.order, (s)->coupling.skin.rows, \
        deform_masses((s)->bodies->deforming)

#define FACING(s) (s)->solid_table, (s)->coupling.skin.owners, (s)->coupling.skin.normals

// The particles' shares are left in `change`.
static status load_vertices(sph *s, double dt)
{
    coupling *c = &s->coupling;
    TRY(neighbors_build(&c->vertices, c->skin.places, c->skin.vertex_count, VERTEX_ESCORT * 1.001));
    TRY(clear(c->vertex_escorts, 2 * c->skin.vertex_count));
    TRY(LAUNCH(s->dev, "sph_find_vertex_escorts", sph_bundles(s), s->liquid->count, VERTICES(s),
               c->skin.box, s->near.position, s->mass, s->motion, s->change, c->vertex_escorts));
    return LAUNCH(s->dev, "sph_give_vertex_loads", c->skin.vertex_count,
                  particle_mass(s) / to_whole(s, dt), particle_mass(s) / ADDED_ONE, FACING(s),
                  c->skin.rows, c->vertex_loads, c->vertex_escorts, c->impulses, c->added_mass);
}

static status move_vertex_escorts(sph *s)
{
    coupling *c = &s->coupling;
    buffer *changes = c->skin.velocities;
    TRY(LAUNCH(s->dev, "sph_find_vertex_changes", c->skin.vertex_count, FACING(s), c->skin.rows,
               c->vertex_escorts, particles_column(&s->bodies->frame->points, "velocity"),
               changes));
    return LAUNCH(s->dev, "sph_move_vertex_escorts", sph_bundles(s), s->liquid->count, VERTICES(s),
                  changes, s->near.position, s->change, s->velocity);
}

// In particles' masses and supports: three rows for moving, and three for turning.
typedef struct escort {
    double at[6][6], total, greatest; // the last bounds the mass along any line
    double kept;                      // the share of it all that counts
} escort;

// A bound on the escort's inertia over the body's own, in any motion.
static double outweighing(const sph *s, size_t index, const escort *e)
{
    double ratio = e->greatest / bodies_mass(s->bodies, index)->mass;
    for (int a = 0; a < 3; a++) {
        vec3 twist = {{e->at[3 + a][3], e->at[3 + a][4], e->at[3 + a][5]}};
        ratio += bodies_spin_from(s->bodies, index, twist).at[a] * s->support * s->support;
    }
    return ratio * particle_mass(s);
}

// No pressure undoes the part of an escort's motion that swirls, which weighs on the body and
// drags at it. So the escort only makes up the inertia that the body lacks.
static escort escort_of(const sph *s, size_t index)
{
    const int64_t *sums = s->coupling.found[index];
    escort e = {0};
    for (int a = 0, k = SUM_ADDED; a < 6; a++)
        for (int b = a; b < 6; b++)
            e.at[a][b] = e.at[b][a] = (double)sums[k++] / ADDED_ONE;
    for (int a = 0; a < 3; a++) {
        e.total += e.at[a][a];
        e.greatest = fmax(e.greatest, fabs(e.at[a][0]) + fabs(e.at[a][1]) + fabs(e.at[a][2]));
    }
    e.greatest = fmin(e.greatest, e.total);
    if (e.total > 0)
        e.kept = fmin(fmin(ESCORT_OVER_WET * (double)sums[SUM_WET] / ADDED_ONE / e.total, 1),
                      fmax(STEADY_INERTIA - 1 / outweighing(s, index, &e), 0));
    return e;
}

static double size_of(const int64_t *sums)
{
    return vec3_length((vec3){{(double)sums[0], (double)sums[1], (double)sums[2]}});
}

// The pressure that the head of a body's rim gives at the top of its bounds, as in its sums.
static double pressure_on_top(const sph *s, size_t index, double dt)
{
    const int64_t *sums = s->coupling.found[index];
    const pose *at = s->bodies->set.now + index;
    bounds box = posed_bounds(at, s->bodies->set.items[index].model->box);
    double fall = 0;
    for (int a = 0; a < 3; a++) {
        double pull = s->context->shot->gravity.at[a];
        fall += pull * ((pull < 0 ? box.max : box.min).at[a] - at->origin.at[a]);
    }
    return ((double)sums[SUM_RIM_HEAD] * ADDED_ONE +
            (double)sums[SUM_RIM_MASS] * fall * dt / s->support * to_whole(s, dt)) /
           (double)sums[SUM_RIM];
}

// Seams and samples never quite make up the whole surface, and deep down that would outweigh the
// buoyancy. An even pressure cannot move a sunken body, so what it seems to do is taken off.
static void seam_load(const sph *s, size_t index, double dt, double load[6])
{
    const int64_t *sums = s->coupling.found[index], *imbalance = sums + SUM_IMBALANCE;
    double rim = (double)sums[SUM_RIM], area = (double)sums[SUM_SEAM_AREA], even = 0,
           wet = rim / fmax(rim + (double)sums[SUM_DRY_RIM], 1);
    if (area > 0) {
        even = fmin((double)sums[SUM_SEAM_PRESSURE] / area,
                    fmax(SUNK_SOON * pressure_on_top(s, index, dt) / ADDED_ONE, 0));
        // Where half of the rim is dry, or far more than the seams is missing, it holds air back.
        even *= fmax(2 * wet - 1, 0) * fmin(AREA_PUSH * area / fmax(size_of(imbalance), 1), 1);
    }
    for (int k = 0; k < 6; k++)
        load[k] = wet * (double)sums[SUM_SEAM + k] - even * (double)imbalance[k];
    // Where a seam is mostly wet, as under a ball, wedged particles already carry some of its load.
    // What they give across that is left, since it keeps the body from rolling over them.
    double mostly = fmin(fmax(2 * area / fmax((double)sums[SUM_DRY_SEAM], 1) - 3, 0), 1),
           squared = 1, carried = 0;
    for (int k = 0; k < 3; k++) {
        squared += load[k] * load[k];
        carried += load[k] * (double)sums[SUM_WEDGED + k];
    }
    for (int k = 0; k < 6; k++)
        load[k] *= 1 - mostly * fmin(fmax(carried / squared, 0), 1);
}

static body_load load_of(const sph *s, size_t index, double dt)
{
    const int64_t *sums = s->coupling.found[index];
    escort e = escort_of(s, index);
    double mass = particle_mass(s) * e.kept, unit = particle_mass(s) / to_whole(s, dt);
    double seeped[6];
    seam_load(s, index, dt, seeped);
    body_load load = {.added_mass = mass * e.greatest};
    for (int a = 0; a < 3; a++) {
        load.impulse.at[a] = ((double)sums[SUM_LOAD + a] + seeped[a]) * unit;
        load.twist.at[a] = ((double)sums[SUM_LOAD + 3 + a] + seeped[3 + a]) * unit * s->support;
        for (int b = 0; b < 3; b++)
            load.added_inertia[a][b] = e.at[3 + a][3 + b] * mass * s->support * s->support;
    }
    return load;
}

// The solves take a body's velocity as given, so a light one would plough in with energy that it
// does not have. It first strikes the liquid that it is about to meet, without bouncing; the
// heavier it is, the more of that is left to the solves. Gives the share of their closing speed
// that those particles lose.
static float strike(sph *s, size_t index, double dt)
{
    const int64_t *sums = s->coupling.found[index];
    if (sums[SUM_CLOSING_SQUARED] <= 0)
        return 0;
    double unit = particle_mass(s) / to_whole(s, dt);
    vec3 impulse, twist;
    for (int a = 0; a < 3; a++) {
        impulse.at[a] = (double)sums[SUM_CLOSING + a] * unit;
        twist.at[a] = (double)sums[SUM_CLOSING + 3 + a] * unit * s->support;
    }
    const rigid_mass *body = bodies_mass(s->bodies, index);
    double liquid = (double)sums[SUM_CLOSING_SQUARED] * ADDED_ONE * unit / to_whole(s, dt),
           solid = vec3_dot(impulse, impulse) / body->mass +
                   vec3_dot(twist, bodies_spin_from(s->bodies, index, twist)),
           least_energy = liquid / (liquid + solid);
    float share = (float)(least_energy * (1 - least_energy));
    if (share < 1e-10)
        return 0;
    bodies_knock(s->bodies, index, vec3_scale(impulse, share), vec3_scale(twist, share));
    return share;
}

// A thin body feels only its true share of the lift, so it must drag only that share of its escort
// up and down, or it would hang in the liquid. Gives the impulse that makes up for the rest.
static vec3 lightening(const sph *s, size_t index, const body_load *load, double dt)
{
    double lost = s->coupling.traits[index].lift_lost, own = bodies_mass(s->bodies, index)->mass;
    if (lost == 0)
        return (vec3){{0, 0, 0}};
    vec3 up = upright(s), weight = vec3_scale(s->context->shot->gravity, own * dt);
    double net = vec3_dot(vec3_add(load->impulse, weight), up);
    return vec3_scale(up, net * lost * load->added_mass / (own + (1 - lost) * load->added_mass));
}

static vec3 centre_velocity(const pose *at, vec3 centre)
{
    return vec3_add(at->velocity, vec3_cross(at->spin, turned(at->turn, centre)));
}

// The body's added mass was the same every way. `drift` carries what that has beyond the escort's.
static sph_gain gain_of(const sph *s, size_t index)
{
    const pose *before = s->bodies->set.before + index, *now = s->bodies->set.now + index;
    vec3 centre = bodies_mass(s->bodies, index)->centre, place = posed_point(before, centre), drift;
    vec3 faster = vec3_sub(centre_velocity(now, centre), centre_velocity(before, centre)),
         spin = vec3_scale(vec3_sub(now->spin, before->spin), s->support);
    escort e = escort_of(s, index);
    faster = vec3_scale(faster, e.kept);
    spin = vec3_scale(spin, e.kept);
    for (int a = 0; a < 3; a++) {
        double left = e.greatest * faster.at[a];
        for (int b = 0; b < 3; b++)
            left -= e.at[a][b] * faster.at[b] + e.at[a][3 + b] * spin.at[b];
        drift.at[a] = e.total > 0 ? left / e.total : 0;
        place.at[a] = (place.at[a] - s->tank.origin[a]) / s->support;
    }
    sph_gain gain = {.braked = s->coupling.gained[index].braked};
    put_triple(gain.velocity, noticeable(faster));
    put_triple(gain.spin, noticeable(spin));
    put_triple(gain.drift, noticeable(drift));
    put_triple(gain.centre, place);
    return gain;
}

static status move_escorts(sph *s)
{
    coupling *c = &s->coupling;
    size_t count = s->bodies->set.count;
    for (size_t i = 0; i < count; i++)
        c->gained[i] = gain_of(s, i);
    TRY(buffer_write_later(c->gains, 0, count * sizeof *c->gained, c->gained));
    return LAUNCH(s->dev, "sph_move_escorts", s->liquid->count, c->gains, c->escorted, c->escorts,
                  s->impulse, s->near.position, s->velocity);
}

status sph_move_solids(sph *s, double dt)
{
    coupling *c = &s->coupling;
    bodies *b = s->bodies;
    if (!b->set.moves)
        return OK;
    TRY(gather_loads(s, dt));
    if (b->any_free)
        TRY(LAUNCH(s->dev, "sph_find_escorts", sph_bundles(s), s->liquid->count, BY_VALUE(s->tank),
                   s->solids, s->solid_table, dt / s->support, CREEP * s->scene_speed,
                   to_whole(s, dt), upright(s), s->position, s->velocity, s->mass, c->escorted,
                   c->escorts, s->impulse, c->sums));
    if (b->any_soft)
        TRY(load_vertices(s, dt));
    TRY(buffer_read(c->sums, 0, b->set.count * sizeof *c->found, c->found));
    for (size_t i = 0; i < b->set.count; i++) {
        b->loads[i] = load_of(s, i, dt);
        vec3 more = lightening(s, i, b->loads + i, dt);
        b->loads[i].impulse = vec3_add(b->loads[i].impulse, more);
        b->totals[i].impulse = vec3_sub(b->totals[i].impulse, more); // it is no force to log
        c->gained[i].braked = strike(s, i, dt);
    }
    TRY(bodies_end_step(b, c->impulses, c->added_mass));
    if (b->any_free)
        TRY(move_escorts(s));
    if (b->any_soft)
        TRY(move_vertex_escorts(s));
    return b->set.deforms ? sph_guard_skin(s, dt) : OK;
}
