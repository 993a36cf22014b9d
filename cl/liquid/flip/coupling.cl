// Solids in the pressure solve (Batty 2007). With J the facets and their moments, the pressure's
// load on a body is J p, and a body that moves at v draws J^T v of liquid out of the cells. Sums
// run along the rows of a box and then down fixed columns.
#include "liquid/flip/mover_rows.h"
#include "liquid/flip/surface.h"
#include "solids/distance.h"

// A cell with less room than this, between two solids, is a seam: too narrow for particles.
#define SEAM_ROOM 0.15f

// With less than this, it is a gap. One is followed for so many cells.
#define GAP_ROOM 0.6f
#define LONGEST_GAP 48

// A link to zero pressure from each cell between two solids, so that a pocket which they seal and
// squeeze has a solution.
#define SEEPAGE 1e-4f

typedef struct facet {
    int3 cell;
    int index;          // on the grid
    float3 inward, arm; // the area times the normal; and from the pivot
    bool is_close;      // to a wall or another solid
} facet;

INLINE facet facet_at(grid_layout g, mover_row r, global const float4 *facets, int x)
{
    int3 cell = r.start + (int3)(x, 0, 0);
    float4 stored = facets[r.first + x];
    return (facet){cell, grid_index(g, cell), stored.xyz, center_of(cell) - triple(r.m.pivot),
                   stored.w != 0.0f};
}

INLINE bool has_area(float4 stored)
{
    return stored.x != 0.0f || stored.y != 0.0f || stored.z != 0.0f;
}

INLINE bool is_seam(facet f, global const float *diagonal, global const float *capacity)
{
    return f.is_close && diagonal[f.index] == 0.0f && capacity[f.index] < SEAM_ROOM;
}

// Whether a solid before this one, and a free one if `must_be_free`, has a facet in the cell too.
INLINE bool is_shared(global const mover *movers, global const int *overlaps,
                      global const float4 *facets, mover_row r, int3 cell, bool must_be_free)
{
    for (int k = r.m.first_overlap; overlaps[k] != r.number; k++) {
        global const mover *other = movers + overlaps[k];
        int at = other->is_free || !must_be_free ? place_in_box(other, cell) : -1;
        if (at >= 0 && has_area(facets[at]))
            return true;
    }
    return false;
}

// Follows a gap in one direction: 1 if it opens into liquid, -1 into air, and 0 if it is blocked.
INLINE int end_of_gap(grid_layout g, global const float *open, global const float *capacity,
                      global const float *fullness, int index, int axis, int way)
{
    int stride = axis_stride(g, axis);
    for (int k = 0; k < LONGEST_GAP && open[axis * g.span + index + (way > 0) * stride] > 0.0f;
         k++) {
        index += way * stride;
        if (capacity[index] >= GAP_ROOM)
            return fullness[index] >= HALF_FULL ? 1 : -1;
    }
    return 0;
}

// A gap that opens under a sunken body has no particles yet, and would pass for air. It is wet if,
// at its own height, it mostly leads to liquid.
kernel HEAVY void flip_fill_gaps(int items, flip_tank t, global const mover *movers, int count,
                                 global const int *overlaps, global const float4 *facets,
                                 global const int *listed, global const float *open,
                                 global const float *capacity, global float *fullness)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    for (global const int *x = listed + r.first; *x >= 0 && r.m.is_free; x++) {
        facet f = facet_at(t.grid, r, facets, *x);
        if (!f.is_close || capacity[f.index] >= GAP_ROOM ||
            is_shared(movers, overlaps, facets, r, f.cell, true) || fullness[f.index] >= HALF_FULL)
            continue;
        int votes = 0;
        for (int side = 0; side < 4; side++)
            votes += end_of_gap(t.grid, open, capacity, fullness, f.index, side < 2 ? 0 : 3 - t.up,
                                2 * (side & 1) - 1);
        if (votes > 0)
            fullness[f.index] = 1.0f;
    }
}

// Of a cell, the share that lies under the surface.
INLINE float share_sunk(grid_layout g, global const float *open, global const float *fullness,
                        int index, bool is_wet)
{
    bool is_deep = is_wet;
    for (int side = 0; side < 6 && is_deep; side++) {
        int stride = axis_stride(g, side >> 1);
        is_deep = open[(side >> 1) * g.span + index + (side & 1) * stride] == 0.0f ||
                  fullness[index + (side & 1 ? stride : -stride)] >= HALF_FULL;
    }
    return is_deep ? 1.0f : clamp_to(fma(1.5f, fullness[index] - HALF_FULL, 0.5f), 0.0f, 1.0f);
}

