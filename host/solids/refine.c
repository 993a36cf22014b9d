// Fits a soft body's mesh to the liquid's spacing.
#include "solids/deform.h"

#include "solids/edges.h"
#include "solids/tidy.h"

#include <stdlib.h>
#include <string.h>

#define SHORTEST_EDGE 0.8 // spacings, where a cloth's form allows
#define WELD_GAP 1e-6     // of the mesh's size

typedef struct refiner {
    triangle_mesh mesh;
    double longest, spacing; // m
    arena scratch;
    error *err;
} refiner;

static status make_room(arena *memory, size_t vertices, size_t triangles, triangle_mesh *mesh,
                        error *err)
{
    *mesh =
        (triangle_mesh){.position = arena_take(memory, (vertices + 1) * sizeof *mesh->position),
                        .triangles = arena_take(memory, (triangles + 1) * sizeof *mesh->triangles)};
    return mesh->position && mesh->triangles ? OK : fail_host_memory(err);
}

static int32_t add_vertex(triangle_mesh *mesh, vec3 point)
{
    for (int axis = 0; axis < 3; axis++)
        mesh->position[mesh->vertex_count][axis] = (float)point.at[axis];
    return (int32_t)mesh->vertex_count++;
}

static void add_triangle(triangle_mesh *mesh, int32_t a, int32_t b, int32_t c)
{
    memcpy(mesh->triangles[mesh->triangle_count++], (int32_t[]){a, b, c}, sizeof(int32_t[3]));
}

static status check_count(const refiner *r, double vertices)
{
    if (vertices <= SOFT_VERTEX_LIMIT)
        return OK;
    return fail(r->err, BAD_INPUT,
                "at a spacing of %.3g m it has %.0f vertices or more, and cloth or an elastic body "
                "may have %d; raise liquid.spacing, use a smaller or simpler shape, or if its file "
                "is in millimetres, give it `scale: 0.001`",
                r->spacing, vertices, SOFT_VERTEX_LIMIT);
}

// Of a box's or sphere's surface, from a point of the cube between -1 and 1.
static vec3 form_point(const model *shape, vec3 at)
{
    if (shape->form == SHAPE_BOX)
        return (vec3){{at.x * shape->size.x, at.y * shape->size.y, at.z * shape->size.z}};
    for (int axis = 0; axis < 3; axis++) // evens out the angles
        at.at[axis] *= 0.75 + 0.25 * at.at[axis] * at.at[axis];
    return vec3_scale(at, shape->size.x / vec3_length(at));
}

// At `level` along the axis, and facing down it where that is negative.
static void add_grid(triangle_mesh *mesh, const model *shape, const double cuts[3], int axis,
                     double level)
{
    int u = (axis + (level < 0 ? 2 : 1)) % 3, v = 3 - axis - u;
    int across = (int)cuts[u], along = (int)cuts[v];
    for (int j = 0; j <= along; j++)
        for (int i = 0; i <= across; i++) {
            vec3 at;
            at.at[axis] = level;
            at.at[u] = (2.0 * i - across) / across;
            at.at[v] = (2.0 * j - along) / along;
            int32_t last = add_vertex(mesh, form_point(shape, at)), below = last - across - 1;
            if (i == 0 || j == 0)
                continue;
            // Diagonals point at the corners, where a sphere's squares are skewed the other way.
            if ((2 * i <= across) != (2 * j <= along)) {
                add_triangle(mesh, below - 1, below, last - 1);
                add_triangle(mesh, below, last, last - 1);
            } else {
                add_triangle(mesh, below - 1, below, last);
                add_triangle(mesh, below - 1, last, last - 1);
            }
        }
}

// Boxes and spheres get even grids. As cloth, a box thinner than a spacing is a single sheet.
static status mesh_form(refiner *r, const model *shape, bool is_cloth)
{
    double cuts[3];
    int thinnest = 1;
    for (int axis = 0; axis < 3; axis++) {
        bool is_box = shape->form == SHAPE_BOX;
        double side = (is_box ? 2 : 1.7) * shape->size.at[axis];
        cuts[axis] = fmax(ceil(side * sqrt(2) / r->longest * (1 + 1e-4)), is_box ? 1 : 6);
        thinnest = shape->size.at[axis] < shape->size.at[thinnest] ? axis : thinnest;
    }
    bool is_sheet =
        is_cloth && shape->form == SHAPE_BOX && 2 * shape->size.at[thinnest] < r->spacing;
    double count = 0;
    for (int axis = 0; axis < 3; axis++)
        count += (is_sheet ? axis == thinnest : 2) * (cuts[(axis + 1) % 3] + 1) *
                 (cuts[(axis + 2) % 3] + 1);
    TRY(check_count(r, count));
    TRY(make_room(&r->scratch, (size_t)count, 2 * (size_t)count, &r->mesh, r->err));
    if (is_sheet)
        add_grid(&r->mesh, shape, cuts, thinnest, 0);
    for (int side = 0; !is_sheet && side < 6; side++)
        add_grid(&r->mesh, shape, cuts, side / 2, side % 2 ? 1 : -1);
    return OK;
}

