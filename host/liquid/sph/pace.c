// Chooses the time step, and how hard the solvers work.
//
// A solve bounds the compression that it predicts. The true one, which the next search finds, also
// has what shear adds. `caution` rises while that is near the tolerance, and asks for smaller
// errors, shorter steps and, of WCSPH, a stiffer liquid. `restraint` shortens the steps of
// slow liquid while its solves are long. Both are carried in the frame, in thousandths.
#include "liquid/sources.h"
#include "liquid/sph/sph.h"

enum { ONE = 1000, MOST_CAUTION = 8000, FIRST_RESTRAINT = 1300, MOST_RESTRAINT = 3000 };
enum { CALM_ITERATIONS = 6, MOST_VISCOUS_STEPS = 78 }; // the latter take 12 stages

#define AIM 0.8 // of the tolerance
#define CALM_TOLERANCE 0.003

// Liquid under pressure is stiff against shear, and rings in longer steps than this share of the
// scene's speed would take. PBF follows its gradients within the step, and rings sooner.
#define CALM_SHARE 0.7
#define CALM_SHARE_OF_PBF 2

// Of the speed of a fall. Each step heeds the solids' speeds anyway, so a jump between two
// keyframes need not slow the whole shot. WCSPH must be stiff enough for it beforehand.
#define MOST_DRIVEN 3

#define SOUND_COURANT 0.4  // spacings a step; at 0.6 a wall throws particles back
#define CAPILLARY_STEP 0.2 // of sqrt(density spacing^3 / surface tension)

// The square of the speed that something reaches as it falls through the domain.
static double fall_from(const shot *shot, const shape_settings *shape, vec3 velocity)
{
    bounds box = shape_bounds(shape);
    double squared = vec3_dot(velocity, velocity);
    for (int axis = 0; axis < 3; axis++) {
        double pull = shot->gravity.at[axis], low = shot->domain.min.at[axis],
               high = shot->domain.max.at[axis];
        squared +=
            2 * fabs(pull) *
            (pull < 0 ? fmin(box.max.at[axis], high) - low : high - fmax(box.min.at[axis], low));
    }
    return squared;
}

// Between any two of its keyframes. It is the same however long the shot is.
static double top_speed_of(const sph *s, const placement *place)
{
    double top = 0;
    for (size_t k = 1; k < place->keyframes.count; k++)
        top = fmax(top, bodies_top_speed(s->bodies, placement_time(place, k - 1),
                                         placement_time(place, k)));
    return top;
}

double sph_scene_speed(const sph *s)
{
    const shot *shot = s->context->shot;
    double squared = 0, driven = bodies_top_speed(s->bodies, 0, 0);
    for (size_t i = 0; i < s->settings->sources.count; i++) {
        const source_settings *source = (const source_settings *)s->settings->sources.items + i;
        squared = fmax(squared, fall_from(shot, &source->shape, source_velocity(shot, source)));
    }
    for (size_t i = 0; i < shot->solids.count; i++) {
        const solid_settings *solid = solid_at(shot->solids, i);
        if (solid->shape.is_free || solid_is_soft(solid))
            squared = fmax(squared, fall_from(shot, &solid->shape, solid->rigid.velocity));
        driven = fmax(driven, top_speed_of(s, &solid->shape.place));
    }
    if (s->settings->solver != SOLVER_WCSPH && squared > 0)
        driven = fmin(driven, MOST_DRIVEN * sqrt(squared));
    return sqrt(fmax(squared, driven * driven) +
                2 * s->settings->surface_tension / (s->lightest * shot->spacing));
}

static double caution_of(const sph *s)
{
    return 1 + (double)*s->caution / ONE;
}

void sph_heed_compression(sph *s)
{
    double excess = s->compression / s->tolerance - AIM;
    bool is_slow = s->settings->solver == SOLVER_WCSPH;
    double change = is_slow ? fmin(fmax(excess, -0.002), 0.5) * 0.02
                            : fmin(excess > 0 ? 2 * excess : fmax(excess, -0.2) * 0.1, 1);
    double next = (caution_of(s) * (1 + change) - 1) * ONE;
    *s->caution = (uint64_t)fmin(fmax(round(next), 0), MOST_CAUTION);
}

// Calm liquid would bounce on a loose tolerance, so it gets a tighter one.
double sph_error_allowed(const sph *s)
{
    double pace = s->top_speed / fmax(s->scene_speed, 1e-30);
    double tolerance = fmin(s->tolerance, fmax(CALM_TOLERANCE, pace * pace * s->tolerance));
    return AIM * tolerance / sqrt(caution_of(s));
}

static bool is_calm(const sph *s)
{
    return s->top_speed < 0.25 * s->scene_speed && !s->settings->has_time_step;
}

// A solve with one more iteration is stiffer, so a count that came and went would shake calm
// liquid. There the count is fixed, and the step follows it.
int sph_fewest_iterations(const sph *s)
{
    if (s->settings->solver == SOLVER_PBF)
        return 4;
    return is_calm(s) ? CALM_ITERATIONS : 2;
}

void sph_start_pace(sph *s)
{
    *s->caution = 0;
    *s->restraint = FIRST_RESTRAINT;
}

// Long solves cost as much as the steps that they save, and amplify noise.
void sph_heed_solve(sph *s)
{
    bool calm = is_calm(s);
    double factor = calm ? 1 : 0.95;
    if (s->found.iterations > (calm ? CALM_ITERATIONS : 2 * CALM_ITERATIONS))
        factor = 1.02;
    else if (calm && ledger_mean(s, s->found.error) < 0.4 * sph_error_allowed(s))
        factor = 0.997;
    *s->restraint = (uint64_t)fmin(fmax(round((double)(*s->restraint + ONE) * factor) - ONE, 0),
                                   MOST_RESTRAINT);
}

// Liquid that stands as deep as it can fall is then compressed by about half the tolerance.
static double wanted_sound_speed(const sph *s)
{
    return 0.85 * caution_of(s) * s->scene_speed / sqrt(s->tolerance);
}

double sph_sound_speed(const sph *s, double dt)
{
    return fmax(fmin(wanted_sound_speed(s), 1.001 * SOUND_COURANT * s->context->shot->spacing / dt),
                1e-9);
}

double sph_explicit_viscous_step(const shot *shot, const liquid_settings *settings, double thickest)
{
    return shot->spacing * shot->spacing /
           fmax((settings->materials.count ? 12 : 7) * thickest, 1e-30);
}

double sph_longest_step(const void *state, double poured)
{
    const sph *s = state;
    double spacing = s->context->shot->spacing, courant = s->settings->sph.courant;
    double calm = fmax(CALM_SHARE * (1 + (double)*s->restraint / ONE),
                       s->settings->solver == SOLVER_PBF ? CALM_SHARE_OF_PBF : 0);
    double speed = fmax(fmax(s->top_speed, poured), calm * s->scene_speed);
    double rate = speed / (courant * spacing);
    if (s->settings->solver == SOLVER_WCSPH)
        rate = fmax(rate, wanted_sound_speed(s) / (SOUND_COURANT * spacing));
    else
        rate *= sqrt(caution_of(s));
    rate = fmax(rate,
                sqrt(s->settings->surface_tension / (s->lightest * spacing * spacing * spacing)) /
                    CAPILLARY_STEP);
    return fmin(1 / fmax(rate, 1e-30),
                MOST_VISCOUS_STEPS *
                    sph_explicit_viscous_step(s->context->shot, s->settings, s->thickest));
}
