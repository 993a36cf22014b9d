#include "render/props.h"

#include "render/prop_mesh.h"

static vec3 load_vector(const float *source)
{
    return (vec3){{source[0], source[1], source[2]}};
}

static void store_vector(float *target, vec3 value)
{
    for (int a = 0; a < 3; a++)
        target[a] = fabs(value.at[a]) > 1e-10 ? (float)value.at[a] : 0;
}

// As sRGB: from cork through wood to steel.
static vec3 color_of_density(double density)
{
    static const struct {
        double density;
        vec3 color;
    } stops[] = {
        {200, {{0.93, 0.76, 0.3}}}, {1000, {{0.85, 0.36, 0.16}}}, {5000, {{0.42, 0.45, 0.52}}}};
    size_t low = density > stops[1].density;
    double share = (density - stops[low].density) / (stops[low + 1].density - stops[low].density);
    return vec3_add(stops[low].color, vec3_scale(vec3_sub(stops[low + 1].color, stops[low].color),
                                                 fmin(fmax(share, 0), 1)));
}

static void choose_color(const view *v, const solid_settings *solid, float *linear)
{
    static const vec3 cloth = {{0.8, 0.2, 0.24}}, jelly = {{0.42, 0.76, 0.3}};
    vec3 color = solid->look.has_color    ? solid->look.color
                 : solid->soft.is_cloth   ? cloth
                 : solid->soft.is_elastic ? jelly
                                          : color_of_density(solid->rigid.density);
    bool has_own = solid->look.has_color || solid_is_soft(solid) || solid->shape.is_free;
    for (int c = 0; c < 3; c++)
        linear[c] = has_own ? (float)linear_from_srgb(color.at[c]) : v->solid_color[c];
}

// Shapes are packed after moving them, so that they keep their precision far from the origin.
static status pack_plain(const view *v, shape_settings moved, int up, shape *packed, error *err)
{
    vec3 origin = load_vector(v->origin);
    vec3 *points[] = {&moved.box.min, &moved.box.max, &moved.slope.min, &moved.slope.max,
                      &moved.sphere.center};
    for (size_t i = 0; i < COUNT_OF(points); i++)
        *points[i] = vec3_scale(vec3_sub(*points[i], origin), v->per_metre);
    moved.sphere.radius *= v->per_metre;
    TRY(shape_pack(&moved, up, packed, err));
    store_vector(packed->center, scenery_axes(v, load_vector(packed->center)));
    store_vector(packed->normal, scenery_axes(v, load_vector(packed->normal)));
    store_vector(packed->reach, scenery_axes(v, load_vector(packed->reach)));
    packed->reach[2] = fabsf(packed->reach[2]);
    return OK;
}

// A prop's own frame has its origin in the middle of `box`, which is in the model's.
static void pose_prop(const view *v, const pose *at, bounds box, shape *packed)
{
    static const double slack = 0.05; // voxels
    vec3 middle = vec3_scale(vec3_add(box.min, box.max), 0.5);
    bounds whole = scenery_box(v, posed_bounds(at, box));
    store_vector(packed->now.origin, scenery_point(v, posed_point(at, middle)));
    store_vector(packed->size, vec3_scale(vec3_sub(box.max, middle), v->per_metre));
    for (int a = 0; a < 3; a++) {
        store_vector(packed->now.axes[a],
                     scenery_axes(v, turned(at->turn, (vec3){{a == 0, a == 1, a == 2}})));
        packed->center[a] = (float)(0.5 * (whole.min.at[a] + whole.max.at[a]));
        packed->reach[a] = (float)(0.5 * (whole.max.at[a] - whole.min.at[a]) + slack);
    }
}

static status add_rigid_mesh(props *p, const view *v, size_t i, workspace *scratch)
{
    const model *m = p->set.items[i].model;
    size_t vertex_bytes = m->mesh.vertex_count * sizeof *m->mesh.position,
           triangle_bytes = m->mesh.triangle_count * sizeof *m->mesh.triangles;
    prop_builder builder;
    buffer *position = NULL;
    TRY(prop_builder_create(scratch, &builder));
    TRY(buffer_create(scratch, "mesh vertices", vertex_bytes, &position));
    TRY(buffer_write(position, 0, vertex_bytes, m->mesh.position));
    TRY(buffer_reserve(builder.triangles, triangle_bytes));
    TRY(buffer_write(builder.triangles, 0, triangle_bytes, m->mesh.triangles));
    prop_mesh mesh = {position, m->mesh.vertex_count, m->mesh.triangle_count, m->box, false};
    return prop_mesh_add(&builder, &mesh, v->per_metre, p->all, &p->rigid_words, p->packed + i);
}

