#include "render/plain.h"

#include "stage/ocean.h"

#include <stdio.h>
#include <string.h>

enum { LIQUID_AMONG_KINDS = 4 };

static const double liquid_ball = 0.62, whitewater_ball = 1.2, sample_ball = 1.1; // of their sizes

// Where a table's colours come from. With neither column, all have the colour `fixed`.
typedef struct coloring {
    int fixed;
    const buffer *classes, *values;
    int width;
} coloring;

// The next of 1, 2, 3, 4, 5, 6, 8, 10, 20 ... above most of the speed of a fall through the shot.
static double usual_top_speed(const shot *scene)
{
    static const double steps[] = {1, 2, 3, 4, 5, 6, 8, 10};
    double gravity = vec3_length(scene->gravity);
    double height =
        fmax(scene->extent.max.at[scene->up] - scene->extent.min.at[scene->up], scene->spacing);
    double speed = 0.7 * sqrt(2 * (gravity > 0 ? gravity : 9.81) * height), decade = 1e-9;
    while (10 * decade < speed)
        decade *= 10;
    size_t i = 0;
    while (i + 1 < COUNT_OF(steps) && steps[i] * decade < speed)
        i++;
    return steps[i] * decade;
}

static legend legend_for(const shot *scene, const render_settings *settings)
{
    // Colours that most colour-blind people can tell apart.
    const unsigned orange = RGB(240, 160, 30), white = RGB(245, 245, 240), sky = RGB(80, 180, 245),
                   pink = RGB(215, 110, 175), slate = RGB(130, 145, 165), green = RGB(20, 175, 130);
    if (settings->view == VIEW_KIND)
        return (legend){"kind",
                        {orange, white, sky, pink, slate},
                        .names = {"spray", "foam", "bubble", "mist", "liquid"}};
    if (settings->view == VIEW_STATE)
        return (legend){"state",
                        {slate, sky, orange, green},
                        .names = {"coarse", "bulk", "ballistic", "impact"}};
    if (settings->view == VIEW_MATERIAL) {
        const unsigned colors[LEGEND_LIMIT] = {sky, orange, green, pink, white, slate};
        legend named = {"material", .names = {"liquid"}};
        for (size_t i = 0; i < PALETTE_SIZE; i++)
            named.palette[i] = colors[i % LEGEND_LIMIT];
        for (size_t i = 1; i < LEGEND_LIMIT && i <= scene->materials.count; i++)
            named.names[i] = ((const material_settings *)scene->materials.items)[i - 1].name;
        return named;
    }
    legend scale = {"speed (m/s)", .is_open = true,
                    .top = settings->has_top_speed ? settings->top_speed : usual_top_speed(scene)};
    if (settings->view == VIEW_POTENTIAL) {
        scale = (legend){.top = 1};
        snprintf(scale.title, sizeof scale.title, "%s", POTENTIAL_NAMES[settings->potential]);
    }
    legend_fill_scale(&scale);
    return scale;
}

static const buffer *potential_column(const plain_view *plain)
{
    char name[64];
    snprintf(name, sizeof name, "potentials/%s", POTENTIAL_NAMES[plain->settings->potential]);
    return plain->whitewater ? particles_column(&plain->whitewater->samples, name) : NULL;
}

// As cl/render/color.h packs a colour.
static uint32_t packed_color(unsigned srgb)
{
    uint32_t packed = 0;
    for (int c = 0; c < 3; c++)
        packed |= (uint32_t)lround(1023 * sqrt(linear_from_srgb((srgb >> 8 * c & 255) / 255.0)))
                  << 10 * c;
    return packed;
}

