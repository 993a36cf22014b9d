// The box-shaped cells around a closed mesh, and how much of each it fills.
#pragma once

#include "base/error.h"
#include "solids/model.h"

enum { LATTICE_CELL_LIMIT = 500000 };

typedef struct soft_lattice {
    vec3 corner, side; // m
    int size[3];       // cells
    float *fill;       // from 0 to 1, with x running fastest
    double volume;     // m^3 within the mesh
} soft_lattice;

// Cells are at most `widest` metres each way.
status soft_lattice_fill(const model *shape, double widest, arena *memory, soft_lattice *lattice,
                         error *err);

static inline size_t lattice_cell_count(const soft_lattice *l)
{
    return (size_t)l->size[0] * (size_t)l->size[1] * (size_t)l->size[2];
}
