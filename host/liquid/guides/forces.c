// Describes a force field for one substep.
#include "base/hash.h"
#include "device/launch.h"
#include "liquid/guides/guides.h"
#include "solids/matrix.h"
#include "stage/units.h"

enum { OCTAVES = 3 };

#define USUAL_EDDY 24 // spacings
#define LEAST_EDDY 4  // spacings: two of FLIP's cells
#define WAVE_RMS 0.73 // of wave_of

// From -1 to 1.
static double draw(uint64_t *state)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-52 - 1;
}

static vec3 draw_direction(uint64_t *state)
{
    for (;;) {
        vec3 v;
        for (int axis = 0; axis < 3; axis++)
            v.at[axis] = draw(state);
        if (vec3_length(v) < 1 && vec3_length(v) > 0.1)
            return vec3_direction(v);
    }
}

// Each octave has half the wavelength and 0.8 of the strength of the one before.
static status upload_eddies(const guidance *g, size_t index, double time)
{
    const force_settings *given = force_at(g->forces, index);
    const shot *scene = g->context->shot;
    double size = given->has_size ? given->size : USUAL_EDDY * scene->spacing;
    double pace = given->has_period ? 1 / given->period : sqrt(fabs(given->strength) / size) / 4;
    const uint64_t salt[2] = {(uint64_t)scene->seed, index};
    uint64_t state = hash_bytes(HASH_START, salt, sizeof salt);
    static const double strengths[OCTAVES] = {1, 0.8, 0.64};
    double scale = 1 / (WAVE_RMS * sqrt((1 + 0.64 + 0.4096) * EDDY_COUNT / OCTAVES));
    eddy eddies[EDDY_COUNT];
    for (int k = 0; k < EDDY_COUNT; k++) {
        double finer = 1 << k % OCTAVES;
        vec3 direction = draw_direction(&state),
             push = vec3_direction(vec3_cross(direction, draw_direction(&state)));
        double start = draw(&state),
               phase = start + time * pace * sqrt(finer) * (0.75 + 0.25 * draw(&state));
        put_triple(eddies[k].waves, vec3_scale(direction, finer / size));
        put_triple(eddies[k].push, vec3_scale(push, scale * strengths[k % OCTAVES]));
        eddies[k].phase = (float)(phase - floor(phase));
    }
    return buffer_write_later(g->eddies, 0, sizeof eddies, eddies);
}

static double usual_radius(const shot *scene, int type)
{
    vec3 size = vec3_sub(scene->domain.max, scene->domain.min);
    if (type == FORCE_VORTEX)
        return fmin(size.at[(scene->up + 1) % 3], size.at[(scene->up + 2) % 3]) / 2;
    return type == FORCE_ATTRACTOR ? vec3_length(size) : INFINITY;
}

static double radius_of(const shot *scene, const force_settings *given)
{
    return given->has_radius ? given->radius : usual_radius(scene, given->type);
}

static vec3 middle_of(const shot *scene)
{
    return vec3_scale(vec3_add(scene->domain.min, scene->domain.max), 0.5);
}

static vec3 axis_of(const shot *scene, const force_settings *given)
{
    return given->has_axis ? vec3_direction(given->axis)
                           : (vec3){{0, scene->up == 1, scene->up == 2}};
}

// No more than the distance from its center, or a vortex's axis, to the domain.
static double gap_to_domain(const shot *scene, const force_settings *given)
{
    vec3 way = vec3_sub(given->center, middle_of(scene)), beyond,
         half = vec3_sub(scene->domain.max, middle_of(scene));
    if (given->type == FORCE_VORTEX) {
        vec3 axis = axis_of(scene, given);
        way = vec3_along(way, -vec3_dot(way, axis), axis);
        double gap = vec3_length(way);
        for (int k = 0; k < 3; k++)
            gap -= half.at[k] * fabs(vec3_direction(way).at[k]);
        return gap;
    }
    for (int k = 0; k < 3; k++)
        beyond.at[k] = fmax(fabs(way.at[k]) - half.at[k], 0);
    return vec3_length(beyond);
}

void force_warn_if_idle(const shot *scene, const force_settings *given, size_t index,
                        const reporter *report)
{
    double radius = radius_of(scene, given);
    if (given->has_center && gap_to_domain(scene, given) >= radius)
        report_warning(report,
                       "liquid.forces[%zu] fades out %.3g m from its center, and does not reach "
                       "the domain; move it, or raise its radius",
                       index, radius);
    else if (given->has_radius && radius < scene->spacing)
        report_warning(report,
                       "liquid.forces[%zu] has a radius under liquid.spacing, and will miss most "
                       "particles; raise it",
                       index);
    if (given->has_size && given->size < LEAST_EDDY * scene->spacing)
        report_warning(report,
                       "liquid.forces[%zu] has eddies too small for the liquid to show; raise its "
                       "size to %.3g m or more",
                       index, LEAST_EDDY * scene->spacing);
}

status force_apply(const guidance *g, size_t index, double from, double to)
{
    static const int fields[] = {[FORCE_VORTEX] = FIELD_VORTEX,
                                 [FORCE_ATTRACTOR] = FIELD_ATTRACTOR,
                                 [FORCE_TURBULENCE] = FIELD_TURBULENCE};
    const force_settings *given = force_at(g->forces, index);
    const shot *scene = g->context->shot;
    particles *liquid = &g->context->writes[0]->points;
    force_field f = {.type = fields[given->type],
                     .per_radius = (float)(1 / radius_of(scene, given)),
                     .kick = (float)(given->strength * spell_overlap(given->when, from, to))};
    if (fabsf(f.kick) < 1e-12F)
        return OK;
    put_triple(f.center, given->has_center ? given->center : middle_of(scene));
    put_triple(f.axis, axis_of(scene, given));
    if (given->type == FORCE_TURBULENCE)
        TRY(upload_eddies(g, index, (from + to) / 2));
    return LAUNCH(g->context->dev, "guide_add_force", lane_items(g->context->dev, liquid->count),
                  liquid->count, BY_VALUE(f), g->eddies, particles_column(liquid, "position"),
                  particles_column(liquid, "velocity"));
}
