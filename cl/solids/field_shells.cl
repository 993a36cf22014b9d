// Thickens what is open or thin. Each node of the band measures the mesh along the normal at its
// foot. Where that is under `thinnest` cells, the middle becomes the foot of a second field.
#include "solids/feet.h"
#include "solids/field_triangle.h"

#define NO_EXIT -1.0f
#define LEAST_SLOPE 0.7f // so a wedge is thin at its edge if its angle is under 45 degrees
#define BACKING_REACH 4  // nodes from a corner of a thick solid to one that lies deep in it
#define BACKING_DEPTH \
    0.28f // of `thinnest`: a solid that thick has such nodes, however it is turned

// In cells.
INLINE float distance_at(const field_layout *f, global const float *distances, float3 point)
{
    int3 cell = cell_at(f, point);
    float3 part = within_grid(f, point) - convert_float3(cell);
    global const float *at = distances + place_of(f, cell);
    int row = f->grid.size[0], plane = row * f->grid.size[1];
    float4 low = (float4)(at[0], at[row], at[plane], at[row + plane]);
    float4 edges = fma((float4)(at[1], at[row + 1], at[plane + 1], at[row + plane + 1]) - low,
                       (float4)part.x, low);
    return lerp_of(lerp_of(edges.x, edges.y, part.y), lerp_of(edges.z, edges.w, part.y), part.z) /
           f->grid.cell;
}

// How far a ray from the surface runs before it leaves the mesh squarely. The distance at a point
// beyond tells that, even of a plate that holds no node.
INLINE float exit_along(const field_layout *f, global const float *distances, float3 point,
                        float3 way, float thinnest)
{
    float exit = NO_EXIT, before = 0.0f;
    for (float depth = 1.0f; depth < thinnest + 2.0f; depth += 1.0f) {
        float now = distance_at(f, distances, fma(way, (float3)depth, point));
        if (now > 0.5f && now - before > LEAST_SLOPE) {
            float here = max_of(depth - now, 0.0f);
            exit = exit == NO_EXIT ? here : min_of(exit, here);
            if (now > 1.5f)
                break;
        }
        before = now;
    }
    return exit;
}

INLINE bool is_plainly_thick(const field_layout *f, global const float *distances, float3 point,
                             float3 way, float thinnest)
{
    return distance_at(f, distances, fma(way, (float3)(0.5f * thinnest), point)) <
               -BACKING_DEPTH * thinnest &&
           distance_at(f, distances, fma(way, (float3)thinnest, point)) < 0.0f;
}

INLINE bool is_backed(const field_layout *f, global const float *distances, float3 point,
                      float thinnest)
{
    int3 middle = nearest_node(f, point), first = max(middle - BACKING_REACH, (int3)0),
         last = min(middle + BACKING_REACH, last_node(f));
    float deep = -BACKING_DEPTH * thinnest * f->grid.cell;
    for (int z = first.z; z <= last.z; z++)
        for (int y = first.y; y <= last.y; y++)
            for (int x = first.x; x <= last.x; x++)
                if (distances[place_of(f, (int3)(x, y, z))] < deep)
                    return true;
    return false;
}

kernel SPANS void field_find_middles(int items, field_layout f, float thinnest,
                                     global const float *position, global const int *triangles,
                                     global const uint *keys, global const float *field, int first,
                                     global int *feet, global uint *tally)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 start = first_of_span(&f, get_global_id(0));
    if (!any_lane(load_lanes(keys + word_of(&f, start)) != NO_KEY))
        return;
    global const float *distances = field + first;
    int known = -1;
    bool has_thin = false;
    triangle_sides s;
    EACH_IN_SPAN(node, &f, start)
    {
        int at = word_of(&f, node), number = triangle_of_key(&f, keys[at]);
        if (keys[at] == NO_KEY)
            continue;
        if (number != known)
            s = sides_of(triangle_at(&f, position, triangles, known = number));
        float3 offset = nearest_on(&s, convert_float3(node)).offset,
               foot = convert_float3(node) + offset;
        if (is_plainly_thick(&f, distances, foot, -s.normal, thinnest) ||
            is_plainly_thick(&f, distances, foot, s.normal, thinnest))
            continue;
        float ahead = exit_along(&f, distances, foot, s.normal, thinnest),
              behind = exit_along(&f, distances, foot, -s.normal, thinnest);
        // A ray finds no exit where it runs along a face: at a box's edge, but also in a cup's
        // corner.
        if (ahead == NO_EXIT || behind == NO_EXIT ? is_backed(&f, distances, foot, thinnest)
                                                  : ahead + behind >= thinnest)
            continue;
        float shift = 0.5f * (max_of(ahead, 0.0f) - max_of(behind, 0.0f));
        feet[at] = packed_foot(fma(s.normal, (float3)shift, offset));
        has_thin = true;
    }
    if (has_thin)
        atomic_or(tally + TALLY_THIN, 1u);
}

kernel SPANS void field_add_shells(int items, field_layout f, float thinnest,
                                   global const int *feet, global float *field, int first)
{
    if ((int)get_global_id(0) >= items)
        return;
    int3 start = first_of_span(&f, get_global_id(0));
    lane_reals shell = {(foot_distance(load_lanes(feet + word_of(&f, start))) - 0.5f * thinnest) *
                        f.grid.cell};
    EACH_IN_SPAN(node, &f, start)
    {
        global float *distance = field + first + place_of(&f, node);
        *distance = min_of(*distance, shell.of[node.x - start.x]);
    }
}
