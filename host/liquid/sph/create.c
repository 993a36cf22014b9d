// Checks a scene against SPH's limits, and sets up the solver's buffers.
#include "liquid/sph/sph.h"
#include "stage/units.h"

#include <string.h>

// Beyond, rounding a position changes a density by over a thousandth.
#define FARTHEST_SPACINGS 16384.0
#define SKIN 0.02 // spacings
#define NO_WALL 1e18

enum { BYTES_PER_PARTICLE = 330, LIST_BYTES_PER_PARTICLE = 180, ROW_BYTES = 37 };
enum { SEARCH_BYTES_PER_SAMPLE = 80 };

// Explicit viscous steps in a fixed one. They take 126 stages; rounding grows with the square of
// that.
enum { MOST_FIXED_VISCOUS_STEPS = 8000 };

static double thickest_of(const liquid_settings *liquid)
{
    double thickest = 0;
    for (size_t i = 0; i < liquid->sources.count; i++) {
        material_settings used = liquid_material(liquid, liquid_material_of(liquid, i));
        thickest = fmax(thickest, used.viscosity / used.density);
    }
    return thickest;
}

static status check_fixed_step(const shot *shot, const liquid_settings *settings, error *err)
{
    double longest =
        MOST_FIXED_VISCOUS_STEPS * sph_explicit_viscous_step(shot, settings, thickest_of(settings));
    if (settings->has_time_step && fmin(settings->time_step, 1 / shot->fps) > longest)
        return fail(err, BAD_INPUT,
                    "liquid.time_step: %g s is too long for a liquid this thick; try "
                    "liquid.time_step=%.2g, lower the viscosity, or raise liquid.spacing",
                    settings->time_step, 0.95 * longest);
    return OK;
}

static void warn_of_idle_materials(const liquid_settings *liquid, const reporter *report)
{
    bool is_used[MATERIAL_LIMIT + 1] = {false};
    for (size_t i = 0; i < liquid->sources.count; i++)
        is_used[liquid_material_of(liquid, i)] = true;
    for (int i = 1; i <= (int)liquid->materials.count; i++)
        if (!is_used[i])
            report_warning(report, "liquid.materials[%d] is in no source; give one `material: %s`",
                           i - 1, liquid_material(liquid, i).name);
}

status sph_check_reach(const shot *shot, error *err)
{
    double farthest = 0;
    for (int axis = 0; axis < 3; axis++)
        farthest =
            fmax(farthest, fmax(fabs(shot->domain.min.at[axis]), fabs(shot->domain.max.at[axis])));
    if (farthest > FARTHEST_SPACINGS * shot->spacing)
        return fail(err, BAD_INPUT,
                    "domain: it reaches %g m from the origin, where 32-bit positions are too "
                    "coarse for SPH at a spacing of %g m; "
                    "move the scene to the origin, shrink the domain, or try liquid.spacing=%.2g",
                    farthest, shot->spacing, 1.05 * farthest / FARTHEST_SPACINGS);
    return OK;
}

status sph_check(const shot *shot, const liquid_settings *settings, double volume,
                 const reporter *report, error *err)
{
    double count = volume / pow(shot->spacing, 3);
    if (count > PARTICLE_LIMIT)
        return fail(err, BAD_INPUT,
                    "liquid.spacing: at %g m this scene is too large for any device: it needs %.3g "
                    "particles, and the limit is %.3g; try liquid.spacing=%.2g",
                    shot->spacing, count, (double)PARTICLE_LIMIT,
                    2 * cbrt(volume / PARTICLE_LIMIT));
    TRY(sph_check_reach(shot, err));
    TRY(check_fixed_step(shot, settings, err));
    warn_of_idle_materials(settings, report);
    bool clings =
        shot->domain.grip.adhesion != USUAL_GRIP.adhesion && shot->domain.grip.adhesion > 0;
    for (size_t i = 0; i < shot->solids.count; i++) {
        double adhesion = ((const solid_settings *)shot->solids.items)[i].grip.adhesion;
        clings |= adhesion != USUAL_GRIP.adhesion && adhesion > 0;
    }
    if (clings && settings->surface_tension == 0)
        report_warning(
            report,
            "adhesion is a multiple of liquid.surface_tension, which is 0, so nothing clings");
    return OK;
}

// As if each solid were the part of its bounds that fits in the domain.
static uint64_t sample_bytes(const shot *shot)
{
    double area = 0, gap = 2 * SAMPLE_GAP * shot->spacing;
    vec3 room = vec3_sub(shot->domain.max, shot->domain.min);
    for (size_t i = 0; i < shot->solids.count; i++) {
        bounds box = shape_bounds(&solid_at(shot->solids, i)->shape);
        vec3 size = vec3_sub(box.max, box.min);
        for (int axis = 0; axis < 3; axis++)
            size.at[axis] = fmin(size.at[axis], room.at[axis]);
        area += 2 * (size.x * size.y + size.y * size.z + size.z * size.x);
    }
    return (uint64_t)(area / (gap * gap)) * (sizeof(sph_sample) + SEARCH_BYTES_PER_SAMPLE);
}

memory_estimate sph_estimate(const shot *shot, const liquid_settings *settings)
{
    (void)settings;
    uint64_t count = shot->liquid_count;
    return (memory_estimate){.total = count * BYTES_PER_PARTICLE + sample_bytes(shot),
                             .largest_buffer = count * LIST_BYTES_PER_PARTICLE,
                             .frame_bytes = count * ROW_BYTES};
}

