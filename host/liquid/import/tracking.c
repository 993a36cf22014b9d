#include "liquid/import/tracking.h"

#include "particles/ids.h"

enum { SPREAD_PASSES = 4, MATCH_ROUNDS = 2, AGREEMENT_SAMPLE = 4096 };

// In spacings: how far neighbours reach, and how far a match may lie from where it is expected.
#define NEIGHBOR_REACH 2.5
#define FIRST_MATCH_REACH 2.0
#define LATER_MATCH_REACH 1.0

status tracker_create(workspace *owner, primitives *tools, const shot *shot, tracker *created)
{
    tracker *t = created;
    *t = (tracker){.tools = tools, .shot = shot};
    TRY(neighbors_create(owner, tools, &t->here));
    TRY(neighbors_create(owner, tools, &t->there));
    TRY(buffer_create(owner, "near position", 0, &t->near.position));
    TRY(buffer_create(owner, "near matches", 0, &t->near.matches));
    TRY(buffer_create(owner, "far position", 0, &t->far.position));
    TRY(buffer_create(owner, "far matches", 0, &t->far.matches));
    TRY(buffer_create(owner, "other ids", 0, &t->other_id));
    TRY(buffer_create(owner, "id table", 0, &t->id_table));
    TRY(buffer_create(owner, "row motion", 0, &t->row_motion));
    TRY(buffer_create(owner, "motion", 0, &t->motion));
    TRY(buffer_create(owner, "spare motion", 0, &t->spare_motion));
    return buffer_create(owner, "tally", sizeof(uint32_t[2]), &t->tally);
}

static status upload(buffer *target, const void *rows, size_t bytes)
{
    TRY(buffer_reserve(target, bytes));
    return buffer_write(target, 0, bytes, rows);
}

// By id where both frames have them, else by row.
static status match_with(tracker *t, const cache_frame *frame, other_frame other,
                         const particles *points)
{
    device *dev = t->tools->dev;
    size_t count = frame->points.count;
    buffer *id = particles_column(points, "id");
    TRY(upload(other.position, frame->points.position, count * sizeof(float[3])));
    TRY(buffer_reserve(other.matches, points->count * sizeof(int32_t)));
    if (!id || !frame->points.id)
        return LAUNCH(dev, "tracking_match_rows", points->count, count, other.matches);
    TRY(upload(t->other_id, frame->points.id, count * sizeof(uint64_t)));
    return ids_match(dev, (id_column){id, points->count}, (id_column){t->other_id, count},
                     t->id_table, other.matches);
}

// Negative where the near frame is the later one.
static double rate_of(const tracker *t, tracking_frames frames)
{
    return t->shot->fps * (frames.frame->number - frames.near->number);
}

static bool is_between(tracking_frames frames)
{
    return frames.near->number + frames.far->number == 2 * frames.frame->number;
}

// Leaves the number of unmatched particles in the tally.
static status take_differences(tracker *t, tracking_frames frames, other_frame near, bool has_far,
                               particles *points)
{
    double rate = rate_of(t, frames);
    TRY(buffer_fill(t->tally, 1, 0));
    return LAUNCH(t->tools->dev, "tracking_differences", points->count,
                  particles_column(points, "position"), near.position, near.matches,
                  t->far.position, t->far.matches, has_far, has_far && is_between(frames),
                  vec3_length(t->shot->gravity) / (rate * rate), rate,
                  particles_column(points, "velocity"), t->row_motion, t->tally);
}

static status search_here(tracker *t, const particles *points)
{
    return neighbors_build(&t->here, particles_column(points, "position"), points->count,
                           NEIGHBOR_REACH * t->shot->spacing);
}

static status sort_motion(tracker *t)
{
    return neighbors_gather(&t->here, t->motion, t->row_motion, sizeof(float[4]));
}

static status spread(tracker *t, particles *points, bool smooths, int passes)
{
    TRY(buffer_reserve(t->spare_motion, points->count * sizeof(float[4])));
    for (int pass = 0; pass < passes; pass++) {
        TRY(LAUNCH(t->tools->dev, "nearby_spread", t->here.tiles, NEIGHBORS(&t->here),
                   t->here.order, t->motion, smooths, t->spare_motion,
                   particles_column(points, "velocity")));
        buffer_swap(t->motion, t->spare_motion);
    }
    return OK;
}

