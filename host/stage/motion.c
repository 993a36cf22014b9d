#include "stage/motion.h"

#include "device/launch.h"

#include <limits.h>
#include <string.h>

enum {
    SLICE_LIMIT = 64,
    DEFORMING_SLICE_LIMIT = 12, // each slice then has grids of its own
    SHAPE_FLOATS = sizeof(shape) / sizeof(float),
    LOOKS = 8
};

static const double SLICE_TURN = 0.2;   // radians: a chord then strays by 0.5% of the radius
static const double SLICE_STRIDE = 1.5; // spacings that a deforming solid's vertex may go

status solid_motion_create(workspace *owner, const shot *scene, solid_motion *motion)
{
    *motion = (solid_motion){0};
    shape_set *set = &motion->set;
    TRY(solids_create(owner, scene, set));
    if (!set->moves)
        return OK;
    motion->ends = arena_take(&set->memory, 2 * set->count * sizeof(pose));
    motion->copies = arena_take(&set->memory, (SLICE_LIMIT + 1) * set->count * sizeof(shape));
    if (!motion->ends || !motion->copies)
        return fail_host_memory(device_error(set->tools.dev));
    TRY(buffer_create(owner, "vertices within a frame", 0, &motion->position));
    return buffer_create(owner, "their velocities", 0, &motion->velocity);
}

void solid_motion_destroy(solid_motion *motion)
{
    shape_set_destroy(&motion->set);
}

typedef struct frame_span {
    double start, length; // s
} frame_span;

// Two poses do not tell how many turns lie between them, but the spins do.
static pose pose_between(const pose *from, const pose *to, double seconds, double share)
{
    vec3 spun = vec3_scale(vec3_add(from->spin, to->spin), 0.5 * seconds);
    vec3 rest =
        turn_vector(turn_then(turn_back(turn_then(from->turn, turn_about(spun))), to->turn));
    return (pose){.origin =
                      vec3_add(from->origin, vec3_scale(vec3_sub(to->origin, from->origin), share)),
                  .turn = turn_then(turn_then(from->turn, turn_about(vec3_scale(spun, share))),
                                    turn_about(vec3_scale(rest, share)))};
}

static pose pose_within(const solid_motion *m, size_t i, frame_span span, double share)
{
    const pose *from = m->ends + i, *to = from + m->set.count;
    if (share == 0 || share == 1)
        return share == 0 ? *from : *to;
    return m->set.items[i].is_free ? pose_between(from, to, span.length, share)
                                   : shape_pose(m->set.items + i, span.start + share * span.length);
}

// In radians, at its fastest.
static double turn_in_frame(const solid_motion *m, size_t i, frame_span span)
{
    double most = 0;
    for (int k = 0; k < LOOKS; k++) {
        pose from = pose_within(m, i, span, (double)k / LOOKS),
             to = pose_within(m, i, span, (k + 1.0) / LOOKS);
        most = fmax(most, fmax(vec3_length(from.spin) * span.length,
                               vec3_length(pose_heading_for(from, &to, 1.0 / LOOKS).spin)));
    }
    return most;
}

// Leaves the vertices `share` of their way through the frame, and their mean velocities.
static status place_vertices(solid_motion *m, const layer *solids, frame_span span, double share)
{
    const particles *points = &solids->points;
    const buffer *before = particles_column(points, OLD_POSITION_COLUMN);
    if (!before)
        return fail(device_error(m->set.tools.dev), BAD_INPUT,
                    "the solids layer lacks /" OLD_POSITION_COLUMN
                    "; delete it and the liquid, and run again");
    TRY(buffer_reserve(m->position, points->count * sizeof(float[3])));
    TRY(buffer_reserve(m->velocity, points->count * sizeof(float[3])));
    return LAUNCH(m->set.tools.dev, "solids_blend_vertices", points->count, share, 1 / span.length,
                  before, particles_column(points, "position"), m->position, m->velocity);
}

