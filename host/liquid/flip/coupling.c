// Carries loads and motions between the grid and the solids that move.
#include "liquid/flip/flip.h"

#include <string.h>

// In cells a substep: two motions of a body that differ by less are the same to the liquid.
#define SAME_MOTION 0.005

status flip_create_coupling(flip *f)
{
    flip_coupling *c = &f->coupling;
    workspace *owner = f->context->owner;
    size_t count = f->solids->set.count;
    c->sums = arena_take(&f->memory, 2 * count * sizeof *c->sums);
    c->mobility_list = arena_take(&f->memory, count * sizeof *c->mobility_list);
    c->tried = arena_take(&f->memory, count * sizeof *c->tried);
    c->felt = arena_take(&f->memory, count * sizeof *c->felt);
    c->blow_sums = arena_take(&f->memory, count * sizeof *c->blow_sums);
    if (!c->sums || !c->mobility_list || !c->tried || !c->felt || !c->blow_sums)
        return fail_host_memory(f->context->err);
    TRY(buffer_create(owner, "mobilities", count * sizeof(mobility), &c->mobilities));
    TRY(grid_create_zeros(owner, "movers' sums", 2 * count * MOVER_SUMS, &c->totals));
    TRY(grid_create_zeros(owner, "motions seen", count * 8, &c->seen));
    TRY(grid_create_zeros(owner, "changes of motion", count * 8, &c->change));
    TRY(grid_create_zeros(owner, "work on movers", count, &c->work));
    return grid_create_zeros(owner, "particles' blows", count * 2 * BLOW_SUMS, &c->blows);
}

static double step_length(const flip *f)
{
    return f->solids->to - f->solids->from;
}

// In kg, of a cell of liquid.
static double unit_mass(const flip *f)
{
    double cell = f->tank.cell;
    return ((const liquid_settings *)f->context->settings)->density * cell * cell * cell;
}

static vec3 grid_gravity(const flip *f)
{
    return flip_gravity(f, step_length(f));
}

static vec3 triple(const float *values, double factor)
{
    return vec3_scale((vec3){{values[0], values[1], values[2]}}, factor);
}

static screw load_from_grid(const flip *f, const float *sums, double share)
{
    double impulse = share * unit_mass(f) * f->tank.cell / step_length(f);
    return (screw){triple(sums, impulse), triple(sums + LOAD_TWIST, impulse * f->tank.cell)};
}

// Clear of denormals.
static float for_device(double value)
{
    return fabs(value) > 1e-15 ? (float)value : 0;
}

static status upload_mobilities(flip *f)
{
    double cell = f->tank.cell, dt = step_length(f);
    f->coupling.any_yields = false;
    for (size_t i = 0; i < f->movers.count; i++) {
        const response *r = f->movers.responses + i;
        inertia inverse = response_mobility(r);
        mobility *to = f->coupling.mobility_list + i;
        to->calms = !r->is_sunk || r->is_held;
        to->per_mass = for_device(inverse.mass * unit_mass(f));
        for (int k = 0; k < 9; k++)
            to->per_inertia[k] =
                for_device(inverse.moments[k / 3][k % 3] * unit_mass(f) * cell * cell);
        for (int axis = 0; axis < 3; axis++) {
            to->unpushed[axis] = for_device(r->unpushed.along.at[axis] * dt / cell);
            to->unpushed[3 + axis] = for_device(r->unpushed.about.at[axis] * dt);
        }
        f->coupling.any_yields |= inverse.mass > 0;
    }
    return buffer_write_later(f->coupling.mobilities, 0, f->movers.count * sizeof(mobility),
                              f->coupling.mobility_list);
}

static status total_rows(flip *f, size_t sets, const buffer *mobilities, const buffer *seen)
{
    const flip_coupling *c = &f->coupling;
    return LAUNCH(f->dev, "flip_total_rows", sets * f->movers.count * MOVER_GROUP, f->movers.table,
                  f->movers.count, f->movers.rows, f->movers.row_sums, c->totals, mobilities, seen,
                  c->change, c->work);
}

