#include "liquid/sources.h"

#include "device/launch.h"
#include "liquid/source.h"

#include <stdlib.h>

// Lattice points tried in one launch.
enum { SLAB_POINTS = 1 << 20 };

enum { FEWEST_STRETCHED = 4 }; // rows of the lattice; fewer would be too far from cubic

enum { VOLUME_STEPS = 256 }; // along the way of a moving source, to estimate what it pours

static const source_settings *source_at(key_list list, size_t index)
{
    return (const source_settings *)list.items + index;
}

vec3 source_velocity(const shot *shot, const source_settings *given)
{
    double pull = vec3_length(shot->gravity);
    if (!given->pours || vec3_length(given->velocity) > 0 || pull == 0)
        return given->velocity;
    bounds box = shape_bounds(&given->shape);
    double height = box.max.at[shot->up] - box.min.at[shot->up];
    return vec3_scale(shot->gravity, sqrt(0.5 * height / pull));
}

static bounds overlap(bounds box, const domain_settings *domain)
{
    for (int axis = 0; axis < 3; axis++) {
        box.min.at[axis] = fmax(box.min.at[axis], domain->min.at[axis]);
        box.max.at[axis] = fmax(fmin(box.max.at[axis], domain->max.at[axis]), box.min.at[axis]);
    }
    return box;
}

static double box_volume(bounds box)
{
    vec3 size = vec3_sub(box.max, box.min);
    return size.x * size.y * size.z;
}

static double domain_volume(const shot *shot)
{
    return box_volume((bounds){shot->domain.min, shot->domain.max});
}

// In m: how far the liquid passes along each axis through the fastest part of a source's box.
static vec3 passage(vec3 flow, const pose *from, const pose *to, bounds own, double seconds)
{
    vec3 most = {{0, 0, 0}};
    for (int k = 0; k < 8; k++) {
        vec3 corner = {{k & 1 ? own.max.x : own.min.x, k & 2 ? own.max.y : own.min.y,
                        k & 4 ? own.max.z : own.min.z}};
        vec3 past = vec3_sub(vec3_scale(flow, seconds),
                             vec3_sub(posed_point(to, corner), posed_point(from, corner)));
        for (int axis = 0; axis < 3; axis++)
            most.at[axis] = fmax(most.at[axis], fabs(past.at[axis]));
    }
    return most;
}

static double poured_volume(const shot *shot, const source_settings *given, double time)
{
    const shape_settings *form = &given->shape;
    int steps = placement_moves(&form->place) ? VOLUME_STEPS : 1;
    double step = fmax(fmin(given->emit[1], time) - given->emit[0], 0) / steps, volume = 0;
    for (int k = 0; k < steps; k++) {
        double from = given->emit[0] + k * step;
        bounds box = overlap(shape_bounds_at(form, from + step / 2), &shot->domain);
        pose before = shape_pose(form, from), after = shape_pose(form, from + step);
        vec3 size = vec3_sub(box.max, box.min),
             past = passage(source_velocity(shot, given), &before, &after,
                            form->model ? form->model->box : box, step);
        volume += past.x * size.y * size.z + past.y * size.x * size.z + past.z * size.x * size.y;
    }
    return volume;
}

double sources_volume(const shot *shot, key_list list, double time)
{
    double volume = 0;
    for (size_t i = 0; i < list.count; i++) {
        const source_settings *given = source_at(list, i);
        volume += fmin(shape_volume(&given->shape),
                       box_volume(overlap(shape_range(&given->shape), &shot->domain)));
        if (given->pours)
            volume += poured_volume(shot, given, time);
    }
    return fmin(volume, domain_volume(shot));
}

static status pack_sources(sources *s, source *packed)
{
    const shot *shot = s->context->shot;
    for (size_t i = 0; i < s->list.count; i++) {
        const source_settings *given = source_at(s->list, i);
        vec3 v = source_velocity(shot, given);
        packed[i] = (source){.velocity = {(float)v.x, (float)v.y, (float)v.z},
                             .start = (float)given->emit[0],
                             .end = (float)given->emit[1],
                             .material = liquid_material_of(s->context->settings, i)};
    }
    TRY(buffer_create(s->context->owner, "sources", s->list.count * sizeof *packed, &s->packed));
    return buffer_write(s->packed, 0, s->list.count * sizeof *packed, packed);
}

