#include "render/foam.h"

#include "device/launch.h"

enum { SAMPLE_COUNT = 256, NORMAL_COUNT = 256 }; // as in cl/render/radiance.cl

static const double usual_modulus = 2; // the thickness, to the power 1.25, that fills half a pixel

static size_t haze_words(const view *v)
{
    return 2 * (size_t)HAZE_CELLS(v->width) * (size_t)HAZE_CELLS(v->height);
}

status foam_create(workspace *owner, const view *v, const traced *images, foam_passes *foam)
{
    *foam = (foam_passes){.dev = workspace_device(owner), .v = v, .images = images};
    size_t bytes = 4 * trace_image_words(v->width, v->height);
    TRY(buffer_create(owner, "foam's thickness", bytes, &foam->white));
    TRY(buffer_create(owner, "bubbles' thickness", bytes, &foam->sunken));
    TRY(buffer_create(owner, "foam's depth", bytes, &foam->nearest));
    TRY(buffer_create(owner, "occluders", bytes, &foam->occluders));
    TRY(buffer_create(owner, "foam's radiance", bytes, &foam->radiance));
    TRY(buffer_create(owner, "haze", 4 * haze_words(v), &foam->haze));
    TRY(buffer_create(owner, "irradiance", NORMAL_COUNT * sizeof(uint32_t), &foam->irradiance));
    TRY(buffer_create(owner, "shadow samples", SAMPLE_COUNT * sizeof(float[4]), &foam->samples));
    return LAUNCH(foam->dev, "render_list_samples", 1, SAMPLE_COUNT, foam->samples);
}

status foam_clear(foam_passes *foam)
{
    size_t words = trace_image_words(foam->v->width, foam->v->height);
    foam->has_mist = false;
    TRY(buffer_fill(foam->white, words, 0));
    TRY(buffer_fill(foam->sunken, words, 0));
    TRY(buffer_fill(foam->nearest, words, UINT32_MAX));
    return buffer_fill(foam->haze, haze_words(foam->v), 0);
}

status foam_draw_drops(foam_passes *foam, const field *level, const particles *liquid,
                       const sea_sheet *sea, double shutter)
{
    sea_view ocean = sea ? sea->source : (sea_view){0};
    return LAUNCH(foam->dev, "render_draw_drops", liquid->count, BY_VALUE(*foam->v),
                  BY_VALUE(level->grid), BY_VALUE(ocean.grid), ocean.height, shutter,
                  particles_column(liquid, "position"), particles_column(liquid, "velocity"),
                  particles_column(liquid, "volume"), particles_column(liquid, "id"),
                  level->entries, level->cells, level->crowding, foam->images->liquid_depth,
                  foam->images->solid_depth, foam->white, foam->sunken, foam->nearest);
}

status foam_draw_whitewater(foam_passes *foam, const particles *whitewater, double shutter)
{
    foam->has_mist = true;
    return LAUNCH(foam->dev, "render_draw_whitewater", whitewater->count, BY_VALUE(*foam->v),
                  shutter, particles_column(whitewater, "position"),
                  particles_column(whitewater, "velocity"), particles_column(whitewater, "kind"),
                  particles_column(whitewater, "age"), particles_column(whitewater, "lifetime"),
                  particles_column(whitewater, "radius"), particles_column(whitewater, "id"),
                  foam->images->liquid_depth, foam->images->solid_depth, foam->white, foam->sunken,
                  foam->nearest, foam->haze);
}

status foam_compose(foam_passes *foam, const foam_settings *look, const buffer *solids,
                    buffer *rgba)
{
    device *dev = foam->dev;
    const view *v = foam->v;
    const traced *images = foam->images;
    size_t items = lane_items(dev, (size_t)v->stride * (size_t)v->height);
    double modulus = usual_modulus / look->opacity;
    TRY(LAUNCH(dev, "render_gather_sky", lane_items(dev, NORMAL_COUNT), BY_VALUE(*v), foam->samples,
               foam->irradiance));
    TRY(LAUNCH(dev, "render_find_occluders", items, modulus, foam->white, foam->nearest,
               images->liquid_depth, images->solid_depth, foam->occluders));
    TRY(LAUNCH(dev, "render_light_foam", items, BY_VALUE(*v), look->shadow, solids, foam->samples,
               foam->irradiance, foam->white, foam->nearest, foam->occluders, images->liquid_depth,
               images->foam_light, foam->radiance));
    return LAUNCH(dev, "render_compose", items, BY_VALUE(*v), modulus, images->colors,
                  images->covers, images->solid_depth, images->foam_light, foam->white,
                  foam->sunken, foam->nearest, foam->radiance, foam->has_mist ? foam->haze : NULL,
                  rgba);
}
