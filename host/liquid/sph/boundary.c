// Sums the boundary's effect on the liquid in each step.
#include "liquid/sph/sph.h"

// Fitted so that an adhesion of 1 gives a right angle; others then follow Young's law.
#define ADHESION_SCALE 0.68

#define STICKS 0.1 // the friction from which a viscous liquid does not slip

sph_grip sph_grip_of(grip_settings given)
{
    double friction = given.friction > 1e-4 ? given.friction : 0,
           stick = fmin(friction / STICKS, 1), rub = friction * friction;
    return (sph_grip){(float)(stick * stick), (float)(rub * rub),
                      given.adhesion > 1e-6 ? (float)given.adhesion : 0};
}

status sph_touch_boundary(sph *s)
{
    return LAUNCH(s->dev, "sph_touch_boundary", sph_bundles(s), s->liquid->count, BY_VALUE(s->tank),
                  s->solids, s->solid_table, SAMPLES(&s->still), SAMPLES(&s->moving),
                  s->coupling.skin.box, ADHESION_SCALE, s->position, s->near.position, s->closeness,
                  s->wall_slope, s->wall_grip, s->motion,
                  s->settings->surface_tension > 0 ? s->kick : NULL, s->own_viscosity,
                  s->viscosity);
}

double sph_pull_scale(const sph *s, double dt)
{
    double spacing = s->context->shot->spacing;
    return ADHESION_SCALE * s->settings->surface_tension * dt /
           (s->settings->density * spacing * spacing);
}
