#include "solids/deform.h"

#include "solids/mesh_sequence.h"
#include "solids/soft_contacts.h"

#include <stdlib.h>
#include <string.h>

#define PART 0.5 // radians of the slowest vibration from one damping to the next
enum { SUBSTEP_LIMIT = 10000000 };

struct deformer {
    error *err;
    deform_scene scene;
    const particles *points;
    particles *carried;
    mesh_sequence *sequences; // each body has one of these two, and the other is all zeros
    soft_body *soft;
    soft_shared shared;
    soft_contacts contacts;
    int64_t (*knocks)[KNOCK_SUMS];
    double fastest, wobble; // rad/s: the highest among the soft bodies
    arena memory;
};

static moving_frame moving_frame_of(const pose *at)
{
    moving_frame frame;
    for (int axis = 0; axis < 3; axis++) {
        vec3 along = turned(at->turn, (vec3){{axis == 0, axis == 1, axis == 2}});
        for (int k = 0; k < 3; k++)
            frame.at.axes[axis][k] = clear_of_zero(along.at[k]);
        frame.at.origin[axis] = fabs(at->origin.at[axis]) > 1e-12 ? (float)at->origin.at[axis] : 0;
        frame.velocity[axis] = clear_of_zero(at->velocity.at[axis]);
        frame.spin[axis] = clear_of_zero(at->spin.at[axis]);
    }
    return frame;
}

static status add_bodies(deformer *d, workspace *owner)
{
    for (size_t i = 0; i < d->scene.count; i++) {
        const deforming_body *body = d->scene.bodies + i;
        status result = body->sequence
                            ? mesh_sequence_open(owner, body, d->sequences + i)
                            : soft_body_create(owner, &d->scene, body, &d->shared, d->soft + i);
        if (result != OK)
            return error_prefix(d->err, "solids[%zu]", body->solid);
        d->fastest = fmax(d->fastest, d->soft[i].model.fastest);
        d->wobble = fmax(d->wobble, d->soft[i].model.wobble);
    }
    return OK;
}

// The table's columns have unrelated rows, and it is as long as the longest needs.
static status add_carried(deformer *d, workspace *owner)
{
    size_t inner = d->shared.inner_count;
    TRY(soft_contacts_create(owner, &d->scene, d->soft, d->fastest, d->carried, &d->shared,
                             &d->contacts));
    if (inner) {
        TRY(particles_add_column(d->carried, "resume/lattice_position", "m", ELEMENT_F32, 3,
                                 &d->shared.inner));
        TRY(particles_add_column(d->carried, "resume/lattice_velocity", "m/s", ELEMENT_F32, 3,
                                 &d->shared.inner_velocity));
    }
    return particles_resize(d->carried,
                            inner > d->contacts.vertex_count ? inner : d->contacts.vertex_count);
}

status deform_create(workspace *owner, const deform_scene *scene, particles *points,
                     particles *carried, deformer **created)
{
    error *err = device_error(workspace_device(owner));
    deformer *d = calloc(1, sizeof *d);
    *created = d;
    if (!d)
        return fail_host_memory(err);
    *d = (deformer){.err = err,
                    .points = points,
                    .carried = carried,
                    .shared = {.position = particles_column(points, "position"),
                               .velocity = particles_column(points, "velocity")}};
    deforming_body *bodies = arena_take(&d->memory, scene->count * sizeof *bodies);
    d->sequences = arena_take(&d->memory, scene->count * sizeof *d->sequences);
    d->soft = arena_take(&d->memory, scene->count * sizeof *d->soft);
    if (!bodies || !d->sequences || !d->soft)
        return fail_host_memory(err);
    d->scene = *scene;
    d->scene.bodies = memcpy(bodies, scene->bodies, scene->count * sizeof *bodies);
    TRY(buffer_create(owner, "solids' masses", points->count * sizeof(float), &d->shared.masses));
    TRY(buffer_fill(d->shared.masses, points->count, 0));
    TRY(buffer_create(owner, "soft nodes' states", 0, &d->shared.states));
    TRY(buffer_create(owner, "soft bodies' knocks", 0, &d->shared.knocks));
    TRY(add_bodies(d, owner));
    return add_carried(d, owner);
}

void deform_destroy(deformer *d)
{
    if (!d)
        return;
    for (size_t i = 0; i < d->scene.count; i++)
        sequence_close(&d->sequences[i].files);
    arena_free(&d->memory);
    free(d);
}

const buffer *deform_masses(const deformer *d)
{
    return d->shared.masses;
}

