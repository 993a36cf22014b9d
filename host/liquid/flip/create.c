// Lays the grid over the domain, and sets up the solver's buffers.
#include "liquid/flip/flip.h"

#include <float.h>

enum {
    GRID_BYTES_PER_CELL = 81 + POISSON_BYTES_PER_CELL,
    TENSION_BYTES_PER_CELL = 20,
    VISCOSITY_BYTES_PER_CELL = 100,
    STILL_BYTES_PER_CELL = 40,    // where any solid moves
    BOX_BYTES_PER_CELL = 100,     // around each of those
    SORT_BYTES_PER_PARTICLE = 28, // keys, order, their spares, and a spare column
    SHEET_BYTES_PER_PARTICLE = 24,
    WALL_CELLS_PER_LAUNCH = 1 << 20
};

// With the spare layer on each side. A sliver at the far wall would hold no particle, and gets no
// cell.
static void grid_size(const domain_settings *room, double spacing, double size[3])
{
    for (int axis = 0; axis < 3; axis++) {
        double cells = (room->max.at[axis] - room->min.at[axis]) / (2 * spacing);
        size[axis] = fmax(ceil(cells - 0.25), 1) + 2;
    }
}

status flip_check_size(const shot *shot, double volume, error *err)
{
    double size[3];
    grid_size(&shot->domain, shot->spacing, size);
    double cells = grid_span(size);
    double count = volume / pow(shot->spacing, 3);
    double excess = fmax(cells / GRID_CELL_LIMIT, count / PARTICLE_LIMIT);
    if (excess <= 1)
        return OK;
    return fail(
        err, BAD_INPUT,
        "liquid.spacing: at %g m this scene is too large for any device: it needs %.3g cells and "
        "%.3g particles, and the limits are %.3g and %.3g; try liquid.spacing=%.2g",
        shot->spacing, cells, count, (double)GRID_CELL_LIMIT, (double)PARTICLE_LIMIT,
        2 * shot->spacing * cbrt(excess));
}

static uint64_t mover_bytes(const shot *shot, const double size[3])
{
    double bytes = 0;
    for (size_t i = 0; i < shot->solids.count; i++) {
        const shape_settings *solid = &solid_at(shot->solids, i)->shape;
        if (!solid->is_free && !solid->deforms && !placement_moves(&solid->place))
            continue;
        bounds box = shape_bounds(solid);
        double cells = 1;
        for (int axis = 0; axis < 3; axis++)
            cells *= fmin((box.max.at[axis] - box.min.at[axis]) / (2 * shot->spacing) +
                              2 * MOVER_MARGIN + 1,
                          size[axis] + 2);
        bytes += cells * BOX_BYTES_PER_CELL;
    }
    return (uint64_t)(bytes > 0 ? bytes + grid_span(size) * STILL_BYTES_PER_CELL : 0);
}

memory_estimate flip_estimate(const shot *shot, const liquid_settings *settings)
{
    double size[3];
    grid_size(&shot->domain, shot->spacing, size);
    uint64_t cells = (uint64_t)grid_span(size);
    uint64_t count = shot->liquid_count;
    uint64_t row_bytes = flip_uses_apic(shot, settings) ? 68 : 32;
    row_bytes += settings->flip.adaptive || settings->flip.thin_sheets ? sizeof(float) : 0;
    uint64_t scratch_bytes =
        SORT_BYTES_PER_PARTICLE + (settings->flip.thin_sheets ? SHEET_BYTES_PER_PARTICLE : 0);
    uint64_t cell_bytes = GRID_BYTES_PER_CELL +
                          (settings->surface_tension > 0 ? TENSION_BYTES_PER_CELL : 0) +
                          (flip_is_viscous(shot, settings) ? VISCOSITY_BYTES_PER_CELL : 0);
    return (memory_estimate){.total = cells * cell_bytes + mover_bytes(shot, size) +
                                      count * (row_bytes + scratch_bytes),
                             .largest_buffer = 12 * (2 * cells > count ? 2 * cells : count),
                             .frame_bytes = count * row_bytes};
}

