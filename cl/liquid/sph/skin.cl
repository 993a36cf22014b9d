// Samples the solids that deform, anew in each step (Akinci 2014, chapter 4). Their `skin` is one
// mesh in supports, sunk under the surface of those that are closed.
#include "liquid/sph/contact.h"

#define NORMAL_ONE 1048576.0f
#define FULL_SPAN 0.25f // supports^2: twice the area from which a triangle's normal counts in full
#define MOST_SWELL \
    2.0f // of a triangle's area as it is sunk; a sliver by an edge would swell far more
#define STEADY_COSINE 0.9f   // between a triangle's normals before and after a step
#define LONGEST_LINE 4096.0f // samples
#define GUARD 0.06f          // supports that a particle keeps from the skin

// A solid's rows in its layer become the skin's from `vertex` and `triangle` on.
kernel void sph_list_skin(int items, int solid, int first_vertex, int vertex_count,
                          int first_triangle, int triangle_count, int vertex, int triangle,
                          global const int *layer_triangles, global int *rows, global int *owners,
                          global int *triangles)
{
    int i = get_global_id(0);
    if (i < items && i < vertex_count) {
        rows[vertex + i] = first_vertex + i;
        owners[vertex + i] = solid;
    }
    for (int k = 0; i < items && i < triangle_count && k < 3; k++)
        triangles[3 * (triangle + i) + k] =
            layer_triangles[3 * (first_triangle + i) + k] - first_vertex + vertex;
}

typedef struct facet {
    float3 corner, second, third; // the last two from the first
} facet;

INLINE facet facet_of(global const float *places, int3 corners)
{
    float3 corner = load3(places, corners.x);
    return (facet){corner, load3(places, corners.y) - corner, load3(places, corners.z) - corner};
}

INLINE int3 corners_of(global const int *triangles, int t)
{
    return (int3)(triangles[3 * t], triangles[3 * t + 1], triangles[3 * t + 2]);
}

INLINE float3 unit_or_zero(float3 vector)
{
    vector = settled3(vector);
    return vector / max_of(length_of(vector), 1e-10f);
}

// In supports^2: along the normal, and twice the area, of a triangle before it is sunk.
INLINE float3 span_of(const sph_tank *tank, global const int *rows, global const float *position,
                      int3 corners)
{
    facet f = facet_of(position, (int3)(rows[corners.x], rows[corners.y], rows[corners.z]));
    return settled3(cross_of(f.second * tank->per_support, f.third * tank->per_support));
}

// A sliver's normal swings about at the least strain, so it counts for little.
kernel void sph_add_skin_normals(int items, sph_tank tank, global const int *triangles,
                                 global const int *rows, global const float *position,
                                 global int *normals)
{
    int t = get_global_id(0);
    if (t >= items)
        return;
    float3 span = span_of(&tank, rows, position, corners_of(triangles, t));
    int3 normal = convert_int3(span * (NORMAL_ONE / max_of(length_of(span), FULL_SPAN)));
    for (int k = 0; k < 3; k++) {
        global int *sum = normals + 3 * triangles[3 * t + k];
        atomic_add(sum, normal.x);
        atomic_add(sum + 1, normal.y);
        atomic_add(sum + 2, normal.z);
    }
}

// `normals` is NULL where no solid is closed, and `velocities` where they are not wanted.
kernel void sph_sink_skin(int items, sph_tank tank, global const sph_solid *solids,
                          global const int *rows, global const int *owners,
                          global const int *normals, global const float *position,
                          global const float *velocity, global float *places,
                          global float *velocities)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 place = in_supports(&tank, load3(position, rows[i]));
    if (normals)
        place = fma(unit_or_zero(convert_float3(corners_of(normals, i))),
                    (float3)-solids[owners[i]].depth, place);
    store3(places, i, place);
    if (velocities)
        store3(velocities, i, settled3(load3(velocity, rows[i])));
}

// Lines run along the longest edge, which starts at corner `first`.
typedef struct scan {
    int first, lines;
    float across, area; // samples along that edge; supports^2
} scan;

INLINE scan scan_of(const sph_tank *tank, facet f)
{
    float a = dot_of(f.second, f.second), b = dot_of(f.third - f.second, f.third - f.second),
          c = dot_of(f.third, f.third), longest = sqrt(max_of(a, max_of(b, c)));
    float area = 0.5f * length_of(settled3(cross_of(f.second, f.third)));
    float3 low = in_supports(tank, TRIPLE(tank->min)) - ADHESION_REACH - f.corner,
           high = in_supports(tank, TRIPLE(tank->max)) + ADHESION_REACH - f.corner;
    int3 outside = ((low > 0.0f) & (low > f.second) & (low > f.third)) |
                   ((high < 0.0f) & (high < f.second) & (high < f.third));
    bool is_idle = !(area > 0.0f) || (outside.x | outside.y | outside.z);
    return (scan){a >= b && a >= c ? 0 : (b >= c ? 1 : 2),
                  is_idle ? 0 : 1 + (int)min_of(2.0f * area / (longest * SAMPLE_GAP), LONGEST_LINE),
                  min_of(longest / SAMPLE_GAP, LONGEST_LINE), area};
}

