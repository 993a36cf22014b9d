#include "splash/emerge.h"

enum { CELL_WORDS = 2 }; // as in cl/splash/emerge.cl

status emergence_create(const stage_context *context, emergence *e)
{
    const splash_settings *settings = context->settings;
    workspace *owner = context->owner;
    int up = context->shot->up;
    if (shapes_upload(owner, settings->include, sizeof(shape_settings), up, &e->included) != OK)
        return error_prefix(context->err, "splash.include");
    if (shapes_upload(owner, settings->exclude, sizeof(shape_settings), up, &e->excluded) != OK)
        return error_prefix(context->err, "splash.exclude");
    TRY(buffer_create(owner, "trail rows", 0, &e->rows));
    TRY(buffer_create(owner, "trails", 0, &e->trails));
    TRY(buffer_create(owner, "cell tallies", 0, &e->tallies));
    return buffer_create(owner, "picked", 0, &e->picked);
}

status emergence_pick(emergence *e, window *w, int frame)
{
    device *dev = w->tools->dev;
    const glimpse *now = window_at(w, frame);
    size_t count = now->shallow, words = (now->field.blocks + 1) * BLOCK_NODES * CELL_WORDS;
    TRY(buffer_reserve(e->trails, (count + PARTICLE_PADDING) * sizeof(uint32_t)));
    TRY(buffer_reserve(e->rows, (count + PARTICLE_PADDING) * sizeof(int32_t)));
    TRY(buffer_reserve(e->picked, count));
    for (int ahead = frame; ahead <= w->latest; ahead++)
        TRY(LAUNCH(dev, "splash_follow_trails", lane_items(dev, count), count,
                   ahead > frame ? window_at(w, ahead - 1)->later : NULL,
                   window_at(w, ahead)->facts, e->rows, e->trails));
    TRY(buffer_reserve(e->tallies, words * sizeof(uint32_t)));
    TRY(buffer_fill(e->tallies, words, 0));
    TRY(LAUNCH(dev, "splash_tally_cells", count, BY_VALUE(now->how.emerge), FIELD(&now->field),
               BY_VALUE(now->sea.grid), e->included, e->excluded, now->position, e->trails, e->rows,
               e->tallies));
    return LAUNCH(dev, "splash_pick_cells", count, BY_VALUE(now->how.emerge), e->rows, e->tallies,
                  e->picked);
}
