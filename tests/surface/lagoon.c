#include "surface/lagoon.h"

#include "stage/ocean.h"

static const double CELL = 0.2, SPACING = 0.1, HEIGHT = 3, FLOW[2] = {0.5, -0.25};

vec3 lagoon_axes(const lagoon *l, vec3 point)
{
    return l->b->scene.up == 1 ? point : (vec3){{point.x, point.z, point.y}};
}

lagoon *lagoon_open(int lanes, int up, double length, double width)
{
    lagoon *l = calloc(1, sizeof *l);
    cr_assert(l);
    bath *b = l->b = bath_open(lanes);
    b->scene.up = up;
    b->scene.gravity = lagoon_axes(l, b->scene.gravity);
    b->scene.has_domain = b->scene.has_ocean = b->scene.has_grid_liquid = true;
    b->scene.domain.max = lagoon_axes(l, (vec3){{length, HEIGHT, width}});
    b->ocean_layer = &l->ocean;
    MUST(b->r, workspace_create(b->r->dev, "lagoon", &l->owner));
    layer_init(&l->ocean, "ocean", l->owner);
    l->ocean.sea = (sea_grid){.cell = (float)CELL,
                              .size = {(int)lround(length / CELL), (int)lround(width / CELL)},
                              .up = up};
    const char *const names[] = {SEA_HEIGHT, SEA_BED, SEA_FLOW_A, SEA_FLOW_B};
    MUST(b->r, particles_resize(&l->ocean.samples, (size_t)l->ocean.sea.size[0]));
    for (size_t k = 0; k < COUNT_OF(names); k++)
        MUST(b->r, particles_add_column(&l->ocean.samples, names[k], "1", ELEMENT_F32,
                                        l->ocean.sea.size[1], NULL));
    return l;
}

void lagoon_close(lagoon *l)
{
    workspace_destroy(l->owner);
    bath_close(l->b);
    free(l);
}

void lagoon_flood(lagoon *l, relief level, relief bed)
{
    size_t across = (size_t)l->ocean.sea.size[1], count = l->ocean.samples.count * across;
    float *values = calloc(count, sizeof *values);
    cr_assert(values);
    l->level = level;
    l->bed = bed;
    for (int k = 0; k < 4; k++) {
        for (size_t i = 0; i < count; i++) {
            size_t line = i / across;
            double a = CELL * ((double)line + 0.5), b = CELL * ((double)(i % across) + 0.5);
            values[i] = (float)(k > 1 ? FLOW[k - 2] : fmax(bed(a, b), k ? 0 : level(a, b)));
        }
        MUST(l->b->r,
             buffer_write(l->ocean.samples.columns[k].data, 0, count * sizeof *values, values));
    }
    free(values);
    bath_empty(l->b);
}

static void add_row(lagoon *l, double a, double altitude, double b, double volume)
{
    vec3 velocity = lagoon_axes(l, (vec3){{FLOW[0], 0, FLOW[1]}});
    bath_add(l->b, lagoon_axes(l, (vec3){{a, altitude, b}}), cbrt(volume));
    for (int axis = 0; axis < 3; axis++)
        l->b->velocities[l->b->count - 1][axis] = (float)velocity.at[axis];
}

// Particles stretch to fill their stack evenly. The grid's top row holds what is left.
static void fill_stack(lagoon *l, double a, double b, double base, bool has_particles)
{
    double depth = l->level(a, b) - base, area = SPACING * SPACING;
    int count = (int)(has_particles ? round(depth / SPACING) : ceil(depth / SPACING - 1e-6));
    for (int k = 0; k < count; k++) {
        double step = has_particles ? depth / count : SPACING,
               thickness = fmin(step, depth - step * k);
        add_row(l, a, base + step * k + thickness / 2, b, area * thickness);
    }
}

static void fill_cells(lagoon *l, double a, double b, bool has_particles)
{
    double base = l->bed(a, b), top = l->level(a, b) - CELL * (has_particles ? 3 : 1.5);
    int deep = (int)fmax((top - base) / CELL + 1e-6, 0);
    for (int k = 0; k < deep; k++)
        add_row(l, a, base + CELL * (k + 0.5), b, CELL * CELL * CELL);
    for (int k = 0; k < 4; k++) {
        double p = a + SPACING * (k % 2 - 0.5), q = b + SPACING * (k < 2 ? -0.5 : 0.5);
        fill_stack(l, p, q, deep ? base + CELL * deep : l->bed(p, q), has_particles);
    }
}

void lagoon_fill_box(lagoon *l, const int first[2], const int end[2], bool has_particles)
{
    sea_grid *sea = &l->ocean.sea;
    sea->band = (float)(4 * CELL);
    for (int k = 0; k < 2; k++) {
        sea->box_min[k] = first[k] > 0 ? (float)(first[k] * CELL) : -1e6f;
        sea->box_max[k] = end[k] < sea->size[k] ? (float)(end[k] * CELL) : 1e6f;
    }
    bath_empty(l->b);
    for (int i = first[0]; i < end[0]; i++)
        for (int j = first[1]; j < end[1]; j++)
            fill_cells(l, CELL * (i + 0.5), CELL * (j + 0.5), has_particles);
    l->b->deep_count = has_particles ? 0 : l->b->count;
}
