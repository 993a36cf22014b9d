#include "solids/shape_set.h"

#include "solids/mesh.h"

#include <limits.h>

#define DOMAIN_MARGIN 10 // spacings

static error *error_of(const shape_set *set)
{
    return device_error(set->tools.dev);
}

static void put(float *triple, vec3 value)
{
    for (int axis = 0; axis < 3; axis++)
        triple[axis] = (float)value.at[axis];
}

static vec3 taken(const float *triple)
{
    return (vec3){{triple[0], triple[1], triple[2]}};
}

static shape_frame frame_of(const pose *at)
{
    shape_frame frame;
    put(frame.origin, at->origin);
    for (int axis = 0; axis < 3; axis++) {
        vec3 own = {{axis == 0, axis == 1, axis == 2}}, along = turned(at->turn, own);
        for (int k = 0; k < 3; k++)
            frame.axes[axis][k] = fabs(along.at[k]) > 1e-10 ? (float)along.at[k] : 0;
    }
    return frame;
}

static void set_bounds(shape *packed, bounds a, bounds b, double margin)
{
    for (int axis = 0; axis < 3; axis++) {
        double low = fmin(a.min.at[axis], b.min.at[axis]),
               high = fmax(a.max.at[axis], b.max.at[axis]);
        packed->center[axis] = (float)((low + high) / 2);
        packed->reach[axis] = (float)((high - low) / 2 + margin);
    }
}

static void pose_shape(shape_set *set, size_t i)
{
    shape *packed = set->packed + i;
    const shape_settings *item = set->items + i;
    packed->elapsed = packed->moves ? (float)set->elapsed : 0;
    if (item->deforms)
        return;
    packed->now = frame_of(set->now + i);
    packed->before = frame_of(set->before + i);
    put(packed->velocity, noticeable(set->now[i].velocity));
    put(packed->spin, noticeable(set->now[i].spin));
    vec3 size = taken(packed->size); // a solver may have thickened it
    bounds box =
        packed->form == SHAPE_FIELD ? item->model->box : (bounds){vec3_scale(size, -1), size};
    bounds now = posed_bounds(set->now + i, box), before = posed_bounds(set->before + i, box);
    // On its way, a turning shape bulges out of both.
    double turn = vec3_length(turn_then(turn_back(set->before[i].turn), set->now[i].turn).v);
    double bulge = turn * turn * fmax(vec3_length(box.min), vec3_length(box.max));
    set_bounds(packed, now, before, bulge + (packed->form == SHAPE_FIELD ? set->site.thinnest : 0));
}

void shape_set_pack(shape_set *set)
{
    for (size_t i = 0; i < set->count; i++)
        if (set->items[i].model)
            pose_shape(set, i);
}

status shape_set_upload(shape_set *set)
{
    shape_set_pack(set);
    return buffer_write_later(set->shapes, 0, set->count * sizeof *set->packed, set->packed);
}

static size_t node_count(const shape_grid *grid)
{
    return (size_t)grid->size[0] * (size_t)grid->size[1] * (size_t)grid->size[2];
}

// Gives shape i its place at the buffer's end, which is `*floats` long.
static status add_floats(shape_set *set, size_t i, size_t count, size_t *floats)
{
    size_t start = *floats, own = i * sizeof(shape) / sizeof(float);
    *floats += count;
    if (*floats > INT_MAX / 2)
        return fail(error_of(set), BAD_INPUT,
                    "the meshes' distances would take over 4 GiB; raise liquid.spacing, or use "
                    "fewer or smaller meshes");
    set->packed[i].distances = (int)(start - own);
    return buffer_grow(set->shapes, *floats * sizeof(float));
}

static status add_grid(shape_set *set, size_t i, size_t floats_a_node, size_t *floats)
{
    shape *packed = set->packed + i;
    size_t nodes = node_count(&packed->grid);
    TRY(add_floats(set, i, nodes * floats_a_node, floats));
    packed->velocities = floats_a_node > 1 ? packed->distances + (int)nodes : 0;
    return OK;
}

