#include "splash/recipe.h"

static const double SUPPORT = 1.3;     // g: sloshing liquid bears this much without being hit
static const double IMPACT_TIME = 3;   // natural: the longest that a push is averaged over
static const double RIPPLE_TURN = 4.9; // a bump's strongest wave number, times its radius
enum { MOST_WAVE_STEPS = 32 };         // in a frame; beyond, waves lag but stay stable

// By Newton's method, as C libraries do not all round pow alike. x is at least 1.
static double root(double x, int degree)
{
    double r = x;
    for (int i = 0; i < 64; i++) {
        double power = 1;
        for (int k = 1; k < degree; k++)
            power *= r;
        r += (x / power - r) / degree;
    }
    return r;
}

// By its series, for the same reason.
static double cosine(double x)
{
    double sum = 1, term = 1;
    for (int k = 2; k <= 20; k += 2) {
        term *= -x * x / (k * (k - 1));
        sum += term;
    }
    return sum;
}

// The squared distance between the closest two points of a lattice in a cube that wraps around.
static int closest_pair(int count, const int strides[3], vec3 free_axes)
{
    int closest = 3 * count * count;
    for (int k = 1; k < count; k++) {
        int squared = 0;
        for (int axis = 0; axis < 3; axis++) {
            int steps = k * strides[axis] % count;
            steps = 2 * steps > count ? count - steps : steps;
            squared += free_axes.at[axis] != 0 ? steps * steps : 0;
        }
        closest = squared < closest ? squared : closest;
    }
    return closest;
}

// The most even lattice whose points are the multiples of one of them. There is one for any count.
static void choose_strides(fine_rules *fine, vec3 free_axes)
{
    int best = 0, count = fine->factor, first = free_axes.x != 0 ? 0 : 1;
    for (int code = 0; code < count * count; code++) {
        int strides[3];
        strides[first] = 1;
        strides[1 - first] = code % count;
        strides[2] = code / count;
        int closest = closest_pair(count, strides, free_axes);
        for (int axis = 0; axis < 3 && closest > best; axis++)
            fine->strides[axis] = strides[axis];
        best = closest > best ? closest : best;
    }
}

static emerge_rules emerge_of(const splash_settings *s, const units *u)
{
    double span = fmin((s->window + 1) * u->step, IMPACT_TIME);
    return (emerge_rules){.least_surge = (int)fmin(ceil(s->impact * span * SURGE_STEPS), 1e9),
                          .include_count = (int)s->include.count,
                          .exclude_count = (int)s->exclude.count,
                          .per_energy = (float)(1 / (s->full_speed * s->full_speed)),
                          .speed_weight = (float)s->speed_weight,
                          .threshold = (float)s->threshold};
}

// The thinnest jet that an impact throws is faster the finer it is resolved.
static fine_rules fine_of(const splash_settings *s, const units *u, double fineness)
{
    fine_rules fine = {.factor = s->factor,
                       .jitter = (float)(0.25 / fineness),
                       .gain = (float)(s->liveliness * 1.3 * (sqrt(fineness) - 1)),
                       .surface_keep = (float)decay(0.15 * u->step),
                       .deep_keep = (float)decay(1.5 * u->step),
                       .fade = (float)(u->step / s->settle_time * WHOLE_SHARE / s->factor)};
    choose_strides(&fine, u->free_axes);
    return fine;
}

static void set_waves(splash_recipe *r, const splash_settings *s, const units *u, int dimensions)
{
    double number = RIPPLE_TURN / s->wave_radius;
    double speed = s->has_wave_speed ? s->wave_speed / u->speed : sqrt(1 / number);
    int count = (int)fmin(ceil(speed * u->step / (0.6 * POINT_SPACING)), MOST_WAVE_STEPS);
    double stride = speed * u->step / count;
    // Iterations follow the root of the matrix's condition number.
    int iterations = (int)fmin(ceil(3.2 * sqrt(1 + stride * stride)), 200);
    r->steps = (wave_steps){count, iterations, u->step / count, speed, s->wave_damping};
    r->waves = (wave_rules){.radius = (float)s->wave_radius,
                            .strength = (float)s->wave_height,
                            .most = (float)(s->wave_height * s->wave_height * u->step + 1e-9),
                            .frequency = (float)(speed * number),
                            .depth = (float)(1 / number),
                            .dimensions = (float)(dimensions - 1),
                            .stride = (float)stride};
}

splash_recipe splash_recipe_for(const shot *scene, const splash_settings *settings, int frame,
                                int flat_axis)
{
    units u = units_of(scene, flat_axis);
    int dimensions = flat_axis < 0 ? 3 : 2;
    double spacing = scene->spacing, fineness = root(settings->factor, dimensions);
    double support = u.has_gravity ? SUPPORT : SUPPORT - 1; // with no weight to bear
    splash_recipe r = {.frame = {.step = (float)(1 / scene->fps),
                                 .spacing = (float)spacing,
                                 .per_speed = (float)(1 / u.speed),
                                 .support = (float)(support * u.step * u.speed),
                                 .key = key_for(scene, frame, 3)},
                       .cone = (float)cosine(settings->cone * M_PI / 360),
                       .emerge = emerge_of(settings, &u),
                       .fine = fine_of(settings, &u, fineness),
                       .tracer_radius = settings->tracer_radius * spacing,
                       .pressure_radius = 1.4 * spacing / fineness};
    r.tracers = (tracer_rules){.pull = (float)(1 - decay(settings->cohesion * u.step)),
                               .push = (float)(r.pressure_radius * (1 - decay(u.step))),
                               .stiffness = (float)settings->stiffness,
                               .power = settings->power};
    r.fine.seed = key_for(scene, 0, 4);
    r.fine.drain_count = (int)scene->drains.count;
    put_triple(r.frame.gravity, scene->gravity);
    put_triple(r.frame.free_axes, u.free_axes);
    set_waves(&r, settings, &u, dimensions);
    return r;
}
