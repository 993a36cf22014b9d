#include "solids/soft_model.h"

#include <string.h>

#define USUAL_DENSITY 1000 // kg/m^3
#define USUAL_GRAVITY 9.81 // m/s^2; for automatic values where there is none
#define FASTEST 3000       // radians in the time sqrt(spacing / USUAL_GRAVITY)
#define PIN_MARGIN 1e-3    // spacings, so that a pin's side may lie on the body's
enum { LINK_LIMIT = 50000 };

const element_kind element_kinds[SOFT_KINDS] = {[SOFT_FACES] = {"soft_faces", 6, FACE_TERMS, 3},
                                                [SOFT_CELLS] = {"soft_cells", 8, CELL_TERMS, 8},
                                                [SOFT_TIES] = {"soft_ties", 9, TIE_TERMS, 1}};

status soft_model_add_nodes(soft_model *m, const triangle_mesh *mesh, size_t inner_count)
{
    m->vertex_count = mesh->vertex_count;
    m->node_count = mesh->vertex_count + inner_count;
    m->nodes = arena_take(&m->memory, m->node_count * sizeof *m->nodes);
    m->stiffness = arena_take(&m->memory, m->node_count * sizeof *m->stiffness);
    m->folding = arena_take(&m->memory, m->node_count * sizeof *m->folding);
    if (!m->nodes || !m->stiffness || !m->folding)
        return fail_host_memory(m->err);
    for (size_t i = 0; i < mesh->vertex_count; i++)
        for (int axis = 0; axis < 3; axis++)
            m->nodes[i].rest[axis] =
                fabsf(mesh->position[i][axis]) > 1e-12f ? mesh->position[i][axis] : 0;
    return OK;
}

status soft_model_add_elements(soft_model *m, int kind, size_t count)
{
    size_t stride = (count / PARTICLE_PADDING + 1) * PARTICLE_PADDING;
    const element_kind *columns = element_kinds + kind;
    soft_elements *all = m->elements + kind;
    *all = (soft_elements){
        .count = count,
        .stride = stride,
        .first_force = m->force_count,
        .nodes = arena_take(&m->memory, stride * (size_t)columns->nodes * sizeof *all->nodes),
        .terms = arena_take(&m->memory, stride * (size_t)columns->terms * sizeof *all->terms)};
    m->force_count += stride * (size_t)columns->forces;
    return all->nodes && all->terms ? OK : fail_host_memory(m->err);
}

double tie_share(const soft_elements *ties, size_t row, int corner)
{
    double share = 1;
    for (int axis = 0; axis < 3; axis++) {
        double place = *element_term(ties, row, TIE_PLACE + axis);
        share *= corner >> axis & 1 ? place : 1 - place;
    }
    return share;
}

// Counts each node's links in `next`, and where there is room for them, writes them.
static void visit_links(soft_model *m, int32_t *next)
{
    for (int kind = 0; kind < SOFT_KINDS; kind++) {
        const soft_elements *all = m->elements + kind;
        bool is_tie = kind == SOFT_TIES;
        int count = is_tie ? element_kinds[kind].nodes : element_kinds[kind].forces;
        for (size_t row = 0; row < all->count; row++)
            for (int k = 0; k < count; k++) {
                soft_link link = {(int)(all->first_force + row + (is_tie ? 0 : k * all->stride)),
                                  is_tie && k < 8 ? clear_of_zero(-tie_share(all, row, k)) : 1};
                if (link.share == 0)
                    continue;
                int32_t place = next[*element_node(all, row, k)]++;
                if (m->links)
                    m->links[place] = link;
            }
    }
}

static status link_nodes(soft_model *m)
{
    int32_t *next = arena_take(&m->memory, m->node_count * sizeof *next);
    m->first_link = arena_take(&m->memory, (m->node_count + 1) * sizeof *m->first_link);
    if (!next || !m->first_link)
        return fail_host_memory(m->err);
    visit_links(m, next);
    for (size_t i = 0; i < m->node_count; i++) {
        if (next[i] > LINK_LIMIT)
            return fail(
                m->err, BAD_INPUT,
                "over %d of its triangles or vertices crowd at one place; simplify its mesh",
                LINK_LIMIT);
        m->first_link[i + 1] = m->first_link[i] + next[i];
    }
    memcpy(next, m->first_link, m->node_count * sizeof *next);
    m->links = arena_take(&m->memory, (size_t)m->first_link[m->node_count] * sizeof *m->links);
    if (!m->links)
        return fail_host_memory(m->err);
    visit_links(m, next);
    return OK;
}

// Softens some terms of the elements whose nodes have squared frequencies over the limit.
static void soften(soft_model *m, int kind, int first_term, int end, double limit)
{
    const soft_elements *all = m->elements + kind;
    for (size_t row = 0; row < all->count; row++) {
        double square = limit;
        for (int k = 0; k < element_kinds[kind].nodes; k++) {
            int32_t node = *element_node(all, row, k);
            square = fmax(square, m->stiffness[node] / m->nodes[node].mass);
        }
        m->kept = fmin(m->kept, limit / square);
        for (int k = first_term; k < end; k++)
            *element_term(all, row, k) *= (float)(limit / square);
    }
}