// In the model's own frame.
static bounds needed_part(const shape_settings *item, const shape_site *site)
{
    bounds box = item->model->box;
    if (!site->has_domain || item->is_free || item->deforms || placement_moves(&item->place))
        return box;
    pose start = shape_pose(item, 0), back = {.turn = turn_back(start.turn)};
    back.origin = vec3_scale(turned(back.turn, start.origin), -1);
    bounds domain = posed_bounds(&back, site->domain);
    for (int axis = 0; axis < 3; axis++) {
        double margin = DOMAIN_MARGIN * site->spacing;
        double low = domain.min.at[axis] - margin, high = domain.max.at[axis] + margin;
        box.min.at[axis] = fmin(fmax(box.min.at[axis], low), high);
        box.max.at[axis] = fmax(fmin(box.max.at[axis], high), low);
    }
    return box;
}

static bool has_distances(const shape_settings *item)
{
    return item->model && !item->is_terrain && (item->model->form == SHAPE_FIELD || item->deforms);
}

static size_t height_count(const model *m)
{
    return (size_t)m->relief.size[0] * (size_t)m->relief.size[1];
}

status shape_check_size(const shape_settings *item, const shape_site *site, error *err)
{
    shape_grid grid;
    return has_distances(item)
               ? distance_field_plan(needed_part(item, site), site->spacing, &grid, err)
               : OK;
}

shape_needs shape_set_estimate(key_list list, size_t stride, const shape_site *site)
{
    shape_needs needs = {0};
    for (size_t i = 0; i < list.count; i++) {
        const shape_settings *item = shapes_item(list, stride, i);
        if (!item->model)
            continue;
        const triangle_mesh *mesh = &item->model->mesh;
        needs.vertices += mesh->vertex_count;
        needs.triangles += mesh->triangle_count;
        needs.distances += height_count(item->model) * sizeof(float);
        shape_grid grid;
        error refusal; // which shape_set_create gives again
        if (!has_distances(item) ||
            distance_field_plan(needed_part(item, site), site->spacing, &grid, &refusal) != OK)
            continue;
        size_t scratch = distance_field_scratch(&grid, mesh->triangle_count),
               *most = item->deforms ? &needs.lasting_scratch : &needs.scratch;
        needs.distances += node_count(&grid) * sizeof(float) * (item->deforms ? 4 : 1);
        *most = scratch > *most ? scratch : *most;
    }
    return needs;
}

static status build_distances(shape_set *set, model *m, size_t first, workspace *scratch)
{
    field_builder *builder = NULL;
    buffer *position = NULL, *triangles = NULL;
    size_t vertex_bytes = m->mesh.vertex_count * sizeof *m->mesh.position,
           triangle_bytes = m->mesh.triangle_count * sizeof *m->mesh.triangles;
    TRY(buffer_create(scratch, "mesh vertices", vertex_bytes, &position));
    TRY(buffer_create(scratch, "mesh triangles", triangle_bytes, &triangles));
    TRY(buffer_write(position, 0, vertex_bytes, m->mesh.position));
    TRY(buffer_write(triangles, 0, triangle_bytes, m->mesh.triangles));
    status result = field_builder_create(scratch, &builder);
    if (result == OK)
        result =
            distance_field_build(builder,
                                 &(mesh_part){.position = position,
                                              .triangles = triangles,
                                              .triangle_count = m->mesh.triangle_count},
                                 &m->grid, set->site.thinnest, m->is_shell, set->shapes, first);
    field_builder_destroy(builder);
    TRY(result);
    float *kept = arena_take(m->memory, node_count(&m->grid) * sizeof *kept);
    if (!kept)
        return fail_host_memory(error_of(set));
    TRY(buffer_read(set->shapes, first * sizeof *kept, node_count(&m->grid) * sizeof *kept, kept));
    m->distances = kept;
    m->thinnest = set->site.thinnest;
    return OK;
}

