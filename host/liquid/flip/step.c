// One substep of FLIP, and the transfers between particles and grid.
#include "liquid/flip/flip.h"

// Waves a cell long are stable up to about 1.1 of these times; beyond, a still surface would boil.
#define STEP_PER_FALL_TIME 0.85

// Of sqrt(gravity * cell): slower flow dies away beside a solid.
#define CALM_SPEED 0.1

// Of the ripples' rate: errors in the curvature stir the particles, and PIC must calm them.
#define RIPPLE_BLEND 3

// Of `cfl`: what the lightest bodies may cross.
#define LIGHTEST_CFL_SHARE 0.1

static status step_among_movers(flip *f, double dt)
{
    TRY(flip_cut_movers(f));
    TRY(flip_transfer_to_grid(f, dt));
    TRY(flip_add_gravity(f, dt));
    TRY(flip_project(f, dt));
    TRY(flip_paint_velocities(f));
    TRY(flip_extend_velocities(f, dt));
    TRY(flip_close_balance(f));
    TRY(flip_move_solids(f));
    TRY(flip_thin_out(f));
    TRY(flip_move_particles(f, dt));
    TRY(flip_add_particles(f));
    TRY(flip_uncut_movers(f));
    return flip_take_blows(f);
}

status flip_step(flip *f, double dt)
{
    if (!f->liquid->count)
        return f->bubbles.table ? particles_resize(f->bubbles.table, 0) : OK;
    if (f->solids->set.moves)
        return step_among_movers(f, dt);
    TRY(flip_transfer_to_grid(f, dt));
    TRY(flip_add_gravity(f, dt));
    TRY(flip_project(f, dt));
    TRY(flip_extend_velocities(f, dt));
    TRY(flip_thin_out(f));
    TRY(flip_move_particles(f, dt));
    return flip_add_particles(f);
}

// 1 / sqrt(cell / gravity): the pace of the smallest waves.
static double fall_rate(const flip *f)
{
    return sqrt(vec3_length(f->context->shot->gravity) / f->tank.cell);
}

// The substeps a second in which a thing of that speed crosses so many cells in each. The distance
// is speed * dt + gravity * dt^2, since a step takes its gravity first.
static double pace_for(const flip *f, double speed, double cfl)
{
    double rate = fall_rate(f);
    double cells = speed / f->tank.cell;
    return (cells + sqrt(cells * cells + 4 * rate * rate * cfl)) / (2 * cfl);
}

// A body meets no pressure until the substep after it has struck the surface. A light one would by
// then be deeper than its momentum can take it, and be thrown out again.
static double pace_of_bodies(const flip *f)
{
    const liquid_settings *liquid = f->context->settings;
    double pace = 0;
    for (size_t i = 0; i < f->solids->set.count; i++) {
        const solid_settings *solid = solid_at(f->context->shot->solids, i);
        if (!solid->shape.is_free || !bodies_is_in_domain(f->solids, i))
            continue;
        double cfl =
            f->settings->cfl * fmax(solid->rigid.density / liquid->density, LIGHTEST_CFL_SHARE);
        pace = fmax(pace, pace_for(f, vec3_length(f->solids->set.now[i].velocity), cfl));
    }
    return pace;
}

double flip_longest_step(const flip *f, double speed)
{
    double pace = fmax(pace_for(f, speed, f->settings->cfl), pace_of_bodies(f));
    double waves = fall_rate(f) / STEP_PER_FALL_TIME, ripples = flip_tension_pace(f);
    return 1 / fmax(fmax(pace, sqrt(waves * waves + ripples * ripples)), 1e-30);
}

double flip_calm(const flip *f, double dt)
{
    double calm_speed = CALM_SPEED * fall_rate(f) * f->tank.cell;
    return f->viscous.flow ? 0 : calm_speed * calm_speed * fall_rate(f) * dt + 1e-30;
}

// PIC's share is a rate, so that damping does not depend on the frame rate or on the substeps.
// Without gravity, the time that the fastest particle takes to cross the CFL distance stands in.
double flip_share_kept(const flip *f, double dt)
{
    if (f->affine[0])
        return 0;
    double rate = fall_rate(f) > 0 ? fall_rate(f) : f->top_speed / f->tank.cell / f->settings->cfl;
    rate = fmax(rate, RIPPLE_BLEND * flip_ripple_rate(f));
    rate /= 1 + flip_viscous_number(f, dt); // it would only cost angular momentum
    double blend = f->settings->pic_blend;
    return blend < 1 ? (1 - blend) / (1 - blend + blend * rate * dt) : 0;
}

