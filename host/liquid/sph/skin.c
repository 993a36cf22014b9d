// Boundary samples on the solids that deform (Akinci 2014, chapter 4).
#include "liquid/sph/sph.h"
#include "solids/orientation.h"
#include "solids/patches.h"

enum { SAMPLES_AN_ITEM = 256, MOST_PARTS = 4096 };

static status create_buffers(sph *s)
{
    skin *k = &s->coupling.skin;
    size_t vertices = k->vertex_count + PARTICLE_PADDING;
    const struct {
        const char *name;
        buffer **created;
        size_t words;
    } all[] = {{"skin's rows", &k->rows, vertices},
               {"skin's owners", &k->owners, vertices},
               {"skin's triangles", &k->triangles, 3 * k->triangle_count},
               {"skin's first samples", &k->starts, k->triangle_count + 1},
               {"skin's places", &k->places, 3 * vertices},
               {"skin's next places", &k->next_places, 3 * vertices},
               {"skin's velocities", &k->velocities, 3 * vertices},
               {"skin's normals", &k->normals, 3 * vertices},
               {"skin's bounds", &k->box, sizeof(vector_summary) / sizeof(float)}};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        TRY(buffer_create(s->context->owner, all[i].name, all[i].words * sizeof(float),
                          all[i].created));
    return OK;
}

// The escort of a small body would be many times the liquid that it can move. That is at most three
// times the volume of a ball of its length, as when that swells.
static float escort_share(const sph *s, bounds box)
{
    vec3 size = vec3_sub(box.max, box.min);
    double radius = fmax(fmax(size.x, fmax(size.y, size.z)) / (2 * s->support), 1),
           outer = 1 + VERTEX_ESCORT_DEPTH / radius;
    return (float)fmin(3 / (outer * outer * outer - 1), 1);
}

// A sheet's samples lie on it, so the liquid keeps half a spacing clear of each side.
static status describe(sph *s, size_t index, sph_solid *told)
{
    const shape_set *set = &s->bodies->set;
    int facing = 0;
    if (!set->items[index].is_sheet)
        TRY(mesh_orientation(set->meshes + index, &facing, s->context->err));
    told->depth = (float)facing * SAMPLE_DEPTH;
    told->escorted = facing ? escort_share(s, set->items[index].model->box) : 0;
    told->ballast = set->items[index].is_sheet ? 0.4f : 0;
    s->coupling.skin.is_closed |= facing != 0;
    return OK;
}

status sph_create_skin(sph *s, sph_solid *table)
{
    const shape_set *set = &s->bodies->set;
    skin *k = &s->coupling.skin;
    for (size_t i = 0; i < set->count; i++)
        if (set->items[i].deforms) {
            k->vertex_count += set->rows[i].vertex_count;
            k->triangle_count += set->rows[i].triangle_count;
        }
    TRY(create_buffers(s));
    for (size_t i = 0, vertex = 0, triangle = 0; i < set->count; i++) {
        const mesh_rows *rows = set->rows + i;
        if (!set->items[i].deforms)
            continue;
        TRY(describe(s, i, table + i));
        TRY(LAUNCH(s->dev, "sph_list_skin", rows->vertex_count + rows->triangle_count, i,
                   rows->first_vertex, rows->vertex_count, rows->first_triangle,
                   rows->triangle_count, vertex, triangle,
                   particles_column(&s->bodies->frame->triangles, "triangles"), k->rows, k->owners,
                   k->triangles));
        vertex += rows->vertex_count;
        triangle += rows->triangle_count;
    }
    return OK;
}

static status sink(sph *s, buffer *places, buffer *velocities)
{
    skin *k = &s->coupling.skin;
    const particles *points = &s->bodies->frame->points;
    const buffer *position = particles_column(points, "position");
    if (k->is_closed) {
        TRY(buffer_fill(k->normals, 3 * k->vertex_count, 0));
        TRY(LAUNCH(s->dev, "sph_add_skin_normals", k->triangle_count, BY_VALUE(s->tank),
                   k->triangles, k->rows, position, k->normals));
    }
    return LAUNCH(s->dev, "sph_sink_skin", k->vertex_count, BY_VALUE(s->tank), s->solid_table,
                  k->rows, k->owners, k->is_closed ? k->normals : NULL, position,
                  particles_column(points, "velocity"), places, velocities);
}

status sph_sample_skin(sph *s, size_t *count)
{
    coupling *c = &s->coupling;
    skin *k = &c->skin;
    size_t first = *count, added = 0;
    TRY(sink(s, k->places, k->velocities));
    TRY(summarize_vectors(&s->tools, k->places, k->vertex_count, k->box));
    TRY(LAUNCH(s->dev, "sph_count_scanlines", k->triangle_count, BY_VALUE(s->tank), k->triangles,
               k->places, k->starts));
    TRY(scan_and_total(&s->tools, k->starts, k->triangle_count, &added));
    *count += added;
    if (*count > SAMPLE_LIMIT)
        return fail_too_many_samples(s->context->err);
    TRY(buffer_grow(c->places, (*count + PARTICLE_PADDING) * sizeof(float[3])));
    TRY(buffer_grow(s->moving.samples, *count * sizeof(sph_sample)));
    size_t parts = 1 + added / (k->triangle_count * SAMPLES_AN_ITEM);
    parts = parts < MOST_PARTS ? parts : MOST_PARTS;
    return LAUNCH(s->dev, "sph_lay_scanlines", k->triangle_count * parts, BY_VALUE(s->tank), parts,
                  k->triangles, k->owners, k->rows,
                  particles_column(&s->bodies->frame->points, "position"), k->places, k->velocities,
                  k->starts, first, *count, c->places, s->moving.samples);
}

status sph_guard_skin(sph *s, double dt)
{
    skin *k = &s->coupling.skin;
    TRY(sink(s, k->next_places, NULL));
    return LAUNCH(s->dev, "sph_guard_skin", s->liquid->count, SAMPLES(&s->moving), dt / s->support,
                  k->triangles, k->places, k->next_places, s->motion, s->near.position,
                  s->velocity);
}
