// The potentials of the liquid's nodes or particles and of the sea's columns, and from them how
// many births each gives.
#pragma once

#include "field/field.h"
#include "field/sea.h"
#include "particles/neighbors.h"
#include "whitewater/recipe.h"

typedef struct emitters {
    int method;
    neighbors near;
    size_t count;       // of the liquid's; the sea's follow
    const layer *ocean; // or NULL
    sea_field sea;
    buffer *rises;                     // of the sea's columns
    const buffer *position, *velocity; // NULL where the emitters are the field's nodes
    buffer *strengths;                 // float: the mean of each one's potentials
    particles *saved;                  // the potentials for users, or NULL
    buffer *saved_keep;
} emitters;

// Adds the columns of `saved`, if there is such a table.
status emitters_create(workspace *owner, primitives *tools, int method, particles *saved,
                       const layer *ocean, emitters *made);

// Lays the sea, and sets how many there are in this frame, so that room can be made for their
// counts.
status emitters_choose(emitters *e, const shot *scene, const liquid_field *field,
                       const particles *liquid);

static inline size_t emitters_total(const emitters *e)
{
    return e->count + e->sea.count;
}

// Writes each one's births to the uint `counts`, which are zeros, from `first_count` on. The
// particle method uses the field's nodes as scratch space; its corners stay as they are.
status emitters_weigh(emitters *e, const liquid_field *field, const particles *liquid,
                      const recipe *how, const buffer *solids, buffer *counts, size_t first_count);
