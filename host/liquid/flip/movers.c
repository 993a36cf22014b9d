// Keeps a box of cells around each solid that moves, and cuts the solid into the grid there.
#include "liquid/flip/flip.h"

// Eight numbers for each of that many cells can be counted in an int.
enum { BOX_CELL_LIMIT = 1 << 27 };

// The grid cannot feel a box or a sphere that is thinner than a cell. Meshes are thick already.
status flip_thicken_solids(flip *f)
{
    shape_set *set = &f->solids->set;
    for (shape *s = set->packed; s < set->packed + set->count; s++)
        for (int axis = 0; s->kind == SHAPE_POSED && s->form <= SHAPE_SPHERE && axis < 3; axis++)
            s->size[axis] = fmaxf(s->size[axis], 0.5F * f->tank.cell);
    return set->count ? shape_set_upload(set) : OK;
}

static status copy_of(flip *f, const buffer *source, size_t floats, buffer **copy)
{
    if (!*copy)
        TRY(buffer_create(f->context->owner, "walls that stand still", floats * sizeof(float),
                          copy));
    return buffer_copy(*copy, 0, source, 0, floats * sizeof(float));
}

status flip_keep_still_walls(flip *f)
{
    flip_movers *m = &f->movers;
    size_t span = (size_t)f->tank.grid.span;
    TRY(copy_of(f, f->solver.matrix.link, 3 * span, &m->still_open));
    TRY(copy_of(f, f->capacity, span, &m->still_capacity));
    TRY(copy_of(f, f->clearance, span, &m->still_clearance));
    TRY(copy_of(f, f->clearance, span, &m->calm_clearance));
    return copy_of(f, f->profile, span, &m->still_profile);
}

static status create_box_buffers(flip *f)
{
    flip_movers *m = &f->movers;
    workspace *owner = f->context->owner;
    size_t count = f->solids->set.count;
    TRY(buffer_create(owner, "movers", count * sizeof(mover), &m->table));
    TRY(buffer_create(owner, "movers' overlaps", 0, &m->overlaps));
    TRY(buffer_create(owner, "movers' surfaces", 0, &m->surface));
    TRY(buffer_create(owner, "movers' eighths", 0, &m->eighths));
    TRY(buffer_create(owner, "movers' cover", 0, &m->cover));
    TRY(buffer_create(owner, "movers' room", 0, &m->taken));
    TRY(buffer_create(owner, "movers' facets", 0, &m->facets));
    TRY(buffer_create(owner, "facets listed", 0, &m->listed));
    return buffer_create(owner, "movers' row sums", 0, &m->row_sums);
}

status flip_create_movers(flip *f)
{
    flip_movers *m = &f->movers;
    size_t span = (size_t)f->tank.grid.span, count = f->solids->set.count;
    m->boxes = arena_take(&f->memory, count * sizeof *m->boxes);
    m->responses = arena_take(&f->memory, count * sizeof *m->responses);
    m->overlap_list = arena_take(&f->memory, count * count * sizeof *m->overlap_list);
    if (!m->boxes || !m->responses || !m->overlap_list)
        return fail_host_memory(f->context->err);
    TRY(grid_create_zeros(f->context->owner, "solids' velocity", 3 * span, &m->velocity));
    return create_box_buffers(f);
}

// As it stands. The shape's own bounds take in its last move, which a resumed run does not know.
static bounds present_bounds(const shape_set *set, size_t solid)
{
    const shape *s = set->packed + solid;
    bounds box = set->items[solid].model->box;
    for (int axis = 0; axis < 3; axis++) {
        double *low = &box.min.at[axis], *high = &box.max.at[axis];
        if (set->items[solid].deforms) {
            *low = s->grid.corner[axis];
            *high = *low + (double)s->grid.cell * (s->grid.size[axis] - 1);
        } else if (s->form == SHAPE_FIELD) {
            *low -= 0.5 * set->site.thinnest;
            *high += 0.5 * set->site.thinnest;
        } else {
            *high = s->size[axis];
            *low = -*high;
        }
    }
    if (set->items[solid].deforms)
        return box;
    return s->form == SHAPE_SPHERE ? (bounds){vec3_add(set->now[solid].origin, box.min),
                                              vec3_add(set->now[solid].origin, box.max)}
                                   : posed_bounds(set->now + solid, box);
}

static double grid_coordinate(const flip *f, vec3 metres, int axis)
{
    return 1 + (metres.at[axis] - f->tank.min[axis]) / f->tank.cell;
}

// False for a solid that is far from the grid. A box may reach one cell beyond that.
// A free body that crosses a seam would miss the pressure beyond, so the height field has it.
static bool lay_out_box(const flip *f, const response *r, mover *box)
{
    bounds reach = present_bounds(&f->solids->set, r->solid);
    *box = (mover){.solid = (int)r->solid, .is_free = r->is_free};
    for (int axis = 0; axis < 3; axis++) {
        double low = fmax(floor(grid_coordinate(f, reach.min, axis)) - MOVER_MARGIN, -1);
        double high = fmin(floor(grid_coordinate(f, reach.max, axis)) + MOVER_MARGIN,
                           f->tank.grid.size[axis]);
        int seams = r->is_free ? f->tank.seams >> 2 * axis : 0;
        if (!(high - low >= 2) || (seams & 1 && reach.min.at[axis] < f->tank.min[axis]) ||
            (seams & 2 && reach.max.at[axis] > f->tank.max[axis]))
            return false;
        box->low[axis] = (int)low;
        box->size[axis] = (int)(high - low) + 1;
        box->pivot[axis] = (float)grid_coordinate(f, r->pivot, axis);
    }
    return true;
}

