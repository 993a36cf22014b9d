#include "liquid/bodies.h"

#include "device/launch.h"
#include "solids/matrix.h"
#include "solids/mesh.h"

#include <string.h>

static status fill_layer(bodies *b)
{
    const shape_set *set = &b->set;
    particles *points = &b->frame->points, *triangles = &b->frame->triangles;
    buffer *position = NULL, *velocity = NULL, *body = NULL, *corners = NULL;
    size_t vertex_count = set->rows[set->count].first_vertex,
           triangle_count = set->rows[set->count].first_triangle;
    TRY(particles_add_column(points, "position", "m", ELEMENT_F32, 3, &position));
    TRY(particles_add_column(points, "velocity", "m/s", ELEMENT_F32, 3, &velocity));
    TRY(particles_add_column(points, "body", "1", ELEMENT_I32, 1, &body));
    if (set->deforms)
        TRY(particles_add_column(points, OLD_POSITION_COLUMN, "m", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(triangles, "triangles", "1", ELEMENT_I32, 3, &corners));
    TRY(particles_resize(points, vertex_count));
    TRY(particles_resize(triangles, triangle_count));
    TRY(buffer_create(b->context->owner, "solids' own vertices", vertex_count * sizeof(float[3]),
                      &b->own_vertices));
    for (size_t i = 0; i < set->count; i++) {
        const mesh_rows *rows = set->rows + i;
        const triangle_mesh *mesh = set->meshes + i;
        TRY(buffer_write(b->own_vertices, rows->first_vertex * sizeof *mesh->position,
                         rows->vertex_count * sizeof *mesh->position, mesh->position));
        TRY(buffer_write(corners, rows->first_triangle * sizeof *mesh->triangles,
                         rows->triangle_count * sizeof *mesh->triangles, mesh->triangles));
        TRY(LAUNCH(b->context->dev, "solids_number_rows",
                   rows->vertex_count > rows->triangle_count ? rows->vertex_count
                                                             : rows->triangle_count,
                   i, rows->first_vertex, rows->vertex_count, rows->first_triangle,
                   rows->triangle_count, body, corners));
    }
    TRY(buffer_copy(position, 0, b->own_vertices, 0, vertex_count * sizeof(float[3])));
    TRY(buffer_fill(velocity, 3 * vertex_count, 0));
    if (!set->moves)
        return OK;
    TRY(particles_add_column(&b->frame->samples, POSE_COLUMN, "1", ELEMENT_U64,
                             sizeof(pose) / sizeof(double), NULL));
    TRY(particles_add_column(&b->frame->samples, OLD_POSE_COLUMN, "1", ELEMENT_U64,
                             sizeof(pose) / sizeof(double), NULL));
    return particles_resize(&b->frame->samples, set->count);
}

// ODE needs plain solids too, as models.
static status model_of_plain(bodies *b, size_t i, rigid_body *body)
{
    model *m = arena_take(&b->memory, sizeof *m);
    if (!m)
        return fail_host_memory(b->context->err);
    const shape *packed = b->set.packed + i;
    shape_settings centred = b->set.items[i];
    bounds box = shape_bounds(&centred);
    vec3 middle = vec3_scale(vec3_add(box.min, box.max), 0.5), size = vec3_sub(box.max, middle);
    *m = (model){.form = packed->kind,
                 .size = size,
                 .incline = {{packed->normal[0], packed->normal[1], packed->normal[2]}},
                 .box = {vec3_scale(size, -1), size},
                 .home = middle};
    centred.box = m->box;
    centred.sphere.center = (vec3){{0, 0, 0}};
    centred.slope = (slope_settings){m->box.min, m->box.max, centred.slope.rises};
    b->set.now[i].origin = b->set.before[i].origin = middle;
    body->shape = m;
    return shape_triangles(&centred, b->set.site.up, &b->memory, &m->mesh, b->context->err);
}

static status create_world(bodies *b)
{
    const shot *scene = b->context->shot;
    rigid_body *all = arena_take(&b->memory, b->set.count * sizeof *all);
    if (!all)
        return fail_host_memory(b->context->err);
    for (size_t i = 0; i < b->set.count; i++) {
        const solid_settings *solid = solid_at(scene->solids, i);
        all[i] = (rigid_body){.shape = solid->shape.deforms ? NULL : solid->shape.model,
                              .settings = &solid->rigid};
        if (!solid->shape.model)
            TRY(model_of_plain(b, i, all + i));
        all[i].start = b->set.now[i];
    }
    rigid_scene world = {.bodies = all,
                         .count = b->set.count,
                         .joints = scene->joints,
                         .gravity = scene->gravity,
                         .has_walls = scene->has_domain,
                         .walls = {scene->domain.min, scene->domain.max},
                         .open = scene->domain.open,
                         .spacing = scene->spacing};
    return rigid_create(&world, &b->world, b->context->err);
}

static status create_deformer(bodies *b)
{
    const shot *scene = b->context->shot;
    deforming_body *all = arena_take(&b->memory, b->set.count * sizeof *all);
    if (!all)
        return fail_host_memory(b->context->err);
    size_t count = 0;
    for (size_t i = 0; i < b->set.count; i++) {
        const solid_settings *solid = solid_at(scene->solids, i);
        if (!solid->shape.deforms)
            continue;
        all[count] = solid_as_deforming(solid, i);
        all[count].first_vertex = b->set.rows[i].first_vertex;
        all[count++].first_triangle = b->set.rows[i].first_triangle;
    }
    deform_scene deforming = {.bodies = all,
                              .count = count,
                              .gravity = scene->gravity,
                              .has_walls = scene->has_domain,
                              .walls = {scene->domain.min, scene->domain.max},
                              .open = scene->domain.open,
                              .spacing = scene->spacing,
                              .fps = scene->fps,
                              .first_frame = scene->first_frame};
    return deform_create(b->context->owner, &deforming, &b->frame->points, &b->frame->carried[0],
                         &b->deforming);
}

status bodies_create(const stage_context *context, bodies *b)
{
    *b = (bodies){.context = context, .frame = context->writes[1], .keeps_distances = true};
    TRY(solids_create(context->owner, context->shot, &b->set));
    size_t room = b->set.count + 1;
    b->loads = arena_take(&b->memory, 2 * room * sizeof *b->loads);
    b->frame_start = arena_take(&b->memory, 2 * room * sizeof *b->frame_start);
    if (!b->loads || !b->frame_start)
        return fail_host_memory(context->err);
    b->totals = b->loads + room;
    b->first_poses = b->frame_start + room;
    for (size_t i = 0; i < b->set.count; i++) {
        const solid_settings *solid = solid_at(context->shot->solids, i);
        b->any_free |= solid->shape.is_free;
        b->any_soft |= solid_is_soft(solid);
        if (solid->shape.is_free)
            b->set.now[i].velocity = solid->rigid.velocity;
    }
    if (b->any_free && b->any_soft &&
        !(b->knocks = arena_take(&b->memory, room * sizeof *b->knocks)))
        return fail_host_memory(context->err);
    if (b->frame)
        TRY(fill_layer(b));
    if (b->any_free || context->shot->joints.count)
        TRY(create_world(b));
    memcpy(b->first_poses, b->set.now, b->set.count * sizeof(pose));
    return b->set.deforms ? create_deformer(b) : OK;
}

void bodies_destroy(bodies *b)
{
    deform_destroy(b->deforming);
    rigid_destroy(b->world);
    shape_set_destroy(&b->set);
    arena_free(&b->memory);
}

static status refresh(bodies *b, bool with_distances)
{
    b->vertex_speed = 0;
    for (size_t i = 0; i < b->set.count; i++) {
        vector_summary speeds;
        if (!b->set.items[i].deforms)
            continue;
        TRY(shape_set_summarize(&b->set, i, particles_column(&b->frame->points, "velocity"),
                                &speeds));
        b->vertex_speed = fmax(b->vertex_speed, sqrt((double)speeds.largest_square));
    }
    return shape_set_reshape(&b->set, b->set.deforms && with_distances ? &b->frame->points : NULL,
                             b->frame ? &b->frame->triangles : NULL);
}

status bodies_start(bodies *b)
{
    size_t count = b->set.count;
    memcpy(b->set.now, b->first_poses, count * sizeof(pose));
    memcpy(b->set.before, b->first_poses, count * sizeof(pose));
    memcpy(b->frame_start, b->first_poses, count * sizeof(pose));
    b->set.elapsed = 0;
    if (b->deforming)
        TRY(deform_start(b->deforming));
    return refresh(b, true);
}

status bodies_resume(bodies *b)
{
    if (!b->set.moves)
        return OK;
    TRY(solids_read_poses(&b->set, b->frame, POSE_COLUMN, b->set.now));
    memcpy(b->frame_start, b->set.now, b->set.count * sizeof(pose));
    memcpy(b->set.before, b->set.now, b->set.count * sizeof(pose));
    b->set.elapsed = 0;
    return refresh(b, b->keeps_distances);
}

static bool reaches_into(const pose *at, bounds box, bounds domain)
{
    bounds reached = posed_bounds(at, box);
    for (int axis = 0; axis < 3; axis++)
        if (reached.min.at[axis] > domain.max.at[axis] ||
            reached.max.at[axis] < domain.min.at[axis])
            return false;
    return true;
}

bool bodies_is_in_domain(const bodies *b, size_t index)
{
    return reaches_into(b->set.now + index, b->set.items[index].model->box, b->set.site.domain);
}

static double speed_within(const pose *at, bounds box, bounds domain)
{
    if (!reaches_into(at, box, domain))
        return 0;
    double arm = 0, farthest = 0;
    for (int axis = 0; axis < 3; axis++) {
        arm += pow(fmax(-box.min.at[axis], box.max.at[axis]), 2);
        farthest += pow(fmax(at->origin.at[axis] - domain.min.at[axis],
                             domain.max.at[axis] - at->origin.at[axis]),
                        2);
    }
    return vec3_length(at->velocity) + vec3_length(at->spin) * sqrt(fmin(arm, farthest));
}

double bodies_top_speed(const bodies *b, double from, double to)
{
    enum { LOOKS = 4 };
    double top = b->vertex_speed;
    for (size_t i = 0; b->set.moves && i < b->set.count; i++) {
        const shape_settings *item = b->set.items + i;
        if (item->is_free)
            top = fmax(top, speed_within(b->set.now + i, item->model->box, b->set.site.domain));
        for (int k = 0; !item->is_free && placement_moves(&item->place) && k < LOOKS; k++) {
            pose then = shape_pose(item, from + (to - from) * k / (LOOKS - 0.999));
            top = fmax(top, speed_within(&then, item->model->box, b->set.site.domain));
        }
    }
    return top;
}

static status remember_vertices(bodies *b)
{
    if (b->has_stepped || !b->set.deforms)
        return OK;
    const particles *points = &b->frame->points;
    return buffer_copy(particles_column(points, OLD_POSITION_COLUMN), 0,
                       particles_column(points, "position"), 0, points->count * sizeof(float[3]));
}

status bodies_begin_step(bodies *b, double from, double to)
{
    TRY(remember_vertices(b));
    b->has_stepped = true;
    b->is_stepping = true;
    b->from = from;
    b->to = to;
    memset(b->loads, 0, b->set.count * sizeof *b->loads);
    bool has_changed = false;
    for (size_t i = 0; i < b->set.count; i++) {
        const shape_settings *item = b->set.items + i;
        if (item->is_free || !placement_moves(&item->place))
            continue;
        pose end = shape_pose(item, to);
        b->set.now[i] = pose_heading_for(b->set.now[i], &end, to - from);
        has_changed = true;
    }
    return has_changed ? shape_set_upload(&b->set) : OK;
}

vec3 bodies_spin_from(const bodies *b, size_t index, vec3 twist)
{
    matrix inertia = matrix_of_array(bodies_mass(b, index)->inertia),
           inverse = matrix_inverse_of_symmetric(&inertia);
    quaternion turn = b->set.now[index].turn;
    return turned(turn, matrix_apply(&inverse, turned(turn_back(turn), twist)));
}

void bodies_knock(bodies *b, size_t index, vec3 impulse, vec3 twist)
{
    const rigid_mass *body = bodies_mass(b, index);
    pose *at = b->set.now + index;
    body_load *total = b->totals + index;
    vec3 spin = bodies_spin_from(b, index, twist), arm = turned(at->turn, body->centre);
    at->spin = vec3_add(at->spin, spin);
    at->velocity = vec3_add(at->velocity,
                            vec3_sub(vec3_scale(impulse, 1 / body->mass), vec3_cross(spin, arm)));
    total->impulse = vec3_add(total->impulse, impulse);
    total->twist = vec3_add(total->twist, vec3_add(twist, vec3_cross(arm, impulse)));
}

// Soft bodies have taken the body's motion as given. So their inertia counts with its own, or a
// light body would overshoot.
static void take_knock(bodies *b, size_t index)
{
    const rigid_mass *body = bodies_mass(b, index);
    const soft_knock *knock = b->knocks + index;
    const body_load *load = b->loads + index;
    bounds box = b->set.items[index].model->box;
    pose *at = b->set.now + index;
    vec3 arm = turned(at->turn, body->centre), size = vec3_sub(box.max, box.min);
    matrix inertia = matrix_of_array(body->inertia), added = matrix_of_array(load->added_inertia),
           back = matrix_of_turn(turn_back(at->turn));
    for (int i = 0; i < 3; i++) {
        for (int j = 0; j < 3; j++)
            inertia.row[i].at[j] += vec3_dot(back.row[i], matrix_apply(&added, back.row[j]));
        inertia.row[i].at[i] += knock->inertia * vec3_dot(size, size) / 4;
    }
    matrix inverse = matrix_inverse_of_symmetric(&inertia);
    vec3 twist = vec3_sub(knock->twist, vec3_cross(arm, knock->impulse)),
         spin = turned(at->turn, matrix_apply(&inverse, matrix_apply(&back, twist))),
         faster = vec3_scale(knock->impulse, 1 / (body->mass + load->added_mass + knock->inertia));
    at->spin = vec3_add(at->spin, spin);
    at->velocity = vec3_add(at->velocity, vec3_sub(faster, vec3_cross(spin, arm)));
}

status bodies_end_step(bodies *b, const buffer *impulses, const buffer *added_mass)
{
    shape_set *set = &b->set;
    b->is_stepping = false;
    for (size_t i = 0; i < set->count; i++)
        b->totals[i] = (body_load){.impulse = vec3_add(b->totals[i].impulse, b->loads[i].impulse),
                                   .twist = vec3_add(b->totals[i].twist, b->loads[i].twist)};
    if (!set->moves)
        return OK;
    memcpy(set->before, set->now, set->count * sizeof(pose));
    if (b->world)
        TRY(rigid_step(b->world, b->to - b->from, b->loads, set->now));
    shape_set_follow(set, b->from, b->to);
    TRY(shape_set_upload(set));
    if (!b->deforming)
        return OK;
    TRY(deform_advance(b->deforming, &(deform_step){.from = b->from,
                                                    .to = b->to,
                                                    .poses = set->now,
                                                    .impulses = impulses,
                                                    .added_mass = added_mass,
                                                    .shapes = set->shapes,
                                                    .shape_count = set->count,
                                                    .knocks = b->knocks}));
    for (size_t i = 0; b->knocks && i < set->count; i++)
        if (set->items[i].is_free && b->knocks[i].inertia > 0)
            take_knock(b, i);
    return refresh(b, b->keeps_distances);
}

static void log_body(const bodies *b, size_t i)
{
    const pose *at = b->set.now + i;
    double fps = b->context->shot->fps;
    vec3 force = vec3_scale(b->totals[i].impulse, fps),
         torque = vec3_scale(b->totals[i].twist, fps);
    const named_numbers values[] = {
        {"solid", 1, (const double[]){(double)i}},
        {"position", 3, at->origin.at},
        {"rotation", 4, (const double[]){at->turn.w, at->turn.v.x, at->turn.v.y, at->turn.v.z}},
        {"velocity", 3, at->velocity.at},
        {"spin", 3, at->spin.at},
        {"force", 3, force.at},
        {"torque", 3, torque.at}};
    report_item(&b->context->report, "bodies", values,
                COUNT_OF(values) - (b->feels_liquid ? 0 : 2));
}

status bodies_finish_frame(bodies *b)
{
    shape_set *set = &b->set;
    if (!b->frame)
        return OK;
    for (size_t i = 0; i < set->count; i++) {
        const shape_settings *item = set->items + i;
        if (!item->model || item->deforms)
            continue;
        TRY(LAUNCH(b->context->dev, "solids_place_vertices", set->rows[i].vertex_count,
                   set->rows[i].first_vertex, set->shapes, i, b->own_vertices,
                   particles_column(&b->frame->points, "position"),
                   particles_column(&b->frame->points, "velocity")));
        if (item->is_free || placement_moves(&item->place))
            log_body(b, i);
    }
    TRY(remember_vertices(b)); // the first frame has no steps
    b->has_stepped = false;
    memset(b->totals, 0, set->count * sizeof *b->totals);
    if (!set->moves)
        return OK;
    const particles *table = &b->frame->samples;
    TRY(buffer_write_later(particles_column(table, POSE_COLUMN), 0, set->count * sizeof(pose),
                           set->now));
    TRY(buffer_write_later(particles_column(table, OLD_POSE_COLUMN), 0, set->count * sizeof(pose),
                           b->frame_start));
    memcpy(b->frame_start, set->now, set->count * sizeof(pose));
    return OK;
}

const rigid_mass *bodies_mass(const bodies *b, size_t index)
{
    static const rigid_mass unmoved;
    return b->set.items[index].is_free ? rigid_mass_of(b->world, index) : &unmoved;
}