static bool reaches_far_wall(const sources *s, int axis)
{
    const shot *shot = s->context->shot;
    bool reaches = false;
    for (size_t i = 0; i < s->list.count; i++)
        reaches |= shape_bounds(&source_at(s->list, i)->shape).max.at[axis] >
                   shot->domain.max.at[axis] - shot->spacing / 2;
    return reaches && !(shot->domain.open >> (2 * axis + 1) & 1);
}

// Liquid would shoot up a gap beside a wall. The height makes up for the stretch, so that each
// particle keeps its volume, and a tank that is filled to its lid gets whole layers only.
static void fit_lattice(sources *s)
{
    const shot *shot = s->context->shot;
    vec3 size = vec3_sub(shot->domain.max, shot->domain.min);
    double *height = &s->gap.at[shot->up];
    for (int axis = 0; axis < 3; axis++) {
        double rows = round(size.at[axis] / shot->spacing);
        if (axis == shot->up || rows < FEWEST_STRETCHED || !reaches_far_wall(s, axis))
            continue;
        s->gap.at[axis] = size.at[axis] / rows;
        *height *= shot->spacing / s->gap.at[axis];
    }
    double layers = floor(size.at[shot->up] / *height + 1e-3);
    if (layers >= 1 && reaches_far_wall(s, shot->up))
        s->far_corner.at[shot->up] =
            fmin(shot->domain.min.at[shot->up] + layers * *height, s->far_corner.at[shot->up]);
}

status sources_create(const stage_context *context, const buffer *solids, seeding seeds, sources *s)
{
    const liquid_settings *settings = context->settings;
    key_list list = settings->sources;
    layer *liquid = context->writes[0];
    const shot *shot = context->shot;
    *s = (sources){.context = context,
                   .list = list,
                   .solids = solids,
                   .seeds = seeds,
                   .gap = {{shot->spacing, shot->spacing, shot->spacing}},
                   .far_corner = shot->domain.max,
                   .region = {shot->domain.min, shot->domain.max},
                   .liquid = &liquid->points,
                   .next_id = layer_counter(liquid, "next_id")};
    if (seeds.fits_walls)
        fit_lattice(s);
    TRY(particles_add_column(s->liquid, "position", "m", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(s->liquid, "velocity", "m/s", ELEMENT_F32, 3, NULL));
    TRY(particles_add_column(s->liquid, "id", "1", ELEMENT_U64, 1, NULL));
    if (settings->materials.count)
        TRY(particles_add_column(s->liquid, "material", "1", ELEMENT_U8, 1, NULL));
    TRY(primitives_create(context->owner, &s->tools));
    TRY(buffer_create(context->owner, "chosen points", 0, &s->chosen));
    shape_site site = shape_site_of(shot);
    site.thinnest = shot->spacing; // one layer of the lattice
    TRY(shape_set_create(context->owner, list, sizeof(source_settings), &site, &s->shapes));
    source *packed = calloc(list.count + 1, sizeof *packed);
    if (!packed)
        return fail_host_memory(context->err);
    status result = pack_sources(s, packed);
    free(packed);
    return result;
}

void sources_destroy(sources *s)
{
    shape_set_destroy(&s->shapes);
}

// The lattice points that can have entered a source between `from` and `to`; all of them inside it
// where it starts.
static lattice lay_lattice(const sources *s, size_t which, double from, double to, bool starts)
{
    const shot *shot = s->context->shot;
    const source_settings *given = source_at(s->list, which);
    vec3 v = source_velocity(shot, given);
    double speed = vec3_length(v),
           clearance = given->pours ? s->seeds.clearance * shot->spacing : 0;
    bounds box = shape_set_bounds(&s->shapes, which);
    lattice l = {.clearance = (float)clearance};
    double thinnest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double origin = shot->domain.min.at[axis], gap = s->gap.at[axis];
        double now = 0.5 + v.at[axis] * (to - given->emit[0]) / gap;
        double before = 0.5 + v.at[axis] * (from - given->emit[0]) / gap;
        double move = (now - before) * gap;
        double low = fmax(box.min.at[axis] + fmin(move, 0), s->region.min.at[axis]);
        double high = fmin(box.max.at[axis] + fmax(move, 0), s->region.max.at[axis]);
        l.origin[axis] = (float)origin;
        l.min[axis] = (float)s->region.min.at[axis];
        l.max[axis] = (float)fmin(s->far_corner.at[axis], s->region.max.at[axis]);
        l.gap[axis] = (float)gap;
        l.phase[axis] = (float)(now - floor(now));
        l.old_phase[axis] = (float)(before - floor(before));
        l.passed[axis] = (int)(floor(now) - floor(before));
        l.lead[axis] = speed > 0 ? (float)(clearance * v.at[axis] / speed) : 0;
        if (low < high) {
            l.first[axis] = (int)floor((low - origin) / gap) - 1;
            l.size[axis] = (int)ceil((high - origin) / gap) + 1 - l.first[axis];
        }
        thinnest = fmin(thinnest, box.max.at[axis] - box.min.at[axis]);
    }
    const model *own = given->shape.model;
    if (own && own->form != SHAPE_FIELD) // it may be thinner than its bounds
        thinnest = 2 * fmin(own->size.x, fmin(own->size.y, own->size.z));
    double passing = vec3_length(passage(v, s->shapes.before + which, s->shapes.now + which,
                                         own ? own->box : box, to - from));
    double samples = ceil(2 * (passing + clearance) / fmin(thinnest, shot->spacing));
    l.path_samples = starts ? 0 : (int)fmin(fmax(samples, 1), 1024);
    return l;
}

