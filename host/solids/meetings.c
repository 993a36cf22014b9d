#include "solids/meetings.h"

// A corner or ridge counts if its own faces lead past it by at most this sine. That is more than
// two solids turn in a substep.
#define PEAK_SINE 0.15
#define PARALLEL_SINE 1e-3
#define FACING_AWAY (-0.5) // of a mean normal, along the way to the other solid

// A solid, and the way from its own frame to the second solid's.
typedef struct view {
    const contact_mesh *mesh;
    matrix axes;
    vec3 offset;
    bool is_second;
} view;

typedef struct face {
    vec3 p[3], normal;
} face;

typedef struct ridge {
    vec3 from, way, wings[2]; // the last lead into its two faces
    double length;
} ridge;

// A leaf of a mesh's tree, in the second solid's frame.
typedef struct patch {
    const view *of;
    face faces[LEAF_LIMIT];
    struct corner {
        vec3 at;
        size_t vertex;
    } corners[3 * LEAF_LIMIT];
    ridge ridges[3 * LEAF_LIMIT];
    vec3 ridge_normals[3 * LEAF_LIMIT]; // of each ridge's own triangle
    int face_count, corner_count, ridge_count;
} patch;

typedef struct search {
    double reach, margin;
    meeting_list *found;
    error *err;
} search;

static vec3 seen(const view *v, vec3 own)
{
    return v->is_second ? own : vec3_add(v->offset, matrix_apply(&v->axes, own));
}

static vec3 seen_vertex(const view *v, int32_t vertex)
{
    return seen(v, mesh_point(&v->mesh->tree.mesh, (size_t)vertex));
}

static void fill_patch(const view *v, const tree_node *leaf, patch *made)
{
    made->of = v;
    made->face_count = made->corner_count = made->ridge_count = 0;
    for (size_t i = leaf->first; i < leaf->first + leaf->count; i++) {
        const int32_t *vertices = v->mesh->tree.mesh.triangles[i];
        const triangle_share *share = v->mesh->shares + i;
        face *f = made->faces + made->face_count;
        for (int k = 0; k < 3; k++)
            f->p[k] = seen_vertex(v, vertices[k]);
        f->normal = vec3_direction(triangle_span(f->p));
        made->face_count += vec3_dot(f->normal, f->normal) > 0;
        for (int k = 0; k < 3; k++) {
            if (share->has_corner[k])
                made->corners[made->corner_count++] = (struct corner){f->p[k], (size_t)vertices[k]};
            if (share->beyond[k] == NO_RIDGE)
                continue;
            vec3 way = vec3_sub(f->p[(k + 1) % 3], f->p[k]);
            double length = vec3_length(way);
            made->ridge_normals[made->ridge_count] = f->normal;
            made->ridges[made->ridge_count++] =
                (ridge){f->p[k],
                        vec3_scale(way, 1 / length),
                        {vec3_sub(f->p[(k + 2) % 3], f->p[k]),
                         vec3_sub(seen_vertex(v, share->beyond[k]), f->p[k])},
                        length};
        }
    }
}

// Which way a normal points, as 1 or -1, or 0 for neither. Between two shells, only where they are
// now can tell.
static double choose_sign(bool may_follow, bool may_oppose, double distance)
{
    if (may_follow && may_oppose)
        return distance < 0 ? -1 : 1;
    return may_follow ? 1 : may_oppose ? -1 : 0;
}

static status add_meeting(const search *s, meeting m)
{
    meeting_list *list = s->found;
    TRY(grow_array(&list->items, list->count, &list->room, sizeof m, s->err));
    list->items[list->count++] = m;
    return OK;
}

static bool corner_faces(const view *v, size_t vertex, vec3 direction)
{
    vec3 own = v->is_second ? direction : matrix_apply_back(&v->axes, direction);
    const float *normal = v->mesh->normals[vertex];
    return vec3_dot((vec3){{normal[0], normal[1], normal[2]}}, own) > FACING_AWAY &&
           contact_mesh_peaks(v->mesh, vertex, own, PEAK_SINE);
}

static status meet_corners(const search *s, const patch *pointed, const patch *flat)
{
    for (const face *f = flat->faces; f < flat->faces + flat->face_count; f++)
        for (int i = 0; i < pointed->corner_count; i++) {
            vec3 at = pointed->corners[i].at;
            size_t vertex = pointed->corners[i].vertex;
            double height = vec3_dot(vec3_sub(at, f->p[0]), f->normal);
            if (fabs(height) > s->reach || !triangle_covers(f->p, f->normal, at, s->margin))
                continue;
            double sign = choose_sign(
                corner_faces(pointed->of, vertex, vec3_scale(f->normal, -1)),
                !flat->of->mesh->is_closed && corner_faces(pointed->of, vertex, f->normal), height);
            if (sign == 0)
                continue;
            int side = pointed->of->is_second;
            meeting m = {.point = vec3_along(at, -height / 2, f->normal),
                         .normal = vec3_scale(f->normal, side ? -sign : sign),
                         .distance = sign * height};
            for (int k = 0; k < 3; k++) {
                m.ends[side][k] = at;
                m.ends[!side][k] = f->p[k];
            }
            TRY(add_meeting(s, m));
        }
    return OK;
}

