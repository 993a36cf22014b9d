#include "surface/sea_mesh.h"

enum { WORD = sizeof(uint32_t) };

status sea_mesher_create(workspace *owner, sea_mesher *s)
{
    buffer **all[] = {&s->plain, &s->marks, &s->vertices_before, &s->triangles_before};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        TRY(buffer_create(owner, "open sea", 0, all[i]));
    return buffer_create(owner, "bias of the surface", sizeof(int32_t[BIAS_KNOTS][2]), &s->bias);
}

status sea_mesher_level(sea_mesher *s, const surface_site *site, mesher *m)
{
    device *dev = site->tools->dev;
    size_t count = site->sea.rules.rim_count ? m->mesh->points.count : 0;
    TRY(mesher_find_normals(m, dev, 0));
    TRY(buffer_fill(s->bias, 2 * (size_t)BIAS_KNOTS, 0));
    TRY(LAUNCH(dev, "surface_measure_bias", count, BY_VALUE(site->rules), WATER(&site->sea),
               m->vertices, m->normals, m->pins, s->bias));
    return LAUNCH(dev, "surface_remove_bias", count, BY_VALUE(site->rules), WATER(&site->sea),
                  s->bias, m->normals, m->vertices);
}

static status add_vertices(sea_mesher *s, const surface_site *site, size_t items, particles *points)
{
    device *dev = site->tools->dev;
    const int *size = site->sea.rules.grid.size;
    size_t tiles = (size_t)((size[0] - 1) / SEA_TILE) * (size_t)((size[1] - 1) / SEA_TILE);
    size_t first = points->count, added = 0;
    TRY(buffer_reserve(s->plain, tiles * WORD));
    TRY(buffer_reserve(s->marks, items));
    TRY(buffer_reserve(s->vertices_before, (items + 1) * WORD));
    TRY(LAUNCH(dev, "surface_find_plain_tiles", tiles, WATER(&site->sea), s->plain));
    TRY(LAUNCH(dev, "surface_count_sea_vertices", items, WATER(&site->sea), s->plain, s->marks,
               s->vertices_before));
    TRY(scan_and_total(site->tools, s->vertices_before, items, &added));
    TRY(particles_resize(points, first + added));
    return LAUNCH(dev, "surface_place_sea_vertices", items, BY_VALUE(site->rules), site->solids,
                  WATER(&site->sea), s->marks, s->vertices_before, first,
                  particles_column(points, "position"), particles_column(points, "normal"),
                  particles_column(points, "velocity"));
}

status sea_mesher_add(sea_mesher *s, const surface_site *site, const level_set *l, mesher *m)
{
    const sea_rules *rules = &site->sea.rules;
    particles *triangles = &m->mesh->triangles;
    size_t items = ((size_t)rules->grid.size[0] + 1) * ((size_t)rules->grid.size[1] + 1) +
                   (size_t)rules->spoke_count;
    size_t first_vertex = m->mesh->points.count, first_triangle = triangles->count, added = 0;
    TRY(add_vertices(s, site, items, &m->mesh->points));
    TRY(buffer_reserve(s->triangles_before, (items + 1) * WORD));
    for (int writes = 0; writes < 2; writes++) {
        if (writes) {
            TRY(scan_and_total(site->tools, s->triangles_before, items, &added));
            TRY(particles_resize(triangles, first_triangle + added));
        }
        TRY(LAUNCH(site->tools->dev, "surface_join_sea", writes && !added ? 0 : items,
                   WATER(&site->sea), s->plain, s->marks, s->vertices_before, first_vertex,
                   l->blocks.table, l->blocks.keys, l->blocks.hash_bits, m->edges,
                   m->vertices_before, mesher_kept_before(m), s->triangles_before, first_triangle,
                   writes ? particles_column(triangles, "triangles") : NULL));
    }
    return OK;
}
