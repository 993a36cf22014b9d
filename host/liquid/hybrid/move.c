// Moves the particles: the grid steers them, and SPH then carries them through the substep
// (Chentanez 2014, algorithm 2).
#include "liquid/hybrid/hybrid.h"

// As in the paper. The grid has already stopped the liquid from running into itself, so SPH needs
// fewer than it would alone.
enum { MOST_PARTICLE_STEPS = 4, ALL_SIDES = 63 };

#define CALM_SPEED 0.5       // of sqrt(gravity * cell)
#define WATER_VISCOSITY 1e-6 // m^2/s

static const int sph_solvers[] = {[MOVED_BY_DFSPH] = SOLVER_DFSPH,
                                  [MOVED_BY_IISPH] = SOLVER_IISPH,
                                  [MOVED_BY_PCISPH] = SOLVER_PCISPH,
                                  [MOVED_BY_PBF] = SOLVER_PBF};

static void set_stage(hybrid *h, int method)
{
    flight *fl = &h->flight;
    const liquid_settings *given = h->context->settings;
    fl->shot = *h->context->shot;
    fl->shot.gravity = (vec3){{0, 0, 0}};
    fl->shot.domain.open = ALL_SIDES;
    fl->shot.solids = fl->shot.joints = (key_list){0};
    fl->settings = (liquid_settings){.solver = method,
                                     .density = given->density,
                                     .viscosity = WATER_VISCOSITY * given->density,
                                     .has_tolerance = true,
                                     .tolerance = liquid_tolerance(given),
                                     .sph = given->sph};
    fl->context = (stage_context){.dev = h->dev,
                                  .owner = h->context->owner,
                                  .err = h->context->err,
                                  .shot = &fl->shot,
                                  .settings = &fl->settings,
                                  .writes = {&fl->copy}};
}

status hybrid_create_flight(hybrid *h)
{
    flight *fl = &h->flight;
    int mover = h->settings.hybrid.particles;
    if (mover >= MOVED_BY_FLIP)
        return OK;
    set_stage(h, sph_solvers[mover]);
    layer_init(&fl->copy, "liquid", h->context->owner);
    TRY(particles_add_column(&fl->copy.points, "position", "m", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(&fl->copy.points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(&fl->copy.points, "rows in the layer", "1", ELEMENT_I32, 1,
                             &fl->rows));
    TRY(bodies_create(&fl->context, &fl->no_solids));
    TRY(sph_create(&fl->context, &fl->no_solids, &fl->solver));
    // That of a fall through the particles' own depth.
    fl->solver.scene_speed =
        sqrt(2 * vec3_length(h->context->shot->gravity) * KEEP_WITHIN * h->grid.tank.cell);
    return OK;
}

// Nothing carries over from the last substep, so a resumed run has nothing to restore.
static status copy_particles(hybrid *h)
{
    sph *s = &h->flight.solver;
    size_t count = h->frame->points.count, bytes = count * sizeof(float[3]);
    TRY(particles_resize(s->liquid, count));
    TRY(buffer_copy(s->position, 0, h->points.position, 0, bytes));
    TRY(buffer_copy(s->velocity, 0, h->points.velocity, 0, bytes));
    TRY(buffer_fill(s->pressure, count, 0));
    sph_start_pace(s);
    return LAUNCH(h->dev, "hybrid_number_rows", count, h->flight.rows);
}

static status fly_by_sph(hybrid *h, double dt)
{
    sph *s = &h->flight.solver;
    TRY(copy_particles(h));
    TRY(sph_search(s));
    double spacings = s->top_speed * dt / h->context->shot->spacing;
    int steps = (int)fmin(floor(spacings / s->settings->sph.courant) + 1, MOST_PARTICLE_STEPS);
    for (int step = 0; step < steps; step++) {
        if (step > 0)
            TRY(sph_search(s));
        TRY(sph_solver.step(s, dt / steps));
    }
    h->figures.particle_steps += steps;
    return LAUNCH(h->dev, "hybrid_take_back", s->liquid->count, h->flight.rows, s->position,
                  s->velocity, h->points.position, h->points.velocity, h->drift);
}

status hybrid_steer(hybrid *h, double dt)
{
    const flip *f = &h->grid;
    size_t count = f->liquid->count;
    bool flies = h->flight.rows != NULL;
    double calm = CALM_SPEED * sqrt(vec3_length(flip_gravity(f, dt))) + 1e-6;
    TRY(buffer_reserve(h->drift, (count + PARTICLE_PADDING) * sizeof(float[3])));
    TRY(LAUNCH(h->dev, "hybrid_steer", lane_items(h->dev, count), count, h->first_new, TANK(h), dt,
               flip_share_kept(f, dt), flies ? calm : 0, f->flow, h->liquid.steering,
               h->points.position, h->points.velocity, h->drift));
    return flies && count ? fly_by_sph(h, dt) : OK;
}

status hybrid_move_particles(hybrid *h, double dt)
{
    const flip *f = &h->grid;
    size_t count = f->liquid->count;
    return LAUNCH(h->dev, "hybrid_move", lane_items(h->dev, count), count, TRAVEL(f, dt),
                  h->flight.rows ? 0 : dt, h->drift, h->points.position, h->points.velocity);
}