static status count_slices(solid_motion *m, const layer *solids, frame_span span)
{
    shape_set *set = &m->set;
    double wanted = 1;
    m->slices = (time_slices){0};
    if (set->deforms)
        TRY(place_vertices(m, solids, span, 0));
    for (size_t i = 0; i < set->count; i++) {
        vector_summary speeds;
        ++*(set->packed[i].moves ? &m->slices.moving : &m->slices.fixed);
        if (set->packed[i].moves)
            wanted = fmax(wanted, turn_in_frame(m, i, span) / SLICE_TURN);
        if (!set->items[i].deforms)
            continue;
        TRY(shape_set_summarize(set, i, m->velocity, &speeds));
        wanted = fmax(wanted, sqrt((double)speeds.largest_square) * span.length /
                                  (SLICE_STRIDE * set->site.spacing));
    }
    m->slices.count = (int)fmin(ceil(wanted), set->deforms ? DEFORMING_SLICE_LIMIT : SLICE_LIMIT);
    return OK;
}

static size_t node_count(const shape_grid *grid)
{
    return (size_t)grid->size[0] * (size_t)grid->size[1] * (size_t)grid->size[2];
}

static size_t floats_in_use(const shape_set *set)
{
    size_t end = set->rigid_floats;
    for (size_t i = 0; i < set->count; i++)
        if (set->packed[i].velocities)
            end = i * SHAPE_FLOATS + (size_t)set->packed[i].velocities +
                  3 * node_count(&set->packed[i].grid);
    return end;
}

// From a copy's own start to float `place` of the buffer.
static int offset_from(const solid_motion *m, const shape *copy, size_t place)
{
    return (int)place - m->slices.first - (int)(copy - m->copies) * SHAPE_FLOATS;
}

static void copy_shape(solid_motion *m, size_t i, shape *copy)
{
    *copy = m->set.packed[i];
    copy->distances = offset_from(m, copy, i * SHAPE_FLOATS + (size_t)copy->distances);
}

// Slice -1 holds the bounds of the whole motion.
static shape *copy_in_slice(const solid_motion *m, int slice, int mover)
{
    return m->copies + m->slices.fixed + (ptrdiff_t)(slice + 1) * m->slices.moving + mover;
}

static void widen(shape *bounded, const float *low, const float *high, float margin)
{
    for (int axis = 0; axis < 3; axis++) {
        float least = fminf(bounded->center[axis] - bounded->reach[axis], low[axis] - margin),
              most = fmaxf(bounded->center[axis] + bounded->reach[axis], high[axis] + margin);
        bounded->center[axis] = 0.5F * (least + most);
        bounded->reach[axis] = 0.5F * (most - least);
    }
}

static void pose_slice(solid_motion *m, frame_span span, int slice)
{
    shape_set *set = &m->set;
    set->elapsed = span.length / m->slices.count;
    for (size_t i = 0; i < set->count; i++) {
        if (!set->packed[i].moves)
            continue;
        set->now[i] = pose_within(m, i, span, (slice + 1.0) / m->slices.count);
        set->before[i] = pose_heading_for(pose_within(m, i, span, (double)slice / m->slices.count),
                                          set->now + i, set->elapsed);
        set->now[i].velocity = set->before[i].velocity;
        set->now[i].spin = set->before[i].spin;
    }
    shape_set_pack(set);
    for (size_t i = 0, mover = 0; i < set->count; i++) {
        if (!set->packed[i].moves)
            continue;
        shape *copy = copy_in_slice(m, slice, (int)mover),
              *whole = copy_in_slice(m, -1, (int)mover++);
        float low[3], high[3];
        copy_shape(m, i, copy);
        for (int axis = 0; axis < 3; axis++) {
            low[axis] = copy->center[axis] - copy->reach[axis];
            high[axis] = copy->center[axis] + copy->reach[axis];
        }
        if (slice == 0)
            *whole = *copy;
        widen(whole, low, high, 0);
    }
}

