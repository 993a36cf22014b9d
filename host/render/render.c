#include "render/render.h"

#include "render/foam.h"
#include "render/plain.h"
#include "render/props.h"

#include <stdlib.h>

enum { READS_LIQUID, READS_WHITEWATER, READS_SURFACE, READS_SOLIDS, READS_OCEAN };
enum { IMAGE_COUNT = 15 }; // at most: traced, those of foam or a plain view, and the picture itself

enum { SEA_TREE_BYTES = 360 }; // a column, with its four triangles in a mesh

static const double exposure = 0.12; // of a frame

typedef struct renderer {
    const stage_context *context;
    scenery set;
    props solids;
    vec3 first_place; // of the solid that the ocean's box follows
    sea_sheet sea;
    liquid_body body;
    sunlight light;
    traced images;
    foam_passes foam;
    plain_view plain;
    bool has_warned;
} renderer;

// In cubic spacings. Splashing liquid has blocks for about five times its volume, and an ocean's
// box may have them throughout. A mesh's tree takes about as much.
static double field_volume(const shot *scene)
{
    if (!scene->has_ocean)
        return 5 * (double)scene->liquid_count;
    vec3 box = vec3_scale(vec3_sub(scene->sea_box.max, scene->sea_box.min), 1 / scene->spacing);
    return scene->has_sea_box ? box.x * box.y * box.z : 0;
}

static memory_estimate estimate(const shot *scene, const void *section)
{
    const render_settings *settings = section;
    uint64_t image = 4 * trace_image_words(settings->size[0], settings->size[1]);
    scenery set;
    error ignored;
    double spacing =
        scenery_plan(scene, settings, false, &set, &ignored) == OK ? set.view.spacing : 1;
    uint64_t nodes = (uint64_t)(field_volume(scene) * spacing * spacing * spacing);
    uint64_t largest = settings->view == VIEW_WATER ? image : 4 * image; // 2 x 2 samples
    bool has_tree = settings->view == VIEW_WATER && settings->liquid == LIQUID_FROM_MESH;
    uint64_t sea = scene->sea_columns * (has_tree ? SEA_TREE_BYTES : SEA_BYTES_PER_COLUMN);
    largest = largest > sea / 2 ? largest : sea / 2;
    return (memory_estimate){.total = IMAGE_COUNT * image + FIELD_BYTES_PER_NODE * nodes + sea +
                                      props_estimate(scene),
                             .largest_buffer = largest > 4 * nodes ? largest : 4 * nodes,
                             .frame_bytes = image / 6};
}

static bool follows_solid(const shot *scene)
{
    return scene->has_sea_box && scene->sea_box_follows >= 0;
}

static status create(const stage_context *context, void **state)
{
    renderer *r = *state = calloc(1, sizeof *r);
    if (!r)
        return fail_host_memory(context->err);
    r->context = context;
    const render_settings *settings = context->settings;
    const view *v = &r->set.view;
    bool has_fine = particles_column(&context->reads[READS_LIQUID]->points, "state") != NULL;
    TRY(scenery_plan(context->shot, settings, has_fine, &r->set, context->err));
    TRY(props_create(context->owner, context->shot, &r->set, &r->solids));
    TRY(body_create(context->owner, &r->set, &r->body));
    if (context->reads[READS_OCEAN] && settings->view == VIEW_WATER) {
        TRY(sea_sheet_create(context->owner, &r->sea));
        r->body.sea = &r->sea;
        props_match_floor(&r->solids, &r->set.view);
    }
    if (follows_solid(context->shot))
        r->first_place = props_place(&r->solids, (size_t)context->shot->sea_box_follows);
    TRY(sunlight_create(context->owner, &r->light));
    TRY(trace_create(context->owner, v, &r->images));
    r->plain = (plain_view){settings,
                            v,
                            &r->images,
                            .liquid = context->reads[READS_LIQUID],
                            .whitewater = context->reads[READS_WHITEWATER],
                            .ocean = context->reads[READS_OCEAN]};
    TRY(settings->view == VIEW_WATER ? foam_create(context->owner, v, &r->images, &r->foam)
                                     : plain_create(context, &r->plain));
    picture *image = &context->writes[0]->image;
    *image = (picture){.width = v->width, .height = v->height};
    return buffer_create(context->owner, "picture", 4 * (size_t)v->width * (size_t)v->height,
                         &image->rgba);
}

