// The frames of the coarse liquid around the present one: the last, this, and a few ahead.
#pragma once

#include "field/field.h"
#include "field/sea.h"
#include "particles/neighbors.h"
#include "splash/recipe.h"
#include "stage/stage.h"

// One frame, and what follows from it and the one before. Nothing here depends on fine particles.
typedef struct glimpse {
    int frame;             // or -1
    size_t count, shallow; // the rows after the shallow ones are deep liquid, of a cache or a grid
    buffer *position, *velocity, *id, *volume; // the last two are NULL where the liquid has none
    buffer *later; // int: each shallow particle's row in the next frame, or -1
    buffer *facts; // see cl/splash/facts.h
    field_samples field;
    sea_field sea;
    barriers bounds;
    splash_recipe how;
} glimpse;

typedef struct window {
    const stage_context *context;
    primitives *tools;
    const buffer *solids;
    int size, latest; // glimpses, and the frame of the last one
    glimpse ring[WINDOW_LIMIT + 2];
    liquid_field field;
    neighbors near;
    buffer *earlier, *markers, *bids, *best, *summary; // scratch
} window;

status window_create(const stage_context *context, primitives *tools, const buffer *solids,
                     window *w);

// Takes in the frame that the stage's input holds.
status window_add(window *w, int frame);

// NULL where the window does not hold that frame.
glimpse *window_at(window *w, int frame);
