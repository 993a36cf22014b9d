#include "splash/window.h"

#include "particles/ids.h"

enum { WORD = sizeof(int32_t), BID_ROUNDS = 3 };

static const double CELL_SIZE = 2;       // spacings
static const double MARKER_REACH = 1.75; // spacings
static const double UNSEEN_FLOOR = 2;    // spacings under the lowest liquid of a cache

static status glimpse_create(workspace *owner, const particles *like, const layer *ocean,
                             glimpse *g)
{
    g->frame = -1;
    TRY(buffer_create(owner, "coarse position", 0, &g->position));
    TRY(buffer_create(owner, "coarse velocity", 0, &g->velocity));
    if (particles_column(like, "id"))
        TRY(buffer_create(owner, "coarse id", 0, &g->id));
    if (particles_column(like, "volume"))
        TRY(buffer_create(owner, "coarse volume", 0, &g->volume));
    TRY(buffer_create(owner, "later rows", 0, &g->later));
    TRY(buffer_create(owner, "facts", 0, &g->facts));
    TRY(sea_field_create(owner, ocean, &g->sea));
    return field_samples_create(owner, &g->field);
}

status window_create(const stage_context *context, primitives *tools, const buffer *solids,
                     window *w)
{
    const splash_settings *settings = context->settings;
    workspace *owner = context->owner;
    *w = (window){
        .context = context, .tools = tools, .solids = solids, .size = settings->window + 2};
    for (int i = 0; i < w->size; i++)
        TRY(glimpse_create(owner, &context->reads[0]->points, context->observed_ocean,
                           &w->ring[i]));
    TRY(liquid_field_create(owner, tools, &w->field));
    TRY(neighbors_create(owner, tools, &w->near));
    TRY(buffer_create(owner, "earlier rows", 0, &w->earlier));
    TRY(buffer_create(owner, "markers", 0, &w->markers));
    TRY(buffer_create(owner, "bids", 0, &w->bids));
    TRY(buffer_create(owner, "best bids", 0, &w->best));
    return buffer_create(owner, "liquid's bounds", sizeof(vector_summary), &w->summary);
}

glimpse *window_at(window *w, int frame)
{
    glimpse *g = frame < 0 ? NULL : &w->ring[frame % w->size];
    return g && g->frame == frame ? g : NULL;
}

static status copy_column(buffer *target, const particles *liquid, const char *name, size_t width)
{
    if (!target)
        return OK;
    TRY(buffer_reserve(target, (liquid->count + PARTICLE_PADDING) * width));
    return buffer_copy(target, 0, particles_column(liquid, name), 0, liquid->count * width);
}

static status clear_rows(buffer *rows, size_t count)
{
    TRY(buffer_reserve(rows, (count + PARTICLE_PADDING) * WORD));
    return buffer_fill(rows, count, UINT32_MAX);
}

static status link_by_id(window *w, const glimpse *before, const glimpse *now)
{
    device *dev = w->tools->dev;
    int32_t has_high_id = 0;
    if (before)
        TRY(ids_match(dev, (id_column){now->id, now->shallow},
                      (id_column){before->id, before->shallow}, w->bids, w->earlier));
    TRY(buffer_fill(w->summary, 1, 0));
    TRY(LAUNCH(dev, "splash_invert_links", now->shallow, w->earlier, before ? before->later : NULL,
               now->id, w->summary));
    TRY(buffer_read(w->summary, 0, WORD, &has_high_id));
    if (has_high_id)
        return fail(w->context->err, BAD_INPUT,
                    "the liquid has ids between 2^62 and 2^63, which fine particles need; set "
                    "liquid.use_ids=false");
    return OK;
}

static status trace_markers(window *w, const glimpse *g, double time)
{
    TRY(buffer_reserve(w->markers, g->shallow * sizeof(float[3])));
    return LAUNCH(w->tools->dev, "splash_trace_markers", g->shallow, g->position, g->velocity, time,
                  w->markers);
}

