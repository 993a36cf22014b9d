#include "render/sunlight.h"

#include "device/launch.h"

enum {
    BORDER = 6,        // texels around the shadow
    MOST_ACROSS = 1024 // texels along the region's longest side
};

status sunlight_create(workspace *owner, sunlight *light)
{
    light->grid = (light_grid){.texel = 1}; // covers nothing until it is cast
    TRY(buffer_create(owner, "sunlight", 0, &light->texels));
    TRY(buffer_create(owner, "sunlight flux", 0, &light->flux));
    TRY(buffer_create(owner, "sunlight shade", 0, &light->shade));
    return buffer_create(owner, "sunlight paths", 0, &light->paths);
}

// Covers the shadow of the tank and of the liquid. Texels keep their places through the shot.
static light_grid plan_grid(const scenery *set, const block_grid *blocks)
{
    const view *v = &set->view;
    vec3 size = vec3_sub(set->region.max, set->region.min);
    double texel =
        fmax(fmax(3.2 * set->pixel, 0.3), fmax(size.x, fmax(size.y, size.z)) / MOST_ACROSS);
    double top = fmaxf(blocks->max[1], v->tank_min[1]) + BLOCK_MARGIN;
    double first[3], count[3];
    for (int a = 0; a < 3; a += 2) {
        double shift = (v->tank_min[1] - top) * v->sun[a] / v->sun[1];
        double low = fminf(blocks->min[a], v->tank_min[a]) + fmin(shift, 0) - BLOCK_MARGIN;
        double high = fmaxf(blocks->max[a], v->tank_max[a]) + fmax(shift, 0) + BLOCK_MARGIN;
        first[a] = floor(low / texel) - BORDER;
        count[a] = ceil(high / texel) + BORDER - first[a];
    }
    return (light_grid){.width = ((int)count[0] + 15) / 16 * 16,
                        .height = (int)count[2],
                        .x = (float)(first[0] * texel),
                        .z = (float)(first[2] * texel),
                        .texel = (float)texel,
                        .top = (float)top};
}

status sunlight_cast(sunlight *light, const scenery *set, const liquid_body *body,
                     const particles *whitewater)
{
    device *dev = body->tools.dev;
    light->grid = plan_grid(set, &body->grid);
    size_t texels = (size_t)light->grid.width * (size_t)light->grid.height;
    size_t items = texels / (size_t)device_describe(dev)->lanes;
    buffer *all[] = {light->texels, light->flux, light->shade, light->paths};
    for (size_t i = 0; i < COUNT_OF(all); i++)
        TRY(buffer_reserve(all[i], 4 * texels));
    TRY(buffer_fill(light->flux, texels, 0));
    TRY(buffer_fill(light->shade, texels, 0));
    TRY(LAUNCH(dev, "render_cast_sunlight", items, BY_VALUE(set->view), BY_VALUE(light->grid),
               set->solids, BODY(body), light->flux, light->paths));
    if (whitewater)
        TRY(LAUNCH(dev, "render_cast_shade", whitewater->count, BY_VALUE(set->view),
                   BY_VALUE(light->grid), particles_column(whitewater, "position"),
                   particles_column(whitewater, "radius"), particles_column(whitewater, "kind"),
                   light->shade));
    return LAUNCH(dev, "render_finish_sunlight", items, BY_VALUE(light->grid), light->flux,
                  light->shade, light->paths, light->texels);
}