static status gather_loads(flip *f, const buffer *pressure, const buffer *seen)
{
    const flip_movers *m = &f->movers;
    TRY(LAUNCH(f->dev, "flip_gather_loads", m->rows, BY_VALUE(f->tank.grid), m->table, m->count,
               m->facets, m->listed, pressure, seen ? f->solver.matrix.diagonal : NULL,
               grid_gravity(f), m->row_sums));
    return total_rows(f, 1, f->coupling.mobilities, seen);
}

static status spread_changes(flip *f, const buffer *shapes, double factor, buffer *target,
                             buffer *twin)
{
    const flip_movers *m = &f->movers;
    return LAUNCH(f->dev, "flip_spread_motions", m->rows, BY_VALUE(f->tank), m->table, m->count,
                  m->overlaps, m->facets, m->listed, f->coupling.change, shapes, step_length(f),
                  factor, f->solver.matrix.diagonal, target, twin);
}

// J^T M^-1 J
static status apply_bodies(void *context, const buffer *value, buffer *image)
{
    flip *f = context;
    if (!f->coupling.any_yields)
        return OK;
    TRY(gather_loads(f, value, NULL));
    return spread_changes(f, NULL, 1, image, NULL);
}

static status follow_pressure(flip *f, const buffer *shapes)
{
    const flip_coupling *c = &f->coupling;
    TRY(gather_loads(f, f->pressure, c->seen));
    f->solver.term = (poisson_term){apply_bodies, f, c->work, c->any_yields ? f->movers.count : 0};
    return spread_changes(f, shapes, -1, f->inflow, f->solver.matrix.residual);
}

status flip_update_inflow(flip *f)
{
    return f->solids->any_free ? follow_pressure(f, NULL) : OK;
}

// A bowl counts its bottom. A flat sheet counts its edges, since its top stays dry for too long.
// What faces up has no say: it wets late and dries late, which would feed a bobbing.
static double share_sunk(const float *whole, const float *wet)
{
    double sides = wet[WET_SIDES] / fmax(whole[WHOLE_SIDES], 1e-9);
    return fmin(fmax(sides, (wet[WET_SIDES] + wet[WET_BOTTOM]) / whole[WHOLE_AREA]), 1);
}

static wetting wetting_of(const flip *f, const mover *box, const float *whole, const float *sums)
{
    double cell = f->tank.cell, square = cell * cell, wet = sums[WET_AREA];
    if (!(wet > 0))
        return (wetting){0};
    wetting found = {.volume = whole[WHOLE_VOLUME] * square * cell,
                     .moment = triple(whole + WHOLE_MOMENT, square * square),
                     .whole_area = whole[WHOLE_AREA] * square,
                     .is_whole = true,
                     .area = wet * square,
                     .share = share_sunk(whole, sums),
                     .arm = vec3_sub(triple(sums + WET_ARM, cell / wet),
                                     triple(whole + WHOLE_ARM, cell / whole[WHOLE_AREA]))};
    for (int axis = 0; axis < 3; axis++) {
        int u = (axis + 1) % 3, v = (axis + 2) % 3, open = f->tank.open >> (2 * axis);
        found.is_whole &= !(open & 1 && box->low[axis] < 0) &&
                          !(open & 2 && box->low[axis] + box->size[axis] > f->tank.grid.size[axis]);
        found.facing = fmax(found.facing, sums[WET_FACING + axis] * square);
        found.levers[axis][axis] = sums[WET_LEVER + axis] * square * square;
        found.levers[u][v] = found.levers[v][u] = sums[WET_LEVER + 3 + axis] * square * square;
    }
    return found;
}

