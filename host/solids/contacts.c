#include "solids/contacts.h"

#include "solids/impulses.h"

#include <stdlib.h>
#include <string.h>

// Shares of the smaller solid's radius.
#define WIDEST_REACH 0.06
#define NARROWEST_REACH 0.03
#define SHELL_SKIN 0.01 // two shells have no inside to tell them which way is out

// A solid of less than this share of a body's radius does not make the substeps shorter still.
#define SPECK 0.02

static bool is_ball(const part *p)
{
    return p->shape->form == SHAPE_SPHERE;
}

// Solids rest a hair apart, so that one slides over the joints between others.
closeness closeness_of(const part *a, const part *b)
{
    if (!b->shape)
        return (closeness){a->radius, WIDEST_REACH * a->radius, WIDEST_REACH / 2 * a->radius, 0};
    double largest = fmax(a->radius, part_is_free(b) ? b->radius : 0),
           size = fmax(fmin(a->radius, b->radius), SPECK * largest),
           reach = fmin(WIDEST_REACH * size, fmax(NARROWEST_REACH * size,
                                                  (a->inside.thickness + b->inside.thickness) / 2));
    if (!a->inside.facing && !b->inside.facing)
        return (closeness){size, reach, SHELL_SKIN / 2 * size, SHELL_SKIN * size};
    return (closeness){size, reach, reach / 2, 2 * SLOP * size};
}

void contact_finder_free(contact_finder *finder)
{
    free(finder->meetings.items);
}

// Two solids, whose contacts are being listed.
typedef struct pair {
    part *a, *b;
    closeness near;
    contact_finder *finder;
    contact_list *list;
    size_t first;
} pair;

// The normal points towards the solid `towards`.
static status add(const pair *p, const part *towards, vec3 point, vec3 normal, double distance)
{
    bool is_wall = !p->b->shape;
    return contact_add(
        p->list,
        (contact){.a = p->a,
                  .b = p->b,
                  .point = point,
                  .normal = towards == p->a ? normal : vec3_scale(normal, -1),
                  .gap = distance - p->near.skin,
                  .size = p->near.size,
                  .bounce = fmax(p->a->bounce, p->b->bounce),
                  .roughness = is_wall ? p->a->roughness : fmin(p->a->roughness, p->b->roughness),
                  .is_faceted = !is_ball(p->a) && (is_wall || !is_ball(p->b)),
                  .is_first = p->list->count == p->first},
        p->finder->err);
}

// With the point and normal in the frame of `other`, and the normal pointing away from it.
static status add_from(const pair *p, const part *other, vec3 point, vec3 normal, double distance)
{
    return add(p, other == p->a ? p->b : p->a, part_point(other, point),
               matrix_apply(&other->axes, normal), distance);
}

static status between_balls(const pair *p)
{
    vec3 apart = vec3_sub(p->a->centre, p->b->centre),
         normal = vec3_length(apart) > 0 ? vec3_direction(apart) : (vec3){{1, 0, 0}};
    double distance = vec3_length(apart) - p->a->radius - p->b->radius;
    if (distance > p->near.reach)
        return OK;
    return add(p, p->a, vec3_along(p->b->centre, p->b->radius + distance / 2, normal), normal,
               distance);
}

static status list_near_points(const pair *p, const part *solid, vec3 centre, double radius)
{
    meeting_list *found = &p->finder->meetings;
    double reach = radius + p->near.reach;
    tree_walk walk;
    found->count = 0;
    tree_walk_start(&walk, &solid->mesh.tree, centre, (vec3){{reach, reach, reach}}, NULL);
    for (const tree_node *leaf; (leaf = tree_walk_next(&walk));)
        for (size_t i = leaf->first; i < leaf->first + leaf->count; i++) {
            vec3 corners[3];
            mesh_corners(&solid->mesh.tree.mesh, i, corners);
            vec3 point = triangle_nearest(corners, centre), out = vec3_sub(centre, point);
            double distance = vec3_length(out);
            if (distance > reach)
                continue;
            vec3 normal = vec3_direction(distance > 1e-9 * radius ? out : triangle_span(corners));
            if (vec3_dot(normal, normal) == 0)
                continue;
            TRY(grow_array(&found->items, found->count, &found->room, sizeof(meeting),
                           p->finder->err));
            found->items[found->count++] =
                (meeting){.point = point, .normal = normal, .distance = distance - radius};
        }
    return OK;
}

