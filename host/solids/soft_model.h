// A cloth or elastic body at rest, as the tables of cl/solids/soft.h. The host builds it once.
#pragma once

#include "solids/deform.h"
#include "solids/soft.h"

enum { SOFT_FACES, SOFT_CELLS, SOFT_TIES, SOFT_KINDS };

typedef struct element_kind {
    const char *kernel;
    int nodes, terms, forces; // columns
} element_kind;

extern const element_kind element_kinds[SOFT_KINDS];

// Columns are `stride` long. Rows past `count` fill the last lanes, and have no stiffness.
typedef struct soft_elements {
    size_t count, stride, first_force;
    int32_t *nodes;
    float *terms;
} soft_elements;

typedef struct soft_model {
    size_t vertex_count, node_count, force_count;
    soft_node *nodes;
    soft_elements elements[SOFT_KINDS];
    int32_t *first_link; // of each node, and one more
    soft_link *links;
    // N/m for each node, against stretching and against folding: over its mass, their sum bounds
    // the squared frequencies.
    double *stiffness, *folding;

    double size, mass;    // m along its longest side, and kg
    double fastest;       // rad/s: no vibration is faster
    double wobble, swing; // rad/s: about those of its slowest vibration, and of that about pins
    double kept;          // the least share of its stiffness that an element has kept
    double bending_lost;  // the mean share of a given `bending` that its triangles cannot bear
    double damping;
    bool has_pins;

    double density, gravity, spacing; // that the automatic values follow
    arena memory;
    error *err;
} soft_model;

// Free its `memory` also after a failure.
status soft_model_build(const deforming_body *body, vec3 gravity, double spacing, soft_model *built,
                        error *err);

// For the two builders, which fill in the nodes, the elements, `stiffness` and `wobble`.
status soft_model_add_nodes(soft_model *m, const triangle_mesh *mesh, size_t inner_count);
status soft_model_add_elements(soft_model *m, int kind, size_t count);
status cloth_build(const triangle_mesh *mesh, const cloth_settings *settings, soft_model *m);
status elastic_build(const model *shape, const elastic_settings *settings, soft_model *m);

// Of a cell's corner, in the place of tie `row`.
double tie_share(const soft_elements *ties, size_t row, int corner);

static inline int32_t *element_node(const soft_elements *all, size_t row, int which)
{
    return all->nodes + (size_t)which * all->stride + row;
}

static inline float *element_term(const soft_elements *all, size_t row, int which)
{
    return all->terms + (size_t)which * all->stride + row;
}

// Without what is so small that a product of it could be a denormal.
static inline float clear_of_zero(double value)
{
    return fabs(value) > 1e-7 ? (float)value : 0;
}
