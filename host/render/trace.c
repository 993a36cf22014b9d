#include "render/trace.h"

#include "device/launch.h"

enum { PIXELS_PER_LAUNCH = 1 << 20 };

// Whole lanes across, and whole patches down.
size_t trace_image_words(int width, int height)
{
    return (size_t)((width + 15) / 16 * 16) * (size_t)((height + 3) / 4 * 4);
}

status trace_create(workspace *owner, const view *v, traced *images)
{
    size_t bytes = 4 * trace_image_words(v->width, v->height);
    TRY(buffer_create(owner, "colours", bytes, &images->colors));
    TRY(buffer_create(owner, "liquid depths", bytes, &images->liquid_depth));
    TRY(buffer_create(owner, "solid depths", bytes, &images->solid_depth));
    TRY(buffer_create(owner, "foam light", bytes, &images->foam_light));
    return buffer_create(owner, "rough colours", bytes, &images->rough);
}

static status trace_pass(const traced *images, const scenery *set, const field *surface,
                         const sunlight *light, bool thorough, const buffer *rough, buffer *colors)
{
    size_t lanes = (size_t)device_describe(surface->dev)->lanes;
    size_t items = trace_image_words(set->view.width, set->view.height) / lanes;
    for (size_t first = 0, most = PIXELS_PER_LAUNCH / lanes; first < items; first += most)
        TRY(LAUNCH(surface->dev, "render_trace", items - first < most ? items - first : most, first,
                   thorough, BY_VALUE(set->view), BY_VALUE(surface->grid), BY_VALUE(light->grid),
                   set->solids, surface->entries, surface->cells, surface->normals, light->texels,
                   rough, colors, images->liquid_depth, images->solid_depth, images->foam_light));
    return OK;
}

status trace_picture(const traced *images, const scenery *set, const field *surface,
                     const sunlight *light, int antialias)
{
    if (antialias == ANTIALIAS_NONE)
        return trace_pass(images, set, surface, light, false, NULL, images->colors);
    TRY(trace_pass(images, set, surface, light, false, NULL, images->rough));
    return trace_pass(images, set, surface, light, antialias == ANTIALIAS_FULL, images->rough,
                      images->colors);
}