// A number near 0.38 of `count` that shares no factor with it.
static size_t shuffle_for(size_t count)
{
    for (size_t shuffle = count * 38 / 100 + 1;; shuffle++) {
        size_t a = count;
        for (size_t b = shuffle; b;) {
            size_t rest = a % b;
            a = b;
            b = rest;
        }
        if (a == 1)
            return shuffle;
    }
}

status flip_transfer_to_grid(flip *f, double dt)
{
    const multigrid *matrix = &f->solver.matrix;
    if (device_describe(f->dev)->lanes == 1)
        return LAUNCH(f->dev, "flip_gather_cells", matrix->strip_count * STRIP, matrix->strips,
                      BY_VALUE(f->tank), f->keys, f->ranges, f->position, f->velocity, f->affine[0],
                      f->affine[1], f->affine[2], f->volume, dt, f->momentum, f->weight, f->mass);
    size_t rows =
        (size_t)((f->tank.grid.size[1] + 2) / 3) * (size_t)((f->tank.grid.size[2] + 2) / 3);
    for (int color = 0; color < 9; color++)
        TRY(LAUNCH(f->dev, f->volume ? "flip_scatter_sized_rows" : "flip_scatter_rows", rows, color,
                   shuffle_for(rows), BY_VALUE(f->tank), f->keys, f->ranges, f->position,
                   f->velocity, f->affine[0], f->affine[1], f->affine[2], f->volume, dt,
                   f->momentum, f->weight, f->mass));
    return OK;
}

// Strong viscosity has reached the outer faces already, and keeps angular momentum as this does
// not.
status flip_extend_velocities(flip *f, double dt)
{

    const multigrid *matrix = &f->solver.matrix;
    return LAUNCH(f->dev, "flip_extend", strip_items(f->dev, matrix->strip_count), matrix->strips,
                  BY_VALUE(f->tank.grid), f->momentum, f->weight, matrix->link, f->clearance,
                  matrix->diagonal, f->face_flags, f->fullness, f->movers.velocity,
                  1 - flip_viscous_share(f, dt), f->flow);
}

double flip_movers_travel(const flip *f, double dt)
{
    const bodies *solids = f->solids;
    return solids->set.moves
               ? bodies_top_speed(solids, solids->from, solids->to) * dt / f->tank.cell
               : 0;
}

status flip_move_rows(flip *f, double dt, size_t count, flip_rows rows)
{
    return LAUNCH(f->dev, "flip_to_particles", lane_items(f->dev, count), count, TRAVEL(f, dt),
                  flip_share_kept(f, dt), f->flow, rows.position, rows.velocity, rows.affine[0],
                  rows.affine[1], rows.affine[2], rows.volume);
}

status flip_move_particles(flip *f, double dt)
{
    flip_rows rows = {
        f->position, f->velocity, {f->affine[0], f->affine[1], f->affine[2]}, f->volume};
    TRY(flip_move_rows(f, dt, f->liquid->count, rows));
    return flip_move_bubbles(f, dt);
}

void flip_report(flip *f, int frame)
{
    const reporter *to = &f->context->report;
    report_figure(to, "iterations", f->figures.iterations);
    report_figure(to, "pressure_error", f->figures.worst_error);
    report_figure(to, "top_speed", f->top_speed);
    report_figure(to, "removed", (double)f->figures.removed);
    static const char *const events[COUNT_EMPTY] = {"merged", "split", "inserted", "collapsed"};
    for (int k = 0; f->volume && k < COUNT_EMPTY; k++)
        report_figure(to, events[k], (double)f->figures.events[k]);
    if (f->bubbles.table)
        report_figure(to, "bubbles", (double)f->bubbles.table->count);
    if (f->viscous.flow)
        report_figure(to, "viscous_iterations", f->figures.viscous_iterations);
    if (f->figures.viscous_unconverged)
        report_warning(to,
                       "frame %d: %d viscous solves stopped short, so the liquid may creep; raise "
                       "liquid.tolerance if it looks right",
                       frame, f->figures.viscous_unconverged);
    if (f->figures.unconverged)
        report_warning(to,
                       "frame %d: %d pressure solves stopped at an error of up to %.2g; raise "
                       "liquid.tolerance if the liquid looks right",
                       frame, f->figures.unconverged, f->figures.worst_error);
    f->figures = (flip_figures){0};
}
