#include "liquid/import/statistics.h"

#include <stdlib.h>
#include <string.h>

enum {
    SAMPLE_SIZE = 2048,
    PROBE_COUNT = 48,
    NEAREST_COUNT = 96,
    BLOCK_ROWS = 4096,
    FILTER_SIZE = 32749
};

static int compare_doubles(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

double quantile(double *values, size_t count, double fraction)
{
    qsort(values, count, sizeof *values, compare_doubles);
    return values[(size_t)(fraction * (double)(count - 1) + 0.5)];
}

double round_to_digits(double value, int digits)
{
    if (value == 0 || !isfinite(value))
        return value;
    double power = 1, least = 1;
    for (int i = 1; i < digits; i++)
        least *= 10;
    while (fabs(value) * power < least && power < 1e22)
        power *= 10;
    return round(value * power) / power;
}

static size_t sample_size(size_t count, size_t wanted)
{
    return count < wanted ? count : wanted;
}

// One row from each of `size` equal runs, at a place that does not beat with a lattice.
static size_t sample_row(size_t count, size_t size, size_t i)
{
    size_t begin = i * count / size, end = (i + 1) * count / size;
    return begin + ((uint32_t)(i + 1) * 2654435761U >> 4) % (end - begin);
}

static vec3 row_of(const float *column, size_t row)
{
    return (vec3){{column[3 * row], column[3 * row + 1], column[3 * row + 2]}};
}

vec3 mean_of_rows(const float *vectors, size_t count)
{
    vec3 sum = {0};
    for (size_t row = 0; row < count; row++)
        sum = vec3_add(sum, row_of(vectors, row));
    return count ? vec3_scale(sum, 1 / (double)count) : sum;
}

bounds quantile_box(const point_file *points, double tail)
{
    bounds box;
    double values[SAMPLE_SIZE];
    size_t size = sample_size(points->count, SAMPLE_SIZE);
    for (int axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < size; i++)
            values[i] = row_of(points->position, sample_row(points->count, size, i)).at[axis];
        box.min.at[axis] = quantile(values, size, tail);
        box.max.at[axis] = quantile(values, size, 1 - tail);
    }
    return box;
}

// Quantiles alone would cut a slice off a solid block, so particles just beyond them count too.
bounds box_without_strays(const point_file *points)
{
    bounds core = quantile_box(points, 0.005), box = core;
    vec3 margin = vec3_scale(vec3_sub(core.max, core.min), 0.1);
    for (size_t i = 0; i < 3 * points->count; i++) {
        size_t axis = i % 3;
        double value = points->position[i];
        if (value < box.min.at[axis] && value >= core.min.at[axis] - margin.at[axis])
            box.min.at[axis] = value;
        if (value > box.max.at[axis] && value <= core.max.at[axis] + margin.at[axis])
            box.max.at[axis] = value;
    }
    return box;
}

int flat_axis(const point_file *points)
{
    bounds box = quantile_box(points, 0.005);
    vec3 size = vec3_sub(box.max, box.min);
    for (int axis = 2; axis >= 0; axis--)
        if (size.at[axis] < 1e-5 * vec3_length(size))
            return axis;
    return -1;
}

// The squared distances from one particle to the nearest others, ascending.
typedef struct probe {
    vec3 place;
    int count;
    double squares[NEAREST_COUNT];
} probe;

static void probe_rows(probe *near, const float *position, size_t begin, size_t end)
{
    for (size_t row = begin; row < end; row++) {
        vec3 offset = vec3_sub(row_of(position, row), near->place);
        double square = vec3_dot(offset, offset);
        if ((near->count == NEAREST_COUNT && square >= near->squares[NEAREST_COUNT - 1]) ||
            square == 0)
            continue;
        int at = near->count < NEAREST_COUNT ? near->count++ : NEAREST_COUNT - 1;
        for (; at > 0 && near->squares[at - 1] > square; at--)
            near->squares[at] = near->squares[at - 1];
        near->squares[at] = square;
    }
}

