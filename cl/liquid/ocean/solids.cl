// Moving solids. They displace water, and free ones float on it.
#include "liquid/ocean/thickness.h"

#define RIM_POINTS 4        // along each side of a patch
#define MOST_DISPLACED 0.9f // of the depth, so that water can always pass under
#define WAVE_REACH 0.25f    // of the depth: a greater change of level is no wave
#define RAY_STEPS 96

#define ADDED_MASS 0.5f   // of what is displaced, as for a sphere
#define DRAG 0.8f         // coefficient, of a blunt body
#define BOBBING_LOSS 0.3f // of sqrt(g size), for the short waves that shallow water cannot carry

INLINE float4 own_surface(global const shape *s, float3 own)
{
    return s->form == SHAPE_FIELD ? grid_surface(s, own)
                                  : form_surface(s->form, own, ROW3(s->size), ROW3(s->incline));
}

INLINE float3 hull_point(sea_hull hull, int point)
{
    float3 at =
        (float3)(point % HULL_SIDE, point / HULL_SIDE % HULL_SIDE, point / (HULL_SIDE * HULL_SIDE));
    return fma(at + 0.5f, ROW3(hull.gap), ROW3(hull.corner));
}

INLINE bool meets(global const shape *s, float3 own, float3 way, float reach)
{
    float gone = 0.0f;
    for (int k = 0; k < RAY_STEPS && gone < reach; k++) {
        float distance = grid_surface(s, fma(way, (float3)gone, own)).w;
        if (distance <= 0.0f)
            return true;
        gone += max_of(distance, s->grid.cell);
    }
    return false;
}

kernel void ocean_map_hull(int items, sea_grid sea, sea_hull hull, global const shape *solids,
                           int which, global float *hulls)
{
    int point = get_global_id(0);
    if (point >= items)
        return;
    global const shape *s = solids + which;
    float3 own = hull_point(hull, point);
    float solid = share_inside(own_surface(s, own), ROW3(hull.gap));
    bool is_hollow = s->form == SHAPE_FIELD && solid < 1.0f;
    for (int k = 0; k < 5 && is_hollow; k++) {
        float3 way = sea_point(sea, (float2)((k == 0) - (k == 1), (k == 2) - (k == 3)), -(k == 4));
        is_hollow = meets(s, own, way, HULL_SIDE * dot_of(fabs(way), ROW3(hull.gap)));
    }
    // A point in the wall itself meets solid every way, though its room may be outside.
    float4 surface = own_surface(s, own);
    if (is_hollow && surface.w <= 0.0f)
        is_hollow = dot_of(surface.xyz, own - fma(ROW3(hull.gap), (float3)(0.5f * HULL_SIDE),
                                                  ROW3(hull.corner))) < 0.0f;
    hulls[2 * (hull.first + point)] = solid;
    hulls[2 * (hull.first + point) + 1] = is_hollow ? 1.0f - solid : 0.0f;
}

#define LEVEL_PARAMETERS \
    global const float *bed, global const float *depth, global const float *displaced

// The datum is the level up to which a solid displaces water. One that followed the waves would
// feed them, so it is that of still water. Where the water on the patch's rim is far from that, as
// in a flood, it is dragged along, and makes up `share` of the rest of the way.
kernel void ocean_move_datum(int items, ocean_layout layout, ocean_rules rules, sea_patch patch,
                             int which, float share, LEVEL_PARAMETERS, global float *datums)
{
    if ((int)get_global_id(0) >= items)
        return;
    float sum = 0.0f, still = 0.0f, deep = 0.0f;
    int wet = 0;
    for (int k = 0; k < 4 * RIM_POINTS; k++) {
        int part = 2 * (k / 4) + 1, end = k & 1;
        int i = k & 2 ? end * (patch.size[0] - 1) : part * patch.size[0] / (2 * RIM_POINTS);
        int j = k & 2 ? part * patch.size[1] / (2 * RIM_POINTS) : end * (patch.size[1] - 1);
        int at = index_of(layout, (int2)(patch.first[0] + i, patch.first[1] + j));
        bool is_wet = depth[at] > rules.dry;
        sum += is_wet ? (bed[at] - rules.level) + (depth[at] + displaced[at]) : 0.0f;
        still += is_wet ? max_of(rules.level - bed[at], 0.0f) : 0.0f;
        deep += is_wet ? depth[at] + displaced[at] : 0.0f;
        wet += is_wet;
    }
    if (!wet) {
        datums[which] = rules.floor;
        return;
    }
    float aim = rules.level + (sum - clamp_to(sum, -WAVE_REACH * still, WAVE_REACH * still)) / wet;
    float level = rules.level + sum / wet, slack = WAVE_REACH * max_of(still, deep) / wet;
    datums[which] =
        clamp_to(lerp_of(aim, datums[which], 1.0f - share), level - slack, level + slack);
}

// Adds to `next` what a solid will displace `ahead` seconds on. That acts as a pressure on the
// surface, so no water is made or lost.
kernel void ocean_displace(int items, sea_grid sea, ocean_layout layout, ocean_rules rules,
                           sea_patch patch, global const shape *solids, int which, float ahead,
                           sea_hull hull, global const float *hulls, global const float *datums,
                           global const float *bed, global float *next)
{
    int item = get_global_id(0);
    if (item >= items)
        return;
    int2 column = column_of(patch, item);
    if (is_in_box(sea, column))
        return;
    int at = index_of(layout, column);
    float level = datums[which];
    bool is_afloat = solids[which].form == SHAPE_FIELD && hull.gap[0] > 0.0f && patch.top > level;
    float own = thickness_of(sea, patch, column, solids + which, bed[at], level, ahead, hull,
                             is_afloat ? hulls : 0);
    next[at] = max_of(next[at],
                      in_quanta(rules, min_of(next[at] + own, MOST_DISPLACED * (level - bed[at]))));
}

