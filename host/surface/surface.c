#include "surface/surface.h"

#include "surface/bubbles.h"
#include "surface/obstacles.h"
#include "surface/sea_mesh.h"

#include <stdlib.h>

enum { KERNEL_ANISOTROPIC, KERNEL_ISOTROPIC };

// Cells from the origin. Kernels move what lies beyond REACH to there, which is behind this by more
// than any kernel's radius.
static const double GRID_END = 3999000;
static const double SUNK = 8; // spacings that solids run into walls: twice the widest support

typedef struct surface_settings {
    int kernel, smoothing;
    double support, cell;
    bool has_cell, has_smoothing;
} surface_settings;

#define KEYS_OF surface_settings
static const key surface_keys[] = {
    KEY_CHOICE(kernel, .choices = CHOICES("anisotropic", "isotropic"), .fallback = "anisotropic",
               .help = "The first follows sheets and strands; the second is faster"),
    KEY_REAL(support, .unit = "spacing", .fallback = "3", .min = 1.5, .max = 4,
             .help = "The radius of a particle's kernel; more is smoother"),
    KEY_REAL(cell, .unit = "spacing", .min = 0.2, .max = 2, .given = GIVEN(has_cell),
             .automatic = "0.5, or 0.35 for a splash",
             .help = "Of the grid, and so the size of triangles"),
    KEY_INTEGER(smoothing, .max = 200, .given = GIVEN(has_smoothing),
                .automatic = "16, or 6 for the isotropic kernel",
                .help = "Passes of volume-preserving curvature flow; normals take half as many"),
    {0}};
#undef KEYS_OF

typedef struct surfacer {
    const stage_context *context;
    primitives tools;
    shape_set solids;
    surface_site site;
    shell near_surface;
    level_set levels;
    mesher mesh;
    sea_mesher open_sea;
    hollows bubbles;
    buffer *summary;
    bool has_warned;
} surfacer;

// Splashing liquid has several times the area of a cube of it.
static memory_estimate estimate(const shot *scene, const void *settings)
{
    const surface_settings *s = settings;
    double count = (double)scene->liquid_count, cell = s->has_cell ? s->cell : 0.5;
    double area = fmin(40 * cbrt(count * count), 4 * count);
    if (scene->has_sea_box) { // its top and its underside, however few particles it has
        vec3 box = vec3_scale(vec3_sub(scene->sea_box.max, scene->sea_box.min), 1 / scene->spacing);
        area = fmax(area, 3 * box.x * box.at[3 - scene->up]);
    }
    uint64_t vertices = (uint64_t)(1.4 * area / (cell * cell)), columns = scene->sea_columns;
    uint64_t sea_vertices = 2 * columns; // over an uneven bed
    return (memory_estimate){.total = (uint64_t)(40 * count + 350 * area) + 200 * vertices +
                                      50 * columns + 75 * sea_vertices,
                             .largest_buffer = 80 * vertices + 30 * sea_vertices,
                             .frame_bytes = 60 * (vertices + sea_vertices)};
}

// Nodes lie off the walls and off a lattice of particles, where levels would tie. A grid's liquid
// has its last rows a spacing from a wall, and the coarse field may fade from there.
static surface_rules rules_of(const shot *scene, const surface_settings *s, bool has_fine)
{
    double spacings = s->has_cell ? s->cell : has_fine ? 0.35 : 0.5;
    double cell = spacings * scene->spacing, radius = s->support * scene->spacing;
    double stretch = s->kernel == KERNEL_ANISOTROPIC ? MOST_STRETCH : 1;
    surface_rules r = {.cell = (float)cell,
                       .per_cell = (float)(1 / cell),
                       .solid_count = (int)scene->solids.count,
                       .support = (float)(radius / cell),
                       .wall_gap = scene->has_grid_liquid ? (float)scene->spacing : 0,
                       .usual_volume = (float)(scene->spacing * scene->spacing * scene->spacing),
                       .per_volume = (float)(1 / (radius * radius * radius)),
                       .is_anisotropic = s->kernel == KERNEL_ANISOTROPIC,
                       .reach = (int)ceil((stretch * radius / cell + 1.01) / SURFACE_SIDE)};
    for (int axis = 0; axis < 3; axis++) {
        int open = scene->has_domain ? scene->domain.open >> 2 * axis : 3;
        r.origin[axis] = (float)((scene->has_domain ? scene->domain.min.at[axis] : 0) - 3.5 * cell);
        r.low[axis] =
            (float)(open & 1 ? r.origin[axis] - GRID_END * cell : scene->domain.min.at[axis]);
        r.high[axis] = (float)fmin(open & 2 ? INFINITY : scene->domain.max.at[axis],
                                   r.origin[axis] + GRID_END * cell);
    }
    return r;
}

