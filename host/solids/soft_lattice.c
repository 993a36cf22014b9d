// Rays along x cross the mesh, and their stretches inside it are shared among the cells.
#include "solids/soft_lattice.h"

#include "solids/edges.h"

#include <stdlib.h>

enum { RAYS = 4 }; // along a cell's side

typedef struct crossing {
    int32_t ray, sense;
    double x; // cells
} crossing;

typedef struct crossings {
    crossing *all; // NULL while they are counted
    size_t count;
} crossings;

// x in cells; y and z in rays, which pass through the whole numbers.
static vec3 ray_place(const soft_lattice *l, const triangle_mesh *mesh, int32_t vertex)
{
    vec3 at = vec3_sub(mesh_point(mesh, vertex), l->corner);
    // A little off the middle, so that they miss the vertices and edges of even grids.
    return (vec3){
        {at.x / l->side.x, at.y / l->side.y * RAYS - 0.500137, at.z / l->side.z * RAYS - 0.499709}};
}

// Two triangles get opposite values for the edge that they share, to the last bit.
static double edge_weight(vec3 a, vec3 b, int y, int z)
{
    return (a.y - y) * (b.z - z) - (a.z - z) * (b.y - y);
}

static void cross_triangle(const soft_lattice *l, const triangle_mesh *mesh, size_t t,
                           crossings *found)
{
    vec3 p[3];
    for (int k = 0; k < 3; k++)
        p[k] = ray_place(l, mesh, mesh->triangles[t][k]);
    int low[3], high[3];
    for (int axis = 1; axis < 3; axis++) {
        low[axis] = (int)fmax(ceil(fmin(p[0].at[axis], fmin(p[1].at[axis], p[2].at[axis]))), 0);
        high[axis] = (int)fmin(floor(fmax(p[0].at[axis], fmax(p[1].at[axis], p[2].at[axis]))),
                               l->size[axis] * RAYS - 1);
    }
    for (int z = low[2]; z <= high[2]; z++)
        for (int y = low[1]; y <= high[1]; y++) {
            double sum = 0, x = 0;
            int left = 0;
            for (int k = 0; k < 3; k++) {
                int a = (k + 1) % 3, b = (k + 2) % 3;
                double weight = edge_weight(p[a], p[b], y, z);
                left +=
                    weight > 0 || (weight == 0 && mesh->triangles[t][a] < mesh->triangles[t][b]);
                sum += weight;
                x += weight * p[k].x;
            }
            if (left % 3 != 0 || sum == 0)
                continue;
            if (found->all)
                found->all[found->count] =
                    (crossing){y + z * l->size[1] * RAYS, left ? 1 : -1, x / sum};
            found->count++;
        }
}

static int compare_crossings(const void *left, const void *right)
{
    const crossing *a = left, *b = right;
    if (a->ray != b->ray)
        return a->ray - b->ray;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : a->sense - b->sense;
}

static void fill_stretch(soft_lattice *l, int ray, double from, double to)
{
    int y = ray % (l->size[1] * RAYS) / RAYS, z = ray / (l->size[1] * RAYS) / RAYS;
    for (int x = (int)fmax(from, 0); x < l->size[0] && x < to; x++) {
        double share = (fmin(to, x + 1) - fmax(from, x)) / (RAYS * RAYS);
        l->fill[x + l->size[0] * (y + l->size[1] * z)] += (float)share;
        l->volume += share * l->side.x * l->side.y * l->side.z;
    }
}

// Whether each edge is run as often one way as the other.
static status check_oriented(const triangle_mesh *mesh, arena *memory, bool *is_oriented,
                             error *err)
{
    const edge_side *sides = edges_sorted(mesh, memory);
    if (!sides)
        return fail_host_memory(err);
    *is_oriented = true;
    for (size_t i = 0, uses = 0; i < 3 * mesh->triangle_count; i += uses) {
        uses = edge_uses(mesh, sides, i);
        size_t rising = 0;
        for (size_t k = i; k < i + uses; k++)
            rising += side_vertex(mesh, sides[k].side, 0) == sides[k].low;
        *is_oriented &= 2 * rising == uses;
    }
    return OK;
}

// Inside is where the winding number is not 0, so parts may overlap; or, where triangles face
// either way, where it is odd.
static status cast_rays(soft_lattice *l, const triangle_mesh *mesh, arena *memory, error *err)
{
    bool is_oriented = false;
    TRY(check_oriented(mesh, memory, &is_oriented, err));
    crossings found = {0};
    for (size_t t = 0; t < mesh->triangle_count; t++)
        cross_triangle(l, mesh, t, &found);
    found = (crossings){arena_take(memory, (found.count + 1) * sizeof *found.all), 0};
    if (!found.all)
        return fail_host_memory(err);
    for (size_t t = 0; t < mesh->triangle_count; t++)
        cross_triangle(l, mesh, t, &found);
    qsort(found.all, found.count, sizeof *found.all, compare_crossings);
    int winding = 0;
    for (const crossing *c = found.all; c + 1 < found.all + found.count; c++) {
        winding = c[1].ray == c->ray ? winding + c->sense : 0;
        if (is_oriented ? winding : winding % 2)
            fill_stretch(l, c->ray, c->x, c[1].x);
    }
    return OK;
}

status soft_lattice_fill(const model *shape, double widest, arena *memory, soft_lattice *lattice,
                         error *err)
{
    vec3 extent = vec3_sub(shape->box.max, shape->box.min), cuts;
    for (int axis = 0; axis < 3; axis++)
        cuts.at[axis] = fmax(ceil(extent.at[axis] / widest - 1e-6), 1);
    if (cuts.x * cuts.y * cuts.z > LATTICE_CELL_LIMIT)
        return fail(
            err, BAD_INPUT,
            "its bounds hold %.0f cells of %.3g m, and an elastic body's may hold %d; raise "
            "liquid.spacing, or make it smaller",
            cuts.x * cuts.y * cuts.z, widest, LATTICE_CELL_LIMIT);
    *lattice = (soft_lattice){0};
    for (int axis = 0; axis < 3; axis++) {
        lattice->size[axis] = (int)cuts.at[axis];
        lattice->side.at[axis] = fmax(extent.at[axis] / cuts.at[axis], widest / 8);
        lattice->corner.at[axis] = shape->box.min.at[axis] + extent.at[axis] / 2 -
                                   lattice->side.at[axis] * cuts.at[axis] / 2;
    }
    lattice->fill = arena_take(memory, lattice_cell_count(lattice) * sizeof *lattice->fill);
    if (!lattice->fill)
        return fail_host_memory(err);
    TRY(cast_rays(lattice, &shape->mesh, memory, err));
    if (!(lattice->volume > 0))
        return fail(
            err, BAD_INPUT,
            "it is too thin to be an elastic body; thicken it, lower liquid.spacing, or use "
            "`cloth` in place of `elastic`");
    return OK;
}
