// Implicit, variational viscosity (Batty and Bridson 2008), between two pressure solves.
#include "liquid/flip/flip.h"

enum { ITERATION_LIMIT = 4000 };

// Of cell^2 / sqrt(cell / gravity): about what the transfers damp of themselves.
#define GRIDS_OWN_VISCOSITY 0.01

// Beyond this viscosity x substep / cell^2, 32-bit sums would lose the liquid's mass.
#define STIFFEST 1e5

// The stiffest mode of a face, over that number.
#define STIFFNESS_SPREAD 36

// Of the top speed: a change in a substep that is as notable as gravity's.
#define NOTABLE_SHARE 0.05

static double kinematic(const liquid_settings *liquid)
{
    return liquid->viscosity / liquid->density;
}

// In cell^2 / sqrt(cell / gravity).
static double thickness_of(const shot *shot, const liquid_settings *liquid)
{
    double cell = 2 * shot->spacing, pull = vec3_length(shot->gravity);
    double time = pull > 0 ? sqrt(cell / pull) : 1 / shot->fps;
    return kinematic(liquid) * time / (cell * cell);
}

bool flip_is_viscous(const shot *shot, const liquid_settings *liquid)
{
    return thickness_of(shot, liquid) > GRIDS_OWN_VISCOSITY;
}

// In thick liquid APIC's damping does not show, and it keeps angular momentum better.
bool flip_uses_apic(const shot *shot, const liquid_settings *liquid)
{
    int transfer = liquid->flip.transfer;
    return transfer == TRANSFER_APIC ||
           (transfer == TRANSFER_AUTO && thickness_of(shot, liquid) > 1);
}

static status upload_slips(flip *f)
{
    key_list solids = f->context->shot->solids;
    int *slips = arena_take(&f->memory, (solids.count + 1) * sizeof *slips);
    if (!slips)
        return fail_host_memory(f->context->err);
    for (size_t i = 0; i < solids.count; i++) {
        slips[i] = solid_at(solids, i)->grip.friction == 0;
        f->viscous.any_slips |= slips[i];
    }
    TRY(buffer_create(f->context->owner, "slips", solids.count * sizeof *slips, &f->viscous.slips));
    return buffer_write(f->viscous.slips, 0, solids.count * sizeof *slips, slips);
}

status flip_create_viscosity(flip *f)
{
    flip_viscosity *v = &f->viscous;
    workspace *owner = f->context->owner;
    size_t span = (size_t)f->tank.grid.span;
    if (!flip_is_viscous(f->context->shot, f->context->settings))
        return OK;
    TRY(grid_create_zeros(owner, "viscous stiffness", 4 * span, &v->stiffness));
    TRY(grid_create_zeros(owner, "viscous flow", 3 * span, &v->flow));
    TRY(grid_create_zeros(owner, "viscous diagonal", 3 * span, &v->diagonal));
    TRY(grid_create_zeros(owner, "viscous guess", 3 * span, &v->guess));
    TRY(grid_create_zeros(owner, "viscous image", 3 * span, &v->image));
    TRY(grid_create_zeros(owner, "viscous direction", 3 * span, &v->direction));
    TRY(grid_create_zeros(owner, "viscous direction's image", 3 * span, &v->direction_image));
    TRY(grid_create_zeros(owner, "viscous state", sizeof(poisson_state) / 4, &v->state));
    return upload_slips(f);
}

double flip_viscous_number(const flip *f, double dt)
{
    double cell = f->tank.cell;
    return f->viscous.flow ? fmin(kinematic(f->context->settings) * dt / (cell * cell), STIFFEST)
                           : 0;
}

double flip_viscous_share(const flip *f, double dt)
{
    double twice = 2 * flip_viscous_number(f, dt);
    return twice * twice / (1 + twice * twice);
}

// The gaps and the pressure's pushes pass through `direction` and its image.
static status weigh_stresses(flip *f, double dt)
{
    const flip_viscosity *v = &f->viscous;
    const multigrid *matrix = &f->solver.matrix;
    const shape_set *solids = &f->solids->set;
    const sources *nozzles = f->sources;
    size_t items = flip_cell_items(f), cells = matrix->strip_count * STRIP;
    double to_cells = dt / f->tank.cell;
    TRY(LAUNCH(f->dev, "flip_find_pushes", items, matrix->strips, BY_VALUE(f->tank.grid),
               matrix->link, f->fullness, f->pressure, f->momentum, f->unforced,
               v->direction_image));
    TRY(LAUNCH(f->dev, "flip_cast_faces", items, matrix->strips, BY_VALUE(f->tank),
               f->context->shot->domain.grip.friction > 0, matrix->link, f->fullness, f->pressure,
               f->momentum, f->weight, f->capacity, f->clearance, v->direction_image, v->diagonal,
               v->direction, v->flow));
    TRY(LAUNCH(f->dev, "flip_hold_to_solids", solids->moves || v->any_slips ? cells : 0,
               matrix->strips, BY_VALUE(f->tank), to_cells, solids->shapes, solids->count, v->slips,
               f->clearance, v->diagonal, v->flow));
    for (size_t i = 0; i < nozzles->list.count; i++)
        TRY(LAUNCH(f->dev, "flip_hold_to_source",
                   source_pours_at(nozzles, i, f->solids->from) ? cells : 0, matrix->strips,
                   BY_VALUE(f->tank), to_cells, nozzles->packed, nozzles->shapes.shapes, i,
                   v->diagonal, v->flow));
    return LAUNCH(f->dev, "flip_weigh_stresses", items, matrix->strips, BY_VALUE(f->tank.grid),
                  flip_viscous_number(f, dt), v->diagonal, v->direction, v->stiffness);
}