static status draw_water(renderer *r, const render_settings *settings, int frame)
{
    const stage_context *context = r->context;
    const particles *liquid = &context->reads[READS_LIQUID]->points;
    const layer *white = context->reads[READS_WHITEWATER];
    const layer *mesh = settings->liquid == LIQUID_FROM_MESH ? context->reads[READS_SURFACE] : NULL;
    double shutter = exposure / context->shot->fps;

    if (r->body.sea) {
        TRY(sea_sheet_lay(&r->sea, context->shot, &r->set.view, context->reads[READS_OCEAN]));
        TRY(sea_sheet_ripple(&r->sea, context->shot, &r->set.view, settings->ripples, frame));
    }
    TRY(mesh ? body_from_mesh(&r->body, &r->set, mesh)
             : body_from_particles(&r->body, &r->set, liquid));
    if (!r->body.sea)
        TRY(sunlight_cast(&r->light, &r->set, &r->body, white ? &white->points : NULL));
    TRY(trace_picture(&r->images, &r->set, &r->body, &r->light, settings->antialias));
    TRY(foam_clear(&r->foam));
    if (!mesh)
        TRY(foam_draw_drops(&r->foam, &r->body.level, liquid, r->body.sea, shutter));
    if (white)
        TRY(foam_draw_whitewater(&r->foam, &white->points, shutter));
    report_figure(&context->report, mesh ? "triangles" : "blocks",
                  (double)(mesh ? mesh->triangles.count : r->body.level.own_count));
    return foam_compose(&r->foam, &settings->foam, r->set.solids, context->writes[0]->image.rgba);
}

// Without a domain the floor lies under the shot's extent, which is a guess from its early frames.
static status warn_of_hidden_liquid(renderer *r, int frame)
{
    const shot *scene = r->context->shot;
    const particles *liquid = &r->context->reads[READS_LIQUID]->points;
    vector_summary found;
    if (scene->has_domain || r->has_warned || liquid->count == 0)
        return OK;
    TRY(summarize_vectors(&r->body.tools, particles_column(liquid, "position"), liquid->count,
                          r->body.summary));
    TRY(buffer_read(r->body.summary, 0, sizeof found, &found));
    r->has_warned = found.min[scene->up] < scene->extent.min.at[scene->up] - scene->spacing;
    if (r->has_warned)
        report_warning(&r->context->report,
                       "the floor hides liquid in frame %d, down to %c = %g m, and perhaps later; "
                       "to lower it, set liquid.extent",
                       frame, "xyz"[scene->up], (double)found.min[scene->up]);
    return OK;
}

static status advance(void *state, int frame)
{
    renderer *r = state;
    const stage_context *context = r->context;
    const render_settings *settings = context->settings;
    TRY(props_read(&r->solids, context->shot, &r->set.view, context->reads[READS_SOLIDS]));
    if (follows_solid(context->shot)) {
        r->set.followed = vec3_sub(props_place(&r->solids, (size_t)context->shot->sea_box_follows),
                                   r->first_place);
        r->set.followed.y = 0;
    }
    TRY(scenery_aim(&r->set, context->shot, settings, frame, context->err));
    TRY(warn_of_hidden_liquid(r, frame));
    if (settings->view == VIEW_WATER)
        return draw_water(r, settings, frame);
    TRY(trace_picture(&r->images, &r->set, &r->body, &r->light, settings->antialias));
    return plain_draw(&r->plain, &context->writes[0]->image);
}

static void destroy(void *state)
{
    props_destroy(&((renderer *)state)->solids);
    free(state);
}

const stage render_stage = {
    .name = "render",
    .help = "Pictures of the liquid, the solids and the whitewater",
    .keys = render_keys,
    .settings_size = sizeof(render_settings),
    .reads = {[READS_LIQUID] = "liquid",
              [READS_WHITEWATER] = "whitewater",
              [READS_SURFACE] = "surface",
              [READS_SOLIDS] = "solids",
              [READS_OCEAN] = "ocean"},
    .writes = {"render"},
    .estimate = estimate,
    .create = create,
    .advance = advance,
    .destroy = destroy,
};
