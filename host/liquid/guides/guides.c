#include "liquid/guides/guides.h"

#include "device/launch.h"
#include "liquid/liquid.h"
#include "stage/units.h"

#include <stdlib.h>

#define USUAL_PULL 3.0 // times gravity

// A mesh's distances level off after five spacings, so it is built again at this share of its size.
#define ROUGH_SPACING 0.08

// In spacings: the radius of a stream along a curve, for its damping.
#define USUAL_STREAM 6.0

// Of the pull: the share that may go into holding the liquid in a curve's tightest bend.
#define BEND_SHARE 0.4

// Times 1 / sqrt(the coarse spacing / gravity).
#define FOLLOWING_RATE 2.0

static bool is_shape(const guide_settings *given)
{
    return !given->archive && !given->curve.count;
}

static void warn_if_idle(const shot *scene, spell when, const char *list, size_t index,
                         const reporter *report)
{
    double duration = (scene->last_frame - scene->first_frame) / scene->fps;
    if (when.is_given && when.during[0] > duration && duration > 0)
        report_warning(
            report, "liquid.%s[%zu] starts at %g s, after the shot's end; `during` is in seconds",
            list, index, when.during[0]);
}

static bool curve_enters(const shot *scene, key_list points)
{
    bool enters = true;
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (const vec3 *p = points.items; p < (const vec3 *)points.items + points.count; p++) {
            low = fmin(low, p->at[axis]);
            high = fmax(high, p->at[axis]);
        }
        enters &= low <= scene->domain.max.at[axis] && high >= scene->domain.min.at[axis];
    }
    return enters;
}

status guidance_check(const shot *scene, const liquid_settings *settings, const reporter *report,
                      error *err)
{
    for (size_t i = 0; i < settings->forces.count; i++) {
        warn_if_idle(scene, force_at(settings->forces, i)->when, "forces", i, report);
        force_warn_if_idle(scene, force_at(settings->forces, i), i, report);
    }
    for (size_t i = 0; i < settings->guides.count; i++) {
        const guide_settings *given = guide_at(settings->guides, i);
        warn_if_idle(scene, given->when, "guides", i, report);
        if (given->curve.count && given->has_radius && given->radius < scene->spacing)
            report_warning(report,
                           "liquid.guides[%zu] has a radius under liquid.spacing, and will miss "
                           "most particles; raise it",
                           i);
        if (given->archive && coarse_check(scene, given, report, err) != OK)
            return error_prefix(err, "liquid.guides[%zu]", i);
        if (given->archive ||
            (is_shape(given) && warn_if_dwarfing(scene, &given->shape, "liquid.guides", i, report)))
            continue;
        if (is_shape(given) ? !shape_overlaps(&given->shape, scene->extent)
                            : !curve_enters(scene, given->curve))
            report_warning(report,
                           "liquid.guides[%zu] lies outside the domain, and will pull the liquid "
                           "against a side",
                           i);
    }
    return OK;
}

static status create_for_shape(const stage_context *context, guide *g)
{
    key_list alone = {(void *)g->given, 1};
    bounds box = shape_bounds(&g->given->shape);
    vec3 size = vec3_sub(box.max, box.min);
    double longest = fmax(size.x, fmax(size.y, size.z));
    shape_site site = shape_site_of(context->shot);
    site.thinnest = site.spacing;
    g->rough_spacing = fmax(ROUGH_SPACING * longest, site.spacing);
    g->rate = 2 * sqrt(g->strength / g->rough_spacing / 3);
    TRY(shape_set_create(context->owner, alone, sizeof *g->given, &site, &g->fine));
    if (!g->given->shape.model || g->given->shape.model->form != SHAPE_FIELD)
        return OK;
    // The model keeps the distances of one spacing only.
    guide_settings copy = *g->given;
    g->rough_model = *copy.shape.model;
    g->rough_model.distances = NULL;
    copy.shape.model = &g->rough_model;
    site = (shape_site){.up = site.up, .spacing = g->rough_spacing, .thinnest = g->rough_spacing};
    return shape_set_create(context->owner, (key_list){&copy, 1}, sizeof copy, &site, &g->rough);
}

