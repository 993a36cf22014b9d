// Lays the grid on the sea, and moves it there.
#include "liquid/hybrid/hybrid.h"

#include <stdlib.h>

// In cells. Each move measures the solids again, and a body that bobs should cause none.
enum { LEAST_MOVE = 2 };

// Three along each axis, so the sea finds its way round a few corners under a solid.
enum { SEEP_SWEEPS = 9 };

// In cells above the sea: liquid under this that the box leaves behind is in the height field
// already.
#define SEA_SKIN 0.5

#define MOST_RISE 0.1 // cells; a sea with hardly any water outside the box cannot make up more

size_t hybrid_columns(const hybrid *h)
{
    const int *size = h->grid.tank.grid.size;
    return (size_t)(size[0] - 2) * (size_t)(size[3 - h->grid.tank.up] - 2);
}

static void note_place(hybrid *h, const int corner[2])
{
    const flip_tank *t = &h->grid.tank;
    sea_grid *sea = &h->sea.grid;
    sea->band = SEAM_BAND * t->cell;
    for (int along = 0; along < 2; along++) {
        int axis = along ? 3 - t->up : 0;
        *h->corner[along] = (uint64_t)corner[along];
        h->link.corner[along] = corner[along];
        sea->box_min[along] = t->min[axis] - (t->seams >> 2 * axis & 1 ? 0 : 4 * sea->band);
        sea->box_max[along] = t->max[axis] + (t->seams >> 2 * axis & 2 ? 0 : 4 * sea->band);
    }
}

status hybrid_create_box(hybrid *h, bodies *solids)
{
    const shot *shot = h->context->shot;
    int corner[2];
    hybrid_aim_box(shot, &h->settings, NULL, corner);
    h->is_boxed = calloc(solids->set.count + 1, sizeof *h->is_boxed);
    if (!h->is_boxed)
        return fail_host_memory(h->context->err);
    TRY(ocean_create(h->context, solids, &h->sea));
    TRY(flip_create_within(&h->grid_context, solids, hybrid_region(shot, &h->settings, corner),
                           &h->grid));
    h->sea.is_boxed = h->is_boxed;
    h->link = (sea_link){.layout = h->sea.layout, .refine = h->settings.ocean.refine};
    h->corner[0] = layer_counter(h->frame, "box_corner_a");
    h->corner[1] = layer_counter(h->frame, "box_corner_b");
    note_place(h, corner);
    h->context->writes[2]->sea = h->sea.grid;
    TRY(buffer_create(h->context->owner, "sites in the rim", hybrid_columns(h) * sizeof(uint32_t),
                      &h->rim_sites));
    TRY(buffer_create(h->context->owner, "smooth changes", hybrid_columns(h) * sizeof(float[4]),
                      &h->smooth_changes));
    return buffer_create(h->context->owner, "changes to the sea",
                         hybrid_columns(h) * sizeof(float[4]), &h->changes);
}

void hybrid_confine_sources(hybrid *h)
{
    domain_settings room = hybrid_region(h->context->shot, &h->settings, h->link.corner).room;
    h->sources->region = (bounds){room.min, room.max};
}

static status lay_grid_at(hybrid *h, const int corner[2])
{
    if (corner[0] != h->link.corner[0] || corner[1] != h->link.corner[1]) {
        TRY(flip_move_grid(&h->grid, hybrid_region(h->context->shot, &h->settings, corner)));
        TRY(hybrid_measure_room(h));
        TRY(buffer_fill(h->liquid.fed, (size_t)h->grid.tank.grid.span, 0));
    }
    note_place(h, corner);
    hybrid_confine_sources(h);
    return OK;
}

static status find_heads(hybrid *h, buffer *heads)
{
    const flip *f = &h->grid;
    const int *size = f->tank.grid.size;
    TRY(LAUNCH(h->dev, "hybrid_mark_heads", hybrid_columns(h), TANK(h), SEA_BED_OF(h), heads));
    for (int sweep = 0; sweep < SEEP_SWEEPS && f->tank.solid_count; sweep++) {
        int axis = sweep % 3;
        size_t lines = (size_t)(size[(axis + 1) % 3] - 2) * (size_t)(size[(axis + 2) % 3] - 2);
        TRY(LAUNCH(h->dev, "hybrid_seep", lines, TANK(h), axis, f->solver.matrix.link, f->clearance,
                   heads));
    }
    return OK;
}

