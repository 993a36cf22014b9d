// Moving solids. They displace water, and free ones float on it.
#include "liquid/ocean/parts.h"

enum {
    HULL_LINES = HULL_POINTS / HULL_SIDE,
    RIM = 2 // columns round a solid, where the level about it is taken
};

#define DATUM_SETTLING 30.0 // of sqrt(height / g): far longer than a body bobs

static bool is_buoyed(const ocean *o, size_t index)
{
    return o->solids->set.items[index].is_free && !(o->is_boxed && o->is_boxed[index]);
}

// An open mesh is a shell about its faces.
static sea_hull hull_of(const shape_set *set, size_t index, size_t first)
{
    const model *m = set->items[index].model;
    sea_hull hull = {.first = (int)first};
    for (int axis = 0; axis < 3; axis++) {
        double size = m->box.max.at[axis] - m->box.min.at[axis];
        double padding = m->form == SHAPE_FIELD ? set->site.thinnest / 2 : 0;
        hull.corner[axis] = (float)(m->box.min.at[axis] - padding);
        hull.gap[axis] = (float)((size + 2 * padding) / HULL_SIDE);
    }
    return hull;
}

status ocean_create_movers(ocean *o)
{
    const shape_set *set = &o->solids->set;
    sea_movers *m = &o->movers;
    workspace *owner = o->context->owner;
    if (!set->moves)
        return OK;
    m->hulls = arena_take(&o->memory, set->count * sizeof *m->hulls);
    if (!m->hulls)
        return fail_host_memory(o->context->err);
    size_t points = 0;
    for (size_t i = 0; i < set->count; i++)
        if (set->packed[i].moves && !set->items[i].deforms) {
            m->hulls[i] = hull_of(set, i, points);
            points += HULL_POINTS;
        }
    m->line_count = points / HULL_SIDE;
    m->lines = arena_take(&o->memory, (m->line_count + 1) * sizeof *m->lines);
    if (!m->lines)
        return fail_host_memory(o->context->err);
    TRY(ocean_add_array(o, "what solids displace", 1, &m->displaced));
    TRY(ocean_add_array(o, "what solids will displace", 1, &m->next));
    particles *kept = &o->context->writes[OCEAN_WRITTEN]->carried[1];
    TRY(particles_add_column(kept, "resume/datum", "m", ELEMENT_F32, 1, &m->datums));
    TRY(particles_resize(kept, set->count));
    TRY(buffer_create(owner, "solids' hulls", points * sizeof(float[2]), &m->shares));
    TRY(buffer_create(owner, "loads on hulls", m->line_count * sizeof(hull_load), &m->loads));
    for (size_t i = 0; i < set->count; i++)
        if (m->hulls[i].gap[0] > 0)
            TRY(LAUNCH(o->context->dev, "ocean_map_hull", HULL_POINTS, BY_VALUE(o->grid),
                       BY_VALUE(m->hulls[i]), set->shapes, i, m->shares));
    return OK;
}

// As it will be `ahead` seconds on. The set's own bounds depend on the last move, which a resumed
// run lacks.
static bounds reach_of(const shape_set *set, size_t index, double ahead)
{
    const shape_grid *grid = &set->packed[index].grid;
    bounds box;
    if (set->items[index].deforms) {
        for (int axis = 0; axis < 3; axis++) {
            box.min.at[axis] = grid->corner[axis];
            box.max.at[axis] = grid->corner[axis] + (double)grid->cell * grid->size[axis];
        }
        return box;
    }
    pose then = set->now[index];
    then.origin = vec3_add(then.origin, vec3_scale(then.velocity, ahead));
    then.turn = turn_then(then.turn, turn_about(vec3_scale(then.spin, ahead)));
    return posed_bounds(&then, set->items[index].model->box);
}