static status add_points(sources *s, size_t which, lattice l, double time)
{
    const stage_context *context = s->context;
    size_t points = (size_t)l.size[0] * (size_t)l.size[1] * (size_t)l.size[2];
    size_t solid_count = context->shot->solids.count;
    size_t first_row = s->liquid->count;
    size_t added = 0;
    l.jitter =
        (float)(s->seeds.jitter + (source_at(s->list, which)->pours ? s->seeds.stream_jitter : 0));
    TRY(buffer_reserve(s->chosen, (points + 1) * sizeof(uint32_t)));
    TRY(LAUNCH(context->dev, "source_choose_points", points, BY_VALUE(l), s->packed,
               s->shapes.shapes, which, time, s->solids, solid_count, s->chosen));
    TRY(scan_and_total(&s->tools, s->chosen, points, &added));
    TRY(particles_resize(s->liquid, first_row + added));
    TRY(LAUNCH(context->dev, "source_add_points", added ? points : 0, BY_VALUE(l), s->packed, which,
               s->solids, solid_count, s->chosen, first_row, *s->next_id,
               (uint32_t)context->shot->seed, particles_column(s->liquid, "position"),
               particles_column(s->liquid, "velocity"), particles_column(s->liquid, "id"),
               particles_column(s->liquid, "material")));
    *s->next_id += added;
    return OK;
}

// In slabs along z, so that the scratch space stays small.
static status add_lattice(sources *s, size_t which, lattice whole, double time)
{
    double area = (double)whole.size[0] * whole.size[1];
    int thickness = (int)fmax(SLAB_POINTS / fmax(area, 1), 1);
    for (int z = 0; area > 0 && z < whole.size[2]; z += thickness) {
        lattice slab = whole;
        slab.first[2] += z;
        slab.size[2] = whole.size[2] - z < thickness ? whole.size[2] - z : thickness;
        TRY(add_points(s, which, slab, time));
    }
    return OK;
}

// The width of the shape's shadow along its flow, at its narrowest. It may slip between two rows of
// the lattice if that is under a spacing.
static double stream_width(const shot *shot, const source_settings *given)
{
    bounds box = shape_bounds(&given->shape);
    if (!placement_moves(&given->shape.place))
        box = overlap(box, &shot->domain);
    vec3 flow = source_velocity(shot, given);
    double narrowest = INFINITY;
    for (int axis = 0; axis < 3; axis++)
        if (flow.at[axis] == 0 || fabs(flow.at[axis]) < 0.5 * vec3_length(flow))
            narrowest = fmin(narrowest, box.max.at[axis] - box.min.at[axis]);
    if (!given->shape.is_sphere)
        return narrowest;
    const model *own = given->shape.model;
    return fmin(narrowest, M_SQRT2 * (own ? own->size.x : given->shape.sphere.radius));
}

