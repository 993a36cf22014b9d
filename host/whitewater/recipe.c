#include "whitewater/recipe.h"

#include "stage/units.h"

static const double BUBBLE_AGEING = 0.25; // against foam's
static const double FOAM_PULL = 0.6;      // more would overshoot, since foam keeps some velocity
static const double FREE_STRETCH = 0.3;   // a stream closes at 0.24 of the rate of its stretching
static const double ANY_FACING = -2;      // below any cosine

static double greatest_amount(const whitewater_settings *s)
{
    return fmax(s->spray, fmax(s->foam, s->bubbles));
}

double births_factor(const whitewater_settings *settings)
{
    return settings->amount * greatest_amount(settings);
}

static emission_rules emission_of(const shot *scene, const whitewater_settings *s, const units *u)
{
    double births = births_factor(s) * u->step;
    emission_rules e = {.trapped_air = ramp_of(s->trapped_air, 1),
                        .wave_crest = ramp_of(s->wave_crest, 1),
                        .kinetic_energy = ramp_of(s->kinetic_energy, 1),
                        .impact = ramp_of(s->impact, 1),
                        .breaking = ramp_of(s->breaking, 1),
                        .trapped_air_births = (float)(births * s->trapped_air_rate),
                        .wave_crest_births = (float)(births * s->wave_crest_rate),
                        .crest_alignment = (float)s->crest_alignment,
                        .free_stretch = (float)(u->has_gravity ? FREE_STRETCH : 0),
                        .per_speed = (float)(1 / u->speed),
                        .cell_size = (float)s->cell_size};
    // Without a domain, an underside may rest on a floor.
    e.least_facing = (float)(scene->has_domain ? ANY_FACING : -0.3);
    put_triple(e.up, u->up);
    put_triple(e.free_axes, u->free_axes);
    return e;
}

static birth_rules birth_of(const shot *scene, const whitewater_settings *s, const units *u)
{
    double spacing = scene->spacing;
    birth_rules b = {.step = (float)(1 / scene->fps),
                     .scatter = (float)((s->method == METHOD_GRID ? s->cell_size : 1) * spacing),
                     .disc = (float)(0.5 * spacing),
                     .spread = (float)s->spread,
                     .shortest_life = (float)(s->lifetime[0] * u->time),
                     .longest_life = (float)(s->lifetime[1] * u->time),
                     .life_spread = (float)s->lifetime_spread,
                     .radius = (float)(s->radius * spacing),
                     .mist_radius = (float)(0.5 * s->radius * spacing),
                     .mist_life = (float)(s->mist_lifetime * u->time)};
    put_triple(b.free_axes, u->free_axes);
    return b;
}

static void set_air(motion_rules *m, const shot *scene, const whitewater_settings *s,
                    const units *u)
{
    vec3 wind = s->wind;
    for (int axis = 0; axis < 3; axis++)
        wind.at[axis] *= u->free_axes.at[axis];
    double speed = vec3_length(wind), mist_delay = u->time / s->mist_drag;
    put_triple(m->wind_direction, vec3_scale(wind, speed > 0 ? 1 / speed : 0));
    m->wind_speed = (float)speed;
    m->wind_grip = (float)(1 - decay(s->spray_drag * u->step));

    // Spray that nothing brings down has to age in the air.
    double lift = vec3_dot(wind, u->up) * s->spray_drag / u->speed; // in g
    m->spray_ageing = u->has_gravity && lift < 0.9 ? 0 : 1;

    put_triple(m->mist_drift, vec3_add(wind, vec3_scale(scene->gravity, mist_delay)));
    m->mist_keep = (float)decay(s->mist_drag * u->step);
    m->mist_coast = (float)(mist_delay * (1 - decay(s->mist_drag * u->step)));
    m->mist_speed = ramp_of(s->mist_speed, u->speed);
    m->mist_births = (float)(s->mist * s->mist_rate * u->step);
}

static motion_rules motion_of(const shot *scene, const whitewater_settings *s, const units *u)
{
    double most = fmax(greatest_amount(s), 1e-30);
    motion_rules m = {.step = (float)(1 / scene->fps),
                      .per_step = (float)scene->fps,
                      .spray_below = (float)s->spray_below,
                      .bubble_above = (float)s->bubble_above,
                      .foam_pull = (float)(FOAM_PULL * (1 - decay(3 * u->step))),
                      .bubble_keep = (float)decay(s->bubble_drag * u->step),
                      .per_radius = (float)(1 / (s->radius * scene->spacing)),
                      .bubble_ageing = (float)BUBBLE_AGEING,
                      .spray_share = (float)(s->spray / most),
                      .foam_share = (float)(s->foam / most),
                      .bubble_share = (float)(s->bubbles / most),
                      .floor_is_unseen = !scene->has_domain};
    // Without a domain, an upright surface may be a wall.
    m.least_facing = (float)(!u->has_gravity ? ANY_FACING : scene->has_domain ? -0.5 : 0.25);
    put_triple(m.gravity, scene->gravity);
    put_triple(m.up, u->up);
    put_triple(m.free_axes, u->free_axes);
    put_triple(m.bubble_rise, vec3_scale(scene->gravity, -s->buoyancy * u->time / s->bubble_drag));
    set_air(&m, scene, s, u);
    return m;
}

motion_rules motion_at_birth(motion_rules motion)
{
    motion.step = motion.per_step = motion.wind_grip = motion.mist_coast = 0;
    motion.mist_keep = 1;
    return motion;
}

recipe recipe_for(const shot *scene, const whitewater_settings *settings, int frame,
                  const survey *liquid)
{
    units u = units_of(scene, liquid->flat_axis);
    double side = settings->cell_size, spacing = scene->spacing;
    recipe r = {.field = field_plan_for(scene, liquid, side),
                .spacing = spacing,
                .reach = 1.5 * side * spacing,
                .emission = emission_of(scene, settings, &u),
                .birth = birth_of(scene, settings, &u),
                .bounds = barriers_of(scene, liquid),
                .motion = motion_of(scene, settings, &u)};
    if (frame == scene->first_frame) // no time has passed
        r.emission.trapped_air_births = r.emission.wave_crest_births = 0;
    r.emission.key = key_for(scene, frame, 0);
    r.birth.key = key_for(scene, frame, 1);
    r.motion.key = key_for(scene, frame, 2);
    return r;
}