// In the first frame, water has already made way.
kernel void ocean_make_way(int items, global const float *displaced, global float *depth)
{
    int at = get_global_id(0);
    if (at < items)
        depth[at] = max_of(depth[at] - displaced[at], 0.0f);
}

typedef struct sea_state {
    float level; // m; the floor's where it is dry
    float2 slope, flow;
} sea_state;

// Bilinear among the columns that are wet.
INLINE sea_state state_at(sea_grid sea, ocean_layout layout, ocean_rules rules, LEVEL_PARAMETERS,
                          global const float *flow, float2 place)
{
    float a = clamp_to((place.x - sea.origin[0]) / sea.cell - 0.5f, 0.0f, layout.size[0] - 1);
    float b = clamp_to((place.y - sea.origin[1]) / sea.cell - 0.5f, 0.0f, layout.size[1] - 1);
    int2 first = (int2)((int)a, (int)b);
    float2 part = (float2)(a - first.x, b - first.y);
    sea_state sum = {0.0f, (float2)0.0f, (float2)0.0f};
    float weights = 0.0f;
    int wet = 0;
    for (int k = 0; k < 4; k++) {
        int at = index_of(layout, (int2)(min(first.x + (k & 1), layout.size[0] - 1),
                                         min(first.y + k / 2, layout.size[1] - 1)));
        if (depth[at] <= rules.dry)
            continue;
        float along_a = k & 1 ? part.x : 1.0f - part.x, along_b = k & 2 ? part.y : 1.0f - part.y;
        float rise = (bed[at] - rules.level) + (depth[at] + displaced[at]),
              weight = fma(along_a, along_b, 1e-6f);
        global const float *u = flow + at, *v = u + layout.span;
        sum.level += weight * rise;
        sum.slope += rise * (float2)(k & 1 ? along_b : -along_b, k & 2 ? along_a : -along_a);
        sum.flow += 0.5f * weight * (float2)(u[0] + u[layout.row], v[0] + v[1]);
        weights += weight;
        wet++;
    }
    if (!wet)
        return (sea_state){-FAR_AWAY, (float2)0.0f, (float2)0.0f};
    return (sea_state){rules.level + sum.level / weights,
                       sum.slope * (wet == 4 ? 1.0f / sea.cell : 0.0f), sum.flow / weights};
}

// Buoyancy, the push of the surface's slope and drag, for a line of a hull's lattice. The added
// mass includes the drag and the stiffness times the step, which makes both implicit.
kernel void ocean_buoy(int items, sea_grid sea, ocean_layout layout, ocean_rules rules,
                       global const shape *solids, int which, float4 centre, float top, float dt,
                       sea_hull hull, global const float *hulls, LEVEL_PARAMETERS,
                       global const float *flow, global hull_load *loads)
{
    int line = get_global_id(0);
    if (line >= items)
        return;
    global const shape *s = solids + which;
    float3 gap = ROW3(hull.gap), up = sea_point(sea, (float2)0.0f, 1.0f),
           origin = ROW3(s->now.origin);
    float3 axes[3] = {ROW3(s->now.axes[0]), ROW3(s->now.axes[1]), ROW3(s->now.axes[2])};
    float room = gap.x * gap.y * gap.z, size = HULL_SIDE * (gap.x + gap.y + gap.z) / 3.0f;
    float height =
        dot_of(fabs((float3)(dot_of(axes[0], up), dot_of(axes[1], up), dot_of(axes[2], up))), gap);
    float3 force = 0.0f, torque = 0.0f, squares = 0.0f, products = 0.0f;
    float mass = 0.0f;
    for (int point = line * HULL_SIDE; point < (line + 1) * HULL_SIDE; point++) {
        global const float *shares = hulls + 2 * (hull.first + point);
        if (shares[0] + shares[1] == 0.0f)
            continue;
        float3 arm = out_of_frame(&s->now, hull_point(hull, point)), at = origin + arm;
        sea_state water =
            state_at(sea, layout, rules, bed, depth, displaced, flow, sea_place(sea, at));
        float sunk = (water.level - sea_altitude(sea, at)) / height;
        if (sunk <= -1.0f)
            continue;
        float whole = room * (shares[0] + (top > water.level ? shares[1] : 0.0f));
        float volume = whole * clamp_to(0.5f + sunk, 0.0f, 1.0f),
              waterline = whole / height * max_of(1.0f - fabs(sunk), 0.0f);

        float3 past = sea_point(sea, water.flow, 0.0f) - shape_velocity(s, at);
        float3 own_past =
            (float3)(dot_of(axes[0], past), dot_of(axes[1], past), dot_of(axes[2], past));
        float drag = 0.5f * DRAG * volume * dot_of(fabs(own_past), 1.0f / (HULL_SIDE * gap));
        float damping =
            waterline * fma(rules.gravity, dt, BOBBING_LOSS * sqrt(rules.gravity * size));
        float3 own =
            rules.gravity * volume * sea_point(sea, -(1.0f + ADDED_MASS) * water.slope, 1.0f) +
            drag * past + damping * dot_of(past, up) * up;
        force += own;
        torque += cross_of(arm, own);

        float added = fma(dt, drag + damping, ADDED_MASS * volume);
        float3 r = arm - out_of_frame(&s->now, centre.xyz);
        mass += added;
        squares += added * r * r;
        products -= added * r.yzx * r.zxy;
    }
    squares = squares.yzx + squares.zxy;
    loads[hull.first / HULL_SIDE + line] =
        (hull_load){{force.x, force.y, force.z},
                    {torque.x, torque.y, torque.z},
                    mass,
                    {squares.x, squares.y, squares.z, products.x, products.y, products.z}};
}