// A fold is in both its triangles, and would flutter unless each softened it alike. So only its own
// four nodes count: the corners, and the wing beyond its side.
static void soften_folds(soft_model *m, double limit)
{
    const soft_elements *faces = m->elements + SOFT_FACES;
    for (size_t row = 0; row < faces->count; row++)
        for (int side = 0; side < 3; side++) {
            double square = limit;
            for (int k = 0; k < 4; k++) {
                int32_t node = *element_node(faces, row, k < 3 ? k : 3 + side);
                square = fmax(square, m->folding[node] / m->nodes[node].mass);
            }
            m->kept = fmin(m->kept, limit / square);
            *element_term(faces, row, FACE_BENDING + side) *= (float)(limit / square);
        }
}

// No node may shake faster than the shortest substep can follow.
static void limit_stiffness(soft_model *m)
{
    double limit = FASTEST * FASTEST * USUAL_GRAVITY / m->spacing, highest = 0;
    m->kept = 1;
    soften(m, SOFT_FACES, FACE_STRETCH, FACE_BENDING, limit);
    soften_folds(m, limit);
    soften(m, SOFT_CELLS, CELL_SHEAR, CELL_PER_SIDE, limit);
    soften(m, SOFT_TIES, TIE_STIFFNESS, TIE_PLACE, limit);
    for (size_t i = 0; i < m->node_count; i++)
        highest = fmax(highest, fmin(m->stiffness[i] / m->nodes[i].mass, limit) +
                                    fmin(m->folding[i] / m->nodes[i].mass, limit));
    m->fastest = sqrt(highest);
    m->wobble = fmin(m->wobble, m->fastest / 4);
    m->swing = fmin(m->swing, m->wobble);
}

static bool pin_holds(const pin_settings *pin, vec3 point, double margin)
{
    if (pin->is_sphere)
        return vec3_length(vec3_sub(point, pin->sphere.center)) <= pin->sphere.radius + margin;
    for (int axis = 0; axis < 3; axis++)
        if (point.at[axis] < pin->box.min.at[axis] - margin ||
            point.at[axis] > pin->box.max.at[axis] + margin)
            return false;
    return true;
}

static status pin_nodes(soft_model *m, const deforming_body *body, key_list pins)
{
    m->has_pins = pins.count > 0;
    for (size_t k = 0; k < pins.count; k++) {
        size_t held = 0;
        for (soft_node *node = m->nodes; node < m->nodes + m->node_count; node++) {
            vec3 own = {{node->rest[0], node->rest[1], node->rest[2]}};
            bool holds = pin_holds((const pin_settings *)pins.items + k,
                                   posed_point(&body->start, own), PIN_MARGIN * m->spacing);
            node->is_pinned |= holds;
            held += holds;
        }
        bounds box = posed_bounds(&body->start, body->shape->box);
        if (!held)
            return fail(
                m->err, BAD_INPUT,
                "pins[%zu] holds no vertex; move or enlarge it: the body starts between "
                "[%.4g, %.4g, %.4g] and [%.4g, %.4g, %.4g], with vertices up to %.2g m apart",
                k, box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z,
                SOFT_LONGEST_EDGE * m->spacing);
    }
    return OK;
}

status soft_model_build(const deforming_body *body, vec3 gravity, double spacing, soft_model *built,
                        error *err)
{
    const soft_settings *soft = body->soft;
    vec3 sides = vec3_sub(body->shape->box.max, body->shape->box.min);
    soft_model *m = built;
    *m = (soft_model){.size = fmax(sides.x, fmax(sides.y, sides.z)),
                      .damping = soft->is_cloth ? soft->cloth.damping : soft->elastic.damping,
                      .density = body->density > 0 ? body->density : USUAL_DENSITY,
                      .gravity = vec3_length(gravity) > 0 ? vec3_length(gravity) : USUAL_GRAVITY,
                      .spacing = spacing,
                      .err = err};
    m->swing = m->wobble = 2 * sqrt(m->gravity / m->size);
    TRY(soft->is_cloth ? cloth_build(&body->shape->mesh, &soft->cloth, m)
                       : elastic_build(body->shape, &soft->elastic, m));
    for (size_t i = 0; i < m->node_count; i++)
        m->mass += m->nodes[i].mass;
    limit_stiffness(m);
    TRY(pin_nodes(m, body, soft->is_cloth ? soft->cloth.pins : soft->elastic.pins));
    return link_nodes(m);
}

status deform_check(const deforming_body *body, vec3 gravity, double spacing, double *kept,
                    double *bending_lost, error *err)
{
    soft_model m;
    status result = soft_model_build(body, gravity, spacing, &m, err);
    *kept = m.kept;
    *bending_lost = m.bending_lost;
    arena_free(&m.memory);
    return result;
}
