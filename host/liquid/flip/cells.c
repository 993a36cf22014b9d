// Keeps the particles sorted by cell, and the list of the strips that they reach.
#include "liquid/flip/flip.h"

size_t flip_cell_items(const flip *f)
{
    return strip_items(f->dev, f->solver.matrix.strip_count);
}

status flip_empty(flip *f, buffer *values, int spans)
{
    return LAUNCH(f->dev, "flip_empty", values ? flip_cell_items(f) : 0, f->solver.matrix.strips,
                  f->tank.grid.span, spans, values);
}

static status clear_grid(flip *f)
{
    const multigrid *matrix = &f->solver.matrix;
    TRY(poisson_clear(&f->solver));
    TRY(flip_empty(f, f->level, 1));
    TRY(flip_empty(f, f->capillary, 1));
    return LAUNCH(f->dev, "flip_clear", flip_cell_items(f), matrix->strips, BY_VALUE(f->tank.grid),
                  f->momentum, f->weight, f->mass, f->fullness, f->pressure, f->face_flags,
                  f->flow);
}

static status sort_particles(flip *f)
{
    size_t count = f->liquid->count;
    size_t strips = (size_t)f->tank.grid.strip_count;
    int bits = 1;
    while (strips * STRIP >> bits)
        bits++;
    TRY(buffer_reserve(f->keys, (count + PARTICLE_PADDING) * sizeof(uint32_t)));
    TRY(buffer_reserve(f->order, (count + PARTICLE_PADDING) * sizeof(uint32_t)));
    TRY(LAUNCH(f->dev, "flip_cell_keys", lane_items(f->dev, count), BY_VALUE(f->tank), f->position,
               f->keys));
    if (f->drain_count || f->tank.open || f->guest.ages)
        TRY(LAUNCH(f->dev, "flip_mark_leavers", count, BY_VALUE(f->tank), f->drains, f->drain_count,
                   f->position, f->guest.ages, f->velocity, f->keys));
    TRY(flip_weigh_particles(f));
    TRY(sort_by_key(&f->tools, f->keys, f->order, count, bits));
    TRY(particles_reorder(f->liquid, f->order, count));
    TRY(buffer_fill(f->ranges, 2 * (strips + 1), 0));
    return LAUNCH(f->dev, "flip_strip_ranges", lane_items(f->dev, count), f->keys, count,
                  f->ranges);
}

static status list_strips(flip *f)
{
    size_t strips = (size_t)f->tank.grid.strip_count;
    // Curvature looks further into the air, and so does liquid on the grid.
    int reach = f->level || f->guest.strips ? 2 : 1;
    TRY(LAUNCH(f->dev, "flip_reach_along_rows", strips, reach, f->keys, f->ranges, f->strip_slots));
    TRY(LAUNCH(f->dev, "flip_hold_strips", f->guest.strips ? strips : 0, f->guest.strips,
               f->strip_slots));
    for (int k = 0; k < reach; k++) {
        buffer_swap(f->reached, f->strip_slots);
        TRY(LAUNCH(f->dev, "flip_mark_strips", strips, f->tank.grid.row / STRIP,
                   f->tank.grid.plane / STRIP, f->reached, f->strip_slots));
    }
    if (f->solids->set.moves)
        TRY(flip_locate_movers(f));
    TRY(scan_exclusive(&f->tools, f->strip_slots, strips));
    return LAUNCH(f->dev, "flip_list_strips", strips, BY_VALUE(f->tank.grid), f->strip_slots,
                  f->plain, f->solver.matrix.strips);
}

static status read_counts(flip *f)
{
    size_t strips = (size_t)f->tank.grid.strip_count;
    TRY(summarize_vectors(&f->tools, f->velocity, f->liquid->count, f->summary));
    TRY(buffer_read_later(f->ranges, strips * sizeof f->found.leavers, sizeof f->found.leavers,
                          f->found.leavers));
    TRY(buffer_read_later(f->strip_slots, strips * sizeof f->found.strips, sizeof f->found.strips,
                          &f->found.strips));
    return buffer_read(f->summary, 0, sizeof f->found.velocity, &f->found.velocity);
}

status flip_locate_particles(flip *f)
{
    if (f->affine[0])
        TRY(LAUNCH(f->dev, "flip_zero_affine", f->liquid->count - f->located_count,
                   f->located_count, f->affine[0], f->affine[1], f->affine[2]));
    TRY(flip_add_bubbles(f));
    TRY(clear_grid(f));
    TRY(sort_particles(f));
    TRY(list_strips(f));
    TRY(read_counts(f));
    if (f->found.velocity.not_finite)
        return fail(
            f->context->err, FAILED,
            "the velocity of %u liquid particles is not finite; lower liquid.cfl, and please "
            "report this scene",
            f->found.velocity.not_finite);
    size_t removed = f->found.leavers[1] - f->found.leavers[0];
    f->figures.removed += removed - f->resampling.found[COUNT_EMPTY];
    for (int k = 0; k < COUNT_EMPTY; k++)
        f->figures.events[k] += f->resampling.found[k];
    f->located_count = f->liquid->count - removed;
    f->solver.matrix.strip_count = f->found.strips;
    f->top_speed = sqrt((double)f->found.velocity.largest_square);
    return particles_resize(f->liquid, f->located_count);
}

// A frame is stored in sorted order and the sort is stable, so this finds what the writer had
// found.
status flip_resume(flip *f)
{
    f->located_count = f->liquid->count;
    return flip_locate_particles(f);
}
