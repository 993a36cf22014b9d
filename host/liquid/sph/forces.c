// All forces but pressure.
#include "liquid/sph/drag.h"
#include "liquid/sph/sph.h"
#include "stage/units.h"

#define XSPH_VISCOSITY 0.1236 // spacings^2 a step, for a share of 1
#define UNLOCKING 0.1         // see sph_stir

static status add_surface_tension(sph *s, double dt)
{
    double spacing = s->context->shot->spacing;
    buffer *normals = s->trial;
    TRY(LAUNCH(s->dev, "sph_find_normals", s->near.tiles, PAIRS(s), s->material, s->own_density,
               normals));
    return LAUNCH(s->dev, "sph_pull_surface", s->near.tiles, PAIRS(s),
                  s->settings->surface_tension * dt / (s->settings->density * spacing * spacing),
                  s->material, s->mass, s->own_density, normals, s->kick);
}

static status confine_vorticity(sph *s, double dt)
{
    size_t count = s->liquid->count;
    buffer *curls = s->trial, *sizes = s->impulse, *mean = s->change;
    // It works at the same rate as XSPH.
    double strength = 0.15 * s->settings->sph.vorticity * dt * s->scene_speed / s->support;
    double most = 8 * strength * s->top_speed; // more than any curl gives
    if (most < 1e-9)
        return OK;
    TRY(LAUNCH(s->dev, "sph_find_curls", s->near.tiles, PAIRS(s), s->velocity, curls, sizes));
    TRY(LAUNCH(s->dev, "sph_confine", s->near.tiles, PAIRS(s), strength, most, sizes, curls,
               s->tallies));
    TRY(LAUNCH(s->dev, "sph_find_mean_swirl", 1, count, s->tallies, mean));
    return LAUNCH(s->dev, "sph_add_swirl", count, most * s->lightest / s->settings->density,
                  s->mass, curls, mean, s->velocity);
}

static status stir_upturned_liquids(sph *s, double dt)
{
    units natural = units_of(s->context->shot, -1);

    if (!s->mass || !natural.has_gravity)
        return OK;
    TRY(LAUNCH(s->dev, "sph_stir", s->near.tiles, PAIRS(s), natural.up,
               fmin(dt * s->scene_speed / s->context->shot->spacing, 1), UNLOCKING / s->lightest,
               s->mass, s->pressure, s->velocity, s->trial));
    buffer_swap(s->velocity, s->trial);
    return OK;
}

bool sph_viscosity_shows(const sph *s)
{
    return s->thickest > 0.002 * s->scene_speed * s->context->shot->spacing;
}

// XSPH only makes up what the liquid's own viscosity lacks.
static sph_drag drag_for(const sph *s, double dt)
{
    double spacing = s->context->shot->spacing;
    double rate = s->settings->sph.xsph * s->scene_speed / spacing -
                  s->least_viscosity / (XSPH_VISCOSITY * spacing * spacing);
    sph_drag drag = {.viscous = (float)(s->thickest * dt / (spacing * spacing)),
                     .smoothing = (float)(rate > 0 ? rate * dt / (1 + rate * dt) : 0)};
    put_triple(drag.fall, vec3_scale(s->context->shot->gravity, dt));
    return drag;
}

// Each later stage carries (k - 1) / k of the last one's change on.
static double lasting_share(int stage, int stages)
{
    double share = 0;
    for (int k = stage; k <= stages; k++)
        share += (double)stage / k;
    return share;
}

static status diffuse(sph *s, double dt, int stages, const buffer *kick)
{
    sph_drag drag = drag_for(s, dt);
    for (int k = 1; k <= stages; k++) {
        drag.share = (float)((2.0 * k - 1) / k * 2 / (stages * (stages + 1.0)));
        drag.carried = (float)((k - 1.0) / k);
        drag.lasting = (float)lasting_share(k, stages);
        drag.rubbing = k == stages ? (float)(dt / s->support) : 0;
        TRY(LAUNCH(s->dev, "sph_diffuse", s->near.tiles, PAIRS(s), BY_VALUE(drag), s->mass,
                   s->viscosity, s->wall_slope, s->wall_grip, s->motion, kick, s->velocity,
                   s->trial));
        buffer_swap(s->velocity, s->trial);
    }
    return OK;
}

status sph_add_forces(sph *s, double dt)
{
    bool has_tension = s->settings->surface_tension > 0;
    if (s->settings->sph.vorticity > 0)
        TRY(confine_vorticity(s, dt));
    TRY(stir_upturned_liquids(s, dt));
    if (has_tension)
        TRY(add_surface_tension(s, dt));
    double explicit_step = sph_explicit_viscous_step(s->context->shot, s->settings, s->thickest);
    int stages = (int)fmax(ceil(sqrt(0.25 + 2 * dt / explicit_step) - 0.5), 1);
    if (stages == 1)
        return diffuse(s, dt, 1, has_tension ? s->kick : NULL);
    // A thick liquid spreads a force far within one step. So it must feel its pressure meanwhile,
    // or walls would hold up its weight and stir it.
    if (!has_tension) {
        TRY(buffer_reserve(s->kick, (s->liquid->count + PARTICLE_PADDING) * sizeof(float[3])));
        TRY(buffer_fill(s->kick, 3 * s->liquid->count, 0));
    }
    TRY(sph_add_last_pressure(s, dt, 1, s->kick));
    TRY(diffuse(s, dt, stages, s->kick));
    return sph_add_last_pressure(s, dt, -1, s->velocity);
}