static status survey(flip *f)
{
    const flip_movers *m = &f->movers;
    vec3 gravity = f->context->shot->gravity;
    TRY(LAUNCH(f->dev, "flip_survey_movers", m->rows, BY_VALUE(f->tank.grid), m->table, m->count,
               m->facets, m->listed, f->solver.matrix.diagonal, f->capacity, f->solver.matrix.link,
               f->fullness, vec3_scale(gravity, 1 / fmax(vec3_length(gravity), 1e-30)),
               m->row_sums));
    TRY(total_rows(f, 2, NULL, NULL));
    TRY(buffer_read(f->coupling.totals, 0, 2 * m->count * sizeof *f->coupling.sums,
                    f->coupling.sums));
    for (size_t i = 0; i < m->count; i++) {
        wetting found =
            wetting_of(f, m->boxes + i, f->coupling.sums[i], f->coupling.sums[m->count + i]);
        response *r = m->responses + i;
        response_wet(r, f->solids, &found, flip_calm(f, step_length(f)),
                     flip_viscous_number(f, step_length(f)));
        r->has_seams = r->is_free && r->is_wet && f->coupling.sums[i][WHOLE_SEAM_AREA] > 0;
    }
    return OK;
}

static void give_loads(flip *f, pose *starts)
{
    for (const response *r = f->movers.responses; r < f->movers.responses + f->movers.count; r++)
        f->solids->loads[r->solid] = response_load(r, starts + r->solid);
}

// Where the loads so far would take the bodies.
static status try_step(flip *f)
{
    bodies *solids = f->solids;
    memcpy(f->coupling.tried, solids->set.now, solids->set.count * sizeof(pose));
    give_loads(f, f->coupling.tried);
    return rigid_step(solids->world, step_length(f), solids->loads, f->coupling.tried);
}

static screw tried_motion(const flip *f, const response *r)
{
    return response_motion(r, f->solids, f->coupling.tried + r->solid);
}

static bool differs(const flip *f, const response *r, screw a, screw b)
{
    return response_gap(r, f->solids, a, b) * step_length(f) > SAME_MOTION * f->tank.cell;
}

// A body that would not fall freely without the pressure starts out held.
static status predict(flip *f)
{
    TRY(try_step(f));
    for (response *r = f->movers.responses; r < f->movers.responses + f->movers.count; r++) {
        if (!r->is_free)
            continue;
        screw tried = tried_motion(f, r), falling = tried;
        vec3 pull = vec3_add(vec3_scale(f->context->shot->gravity, r->own.mass * step_length(f)),
                             r->ballast.along);
        falling.along =
            vec3_add(r->start.along, vec3_scale(pull, 1 / (r->own.mass + r->carried.mass)));
        r->is_held = r->is_wet && differs(f, r, tried, falling);
        r->unpushed = r->is_held ? r->start : tried;
    }
    return OK;
}

status flip_couple(flip *f)
{
    if (f->solids->any_free) {
        TRY(survey(f));
        TRY(predict(f));
    }
    TRY(upload_mobilities(f));
    TRY(buffer_fill(f->coupling.seen, 8 * f->movers.count, 0));
    return follow_pressure(f, f->solids->set.shapes);
}

static status read_loads(flip *f)
{
    const flip_movers *m = &f->movers;
    const flip_coupling *c = &f->coupling;
    size_t bytes = m->count * sizeof *c->sums;
    bool any_seams = false;
    for (size_t i = 0; i < m->count; i++)
        any_seams |= m->responses[i].has_seams;
    TRY(follow_pressure(f, NULL));
    if (any_seams) {
        TRY(buffer_read_later(c->totals, 0, bytes, c->sums));
        TRY(LAUNCH(f->dev, "flip_gather_seams", m->rows, BY_VALUE(f->tank.grid), m->table, m->count,
                   m->facets, m->listed, f->solver.matrix.diagonal, f->capacity, grid_gravity(f),
                   c->totals, m->row_sums));
        TRY(total_rows(f, 1, NULL, NULL));
    }
    TRY(buffer_read(c->totals, 0, bytes, any_seams ? c->sums + m->count : c->sums));
    for (size_t i = 0; i < m->count; i++) {
        const float *seams = c->sums[m->count + i];
        double rim = c->sums[i][LOAD_RIM_AREA];
        screw seeped = {0};
        if (m->responses[i].has_seams && rim > 0)
            seeped = load_from_grid(f, seams, rim / (rim + seams[LOAD_DRY_RIM_AREA]));
        response_press(m->responses + i, load_from_grid(f, c->sums[i], 1), seeped);
    }
    return OK;
}