// Whether neighbours in this frame are still neighbours, row for row, in one `steps` away.
static status rows_hold(tracker *t, tracking_frames frames, other_frame other, int steps,
                        particles *points, bool *hold)
{
    size_t stride = points->count / AGREEMENT_SAMPLE + 1;
    uint32_t tally[2];
    TRY(take_differences(t, frames, other, false, points));
    TRY(sort_motion(t));
    TRY(buffer_fill(t->tally, 2, 0));
    TRY(LAUNCH(t->tools->dev, "nearby_agreement", points->count / stride, NEIGHBORS(&t->here),
               stride, t->motion, 0.75 * steps * t->shot->spacing * t->shot->fps, t->tally));
    TRY(buffer_read(t->tally, 0, sizeof tally, tally));
    *hold = 3 * tally[1] >= 2 * tally[0];
    return OK;
}

// What the centroids say that a prediction leaves out: all of the step, or only its change where
// the near frame's velocities carry the rest.
static vec3 centroid_shift(tracking_frames frames)
{
    const cache_frame *far = frames.near_velocity ? frames.far : NULL;
    size_t count = frames.frame->points.count;
    if (frames.near->points.count != count || (far && far->points.count != count))
        return (vec3){0};
    vec3 step = vec3_sub(frames.frame->centroid, frames.near->centroid);
    return far ? vec3_sub(step, vec3_sub(frames.near->centroid, far->centroid)) : step;
}

static status match_nearest(tracker *t, size_t count, double period, double rate)
{
    return LAUNCH(t->tools->dev, "nearby_match", count, NEIGHBORS(&t->there), t->there.order,
                  t->near.position, t->here.position, period, rate, t->motion);
}

// Wrong matches point every way, so smoothing leaves the flow, which guides the next round.
static status track_by_nearness(tracker *t, tracking_frames frames, particles *points)
{
    size_t count = frames.near->points.count;
    double rate = rate_of(t, frames), spacing = t->shot->spacing;
    buffer *predicted = t->far.position; // not in use
    TRY(buffer_reserve(predicted, count * sizeof(float[3])));
    TRY(LAUNCH(t->tools->dev, "nearby_predict", count, t->near.position, frames.near_velocity,
               frames.near_velocity ? 1 / rate : 0.0, centroid_shift(frames), predicted));
    TRY(neighbors_build(&t->there, predicted, count, FIRST_MATCH_REACH * spacing));
    TRY(match_nearest(t, points->count, 0, rate));
    TRY(neighbors_build(&t->there, t->near.position, count, LATER_MATCH_REACH * spacing));
    for (int round = 0; round < MATCH_ROUNDS; round++) {
        TRY(spread(t, points, true, 1));
        TRY(match_nearest(t, points->count, 1 / rate, rate));
    }
    TRY(spread(t, points, true, 1));
    return spread(t, points, false, SPREAD_PASSES);
}

// Particles that are new in this frame move with their neighbours.
static status track_by_matches(tracker *t, tracking_frames frames, particles *points, bool by_row)
{
    bool has_far = frames.far != NULL;
    if (has_far)
        TRY(match_with(t, frames.far, t->far, points));
    if (has_far && by_row)
        TRY(rows_hold(t, frames, t->far, is_between(frames) ? 1 : 2, points, &has_far));
    uint32_t unmatched;
    TRY(take_differences(t, frames, t->near, has_far, points));
    TRY(buffer_read(t->tally, 0, sizeof unmatched, &unmatched));
    if (unmatched == 0)
        return OK;
    if (!by_row)
        TRY(search_here(t, points));
    TRY(sort_motion(t));
    return spread(t, points, false, SPREAD_PASSES);
}

status tracker_find_velocities(tracker *t, tracking_frames frames, particles *points,
                               bool *is_guessed)
{
    bool by_row = !particles_column(points, "id") || !frames.near->points.id, hold = true;
    TRY(buffer_reserve(t->row_motion, points->count * sizeof(float[4])));
    TRY(match_with(t, frames.near, t->near, points));
    if (by_row) {
        TRY(search_here(t, points));
        TRY(rows_hold(t, frames, t->near, 1, points, &hold));
    }
    *is_guessed = !hold;
    return hold ? track_by_matches(t, frames, points, by_row)
                : track_by_nearness(t, frames, points);
}