typedef struct weld_key {
    int64_t place;
    int32_t vertex;
} weld_key;

static int compare_keys(const void *left, const void *right)
{
    const weld_key *a = left, *b = right;
    return a->place != b->place ? (a->place > b->place) - (a->place < b->place)
                                : a->vertex - b->vertex;
}

// For each vertex, the first one at its place.
static int32_t *find_twins(refiner *r, bounds box)
{
    const triangle_mesh *mesh = &r->mesh;
    weld_key *keys = arena_take(&r->scratch, mesh->vertex_count * sizeof *keys);
    int32_t *twin = arena_take(&r->scratch, mesh->vertex_count * sizeof *twin);
    if (!keys || !twin)
        return NULL;
    double gap = WELD_GAP * vec3_length(vec3_sub(box.max, box.min));
    for (int32_t i = 0; i < (int32_t)mesh->vertex_count; i++) {
        keys[i].vertex = i;
        for (int axis = 0; axis < 3; axis++) { // vertices of no triangle may lie outside the box
            double steps = (mesh->position[i][axis] - box.min.at[axis]) / gap + 2.37;
            keys[i].place = keys[i].place << 20 | (int64_t)fmin(fmax(steps, 0), 0xfffff);
        }
    }
    qsort(keys, mesh->vertex_count, sizeof *keys, compare_keys);
    for (size_t i = 0; i < mesh->vertex_count; i++)
        twin[keys[i].vertex] =
            i > 0 && keys[i].place == keys[i - 1].place ? twin[keys[i - 1].vertex] : keys[i].vertex;
    return twin;
}

// Joins vertices at one place, and keeps those of the triangles that still have three.
static status weld(refiner *r, bounds box)
{
    triangle_mesh old = r->mesh;
    int32_t *twin = find_twins(r, box),
            *renamed = arena_take(&r->scratch, old.vertex_count * sizeof *renamed); // plus one
    if (!twin || !renamed)
        return fail_host_memory(r->err);
    TRY(make_room(&r->scratch, old.vertex_count, old.triangle_count, &r->mesh, r->err));
    for (size_t t = 0; t < old.triangle_count; t++) {
        int32_t v[3] = {twin[old.triangles[t][0]], twin[old.triangles[t][1]],
                        twin[old.triangles[t][2]]};
        if (v[0] == v[1] || v[1] == v[2] || v[2] == v[0])
            continue;
        for (int k = 0; k < 3; k++)
            if (!renamed[v[k]])
                renamed[v[k]] = add_vertex(&r->mesh, mesh_point(&old, v[k])) + 1;
        add_triangle(&r->mesh, renamed[v[0]] - 1, renamed[v[1]] - 1, renamed[v[2]] - 1);
    }
    double twice_area = 0;
    for (size_t t = 0; t < r->mesh.triangle_count; t++)
        twice_area += vec3_length(triangle_span(&r->mesh, t));
    if (!(twice_area > 0))
        return fail(r->err, BAD_INPUT, "its triangles have no area; check its mesh and `scale`");
    return check_count(
        r, fmax((double)r->mesh.vertex_count, floor(twice_area / (2 * r->longest * r->longest))));
}

static status check_closed(refiner *r)
{
    const edge_side *sides = edges_sorted(&r->mesh, &r->scratch);
    if (!sides)
        return fail_host_memory(r->err);
    for (size_t i = 0, uses = 0; i < 3 * r->mesh.triangle_count; i += uses) {
        uses = edge_uses(&r->mesh, sides, i);
        vec3 at = mesh_point(&r->mesh, sides[i].low);
        if (uses % 2)
            return fail(r->err, BAD_INPUT,
                        "an elastic body needs a closed mesh, but this one is open at [%g, %g, %g] "
                        "in its own frame; close the hole, or use `cloth` in place of `elastic`",
                        at.x, at.y, at.z);
    }
    return OK;
}

static double gap_between(const triangle_mesh *mesh, int32_t a, int32_t b)
{
    return vec3_length(vec3_sub(mesh_point(mesh, a), mesh_point(mesh, b)));
}