static status add_distances(shape_set *set, size_t i)
{
    model *m = set->items[i].model;
    size_t first = set->rigid_floats;
    if (!m->distances)
        TRY(distance_field_plan(needed_part(set->items + i, &set->site), set->site.spacing,
                                &m->grid, error_of(set)));
    set->packed[i].grid = m->grid;
    TRY(add_grid(set, i, 1, &set->rigid_floats));
    if (m->distances)
        return buffer_write(set->shapes, first * sizeof(float),
                            node_count(&m->grid) * sizeof(float), m->distances);
    workspace *scratch = NULL;
    TRY(workspace_create(set->tools.dev, "solids", &scratch));
    status result = build_distances(set, m, first, scratch);
    workspace_destroy(scratch);
    return result;
}

// Its grid says only where it is of use, and how finely.
static status add_relief(shape_set *set, size_t i)
{
    const model *m = set->items[i].model;
    shape *packed = set->packed + i;
    size_t first = set->rigid_floats;
    TRY(add_floats(set, i, height_count(m), &set->rigid_floats));
    distance_field_span(needed_part(set->items + i, &set->site), set->site.spacing, &packed->grid);
    packed->relief = m->relief;
    return buffer_write(set->shapes, first * sizeof(float), height_count(m) * sizeof(float),
                        m->heights);
}

static status add_shape(shape_set *set, size_t i)
{
    const shape_settings *item = set->items + i;
    const model *m = item->model;
    set->now[i] = set->before[i] = shape_pose(item, 0);
    if (!m)
        return shape_pack(item, set->site.up, set->packed + i, error_of(set));
    shape *packed = set->packed + i;
    *packed = (shape){.kind = SHAPE_POSED,
                      .form = item->deforms ? SHAPE_FIELD : m->form,
                      .now = frame_of(&(pose){.turn = NO_TURN})};
    packed->before = packed->now;
    put(packed->size, m->size);
    put(packed->incline, m->incline);
    packed->moves = item->is_free || item->deforms || placement_moves(&item->place);
    set->moves |= packed->moves;
    set->deforms |= item->deforms;
    if (item->is_terrain)
        return add_relief(set, i);
    return m->form == SHAPE_FIELD && !item->deforms ? add_distances(set, i) : OK;
}

static status count_rows(shape_set *set)
{
    for (size_t i = 0; i < set->count; i++) {
        triangle_mesh mesh = set->items[i].model ? set->items[i].model->mesh : (triangle_mesh){0};
        if (!set->items[i].model)
            TRY(shape_triangles(set->items + i, set->site.up, &set->memory, &mesh, error_of(set)));
        set->meshes[i] = mesh;
        set->rows[i + 1].first_vertex =
            set->rows[i].first_vertex + (set->rows[i].vertex_count = mesh.vertex_count);
        set->rows[i + 1].first_triangle =
            set->rows[i].first_triangle + (set->rows[i].triangle_count = mesh.triangle_count);
    }
    return OK;
}

status shape_set_create(workspace *owner, key_list list, size_t stride, const shape_site *site,
                        shape_set *set)
{
    size_t room = list.count + 1;
    *set = (shape_set){.count = list.count,
                       .site = *site,
                       .rigid_floats = list.count * sizeof(shape) / sizeof(float)};
    TRY(primitives_create(owner, &set->tools));
    set->items = arena_take(&set->memory, room * sizeof *set->items);
    set->now = arena_take(&set->memory, 2 * room * sizeof *set->now);
    set->packed = arena_take(&set->memory, room * sizeof *set->packed);
    set->meshes = arena_take(&set->memory, room * sizeof *set->meshes);
    set->rows = arena_take(&set->memory, room * sizeof *set->rows);
    if (!set->items || !set->now || !set->packed || !set->meshes || !set->rows)
        return fail_host_memory(error_of(set));
    set->before = set->now + room;
    TRY(buffer_create(owner, "shapes", list.count * sizeof(shape), &set->shapes));
    for (size_t i = 0; i < list.count; i++) {
        set->items[i] = *shapes_item(list, stride, i);
        if (add_shape(set, i) != OK)
            return error_prefix(error_of(set), "shape %zu of %zu", i + 1, list.count);
    }
    TRY(count_rows(set));
    if (set->deforms) {
        TRY(field_builder_create(owner, &set->builder));
        TRY(buffer_create(owner, "a solid's vertices", 0, &set->scratch));
        TRY(buffer_create(owner, "their summary", sizeof(vector_summary), &set->summary));
    }
    return shape_set_upload(set);
}

