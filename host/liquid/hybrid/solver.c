// One substep of the hybrid solver (Chentanez 2014, algorithm 1), and the rest that simulate.c asks
// of it.
#include "liquid/hybrid/hybrid.h"

static status project(hybrid *h, double dt)
{
    flip *f = &h->grid;
    bool moves = f->solids->set.moves;
    if (!f->solver.matrix.strip_count)
        return OK;
    TRY(flip_project(f, dt));
    if (moves)
        TRY(flip_paint_velocities(f));
    TRY(flip_extend_velocities(f, dt));
    return moves ? flip_close_balance(f) : OK;
}

static status step(void *state, double dt)
{
    hybrid *h = state;
    flip *f = &h->grid;
    bool has_movers = f->solids->set.moves && f->solver.matrix.strip_count;
    if (has_movers)
        TRY(flip_cut_movers(f));
    TRY(hybrid_combine(h, dt));
    TRY(flip_add_gravity(f, dt));
    if (h->has_sea)
        TRY(hybrid_step_sea(h, dt));
    TRY(project(h, dt));
    TRY(hybrid_take_flow(h, dt));
    TRY(hybrid_exchange(h, PATIENCE, true));
    TRY(hybrid_advect(h, dt));
    TRY(hybrid_steer(h, dt));
    if (has_movers)
        TRY(flip_move_solids(f));
    TRY(hybrid_move_particles(h, dt));
    if (has_movers) {
        TRY(flip_uncut_movers(f));
        TRY(flip_take_blows(f));
    }
    if (!h->has_sea)
        return OK;
    TRY(hybrid_settle_seams(h));
    TRY(hybrid_fly(h, dt));
    return hybrid_release_spray(h, (column_range){0}, -INFINITY);
}

status hybrid_locate(hybrid *h)
{
    TRY(hybrid_age_new_rows(h));
    TRY(hybrid_find_strips(h));
    TRY(flip_locate_particles(&h->grid));
    h->aged_count = h->frame->points.count;
    h->figures.lost += h->found[TALLY_LOST];
    return OK;
}

static status after_step(void *state)
{
    hybrid *h = state;
    TRY(hybrid_locate(h));
    return h->has_sea ? hybrid_follow(h) : OK;
}

// The sources fill the depths with particles too.
static status absorb_the_deep(hybrid *h)
{
    flip *f = &h->grid;
    if (f->solids->set.moves)
        TRY(flip_cut_movers(f));
    TRY(hybrid_combine(h, 1));
    TRY(flip_add_gravity(f, 0));
    TRY(LAUNCH(h->dev, "hybrid_adopt_velocity", flip_cell_items(f), ACTIVE(h), TANK(h), f->momentum,
               h->liquid.velocity));
    TRY(hybrid_exchange(h, 0, false));
    return f->solids->set.moves ? flip_uncut_movers(f) : OK;
}

static status start(void *state)
{
    hybrid *h = state;
    h->aged_count = 0;
    *h->liquid.top_speed = 0;
    TRY(buffer_fill(h->liquid.density, (size_t)h->grid.tank.grid.span, 0));
    if (h->has_sea)
        TRY(hybrid_start_box(h));
    TRY(hybrid_locate(h));
    TRY(absorb_the_deep(h));
    return hybrid_locate(h);
}

static status resume(void *state)
{
    hybrid *h = state;
    if (h->has_sea)
        TRY(hybrid_resume_box(h));
    TRY(hybrid_restore_grid(h));
    h->aged_count = h->frame->points.count;
    return hybrid_locate(h);
}

static double longest_step(const void *state, double poured)
{
    const hybrid *h = state;
    double speed = fmax(fmax(h->grid.top_speed, hybrid_grid_speed(h)), poured);
    return fmin(flip_longest_step(&h->grid, speed), hybrid_seam_step(h));
}

static double volume(const void *state)
{
    const hybrid *h = state;
    return flip_volume(&h->grid) + hybrid_grid_volume(h);
}

static void heed_sources(void *state, sources *nozzles)
{
    hybrid *h = state;
    h->grid.sources = h->sources = nozzles;
    if (h->has_sea)
        hybrid_confine_sources(h);
}

static void report(void *state, int frame)
{
    hybrid *h = state;
    const reporter *to = &h->context->report;
    size_t count = h->frame->points.count - h->frame->deep_count,
           *removed = &h->grid.figures.removed;
    double spacing = h->context->shot->spacing;
    *removed = h->has_sea ? h->figures.lost : *removed - h->figures.absorbed;
    flip_report(&h->grid, frame);
    report_figure(to, "created", (double)h->figures.created);
    report_figure(to, "absorbed", (double)h->figures.absorbed);
    if (h->flight.rows)
        report_figure(to, "particle_steps", h->figures.particle_steps);
    report_figure(to, "particle_volume", (double)count * spacing * spacing * spacing);
    report_figure(to, "grid_volume", hybrid_grid_volume(h));
    if (h->has_sea)
        report_figure(to, "ocean_volume", h->sea_volume);
    h->figures = (hybrid_figures){0};
}

const solver hybrid_solver = {.seeds = {.jitter = 0.005},
                              .thinnest = 2,
                              .state_size = sizeof(hybrid),
                              .check = hybrid_check,
                              .estimate = hybrid_estimate,
                              .most_rows = hybrid_most_rows,
                              .create = hybrid_create,
                              .heed_sources = heed_sources,
                              .destroy = hybrid_destroy,
                              .start = start,
                              .locate = after_step,
                              .resume = resume,
                              .longest_step = longest_step,
                              .step = step,
                              .publish = hybrid_publish,
                              .retract = hybrid_retract,
                              .volume = volume,
                              .report = report};
