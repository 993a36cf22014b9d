#include "solids/patches.h"

#include <stdlib.h>

enum { PATCH_SIDE = 24 }; // samples; a larger patch is halved

typedef struct quad {
    vec3 corners[4];
} quad;

typedef struct cutter {
    const patch_plan *plan;
    patch_list *patches;
    error *err;
    int solid;
    sphere_settings ball; // that quads are moved onto, if its radius is above 0
} cutter;

static vec3 halfway(vec3 a, vec3 b)
{
    return vec3_scale(vec3_add(a, b), 0.5);
}

static vec3 on_surface(const cutter *c, vec3 point)
{
    vec3 outward = vec3_sub(point, c->ball.center);
    return c->ball.radius > 0 ? vec3_add(c->ball.center,
                                         vec3_scale(outward, c->ball.radius / vec3_length(outward)))
                              : point;
}

static bool reaches_region(const cutter *c, const quad *q)
{
    double bulge = c->ball.radius > 0 ? vec3_length(vec3_sub(q->corners[0], q->corners[3])) : 0;
    for (int axis = 0; axis < 3; axis++) {
        double low = INFINITY, high = -INFINITY;
        for (int k = 0; k < 4; k++) {
            low = fmin(low, q->corners[k].at[axis] - bulge);
            high = fmax(high, q->corners[k].at[axis] + bulge);
        }
        if (low > c->plan->region.max.at[axis] || high < c->plan->region.min.at[axis])
            return false;
    }
    return true;
}

// From corner 0 to corner `far`, which is 1 or 2, or along the opposite side.
static double samples_towards(const cutter *c, const quad *q, int far)
{
    double length = fmax(vec3_length(vec3_sub(q->corners[far], q->corners[0])),
                         vec3_length(vec3_sub(q->corners[3], q->corners[3 - far])));
    return fmax(ceil(length / c->plan->gap), 1);
}

static status add_patch(cutter *c, const quad *q, int across, int along)
{
    patch_list *list = c->patches;
    if (list->samples > SAMPLE_LIMIT)
        return fail(c->err, BAD_INPUT,
                    "solids: their surfaces need over %d boundary samples; raise liquid.spacing, "
                    "or shrink the domain",
                    SAMPLE_LIMIT);
    if (list->count == list->room) {
        patch *grown = realloc(list->items, (2 * list->room + 64) * sizeof *grown);
        if (!grown)
            return fail_host_memory(c->err);
        list->items = grown;
        list->room = 2 * list->room + 64;
    }
    patch *added = list->items + list->count++;
    *added = (patch){.radius = (float)c->ball.radius,
                     .across = across,
                     .along = along,
                     .first = (int)list->samples,
                     .solid = c->solid};
    for (int axis = 0; axis < 3; axis++) {
        added->center[axis] = (float)c->ball.center.at[axis];
        for (int k = 0; k < 4; k++)
            added->corners[k][axis] = (float)q->corners[k].at[axis];
    }
    list->samples += (size_t)across * (size_t)along;
    return OK;
}

// NOLINTNEXTLINE(misc-no-recursion): each level halves a side, so there are at most about 100
static status cut(cutter *c, quad q)
{
    for (int k = 0; k < 4; k++)
        q.corners[k] = on_surface(c, q.corners[k]);
    if (!reaches_region(c, &q))
        return OK;
    double across = samples_towards(c, &q, 1), along = samples_towards(c, &q, 2);
    // A sphere's face is longer than its chords, so it is always cut further.
    if (fmax(across, along) <= (c->ball.radius > 0
                                    ? fmin(PATCH_SIDE, 0.7 * c->ball.radius / c->plan->gap + 1)
                                    : PATCH_SIDE))
        return add_patch(c, &q, (int)across, (int)along);
    int far = across >= along ? 1 : 2;
    quad first = q, second = q;
    first.corners[far] = second.corners[0] = halfway(q.corners[0], q.corners[far]);
    first.corners[3] = second.corners[3 - far] = halfway(q.corners[3 - far], q.corners[3]);
    TRY(cut(c, first));
    return cut(c, second);
}

