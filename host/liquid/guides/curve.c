#include "liquid/guides/curve.h"

#include "device/device.h"
#include "liquid/guides/fields.h"
#include "solids/matrix.h"
#include "stage/units.h"

#include <stdlib.h>

enum { USUAL_SEGMENTS = 64, MOST_PARTS = 8 }; // each particle looks at every segment

// A unit vector, halfway between the directions of the spans on both sides.
static vec3 tangent_at(const vec3 *points, size_t spans, bool is_closed, size_t i)
{
    vec3 before = vec3_direction(i > 0 ? vec3_sub(points[i], points[i - 1])
                                       : vec3_sub(points[spans], points[spans - 1]));
    vec3 after = vec3_direction(i < spans ? vec3_sub(points[i + 1], points[i])
                                          : vec3_sub(points[1], points[0]));
    if (!is_closed && (i == 0 || i == spans))
        return i == 0 ? after : before;
    return vec3_direction(vec3_add(before, after));
}

// Hermite's cubic, with tangents as long as the span, so that uneven points make no loops.
static vec3 point_at(const vec3 *points, size_t spans, bool is_closed, size_t step, size_t parts)
{
    size_t i = step / parts;
    if (i == spans)
        return points[spans];
    double t = (double)(step % parts) / (double)parts;
    vec3 span = vec3_sub(points[i + 1], points[i]),
         at = vec3_along(points[i], t * t * (3 - 2 * t), span);
    at = vec3_along(at, vec3_length(span) * t * (1 - t) * (1 - t),
                    tangent_at(points, spans, is_closed, i));
    return vec3_along(at, -vec3_length(span) * t * t * (1 - t),
                      tangent_at(points, spans, is_closed, i + 1));
}

status curve_create(workspace *owner, key_list points, curve *c)
{
    const vec3 *given = points.items;
    size_t spans = points.count - 1, parts = USUAL_SEGMENTS / spans;
    parts = parts < 1 ? 1 : parts > MOST_PARTS ? MOST_PARTS : parts;
    *c = (curve){.count = spans * parts,
                 .is_closed = vec3_length(vec3_sub(given[spans], given[0])) == 0,
                 .tightest = INFINITY};
    segment *segments = calloc(c->count, sizeof *segments);
    if (!segments)
        return fail_host_memory(device_error(workspace_device(owner)));
    vec3 start = given[0], before = {{0, 0, 0}};
    double whole = 0;
    for (size_t k = 0; k < c->count; k++) {
        vec3 end = point_at(given, spans, c->is_closed, k + 1, parts), way = vec3_sub(end, start);
        double length = vec3_length(way),
               turn = vec3_length(vec3_sub(vec3_direction(way), vec3_direction(before)));
        if (k > 0 && turn > 0)
            c->tightest = fmin(c->tightest, (length + vec3_length(before)) / 2 / turn);
        put_triple(segments[k].start, start);
        put_triple(segments[k].along, vec3_direction(way));
        segments[k].length = (float)length;
        whole += length;
        start = end;
        before = way;
    }
    c->tightest = fmin(c->tightest, whole / 4);
    status result = buffer_create(owner, "guide curve", c->count * sizeof *segments, &c->segments);
    if (result == OK)
        result = buffer_write(c->segments, 0, c->count * sizeof *segments, segments);
    free(segments);
    return result;
}