// Takes the nearest point and forgets all that its tangent plane hides, until none is left.
static status add_nearest_points(const pair *p, const part *solid)
{
    meeting_list *found = &p->finder->meetings;
    while (found->count) {
        meeting nearest = found->items[0];
        for (size_t i = 1; i < found->count; i++)
            nearest = found->items[i].distance < nearest.distance ? found->items[i] : nearest;
        TRY(add_from(p, solid, nearest.point, nearest.normal, nearest.distance));
        size_t kept = 0;
        for (size_t i = 0; i < found->count; i++)
            if (vec3_dot(vec3_sub(found->items[i].point, nearest.point), nearest.normal) >
                SLOP * p->near.size)
                found->items[kept++] = found->items[i];
        found->count = kept;
    }
    return OK;
}

static status ball_and_mesh(const pair *p, const part *ball, const part *solid)
{
    const contact_mesh *mesh = &solid->mesh;
    vec3 centre = part_own_point(solid, ball->centre);
    if (mesh->is_closed && tree_encloses(&mesh->tree, centre)) {
        vec3 out = vec3_sub(tree_nearest(&mesh->tree, centre, p->near.size), centre);
        if (vec3_length(out) > 1e-9 * ball->radius)
            return add_from(p, solid, centre, vec3_direction(out),
                            -vec3_length(out) - ball->radius);
    }
    TRY(list_near_points(p, solid, centre, ball->radius));
    TRY(add_nearest_points(p, solid));
    // On a much larger ball, the nearest point runs from corner to corner within a substep.
    for (size_t i = 0; ball->radius > 4 * solid->radius && i < mesh->corner_count; i++) {
        vec3 corner = mesh_point(&mesh->tree.mesh, mesh->corners[i]),
             out = vec3_sub(centre, corner);
        double distance = vec3_length(out) - ball->radius;
        if (distance < p->near.reach && vec3_length(out) > 0)
            TRY(add_from(p, solid, corner, vec3_direction(out), distance));
    }
    return OK;
}

// The probes of one solid that lie within a closed one, in the frame of that.
typedef struct buried {
    const mesh_tree *in;
    vec3 points[PROBE_LIMIT];
    int count;
    double longest; // m that a way out may be
    vec3 way;       // the best so far
    double depths[PROBE_LIMIT];
} buried;

static void try_way_out(buried *b, vec3 way)
{
    double depths[PROBE_LIMIT], deepest = 0;
    for (int i = 0; i < b->count; i++) {
        vec3 normal, end = vec3_along(b->points[i], b->longest, way);
        depths[i] = b->longest * tree_first_hit(b->in, b->points[i], end, &normal);
        if (depths[i] == b->longest)
            return;
        deepest = fmax(deepest, depths[i]);
    }
    b->longest = deepest;
    b->way = way;
    memcpy(b->depths, depths, (size_t)b->count * sizeof *depths);
}

// All leave the same way: each by its nearest face, they would pull against each other.
static status dig_out(const pair *p, const part *from, const part *solid, buried *b)
{
    vec3 ways[PROBE_LIMIT];
    for (int i = 0; i < b->count; i++) {
        ways[i] = vec3_sub(tree_nearest(b->in, b->points[i], p->near.reach), b->points[i]);
        b->longest = fmax(b->longest, vec3_length(ways[i]) + 2.01 * p->near.size);
    }
    for (int i = 0; i < b->count; i++)
        try_way_out(b, vec3_direction(ways[i]));
    try_way_out(b, vec3_direction(
                       vec3_sub(part_own_point(solid, part_middle(from)), b->in->nodes->middle)));
    for (int i = 0; i < b->count && b->longest > p->near.stride && vec3_length(b->way) > 0; i++)
        TRY(add_from(p, solid, b->points[i], b->way, -b->depths[i]));
    return OK;
}

