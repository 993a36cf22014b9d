#include "stage/solids.h"

#include <string.h>

static const double THIN = 2.4; // spacings: kernels would show through a thinner solid

shape_site shape_site_of(const shot *scene)
{
    return (shape_site){.up = scene->up,
                        .spacing = scene->spacing,
                        .thinnest = fmax(scene->thinnest, 1.3 * scene->spacing),
                        .has_domain = scene->has_domain,
                        .domain = {scene->domain.min, scene->domain.max}};
}

status solids_create(workspace *owner, const shot *scene, shape_set *set)
{
    shape_site site = shape_site_of(scene);
    return shape_set_create(owner, scene->solids, sizeof(solid_settings), &site, set);
}

status solids_read_poses(const shape_set *set, const layer *solids, const char *name, pose *poses)
{
    const buffer *column = solids ? particles_column(&solids->samples, name) : NULL;
    error *err = device_error(set->tools.dev);
    if (!column || solids->samples.count != set->count)
        return fail(
            err, BAD_INPUT,
            "the solids layer lacks the solids' poses; delete it and the liquid, and run again");
    TRY(buffer_read(column, 0, set->count * sizeof *poses, poses));
    for (size_t i = 0; i < set->count; i++) {
        const pose *p = poses + i;
        if (!(fabs(p->turn.w) + vec3_length(p->turn.v) < 2 &&
              vec3_length(p->origin) + vec3_length(p->velocity) + vec3_length(p->spin) < 1e18))
            return fail(
                err, BAD_INPUT,
                "the solids layer has a damaged pose; delete it and the liquid, and run again");
    }
    return OK;
}

bool solids_move(const shot *scene)
{
    for (size_t i = 0; i < scene->solids.count; i++) {
        const shape_settings *item = &solid_at(scene->solids, i)->shape;
        if (item->is_free || item->deforms || placement_moves(&item->place))
            return true;
    }
    return false;
}

status solids_read(shape_set *set, const layer *solids)
{
    if (!set->moves)
        return OK;
    TRY(solids_read_poses(set, solids, POSE_COLUMN, set->now));
    memcpy(set->before, set->now, set->count * sizeof(pose));
    set->elapsed = 0;
    return shape_set_reshape(set, &solids->points, &solids->triangles);
}

double solids_probe(const shape_set *solids)
{
    double probe = fmax(0.9 * solids->site.thinnest, THIN / 2 * solids->site.spacing);
    for (size_t i = 0; i < solids->count; i++) {
        const shape *s = solids->packed + i;
        const float *reach = s->kind == SHAPE_POSED ? s->size : s->reach;
        if (s->form == SHAPE_FIELD ||
            fminf(reach[0], fminf(reach[1], reach[2])) < THIN / 2 * solids->site.spacing)
            return probe;
    }
    return 0;
}
