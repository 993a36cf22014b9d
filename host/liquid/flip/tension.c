// Surface tension, from the curvature of a level set.
#include "liquid/flip/flip.h"

// Of sqrt(density * cell^3 / tension). The level set's blur slows the shortest ripples.
#define STEP_PER_RIPPLE_TIME 0.7

static const liquid_settings *liquid_of(const flip *f)
{
    return f->context->settings;
}

status flip_create_tension(flip *f)
{
    size_t span = (size_t)f->tank.grid.span;
    if (liquid_of(f)->surface_tension == 0)
        return OK;
    TRY(grid_create_zeros(f->context->owner, "level set", span, &f->level));
    return grid_create_zeros(f->context->owner, "capillary pressure", span, &f->capillary);
}

// 1 / sqrt(density * cell^3 / tension)
double flip_ripple_rate(const flip *f)
{
    double cell = f->tank.cell;
    return sqrt(liquid_of(f)->surface_tension / (liquid_of(f)->density * cell * cell * cell));
}

double flip_tension_pace(const flip *f)
{
    return flip_ripple_rate(f) / STEP_PER_RIPPLE_TIME;
}

status flip_add_tension(flip *f, double dt)
{
    const multigrid *matrix = &f->solver.matrix;
    size_t items = f->level ? flip_cell_items(f) : 0;
    double ripple = flip_ripple_rate(f) * dt;
    TRY(LAUNCH(f->dev, "flip_blur_level", items, matrix->strips, BY_VALUE(f->tank.grid), f->mass,
               f->capacity, f->level));
    TRY(LAUNCH(f->dev, "flip_find_curvature", items, matrix->strips, BY_VALUE(f->tank.grid),
               ripple * ripple, f->level, f->capillary));
    return LAUNCH(f->dev, "flip_press_surface", items, matrix->strips, BY_VALUE(f->tank.grid),
                  matrix->link, f->fullness, ripple * ripple, f->level, f->capillary, f->momentum);
}

status flip_guess_pressure(flip *f)
{
    const multigrid *matrix = &f->solver.matrix;
    return LAUNCH(f->dev, "flip_guess_pressure", f->level ? flip_cell_items(f) : 0, matrix->strips,
                  matrix->diagonal, f->fullness, f->capillary, f->pressure);
}