status deform_start(deformer *d)
{
    const column *columns = d->carried->columns;
    for (const column *c = columns; c < columns + d->carried->column_count; c++)
        TRY(buffer_fill(c->data, d->carried->count * (size_t)c->width, 0));
    for (size_t i = 0; i < d->scene.count; i++) {
        const deforming_body *body = d->scene.bodies + i;
        moving_frame at = moving_frame_of(&body->start);
        TRY(body->sequence ? mesh_sequence_place(d->sequences + i, body, &at, d->scene.first_frame,
                                                 d->scene.fps, 0, d->points)
                           : soft_body_start(d->soft + i, &at, body->velocity, &d->shared));
    }
    return OK;
}

static status move_part(deformer *d, const deform_step *step, soft_pace pace, int substeps)
{
    const deforming_body *bodies = d->scene.bodies;
    for (size_t i = 0; i < d->scene.count; i++) {
        moving_frame end = moving_frame_of(step->poses + bodies[i].solid);
        if (!bodies[i].sequence)
            TRY(soft_body_begin_part(d->soft + i, &end, step, pace, &d->shared));
    }
    TRY(soft_contacts_find(&d->contacts, &d->shared));
    for (int left = substeps - 1; left >= 0; left--) {
        TRY(soft_contacts_push(&d->contacts, pace.substep, &d->shared));
        for (size_t i = 0; i < d->scene.count; i++)
            if (!bodies[i].sequence)
                TRY(soft_body_substep(d->soft + i, left, step, &d->shared));
    }
    return OK;
}

static status move_soft_bodies(deformer *d, const deform_step *step)
{
    double seconds = step->to - step->from, parts = fmax(ceil(seconds * d->wobble / PART), 1);
    double touching = d->contacts.law.frequency,
           fastest = sqrt(d->fastest * d->fastest + touching * touching);
    double substeps = fmax(ceil(seconds / parts * fastest / SOFT_SUBSTEP), 1);
    if (parts * substeps > SUBSTEP_LIMIT)
        return fail(d->err, BAD_INPUT,
                    "in a step of %.3g s, cloth or an elastic body needs over %d substeps; raise "
                    "fps, or make it softer",
                    seconds, SUBSTEP_LIMIT);
    for (int left = (int)parts - 1; left >= 0; left--)
        TRY(move_part(
            d, step,
            (soft_pace){seconds / parts, seconds / parts / substeps, seconds / parts * left},
            (int)substeps));
    return OK;
}

static status read_knocks(deformer *d, const deform_step *step)
{
    size_t bytes = step->shape_count * sizeof *d->knocks;
    if (!d->knocks && !(d->knocks = arena_take(&d->memory, bytes)))
        return fail_host_memory(d->err);
    TRY(buffer_read(d->shared.knocks, 0, bytes, d->knocks));
    double spacing = d->scene.spacing,
           mass = KNOCK_DENSITY * spacing * spacing * spacing / KNOCK_ONE,
           impulse = mass * d->shared.escape;
    for (size_t i = 0; i < step->shape_count; i++) {
        const int64_t *sums = d->knocks[i];
        soft_knock *knock = step->knocks + i;
        float heaviest;
        memcpy(&heaviest, sums + KNOCK_MASS, sizeof heaviest);
        knock->inertia = heaviest + (double)sums[KNOCK_INERTIA] * mass;
        for (int axis = 0; axis < 3; axis++) {
            knock->impulse.at[axis] = (double)sums[KNOCK_IMPULSE + axis] * impulse;
            knock->twist.at[axis] = (double)sums[KNOCK_TWIST + axis] * impulse * spacing;
        }
    }
    return OK;
}

status deform_advance(deformer *d, const deform_step *step)
{
    double frame = d->scene.first_frame + step->to * d->scene.fps;
    for (size_t i = 0; i < d->scene.count; i++) {
        const deforming_body *body = d->scene.bodies + i;
        moving_frame at = moving_frame_of(step->poses + body->solid);
        if (body->sequence && mesh_sequence_place(d->sequences + i, body, &at, frame, d->scene.fps,
                                                  step->to - step->from, d->points) != OK)
            return error_prefix(d->err, "solids[%zu]", body->solid);
    }
    if (!step->knocks)
        return move_soft_bodies(d, step);
    TRY(buffer_reserve(d->shared.knocks, step->shape_count * sizeof *d->knocks));
    TRY(buffer_fill(d->shared.knocks, step->shape_count * 2 * KNOCK_SUMS, 0));
    TRY(move_soft_bodies(d, step));
    return read_knocks(d, step);
}
