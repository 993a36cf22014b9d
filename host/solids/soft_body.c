#include "solids/soft_body.h"

#include "device/launch.h"

#define CLOTH_SKIN 0.25 // spacings from walls and solids
#define NO_WALL 1e18f
enum { SUMMERS = 64, STATE_BYTES = 5 * sizeof(float[4]) }; // as in the kernels

#define COLUMNS(shared) \
    (shared)->position, (shared)->velocity, (shared)->inner, (shared)->inner_velocity

static status upload(workspace *owner, const char *name, const void *data, size_t bytes,
                     buffer **made)
{
    TRY(buffer_create(owner, name, bytes, made));
    return buffer_write(*made, 0, bytes, data);
}

static status upload_model(workspace *owner, soft_body *b)
{
    const soft_model *m = &b->model;
    size_t count = m->node_count;
    TRY(upload(owner, "soft nodes", m->nodes, count * sizeof *m->nodes, &b->nodes));
    TRY(upload(owner, "their first links", m->first_link, (count + 1) * sizeof *m->first_link,
               &b->first_link));
    TRY(upload(owner, "their links", m->links, (size_t)m->first_link[count] * sizeof *m->links,
               &b->links));
    for (int kind = 0; kind < SOFT_KINDS; kind++) {
        const soft_elements *all = m->elements + kind;
        if (!all->count)
            continue;
        TRY(upload(owner, "elements' nodes", all->nodes,
                   all->stride * (size_t)element_kinds[kind].nodes * sizeof *all->nodes,
                   b->element_nodes + kind));
        TRY(upload(owner, "elements' terms", all->terms,
                   all->stride * (size_t)element_kinds[kind].terms * sizeof *all->terms,
                   b->terms + kind));
    }

    TRY(buffer_create(owner, "soft nodes' places", count * sizeof(float[4]), &b->places));
    TRY(buffer_create(owner, "elements' forces", m->force_count * sizeof(float[3]), &b->forces));
    return buffer_create(owner, "a soft body's motion", 3 * sizeof(float[4]), &b->motion);
}

static status write_masses(soft_model *m, size_t first, buffer *masses)
{
    float *rows = arena_take(&m->memory, m->vertex_count * sizeof *rows);
    if (!rows)
        return fail_host_memory(m->err);
    for (size_t i = 0; i < m->vertex_count; i++)
        rows[i] = m->nodes[i].is_pinned ? 0 : m->nodes[i].mass;
    return buffer_write(masses, first * sizeof *rows, m->vertex_count * sizeof *rows, rows);
}

static soft_move move_of(const deform_scene *scene, const deforming_body *body, const soft_model *m)
{
    soft_move move = {
        .vertex_count = (int)m->vertex_count,
        .first_vertex = (int)body->first_vertex,
        .lead = (float)(SOFT_LEAD / fmax(m->fastest, sqrt(m->gravity / m->size))),
        .grain = (float)scene->spacing,
        .skin = body->soft->is_cloth ? (float)(CLOTH_SKIN * scene->spacing) : 0,
        .per_mass = (float)(1 / (KNOCK_DENSITY * scene->spacing * scene->spacing * scene->spacing)),
        .mass = (float)m->mass,
        .friction = (float)body->friction,
        .escape = (float)sqrt(m->gravity * scene->spacing)};
    for (int axis = 0; axis < 3; axis++) {
        int closed = scene->has_walls ? ~scene->open >> 2 * axis : 0;
        move.gravity[axis] = clear_of_zero(scene->gravity.at[axis]);
        move.low[axis] = closed & 1 ? (float)scene->walls.min.at[axis] : -NO_WALL;
        move.high[axis] = closed & 2 ? (float)scene->walls.max.at[axis] : NO_WALL;
    }
    return move;
}

status soft_body_create(workspace *owner, const deform_scene *scene, const deforming_body *body,
                        soft_shared *shared, soft_body *created)
{
    soft_body *b = created;
    *b = (soft_body){.dev = workspace_device(owner)};
    status result =
        soft_model_build(body, scene->gravity, scene->spacing, &b->model, device_error(b->dev));
    if (result == OK)
        result = upload_model(owner, b);
    if (result == OK)
        result = write_masses(&b->model, body->first_vertex, shared->masses);
    arena_free(&b->model.memory);
    TRY(result);
    b->move = move_of(scene, body, &b->model);
    shared->escape = b->move.escape;
    b->move.first_inner = (int)shared->inner_count;
    b->move.first_node = (int)shared->node_count;
    shared->inner_count += b->model.node_count - b->model.vertex_count;
    shared->node_count += b->model.node_count;
    return buffer_reserve(shared->states, shared->node_count * STATE_BYTES);
}

status soft_body_start(soft_body *b, const moving_frame *at, vec3 velocity,
                       const soft_shared *shared)
{
    b->move.pose = *at;
    return LAUNCH(b->dev, "soft_start", b->model.node_count, BY_VALUE(b->move), velocity, b->nodes,
                  COLUMNS(shared));
}

status soft_body_begin_part(soft_body *b, const moving_frame *end, const deform_step *step,
                            soft_pace pace, const soft_shared *shared)
{
    const soft_model *m = &b->model;
    double rate = 2 * m->damping * pace.part;
    b->move.pose = *end;
    b->move.seconds = (float)(step->to - step->from);
    b->move.part = (float)pace.part;
    b->move.after = (float)pace.after;
    b->move.substep = (float)pace.substep;
    b->move.shape_count = (int)step->shape_count;
    b->move.keep_wobble = (float)(1 / (1 + rate * m->wobble));
    b->move.keep_swing = m->has_pins ? (float)(1 / (1 + rate * m->swing)) : 1;
    vec3 unit = {{1 / m->size, (double)m->node_count / m->mass, 0}};
    buffer *motion = m->damping > 0 ? b->motion : NULL;
    TRY(LAUNCH(b->dev, "soft_rigid_motion", motion ? SUMMERS : 0, BY_VALUE(b->move), m->node_count,
               unit, b->nodes, step->added_mass, COLUMNS(shared), motion));
    return LAUNCH(b->dev, "soft_begin", m->node_count, BY_VALUE(b->move), b->nodes, step->impulses,
                  step->added_mass, motion, COLUMNS(shared), shared->states, b->places);
}

status soft_body_substep(soft_body *b, int left, const deform_step *step, const soft_shared *shared)
{
    for (int kind = 0; kind < SOFT_KINDS; kind++) {
        const soft_elements *all = b->model.elements + kind;
        if (all->count)
            TRY(LAUNCH(b->dev, element_kinds[kind].kernel, lane_items(b->dev, all->count),
                       all->stride, b->element_nodes[kind], b->terms[kind], b->places,
                       all->first_force, b->forces));
    }
    return LAUNCH(b->dev, "soft_substep", b->model.node_count, BY_VALUE(b->move), left, b->nodes,
                  b->first_link, b->links, b->forces, step->shapes,
                  step->knocks ? shared->knocks : NULL, shared->pushes, COLUMNS(shared),
                  shared->states, b->places);
}
