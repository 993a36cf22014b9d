#include "render/trace.h"

#include "device/launch.h"

enum { PIXELS_PER_LAUNCH = 1 << 20 };

#define DEPTHS(i) (i)->covers, (i)->liquid_depth, (i)->solid_depth, (i)->foam_light

// Whole lanes across, and whole patches down.
size_t trace_image_words(int width, int height)
{
    return (size_t)((width + 15) / 16 * 16) * (size_t)((height + 3) / 4 * 4);
}

status trace_create(workspace *owner, const view *v, traced *images)
{
    size_t bytes = 4 * trace_image_words(v->width, v->height);
    TRY(buffer_create(owner, "colours", bytes, &images->colors));
    TRY(buffer_create(owner, "covers", bytes, &images->covers));
    TRY(buffer_create(owner, "liquid depths", bytes, &images->liquid_depth));
    TRY(buffer_create(owner, "solid depths", bytes, &images->solid_depth));
    TRY(buffer_create(owner, "foam light", bytes, &images->foam_light));
    return buffer_create(owner, "rough colours", bytes, &images->rough);
}

static status trace_pass(const traced *images, const scenery *set, const liquid_body *body,
                         const sunlight *light, bool thorough, const buffer *rough, buffer *colors)
{
    size_t lanes = (size_t)device_describe(body->tools.dev)->lanes;
    size_t items = trace_image_words(set->view.width, set->view.height) / lanes;
    for (size_t first = 0, most = PIXELS_PER_LAUNCH / lanes; first < items; first += most) {
        size_t count = items - first < most ? items - first : most;
        if (body->sea)
            TRY(LAUNCH(body->tools.dev, "render_trace_sea", count, first, thorough,
                       BY_VALUE(set->view), SEA_MAP(body->sea), set->solids, BODY(body), rough,
                       colors, DEPTHS(images)));
        else
            TRY(LAUNCH(body->tools.dev, "render_trace", count, first, thorough, BY_VALUE(set->view),
                       BY_VALUE(light->grid), light->texels, set->solids, BODY(body), rough, colors,
                       DEPTHS(images)));
    }
    return OK;
}

status trace_picture(const traced *images, const scenery *set, const liquid_body *body,
                     const sunlight *light, int antialias)
{
    if (antialias == ANTIALIAS_NONE)
        return trace_pass(images, set, body, light, false, NULL, images->colors);
    TRY(trace_pass(images, set, body, light, false, NULL, images->rough));
    // Softening would smear colours past the cover.
    bool thorough = antialias == ANTIALIAS_FULL || set->view.is_transparent;
    return trace_pass(images, set, body, light, thorough, images->rough, images->colors);
}
