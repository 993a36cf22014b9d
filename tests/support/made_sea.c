#include "support/made_sea.h"

static const char *const names[] = {SEA_HEIGHT, SEA_BED, SEA_FLOW_A, SEA_FLOW_B};

void made_sea_declare(shot *scene, double level, const bounds *box)
{
    scene->has_ocean = true;
    scene->sea_level = level;
    scene->has_sea_box = box != NULL;
    scene->sea_box = box ? *box : (bounds){0};
    scene->sea_box_follows = -1;
}

static sea_grid grid_of(const shot *scene)
{
    sea_grid grid = {.cell = (float)(2 * scene->spacing), .up = scene->up};
    grid.band = scene->has_sea_box ? 6 * grid.cell : 0;
    for (int a = 0; a < 2; a++) {
        int axis = a ? 3 - scene->up : 0;
        grid.origin[a] = (float)scene->domain.min.at[axis];
        grid.size[a] = (int)lround((scene->domain.max.at[axis] - grid.origin[a]) / grid.cell);
        grid.box_min[a] = (float)scene->sea_box.min.at[axis];
        grid.box_max[a] = (float)scene->sea_box.max.at[axis];
    }
    return grid;
}

void made_sea_lay(rig *r, const shot *scene, sea_formula *formula, layer *ocean)
{
    sea_grid grid = grid_of(scene);
    size_t count = (size_t)grid.size[0] * (size_t)grid.size[1];
    if (!ocean->name) {
        layer_init(ocean, "ocean", r->owner);
        for (size_t k = 0; k < COUNT_OF(names); k++)
            MUST(r, particles_add_column(&ocean->samples, names[k], "1", ELEMENT_F32, grid.size[1],
                                         NULL));
    }
    ocean->sea = grid;
    MUST(r, particles_resize(&ocean->samples, (size_t)grid.size[0]));
    float *values = malloc(4 * count * sizeof *values);
    cr_assert(values);
    for (size_t at = 0; at < count; at++) {
        size_t i = at / (size_t)grid.size[1], j = at % (size_t)grid.size[1];
        made_column c = {scene->sea_level, scene->domain.min.at[scene->up], {0, 0}};
        if (formula)
            c = formula(scene, grid.origin[0] + ((double)i + 0.5) * grid.cell,
                        grid.origin[1] + ((double)j + 0.5) * grid.cell);
        double parts[] = {fmax(c.height, c.bed), c.bed, c.flow[0], c.flow[1]};
        for (size_t k = 0; k < COUNT_OF(parts); k++)
            values[k * count + at] = (float)parts[k];
    }
    for (size_t k = 0; k < COUNT_OF(names); k++)
        MUST(r, buffer_write(particles_column(&ocean->samples, names[k]), 0, count * sizeof *values,
                             values + k * count));
    free(values);
}
