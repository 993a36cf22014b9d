#include "solids/mass.h"

#include "solids/orientation.h"
#include "solids/triangles.h"

#include <stdlib.h>

// Integrals of 1, p and p p^T over a volume, with p counted from the middle of the model's box.
typedef struct moments {
    double volume;
    vec3 first;
    matrix second;
} moments;

static void add_square(moments *sum, double weight, vec3 p)
{
    for (int i = 0; i < 3; i++)
        sum->second.row[i] = vec3_along(sum->second.row[i], weight * p.at[i], p);
}

// A triangle (3 corners), or a tetrahedron (4) whose last corner is the origin.
static void add_simplex(moments *sum, double volume, const vec3 p[3], int corners)
{
    vec3 total = vec3_add(vec3_add(p[0], p[1]), p[2]);
    double weight = volume / (corners * (corners + 1));
    sum->volume += volume;
    sum->first = vec3_along(sum->first, volume / corners, total);
    add_square(sum, weight, total);
    for (int k = 0; k < 3; k++)
        add_square(sum, weight, p[k]);
}

static void add_block(moments *sum, double times, vec3 middle, vec3 size)
{
    double volume = times * size.x * size.y * size.z;
    sum->volume += volume;
    sum->first = vec3_along(sum->first, volume, middle);
    add_square(sum, volume, middle);
    for (int i = 0; i < 3; i++)
        sum->second.row[i].at[i] += volume * size.at[i] * size.at[i] / 12;
}

static vec3 middle_of(const model *shape)
{
    return vec3_scale(vec3_add(shape->box.min, shape->box.max), 0.5);
}

static void centred_corners(const model *shape, size_t triangle, vec3 p[3])
{
    mesh_corners(&shape->mesh, triangle, p);
    for (int k = 0; k < 3; k++)
        p[k] = vec3_sub(p[k], middle_of(shape));
}

static moments shell_moments(const model *shape, double wall)
{
    moments sum = {0};
    for (size_t i = 0; i < shape->mesh.triangle_count; i++) {
        vec3 p[3];
        centred_corners(shape, i, p);
        vec3 span = triangle_span(p);
        double volume = vec3_length(span) / 2 * wall;
        add_simplex(&sum, volume, p, 3);
        add_square(&sum, volume * wall * wall / 12, vec3_direction(span));
    }
    return sum;
}

static size_t node_count(const shape_grid *grid)
{
    return (size_t)grid->size[0] * (size_t)grid->size[1] * (size_t)grid->size[2];
}

// Whether any node lies deeper than a shell's can.
static bool has_inside(const model *shape)
{
    double deep = -(shape->thinnest + shape->grid.cell) / 2;
    for (size_t i = 0; shape->distances && i < node_count(&shape->grid); i++)
        if (shape->distances[i] < deep)
            return true;
    return false;
}

// Each node stands for a cube, of which its distance tells the filled share.
static moments field_moments(const model *shape)
{
    const shape_grid *grid = &shape->grid;
    moments sum = {0};
    double cell = grid->cell;
    vec3 corner =
        vec3_sub((vec3){{grid->corner[0], grid->corner[1], grid->corner[2]}}, middle_of(shape));
    const float *distance = shape->distances;
    for (int z = 0; z < grid->size[2]; z++)
        for (int y = 0; y < grid->size[1]; y++)
            for (int x = 0; x < grid->size[0]; x++, distance++)
                if (*distance < cell / 2)
                    add_block(&sum, fmin(0.5 - *distance / cell, 1),
                              vec3_along(corner, cell, (vec3){{x, y, z}}),
                              (vec3){{cell, cell, cell}});
    return sum;
}

// Lines along z, this many each way, find where a mesh's parts overlap.
enum { LINES = 192 };

typedef struct crossing {
    int line, step;
    double z;
} crossing;

static int by_line_and_height(const void *first, const void *second)
{
    const crossing *a = first, *b = second;
    if (a->line != b->line)
        return a->line - b->line;
    return a->z != b->z ? (a->z > b->z) - (a->z < b->z) : a->step - b->step;
}

static double line_place(int line, double gap)
{
    return (line + 0.5 - LINES / 2.0) * gap;
}