static status create_guide(const stage_context *context, guide *g)
{
    const guide_settings *given = g->given;
    units natural = units_of(context->shot, -1);
    double gravity = natural.speed / natural.time;
    g->strength = given->has_strength ? given->strength : given->archive ? 0 : USUAL_PULL * gravity;
    if (given->archive) {
        TRY(coarse_create(context, given->archive, &g->run));
        g->rate = FOLLOWING_RATE * sqrt(gravity / g->run.first.spacing);
    } else if (given->curve.count) {
        TRY(curve_create(context->owner, given->curve, &g->path));
        g->rate = sqrt(fmax(g->strength, gravity) / (USUAL_STREAM * context->shot->spacing));
        double bend =
            fmin(g->path.tightest,
                 vec3_length(vec3_sub(context->shot->domain.max, context->shot->domain.min)));
        g->speed =
            given->has_speed ? given->speed : sqrt(BEND_SHARE * fmax(g->strength, gravity) * bend);
    } else {
        TRY(create_for_shape(context, g));
    }
    g->rate = given->has_rate ? given->rate : g->rate;
    return OK;
}

status guidance_create(const stage_context *context, guidance *g)
{
    const liquid_settings *settings = context->settings;
    *g = (guidance){.context = context,
                    .forces = settings->forces,
                    .guides = calloc(settings->guides.count + 1, sizeof *g->guides)};
    if (!g->guides)
        return fail_host_memory(context->err);
    g->count = settings->guides.count;
    for (size_t i = 0; i < g->count; i++) {
        g->guides[i].given = guide_at(settings->guides, i);
        if (create_guide(context, g->guides + i) != OK)
            return error_prefix(context->err, "liquid.guides[%zu]", i);
    }
    return buffer_create(context->owner, "eddies", g->forces.count ? EDDY_COUNT * sizeof(eddy) : 0,
                         &g->eddies);
}

void guidance_destroy(guidance *g)
{
    for (size_t i = 0; i < g->count; i++) {
        shape_set_destroy(&g->guides[i].fine);
        shape_set_destroy(&g->guides[i].rough);
        coarse_destroy(&g->guides[i].run);
    }
    free(g->guides);
}

double guidance_pull(const guidance *g, double from, double to)
{
    double pull = 0;
    for (const guide *one = g->guides; one < g->guides + g->count; one++)
        if (spell_overlap(one->given->when, from, to) > 0)
            pull += one->strength;
    for (size_t i = 0; i < g->forces.count; i++)
        if (spell_overlap(force_at(g->forces, i)->when, from, to) > 0)
            pull += fabs(force_at(g->forces, i)->strength);
    return pull;
}

status guidance_top_speed(guidance *g, double from, double to, double *top)
{
    *top = 0;
    for (size_t i = 0; i < g->count; i++) {
        guide *one = g->guides + i;
        double dt = spell_overlap(one->given->when, from, to);
        double speed =
            is_shape(one->given) ? shape_top_speed(&one->given->shape, from, to) : one->speed;
        if (one->given->archive && dt > 0 && coarse_top_speed(&one->run, from, &speed) != OK)
            return error_prefix(g->context->err, "liquid.guides[%zu]", i);
        *top = fmax(*top, speed * (1 - decay(one->rate * dt)));
    }
    return OK;
}

static status follow(shape_set *set, double from, double to)
{
    if (!set->moves)
        return OK;
    shape_set_follow(set, from, to);
    return shape_set_upload(set);
}

static status apply_guide(const stage_context *context, guide *g, double from, double to)
{
    particles *liquid = &context->writes[0]->points;
    buffer *position = particles_column(liquid, "position"),
           *velocity = particles_column(liquid, "velocity");
    double dt = spell_overlap(g->given->when, from, to);
    guide_pull pull = {.kick = (float)(g->strength * dt),
                       .share = (float)(1 - decay(g->rate * dt)),
                       .per_radius = g->given->has_radius ? (float)(1 / g->given->radius) : 0,
                       .spacing = (float)context->shot->spacing,
                       .speed = (float)g->speed};
    if (dt == 0)
        return OK;
    if (g->given->archive)
        return coarse_follow(&g->run, from, pull.share);
    if (g->given->curve.count)
        return LAUNCH(context->dev, "guide_along_curve", lane_items(context->dev, liquid->count),
                      liquid->count, BY_VALUE(pull), g->path.segments, g->path.count,
                      g->path.is_closed, position, velocity);
    TRY(follow(&g->fine, from, to));
    TRY(follow(&g->rough, from, to));
    return LAUNCH(context->dev, "guide_to_shape", liquid->count, BY_VALUE(pull), g->fine.shapes,
                  g->rough.shapes, g->rough_spacing, position, velocity);
}

status guidance_apply(guidance *g, double from, double to)
{
    for (size_t i = 0; i < g->count; i++)
        if (apply_guide(g->context, g->guides + i, from, to) != OK)
            return error_prefix(g->context->err, "liquid.guides[%zu]", i);
    for (size_t i = 0; i < g->forces.count; i++)
        TRY(force_apply(g, i, from, to));
    return OK;
}
