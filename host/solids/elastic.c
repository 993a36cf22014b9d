// An elastic body is a lattice of cells. Its mesh's vertices carry the mass of a thin skin, and are
// tied to their places in the lattice, so that they can be pushed, stopped and pinned like a
// cloth's.
#include "solids/edges.h"
#include "solids/soft_lattice.h"
#include "solids/soft_model.h"

#define PI 3.14159265358979323846
#define FEWEST_CELLS 6   // along the longest side
#define SKIN (1.0 / 6)   // cells: its thickness, for the vertices' mass and for the ties' stiffness
#define LEAST_FILL 0.125 // of a cell that holds anything, so that the surface is borne everywhere

typedef struct builder {
    soft_model *m;
    soft_lattice lattice;
    int32_t *node; // at each corner of the lattice; 0 where there is none
    double young, poisson;
} builder;

static size_t corner_of(const soft_lattice *l, size_t cell, int corner, vec3 *point)
{
    size_t index = 0, step = 1;
    for (int axis = 0; axis < 3; axis++) {
        size_t size = (size_t)l->size[axis], at = cell % size + (size_t)(corner >> axis & 1);
        point->at[axis] = l->corner.at[axis] + (double)at * l->side.at[axis];
        index += at * step;
        step *= size + 1;
        cell /= size;
    }
    return index;
}

static size_t cell_at(const soft_lattice *l, vec3 point, vec3 *place)
{
    size_t cell = 0;
    for (int axis = 2; axis >= 0; axis--) {
        double at = (point.at[axis] - l->corner.at[axis]) / l->side.at[axis];
        double whole = fmin(fmax(floor(at), 0), l->size[axis] - 1);
        place->at[axis] = fmin(fmax(at - whole, 0), 1);
        cell = cell * (size_t)l->size[axis] + (size_t)whole;
    }
    return cell;
}

static status number_nodes(builder *b, const triangle_mesh *mesh)
{
    soft_lattice *l = &b->lattice;
    vec3 unused;
    size_t count = lattice_cell_count(l), cells = 0, inner = 0;
    b->node =
        arena_take(&b->m->memory, (corner_of(l, count - 1, 7, &unused) + 1) * sizeof *b->node);
    if (!b->node)
        return fail_host_memory(b->m->err);
    for (int32_t i = 0; i < (int32_t)mesh->vertex_count; i++) {
        float *fill = l->fill + cell_at(l, mesh_point(mesh, i), &unused);
        *fill = fmaxf(*fill, LEAST_FILL);
    }
    for (size_t cell = 0; cell < count; cell++) {
        l->fill[cell] = l->fill[cell] > 1e-4f ? fmaxf(l->fill[cell], LEAST_FILL) : 0;
        cells += l->fill[cell] > 0;
        for (int k = 0; k < 8 && l->fill[cell] > 0; k++) {
            int32_t *node = b->node + corner_of(l, cell, k, &unused);
            *node = *node ? *node : (int32_t)(mesh->vertex_count + inner++);
        }
    }
    TRY(soft_model_add_nodes(b->m, mesh, inner));
    TRY(soft_model_add_elements(b->m, SOFT_CELLS, cells));
    return soft_model_add_elements(b->m, SOFT_TIES, mesh->vertex_count);
}

static void add_cell(builder *b, size_t cell, size_t row)
{
    const soft_elements *cells = b->m->elements + SOFT_CELLS;
    vec3 side = b->lattice.side;
    double volume = b->lattice.fill[cell] * side.x * side.y * side.z;
    double shear = volume * b->young / (2 * (1 + b->poisson)), bulk = shear / (1 - 2 * b->poisson);
    double widest = fmax(side.x, fmax(side.y, side.z)), stiffness = 0;
    *element_term(cells, row, CELL_SHEAR) = (float)shear;
    *element_term(cells, row, CELL_BULK) = (float)bulk;
    // With this, a beam that is one cell thick bends as it should.
    *element_term(cells, row, CELL_HOURGLASS) =
        (float)(4 * b->young * volume / (3 * widest * widest));
    for (int axis = 0; axis < 3; axis++) {
        *element_term(cells, row, CELL_PER_SIDE + axis) = (float)(1 / side.at[axis]);
        stiffness += (CELL_SQUASH_LIMIT * bulk + 2 * shear) / (2 * side.at[axis] * side.at[axis]);
    }
    for (int k = 0; k < 8; k++) {
        vec3 point;
        int32_t node = b->node[corner_of(&b->lattice, cell, k, &point)];
        *element_node(cells, row, k) = node;
        for (int axis = 0; axis < 3; axis++)
            b->m->nodes[node].rest[axis] = fabs(point.at[axis]) > 1e-12 ? (float)point.at[axis] : 0;
        b->m->nodes[node].mass += (float)(b->m->density * volume / 8);
        b->m->stiffness[node] += stiffness;
    }
}

