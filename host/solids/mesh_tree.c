#include "solids/mesh_tree.h"

#include <string.h>

static double sort_key(const triangle_mesh *mesh, size_t triangle, int axis)
{
    const int32_t *v = mesh->triangles[triangle];
    return (double)mesh->position[v[0]][axis] + mesh->position[v[1]][axis] +
           mesh->position[v[2]][axis];
}

// Hoare's selection: no triangle before `middle` lies farther along the axis than any after.
static void split_at(triangle_mesh *mesh, ptrdiff_t low, ptrdiff_t high, ptrdiff_t middle, int axis)
{
    while (low < high) {
        double pivot = sort_key(mesh, (size_t)middle, axis);
        ptrdiff_t i = low, k = high;
        while (i <= k) {
            while (sort_key(mesh, (size_t)i, axis) < pivot)
                i++;
            while (sort_key(mesh, (size_t)k, axis) > pivot)
                k--;
            if (i > k)
                break;
            int32_t moved[3];
            memcpy(moved, mesh->triangles[i], sizeof moved);
            memmove(mesh->triangles[i++], mesh->triangles[k], sizeof moved);
            memcpy(mesh->triangles[k--], moved, sizeof moved);
        }
        low = k < middle ? i : low;
        high = middle < i ? k : high;
    }
}

static void widen(bounds *box, int axis, double value)
{
    box->min.at[axis] = value < box->min.at[axis] ? value : box->min.at[axis];
    box->max.at[axis] = value > box->max.at[axis] ? value : box->max.at[axis];
}

// Gives the axis along which the triangles' middles spread most.
static int measure_node(const triangle_mesh *mesh, tree_node *node)
{
    bounds box = {{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}},
           middles = box;
    for (size_t i = node->first; i < node->first + node->count; i++)
        for (int axis = 0; axis < 3; axis++) {
            widen(&middles, axis, sort_key(mesh, i, axis));
            for (int k = 0; k < 3; k++)
                widen(&box, axis, mesh->position[mesh->triangles[i][k]][axis]);
        }
    node->half = vec3_scale(vec3_sub(box.max, box.min), 0.5);
    node->middle = vec3_add(box.min, node->half);
    vec3 spread = vec3_sub(middles.max, middles.min);
    return spread.x >= spread.y && spread.x >= spread.z ? 0 : spread.y >= spread.z ? 1 : 2;
}

status tree_build(triangle_mesh mesh, arena *memory, mesh_tree *tree, error *err)
{
    *tree = (mesh_tree){.mesh = mesh};
    if (!mesh.triangle_count)
        return OK;
    tree->nodes =
        arena_take(memory, (2 * mesh.triangle_count / (LEAF_LIMIT / 2) + 1) * sizeof(tree_node));
    if (!tree->nodes)
        return fail_host_memory(err);
    tree->nodes[0].count = mesh.triangle_count;
    for (size_t at = 0, made = 1; at < made; at++) {
        tree_node *node = tree->nodes + at;
        int axis = measure_node(&mesh, node);
        size_t first = node->first, count = node->count;
        if (count <= LEAF_LIMIT)
            continue;
        split_at(&mesh, (ptrdiff_t)first, (ptrdiff_t)(first + count - 1),
                 (ptrdiff_t)(first + count / 2), axis);
        node->first = made;
        node->count = 0;
        tree->nodes[made++] = (tree_node){.first = first, .count = count / 2};
        tree->nodes[made++] = (tree_node){.first = first + count / 2, .count = count - count / 2};
    }
    return OK;
}

static vec3 unsigned_parts(vec3 v)
{
    return (vec3){{fabs(v.x), fabs(v.y), fabs(v.z)}};
}

void tree_walk_start(tree_walk *walk, const mesh_tree *tree, vec3 middle, vec3 half,
                     const matrix *axes)
{
    walk->tree = tree;
    walk->middle = middle;
    walk->half = half;
    walk->axes = axes;
    walk->reach = axes ? (vec3){{0, 0, 0}} : half;
    for (int i = 0; axes && i < 3; i++)
        walk->reach = vec3_along(walk->reach, half.at[i], unsigned_parts(axes->row[i]));
    walk->waiting[0] = 0;
    walk->count = tree->nodes != NULL;
}

