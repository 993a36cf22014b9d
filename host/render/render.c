#include "render/render.h"

#include "device/launch.h"
#include "render/whitewater.h"

#include <stdlib.h>

enum { READS_LIQUID, READS_WHITEWATER };
enum { IMAGE_COUNT = 8 }; // traced, veils, and the picture itself

static const double exposure = 0.12; // of a frame

typedef struct renderer {
    const stage_context *context;
    scenery set;
    field surface;
    sunlight light;
    traced images;
    veils drawn;
} renderer;

static memory_estimate estimate(const shot *scene, const void *section)
{
    const render_settings *settings = section;
    uint64_t image = 4 * trace_image_words(settings->size[0], settings->size[1]);
    scenery set;
    error ignored;
    double spacing =
        scenery_plan(scene, settings, false, &set, &ignored) == OK ? set.view.spacing : 1;
    // Splashing liquid has blocks for about five times its volume.
    uint64_t nodes = (uint64_t)(5 * (double)scene->liquid_count * spacing * spacing * spacing);
    return (memory_estimate){.total = IMAGE_COUNT * image + FIELD_BYTES_PER_NODE * nodes,
                             .largest_buffer = image > 4 * nodes ? image : 4 * nodes,
                             .frame_bytes = image / 6};
}

static status create(const stage_context *context, void **state)
{
    renderer *r = *state = calloc(1, sizeof *r);
    if (!r)
        return fail_host_memory(context->err);
    r->context = context;
    const view *v = &r->set.view;
    bool has_fine = particles_column(&context->reads[READS_LIQUID]->points, "state") != NULL;
    TRY(scenery_plan(context->shot, context->settings, has_fine, &r->set, context->err));
    TRY(scenery_upload_solids(context->owner, context->shot, &r->set));
    TRY(field_create(context->owner, v, &r->surface));
    TRY(sunlight_create(context->owner, &r->light));
    TRY(trace_create(context->owner, v, &r->images));
    TRY(veils_create(context->owner, v, &r->drawn));
    picture *image = &context->writes[0]->image;
    *image = (picture){.width = v->width, .height = v->height};
    return buffer_create(context->owner, "picture", 4 * (size_t)v->width * (size_t)v->height,
                         &image->rgba);
}

static status compose(const renderer *r, bool has_mist)
{
    device *dev = r->context->dev;
    const view *v = &r->set.view;
    return LAUNCH(dev, "render_compose", v->stride / device_describe(dev)->lanes * v->height,
                  BY_VALUE(*v), r->images.colors, r->images.solid_depth, r->images.foam_light,
                  r->drawn.white, r->drawn.sunken, has_mist ? r->drawn.haze : NULL,
                  r->context->writes[0]->image.rgba);
}

static status advance(void *state, int frame)
{
    (void)frame;
    renderer *r = state;
    const stage_context *context = r->context;
    const render_settings *settings = context->settings;
    const view *v = &r->set.view;
    const particles *liquid = &context->reads[READS_LIQUID]->points;
    const layer *white = context->reads[READS_WHITEWATER];
    const particles *whitewater = white ? &white->points : NULL;
    double shutter = exposure / context->shot->fps;

    TRY(field_build(&r->surface, &r->set, liquid));
    TRY(sunlight_cast(&r->light, &r->set, &r->surface, whitewater));
    TRY(trace_picture(&r->images, &r->set, &r->surface, &r->light, settings->antialias));
    TRY(veils_draw_drops(&r->drawn, v, &r->images, &r->surface, liquid, shutter));
    if (whitewater)
        TRY(veils_draw_whitewater(&r->drawn, v, &r->images, whitewater, shutter));
    report_figure(&context->report, "blocks", (double)r->surface.own_count);
    return compose(r, whitewater != NULL);
}

const stage render_stage = {
    .name = "render",
    .help = "Pictures of the liquid, the solids and the whitewater",
    .keys = render_keys,
    .settings_size = sizeof(render_settings),
    .reads = {[READS_LIQUID] = "liquid", [READS_WHITEWATER] = "whitewater"},
    .writes = {"render"},
    .estimate = estimate,
    .create = create,
    .advance = advance,
    .destroy = free,
};