// From the number density under the kernel (1 - r^2 / R^2)^2, whose integral is 32 pi R^3 / 105 in
// space and pi R^2 / 3 in a plane.
static double spacing_by_density(const probe *near, bool is_flat)
{
    int count = is_flat && near->count > NEAREST_COUNT / 3 ? NEAREST_COUNT / 3 : near->count;
    double reach = near->squares[count - 1], sum = 1;
    for (int i = 0; i < count; i++)
        sum += (1 - near->squares[i] / reach) * (1 - near->squares[i] / reach);
    return sqrt(reach) * (is_flat ? sqrt(M_PI / 3 / sum) : cbrt(32 * M_PI / 105 / sum));
}

// Density gives the spacing inside the liquid, however the particles lie, but too wide a one where
// all are near the surface. The nearest neighbours give it exactly on a lattice, and roughly
// where particles keep their distance, as in SPH.
double estimate_spacing(const point_file *points)
{
    size_t count = points->count, size = sample_size(count, PROBE_COUNT);
    probe probes[PROBE_COUNT];
    for (size_t i = 0; i < size; i++)
        probes[i] = (probe){.place = row_of(points->position, sample_row(count, size, i))};
    for (size_t begin = 0; begin < count; begin += BLOCK_ROWS)
        for (size_t i = 0; i < size; i++)
            probe_rows(&probes[i], points->position, begin, sample_size(count, begin + BLOCK_ROWS));
    if (size == 0 || probes[0].count == 0)
        return 0;
    bool is_flat = flat_axis(points) >= 0;
    double dense[PROBE_COUNT], nearest[PROBE_COUNT], third[PROBE_COUNT];
    for (size_t i = 0; i < size; i++) {
        dense[i] = spacing_by_density(&probes[i], is_flat);
        nearest[i] = sqrt(probes[i].squares[0]);
        third[i] = sqrt(probes[i].squares[probes[i].count > 2 ? 2 : 0]);
    }
    double gap = quantile(nearest, size, 0.5), inner = quantile(dense, size, 0.2);
    double evenness = quantile(nearest, size, 0.25) / quantile(nearest, size, 0.75);
    if (evenness > 0.99 && inner > 0.98 * gap)
        return gap;
    double apart = quantile(third, size, 0.5);
    return evenness > 0.85 && inner > 1.15 * apart ? apart : inner;
}

typedef struct pairing {
    uint64_t id;
    size_t before, after; // rows; `after` is SIZE_MAX for a particle that has gone
} pairing;

static int compare_pairings(const void *first, const void *second)
{
    uint64_t a = ((const pairing *)first)->id, b = ((const pairing *)second)->id;
    return (a > b) - (a < b);
}

static void pair_rows(const point_file *before, const point_file *after, pairing *pairs,
                      size_t size)
{
    bool by_id = before->id && after->id;
    for (size_t i = 0; i < size; i++) {
        size_t row = sample_row(before->count, size, i);
        pairs[i] = (pairing){by_id ? before->id[row] : row, row,
                             !by_id && row < after->count ? row : SIZE_MAX};
    }
    qsort(pairs, size, sizeof *pairs, compare_pairings);
    bool may_be_sampled[FILTER_SIZE] = {0}; // spares most rows the search
    for (size_t i = 0; i < size; i++)
        may_be_sampled[pairs[i].id % FILTER_SIZE] = true;
    for (size_t row = 0; by_id && row < after->count; row++) {
        if (!may_be_sampled[after->id[row] % FILTER_SIZE])
            continue;
        pairing *found =
            bsearch(&(pairing){.id = after->id[row]}, pairs, size, sizeof *pairs, compare_pairings);
        if (found)
            found->after = row;
    }
}

