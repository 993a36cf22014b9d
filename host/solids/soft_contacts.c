#include "solids/soft_contacts.h"

#include "device/launch.h"

#include <string.h>

#define SLOWEST 50 // radians of a contact's spring, in the time sqrt(spacing / gravity)

static bool meets_itself(const soft_settings *soft)
{
    return soft->is_cloth ? soft->cloth.self_collision : soft->elastic.self_collision;
}

static status upload_surfaces(soft_contacts *c, const deform_scene *scene, const soft_body *bodies)
{
    arena memory = {0};
    soft_vertex *vertices = arena_take(&memory, c->vertex_count * sizeof *vertices);
    int32_t *corners = arena_take(&memory, c->triangle_count * sizeof(int32_t[3]));
    status result = vertices && corners ? OK : fail_host_memory(device_error(c->dev));
    size_t first = 0, written = 0;
    for (size_t i = 0; i < scene->count && result == OK; i++) {
        const deforming_body *body = scene->bodies + i;
        const triangle_mesh *mesh = &body->shape->mesh;
        if (body->sequence)
            continue;
        for (size_t k = 0; k < 3 * mesh->triangle_count; k++)
            corners[written++] = (int32_t)first + mesh->triangles[k / 3][k % 3];
        for (size_t k = 0; k < mesh->vertex_count; k++) {
            vertices[first] = (soft_vertex){.friction = clear_of_zero(body->friction),
                                            .node = bodies[i].move.first_node + (int)k,
                                            .body = (int)i,
                                            .meets_itself = meets_itself(body->soft)};
            memcpy(vertices[first++].rest, mesh->position[k], sizeof *mesh->position);
        }
    }
    if (result == OK)
        result = buffer_write(c->vertices, 0, first * sizeof *vertices, vertices);
    if (result == OK)
        result = buffer_write(c->triangles, 0, written * sizeof *corners, corners);
    arena_free(&memory);
    return result;
}

static status create_buffers(workspace *owner, soft_contacts *c, soft_shared *shared)
{
    size_t words = c->vertex_count * sizeof(int32_t);
    TRY(buffer_create(owner, "soft vertices", c->vertex_count * sizeof(soft_vertex), &c->vertices));
    TRY(buffer_create(owner, "soft triangles", c->triangle_count * sizeof(int32_t[3]),
                      &c->triangles));
    TRY(buffer_create(owner, "cells' first vertices", c->bucket_count * sizeof(int32_t[2]),
                      &c->heads));
    TRY(buffer_create(owner, "their next vertices", words, &c->next));
    TRY(buffer_create(owner, "vertices' nearest triangles", words, &c->nearest));
    TRY(buffer_create(owner, "vertices' contact counts", words, &c->uses));
    TRY(buffer_create(owner, "contacts' pushes", shared->node_count * sizeof(int32_t[3]),
                      &shared->pushes));
    return buffer_fill(shared->pushes, 3 * shared->node_count, 0);
}

status soft_contacts_create(workspace *owner, const deform_scene *scene, const soft_body *bodies,
                            double fastest, particles *carried, soft_shared *shared,
                            soft_contacts *created)
{
    soft_contacts c = {.dev = workspace_device(owner), .bucket_count = 1};
    size_t surfaces = 0;
    *created = (soft_contacts){0};
    for (size_t i = 0; i < scene->count; i++) {
        const deforming_body *body = scene->bodies + i;
        if (body->sequence)
            continue;
        surfaces += 1 + meets_itself(body->soft);
        c.vertex_count += body->shape->mesh.vertex_count;
        c.triangle_count += body->shape->mesh.triangle_count;
        c.law.escape = bodies[i].move.escape;
    }
    if (surfaces < 2)
        return OK;
    if (c.triangle_count > CONTACT_TRIANGLE_LIMIT)
        return fail(
            device_error(c.dev), BAD_INPUT,
            "the cloth and elastic bodies have %zu triangles, and may have %d in all; raise "
            "liquid.spacing, or use fewer",
            c.triangle_count, CONTACT_TRIANGLE_LIMIT);
    while (c.bucket_count < 2 * c.vertex_count)
        c.bucket_count *= 2;
    c.law.spacing = (float)scene->spacing;
    c.law.frequency = (float)fmax(fastest, SLOWEST * c.law.escape / scene->spacing);
    c.law.lead = (float)SOFT_LEAD / c.law.frequency;
    TRY(create_buffers(owner, &c, shared));
    TRY(upload_surfaces(&c, scene, bodies));
    TRY(particles_add_column(carried, "resume/contact", "1", ELEMENT_F32,
                             sizeof(soft_contact) / sizeof(float), &c.remembered));
    *created = c;
    return OK;
}

status soft_contacts_find(soft_contacts *c, const soft_shared *shared)
{
    if (!c->vertex_count)
        return OK;
    TRY(buffer_fill(c->heads, 2 * c->bucket_count, UINT32_MAX));
    TRY(LAUNCH(c->dev, "soft_list_vertices", c->vertex_count, c->law.spacing, c->bucket_count - 1,
               c->vertices, shared->states, c->heads, c->next, c->nearest, c->uses));
    TRY(LAUNCH(c->dev, "soft_find_triangles", c->triangle_count, c->law.spacing,
               c->bucket_count - 1, c->vertices, c->triangles, shared->states, c->heads, c->next,
               c->nearest));
    return LAUNCH(c->dev, "soft_count_uses", c->vertex_count, c->triangles, c->nearest, c->uses);
}

status soft_contacts_push(soft_contacts *c, double substep, const soft_shared *shared)
{
    if (!c->vertex_count)
        return OK;
    c->law.substep = (float)substep;
    return LAUNCH(c->dev, "soft_touch", c->vertex_count, BY_VALUE(c->law), c->vertices,
                  c->triangles, c->nearest, c->uses, shared->states, c->remembered, shared->pushes);
}