static status add_columns(workspace *owner, particles *columns)
{
    particles_init(columns, owner);
    TRY(particles_add_column(columns, "position", "m", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(columns, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    return particles_add_column(columns, "radius", "m", ELEMENT_F32, 1, NULL);
}

status plain_create(const stage_context *context, plain_view *plain)
{
    int shown = plain->settings->view;
    if (shown == VIEW_POTENTIAL && !potential_column(plain))
        return fail(context->err, BAD_INPUT,
                    "render.view: there are no potentials to show; add the whitewater stage");
    if (shown == VIEW_KIND && !plain->whitewater)
        report_warning(&context->report,
                       "render.view: the shot has no whitewater, so all is of one kind");
    if (shown == VIEW_STATE && !particles_column(&plain->liquid->points, "state"))
        report_warning(&context->report, "render.view: the shot has no splash, so all is coarse");
    if (shown == VIEW_MATERIAL && !particles_column(&plain->liquid->points, "material"))
        report_warning(&context->report,
                       "render.view: the %s layer has no materials, so all is one liquid",
                       plain->liquid->name);
    else if (shown == VIEW_MATERIAL && context->shot->materials.count >= LEGEND_LIMIT)
        report_warning(&context->report, "render.view: the colours repeat after %d liquids",
                       LEGEND_LIMIT);
    plain->shown = legend_for(context->shot, plain->settings);
    uint32_t palette[PALETTE_SIZE];
    for (int i = 0; i < PALETTE_SIZE; i++)
        palette[i] = packed_color(plain->shown.palette[i]);
    size_t bytes = 16 * trace_image_words(plain->v->width, plain->v->height);
    if (plain->ocean)
        TRY(add_columns(context->owner, &plain->columns));
    TRY(overlay_create(context->owner, &plain->pen));
    TRY(buffer_create(context->owner, "nearest balls", bytes, &plain->words));
    if (shown == VIEW_KIND)
        TRY(buffer_create(context->owner, "nearest whitewater", bytes, &plain->front));
    TRY(buffer_create(context->owner, "palette", sizeof palette, &plain->palette));
    return buffer_write(plain->palette, 0, sizeof palette, palette);
}

static status draw_balls(const plain_view *plain, const particles *table, double size, coloring by,
                         buffer *words)
{
    bool is_ranked = plain->settings->view == VIEW_POTENTIAL;
    return LAUNCH(plain->pen.dev, "render_draw_balls", table->count, BY_VALUE(*plain->v), size,
                  particles_column(table, is_ranked ? "potentials/position" : "position"),
                  particles_column(table, "radius"), particles_column(table, "volume"), by.fixed,
                  by.classes, by.values, by.width, by.values ? 1 / plain->shown.top : 0, is_ranked,
                  plain->images->solid_depth, words);
}

static coloring by_speed(const particles *table)
{
    return (coloring){.values = particles_column(table, "velocity"), .width = 3};
}

// The height field takes the colour of coarse liquid.
static status draw_ocean(plain_view *plain)
{
    const view *v = plain->v;
    particles *columns = &plain->columns;
    sea_view sea = sea_of(plain->ocean);
    int shown = plain->settings->view;
    TRY(particles_resize(columns, (size_t)sea.grid.size[0] * (size_t)sea.grid.size[1]));
    TRY(LAUNCH(plain->pen.dev, "render_list_columns", columns->count, SEA(&sea),
               v->spacing / v->per_metre, particles_column(columns, "position"),
               particles_column(columns, "velocity"), particles_column(columns, "radius")));
    coloring fixed = {.fixed = shown == VIEW_KIND ? LIQUID_AMONG_KINDS : 0};
    return draw_balls(plain, columns, liquid_ball, shown == VIEW_SPEED ? by_speed(columns) : fixed,
                      plain->words);
}

static status draw_tables(const plain_view *plain)
{
    const particles *liquid = &plain->liquid->points,
                    *white = plain->whitewater ? &plain->whitewater->points : NULL;
    switch (plain->settings->view) {
    case VIEW_POTENTIAL:
        if (!white)
            return OK;
        return draw_balls(plain, &plain->whitewater->samples, sample_ball,
                          (coloring){.values = potential_column(plain), .width = 1}, plain->words);
    case VIEW_STATE:
        return draw_balls(plain, liquid, liquid_ball,
                          (coloring){.classes = particles_column(liquid, "state")}, plain->words);
    case VIEW_MATERIAL:
        return draw_balls(plain, liquid, liquid_ball,
                          (coloring){.classes = particles_column(liquid, "material")},
                          plain->words);
    case VIEW_KIND:
        if (white)
            TRY(draw_balls(plain, white, whitewater_ball,
                           (coloring){.classes = particles_column(white, "kind")}, plain->front));
        return draw_balls(plain, liquid, liquid_ball, (coloring){.fixed = LIQUID_AMONG_KINDS},
                          plain->words);
    default:
        if (white)
            TRY(draw_balls(plain, white, whitewater_ball, by_speed(white), plain->words));
        return draw_balls(plain, liquid, liquid_ball, by_speed(liquid), plain->words);
    }
}

status plain_draw(plain_view *plain, const picture *onto)
{
    const view *v = plain->v;
    size_t words = 4 * trace_image_words(v->width, v->height);
    TRY(buffer_fill(plain->words, words, UINT32_MAX));
    if (plain->front)
        TRY(buffer_fill(plain->front, words, UINT32_MAX));
    if (plain->ocean && plain->settings->view != VIEW_POTENTIAL)
        TRY(draw_ocean(plain));
    TRY(draw_tables(plain));
    TRY(LAUNCH(plain->pen.dev, "render_resolve_balls",
               lane_items(plain->pen.dev, (size_t)v->stride * (size_t)v->height), BY_VALUE(*v),
               plain->settings->view == VIEW_POTENTIAL, plain->images->colors,
               plain->images->covers, plain->palette, plain->words, plain->front, onto->rgba));
    return legend_draw(&plain->shown, &plain->pen, onto);
}
