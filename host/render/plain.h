// The views that colour particles by speed, kind, state or potential.
#pragma once

#include "render/legend.h"
#include "render/trace.h"
#include "stage/stage.h"

typedef struct plain_view {
    const render_settings *settings;
    const view *v;
    const traced *images;
    const layer *liquid, *whitewater, *ocean; // all but the first may be NULL
    particles columns;                        // the ocean as balls
    legend shown;
    overlay pen;
    buffer *palette;
    buffer *words, *front; // four for each pixel; the second is NULL but in the view of kinds
} plain_view;

// The caller has filled in the fields up to `ocean`.
status plain_create(const stage_context *context, plain_view *plain);

// Over the traced scenery.
status plain_draw(plain_view *plain, const picture *onto);
