// Checks a simulated liquid against the rest of the scene, and works out what the scene leaves
// open.
#include "liquid/guides/guides.h"
#include "liquid/hybrid/hybrid.h"
#include "liquid/liquid.h"
#include "liquid/ocean/ocean.h"
#include "liquid/simulate.h"
#include "liquid/solver.h"
#include "liquid/sources.h"

#include <stdio.h>
#include <stdlib.h>

#define USUAL_PARTICLES 250e3
#define USUAL_CELLS 2e6
#define USUAL_SEA_SIDE 512 // columns
#define USUAL_BOX_SIDE 64  // cells

// Positions are float32: at this many spacings from the origin they still resolve a 64th of one.
#define FARTHEST_SPACINGS 262144.0

static void assume(const reporter *report, const char *name, const char *value, const char *reason)
{
    if (report->assume)
        report->assume(report->context, name, value, reason);
}

// To two digits, as a user would write it.
static double rounded(double value, char *text, size_t room)
{
    snprintf(text, room, "%.2g", value);
    return strtod(text, NULL);
}

static void include_shapes(bounds *all, key_list list, size_t stride)
{
    for (size_t i = 0; i < list.count; i++) {
        bounds box = shape_range(shapes_item(list, stride, i));
        for (int axis = 0; axis < 3; axis++) {
            all->min.at[axis] = fmin(all->min.at[axis], box.min.at[axis]);
            all->max.at[axis] = fmax(all->max.at[axis], box.max.at[axis]);
        }
    }
}

static void assume_domain(shot *shot, const liquid_settings *settings, const reporter *report)
{
    bounds all = {{{INFINITY, INFINITY, INFINITY}}, {{-INFINITY, -INFINITY, -INFINITY}}};
    include_shapes(&all, settings->sources, sizeof(source_settings));
    include_shapes(&all, shot->solids, sizeof(solid_settings));
    vec3 size = vec3_sub(all.max, all.min);
    double room = fmax(size.x, fmax(size.y, size.z)) / 2;
    for (int axis = 0; axis < 3; axis++) {
        double low = all.min.at[axis];
        shot->domain.min.at[axis] = axis == shot->up ? fmin(low, 0) : low - room;
        shot->domain.max.at[axis] = all.max.at[axis] + room;
    }
    shot->has_domain = true;
    shot->domain.grip = USUAL_GRIP;
    vec3 min = shot->domain.min;
    vec3 max = shot->domain.max;
    char text[256];
    snprintf(text, sizeof text, "{min: [%.15g, %.15g, %.15g], max: [%.15g, %.15g, %.15g]}", min.x,
             min.y, min.z, max.x, max.y, max.z);
    assume(report, "domain", text, "room around the sources and solids");
}

// It counts the first five seconds of pouring, whatever the length of the shot.
static void assume_spacing(const shot *shot, liquid_settings *settings, const reporter *report)
{
    vec3 size = vec3_sub(shot->domain.max, shot->domain.min);
    double for_particles = cbrt(sources_volume(shot, settings->sources, 5) / USUAL_PARTICLES);
    double for_cells =
        liquid_has_grid(settings) ? cbrt(size.x * size.y * size.z / USUAL_CELLS) / 2 : 0;
    char text[32];
    settings->spacing = rounded(fmax(for_particles, for_cells), text, sizeof text);
    settings->has_spacing = true;
    assume(report, "liquid.spacing", text,
           for_particles > for_cells ? "for about 250,000 particles" : "for about 2 million cells");
}

// A box is as high as the domain.
static void assume_sea_spacing(const shot *shot, liquid_settings *settings, const reporter *report)
{
    const ocean_settings *sea = &settings->ocean;
    vec3 size = vec3_sub(shot->domain.max, shot->domain.min);
    double height = size.at[shot->up], across = size.at[3 - shot->up];
    double cell = sea->refine * sqrt(size.x * across) / USUAL_SEA_SIDE;
    const char *reason = "for about 512 by 512 columns";
    if (sea->has_box) {
        double side =
            sea->box.has_size ? cbrt(sea->box.size[0] * sea->box.size[1] * height) : height;
        reason = side / USUAL_BOX_SIDE > cell / 2 ? "for a box of about 64 cells each way"
                                                  : "for about 1024 by 1024 columns";
        cell = fmax(side / USUAL_BOX_SIDE, cell / 2);
    }
    double widest = fmin(height, fmin(size.x, across)) / 2;
    char text[32];
    settings->spacing = rounded(fmin(cell, widest) / 2, text, sizeof text);
    settings->has_spacing = true;
    assume(report, "liquid.spacing", text,
           cell > widest ? "for two cells across the domain" : reason);
}

// What later stages plan by.
static void outline_sea(shot *shot, const liquid_settings *settings)
{
    const sea_box_settings *box = &settings->ocean.box;
    sea_grid grid = ocean_grid(shot, settings);
    shot->sea_columns = (size_t)grid.size[0] * (size_t)grid.size[1];
    shot->has_sea_box = settings->ocean.has_box;
    shot->sea_box_follows = box->has_follows ? box->follows : -1;
    shot->sea_box = (bounds){shot->domain.min, shot->domain.max};
    if (!shot->has_sea_box)
        return;
    int corner[2];
    hybrid_aim_box(shot, settings, NULL, corner);
    domain_settings room = hybrid_region(shot, settings, corner).room;
    shot->sea_box = (bounds){room.min, room.max};
}