status flip_review_bodies(flip *f, bool may_change, bool *has_changed)
{
    *has_changed = false;
    TRY(read_loads(f));
    if (!may_change || !f->solids->any_free)
        return OK;
    TRY(try_step(f));
    for (response *r = f->movers.responses; r < f->movers.responses + f->movers.count; r++)
        if (r->is_free && r->is_wet && differs(f, r, tried_motion(f, r), r->seen)) {
            r->unpushed = tried_motion(f, r);
            r->is_held = *has_changed = true;
        }
    return *has_changed ? upload_mobilities(f) : OK;
}

status flip_paint_velocities(flip *f)
{
    const flip_movers *m = &f->movers;
    return LAUNCH(f->dev, "flip_paint_velocities", m->rows, BY_VALUE(f->tank), m->table, m->count,
                  m->overlaps, m->surface, f->clearance, f->coupling.seen, f->solids->set.shapes,
                  step_length(f), f->coupling.mobilities, m->velocity, m->calm_clearance);
}

status flip_close_balance(flip *f)
{
    const flip_movers *m = &f->movers;
    if (!f->solids->any_free)
        return OK;
    TRY(LAUNCH(f->dev, "flip_close_balance", m->rows, BY_VALUE(f->tank.grid), m->table, m->count,
               m->surface, f->clearance, m->cover, m->taken, f->solver.matrix.link, f->fullness,
               f->pressure, f->flow, grid_gravity(f), m->row_sums));
    TRY(total_rows(f, 1, NULL, NULL));
    return buffer_read_later(f->coupling.totals, 0, m->count * sizeof *f->coupling.sums,
                             f->coupling.sums);
}

static body_load load_sum(body_load a, body_load b)
{
    return (body_load){.impulse = vec3_add(a.impulse, b.impulse),
                       .twist = vec3_add(a.twist, b.twist)};
}

// The log gets what the liquid gave, without what rigid_step was told to foresee.
status flip_move_solids(flip *f)
{
    const flip_movers *m = &f->movers;
    for (size_t i = 0; i < m->count; i++)
        f->coupling.felt[i] =
            load_sum(f->solids->totals[m->responses[i].solid], response_felt(m->responses + i));
    give_loads(f, f->solids->set.now);
    TRY(bodies_end_step(f->solids, NULL, NULL));
    for (size_t i = 0; i < m->count; i++)
        f->solids->totals[m->responses[i].solid] = f->coupling.felt[i];
    return buffer_fill(f->coupling.blows, f->solids->set.count * 2 * BLOW_SUMS, 0);
}

static status read_blows(flip *f)
{
    flip_coupling *c = &f->coupling;
    return buffer_read(c->blows, 0, f->solids->set.count * sizeof *c->blow_sums, c->blow_sums);
}

// About the solid's origin.
static screw blow_on(const flip *f, size_t solid, double *striking_mass)
{
    float sums[BLOW_SUMS];
    for (int k = 0; k < BLOW_SUMS; k++)
        sums[k] = (float)f->coupling.blow_sums[solid][k] / (8 * BLOW_STEPS);
    *striking_mass = sums[BLOW_COUNT] * unit_mass(f);
    return load_from_grid(f, sums, 1);
}

status flip_take_drags(flip *f)
{
    double unused = 0;
    TRY(read_blows(f));
    for (response *r = f->movers.responses; r < f->movers.responses + f->movers.count; r++)
        response_drag(r, blow_on(f, r->solid, &unused));
    if (!f->solids->any_free)
        return OK;
    TRY(predict(f));
    return upload_mobilities(f);
}

status flip_take_blows(flip *f)
{
    bodies *solids = f->solids;
    flip_coupling *c = &f->coupling;
    TRY(read_blows(f));
    for (const response *r = f->movers.responses; r < f->movers.responses + f->movers.count; r++) {
        double mass = 0;
        screw struck = blow_on(f, r->solid, &mass);
        screw owed = load_from_grid(f, c->sums[r - f->movers.responses], r->is_free);
        body_load blow = response_strike(r, solids, struck, mass, owed);
        solids->totals[r->solid] = load_sum(solids->totals[r->solid], blow);
    }
    return f->viscous.flow ? shape_set_upload(&solids->set) : OK; // it reads their velocities
}