// The sums are listed in mover.h. The second set follows all rows of the first.
kernel HEAVY void flip_survey_movers(int items, grid_layout g, global const mover *movers,
                                     int count, global const float4 *facets,
                                     global const int *listed, global const float *diagonal,
                                     global const float *capacity, global const float *open,
                                     global const float *fullness, float4 down,
                                     global float16 *row_sums)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    float16 whole = 0.0f, sums = 0.0f;
    for (global const int *x = listed + r.first; *x >= 0; x++) {
        facet f = facet_at(g, r, facets, *x);
        float area = length_of(f.inward), wet = diagonal[f.index] != 0.0f ? area : 0.0f;
        float3 normal = f.inward / area, lever = cross_of(f.arm, normal);
        float facing = dot_of(normal, down.xyz), sideways = fma(-facing, facing, 1.0f);
        float3 buoyed = f.inward * dot_of(f.arm, down.xyz);
        whole += (float16)(area, area * f.arm, is_seam(f, diagonal, capacity) ? area : 0.0f,
                           -dot_of(buoyed, down.xyz), cross_of(f.arm, buoyed), area * sideways,
                           (float3)0.0f, (float3)0.0f);
        float sunk = area * share_sunk(g, open, fullness, f.index, wet > 0.0f);
        sums += (float16)(wet, wet * f.arm, wet * normal * normal, wet * lever * lever,
                          wet * lever.yzx * lever.zxy, sunk * sideways,
                          sunk * (facing < 0.0f ? facing * facing : 0.0f), 0.0f);
    }
    row_sums[get_global_id(0)] = without_dust(whole);
    row_sums[items + get_global_id(0)] = without_dust(sums);
}

// J p. Given `diagonal`, it also finds the head on the rim: the wet cells close to another solid.
kernel HEAVY void flip_gather_loads(int items, grid_layout g, global const mover *movers, int count,
                                    global const float4 *facets, global const int *listed,
                                    global const float *pressure, global const float *diagonal,
                                    float4 gravity, global float16 *row_sums)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    float3 impulse = 0.0f, twist = 0.0f;
    float2 rim = 0.0f;
    for (global const int *x = listed + r.first; *x >= 0; x++) {
        facet f = facet_at(g, r, facets, *x);
        float3 push = f.inward * pressure[f.index];
        impulse += push;
        twist += cross_of(f.arm, push);
        if (diagonal && f.is_close && diagonal[f.index] != 0.0f)
            rim += length_of(f.inward) *
                   (float2)(1.0f, pressure[f.index] - dot_of(gravity.xyz, f.arm));
    }
    row_sums[get_global_id(0)] = without_dust((float16)(impulse, twist, rim, (float8)0.0f));
}

// Real liquid seeps into a seam, and has the head of its rim there. Without that, a cork would
// stick to the floor. This gives its load, and the part of the rim that is dry below that head.
kernel HEAVY void flip_gather_seams(int items, grid_layout g, global const mover *movers, int count,
                                    global const float4 *facets, global const int *listed,
                                    global const float *diagonal, global const float *capacity,
                                    float4 gravity, global const float *loads,
                                    global float16 *row_sums)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    global const float *rim = loads + MOVER_SUMS * r.number;
    float3 impulse = 0.0f, twist = 0.0f;
    float dry = 0.0f;
    for (global const int *x = listed + r.first; *x >= 0 && rim[LOAD_RIM_AREA] > 0.0f; x++) {
        facet f = facet_at(g, r, facets, *x);
        float pressure = rim[LOAD_RIM_HEAD] / rim[LOAD_RIM_AREA] + dot_of(gravity.xyz, f.arm);
        if (!f.is_close || pressure <= 0.0f || diagonal[f.index] != 0.0f)
            continue;
        float3 push = is_seam(f, diagonal, capacity) ? f.inward * pressure : (float3)0.0f;
        impulse += push;
        twist += cross_of(f.arm, push);
        dry += is_seam(f, diagonal, capacity) ? 0.0f : length_of(f.inward);
    }
    row_sums[get_global_id(0)] =
        without_dust((float16)(impulse, twist, 0.0f, 0.0f, dry, (float4)0.0f, (float3)0.0f));
}

INLINE float8 pushed_by(global const mobility *body, float16 load)
{
    global const float *rows = body->per_inertia;
    return (float8)(load.s012 * body->per_mass, dot_of(load3(rows, 0), load.s345),
                    dot_of(load3(rows, 1), load.s345), dot_of(load3(rows, 2), load.s345), 0.0f,
                    0.0f);
}

