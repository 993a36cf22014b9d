#include "solids/load.h"

#include "base/files.h"
#include "base/hash.h"
#include "formats/mesh_file.h"
#include "solids/mesh.h"
#include "solids/orientation.h"

static vec3 times(vec3 a, vec3 b)
{
    return (vec3){{a.x * b.x, a.y * b.y, a.z * b.z}};
}

static vec3 vertex_at(const triangle_mesh *mesh, size_t i)
{
    return (vec3){{mesh->position[i][0], mesh->position[i][1], mesh->position[i][2]}};
}

// A mirrored mesh is turned right side out again.
static void scale_mesh(triangle_mesh *mesh, vec3 home, vec3 scale)
{
    for (size_t i = 0; i < mesh->vertex_count; i++)
        for (int axis = 0; axis < 3; axis++)
            mesh->position[i][axis] =
                (float)((mesh->position[i][axis] - home.at[axis]) * scale.at[axis]);
    if (scale.x * scale.y * scale.z < 0)
        mesh_turn_over(mesh);
}

static status measure(model *m, error *err)
{
    const triangle_mesh *mesh = &m->mesh;
    m->box = (bounds){{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
    for (size_t i = 0; i < mesh->triangle_count; i++)
        for (int k = 0; k < 9; k++) {
            double value = mesh->position[mesh->triangles[i][k / 3]][k % 3];
            m->box.min.at[k % 3] = value < m->box.min.at[k % 3] ? value : m->box.min.at[k % 3];
            m->box.max.at[k % 3] = value > m->box.max.at[k % 3] ? value : m->box.max.at[k % 3];
        }
    vec3 size = vec3_sub(m->box.max, m->box.min),
         middle = vec3_add(m->box.min, vec3_scale(size, 0.5));
    if (!(vec3_length(size) < 1e10 && vec3_length(middle) < 1e10))
        return fail(err, BAD_INPUT, "scaled, it reaches beyond 10^10 m; lower its `scale`");
    double sum = 0;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        vec3 p[3];
        for (int k = 0; k < 3; k++)
            p[k] = vec3_sub(vertex_at(mesh, (size_t)mesh->triangles[i][k]), middle);
        sum += vec3_dot(p[0], vec3_cross(p[1], p[2])) / 6;
    }
    // A soup's faces may cancel.
    double whole = size.x * size.y * size.z;
    m->volume = fabs(sum) > 0.02 * whole ? fmin(fabs(sum), whole) : 0.2 * whole;
    return OK;
}

static status model_from_file(const shape_settings *settings, const load_site *site, model *m)
{
    char first[PATH_LIMIT];
    bool is_sequence = shape_is_sequence(settings);
    if (is_sequence) {
        TRY(deform_sequence_first(settings->mesh, first, site->err));
        TRY(deform_sequence_survey(settings->mesh, &m->fingerprint, &m->files, site->err));
    }
    TRY(mesh_file_read(is_sequence ? first : settings->mesh, site->memory, &m->mesh, site->err));
    m->fingerprint = hash_bytes(m->fingerprint ^ HASH_START, m->mesh.position,
                                m->mesh.vertex_count * sizeof *m->mesh.position);
    m->fingerprint = hash_bytes(m->fingerprint, m->mesh.triangles,
                                m->mesh.triangle_count * sizeof *m->mesh.triangles);
    return mesh_turn_outward(&m->mesh, site->err);
}

// A sphere that is scaled unevenly becomes a mesh.
static status model_from_form(const shape_settings *settings, const load_site *site, model *m)
{
    shape plain;
    TRY(shape_pack(settings, site->up, &plain, site->err));
    TRY(shape_triangles(settings, site->up, site->memory, &m->mesh, site->err));
    bounds box = shape_bounds(settings);
    vec3 scale = placement_scale(&settings->place),
         size = {{fabs(scale.x), fabs(scale.y), fabs(scale.z)}};
    m->home = vec3_scale(vec3_add(box.min, box.max), 0.5);
    m->size = times(vec3_scale(vec3_sub(box.max, box.min), 0.5), size);
    m->form =
        settings->is_sphere && (size.x != size.y || size.x != size.z) ? SHAPE_FIELD : plain.kind;
    vec3 normal = {
        {plain.normal[0] / scale.x, plain.normal[1] / scale.y, plain.normal[2] / scale.z}};
    m->incline = settings->is_slope ? vec3_scale(normal, 1 / vec3_length(normal)) : normal;
    return OK;
}

static status model_from_image(const shape_settings *settings, const load_site *site, model *m)
{
    TRY(terrain_load(&settings->terrain, site->up, m, site->err));
    m->fingerprint =
        hash_bytes(HASH_START, m->mesh.position, m->mesh.vertex_count * sizeof *m->mesh.position);
    return measure(m, site->err);
}

static status load_shape(shape_settings *settings, const load_site *site)
{
    settings->place.fps = site->fps;
    settings->place.first_frame = site->first_frame;
    if (!settings->mesh && !settings->is_terrain && !placement_is_given(&settings->place) &&
        !settings->is_free && !settings->deforms)
        return OK;
    model *m = arena_take(site->memory, sizeof *m);
    if (!m)
        return fail_host_memory(site->err);
    *m = (model){.form = SHAPE_FIELD, .is_shell = settings->is_sheet, .memory = site->memory};
    if (settings->is_terrain) {
        TRY(model_from_image(settings, site, m));
        settings->model = m;
        return OK;
    }
    TRY(settings->mesh ? model_from_file(settings, site, m) : model_from_form(settings, site, m));
    scale_mesh(&m->mesh, m->home, placement_scale(&settings->place));
    TRY(measure(m, site->err));
    if (m->form != SHAPE_FIELD)
        m->box = (bounds){vec3_scale(m->size, -1), m->size};
    settings->model = m;
    return OK;
}

status shapes_load(key_list list, size_t stride, const char *name, const load_site *site)
{
    for (size_t i = 0; i < list.count; i++)
        if (load_shape((shape_settings *)((char *)list.items + i * stride), site) != OK)
            return error_prefix(site->err, "%s[%zu]", name, i);
    return OK;
}

status solids_load(key_list solids, const load_site *site)
{
    for (solid_settings *solid = solids.items;
         solids.count && solid < (solid_settings *)solids.items + solids.count; solid++) {
        solid->shape.deforms = solid_is_soft(solid) || shape_is_sequence(&solid->shape);
        solid->shape.is_sheet = solid->soft.is_cloth || solid->shell;
        solid->shape.is_free = solid->rigid.has_density && !solid->shape.deforms;
    }
    return shapes_load(solids, sizeof(solid_settings), "solids", site);
}

status solids_fit(key_list solids, double spacing, const load_site *site)
{
    for (size_t i = 0; i < solids.count; i++) {
        solid_settings *solid = (solid_settings *)solids.items + i;
        solid->shape.place.fps = site->fps;
        solid->shape.place.first_frame = site->first_frame;
        if (solid_is_soft(solid) &&
            deform_refine(&solid->soft, spacing, site->memory, solid->shape.model, site->err) != OK)
            return error_prefix(site->err, "solids[%zu]", i);
    }
    return OK;
}

uint64_t shapes_fingerprint(key_list list, size_t stride, uint64_t hash)
{
    for (size_t i = 0; i < list.count; i++) {
        const shape_settings *item = shapes_item(list, stride, i);
        if (item->mesh && item->model)
            hash = hash_bytes(hash, &item->model->fingerprint, sizeof item->model->fingerprint);
    }
    return hash;
}

uint64_t terrains_fingerprint(key_list solids)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < solids.count; i++) {
        const shape_settings *item = &solid_at(solids, i)->shape;
        if (item->is_terrain && item->model)
            hash = hash_bytes(hash, &item->model->fingerprint, sizeof item->model->fingerprint);
    }
    return hash;
}
