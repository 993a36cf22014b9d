// The expected.json files that come with other programs' samples.
#pragma once

#include "liquid/import/statistics.h"
#include "scene/tree.h"
#include "support/rig.h"

#include <stdlib.h>

static inline node *expected_load(arena *memory, const char *name)
{
    node *root;
    error err;
    cr_assert(tree_load(memory, shared_path(name), &root, &err) == OK, "%s", err.message);
    return root;
}

static inline double expected_number(const node *map, const char *name)
{
    const node *found = node_find(map, name);
    return found ? strtod(found->value, NULL) : 0;
}

static inline vec3 expected_vector(const node *list)
{
    const node *x = list->first, *y = x->next, *z = y->next;
    return (vec3){{strtod(x->value, NULL), strtod(y->value, NULL), strtod(z->value, NULL)}};
}

#define EXPECT_VECTOR(got, want, tolerance) \
    EXPECT_NEAR(vec3_length(vec3_sub(got, want)), 0, tolerance)