static status create(const stage_context *context, void **state)
{
    surfacer *s = *state = calloc(1, sizeof *s);
    if (!s)
        return fail_host_memory(context->err);
    const shot *scene = context->shot;
    workspace *owner = context->owner;
    bool has_fine = particles_column(&context->reads[0]->points, "state") != NULL;
    s->context = context;
    s->site =
        (surface_site){.tools = &s->tools, .rules = rules_of(scene, context->settings, has_fine)};
    TRY(primitives_create(owner, &s->tools));
    TRY(obstacles_create(owner, scene, SUNK * scene->spacing, &s->solids));
    s->site.solids = s->solids.shapes;
    s->site.rules.thinnest = (float)s->solids.site.thinnest;
    s->site.rules.probe = (float)solids_probe(&s->solids);
    TRY(buffer_create(owner, "liquid bounds", sizeof(vector_summary), &s->summary));
    TRY(liquid_field_create(owner, &s->tools, &s->site.field));
    TRY(shell_create(owner, &s->tools, &s->near_surface));
    TRY(level_set_create(owner, &s->levels));
    if (context->reads[2]) {
        TRY(sea_site_create(owner, &s->site.sea));
        TRY(sea_mesher_create(owner, &s->open_sea));
    }
    TRY(hollows_create(owner, &s->bubbles));
    return mesher_create(owner, context->writes[0], &s->mesh);
}

static int smoothing_of(const surface_settings *s)
{
    return s->has_smoothing ? s->smoothing : s->kernel == KERNEL_ANISOTROPIC ? 16 : 6;
}

// Once in a run. Other solvers let particles sink a little way into their walls.
static status warn_of_liquid_left_out(surfacer *s, const particles *liquid, int frame)
{
    const surface_rules *rules = &s->site.rules;
    double slack = s->context->shot->spacing;
    vector_summary found;
    if (s->has_warned || liquid->count == 0)
        return OK;
    TRY(summarize_vectors(&s->tools, particles_column(liquid, "position"), liquid->count,
                          s->summary));
    TRY(buffer_read(s->summary, 0, sizeof found, &found));
    for (int axis = 0; axis < 3 && !s->has_warned; axis++) {
        bool is_under = found.min[axis] < rules->low[axis] - slack;
        s->has_warned = is_under || found.max[axis] > rules->high[axis] + slack;
        double end = is_under ? rules->low[axis] : rules->high[axis];
        bool is_wall = fabs(end - rules->origin[axis]) < (GRID_END - 100) * rules->cell;
        if (s->has_warned)
            report_warning(&s->context->report,
                           "the mesh leaves out liquid that lies at %c = %g m, %s, in frame %d and "
                           "perhaps later; %s",
                           "xyz"[axis], (double)(is_under ? found.min : found.max)[axis],
                           is_wall ? "outside the domain" : "beyond the end of its grid", frame,
                           is_wall ? "widen the domain, or open that side"
                                   : "export it nearer the origin, or raise surface.cell");
    }
    return OK;
}

static status advance(void *state, int frame)
{
    surfacer *s = state;
    const stage_context *context = s->context;
    const surface_settings *settings = context->settings;
    const particles *liquid = &context->reads[0]->points;
    const layer *ocean = context->reads[2];
    field_plan plan =
        field_plan_for(context->shot, &(survey){.flat_axis = -1}, fmax(settings->support, 2));

    TRY(solids_read(&s->solids, context->reads[1]));
    TRY(warn_of_liquid_left_out(s, liquid, frame));
    if (ocean)
        TRY(sea_site_read(&s->site.sea, context->dev, context->shot, &s->site.rules, s->site.solids,
                          ocean));
    TRY(liquid_field_build(&s->site.field, liquid, &plan, s->site.solids));
    TRY(shell_build(&s->near_surface, &s->site, liquid,
                    context->shot->has_grid_liquid ? context->reads[0]->deep_count : 0));
    TRY(level_set_build(&s->levels, &s->site, &s->near_surface));
    TRY(mesher_march(&s->mesh, &s->site, &s->levels));
    TRY(mesher_smooth(&s->mesh, context->dev, smoothing_of(settings)));
    if (ocean)
        TRY(sea_mesher_level(&s->open_sea, &s->site, &s->mesh));
    TRY(mesher_find_normals(&s->mesh, context->dev, smoothing_of(settings) / 2));
    TRY(mesher_finish(&s->mesh, &s->site, &s->near_surface));
    TRY(mesher_drop_specks(&s->mesh, &s->site));
    if (ocean)
        TRY(sea_mesher_add(&s->open_sea, &s->site, &s->levels, &s->mesh));
    TRY(hollows_add(&s->bubbles, &s->site, &context->reads[0]->samples, context->writes[0]));

    report_figure(&context->report, "shell", (double)s->near_surface.count);
    report_figure(&context->report, "blocks", (double)s->levels.blocks.count);
    report_figure(&context->report, "triangles", (double)context->writes[0]->triangles.count);
    return OK;
}

static void destroy(void *state)
{
    shape_set_destroy(&((surfacer *)state)->solids);
    free(state);
}

const stage surface_stage = {
    .name = "surface",
    .help = "A closed mesh of the liquid, with normals and velocities",
    .keys = surface_keys,
    .settings_size = sizeof(surface_settings),
    .reads = {"liquid", "solids", "ocean"},
    .writes = {"surface"},
    .estimate = estimate,
    .create = create,
    .advance = advance,
    .destroy = destroy,
};
