#include "render/whitewater.h"

#include "device/launch.h"

static size_t haze_words(const view *v)
{
    return 2 * (size_t)HAZE_CELLS(v->width) * (size_t)HAZE_CELLS(v->height);
}

status veils_create(workspace *owner, const view *v, veils *drawn)
{
    size_t bytes = 4 * trace_image_words(v->width, v->height);
    TRY(buffer_create(owner, "white veil", bytes, &drawn->white));
    TRY(buffer_create(owner, "sunken veil", bytes, &drawn->sunken));
    return buffer_create(owner, "haze", 4 * haze_words(v), &drawn->haze);
}

status veils_draw_drops(veils *drawn, const view *v, const traced *images, const field *surface,
                        const particles *liquid, double shutter)
{
    size_t words = trace_image_words(v->width, v->height);
    TRY(buffer_fill(drawn->white, words, 0));
    TRY(buffer_fill(drawn->sunken, words, 0));
    TRY(buffer_fill(drawn->haze, haze_words(v), 0));
    return LAUNCH(surface->dev, "render_draw_drops", liquid->count, BY_VALUE(*v),
                  BY_VALUE(surface->grid), shutter, particles_column(liquid, "position"),
                  particles_column(liquid, "velocity"), particles_column(liquid, "volume"),
                  particles_column(liquid, "id"), surface->entries, surface->cells,
                  surface->crowding, images->liquid_depth, images->solid_depth, drawn->white,
                  drawn->sunken);
}

status veils_draw_whitewater(veils *drawn, const view *v, const traced *images,
                             const particles *whitewater, double shutter)
{
    return LAUNCH(workspace_device(whitewater->owner), "render_draw_whitewater", whitewater->count,
                  BY_VALUE(*v), shutter, particles_column(whitewater, "position"),
                  particles_column(whitewater, "velocity"), particles_column(whitewater, "kind"),
                  particles_column(whitewater, "age"), particles_column(whitewater, "lifetime"),
                  particles_column(whitewater, "radius"), particles_column(whitewater, "id"),
                  images->liquid_depth, images->solid_depth, drawn->white, drawn->sunken,
                  drawn->haze);
}