status ocean_displace(ocean *o, double ahead)
{
    const shape_set *set = &o->solids->set;
    sea_movers *m = &o->movers;
    if (!set->moves)
        return OK;
    double settling =
        DATUM_SETTLING * sqrt((double)(o->rules.ceiling - o->rules.floor) / o->rules.gravity);
    double share = ahead > 0 ? ahead / (ahead + settling) : 1;
    TRY(buffer_fill(m->next, (size_t)o->layout.span, 0));
    for (size_t i = 0; i < set->count; i++) {
        sea_patch patch = {0};
        size_t columns =
            set->packed[i].moves ? ocean_patch(o, reach_of(set, i, ahead), RIM, &patch) : 0;
        TRY(LAUNCH(o->context->dev, "ocean_move_datum", columns > 0, BY_VALUE(o->layout),
                   BY_VALUE(o->rules), BY_VALUE(patch), i, share, o->bed, o->depth, m->displaced,
                   m->datums));
        TRY(LAUNCH(o->context->dev, "ocean_displace", columns, BY_VALUE(o->grid),
                   BY_VALUE(o->layout), BY_VALUE(o->rules), BY_VALUE(patch), set->shapes, i, ahead,
                   BY_VALUE(m->hulls[i]), m->shares, m->datums, o->bed, m->next));
    }
    return OK;
}

status ocean_make_way(ocean *o)
{
    sea_movers *m = &o->movers;
    if (!m->displaced)
        return OK;
    TRY(buffer_fill(m->displaced, (size_t)o->layout.span, 0));
    TRY(buffer_fill(m->datums, o->solids->set.count, 0));
    TRY(ocean_displace(o, 0));
    buffer_swap(m->displaced, m->next);
    return LAUNCH(o->context->dev, "ocean_make_way", (size_t)o->layout.span, m->displaced,
                  o->depth);
}

static status read_loads(ocean *o, double dt)
{
    const shape_set *set = &o->solids->set;
    sea_movers *m = &o->movers;
    bool any = false;
    for (size_t i = 0; i < set->count; i++) {
        if (!is_buoyed(o, i))
            continue;
        any = true;
        TRY(LAUNCH(o->context->dev, "ocean_buoy", HULL_LINES, BY_VALUE(o->grid),
                   BY_VALUE(o->layout), BY_VALUE(o->rules), set->shapes, i,
                   noticeable(bodies_mass(o->solids, i)->centre),
                   reach_of(set, i, 0).max.at[o->grid.up], dt, BY_VALUE(m->hulls[i]), m->shares,
                   o->bed, o->depth, m->displaced, o->flow, m->loads));
    }
    return any ? buffer_read(m->loads, 0, m->line_count * sizeof(hull_load), m->lines) : OK;
}

// Less may have passed through a denormal, which devices treat differently.
static double sure(float value)
{
    return fabsf(value) > 1e-25F ? value : 0;
}

static void add_line(body_load *load, const hull_load *line, double density, double dt)
{
    load->added_mass += density * sure(line->mass);
    for (int axis = 0; axis < 3; axis++) {
        int next = (axis + 1) % 3, last = (axis + 2) % 3;
        load->impulse.at[axis] += density * dt * sure(line->force[axis]);
        load->twist.at[axis] += density * dt * sure(line->torque[axis]);
        load->added_inertia[axis][axis] += density * sure(line->inertia[axis]);
        load->added_inertia[next][last] += density * sure(line->inertia[3 + axis]);
        load->added_inertia[last][next] += density * sure(line->inertia[3 + axis]);
    }
}

// From the water at the step's end. That of its start would lag, and so feed the waves.
status ocean_buoy(ocean *o, double dt)
{
    TRY(read_loads(o, dt));
    const sea_movers *m = &o->movers;
    double density = ((const liquid_settings *)o->context->settings)->density;
    for (size_t i = 0; i < o->solids->set.count; i++)
        for (int k = 0; k < HULL_LINES && is_buoyed(o, i); k++)
            add_line(o->solids->loads + i, m->lines + m->hulls[i].first / HULL_SIDE + k, density,
                     dt);
    return OK;
}