// A group for each mover and set of sums totals its rows. Given `bodies`, the total is a load: then
// `change` gets the velocity and spin that it causes, and `work` their product. Given `seen` too,
// that is brought up to the body's whole motion, and `change` is by how much.
kernel GROUP(MOVER_GROUP) void flip_total_rows(int items, global const mover *movers, int count,
                                               int rows, global const float16 *row_sums,
                                               global float16 *totals,
                                               global const mobility *bodies, global float8 *seen,
                                               global float8 *change, global float *work)
{
    local float16 columns[MOVER_GROUP];
    (void)items; // whole groups
    int number = get_group_id(0), column = get_local_id(0);
    global const mover *m = movers + number % count;
    row_sums += number / count * rows;
    float16 total = 0.0f;
    for (int row = column; row < m->size[1] * m->size[2]; row += MOVER_GROUP)
        total += row_sums[m->first_row + row];
    columns[column] = total;
    barrier(CLK_LOCAL_MEM_FENCE);
    if (column != 0)
        return;
    for (int k = 1; k < MOVER_GROUP; k++)
        total += columns[k];
    totals[number] = total;
    if (!bodies)
        return;
    float8 motion = pushed_by(bodies + number, total);
    motion = fabs(motion) > 1e-12f ? motion : (float8)0.0f;
    work[number] = dot_of(motion.s012, total.s012) + dot_of(motion.s345, total.s345);
    if (seen) {
        global const float *unpushed = bodies[number].unpushed;
        float8 whole = motion + (float8)(load3(unpushed, 0), load3(unpushed, 1), 0.0f, 0.0f);
        motion = whole - seen[number];
        seen[number] = whole;
    }
    change[number] = motion;
}

// In cells a substep. `shapes` may be null; with it, those that deform add their own velocity.
INLINE float3 velocity_at(flip_tank t, global const mover *m, float8 motion,
                          global const shape *shapes, float dt, float3 at)
{
    if (shapes && shapes[m->solid].velocities)
        return shape_velocity(shapes + m->solid, grid_to_metres(t, at)) * (dt * t.per_cell);
    return motion.s012 + cross_of(motion.s345, at - ROW3(m->pivot));
}

// Adds `factor` times J^T motion to `target`, in the unknowns. With a `twin`, it adds to both, and
// in released cells too. The first call of a substep gives `shapes`. Of the solids that share a
// cell, the first adds for all.
kernel HEAVY void flip_spread_motions(int items, flip_tank t, global const mover *movers, int count,
                                      global const int *overlaps, global const float4 *facets,
                                      global const int *listed, global const float8 *motions,
                                      global const shape *shapes, float dt, float factor,
                                      global float *diagonal, global float *target,
                                      global float *twin)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    for (global const int *x = listed + r.first; *x >= 0; x++) {
        facet f = facet_at(t.grid, r, facets, *x);
        if (is_shared(movers, overlaps, facets, r, f.cell, false) ||
            !(twin ? diagonal[f.index] != 0.0f : diagonal[f.index] > 0.0f))
            continue;
        float3 center = center_of(f.cell);
        float drawn = dot_of(
            f.inward, velocity_at(t, movers + r.number, motions[r.number], shapes, dt, center));
        for (int k = r.m.end_overlap - 1; overlaps[k] != r.number; k--) {
            int other = overlaps[k], at = place_in_box(movers + other, f.cell);
            if (at >= 0 && has_area(facets[at]))
                drawn += dot_of(facets[at].xyz,
                                velocity_at(t, movers + other, motions[other], shapes, dt, center));
        }
        target[f.index] = fma(factor, drawn, target[f.index]);
        if (twin)
            twin[f.index] = fma(factor, drawn, twin[f.index]);
        if (shapes && f.is_close)
            diagonal[f.index] += SEEPAGE;
    }
}

// Gives a cell's faces the velocity of the solid that is nearest to it, if that one moves. The
// particles see `calm_clearance` in place of that of the solids that stand still.
kernel HEAVY void flip_paint_velocities(int items, flip_tank t, global const mover *movers,
                                        int count, global const int *overlaps,
                                        global const float4 *surface, global const float *clearance,
                                        global const float8 *motions, global const shape *shapes,
                                        float dt, global const mobility *bodies,
                                        global float *solid_velocity, global float *calm_clearance)
{
    if ((int)get_global_id(0) >= items)
        return;
    mover_row r = row_of(movers, count, get_global_id(0));
    for (int x = 0; x < r.m.size[0]; x++) {
        int3 cell = r.start + (int3)(x, 0, 0);
        int index = grid_index(t.grid, cell);
        float away = surface[r.first + x].w;
        bool is_nearest = away > -2.0f && away < CALM_LAYER && is_on_grid(t.grid, cell) &&
                          away == clearance[index];
        for (int k = r.m.first_overlap; is_nearest && overlaps[k] != r.number; k++) {
            int at = place_in_box(movers + overlaps[k], cell);
            is_nearest = at < 0 || surface[at].w != away;
        }
        if (!is_nearest)
            continue;
        float3 velocity =
            velocity_at(t, movers + r.number, motions[r.number], shapes, dt, center_of(cell));
        if (bodies[r.number].calms)
            calm_clearance[index] = away;
        solid_velocity[index] = velocity.x;
        solid_velocity[t.grid.span + index] = velocity.y;
        solid_velocity[2 * t.grid.span + index] = velocity.z;
    }
}
