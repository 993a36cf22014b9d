#include "solids/deform.h"

#include "solids/mesh_sequence.h"
#include "solids/soft_body.h"

#include <stdlib.h>

typedef struct member {
    deforming_body body;
    mesh_sequence files; // where the body is a sequence
    soft_body soft;      // where it is not
} member;

struct deformer {
    error *err;
    const particles *points;
    soft_columns columns;
    buffer *masses;
    double fps;
    int first_frame;
    size_t count;
    member members[];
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

static status add_members(deformer *d, workspace *owner, const deform_scene *scene,
                          size_t *inner_count)
{
    for (member *m = d->members; m < d->members + d->count; m++) {
        m->body = scene->bodies[m - d->members];
        status result = m->body.sequence ? mesh_sequence_open(owner, &m->body, &m->files)
                                         : soft_body_create(owner, scene, &m->body, *inner_count,
                                                            d->masses, &m->soft);
        if (result != OK)
            return error_prefix(d->err, "solids[%zu]", m->body.solid);
        *inner_count += m->soft.model.node_count - m->soft.model.vertex_count;
    }
    return OK;
}

status deform_create(workspace *owner, const deform_scene *scene, particles *points,
                     particles *carried, deformer **created)
{
    error *err = device_error(workspace_device(owner));
    deformer *d = calloc(1, sizeof *d + scene->count * sizeof *d->members);
    *created = d;
    if (!d)
        return fail_host_memory(err);
    *d = (deformer){.err = err,
                    .points = points,
                    .columns = {.position = particles_column(points, "position"),
                                .velocity = particles_column(points, "velocity")},
                    .fps = scene->fps,
                    .first_frame = scene->first_frame,
                    .count = scene->count};
    TRY(buffer_create(owner, "solids' masses", points->count * sizeof(float), &d->masses));
    TRY(buffer_fill(d->masses, points->count, 0));
    size_t inner_count = 0;
    TRY(add_members(d, owner, scene, &inner_count));
    if (!inner_count)
        return OK;
    TRY(particles_add_column(carried, "resume/lattice_position", "m", ELEMENT_F32, 3,
                             &d->columns.inner));
    TRY(particles_add_column(carried, "resume/lattice_velocity", "m/s", ELEMENT_F32, 3,
                             &d->columns.inner_velocity));
    return particles_resize(carried, inner_count);
}

void deform_destroy(deformer *d)
{
    for (size_t i = 0; d && i < d->count; i++)
        sequence_close(&d->members[i].files.files);
    free(d);
}

const buffer *deform_masses(const deformer *d)
{
    return d->masses;
}

status deform_start(deformer *d)
{
    for (member *m = d->members; m < d->members + d->count; m++) {
        moving_frame at = moving_frame_of(&m->body.start);
        TRY(m->body.sequence ? mesh_sequence_place(&m->files, &m->body, &at, d->first_frame, d->fps,
                                                   0, d->points)
                             : soft_body_start(&m->soft, &at, m->body.velocity, &d->columns));
    }
    return OK;
}

status deform_advance(deformer *d, const deform_step *step)
{
    double frame = d->first_frame + step->to * d->fps, seconds = step->to - step->from;
    for (member *m = d->members; m < d->members + d->count; m++) {
        moving_frame at = moving_frame_of(step->poses + m->body.solid);
        status result = m->body.sequence ? mesh_sequence_place(&m->files, &m->body, &at, frame,
                                                               d->fps, seconds, d->points)
                                         : soft_body_advance(&m->soft, &at, step, &d->columns);
        if (result != OK)
            return error_prefix(d->err, "solids[%zu]", m->body.solid);
    }
    return OK;
}