static bool boxes_overlap(const mover *a, const mover *b)
{
    for (int axis = 0; axis < 3; axis++)
        if (a->low[axis] >= b->low[axis] + b->size[axis] ||
            b->low[axis] >= a->low[axis] + a->size[axis])
            return false;
    return true;
}

static status upload_boxes(flip_movers *m)
{
    int listed = 0;
    for (size_t i = 0; i < m->count; i++) {
        m->boxes[i].first_overlap = listed;
        for (size_t other = 0; other < m->count; other++)
            if (boxes_overlap(m->boxes + i, m->boxes + other))
                m->overlap_list[listed++] = (int)other;
        m->boxes[i].end_overlap = listed;
    }
    TRY(buffer_reserve(m->overlaps, (size_t)listed * sizeof(int)));
    TRY(buffer_write_later(m->overlaps, 0, (size_t)listed * sizeof(int), m->overlap_list));
    return buffer_write_later(m->table, 0, m->count * sizeof(mover), m->boxes);
}

static status lay_out_boxes(flip *f)
{
    flip_movers *m = &f->movers;
    size_t cells = 0;
    m->count = m->rows = 0;
    for (size_t solid = 0; solid < f->solids->set.count; solid++) {
        if (!f->solids->set.packed[solid].moves)
            continue;
        mover *box = m->boxes + m->count;
        m->responses[m->count] = response_of(f->solids, solid);
        if (!lay_out_box(f, m->responses + m->count, box))
            continue;
        size_t rows = (size_t)box->size[1] * (size_t)box->size[2];
        box->first_cell = (int)cells;
        box->first_row = (int)m->rows;
        cells += rows * (size_t)box->size[0];
        m->rows += rows;
        m->count++;
        if (cells > BOX_CELL_LIMIT)
            return fail(f->context->err, FAILED,
                        "the bounds of the solids that move span over %d cells in all; raise "
                        "liquid.spacing, or let the large ones stand still",
                        BOX_CELL_LIMIT);
    }
    buffer *quadruples[] = {m->surface, m->cover, m->taken, m->facets};
    for (size_t i = 0; i < COUNT_OF(quadruples); i++)
        TRY(buffer_reserve(quadruples[i], cells * sizeof(float[4])));
    TRY(buffer_reserve(m->eighths, cells * sizeof(float[8])));
    TRY(buffer_reserve(m->listed, cells * sizeof(int)));
    TRY(buffer_reserve(m->row_sums, 2 * m->rows * sizeof(float[MOVER_SUMS])));
    return upload_boxes(m);
}

status flip_locate_movers(flip *f)
{
    const flip_movers *m = &f->movers;
    TRY(lay_out_boxes(f));
    return LAUNCH(f->dev, "flip_reach_under_bodies", f->solids->any_free ? m->rows : 0,
                  BY_VALUE(f->tank.grid), m->table, m->count, f->strip_slots);
}

status flip_cut_movers(flip *f)
{
    const flip_movers *m = &f->movers;
    const multigrid *matrix = &f->solver.matrix;
    for (response *r = m->responses; r < m->responses + m->count; r++)
        *r = response_of(f->solids, r->solid);
    TRY(LAUNCH(f->dev, "flip_sample_movers", m->rows, BY_VALUE(f->tank), m->table, m->count,
               f->solids->set.shapes, m->surface, m->eighths));
    TRY(LAUNCH(f->dev, "flip_measure_movers", m->rows, BY_VALUE(f->tank), m->table, m->count,
               f->solids->set.shapes, m->surface, m->eighths, m->cover, m->taken));
    TRY(LAUNCH(f->dev, "flip_cut_movers", m->rows, BY_VALUE(f->tank), m->table, m->count,
               m->overlaps, m->surface, m->cover, m->taken, m->still_open, m->still_capacity,
               m->still_clearance, m->still_profile, matrix->link, f->capacity, f->clearance,
               f->profile, m->facets, m->listed));
    return LAUNCH(f->dev, "flip_mark_cut_strips", matrix->strip_count, m->table, m->count,
                  matrix->strips);
}

status flip_fill_gaps(flip *f)
{
    const flip_movers *m = &f->movers;
    return LAUNCH(f->dev, "flip_fill_gaps", f->solids->any_free ? m->rows : 0, BY_VALUE(f->tank),
                  m->table, m->count, m->overlaps, m->facets, m->listed, f->solver.matrix.link,
                  f->capacity, f->fullness);
}

// The cover and the room taken are done with by now.
status flip_open_balance(flip *f, vec3 gravity, double kept)
{
    const flip_movers *m = &f->movers;
    return LAUNCH(f->dev, "flip_open_balance", f->solids->any_free ? m->rows : 0,
                  BY_VALUE(f->tank.grid), m->table, m->count, m->surface, f->clearance, f->weight,
                  f->momentum, f->unforced, gravity, kept, m->cover, m->taken);
}

status flip_uncut_movers(flip *f)
{
    const flip_movers *m = &f->movers;
    return LAUNCH(f->dev, "flip_uncut_movers", m->rows, BY_VALUE(f->tank.grid), m->table, m->count,
                  m->overlaps, m->still_open, m->still_capacity, m->still_clearance,
                  m->still_profile, f->solver.matrix.link, f->capacity, f->clearance, f->profile,
                  m->velocity, m->calm_clearance);
}