static bool ridge_faces(const patch *p, int index, vec3 direction)
{
    const ridge *r = p->ridges + index;
    vec3 wings[2];
    for (int k = 0; k < 2; k++) {
        wings[k] = vec3_direction(vec3_along(r->wings[k], -vec3_dot(r->wings[k], r->way), r->way));
        if (vec3_dot(wings[k], direction) > PEAK_SINE)
            return false;
    }
    vec3 normals = vec3_add(p->ridge_normals[index], vec3_cross(wings[1], r->way));
    return !p->of->mesh->is_closed || vec3_dot(normals, direction) / 2 > FACING_AWAY;
}

static status meet_two_ridges(const search *s, const patch *first, int i, const patch *second,
                              int k)
{
    const ridge *a = first->ridges + i, *b = second->ridges + k;
    vec3 across = vec3_cross(a->way, b->way), apart = vec3_sub(a->from, b->from);
    double square = vec3_dot(across, across), height = vec3_dot(apart, across);
    if (square < PARALLEL_SINE * PARALLEL_SINE || height * height > s->reach * s->reach * square)
        return OK;
    double cosine = vec3_dot(a->way, b->way), past_a = vec3_dot(apart, a->way),
           past_b = vec3_dot(apart, b->way), on_a = (cosine * past_b - past_a) / square,
           on_b = past_b + cosine * on_a;
    if (on_a < -s->margin || on_a > a->length + s->margin || on_b < -s->margin ||
        on_b > b->length + s->margin)
        return OK;
    vec3 up = vec3_direction(across), down = vec3_scale(up, -1);
    height = vec3_dot(apart, up);
    double sign = choose_sign(ridge_faces(first, i, down) && ridge_faces(second, k, up),
                              ridge_faces(first, i, up) && ridge_faces(second, k, down), height);
    if (sign == 0)
        return OK;
    return add_meeting(
        s, (meeting){.point = vec3_along(vec3_along(a->from, on_a, a->way), -height / 2, up),
                     .normal = vec3_scale(up, sign),
                     .distance = sign * height,
                     .ends = {{a->from, a->from, vec3_along(a->from, a->length, a->way)},
                              {b->from, b->from, vec3_along(b->from, b->length, b->way)}}});
}

static status meet_patches(const search *s, const patch *first, const patch *second)
{
    TRY(meet_corners(s, first, second));
    TRY(meet_corners(s, second, first));
    for (int i = 0; i < first->ridge_count; i++)
        for (int k = 0; k < second->ridge_count; k++)
            TRY(meet_two_ridges(s, first, i, second, k));
    return OK;
}

status meetings_find(const part *first, const part *second, double size, double reach,
                     meeting_list *found, error *err)
{
    found->count = 0;
    if (!second->mesh.tree.nodes)
        return OK;
    search s = {.reach = reach, .margin = SLOP / 10 * size, .found = found, .err = err};
    quaternion between = turn_then(first->turn, turn_back(second->turn));
    view own = {.mesh = &second->mesh, .is_second = true},
         other = {.mesh = &first->mesh,
                  .axes = matrix_of_turn(between),
                  .offset = part_own_point(second, part_point(first, (vec3){{0, 0, 0}}))};
    matrix back = matrix_of_turn(turn_back(between));
    const tree_node *root = second->mesh.tree.nodes;
    vec3 margin = {{reach, reach, reach}};
    tree_walk outer, inner;
    patch patches[2];
    tree_walk_start(&outer, &first->mesh.tree,
                    matrix_apply(&back, vec3_sub(root->middle, other.offset)),
                    vec3_add(root->half, margin), &other.axes);
    for (const tree_node *leaf; (leaf = tree_walk_next(&outer));) {
        tree_walk_start(&inner, &second->mesh.tree, seen(&other, leaf->middle),
                        vec3_add(leaf->half, margin), &back);
        const tree_node *near = tree_walk_next(&inner);
        if (near)
            fill_patch(&other, leaf, patches);
        for (; near; near = tree_walk_next(&inner)) {
            fill_patch(&own, near, patches + 1);
            TRY(meet_patches(&s, patches, patches + 1));
        }
    }
    return OK;
}

// Whether each solid's share of `m` lies on its own side of the gap at `other`.
static bool is_parted_by(const meeting *m, const meeting *other)
{
    double least = other->distance / 2 - (other->distance - m->distance) / 4;
    for (int k = 0; k < 3; k++)
        if (vec3_dot(vec3_sub(m->ends[0][k], other->point), other->normal) < least ||
            vec3_dot(vec3_sub(other->point, m->ends[1][k]), other->normal) < least)
            return false;
    return true;
}

bool meeting_is_false(const meeting_list *all, const meeting *m, double size)
{
    for (size_t i = 0; i < all->count && m->distance < 0; i++)
        if (all->items[i].distance > m->distance + SLOP * size && is_parted_by(m, all->items + i))
            return true;
    return false;
}