INLINE float line_share(scan s, int line)
{
    return 1.0f - ((float)line + 0.5f) / (float)s.lines;
}

INLINE int samples_on_line(scan s, int line)
{
    return max((int)fma(s.across, line_share(s, line), 0.75f), 1);
}

kernel void sph_count_scanlines(int items, sph_tank tank, global const int *triangles,
                                global const float *places, global uint *counts)
{
    int t = get_global_id(0);
    if (t >= items)
        return;
    scan s = scan_of(&tank, facet_of(places, corners_of(triangles, t)));
    uint count = 0;
    for (int line = 0; line < s.lines; line++)
        count += samples_on_line(s, line);
    counts[t] = count;
}

// A sample's volume follows from the area that it stands for. `parts` work-items share a triangle.
kernel void sph_lay_scanlines(int items, sph_tank tank, int parts, global const int *triangles,
                              global const int *owners, global const int *rows,
                              global const float *position, global const float *skin,
                              global const float *velocities, global const uint *starts, int first,
                              int end, global float *places, global sph_sample *samples)
{
    int t = get_global_id(0) / parts;
    if ((int)get_global_id(0) >= items)
        return;
    int3 corners = corners_of(triangles, t);
    facet f = facet_of(skin, corners), moving = facet_of(velocities, corners);
    scan s = scan_of(&tank, f);
    s.area = min_of(s.area, 0.5f * MOST_SWELL * length_of(span_of(&tank, rows, position, corners)));
    uint at = first + starts[t];
    for (int line = 0; line < s.lines; at += samples_on_line(s, line++)) {
        int count = samples_on_line(s, line);
        float left = line_share(s, line),
              share = 2.0f * s.area * left / (PLANE_WEIGHT * (float)(s.lines * count));
        for (int k = 0;
             line % parts == (int)get_global_id(0) % parts && k < count && at + k < (uint)end;
             k++) {
            float along = left * ((float)k + 0.5f) / (float)count, start = left - along,
                  apex = 1.0f - left;
            float u = s.first == 0 ? along : (s.first == 1 ? start : apex),
                  v = s.first == 0 ? apex : (s.first == 1 ? along : start);
            float3 place = fma(f.second, (float3)u, fma(f.third, (float3)v, f.corner)),
                   speed = settled3(
                       fma(moving.second, (float3)u, fma(moving.third, (float3)v, moving.corner)));
            store3(places, at + k, place);
            samples[at + k] =
                (sph_sample){share * exposure(&tank, place), owners[corners.x], t, u, v,
                             {speed.x, speed.y, speed.z}};
        }
    }
}

// The weights of the second and third corner, and the height over the plane.
INLINE float3 place_on_facet(facet f, float3 place, float3 *normal)
{
    float3 across = settled3(cross_of(f.second, f.third)), offset = place - f.corner;
    float size = max_of(length_of(across), 1e-10f);
    *normal = across / size;
    return (float3)(dot_of(cross_of(offset, f.third), *normal) / size,
                    dot_of(cross_of(f.second, offset), *normal) / size, dot_of(offset, *normal));
}

// Pressure keeps liquid off the skin; should it fail, this keeps the particle on its side of each
// triangle, as that moves from `before` to `after`. `reach` is the supports that 1 m/s covers.
kernel void sph_guard_skin(int items, MOVING_SAMPLE_PARAMETERS, float reach,
                           global const int *triangles, global const float *before,
                           global const float *after, global const float *motion,
                           global const float *places, global float *velocity)
{
    int i = get_global_id(0), last = -1;
    if (i >= items || !(motion[(i / LANES * MOTION_ROWS + MOTION_TOUCHED) * LANES + i % LANES] >
                        1.3f * RESTING_SHARE))
        return;
    float3 from = load3(places, i), path = load3(velocity, i) * reach, normal, old_normal;
    bool has_met = false;
    for (row_walk rows = walk_from_point(&moving, from); next_row(&rows, &moving, moving_starts);)
        for (int j = rows.begin; j < rows.end; j++) {
            if (!is_near(&moving, from, load3(moving_places, j)))
                continue;
            int t = moving_samples[moving_order[j]].triangle;
            if (t < 0 || t == last)
                continue;
            last = t;
            int3 corners = corners_of(triangles, t);
            float3 start = place_on_facet(facet_of(before, corners), from, &old_normal),
                   end = place_on_facet(facet_of(after, corners), from + path, &normal);
            float side = sign_of(start.z), high = side * start.z, low = side * end.z;
            // A sliver that tips over has swept through nothing.
            if (low >= GUARD || high < 0.25f * GUARD || dot_of(normal, old_normal) < STEADY_COSINE)
                continue;
            float3 met = fma(end - start,
                             (float3)(high > GUARD ? (high - GUARD) / (high - low) : 1.0f), start);
            if (met.x < -0.1f || met.y < -0.1f || met.x + met.y > 1.1f)
                continue;
            path = fma(normal, (float3)(side * (GUARD - low)), path);
            has_met = true;
        }
    if (has_met)
        store3(velocity, i, settled3(path / reach));
}