// `taken` has each vertex's area, and gets the mass that the skin takes from each inner node.
static void add_tie(builder *b, const triangle_mesh *mesh, int32_t vertex, double *taken)
{
    const soft_elements *ties = b->m->elements + SOFT_TIES;
    vec3 side = b->lattice.side, place, unused;
    size_t row = (size_t)vertex, cell = cell_at(&b->lattice, mesh_point(mesh, vertex), &place);
    double skin = SKIN * fmin(side.x, fmin(side.y, side.z));
    double area = fmax(taken[vertex], 1e-4 * skin * skin);
    double mass = b->m->density * area * skin, stiffness = b->young * area / skin;
    b->m->nodes[vertex].mass = (float)mass;
    b->m->stiffness[vertex] = 2 * stiffness;
    *element_node(ties, row, 8) = vertex;
    *element_term(ties, row, TIE_STIFFNESS) = (float)stiffness;
    for (int axis = 0; axis < 3; axis++)
        *element_term(ties, row, TIE_PLACE + axis) = clear_of_zero(place.at[axis]);
    for (int k = 0; k < 8; k++) {
        int32_t node = b->node[corner_of(&b->lattice, cell, k, &unused)];
        *element_node(ties, row, k) = node;
        taken[node] += tie_share(ties, row, k) * mass;
        b->m->stiffness[node] += tie_share(ties, row, k) * 2 * stiffness;
    }
}

static status add_skin(builder *b, const triangle_mesh *mesh)
{
    soft_model *m = b->m;
    double *taken = arena_take(&m->memory, m->node_count * sizeof *taken), total = 0;
    if (!taken)
        return fail_host_memory(m->err);
    for (size_t t = 0; t < mesh->triangle_count; t++)
        for (int k = 0; k < 3; k++)
            taken[mesh->triangles[t][k]] += vec3_length(triangle_span(mesh, t)) / 6;
    for (int32_t i = 0; i < (int32_t)mesh->vertex_count; i++)
        add_tie(b, mesh, i, taken);
    // A node much lighter than the skin that it bears would shake fast.
    for (size_t i = m->vertex_count; i < m->node_count; i++)
        m->nodes[i].mass = (float)fmax(m->nodes[i].mass - taken[i], taken[i]);
    for (size_t i = 0; i < m->node_count; i++)
        total += m->nodes[i].mass;
    for (size_t i = 0; i < m->node_count; i++)
        m->nodes[i].mass *= (float)(m->density * b->lattice.volume / total);
    return OK;
}

status elastic_build(const model *shape, const elastic_settings *settings, soft_model *m)
{
    // A column of height L sags by rho g L^2 / (2 E).
    builder b = {.m = m,
                 .young = settings->given.young ? settings->young
                                                : 10 * m->density * m->gravity * m->size,
                 .poisson = settings->poisson};
    TRY(soft_lattice_fill(shape, fmin(SOFT_LONGEST_EDGE * m->spacing, m->size / FEWEST_CELLS),
                          &m->memory, &b.lattice, m->err));
    TRY(number_nodes(&b, &shape->mesh));
    for (size_t cell = 0, row = 0; cell < lattice_cell_count(&b.lattice); cell++)
        if (b.lattice.fill[cell] > 0)
            add_cell(&b, cell, row++);
    m->wobble = PI * sqrt(b.young / (2 * (1 + b.poisson) * m->density)) / m->size;
    return add_skin(&b, &shape->mesh);
}