static status cut_box(cutter *c, bounds box)
{
    for (int face = 0; face < 6; face++) {
        int axis = face / 2, u = (axis + 1) % 3, v = (axis + 2) % 3;
        if (face % 2 && box.min.at[axis] == box.max.at[axis])
            continue;
        quad q;
        for (int k = 0; k < 4; k++) {
            q.corners[k].at[axis] = (face % 2 ? box.max : box.min).at[axis];
            q.corners[k].at[u] = (k & 1 ? box.max : box.min).at[u];
            q.corners[k].at[v] = (k & 2 ? box.max : box.min).at[v];
        }
        TRY(cut(c, q));
    }
    return OK;
}

static bounds sunk_box(const patch_plan *plan, bounds box)
{
    for (int axis = 0; axis < 3; axis++) {
        double *low = &box.min.at[axis], *high = &box.max.at[axis], depth = plan->depth;
        bool at_low = *low <= plan->walls.min.at[axis] + 0.1 * depth,
             at_high = *high >= plan->walls.max.at[axis] - 0.1 * depth;
        *low += at_low ? -depth : depth;
        *high += at_high ? depth : -depth;
        if (*low > *high)
            *low = *high = (*low + *high) / 2;
    }
    return box;
}

static status cut_sphere(cutter *c, sphere_settings ball)
{
    c->ball =
        (sphere_settings){ball.center, fmax(ball.radius - c->plan->depth, 0.1 * c->plan->depth)};
    return cut_box(c, shape_bounds(&(shape_settings){.is_sphere = true, .sphere = c->ball}));
}

// The incline keeps its whole length, so that its thin ends have samples too.
static status cut_slope(cutter *c, const slope_settings *slope, const shape *packed)
{
    int up = c->plan->up, along = slope->rises / 2, side = 3 - up - along;
    bounds sunk = sunk_box(c->plan, (bounds){slope->min, slope->max});
    vec3 inward = vec3_scale((vec3){{packed->normal[0], packed->normal[1], packed->normal[2]}},
                             -c->plan->depth);
    vec3 toe = slope->min, top = slope->max, heel = sunk.min;
    toe.at[along] = (slope->rises % 2 ? slope->min : slope->max).at[along];
    top.at[along] = (slope->rises % 2 ? slope->max : slope->min).at[along];
    heel.at[along] = (slope->rises % 2 ? sunk.max : sunk.min).at[along];
    vec3 ends[2][3];
    for (int k = 0; k < 2; k++) {
        const vec3 corners[3] = {vec3_add(toe, inward), vec3_add(top, inward), heel};
        for (int i = 0; i < 3; i++) {
            ends[k][i] = corners[i];
            ends[k][i].at[side] = (k ? sunk.max : sunk.min).at[side];
        }
        TRY(cut(c, (quad){{ends[k][0], ends[k][0], ends[k][1], ends[k][2]}}));
    }
    for (int i = 0; i < 3; i++)
        TRY(cut(c, (quad){{ends[0][i], ends[0][(i + 1) % 3], ends[1][i], ends[1][(i + 1) % 3]}}));
    return OK;
}

status patches_of_solids(key_list solids, size_t stride, const patch_plan *plan,
                         patch_list *patches, error *err)
{
    for (size_t i = 0; i < solids.count; i++) {
        const shape_settings *solid = shapes_item(solids, stride, i);
        cutter c = {.plan = plan, .patches = patches, .err = err, .solid = (int)i};
        shape packed;
        TRY(shapes_pack_item(solids, stride, i, plan->up, &packed, err));
        if (solid->is_sphere)
            TRY(cut_sphere(&c, solid->sphere));
        else
            TRY(solid->is_box ? cut_box(&c, sunk_box(plan, solid->box))
                              : cut_slope(&c, &solid->slope, &packed));
    }
    return OK;
}
