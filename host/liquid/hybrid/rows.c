// Between frames the layer's rows are the particles in the box, then the spray, and then the grid's
// liquid, as its deep rows.
#include "liquid/hybrid/hybrid.h"

#include <string.h>

enum { WORD = sizeof(uint32_t) };

#define STATE(h) \
    (h)->state->columns[0].data, (h)->state->columns[1].data, (h)->state->columns[2].data

status hybrid_create_rows(hybrid *h)
{
    h->state = &h->frame->carried[0];
    TRY(particles_add_column(&h->frame->points, "volume", "m^3", ELEMENT_F32, 1, &h->volumes));
    TRY(particles_add_column(h->state, "resume/grid_cell", "1", ELEMENT_I32, 1, NULL));
    TRY(particles_add_column(h->state, "resume/grid_density", "1", ELEMENT_F32, 1, NULL));
    return particles_add_column(h->state, "resume/grid_velocity", "m/s", ELEMENT_F32, 3, NULL);
}

static size_t spray_count(const hybrid *h)
{
    return h->spray.table ? h->spray.table->count : 0;
}

static status add_spray(hybrid *h, size_t first_row)
{
    const point_columns *from = &h->spray.columns;
    size_t count = spray_count(h), triple = sizeof(float[3]);
    if (!count)
        return OK;
    TRY(buffer_copy(h->points.position, first_row * triple, from->position, 0, count * triple));
    TRY(buffer_copy(h->points.velocity, first_row * triple, from->velocity, 0, count * triple));
    return buffer_copy(h->points.id, first_row * sizeof(uint64_t), from->id, 0,
                       count * sizeof(uint64_t));
}

static status count_rows(hybrid *h, size_t *deep, size_t *state)
{
    const multigrid *matrix = &h->grid.solver.matrix;
    size_t strips = matrix->strip_count;
    TRY(buffer_reserve(h->counts, (strips + 1) * WORD));
    TRY(buffer_reserve(h->more_counts, (strips + 1) * WORD));
    TRY(LAUNCH(h->dev, "hybrid_count_rows", strips, matrix->strips, TANK(h), h->has_particles,
               h->liquid.density, h->liquid.room, h->counts, h->more_counts));
    TRY(scan_and_total(&h->grid.tools, h->counts, strips, deep));
    return scan_and_total(&h->grid.tools, h->more_counts, strips, state);
}

status hybrid_publish(void *state)
{
    hybrid *h = state;
    const grid_liquid *l = &h->liquid;
    const multigrid *matrix = &h->grid.solver.matrix;
    particles *points = &h->frame->points;
    size_t boxed = points->count, shallow = boxed + spray_count(h), state_rows = 0;
    double spacing = h->context->shot->spacing;
    float volume = (float)(spacing * spacing * spacing);
    uint32_t volume_bits = 0;
    vec3 corner = {{h->link.corner[0], 0, 0}};
    corner.at[3 - h->grid.tank.up] = h->link.corner[1];
    memcpy(&volume_bits, &volume, sizeof volume);

    TRY(count_rows(h, &h->frame->deep_count, &state_rows));
    TRY(particles_resize(points, shallow + h->frame->deep_count));
    TRY(particles_resize(h->state, state_rows));
    TRY(add_spray(h, boxed));
    TRY(buffer_fill(h->volumes, shallow, volume_bits));
    TRY(LAUNCH(h->dev, "hybrid_zero_ages", points->count - boxed, boxed, h->ages));
    TRY(LAUNCH(h->dev, "hybrid_list_deep", matrix->strip_count, matrix->strips, TANK(h),
               h->has_particles, corner, l->density, l->room, l->velocity, h->counts, shallow,
               POINTS(h->points), h->volumes));
    TRY(LAUNCH(h->dev, "hybrid_list_state", matrix->strip_count, matrix->strips,
               BY_VALUE(h->grid.tank.grid), l->density, l->velocity, h->more_counts, STATE(h)));
    if (!h->has_sea)
        return OK;
    TRY(ocean_volume(&h->sea, &h->sea_volume));
    return ocean_publish(&h->sea);
}

static status fail_damaged_grid(const hybrid *h)
{
    return fail(
        h->context->err, BAD_INPUT,
        "the liquid layer's /resume does not fit this scene; delete its last frame, and run again");
}

status hybrid_retract(void *state)
{
    hybrid *h = state;
    particles *points = &h->frame->points;
    size_t added = h->frame->deep_count + spray_count(h);
    if (added > points->count)
        return fail_damaged_grid(h);
    h->frame->deep_count = 0;
    return particles_resize(points, points->count - added);
}

status hybrid_restore_grid(hybrid *h)
{
    const grid_layout *g = &h->grid.tank.grid;
    uint32_t is_damaged = 0;
    TRY(buffer_fill(h->liquid.density, (size_t)g->span, 0));
    TRY(buffer_fill(h->tally, HYBRID_TALLY, 0));
    TRY(LAUNCH(h->dev, "hybrid_restore_state", h->state->count, BY_VALUE(*g), STATE(h),
               h->liquid.density, h->liquid.velocity, h->tally));
    TRY(buffer_read(h->tally, 0, WORD, &is_damaged));
    return is_damaged || !(hybrid_grid_speed(h) >= 0) ? fail_damaged_grid(h) : OK;
}