static status iterate(void *context, int iterations)
{
    flip *f = context;
    flip_viscosity *v = &f->viscous;
    const multigrid *matrix = &f->solver.matrix;
    size_t rows = poisson_sum_rows(matrix->strip_count);
    for (int i = 0; i < iterations; i++, v->is_first = false) {
        TRY(LAUNCH(f->dev, "flip_apply_viscous", strip_items(f->dev, rows), matrix->strips,
                   matrix->strip_count, BY_VALUE(f->tank.grid), f->weight, v->stiffness,
                   v->diagonal, v->guess, v->image, f->solver.sums, v->state));
        TRY(LAUNCH(f->dev, "poisson_choose_step", 1, f->solver.sums, rows * STRIP, v->state,
                   v->is_first, v->is_first, 0.0, v->least_energy, 1e12, NULL, 0));
        TRY(LAUNCH(f->dev, "flip_step_viscous", flip_cell_items(f), matrix->strips,
                   BY_VALUE(f->tank.grid), v->diagonal, v->guess, v->image, v->direction,
                   v->direction_image, v->flow, v->state, v->is_first));
    }
    return OK;
}

// The impulse left over must be a small share of those that drive the liquid. A bound against the
// first residual would let tar creep.
static double least_energy(const flip *f, double dt)
{
    double cell = f->tank.cell, ripple = flip_ripple_rate(f) * dt;
    double drive = fmax(
        fmax(vec3_length(f->context->shot->gravity) * dt, NOTABLE_SHARE * f->top_speed) * dt / cell,
        NOTABLE_SHARE * ripple * ripple);
    double error = fmax(liquid_tolerance(f->context->settings) * drive, 1e-7);
    return error * error * flip_volume(f) / (cell * cell * cell) /
           (1 + STIFFNESS_SPREAD * flip_viscous_number(f, dt));
}

static status solve(flip *f, double dt)
{
    flip_viscosity *v = &f->viscous;
    poisson_state ended;
    v->is_first = true;
    v->least_energy = least_energy(f, dt);
    TRY(LAUNCH(f->dev, "flip_measure_turns", flip_cell_items(f), f->solver.matrix.strips,
               BY_VALUE(f->tank.grid), v->stiffness, v->flow, v->image, f->inflow));
    TRY(LAUNCH(f->dev, "flip_aim_strain", flip_cell_items(f), f->solver.matrix.strips,
               BY_VALUE(f->tank.grid), v->stiffness, v->image, v->diagonal, v->guess));
    TRY(LAUNCH(f->dev, "flip_start_viscous", flip_cell_items(f), f->solver.matrix.strips,
               BY_VALUE(f->tank.grid), f->weight, v->stiffness, v->flow, v->diagonal, v->guess,
               v->state));
    TRY(iterate_to_the_end((iteration){iterate, f, v->state}, v->last_iterations + 1,
                           ITERATION_LIMIT, &ended));
    v->last_iterations = ended.iterations;
    f->figures.viscous_iterations += ended.iterations;
    f->figures.viscous_unconverged += !HAS_CONVERGED(ended);
    return OK;
}

static status drag_solids(flip *f)
{
    const flip_viscosity *v = &f->viscous;
    const multigrid *matrix = &f->solver.matrix;
    const shape_set *solids = &f->solids->set;
    TRY(buffer_fill(f->coupling.blows, solids->count * 2 * BLOW_SUMS, 0));
    TRY(LAUNCH(f->dev, "flip_find_viscous_impulses", flip_cell_items(f), matrix->strips,
               BY_VALUE(f->tank.grid), v->stiffness, v->flow, v->direction));
    TRY(LAUNCH(f->dev, "flip_drag_solids", matrix->strip_count * STRIP, matrix->strips,
               BY_VALUE(f->tank), solids->shapes, solids->count, f->clearance, v->diagonal,
               v->direction, f->coupling.blows));
    return flip_take_drags(f);
}

static void warn_if_too_stiff(flip *f, double dt)
{
    const liquid_settings *liquid = f->context->settings;
    if (f->viscous.has_warned || flip_viscous_number(f, dt) < STIFFEST)
        return;
    f->viscous.has_warned = true;
    report_warning(&f->context->report,
                   "liquid.viscosity counts as %.2g Pa s, the most that this spacing and substep "
                   "allow; lower liquid.time_step if the liquid creeps",
                   STIFFEST * liquid->density * f->tank.cell * f->tank.cell / dt);
}

status flip_diffuse(flip *f, double dt)
{
    const flip_viscosity *v = &f->viscous;
    const multigrid *matrix = &f->solver.matrix;
    warn_if_too_stiff(f, dt);
    TRY(weigh_stresses(f, dt));
    TRY(solve(f, dt));
    TRY(LAUNCH(f->dev, "flip_take_viscous_change", flip_cell_items(f), matrix->strips,
               BY_VALUE(f->tank.grid), matrix->link, f->fullness, f->pressure, v->diagonal,
               f->weight, flip_viscous_share(f, dt), v->flow, f->momentum, v->image));
    TRY(LAUNCH(f->dev, "flip_add_inflow", flip_cell_items(f), matrix->strips,
               BY_VALUE(f->tank.grid), matrix->link, v->image, f->inflow));
    if (f->movers.count)
        TRY(drag_solids(f));
    TRY(flip_empty(f, v->stiffness, 4));
    buffer *by_face[] = {v->flow, v->diagonal, v->guess, v->image, v->direction};
    for (size_t i = 0; i < COUNT_OF(by_face); i++)
        TRY(flip_empty(f, by_face[i], 3));
    return OK;
}