// All columns but those that are kept.
static status flood(hybrid *h, column_range kept)
{
    flip *f = &h->grid;
    const shape_set *solids = &f->solids->set;
    size_t columns = hybrid_columns(h), first_row = f->liquid->count, born = 0;
    buffer *heads = h->liquid.passing;
    TRY(find_heads(h, heads));
    TRY(buffer_reserve(h->counts, (columns + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(h->dev, "hybrid_flood", columns, TANK(h), BY_VALUE(h->link), BY_VALUE(kept),
               h->has_particles, h->sea.depth, h->sea.bed, h->sea.flow, f->still_solids,
               solids->shapes, solids->count, f->clearance, h->liquid.room, heads,
               h->liquid.density, h->liquid.velocity, h->counts));
    TRY(buffer_fill(heads, (size_t)f->tank.grid.span, 0));
    TRY(scan_and_total(&f->tools, h->counts, columns, &born));
    TRY(particles_resize(f->liquid, first_row + born));
    TRY(LAUNCH(h->dev, "hybrid_lay_surface", born ? columns : 0, TANK(h), SEA_BED_OF(h),
               h->sea.flow, f->still_solids, solids->shapes, solids->count, f->clearance, h->counts,
               first_row, *h->next_id, POINTS(h->points)));
    *h->next_id += born;
    return OK;
}

status hybrid_start_box(hybrid *h)
{
    int corner[2];
    hybrid_aim_box(h->context->shot, &h->settings, NULL, corner);
    TRY(lay_grid_at(h, corner));
    TRY(ocean_start(&h->sea));
    h->aged_count = h->frame->points.count;
    TRY(LAUNCH(h->dev, "hybrid_drop_sunken", h->aged_count, TANK(h), SEA_BED_OF(h),
               h->points.position, h->ages));
    return flood(h, (column_range){0});
}

status hybrid_resume_box(hybrid *h)
{
    box_plan plan = hybrid_plan_box(h->context->shot, &h->settings);
    int corner[2];
    for (int along = 0; along < 2; along++) {
        if (*h->corner[along] > (uint64_t)plan.most[along])
            return fail(h->context->err, BAD_INPUT,
                        "the liquid layer puts the box outside the sea; delete its last frame, and "
                        "run again");
        corner[along] = (int)*h->corner[along];
    }
    TRY(lay_grid_at(h, corner));
    return ocean_resume(&h->sea);
}

static status shift(hybrid *h, column_range kept, int offset, int spans, buffer *values)
{
    const grid_layout *g = &h->grid.tank.grid;
    TRY(LAUNCH(h->dev, "hybrid_shift", (size_t)g->strip_count * STRIP, TANK(h), BY_VALUE(kept),
               offset, spans, values, h->liquid.spare));
    return buffer_copy(values, 0, h->liquid.spare, 0,
                       (size_t)spans * (size_t)g->span * sizeof(float));
}

// In m^3, as last located.
static status total_volume(hybrid *h, double *volume)
{
    double spacing = h->context->shot->spacing;
    TRY(ocean_volume(&h->sea, volume));
    *volume += hybrid_grid_volume(h) + (double)(h->frame->points.count + h->spray.table->count) *
                                           spacing * spacing * spacing;
    return OK;
}

// Columns change hands by their level, which does not quite say what they hold. The whole sea makes
// up the difference, so it raises no wave.
static status restore_volume(hybrid *h, double before)
{
    double after = 0, area = (double)h->sea.grid.cell * h->sea.grid.cell;
    uint32_t columns = 0;
    size_t lines = (size_t)h->link.layout.size[0];
    TRY(total_volume(h, &after));
    TRY(buffer_fill(h->counts, 1, 0));
    TRY(LAUNCH(h->dev, "hybrid_raise_sea", lines, TANK(h), BY_VALUE(h->link), 0.0, h->sea.depth,
               h->counts));
    TRY(buffer_read(h->counts, 0, sizeof columns, &columns));
    double rise = (before - after) / area / fmax(columns, 1), most = MOST_RISE * h->grid.tank.cell;
    if (fabs(rise) < 1e-9 * most)
        return OK;
    TRY(LAUNCH(h->dev, "hybrid_raise_sea", lines, TANK(h), BY_VALUE(h->link),
               fmin(fmax(rise, -most), most), h->sea.depth, NULL));
    return hybrid_locate(h); // the rim's strips and speed follow the sea's depth
}

// The rim ahead has few particles, so it is filled afresh with the columns beyond it.
status hybrid_follow(hybrid *h)
{
    const grid_layout *g = &h->grid.tank.grid;
    int corner[2], offset = 0;
    column_range kept;
    hybrid_aim_box(h->context->shot, &h->settings, &h->grid.solids->set, corner);
    for (int along = 0; along < 2; along++) {
        int axis = along ? 3 - h->grid.tank.up : 0, move = corner[along] - h->link.corner[along];
        move = abs(move) < LEAST_MOVE ? 0 : move;
        corner[along] = h->link.corner[along] + move;
        kept.low[along] = move < 0 ? 2 - move : 1;
        kept.high[along] = g->size[axis] - 1 - (move > 0 ? move + 1 : 0);
        offset += abs(move) < g->size[axis] ? move * (axis == 0   ? 1
                                                      : axis == 1 ? g->row
                                                                  : g->plane)
                                            : 0;
    }
    if (corner[0] == h->link.corner[0] && corner[1] == h->link.corner[1])
        return OK;
    double volume = 0;
    TRY(total_volume(h, &volume));
    TRY(lay_grid_at(h, corner));
    TRY(shift(h, kept, offset, 1, h->liquid.density));
    TRY(shift(h, kept, offset, 3, h->liquid.velocity));
    TRY(hybrid_release_spray(h, kept, SEA_SKIN));
    TRY(flood(h, kept));
    TRY(hybrid_locate(h));
    return restore_volume(h, volume);
}