static bool overlaps_domain(const shot *shot, const shape_settings *settings)
{
    return shape_overlaps(settings, (bounds){shot->domain.min, shot->domain.max});
}

static status check_sources(const shot *shot, key_list list, error *err)
{
    for (size_t i = 0; i < list.count; i++)
        if (!overlaps_domain(shot, shapes_item(list, sizeof(source_settings), i)))
            return fail(
                err, BAD_INPUT,
                "liquid.sources[%zu] lies outside the domain; move it, or enlarge the domain", i);
    return OK;
}

static status check_resolution(const shot *shot, error *err)
{
    for (int axis = 0; axis < 3; axis++) {
        double low = shot->domain.min.at[axis];
        double high = shot->domain.max.at[axis];
        if (high - low < 2 * shot->spacing * (1 - 1e-9))
            return fail(err, BAD_INPUT,
                        "liquid.spacing: at %g m the domain is less than a cell across in %c; try "
                        "liquid.spacing=%.2g",
                        shot->spacing, "xyz"[axis], (high - low) / 16);
        if (fmax(fabs(low), fabs(high)) > FARTHEST_SPACINGS * shot->spacing)
            return fail(
                err, BAD_INPUT,
                "domain: it reaches %g m from the origin, where 32-bit positions are too coarse "
                "for a spacing of %g m; move the scene to the origin, or raise liquid.spacing",
                fmax(fabs(low), fabs(high)), shot->spacing);
    }
    return OK;
}

static void warn_of_idle_settings(const shot *shot, const liquid_settings *settings,
                                  const reporter *report)
{
    const flip_settings *flip = &settings->flip;
    if (settings->solver != SOLVER_FLIP &&
        (flip->thin_sheets || flip->adaptive || flip->has_bubbles))
        report_warning(report, "liquid.thin_sheets, adaptive and bubbles do nothing with this "
                               "solver; set liquid.solver=flip");
    if (settings->solver != SOLVER_HYBRID && settings->hybrid.particles != MOVED_BY_DFSPH)
        report_warning(report,
                       "liquid.particles does nothing with this solver; set liquid.solver=hybrid");
    for (size_t i = 0; i < settings->drains.count; i++)
        if (!overlaps_domain(shot, (const shape_settings *)settings->drains.items + i))
            report_warning(report, "liquid.drains[%zu] lies outside the domain and drains nothing",
                           i);
}

status simulate_prepare(shot *shot, liquid_settings *settings, const reporter *report, error *err)
{
    if (settings->has_ocean && !shot->has_domain)
        return fail(err, BAD_INPUT,
                    "liquid.ocean: a sea needs a basin; add a `domain`, such as {min: [0, 0, 0], "
                    "max: [40, 4, 40]}");
    if (!settings->sources.count && !settings->has_ocean)
        return fail(
            err, BAD_INPUT,
            "liquid: there is nothing to simulate; give it `sources`, or a `cache` to import");
    for (size_t i = 0; i < shot->solids.count && liquid_has_grid(settings); i++)
        if (solid_is_soft(solid_at(shot->solids, i)))
            return fail(
                err, BAD_INPUT,
                "solids[%zu]: liquid on a grid cannot push cloth or an elastic body; use an SPH "
                "solver, such as liquid.solver: dfsph",
                i);
    if (!shot->has_domain)
        assume_domain(shot, settings, report);
    for (size_t i = 0; i < settings->sources.count; i++)
        warn_if_dwarfing(shot, shapes_item(settings->sources, sizeof(source_settings), i),
                         "liquid.sources", i, report);
    TRY(check_sources(shot, settings->sources, err));
    if (!settings->has_spacing && settings->has_ocean)
        assume_sea_spacing(shot, settings, report);
    if (!settings->has_spacing)
        assume_spacing(shot, settings, report);
    shot->has_ocean = settings->has_ocean;
    shot->has_grid_liquid = settings->solver == SOLVER_HYBRID;
    shot->sea_level = settings->ocean.level;
    shot->spacing = settings->spacing;
    shot->thinnest = solver_of(settings)->thinnest * shot->spacing;
    shot->extent = (bounds){shot->domain.min, shot->domain.max};
    double duration = (shot->last_frame - shot->first_frame) / shot->fps;
    double count = sources_volume(shot, settings->sources, duration) / pow(shot->spacing, 3);
    TRY(solver_of(settings)->check(shot, settings, sources_volume(shot, settings->sources, 0),
                                   report, err));
    TRY(check_resolution(shot, err));
    if (settings->has_ocean)
        outline_sea(shot, settings);
    shot->liquid_count =
        solver_of(settings)->has_no_particles ? 0 : (size_t)fmin(ceil(count), PARTICLE_LIMIT);
    if (solver_of(settings)->most_rows)
        shot->liquid_count = solver_of(settings)->most_rows(shot, settings);
    warn_of_idle_settings(shot, settings, report);
    return guidance_check(shot, settings, report, err);
}