// `middle` has the new vertex on each side, or 0. The longest such side is cut first.
// NOLINTNEXTLINE(misc-no-recursion): three deep at most
static void add_pieces(triangle_mesh *mesh, const int32_t v[3], const int32_t middle[3])
{
    int cut = -1;
    double longest = -1;
    for (int k = 0; k < 3; k++)
        if (middle[k] && gap_between(mesh, v[k], v[(k + 1) % 3]) > longest) {
            longest = gap_between(mesh, v[k], v[(k + 1) % 3]);
            cut = k;
        }
    if (cut < 0) {
        add_triangle(mesh, v[0], v[1], v[2]);
        return;
    }
    int next = (cut + 1) % 3, far = (cut + 2) % 3;
    add_pieces(mesh, (int32_t[]){v[cut], middle[cut], v[far]}, (int32_t[]){0, 0, middle[far]});
    add_pieces(mesh, (int32_t[]){middle[cut], v[next], v[far]}, (int32_t[]){0, middle[next], 0});
}

// Halves the edges that are too long and near the longest of all, which keeps triangles stout.
static status split_edges(refiner *r, bool *has_split)
{
    triangle_mesh old = r->mesh;
    size_t count = 3 * old.triangle_count, added = 0;
    const edge_side *sides = edges_sorted(&old, &r->scratch);
    int32_t *middle = arena_take(&r->scratch, count * sizeof *middle);
    if (!sides || !middle)
        return fail_host_memory(r->err);
    double limit = r->longest;
    for (size_t i = 0; i < count; i++)
        limit = fmax(limit, 0.7 * gap_between(&old, sides[i].low, sides[i].high));
    for (size_t i = 0; i < count; i++)
        added += gap_between(&old, sides[i].low, sides[i].high) > limit;
    *has_split = added > 0;
    TRY(make_room(&r->scratch, old.vertex_count + added, old.triangle_count + added, &r->mesh,
                  r->err));
    memcpy(r->mesh.position, old.position, old.vertex_count * sizeof *old.position);
    r->mesh.vertex_count = old.vertex_count;
    for (size_t i = 0, uses = 0; i < count; i += uses) {
        uses = edge_uses(&old, sides, i);
        if (!(gap_between(&old, sides[i].low, sides[i].high) > limit))
            continue;
        vec3 sum = vec3_add(mesh_point(&old, sides[i].low), mesh_point(&old, sides[i].high));
        int32_t vertex = add_vertex(&r->mesh, vec3_scale(sum, 0.5));
        for (size_t k = i; k < i + uses; k++)
            middle[sides[k].side] = vertex;
    }
    for (size_t t = 0; t < old.triangle_count; t++)
        add_pieces(&r->mesh, old.triangles[t], middle + 3 * t);
    return check_count(r, (double)r->mesh.vertex_count);
}

static status split_long_edges(refiner *r)
{
    for (bool has_split = true; has_split;)
        TRY(split_edges(r, &has_split));
    return OK;
}

// Slivers go first, as splitting them would make many more.
static status even_out(refiner *r, bounds box)
{
    TRY(mesh_tidy(&r->mesh, SHORTEST_EDGE * r->spacing, INFINITY, r->err));
    TRY(split_long_edges(r));
    TRY(mesh_tidy(&r->mesh, SHORTEST_EDGE * r->spacing, r->longest, r->err));
    return weld(r, box);
}

static status refine(refiner *r, const soft_settings *soft, arena *memory, model *shape)
{
    bool is_grid = shape->form == SHAPE_BOX || shape->form == SHAPE_SPHERE;
    if (is_grid)
        TRY(mesh_form(r, shape, soft->is_cloth));
    TRY(weld(r, shape->box));
    if (soft->is_elastic)
        TRY(check_closed(r));
    TRY(soft->is_cloth && !is_grid ? even_out(r, shape->box) : split_long_edges(r));
    triangle_mesh *kept = &shape->mesh;
    TRY(make_room(memory, r->mesh.vertex_count, r->mesh.triangle_count, kept, r->err));
    kept->vertex_count = r->mesh.vertex_count;
    kept->triangle_count = r->mesh.triangle_count;
    memcpy(kept->position, r->mesh.position, kept->vertex_count * sizeof *kept->position);
    memcpy(kept->triangles, r->mesh.triangles, kept->triangle_count * sizeof *kept->triangles);
    return OK;
}

status deform_refine(const soft_settings *soft, double spacing, arena *memory, model *shape,
                     error *err)
{
    refiner r = {.mesh = shape->mesh,
                 .longest = SOFT_LONGEST_EDGE * spacing,
                 .spacing = spacing,
                 .err = err};
    status result = refine(&r, soft, memory, shape);
    arena_free(&r.scratch);
    return result;
}
