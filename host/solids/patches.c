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
    int solid, up;
    vec3 signs; // of a posed solid's scale
    pose at;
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

status fail_too_many_samples(error *err)
{
    return fail(err, BAD_INPUT,
                "solids: their surfaces need over %d boundary samples; raise liquid.spacing, "
                "or shrink the domain or the solids that move",
                SAMPLE_LIMIT);
}

static void put_point(const cutter *c, float *triple, vec3 point)
{
    for (int axis = 0; axis < 3; axis++)
        point.at[axis] *= c->signs.at[axis];
    point = posed_point(&c->at, point);
    for (int axis = 0; axis < 3; axis++)
        triple[axis] = (float)point.at[axis];
}

static status add_patch(cutter *c, const quad *q, int across, int along)
{
    patch_list *list = c->patches;
    if (list->samples > SAMPLE_LIMIT)
        return fail_too_many_samples(c->err);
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
    put_point(c, added->center, c->ball.center);
    for (int k = 0; k < 4; k++)
        put_point(c, added->corners[k], q->corners[k]);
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
    int up = c->up, along = slope->rises / 2, side = 3 - up - along;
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

static status cut_form(cutter *c, const shape_settings *form)
{
    shape packed;
    TRY(shape_pack(form, c->up, &packed, c->err));
    if (form->is_sphere)
        return cut_sphere(c, form->sphere);
    return form->is_box ? cut_box(c, sunk_box(c->plan, form->box))
                        : cut_slope(c, &form->slope, &packed);
}

// It is cut in its own frame, as if it were not mirrored.
static status cut_posed(cutter c, const shape_settings *solid, const pose *at, bool moving)
{
    const model *m = solid->model;
    const bounds everywhere = {{{-INFINITY, -INFINITY, -INFINITY}},
                               {{INFINITY, INFINITY, INFINITY}}};
    patch_plan plan = *c.plan;
    bounds own =
        posed_bounds(&(pose){.origin = vec3_scale(turned(turn_back(at->turn), at->origin), -1),
                             .turn = turn_back(at->turn)},
                     plan.region);
    vec3 scale = placement_scale(&solid->place);
    plan.region = plan.walls = everywhere;
    for (int axis = 0; axis < 3; axis++) {
        bool is_mirrored = scale.at[axis] < 0;
        c.signs.at[axis] = is_mirrored ? -1 : 1;
        if (moving)
            continue;
        plan.region.min.at[axis] = is_mirrored ? -own.max.at[axis] : own.min.at[axis];
        plan.region.max.at[axis] = is_mirrored ? -own.min.at[axis] : own.max.at[axis];
    }
    c.plan = &plan;
    c.at = moving ? c.at : *at;
    shape_settings form = {.is_box = solid->is_box,
                           .is_sphere = solid->is_sphere,
                           .is_slope = solid->is_slope,
                           .box = m->box,
                           .sphere = {.radius = m->size.x},
                           .slope = {m->box.min, m->box.max, solid->slope.rises}};
    return m->form == SHAPE_FIELD ? OK : cut_form(&c, &form);
}

status patches_of_solids(const shape_set *solids, bool moving, const patch_plan *plan,
                         patch_list *patches, error *err)
{
    for (size_t i = 0; i < solids->count; i++) {
        const shape_settings *solid = solids->items + i;
        cutter c = {.plan = plan,
                    .patches = patches,
                    .err = err,
                    .solid = (int)i,
                    .up = solids->site.up,
                    .signs = {{1, 1, 1}},
                    .at = {.turn = NO_TURN}};
        if ((bool)solids->packed[i].moves == moving && !solid->deforms)
            TRY(solid->model ? cut_posed(c, solid, solids->now + i, moving) : cut_form(&c, solid));
    }
    return OK;
}