// Only counts them if `found` is NULL.
static size_t find_crossings(const model *shape, vec3 gap, crossing *found)
{
    size_t count = 0;
    for (size_t i = 0; i < shape->mesh.triangle_count; i++) {
        vec3 p[3];
        int from[2], to[2];
        centred_corners(shape, i, p);
        for (int axis = 0; axis < 2; axis++) {
            double a = p[0].at[axis], b = p[1].at[axis], c = p[2].at[axis];
            from[axis] = (int)ceil(fmin(a, fmin(b, c)) / gap.at[axis] + LINES / 2.0 - 0.501);
            to[axis] = (int)floor(fmax(a, fmax(b, c)) / gap.at[axis] + LINES / 2.0 - 0.499);
        }
        for (int y = from[1]; y <= to[1]; y++)
            for (int x = from[0]; x <= to[0]; x++) {
                double z = 0;
                int step = triangle_crossing(p, line_place(x, gap.x), line_place(y, gap.y), &z);
                if (step && found)
                    found[count] = (crossing){y * LINES + x, -step, z};
                count += step != 0;
            }
    }
    return count;
}

// The tetrahedra count each point as often as the mesh winds about it. This makes that once, and
// adds nothing to a clean mesh.
static status count_overlaps_once(const model *shape, int facing, moments *sum, error *err)
{
    vec3 gap = vec3_scale(vec3_sub(shape->box.max, shape->box.min), 1.0 / LINES);
    size_t count = find_crossings(shape, gap, NULL);
    crossing *all = calloc(count + 1, sizeof *all);
    if (!all)
        return fail_host_memory(err);
    find_crossings(shape, gap, all);
    qsort(all, count, sizeof *all, by_line_and_height);
    int winding = 0;
    for (const crossing *c = all; c + 1 < all + count; c++) {
        winding = c[1].line == c->line ? winding + facing * c->step : 0;
        if (winding == 0 || winding == 1)
            continue;
        vec3 middle = {{line_place(c->line % LINES, gap.x), line_place(c->line / LINES, gap.y),
                        (c->z + c[1].z) / 2}};
        add_block(sum, 1 - winding, middle, (vec3){{gap.x, gap.y, c[1].z - c->z}});
    }
    free(all);
    return OK;
}

static status solid_moments(const model *shape, int facing, moments *sum, error *err)
{
    if (shape->form == SHAPE_BOX) {
        add_block(sum, 1, (vec3){{0, 0, 0}}, vec3_scale(shape->size, 2));
        return OK;
    }
    if (shape->form == SHAPE_SPHERE) {
        double square = shape->size.x * shape->size.x;
        sum->volume = 4 * M_PI / 3 * square * shape->size.x;
        for (int i = 0; i < 3; i++)
            sum->second.row[i].at[i] = sum->volume * square / 5;
        return OK;
    }
    for (size_t i = 0; i < shape->mesh.triangle_count; i++) {
        vec3 p[3];
        centred_corners(shape, i, p);
        add_simplex(sum, facing * vec3_dot(p[0], vec3_cross(p[1], p[2])) / 6, p, 4);
    }
    return shape->form == SHAPE_FIELD ? count_overlaps_once(shape, facing, sum, err) : OK;
}

status enclosure_of(const model *shape, enclosure *found, error *err)
{
    *found = (enclosure){.facing = !shape->is_shell};
    if (shape->form == SHAPE_FIELD && !shape->is_shell)
        TRY(mesh_orientation(&shape->mesh, &found->facing, err));
    double volume = 0, area = 0;
    for (size_t i = 0; found->facing && i < shape->mesh.triangle_count; i++) {
        vec3 p[3];
        centred_corners(shape, i, p);
        vec3 span = triangle_span(p);
        volume += vec3_dot(p[0], span) / 6;
        area += vec3_length(span) / 2;
    }
    found->thickness = area > 0 ? 2 * fabs(volume) / area : 0;
    // A sheet with triangles on both sides is closed, but holds only what rounding gives it.
    if (shape->form == SHAPE_FIELD && found->thickness <= 1e-6 * sqrt(area))
        *found = (enclosure){0};
    found->is_capped = !found->facing && has_inside(shape);
    return OK;
}

status mass_of(const model *shape, enclosure inside, double density, double wall, rigid_mass *found,
               error *err)
{
    moments sum = {0};
    if (inside.facing)
        TRY(solid_moments(shape, inside.facing, &sum, err));
    else
        sum = inside.is_capped ? field_moments(shape) : shell_moments(shape, wall);
    if (!(sum.volume > 0))
        return fail(err, BAD_INPUT,
                    "it has neither volume nor area, and so no mass; check its shape and `scale`, "
                    "or remove its density");
    vec3 centre = vec3_scale(sum.first, 1 / sum.volume);
    add_square(&sum, -sum.volume, centre);
    *found =
        (rigid_mass){.mass = density * sum.volume, .centre = vec3_add(centre, middle_of(shape))};
    const vec3 *second = sum.second.row;
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        found->inertia[i][i] = density * (second[j].at[j] + second[k].at[k]);
        found->inertia[i][j] = found->inertia[j][i] = -density * second[i].at[j];
    }
    return OK;
}
