#include "render/volley.h"

liquid_body built(studio *s)
{
    liquid_body body;
    studio_upload(s);
    MUST(s->rig, body_create(s->rig->owner, &s->set, &body));
    MUST(s->rig, s->triangle_count ? body_from_mesh(&body, &s->set, &s->mesh_layer)
                                   : body_from_particles(&body, &s->set, &s->liquid_layer.points));
    return body;
}

volley *fire(studio *s, const liquid_body *body, bounds from, bounds to)
{
    volley *shots = calloc(1, sizeof *shots);
    cr_assert(shots);
    uint32_t state = 3;
    for (int i = 0; i < RAYS; i++) {
        vec3 start, end;
        for (int a = 0; a < 3; a++) {
            double share = test_random(&state);
            start.at[a] = from.min.at[a] + share * (from.max.at[a] - from.min.at[a]);
            end.at[a] = to.min.at[a] + share * (to.max.at[a] - to.min.at[a]);
        }
        start = scenery_point(&s->set.view, start);
        vec3 along = vec3_sub(scenery_point(&s->set.view, end), start);
        for (int a = 0; a < 3; a++) {
            shots->rays[a][i] = (float)start.at[a];
            shots->rays[3 + a][i] = (float)(along.at[a] / vec3_length(along));
        }
    }
    rig *r = s->rig;
    buffer *found = rig_upload(r, shots->rays, sizeof shots->rays);
    MUST(r, LAUNCH(r->dev, "test_render_probe", RAYS / device_describe(r->dev)->lanes,
                   BY_VALUE(s->set.view), BODY(body),
                   rig_upload(r, shots->rays, sizeof shots->rays), found));
    MUST(r, buffer_read(found, 0, sizeof shots->distance, shots->distance));
    MUST(r, buffer_read(found, sizeof shots->distance, sizeof shots->normal, shots->normal));
    return shots;
}

vec3 along_ray(const volley *shots, int i, double t)
{
    vec3 p;
    for (int a = 0; a < 3; a++)
        p.at[a] = shots->rays[a][i] + t * shots->rays[3 + a][i];
    return p;
}