static bool may_meet(const tree_walk *walk, const tree_node *node)
{
    vec3 apart = vec3_sub(node->middle, walk->middle);
    for (int i = 0; i < 3; i++)
        if (fabs(apart.at[i]) > node->half.at[i] + walk->reach.at[i])
            return false;
    for (int i = 0; walk->axes && i < 3; i++) {
        vec3 axis = walk->axes->row[i];
        if (fabs(vec3_dot(apart, axis)) >
            walk->half.at[i] + vec3_dot(node->half, unsigned_parts(axis)))
            return false;
    }
    return true;
}

const tree_node *tree_walk_next(tree_walk *walk)
{
    while (walk->count) {
        const tree_node *node = walk->tree->nodes + walk->waiting[--walk->count];
        if (!may_meet(walk, node))
            continue;
        if (node->count)
            return node;
        walk->waiting[walk->count++] = node->first + 1;
        walk->waiting[walk->count++] = node->first;
    }
    return NULL;
}

// Both ends of a line must agree, so that a flaw in a simplified mesh does not cast a long shadow.
bool tree_encloses(const mesh_tree *tree, vec3 point)
{
    if (!tree->nodes)
        return false;
    vec3 apart = unsigned_parts(vec3_sub(point, tree->nodes->middle)), half = tree->nodes->half;
    if (apart.x > half.x || apart.y > half.y || apart.z > half.z)
        return false;
    double hair = 1e-9 * (half.x + half.y);
    tree_walk walk;
    tree_walk_start(&walk, tree, point, (vec3){{hair, hair, 2 * half.z}}, NULL);
    int windings[2] = {0, 0};
    for (const tree_node *leaf; (leaf = tree_walk_next(&walk));)
        for (size_t i = leaf->first; i < leaf->first + leaf->count; i++) {
            vec3 p[3];
            double z = 0;
            mesh_corners(&tree->mesh, i, p);
            int step = triangle_crossing(p, point.x, point.y, &z);
            windings[z > point.z] += step;
        }
    return windings[0] && windings[1];
}

vec3 tree_nearest(const mesh_tree *tree, vec3 point, double guess)
{
    vec3 best = point;
    double least = INFINITY, reach = guess / 2;
    while (tree->nodes && least > reach) {
        tree_walk walk;
        reach = fmin(2 * reach, least);
        tree_walk_start(&walk, tree, point, (vec3){{reach, reach, reach}}, NULL);
        for (const tree_node *leaf; (leaf = tree_walk_next(&walk));)
            for (size_t i = leaf->first; i < leaf->first + leaf->count; i++) {
                vec3 p[3];
                mesh_corners(&tree->mesh, i, p);
                vec3 near = triangle_nearest(p, point);
                double distance = vec3_length(vec3_sub(near, point));
                best = distance < least ? near : best;
                least = distance < least ? distance : least;
            }
    }
    return best;
}

double tree_first_hit(const mesh_tree *tree, vec3 from, vec3 to, vec3 *normal)
{
    vec3 way = vec3_sub(to, from);
    double first = 1;
    tree_walk walk;
    tree_walk_start(&walk, tree, vec3_along(from, 0.5, way), unsigned_parts(vec3_scale(way, 0.5)),
                    NULL);
    for (const tree_node *leaf; (leaf = tree_walk_next(&walk));)
        for (size_t i = leaf->first; i < leaf->first + leaf->count; i++) {
            vec3 p[3];
            mesh_corners(&tree->mesh, i, p);
            vec3 span = triangle_span(p);
            double before = vec3_dot(span, vec3_sub(from, p[0])),
                   after = before + vec3_dot(span, way);
            if (!(before * after < 0) || before / (before - after) >= first)
                continue;
            double share = before / (before - after);
            vec3 unit = vec3_direction(span);
            if (triangle_covers(p, unit, vec3_along(from, share, way), 1e-9 * vec3_length(way))) {
                first = share;
                *normal = vec3_scale(unit, before > 0 ? 1 : -1);
            }
        }
    return first;
}
