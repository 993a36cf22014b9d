// Checks a scene against the hybrid solver's limits, and sets up its parts.
#include "liquid/hybrid/hybrid.h"

#include <stdlib.h>

enum { BYTES_PER_CELL = 116, ROW_BYTES = 37, STATE_ROW_BYTES = 20, DRIFT_BYTES = 12 };

// Liquid with no particles ahead of it would outrun its velocities.
#define BARE_CFL 1.0

// Of the tolerance. What a solve leaves would pump a current through the seams.
#define SEA_TOLERANCE 0.01

// A splashing surface has this many times the area of a level one.
#define RUFFLED 1.5

static liquid_settings as_flip_sees(const liquid_settings *given)
{
    liquid_settings own = *given;
    own.flip.transfer = TRANSFER_FLIP;
    own.flip.adaptive = own.flip.thin_sheets = own.flip.has_bubbles = false;
    own.sph.vorticity = 0;
    own.has_tolerance = true;
    own.tolerance = liquid_tolerance(given) * (given->has_ocean ? SEA_TOLERANCE : 1);
    if (given->hybrid.particles == NO_PARTICLES)
        own.flip.cfl = fmin(own.flip.cfl, BARE_CFL);
    return own;
}

// With the box, as it lies in the first frame, for its domain.
static shot as_grid_sees(const shot *whole, const liquid_settings *settings)
{
    shot own = *whole;
    if (settings->has_ocean) {
        int corner[2];
        hybrid_aim_box(whole, settings, NULL, corner);
        own.domain = hybrid_region(whole, settings, corner).room;
    }
    return own;
}

static void warn_of_idle_settings(const liquid_settings *settings, const reporter *report)
{
    if (settings->guides.count || settings->forces.count)
        report_warning(report, "with solver hybrid, guides and forces push only the particles, and "
                               "not the liquid under them; to push it all, set liquid.solver=flip");
    if (settings->flip.transfer == TRANSFER_APIC)
        report_warning(report, "liquid.transfer is apic, which only solver flip has");
    if (settings->sph.vorticity > 0 && settings->hybrid.particles >= MOVED_BY_FLIP)
        report_warning(report,
                       "liquid.vorticity does nothing unless liquid.particles is an SPH solver");
}

status hybrid_check(const shot *whole, const liquid_settings *settings, double volume,
                    const reporter *report, error *err)
{
    if (settings->materials.count)
        return fail(err, BAD_INPUT,
                    "liquid.materials: hybrid simulates one liquid; set liquid.solver=dfsph");
    if (!settings->flip.density_correction)
        return fail(err, BAD_INPUT,
                    "liquid.density_correction: hybrid needs it to hold the grid's liquid and the "
                    "particles together; remove the key");
    if (settings->has_ocean) {
        TRY(ocean_check(whole, settings, report, err));
        TRY(hybrid_check_box(whole, settings, report, err));
    }
    liquid_settings grid = as_flip_sees(settings);
    shot box = as_grid_sees(whole, settings);
    TRY(flip_solver.check(&box, &grid, settings->has_ocean ? 0 : volume, report, err));
    if (settings->hybrid.particles < MOVED_BY_FLIP)
        TRY(sph_check_reach(whole, err));
    warn_of_idle_settings(settings, report);
    return OK;
}

static double cells_across(const shot *box, int axis)
{
    return (box->domain.max.at[axis] - box->domain.min.at[axis]) / (2 * box->spacing);
}

typedef struct head_count {
    size_t particles, cells;
} head_count;

// By the last frame.
static head_count count_heads(const shot *whole, const liquid_settings *settings)
{
    shot box = as_grid_sees(whole, settings);
    double cell = 2 * box.spacing, columns = cells_across(&box, 0) * cells_across(&box, 3 - box.up);
    double depth =
        settings->has_ocean ? fmax(whole->sea_level - box.domain.min.at[box.up], 0) / cell : 0;
    double added =
        sources_volume(&box, settings->sources, (box.last_frame - box.first_frame) / box.fps);
    double cells =
        fmin(columns * depth + added / pow(cell, 3), columns * cells_across(&box, box.up));
    return (head_count){(size_t)(8 * fmin(cells, RUFFLED * KEEP_WITHIN * columns)), (size_t)cells};
}

