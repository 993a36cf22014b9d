// An item of the scene's `solids`.
#pragma once

#include "solids/deform.h"
#include "solids/grip.h"
#include "solids/look.h"
#include "solids/rigid.h"
#include "solids/shapes.h"

typedef struct solid_settings {
    shape_settings shape;
    bool shell;
    grip_settings grip;
    rigid_settings rigid;
    soft_settings soft;
    look_settings look;
} solid_settings;

extern const key solid_keys[];
status solid_check(const void *settings, error *err); // for a table's `check`

static inline const solid_settings *solid_at(key_list solids, size_t index)
{
    return (const solid_settings *)solids.items + index;
}

static inline bool solid_is_soft(const solid_settings *solid)
{
    return solid->soft.is_cloth || solid->soft.is_elastic;
}

// Whether its mesh is a pattern with #s, and not a file that has one in its name.
bool shape_is_sequence(const shape_settings *shape);

// Of one that deforms and has its model, but for its rows.
deforming_body solid_as_deforming(const solid_settings *solid, size_t index);