// The trapezoid rule.
static interval interval_of(vec3 moved, vec3 from, vec3 to)
{
    vec3 mean = vec3_scale(vec3_add(from, to), 0.5);
    double speed = vec3_length(mean);
    if (speed == 0)
        return (interval){0};
    return (interval){vec3_dot(moved, mean) / (speed * speed),
                      vec3_length(vec3_sub(to, from)) / speed, speed};
}

static bool is_noticeable(vec3 moved, double spacing)
{
    return vec3_length(moved) >= 1e-3 * spacing;
}

static bool follows_velocity(vec3 moved, interval step, double spacing)
{
    return is_noticeable(moved, spacing) && step.seconds * step.speed > 0.9 * vec3_length(moved);
}

// Liquid that hardly moves tells no time. A solver's corrections move it more than its velocity
// does, and in FLIP it may keep a velocity that it no longer follows.
static size_t drop_slow(interval *each, size_t count)
{
    double distances[SAMPLE_SIZE];
    for (size_t i = 0; i < count; i++)
        distances[i] = each[i].speed * each[i].seconds;
    double far = quantile(distances, count, 0.998), least = fmin(0.3 * far, far);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (each[i].speed * each[i].seconds >= least)
            each[kept++] = each[i];
    return kept;
}

// The particles whose velocities changed least tell the time best. This is their least-squares fit,
// without any that are far from the median, such as one that left by a periodic side.
static interval consensus(const interval *each, size_t count)
{
    double values[SAMPLE_SIZE];
    for (size_t i = 0; i < count; i++)
        values[i] = each[i].change;
    double change = quantile(values, count, 0.25);
    size_t steady = 0;
    for (size_t i = 0; i < count; i++)
        if (each[i].change <= 1.1 * change)
            values[steady++] = each[i].seconds;
    double median = quantile(values, steady, 0.5), sum = 0, weights = 0;
    for (const interval *one = each; one < each + count; one++)
        if (one->change <= 1.1 * change && fabs(one->seconds - median) <= 4 * fabs(median)) {
            sum += one->speed * one->speed * one->seconds;
            weights += one->speed * one->speed;
        }
    return (interval){fmax(0, sum / weights), change, 0};
}

static interval interval_of_centroid(const cache_frame *before, const cache_frame *after,
                                     double spacing)
{
    vec3 moved = vec3_sub(after->centroid, before->centroid);
    interval step = interval_of(moved, mean_of_rows(before->points.velocity, before->points.count),
                                mean_of_rows(after->points.velocity, after->points.count));
    bool tells =
        before->points.count == after->points.count && follows_velocity(moved, step, spacing);
    return tells ? step : (interval){0};
}

// Where rows cannot be paired, the centroid tells the time.
interval estimate_interval(const cache_frame *before, const cache_frame *after, double spacing)
{
    const point_file *a = &before->points, *b = &after->points;
    if (!a->velocity || !b->velocity || a->count == 0 || b->count == 0)
        return (interval){0};
    pairing pairs[SAMPLE_SIZE];
    interval each[SAMPLE_SIZE];
    size_t size = sample_size(a->count, SAMPLE_SIZE), count = 0, moving = 0, following = 0;
    pair_rows(a, b, pairs, size);
    for (const pairing *pair = pairs; pair < pairs + size; pair++) {
        if (pair->after == SIZE_MAX)
            continue;
        vec3 moved = vec3_sub(row_of(b->position, pair->after), row_of(a->position, pair->before));
        each[count] =
            interval_of(moved, row_of(a->velocity, pair->before), row_of(b->velocity, pair->after));
        moving += is_noticeable(moved, spacing);
        following += follows_velocity(moved, each[count], spacing);
        count += each[count].speed > 0 && vec3_length(moved) > 0;
    }
    if (following == 0 || following < (a->id ? moving / 4 : moving * 3 / 4))
        return interval_of_centroid(before, after, spacing);
    // In a start from rest no particle is steady, and all together are the best guide.
    interval of_all = consensus(each, count), of_fast = consensus(each, drop_slow(each, count));
    return of_fast.change < 1 ? of_fast : of_all;
}
