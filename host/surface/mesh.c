#include "surface/mesh.h"

#include "surface/cases.h"

enum { WORD = sizeof(uint32_t), SETTLING_PASSES = 2, VERTEX_LIMIT = PARTICLE_LIMIT / 2 };

static const double REPAID = 0.25; // of its debt of volume, by a vertex in a pass

status mesher_create(workspace *owner, layer *mesh, mesher *m)
{
    cube_case cases[CASE_COUNT];
    cube_cases_fill(cases);
    m->mesh = mesh;
    TRY(particles_add_column(&mesh->points, "position", "m", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(&mesh->points, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(&mesh->points, "normal", "1", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(&mesh->triangles, "triangles", "1", ELEMENT_I32, 3, NULL));
    buffer **scratch[] = {
        &m->edges, &m->vertices_before, &m->triangles_before, &m->vertices, &m->smoothed, &m->rings,
        &m->pins,  &m->labels,          &m->is_large,         &m->normals};
    for (size_t i = 0; i < COUNT_OF(scratch); i++)
        TRY(buffer_create(owner, "mesh", 0, scratch[i]));
    TRY(buffer_create(owner, "cube cases", sizeof cases, &m->cases));
    return buffer_write(m->cases, 0, sizeof cases, cases);
}

status mesher_march(mesher *m, const surface_site *site, const level_set *l)
{
    device *dev = site->tools->dev;
    size_t rows = l->blocks.count * SURFACE_ROWS, vertices = 0, triangles = 0;
    TRY(buffer_reserve(m->edges, rows * WORD));
    TRY(buffer_reserve(m->vertices_before, (rows + 1) * WORD));
    TRY(buffer_reserve(m->triangles_before, (rows + 1) * WORD));
    TRY(LAUNCH(dev, "surface_count_crossings", rows, l->links, l->signs, m->cases, m->edges,
               m->vertices_before, m->triangles_before));
    TRY(scan_and_total(site->tools, m->vertices_before, rows, &vertices));
    TRY(scan_and_total(site->tools, m->triangles_before, rows, &triangles));
    if (vertices > VERTEX_LIMIT)
        return fail(device_error(dev), NO_MEMORY,
                    "the mesh would have %zu vertices, and the limit is %d; raise surface.cell",
                    vertices, VERTEX_LIMIT);
    TRY(particles_resize(&m->mesh->points, vertices));
    TRY(particles_resize(&m->mesh->triangles, triangles));
    TRY(buffer_reserve(m->vertices, vertices * sizeof(float[4])));
    TRY(buffer_reserve(m->pins, vertices + PARTICLE_PADDING));
    TRY(buffer_reserve(m->rings, vertices * 4 * WORD));
    TRY(LAUNCH(dev, "surface_place_vertices", rows, BY_VALUE(site->rules), site->solids,
               l->blocks.keys, l->links, l->levels, m->edges, m->vertices_before, m->vertices,
               m->pins));
    if (site->sea.columns) // marching stops short at the window's rim, which leaves gaps in rings
        TRY(buffer_fill(m->rings, 4 * vertices, 0));
    TRY(LAUNCH(dev, "surface_join_vertices", rows, l->links, l->signs, m->cases, m->edges,
               m->vertices_before, m->triangles_before,
               particles_column(&m->mesh->triangles, "triangles"), m->rings));
    return LAUNCH(dev, "surface_mark_seam", site->sea.rules.rim_count ? vertices : 0,
                  WATER(&site->sea), m->vertices, m->pins, m->rings);
}

status mesher_smooth(mesher *m, device *dev, int passes)
{
    size_t count = m->mesh->points.count;
    TRY(buffer_reserve(m->smoothed, count * sizeof(float[4])));
    if (passes == 0)
        return OK;
    TRY(buffer_copy(m->smoothed, 0, m->vertices, 0, count * sizeof(float[4])));
    for (int pass = 0; pass < passes + SETTLING_PASSES; pass++) {
        double repaid = pass < passes ? REPAID : (pass - passes + 1.0) / SETTLING_PASSES;
        TRY(LAUNCH(dev, "surface_smooth", lane_items(dev, count), count, pass < passes ? 1.0 : 0.0,
                   repaid, m->rings, m->pins, m->vertices, m->smoothed));
        buffer_swap(m->vertices, m->smoothed);
    }
    return OK;
}

status mesher_find_normals(mesher *m, device *dev, int passes)
{
    size_t count = m->mesh->points.count, items = lane_items(dev, count);
    TRY(buffer_reserve(m->normals, count * sizeof(float[4])));
    TRY(LAUNCH(dev, "surface_find_normals", items, count, m->rings, m->vertices, m->normals));
    for (int pass = 0; pass < passes; pass++) {
        TRY(LAUNCH(dev, "surface_smooth_normals", items, count, m->rings, m->normals, m->smoothed));
        buffer_swap(m->normals, m->smoothed);
    }
    return OK;
}

status mesher_finish(mesher *m, const surface_site *site, const shell *s)
{
    device *dev = site->tools->dev;
    const particles *points = &m->mesh->points;
    TRY(LAUNCH(dev, "surface_finish", lane_items(dev, points->count), points->count,
               BY_VALUE(site->rules), site->solids, FIELD(&site->field), NEIGHBORS(&s->near),
               s->loads, m->vertices, m->normals, particles_column(points, "position"),
               particles_column(points, "normal"), particles_column(points, "velocity")));
    return LAUNCH(dev, "surface_settle_seam", site->sea.rules.rim_count ? points->count : 0,
                  BY_VALUE(site->rules), site->solids, WATER(&site->sea), m->vertices, m->pins,
                  particles_column(points, "position"), particles_column(points, "normal"),
                  particles_column(points, "velocity"));
}

// Afterwards, each shell up to a few spacings across has one label.
static status label_shells(mesher *m, const surface_site *site)
{
    device *dev = site->tools->dev;
    size_t count = m->mesh->points.count, span = item_span(dev);
    int passes = 4 + (int)(2 * site->rules.support);
    TRY(buffer_reserve(m->labels, count * WORD));
    TRY(buffer_reserve(m->is_large, count * WORD));
    for (int pass = 0; pass < passes; pass++) {
        buffer_swap(m->labels, m->is_large);
        TRY(LAUNCH(dev, "surface_spread_labels", (count + span - 1) / span, count, span, m->rings,
                   pass ? m->is_large : NULL, m->labels));
    }
    TRY(buffer_fill(m->is_large, count, 0));
    return LAUNCH(dev, "surface_find_borders", count, m->rings, m->labels, m->pins, m->is_large);
}

status mesher_drop_specks(mesher *m, const surface_site *site)
{
    primitives *tools = site->tools;
    particles *points = &m->mesh->points, *triangles = &m->mesh->triangles;
    size_t count = points->count;
    buffer *volumes = m->rings, *keep = mesher_kept_before(m),
           *keep_triangles = m->rings; // done with
    TRY(label_shells(m, site));
    TRY(buffer_fill(volumes, count, 0));
    TRY(LAUNCH(tools->dev, "surface_add_volumes", triangles->count,
               particles_column(triangles, "triangles"), m->vertices, m->labels, m->is_large,
               volumes));
    TRY(LAUNCH(tools->dev, "surface_flag_kept", count, m->labels, m->is_large, volumes, m->pins,
               keep));
    TRY(particles_compact(points, tools, keep));
    if (points->count == count)
        return OK;
    TRY(buffer_reserve(keep_triangles, (triangles->count + 1) * WORD));
    TRY(LAUNCH(tools->dev, "surface_renumber", triangles->count, keep,
               particles_column(triangles, "triangles"), keep_triangles));
    return particles_compact(triangles, tools, keep_triangles);
}