// An auction: each marker bids for the nearest free one, and the nearest bidder gets it.
static status link_by_markers(window *w, const glimpse *before, const glimpse *now)
{
    device *dev = w->tools->dev;
    const shot *scene = w->context->shot;
    if (!before || !before->shallow || !now->shallow)
        return OK;
    TRY(trace_markers(w, now, -0.5 / scene->fps));
    TRY(neighbors_build(&w->near, w->markers, now->shallow, MARKER_REACH * scene->spacing));
    TRY(trace_markers(w, before, 0.5 / scene->fps));
    TRY(buffer_reserve(w->bids, before->shallow * 2 * WORD));
    TRY(clear_rows(w->best, now->shallow));
    for (int round = 0; round < BID_ROUNDS; round++) {
        TRY(LAUNCH(dev, "splash_bid_for_markers", before->shallow, NEIGHBORS(&w->near),
                   w->near.order, w->markers, before->later, w->earlier, w->bids, w->best));
        TRY(LAUNCH(dev, "splash_award_markers", before->shallow, w->bids, w->best, w->earlier));
        TRY(LAUNCH(dev, "splash_confirm_markers", before->shallow, w->bids, w->earlier,
                   before->later));
    }
    return OK;
}

// Liquid that lies against a cache's wall has no surface there.
static void add_seen_walls(lattice *grid, const survey *seen, const barriers *bounds)
{
    for (int axis = 0; axis < 3; axis++) {
        int walls = axis == seen->flat_axis ? 0 : seen->walls >> 2 * axis;
        if (walls & 1)
            grid->low[axis] = (bounds->low[axis] - grid->origin[axis]) * grid->per_cell;
        if (walls & 2)
            grid->high[axis] = (bounds->high[axis] - grid->origin[axis]) * grid->per_cell;
    }
}

static status take_in_field(window *w, const particles *liquid, glimpse *g)
{
    const shot *scene = w->context->shot;
    survey seen;
    TRY(survey_liquid(w->tools, w->summary, scene, liquid, &seen));
    field_plan plan = field_plan_for(scene, &seen, CELL_SIZE);
    g->bounds = barriers_of(scene, &seen);
    add_seen_walls(&plan.grid, &seen, &g->bounds);
    TRY(liquid_field_build(&w->field, liquid, &plan, w->solids));
    field_samples_take(&g->field, &w->field);
    TRY(sea_field_lay(w->tools->dev, scene, w->context->observed_ocean, &g->sea, NULL));
    g->how = splash_recipe_for(scene, w->context->settings, g->frame, seen.flat_axis);
    if (!scene->has_domain && side_is_top(scene, 2 * scene->up + 1))
        g->bounds.exit_low[scene->up] =
            (float)(seen.span.min.at[scene->up] - UNSEEN_FLOOR * scene->spacing);
    return OK;
}

status window_add(window *w, int frame)
{
    const layer *source = w->context->reads[0];
    const particles *liquid = &source->points;
    glimpse *before = window_at(w, frame - 1), *now = &w->ring[frame % w->size];
    now->frame = w->latest = frame;
    now->count = liquid->count;
    now->shallow = liquid->count - source->deep_count;
    TRY(copy_column(now->position, liquid, "position", sizeof(float[3])));
    TRY(copy_column(now->velocity, liquid, "velocity", sizeof(float[3])));
    TRY(copy_column(now->id, liquid, "id", sizeof(uint64_t)));
    TRY(copy_column(now->volume, liquid, "volume", sizeof(float)));
    TRY(take_in_field(w, liquid, now));
    TRY(clear_rows(now->later, now->shallow));
    TRY(clear_rows(w->earlier, now->shallow));
    TRY(now->id ? link_by_id(w, before, now) : link_by_markers(w, before, now));
    TRY(buffer_reserve(now->facts, (now->shallow + PARTICLE_PADDING) * WORD));
    return LAUNCH(w->tools->dev, "splash_note_facts", lane_items(w->tools->dev, now->shallow),
                  now->shallow, BY_VALUE(now->how.frame), now->how.cone,
                  SEA_FIELD(&now->field, &now->sea), now->position, now->velocity, w->earlier,
                  before ? before->velocity : NULL, now->facts);
}