// Places are at least 1, so that their differences are never denormal.
static void lay_out_tank(sph *s)
{
    const shot *shot = s->context->shot;
    const domain_settings *domain = &shot->domain;
    double skin = SKIN * shot->spacing;
    s->tank = (sph_tank){.per_support = (float)(1 / s->support),
                         .grip = sph_grip_of(domain->grip),
                         .solid_count = (int)shot->solids.count,
                         .drain_count = (int)s->settings->drains.count};
    s->bounds = (barriers){.skin = (float)skin, .solid_count = s->tank.solid_count};
    put_triple(s->tank.min, domain->min);
    put_triple(s->tank.max, domain->max);
    for (int axis = 0; axis < 3; axis++) {
        double low = domain->min.at[axis], high = domain->max.at[axis];
        bool is_low_open = domain->open >> 2 * axis & 1,
             is_high_open = domain->open >> (2 * axis + 1) & 1;
        s->tank.origin[axis] = (float)(low - 4 * s->support);
        s->tank.low[axis] =
            (float)(is_low_open ? -NO_WALL : (low - s->tank.origin[axis]) / s->support);
        s->tank.high[axis] =
            (float)(is_high_open ? NO_WALL : (high - s->tank.origin[axis]) / s->support);
        s->bounds.low[axis] = (float)(is_low_open ? -NO_WALL : low + skin);
        s->bounds.high[axis] = (float)(is_high_open ? NO_WALL : high - skin);
    }
}

// Masses count from the section's own density, and viscosities from the greatest.
static status list_materials(sph *s)
{
    const liquid_settings *liquid = s->settings;
    float table[MATERIAL_LIMIT + 1][2];
    s->lightest = s->least_viscosity = INFINITY;
    for (size_t i = 0; i < liquid->sources.count; i++) {
        material_settings used = liquid_material(liquid, liquid_material_of(liquid, i));
        s->lightest = fmin(s->lightest, used.density);
        s->least_viscosity = fmin(s->least_viscosity, used.viscosity / used.density);
    }
    s->thickest = thickest_of(liquid);
    if (!liquid->materials.count)
        return OK;
    for (int i = 0; i <= (int)liquid->materials.count; i++) {
        material_settings one = liquid_material(liquid, i);
        table[i][0] = (float)(one.density / liquid->density);
        table[i][1] = (float)fmin(
            fmax(one.viscosity / liquid->density / fmax(s->thickest, 1e-30), 1e-9), 1e9);
    }
    size_t bytes = (liquid->materials.count + 1) * sizeof *table;
    TRY(buffer_create(s->context->owner, "materials", bytes, &s->material_table));
    return buffer_write(s->material_table, 0, bytes, table);
}

static status create_buffers(sph *s)
{
    const liquid_settings *liquid = s->settings;
    bool has_tension = liquid->surface_tension > 0, is_mixed = s->material != NULL;
    bool sums_ahead = liquid->solver == SOLVER_PCISPH || liquid->solver == SOLVER_PBF;
    const struct {
        const char *name;
        buffer **created;
        bool is_needed;
    } all[] = {{"list ends", &s->list_ends, true},
               {"neighbour lists", &s->lists, true},
               {"densities", &s->density, true},
               {"yields", &s->yield, true},
               {"closeness to walls", &s->closeness, true},
               {"wall slopes", &s->wall_slope, true},
               {"wall grips", &s->wall_grip, true},
               {"trial velocities", &s->trial, true},
               {"impulses", &s->impulse, true},
               {"changes of impulse", &s->change, true},
               {"masses", &s->mass, is_mixed},
               {"viscosities", &s->viscosity, is_mixed || sph_viscosity_shows(s)},
               {"materials' viscosities", &s->own_viscosity, is_mixed},
               {"liquid densities", &s->own_density, has_tension || sums_ahead},
               {"kicks", &s->kick, true},
               {"divergence impulses", &s->calming, liquid->solver == SOLVER_DFSPH}};
    workspace *owner = s->context->owner;
    for (size_t i = 0; i < COUNT_OF(all); i++)
        if (all[i].is_needed)
            TRY(buffer_create(owner, all[i].name, 0, all[i].created));
    TRY(buffer_create(owner, "velocity summary", sizeof(vector_summary), &s->summary));
    TRY(buffer_create(owner, "ledger", sizeof s->found, &s->ledger));
    TRY(buffer_create(owner, "tallies", sizeof(uint32_t[TALLY_SLOTS][TALLY_WORDS]), &s->tallies));
    TRY(buffer_fill(s->ledger, sizeof s->found / sizeof(uint32_t), 0));
    return buffer_fill(s->tallies, (size_t)TALLY_SLOTS * TALLY_WORDS, 0);
}

status sph_create(const stage_context *context, bodies *solids, void *state)
{
    sph *s = state;
    const shot *shot = context->shot;
    layer *liquid = context->writes[0];
    *s = (sph){.context = context,
               .settings = context->settings,
               .dev = context->dev,
               .bodies = solids,
               .solids = solids->set.shapes,
               .support = 2 * shot->spacing,
               .tolerance = liquid_tolerance(context->settings),
               .liquid = &liquid->points,
               .position = particles_column(&liquid->points, "position"),
               .velocity = particles_column(&liquid->points, "velocity"),
               .material = particles_column(&liquid->points, "material"),
               .caution = layer_counter(liquid, "caution"),
               .restraint = layer_counter(liquid, "restraint")};
    lay_out_tank(s);
    TRY(particles_add_column(s->liquid, "pressure", "Pa", ELEMENT_F32, 1, &s->pressure));
    TRY(list_materials(s));
    s->scene_speed = sph_scene_speed(s);
    TRY(shapes_upload(context->owner, s->settings->drains, sizeof(shape_settings), shot->up,
                      &s->drains));
    TRY(primitives_create(context->owner, &s->tools));
    TRY(neighbors_create(context->owner, &s->tools, &s->near));
    TRY(create_buffers(s));
    TRY(sph_create_coupling(s));
    return sph_sample_solids(s);
}