// A slice has the distances at its end, but the velocities at its start, which is where the
// particles are that they carry.
static status deform_slices(solid_motion *m, const layer *solids, frame_span span, size_t i,
                            int mover, size_t *floats)
{
    shape_set *set = &m->set;
    shape *whole = copy_in_slice(m, -1, mover);
    vector_summary ends[2];
    bounds box;
    TRY(shape_set_summarize(set, i, particles_column(&solids->points, OLD_POSITION_COLUMN), ends));
    TRY(shape_set_summarize(set, i, particles_column(&solids->points, "position"), ends + 1));
    for (int axis = 0; axis < 3; axis++) {
        box.min.at[axis] = fminf(ends[0].min[axis], ends[1].min[axis]);
        box.max.at[axis] = fmaxf(ends[0].max[axis], ends[1].max[axis]);
    }
    widen(whole, ends[0].min, ends[0].max, (float)set->site.thinnest);
    TRY(distance_field_plan(box, set->site.spacing, &whole->grid, device_error(set->tools.dev)));
    size_t nodes = node_count(&whole->grid), first = *floats;
    *floats += 4 * nodes * (size_t)(m->slices.count + 1);
    if (*floats > INT_MAX / 2)
        return fail(device_error(set->tools.dev), NO_MEMORY,
                    "solids[%zu] moves so far in this frame that its distances would take over 4 "
                    "GiB; raise fps or liquid.spacing",
                    i);
    TRY(buffer_grow(set->shapes, *floats * sizeof(float)));
    for (int k = 0; k <= m->slices.count; k++, first += 4 * nodes) {
        bool is_last = k == m->slices.count;
        mesh_part part = {m->position, is_last ? NULL : m->velocity,
                          particles_column(&solids->triangles, "triangles"),
                          set->rows[i].first_triangle, set->rows[i].triangle_count};
        TRY(place_vertices(m, solids, span, (double)k / m->slices.count));
        TRY(distance_field_build(set->builder, &part, &whole->grid, set->site.thinnest,
                                 set->items[i].is_sheet, set->shapes, first));
        if (is_last)
            break;
        shape *copy = copy_in_slice(m, k, mover);
        *copy = *whole;
        copy->velocities = offset_from(m, copy, first + nodes);
        copy->distances = offset_from(m, copy, first + 4 * nodes);
    }
    return OK;
}

status solid_motion_read(solid_motion *motion, const shot *scene, const layer *solids, int frame)
{
    shape_set *set = &motion->set;
    time_slices *slices = &motion->slices;
    *slices = (time_slices){0};
    TRY(solids_read(set, solids));
    if (!set->moves || frame == scene->first_frame)
        return OK;
    frame_span span = {(frame - 1 - scene->first_frame) / scene->fps, 1 / scene->fps};
    TRY(solids_read_poses(set, solids, OLD_POSE_COLUMN, motion->ends));
    memcpy(motion->ends + set->count, set->now, set->count * sizeof(pose));
    TRY(count_slices(motion, solids, span));

    slices->first = (int)floats_in_use(set);
    size_t copies = (size_t)(copy_in_slice(motion, slices->count, 0) - motion->copies);
    size_t floats = (size_t)slices->first + copies * SHAPE_FLOATS;
    TRY(buffer_grow(set->shapes, floats * sizeof(float)));
    for (int k = 0; k < slices->count; k++)
        pose_slice(motion, span, k);
    for (size_t i = 0, fixed = 0; i < set->count; i++) {
        if (!set->packed[i].moves)
            copy_shape(motion, i, motion->copies + fixed++);
        else if (set->items[i].deforms)
            TRY(deform_slices(motion, solids, span, i, (int)(i - fixed), &floats));
    }
    return buffer_write(set->shapes, (size_t)slices->first * sizeof(float), copies * sizeof(shape),
                        motion->copies);
}
