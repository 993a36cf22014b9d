// The liquid's trapped bubbles, as hollows in its mesh.
#pragma once

#include "surface/mesh.h"

typedef struct hollows {
    buffer *ball, *faces, *shown, *flags;
} hollows;

status hollows_create(workspace *owner, hollows *h);

// `bubbles` is the liquid layer's `samples`, and may have no columns.
status hollows_add(hollows *h, const surface_site *site, const particles *bubbles, layer *mesh);