size_t hybrid_most_rows(const shot *whole, const liquid_settings *settings)
{
    head_count most = count_heads(whole, settings);
    return most.particles + most.cells;
}

// The sources fill a tank with particles, before the grid takes most of them.
memory_estimate hybrid_estimate(const shot *whole, const liquid_settings *settings)
{
    liquid_settings grid = as_flip_sees(settings);
    shot box = as_grid_sees(whole, settings), near_surface = box;
    head_count most = count_heads(whole, settings);
    size_t rows = most.particles + most.cells;
    size_t filled = (size_t)(sources_volume(&box, settings->sources, 0) / pow(box.spacing, 3));
    box.liquid_count = rows > filled ? rows : filled;
    near_surface.liquid_count = most.particles;
    near_surface.solids.count = 0;
    double size[3] = {cells_across(&box, 0) + 2, cells_across(&box, 1) + 2,
                      cells_across(&box, 2) + 2};
    uint64_t cells = (uint64_t)grid_span(size), deep = most.cells;

    memory_estimate sum = flip_estimate(&box, &grid),
                    parts[3] = {
                        {cells * BYTES_PER_CELL + deep * STATE_ROW_BYTES + rows * DRIFT_BYTES,
                         cells * GIVEN_SPANS * sizeof(float),
                         rows * ROW_BYTES + deep * STATE_ROW_BYTES}};
    if (settings->hybrid.particles < MOVED_BY_FLIP)
        parts[1] = sph_estimate(&near_surface, settings);
    if (settings->has_ocean)
        parts[2] = ocean_estimate(whole, settings);
    sum.frame_bytes = parts[0].frame_bytes + parts[2].frame_bytes;
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        sum.total += parts[i].total;
        sum.largest_buffer = parts[i].largest_buffer > sum.largest_buffer ? parts[i].largest_buffer
                                                                          : sum.largest_buffer;
    }
    return sum;
}

static status create_particle_buffers(hybrid *h)
{
    workspace *owner = h->context->owner;
    particles *points = &h->frame->points;
    h->points =
        (point_columns){particles_column(points, "position"), particles_column(points, "velocity"),
                        particles_column(points, "id")};
    TRY(particles_add_column(points, "resume/steps_in_the_deep", "1", ELEMENT_U8, 1, &h->ages));
    TRY(buffer_create(owner, "drift", 0, &h->drift));
    TRY(buffer_create(owner, "sites chosen", 0, &h->sites));
    TRY(buffer_create(owner, "counts", 0, &h->counts));
    TRY(buffer_create(owner, "more counts", 0, &h->more_counts));
    TRY(grid_create_zeros(owner, "cells near the air", (size_t)h->grid.tank.grid.strip_count + 1,
                          &h->air));
    return grid_create_zeros(owner, "hybrid's tally", HYBRID_TALLY, &h->tally);
}

status hybrid_create(const stage_context *context, bodies *solids, void *state)
{
    hybrid *h = state;
    const liquid_settings *given = context->settings;
    *h = (hybrid){.context = context,
                  .dev = context->dev,
                  .frame = context->writes[0],
                  .settings = as_flip_sees(given),
                  .grid_context = *context,
                  .next_id = layer_counter(context->writes[0], "next_id"),
                  .has_particles = given->hybrid.particles != NO_PARTICLES,
                  .has_sea = given->has_ocean};
    h->grid_context.settings = &h->settings;
    solids->feels_liquid = true;
    TRY(h->has_sea ? hybrid_create_box(h, solids)
                   : flip_create(&h->grid_context, solids, &h->grid));
    TRY(create_particle_buffers(h));
    TRY(hybrid_create_grid(h));
    TRY(hybrid_create_flight(h));
    TRY(hybrid_create_rows(h));
    h->grid.guest = (flip_guest){h->liquid.held, h->ages, h->liquid.fed};
    return h->has_sea ? hybrid_create_spray(h) : OK;
}

void hybrid_destroy(void *state)
{
    hybrid *h = state;
    flip_destroy(&h->grid);
    sph_solver.destroy(&h->flight.solver);
    bodies_destroy(&h->flight.no_solids);
    if (h->has_sea)
        ocean_destroy(&h->sea);
    free(h->is_boxed);
}