static flip_tank lay_out_tank(const shot *shot, flip_region region)
{
    double size[3];
    double cell = 2 * shot->spacing;
    grid_size(&region.room, shot->spacing, size);
    flip_tank t = {.grid = grid_lay_out((int)size[0], (int)size[1], (int)size[2]),
                   .cell = (float)cell,
                   .per_cell = (float)(1 / cell),
                   .per_volume = (float)(8 / (cell * cell * cell)),
                   .up = shot->up,
                   .open = region.room.open,
                   .seams = region.seams};
    for (int axis = 0; axis < 3; axis++) {
        double min = region.room.min.at[axis];
        double max = fmin(region.room.max.at[axis], min + (size[axis] - 2) * cell);
        int unwalled = (t.open | t.seams) >> 2 * axis;
        t.min[axis] = (float)min;
        t.max[axis] = (float)region.room.max.at[axis];
        t.end[axis] = (float)(1 + (max - min) / cell);
        t.low[axis] = unwalled & 1 ? -FLT_MAX : (float)(min + WALL_MARGIN * cell);
        t.high[axis] = unwalled & 2 ? FLT_MAX : (float)(max - WALL_MARGIN * cell);
    }
    return t;
}

// A box or slope that stands against a side of the domain is continued through it. Otherwise the
// nearest way out of it could lead into that wall.
static shape_settings through_walls(const shot *shot, shape_settings solid)
{
    bounds box = shape_bounds(&solid);
    vec3 size = vec3_sub(box.max, box.min);
    double near = 0.5 * shot->spacing;
    double beyond = 8 * shot->spacing;
    vec3 grow[2] = {{{0, 0, 0}}, {{0, 0, 0}}};
    for (int axis = 0; axis < 3; axis++) {
        grow[0].at[axis] = box.min.at[axis] < shot->domain.min.at[axis] + near ? beyond : 0;
        grow[1].at[axis] = box.max.at[axis] > shot->domain.max.at[axis] - near ? beyond : 0;
    }
    if (solid.is_slope) {
        // Its inclined face must stay where it is, so the foot and the top grow along that face.
        int run = solid.slope.rises / 2;
        int top = solid.slope.rises % 2;
        double steepness = size.at[shot->up] / size.at[run];
        grow[!top].at[run] = grow[0].at[shot->up] / steepness;
        grow[1].at[shot->up] = grow[top].at[run] * steepness;
    }
    solid.box.min = solid.slope.min = vec3_sub(box.min, grow[0]);
    solid.box.max = solid.slope.max = vec3_add(box.max, grow[1]);
    return solid;
}

// Those that stand still, in a list of their own. Meshes' distances keep their places after it.
static status upload_still_solids(flip *f)
{
    const shape_set *set = &f->solids->set;
    shape *still = arena_take(&f->memory, (set->count + 1) * sizeof *still);
    if (!still)
        return fail_host_memory(f->context->err);
    size_t count = 0, bytes = set->count * sizeof *still;
    for (size_t i = 0; i < set->count; i++) {
        if (set->packed[i].moves)
            continue;
        still[count] = set->packed[i];
        if (!set->items[i].model) {
            shape_settings continued = through_walls(f->context->shot, set->items[i]);
            TRY(shape_pack(&continued, set->site.up, still + count, f->context->err));
        } else if (still[count].form == SHAPE_FIELD) {
            still[count].distances += (int)((i - count) * sizeof *still / sizeof(float));
            bytes = set->rigid_floats * sizeof(float);
        }
        count++;
    }
    f->tank.solid_count = (int)count;
    TRY(buffer_create(f->context->owner, "still solids", bytes, &f->still_solids));
    if (!count)
        return OK;
    TRY(buffer_copy(f->still_solids, 0, set->shapes, 0, bytes));
    return buffer_write(f->still_solids, 0, count * sizeof *still, still);
}

static status create_particle_buffers(flip *f)
{
    static const char *const affine_names[] = {"resume/affine_x", "resume/affine_y",
                                               "resume/affine_z"};
    workspace *owner = f->context->owner;
    size_t strips = (size_t)f->tank.grid.strip_count;
    f->position = particles_column(f->liquid, "position");
    f->velocity = particles_column(f->liquid, "velocity");
    for (int axis = 0; axis < 3 && flip_uses_apic(f->context->shot, f->context->settings); axis++)
        TRY(particles_add_column(f->liquid, affine_names[axis], "1/s", ELEMENT_F32, 3,
                                 &f->affine[axis]));
    TRY(primitives_create(owner, &f->tools));
    TRY(buffer_create(owner, "cell keys", 0, &f->keys));
    TRY(buffer_create(owner, "order", 0, &f->order));
    TRY(buffer_create(owner, "summary", sizeof(vector_summary), &f->summary));
    TRY(buffer_create(owner, "strip ranges", (strips + 1) * 2 * sizeof(int), &f->ranges));
    TRY(buffer_create(owner, "plain strips", strips, &f->plain));
    TRY(buffer_create(owner, "strips reached", (strips + 1) * sizeof(int), &f->reached));
    return buffer_create(owner, "strip slots", (strips + 1) * sizeof(int), &f->strip_slots);
}