static status add_prop(props *p, const shot *scene, const view *v, size_t i)
{
    const shape_settings *item = p->set.items + i;
    shape *packed = &p->packed[i].body;
    device *dev = workspace_device(p->owner);
    choose_color(v, solid_at(scene->solids, i), p->packed[i].color);
    if (!item->model)
        return pack_plain(v, *item, scene->up, packed, device_error(dev));
    *packed = (shape){.kind = SHAPE_POSED, .form = p->set.packed[i].form};
    store_vector(packed->incline, item->model->incline);
    pose_prop(v, p->set.now + i, item->model->box, packed);
    if (packed->form != SHAPE_FIELD || item->deforms)
        return OK;
    workspace *scratch = NULL;
    TRY(workspace_create(dev, "solids", &scratch));
    status result = add_rigid_mesh(p, v, i, scratch);
    workspace_destroy(scratch);
    return result == OK ? OK : error_prefix(device_error(dev), "solids[%zu]", i);
}

uint64_t props_estimate(const shot *scene)
{
    enum { KEPT = 80, SCRATCH = 160 }; // bytes a triangle
    uint64_t total = 0, most = 0;
    for (size_t i = 0; i < scene->solids.count; i++) {
        const model *m = solid_at(scene->solids, i)->shape.model;
        uint64_t count = m ? m->mesh.triangle_count : 0;
        total += count;
        most = count > most ? count : most;
    }
    return KEPT * total + SCRATCH * most;
}

void props_match_floor(const props *p, view *v)
{
    float widest = 0.02F * (v->tank_max[0] - v->tank_min[0]) * (v->tank_max[2] - v->tank_min[2]);
    for (size_t i = 0; i < p->set.count; i++) {
        float area = p->packed[i].body.reach[0] * p->packed[i].body.reach[2];
        if (p->set.packed[i].moves || area <= widest)
            continue;
        widest = area;
        for (int c = 0; c < 3; c++)
            v->floor_color[c] = p->packed[i].color[c];
    }
}

status props_create(workspace *owner, const shot *scene, scenery *set, props *p)
{
    size_t count = scene->solids.count;
    *p = (props){.owner = owner, .rigid_words = count * sizeof(prop) / sizeof(float)};
    TRY(solids_create(owner, scene, &p->set));
    p->packed = arena_take(&p->set.memory, (count + 1) * sizeof *p->packed);
    p->builder = arena_take(&p->set.memory, sizeof *p->builder);
    if (!p->packed || !p->builder)
        return fail_host_memory(device_error(workspace_device(owner)));
    if (p->set.deforms)
        TRY(prop_builder_create(owner, p->builder));
    TRY(buffer_create(owner, "solids", count * sizeof(prop), &p->all));
    for (size_t i = 0; i < count; i++)
        TRY(add_prop(p, scene, &set->view, i));
    set->probe = solids_probe(&p->set);
    set->thinnest = p->set.site.thinnest;
    set->view.wetted = set->probe > 0 ? 1 + 0.5F * set->view.spacing : 0;
    set->solids = p->all;
    set->shapes = p->set.shapes;
    return buffer_write(p->all, 0, count * sizeof(prop), p->packed);
}

vec3 props_place(const props *p, size_t index)
{
    const shape *body = &p->packed[index].body;
    return load_vector(body->kind == SHAPE_POSED ? body->now.origin : body->center);
}

void props_destroy(props *p)
{
    shape_set_destroy(&p->set);
}

static status add_deformed_mesh(props *p, const shot *scene, const view *v, const layer *solids,
                                size_t i, size_t *words)
{
    const mesh_rows *rows = p->set.rows + i;
    const buffer *position = particles_column(&solids->points, "position");
    size_t bytes = rows->triangle_count * sizeof(int32_t[3]);
    vector_summary found;
    TRY(shape_set_summarize(&p->set, i, position, &found));
    TRY(buffer_reserve(p->builder->triangles, bytes));
    TRY(buffer_copy(p->builder->triangles, 0, particles_column(&solids->triangles, "triangles"),
                    rows->first_triangle * sizeof(int32_t[3]), bytes));
    prop_mesh mesh = {position,
                      solids->points.count,
                      rows->triangle_count,
                      {load_vector(found.min), load_vector(found.max)},
                      solid_at(scene->solids, i)->soft.is_cloth};
    pose_prop(v, &(pose){.turn = NO_TURN}, mesh.box, &p->packed[i].body);
    return prop_mesh_add(p->builder, &mesh, v->per_metre, p->all, words, p->packed + i);
}

status props_read(props *p, const shot *scene, const view *v, const layer *solids)
{
    if (!p->set.moves)
        return OK;
    size_t words = p->rigid_words;
    TRY(solids_read(&p->set, solids));
    for (size_t i = 0; i < p->set.count; i++) {
        const shape_settings *item = p->set.items + i;
        if (item->deforms)
            TRY(add_deformed_mesh(p, scene, v, solids, i, &words));
        else if (p->set.packed[i].moves)
            pose_prop(v, p->set.now + i, item->model->box, &p->packed[i].body);
    }
    return buffer_write(p->all, 0, p->set.count * sizeof(prop), p->packed);
}