void shape_set_destroy(shape_set *set)
{
    field_builder_destroy(set->builder);
    arena_free(&set->memory);
    *set = (shape_set){0};
}

void shape_set_follow(shape_set *set, double from, double to)
{
    set->elapsed = to - from;
    for (size_t i = 0; i < set->count; i++)
        if (!set->items[i].is_free && placement_moves(&set->items[i].place)) {
            set->before[i] = shape_pose(set->items + i, from);
            set->now[i] = shape_pose(set->items + i, to);
        }
}

status shape_set_summarize(shape_set *set, size_t index, const buffer *column,
                           vector_summary *found)
{
    const mesh_rows *rows = set->rows + index;
    TRY(buffer_reserve(set->scratch, rows->vertex_count * sizeof(float[3])));
    TRY(buffer_copy(set->scratch, 0, column, rows->first_vertex * sizeof(float[3]),
                    rows->vertex_count * sizeof(float[3])));
    TRY(summarize_vectors(&set->tools, set->scratch, rows->vertex_count, set->summary));
    TRY(buffer_read(set->summary, 0, sizeof *found, found));
    if (found->not_finite)
        return fail(error_of(set), FAILED,
                    "solids[%zu] has vertices that are not finite; make it stiffer, or lower "
                    "liquid.courant",
                    index);
    return OK;
}

static status reshape(shape_set *set, size_t i, const particles *points, const particles *triangles,
                      size_t *floats)
{
    const mesh_rows *rows = set->rows + i;
    mesh_part part = {particles_column(points, "position"), particles_column(points, "velocity"),
                      particles_column(triangles, "triangles"), rows->first_triangle,
                      rows->triangle_count};
    vector_summary places, speeds;
    TRY(shape_set_summarize(set, i, part.position, &places));
    TRY(shape_set_summarize(set, i, part.velocity, &speeds));
    bounds box = {taken(places.min), taken(places.max)};
    set_bounds(set->packed + i, box, box,
               set->site.thinnest + set->elapsed * sqrt((double)speeds.largest_square));
    TRY(distance_field_plan(box, set->site.spacing, &set->packed[i].grid, error_of(set)));
    size_t first = *floats;
    TRY(add_grid(set, i, 4, floats));
    return distance_field_build(set->builder, &part, &set->packed[i].grid, set->site.thinnest,
                                set->items[i].is_sheet, set->shapes, first);
}

status shape_set_reshape(shape_set *set, const particles *points, const particles *triangles)
{
    size_t floats = set->rigid_floats;
    if (points && (points->count != set->rows[set->count].first_vertex ||
                   triangles->count != set->rows[set->count].first_triangle))
        return fail(error_of(set), BAD_INPUT,
                    "the solids layer does not hold the scene's solids; delete it and the liquid, "
                    "and run again");
    for (size_t i = 0; i < set->count; i++) {
        if (!set->items[i].deforms)
            continue;
        set->packed[i].grid = (shape_grid){0};
        set->packed[i].velocities = 0;
        set_bounds(set->packed + i, (bounds){0}, (bounds){0}, 0);
        if (points)
            TRY(reshape(set, i, points, triangles, &floats));
    }
    return shape_set_upload(set);
}

bounds shape_set_bounds(const shape_set *set, size_t index)
{
    vec3 center = taken(set->packed[index].center), reach = taken(set->packed[index].reach);
    return set->items[index].model ? (bounds){vec3_sub(center, reach), vec3_add(center, reach)}
                                   : shape_bounds(set->items + index);
}