static status create_grid_buffers(flip *f)
{
    workspace *owner = f->context->owner;
    size_t span = (size_t)f->tank.grid.span;
    TRY(poisson_create(owner, f->tank.grid, &f->solver));
    TRY(grid_create_zeros(owner, "capacity", span, &f->capacity));
    TRY(grid_create_zeros(owner, "profile", span, &f->profile));
    TRY(grid_create_zeros(owner, "clearance", span, &f->clearance));
    TRY(grid_create_zeros(owner, "momentum", 3 * span, &f->momentum));
    TRY(grid_create_zeros(owner, "weight", 3 * span, &f->weight));
    TRY(grid_create_zeros(owner, "flow", 6 * span, &f->flow));
    TRY(grid_create_zeros(owner, "mass", span, &f->mass));
    TRY(grid_create_zeros(owner, "fullness", span, &f->fullness));
    TRY(grid_create_zeros(owner, "inflow", span, &f->inflow));
    TRY(grid_create_zeros(owner, "pressure", span, &f->pressure));
    TRY(grid_create_zeros(owner, "face flags", span, &f->face_flags));
    // With every strip listed, the first flip_locate_particles empties the whole grid.
    f->solver.matrix.strip_count = (size_t)f->tank.grid.strip_count;
    return OK;
}

static status measure_walls(flip *f)
{
    size_t cells = (size_t)f->tank.grid.strip_count * STRIP;
    for (size_t done = 0; done < cells; done += WALL_CELLS_PER_LAUNCH) {
        size_t count = cells - done < WALL_CELLS_PER_LAUNCH ? cells - done : WALL_CELLS_PER_LAUNCH;
        TRY(LAUNCH(f->dev, "flip_measure_walls", count, BY_VALUE(f->tank), f->still_solids, done,
                   f->solver.matrix.link, f->capacity, f->profile, f->clearance));
    }
    TRY(LAUNCH(f->dev, "flip_find_plain_strips", f->tank.grid.strip_count, BY_VALUE(f->tank.grid),
               f->solver.matrix.link, f->plain));
    return f->solids->set.moves ? flip_keep_still_walls(f) : OK;
}

status flip_move_grid(flip *f, flip_region region)
{
    int solid_count = f->tank.solid_count;
    f->tank = lay_out_tank(f->context->shot, region);
    f->tank.solid_count = solid_count;
    TRY(buffer_fill(f->capacity, (size_t)f->tank.grid.span, 0));
    TRY(buffer_fill(f->profile, (size_t)f->tank.grid.span, 0));
    return measure_walls(f);
}

status flip_create(const stage_context *context, bodies *solids, flip *f)
{
    return flip_create_within(context, solids, (flip_region){context->shot->domain, 0}, f);
}

status flip_create_within(const stage_context *context, bodies *solids, flip_region region, flip *f)
{
    const liquid_settings *liquid = context->settings;
    key_list drains = liquid->drains;
    *f = (flip){.context = context,
                .settings = &liquid->flip,
                .dev = context->dev,
                .tank = lay_out_tank(context->shot, region),
                .solids = solids,

                .drain_count = drains.count,
                .liquid = &context->writes[0]->points};
    TRY(flip_thicken_solids(f));
    TRY(upload_still_solids(f));
    TRY(shapes_upload(context->owner, drains, sizeof(shape_settings), context->shot->up,
                      &f->drains));
    TRY(create_particle_buffers(f));
    TRY(flip_create_resampling(f));
    TRY(flip_create_bubbles(f));
    TRY(create_grid_buffers(f));
    TRY(measure_walls(f));
    TRY(flip_create_tension(f));
    TRY(flip_create_viscosity(f));
    if (f->level || f->viscous.flow)
        TRY(grid_create_zeros(context->owner, "unforced velocity", 3 * (size_t)f->tank.grid.span,
                              &f->unforced));
    if (!solids->set.moves)
        return OK;
    TRY(flip_create_movers(f));
    return flip_create_coupling(f);
}

void flip_destroy(flip *f)
{
    arena_free(&f->memory);
}
