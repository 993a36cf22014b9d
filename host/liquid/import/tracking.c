#include "liquid/import/tracking.h"

enum { SPREAD_PASSES = 4, MATCH_ROUNDS = 3, AGREEMENT_SAMPLE = 4096 };

#define SEARCH_SPACINGS 2.5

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
    TRY(buffer_create(owner, "id keys", 0, &t->keys));
    TRY(buffer_create(owner, "id order", 0, &t->low_order));
    TRY(buffer_create(owner, "upper id order", 0, &t->high_order));
    TRY(buffer_create(owner, "known", 0, &t->known));
    TRY(buffer_create(owner, "spare velocity", 0, &t->spare_velocity));
    TRY(buffer_create(owner, "spare known", 0, &t->spare_known));
    return buffer_create(owner, "agreement", sizeof(uint32_t[2]), &t->tally);
}

static status upload(buffer *target, const void *rows, size_t bytes)
{
    TRY(buffer_reserve(target, bytes));
    return buffer_write(target, 0, bytes, rows);
}

static int bits_of(uint64_t value)
{
    int bits = 1;
    while (bits < 32 && value >> bits)
        bits++;
    return bits;
}

static status sort_ids(tracker *t, size_t count, uint64_t largest, bool is_upper_half)
{
    buffer *order = is_upper_half ? t->high_order : t->low_order;
    TRY(buffer_reserve(t->keys, count * sizeof(uint32_t)));
    TRY(buffer_reserve(order, count * sizeof(uint32_t)));
    TRY(LAUNCH(t->tools->dev, "tracking_id_keys", count, t->other_id, t->low_order, is_upper_half,
               t->keys));
    return sort_by_key(t->tools, t->keys, order, count,
                       bits_of(is_upper_half ? largest >> 32 : largest));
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
    bool has_upper_half = frame->largest_id > UINT32_MAX;
    TRY(upload(t->other_id, frame->points.id, count * sizeof(uint64_t)));
    TRY(sort_ids(t, count, frame->largest_id, false));
    if (has_upper_half)
        TRY(sort_ids(t, count, frame->largest_id, true));
    return LAUNCH(dev, "tracking_match_ids", points->count, id, t->other_id, count, t->low_order,
                  t->high_order, has_upper_half, other.matches);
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

static status take_differences(tracker *t, tracking_frames frames, other_frame near, bool has_far,
                               particles *points)
{
    double rate = rate_of(t, frames);
    return LAUNCH(t->tools->dev, "tracking_differences", points->count,
                  particles_column(points, "position"), near.position, near.matches,
                  t->far.position, t->far.matches, has_far, has_far && is_between(frames),
                  vec3_length(t->shot->gravity) / (rate * rate), rate,
                  particles_column(points, "velocity"), t->known);
}

static status spread(tracker *t, particles *points, bool smooths)
{
    buffer *velocity = particles_column(points, "velocity");
    TRY(LAUNCH(t->tools->dev, "nearby_spread", points->count, NEIGHBORS(&t->here), t->here.order,
               velocity, t->known, smooths, t->spare_velocity, t->spare_known));
    buffer_swap(t->known, t->spare_known);
    return buffer_copy(velocity, 0, t->spare_velocity, 0, points->count * sizeof(float[3]));
}

// Whether neighbours in this frame are still neighbours, row for row, in one `steps` away.
static status rows_hold(tracker *t, tracking_frames frames, other_frame other, int steps,
                        particles *points, bool *hold)
{
    size_t stride = points->count / AGREEMENT_SAMPLE + 1;
    uint32_t tally[2];
    TRY(take_differences(t, frames, other, false, points));
    TRY(buffer_fill(t->tally, 2, 0));
    TRY(LAUNCH(t->tools->dev, "nearby_agreement", points->count / stride, NEIGHBORS(&t->here),
               t->here.order, stride, particles_column(points, "velocity"), t->known,
               0.75 * steps * t->shot->spacing * t->shot->fps, t->tally));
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

static status match_nearest(tracker *t, particles *points, double period, double rate)
{
    return LAUNCH(t->tools->dev, "nearby_match", points->count, NEIGHBORS(&t->there),
                  t->there.order, t->near.position, particles_column(points, "position"), period,
                  rate, particles_column(points, "velocity"), t->known);
}

// Wrong matches point every way, so smoothing leaves the flow, which guides the next round.
static status track_by_nearness(tracker *t, tracking_frames frames, particles *points)
{
    size_t count = frames.near->points.count;
    double rate = rate_of(t, frames), radius = SEARCH_SPACINGS * t->shot->spacing;
    buffer *predicted = t->far.position; // not in use
    TRY(buffer_reserve(predicted, count * sizeof(float[3])));
    TRY(LAUNCH(t->tools->dev, "nearby_predict", count, t->near.position, frames.near_velocity,
               frames.near_velocity ? 1 / rate : 0.0, centroid_shift(frames), predicted));
    TRY(neighbors_build(&t->there, predicted, count, radius));
    TRY(match_nearest(t, points, 0, rate));
    TRY(neighbors_build(&t->there, t->near.position, count, radius));
    for (int round = 0; round < MATCH_ROUNDS; round++) {
        TRY(spread(t, points, true));
        TRY(match_nearest(t, points, 1 / rate, rate));
    }
    return spread(t, points, true);
}

static status track(tracker *t, tracking_frames frames, particles *points, tracking_method *method)
{
    bool has_far = frames.far != NULL, hold = true;
    TRY(match_with(t, frames.near, t->near, points));
    if (*method == TRACKED_BY_ROW)
        TRY(rows_hold(t, frames, t->near, 1, points, &hold));
    if (!hold) {
        *method = TRACKED_BY_NEARNESS;
        return track_by_nearness(t, frames, points);
    }
    if (has_far)
        TRY(match_with(t, frames.far, t->far, points));
    if (has_far && *method == TRACKED_BY_ROW)
        TRY(rows_hold(t, frames, t->far, is_between(frames) ? 1 : 2, points, &has_far));
    return take_differences(t, frames, t->near, has_far, points);
}

status tracker_find_velocities(tracker *t, tracking_frames frames, particles *points,
                               tracking_method *method)
{
    size_t count = points->count;
    TRY(buffer_reserve(t->known, count * sizeof(uint32_t)));
    TRY(buffer_reserve(t->spare_known, count * sizeof(uint32_t)));
    TRY(buffer_reserve(t->spare_velocity, count * sizeof(float[3])));
    TRY(neighbors_build(&t->here, particles_column(points, "position"), count,
                        SEARCH_SPACINGS * t->shot->spacing));
    bool has_ids = particles_column(points, "id") && frames.near->points.id;
    *method = has_ids ? TRACKED_BY_ID : TRACKED_BY_ROW;
    TRY(track(t, frames, points, method));
    for (int pass = 0; pass < SPREAD_PASSES; pass++) // to particles that are new in this frame
        TRY(spread(t, points, false));
    return OK;
}
