// The solids as rays see them: their forms, colours and poses, and trees over their meshes.
#pragma once

#include "render/prop.h"
#include "render/scenery.h"
#include "stage/solids.h"

typedef struct props {
    shape_set set; // in the scene's axes
    prop *packed;
    buffer *all;        // the props, and then their meshes
    size_t rigid_words; // of that, up to the meshes that deform
    workspace *owner;
    struct prop_builder *builder; // where any deforms
} props;

// Bytes for the meshes, and for building them.
uint64_t props_estimate(const shot *scene);

// Gives the scenery its solids. Call props_destroy also after a failure.
status props_create(workspace *owner, const shot *scene, scenery *set, props *p);
// Gives an ocean's floor and coast the colour of the widest still solid, if that is a large part of
// its bed.
void props_match_floor(const props *p, view *v);

// The middle of a solid, in the view's space.
vec3 props_place(const props *p, size_t index);

void props_destroy(props *p); // accepts all zeros

// Brings them to the frame that the layer holds. Does nothing where none moves.
status props_read(props *p, const shot *scene, const view *v, const layer *solids);