static status move_to(sources *s, double from, double to)
{
    if (!s->shapes.moves)
        return OK;
    shape_set_follow(&s->shapes, from, to);
    return shape_set_upload(&s->shapes);
}

// Whether a mesh is no more than the shell about its surface.
static bool has_no_inside(const sources *s, const model *m)
{
    if (!m || !m->distances)
        return false;
    size_t nodes = (size_t)m->grid.size[0] * (size_t)m->grid.size[1] * (size_t)m->grid.size[2];
    for (size_t i = 0; i < nodes; i++)
        if (m->distances[i] < -0.55 * s->shapes.site.thinnest)
            return false;
    return true;
}

status sources_fill(sources *s)
{
    TRY(move_to(s, 0, 0));
    for (size_t i = 0; i < s->list.count; i++) {
        const source_settings *given = source_at(s->list, i);
        size_t before = s->liquid->count;
        if (given->pours && stream_width(s->context->shot, given) < s->context->shot->spacing)
            report_warning(&s->context->report,
                           "liquid.sources[%zu] is too narrow for liquid.spacing, and may pour "
                           "nothing; widen it, or lower the spacing",
                           i);
        if (given->emit[0] > 0)
            continue;
        TRY(add_lattice(s, i, lay_lattice(s, i, 0, 0, true), 0));
        if (s->liquid->count == before && !given->pours && shape_overlaps(&given->shape, s->region))
            report_warning(
                &s->context->report,
                "liquid.sources[%zu] adds no liquid: it is thinner than liquid.spacing, or "
                "lies in a solid or an earlier source",
                i);
        else if (!given->pours && has_no_inside(s, given->shape.model))
            report_warning(&s->context->report,
                           "liquid.sources[%zu] is open or thin, so it adds just one layer of "
                           "liquid along its surface; close the mesh to fill it",
                           i);
    }
    return OK;
}

static bool pours_between(const source_settings *given, double from, double to)
{
    return given->pours && given->emit[0] <= to && given->emit[1] > from;
}

bool source_pours_at(const sources *s, size_t index, double time)
{
    return pours_between(source_at(s->list, index), time, time);
}

status sources_place(sources *s, double time)
{
    return move_to(s, time, time);
}

static bool is_full(sources *s, double time, double held)
{
    bool full = held >= domain_volume(s->context->shot);
    if (full && !s->warned_full)
        report_warning(
            &s->context->report,
            "at %.3g s the domain is full, and the sources wait for room; open a side or "
            "add a drain",
            time);
    s->warned_full |= full;
    return full;
}

status sources_pour(sources *s, double from, double to, double held)
{
    for (size_t i = 0; i < s->list.count; i++) {
        const source_settings *given = source_at(s->list, i);
        if (!pours_between(given, from, to) || is_full(s, to, held))
            continue;
        double start = given->emit[0];
        double end = fmin(to, given->emit[1]);
        TRY(move_to(s, from, end));
        TRY(LAUNCH(s->context->dev, "source_hold_velocity", s->liquid->count, s->packed,
                   s->shapes.shapes, i, particles_column(s->liquid, "position"),
                   particles_column(s->liquid, "velocity")));
        bool starts = start > from;
        TRY(add_lattice(s, i, lay_lattice(s, i, starts ? end : from, end, starts), end));
    }
    return OK;
}

// Points are tested along straight paths, so a source must not turn far in a step.
double sources_top_speed(const sources *s, double from, double to)
{
    double top = 0;
    for (size_t i = 0; i < s->list.count; i++) {
        const source_settings *given = source_at(s->list, i);
        if (pours_between(given, from, to))
            top = fmax(top, fmax(vec3_length(source_velocity(s->context->shot, given)),
                                 shape_top_speed(&given->shape, from, to)));
    }
    return top;
}