// For solids that start deep in each other, or are forced there.
static status probe_into(const pair *p, const part *from, const part *solid)
{
    buried within = {.in = &solid->mesh.tree};
    for (int i = 0; i < from->mesh.probe_count; i++) {
        vec3 tip = part_own_point(solid, part_point(from, from->mesh.probes[i].tip)),
             root = part_own_point(solid, part_point(from, from->mesh.probes[i].root)),
             inward = vec3_sub(root, tip), normal = {{0, 0, 0}},
             sunk = vec3_along(tip, fmin(0.01, 0.01 * p->near.size / vec3_length(inward)), inward);
        if (solid->mesh.is_closed && tree_encloses(within.in, sunk)) {
            within.points[within.count++] = sunk;
        } else if (from->radius <= solid->radius) { // the tip may be right through a thin solid
            double beyond = 1 - tree_first_hit(within.in, root, tip, &normal),
                   depth = beyond * vec3_dot(inward, normal);
            if (depth > p->near.reach && !(solid->mesh.is_closed && tree_encloses(within.in, root)))
                TRY(add_from(p, solid, tip, normal, -depth));
        }
    }
    return within.count ? dig_out(p, from, solid, &within) : OK;
}

static status between_meshes(const pair *p)
{
    bool is_a_lighter = p->a->mesh.tree.mesh.triangle_count <= p->b->mesh.tree.mesh.triangle_count;
    const part *first = is_a_lighter ? p->a : p->b, *second = is_a_lighter ? p->b : p->a;
    meeting_list *found = &p->finder->meetings;
    TRY(meetings_find(first, second, p->near.size, p->near.reach, found, p->finder->err));
    for (const meeting *m = found->items; found->count && m < found->items + found->count; m++)
        if (!meeting_is_false(found, m, p->near.size))
            TRY(add_from(p, second, m->point, m->normal, m->distance));
    return OK;
}

static status between_boxes(const pair *p)
{
    contact found[BOX_OVERLAP_LIMIT];
    int count = boxes_overlap(p->a, p->b, found);
    bool is_deep = false;
    for (int i = 0; i < count; i++)
        is_deep |= -found[i].gap > p->near.stride;
    for (int i = 0; is_deep && i < count; i++)
        TRY(add(p, p->a, found[i].point, found[i].normal, found[i].gap));
    return is_deep ? OK : between_meshes(p);
}

status contacts_between(contact_finder *finder, part *a, part *b, contact_list *list)
{
    pair p = {a, b, closeness_of(a, b), finder, list, list->count};
    if (is_ball(a))
        return is_ball(b) ? between_balls(&p) : ball_and_mesh(&p, a, b);
    if (is_ball(b))
        return ball_and_mesh(&p, b, a);
    if (a->shape->form == SHAPE_BOX && b->shape->form == SHAPE_BOX)
        return between_boxes(&p);
    TRY(between_meshes(&p));
    TRY(probe_into(&p, a, b));
    return probe_into(&p, b, a);
}

status contacts_with_wall(contact_finder *finder, part *a, part *world, vec3 inward, double level,
                          contact_list *list)
{
    pair p = {a, world, closeness_of(a, world), finder, list, list->count};
    double height = vec3_dot(a->centre, inward) - level;
    if (is_ball(a))
        return add(&p, a, vec3_along(a->centre, -a->radius, inward), inward, height - a->radius);
    vec3 up = matrix_apply_back(&a->axes, inward);
    for (size_t i = 0; i < a->mesh.corner_count; i++) {
        vec3 corner = mesh_point(&a->mesh.tree.mesh, a->mesh.corners[i]);
        double distance = height + vec3_dot(vec3_sub(corner, a->own.centre), up);
        if (distance < p.near.reach)
            TRY(add(&p, a, part_point(a, corner), inward, distance));
    }
    return OK;
}

double part_extent(const part *p, vec3 direction)
{
    double most = is_ball(p) ? p->radius : -INFINITY;
    for (size_t i = 0; i < p->mesh.corner_count; i++)
        most = fmax(most, vec3_dot(direction, mesh_point(&p->mesh.tree.mesh, p->mesh.corners[i])));
    return most;
}
