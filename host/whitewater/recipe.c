#include "whitewater/recipe.h"

static const double FAR_AWAY = 1e18;      // m, or cells
static const double EARTH_GRAVITY = 9.81; // m/s^2; sets the units where there is no gravity
static const double BUBBLE_AGEING = 0.25; // against foam's
static const double FOAM_PULL = 0.6;      // more would overshoot, since foam keeps some velocity
static const double WALL_MARGIN = 0.5;    // spacings; solvers keep liquid up to this far off
static const double SKIN = 0.05;          // spacings
static const double FREE_STRETCH = 0.3;   // a stream closes at 0.24 of the rate of its stretching
static const double ANY_FACING = -2;      // below any cosine

typedef struct units {
    double speed, time; // sqrt(g s) and sqrt(s / g)
    double step;        // of a frame, in natural time
    bool has_gravity;
    vec3 up, free_axes;
} units;

static units units_of(const shot *scene, int flat_axis)
{
    double g = vec3_length(scene->gravity);
    units u = {.has_gravity = g > 0, .free_axes = {{1, 1, 1}}};
    if (u.has_gravity)
        u.up = vec3_scale(scene->gravity, -1 / g);
    else
        g = EARTH_GRAVITY;
    u.speed = sqrt(g * scene->spacing);
    u.time = sqrt(scene->spacing / g);
    u.step = 1 / (scene->fps * u.time);
    if (flat_axis >= 0)
        u.free_axes.at[flat_axis] = 0;
    return u;
}

static void put(float *triple, vec3 value)
{
    for (int axis = 0; axis < 3; axis++)
        triple[axis] = (float)value.at[axis];
}

static ramp ramp_of(const double range[2], double unit)
{
    return (ramp){(float)(range[0] * unit), (float)(1 / ((range[1] - range[0]) * unit))};
}

// exp(-x), by squaring, because C libraries do not all round theirs alike.
static double decay(double x)
{
    if (x > 20)
        return 0;
    double small = x / 65536, kept = 1 - small * (1 - small / 2);
    for (int i = 0; i < 16; i++)
        kept *= kept;
    return kept;
}

// Kernels hash this again with whatever they draw for.
static unsigned key_for(const shot *scene, int frame, unsigned purpose)
{
    return ((unsigned)scene->seed * 0x9e3779b1u + (unsigned)frame) * 0x85ebca6bu +
           purpose * 0xc2b2ae35u;
}

// The domain's low sides, and a flat liquid, pass through the middles of blocks, which spares a
// layer of blocks.
static lattice lattice_of(const shot *scene, double cell_size, int flat_axis, vec3 on_plane)
{
    double cell = cell_size * scene->spacing, middle = BLOCK_SIDE / 2.0;
    lattice grid = {.cell = (float)cell,
                    .per_cell = (float)(1 / cell),
                    .wall_margin = (float)(WALL_MARGIN / cell_size),
                    .flat_axis = flat_axis};
    for (int axis = 0; axis < 3; axis++) {
        double start = scene->has_domain ? scene->domain.min.at[axis] : 0;
        double length = scene->has_domain ? (scene->domain.max.at[axis] - start) / cell : FAR_AWAY;
        grid.origin[axis] =
            (float)((axis == flat_axis ? on_plane.at[axis] : start) - middle * cell);
        grid.low[axis] = (float)(scene->has_domain || axis == flat_axis ? middle : -FAR_AWAY);
        grid.high[axis] = (float)(middle + length);
    }
    return grid;
}

// What leaves through an open top falls back, so only the other open sides are exits.
static barriers barriers_of(const shot *scene, const survey *liquid)
{
    double skin = SKIN * scene->spacing;
    barriers b = {.skin = (float)skin, .solid_count = (int)scene->solids.count};
    for (int side = 0; side < 6; side++) {
        int axis = side / 2;
        bool is_high = side % 2;
        double outward = is_high ? 1 : -1;
        float *wall = is_high ? &b.high[axis] : &b.low[axis];
        float *way_out = is_high ? &b.exit_high[axis] : &b.exit_low[axis];
        *wall = *way_out = (float)(outward * FAR_AWAY);
        if (axis == liquid->flat_axis)
            continue;
        double edge = (is_high ? scene->domain.max : scene->domain.min).at[axis];
        double outermost = (is_high ? liquid->span.max : liquid->span.min).at[axis];
        if (liquid->walls >> side & 1)
            *wall = (float)(outermost + outward * WALL_MARGIN * scene->spacing);
        else if (scene->has_domain && !(scene->domain.open >> side & 1))
            *wall = (float)(edge - outward * skin);
        else if (scene->has_domain && !side_is_top(scene, side))
            *way_out = (float)edge;
    }
    return b;
}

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
                        .trapped_air_births = (float)(births * s->trapped_air_rate),
                        .wave_crest_births = (float)(births * s->wave_crest_rate),
                        .crest_alignment = (float)s->crest_alignment,
                        .free_stretch = (float)(u->has_gravity ? FREE_STRETCH : 0),
                        .per_speed = (float)(1 / u->speed),
                        .cell_size = (float)s->cell_size};
    // Without a domain, an underside may rest on a floor.
    e.least_facing = (float)(scene->has_domain ? ANY_FACING : -0.3);
    put(e.up, u->up);
    put(e.free_axes, u->free_axes);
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
    put(b.free_axes, u->free_axes);
    return b;
}

static void set_air(motion_rules *m, const shot *scene, const whitewater_settings *s,
                    const units *u)
{
    vec3 wind = s->wind;
    for (int axis = 0; axis < 3; axis++)
        wind.at[axis] *= u->free_axes.at[axis];
    double speed = vec3_length(wind), mist_delay = u->time / s->mist_drag;
    put(m->wind_direction, vec3_scale(wind, speed > 0 ? 1 / speed : 0));
    m->wind_speed = (float)speed;
    m->wind_grip = (float)(1 - decay(s->spray_drag * u->step));

    // Spray that nothing brings down has to age in the air.
    double lift = vec3_dot(wind, u->up) * s->spray_drag / u->speed; // in g
    m->spray_ageing = u->has_gravity && lift < 0.9 ? 0 : 1;

    put(m->mist_drift, vec3_add(wind, vec3_scale(scene->gravity, mist_delay)));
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
    put(m.gravity, scene->gravity);
    put(m.up, u->up);
    put(m.free_axes, u->free_axes);
    put(m.bubble_rise, vec3_scale(scene->gravity, -s->buoyancy * u->time / s->bubble_drag));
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
    int flat_axis = liquid->flat_axis;
    units u = units_of(scene, flat_axis);
    double side = settings->cell_size, spacing = scene->spacing;
    double weight = 1 / (side * side * (flat_axis < 0 ? side : 1));
    recipe r = {.grid = lattice_of(scene, side, flat_axis, liquid->span.min),
                .particle_weight = (float)weight,
                .volume_weight = (float)(weight / (spacing * spacing * spacing)),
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
