// Surface tension (Etikala 2022, 4.6) as the pressure at the ghost-fluid surface. Curvature comes
// from a smooth level set, which meets walls and solids at right angles.
#include "base/vectors.h"
#include "liquid/flip/surface.h"

// In 1/cells: the grid cannot show a smaller drop.
#define MOST_CURVATURE 2.0f

// A blur of variance 1 moves a surface by half its curvature (Merriman, Bence and Osher 1992). This
// share comes from that, since bumps that the blur hides would otherwise grow.
#define SHARP_SHARE 0.3f

// The blur and the transfers, of variance 1.5 or so, weaken a drop's slowest swing by 1.1 times its
// curvature squared. A third of that in the pressure gives it back.
#define SHARPENING 0.37f
#define MOST_SHARPENING 0.15f

// Liquid that fills no cell has no pressure, so it is drawn up the level instead. That brings back
// stray particles, and gathers sheets and threads.
#define COHESION 1.0f

INLINE lanes blurred_along_x(global const float *value)
{
    return fma(load_lanes(value), (lanes)6.0f,
               fma(load_lanes(value - 1) + load_lanes(value + 1), (lanes)4.0f,
                   load_lanes(value - 2) + load_lanes(value + 2)));
}

INLINE float binomial(int offset)
{
    return offset == 0 ? 6.0f : abs(offset) == 1 ? 4.0f : 1.0f;
}

// About the inverse of the error function, so that a blurred step becomes a distance, whose
// differences are accurate in any direction.
INLINE lanes straightened(lanes fraction)
{
    lanes s = fma(fraction, (lanes)2.0f, (lanes)-1.0f);
    return s / sqrt(sqrt(fma(-0.98f * s, s, (lanes)1.0f)));
}

// Rises into the liquid, from 0 in the far air.
kernel void flip_blur_level(int items, global const int4 *strips, grid_layout g,
                            global const float *mass, global const float *capacity,
                            global float *level)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    lanes filled = 0.0f, room = 0.0f;
    for (int z = max(at.z - 2, 1); z <= min(at.z + 2, g.size[2] - 2); z++)
        for (int y = max(at.y - 2, 1); y <= min(at.y + 2, g.size[1] - 2); y++) {
            int cell = at.cell + (y - at.y) * g.row + (z - at.z) * g.plane;
            lanes weight = binomial(y - at.y) * binomial(z - at.z);
            filled = fma(weight, blurred_along_x(mass + cell), filled);
            room = fma(weight, blurred_along_x(capacity + cell), room);
        }
    lanes fraction = lanes_min(0.125f * filled / (room + 1e-3f), (lanes)1.0f);
    store_lanes(straightened(fraction) - straightened((lanes)0.0f), level + at.cell);
}

// A row's values at the cell, and their first and second differences along x. The domain's sides
// are mirrors.
typedef struct row_of_three {
    lanes value, slope, bend;
} row_of_three;

INLINE row_of_three three_at(global const float *level, lanes x, float last)
{
    lanes own = load_lanes(level), before = x > 1.0f ? load_lanes(level - 1) : own,
          after = x < last ? load_lanes(level + 1) : own;
    return (row_of_three){own, 0.5f * (after - before), (after - own) - (own - before)};
}

// The divergence of the unit normal (Etikala's eq. 27), times `stiffness`.
kernel void flip_find_curvature(int items, global const int4 *strips, grid_layout g,
                                float stiffness, global const float *level, global float *pressure)
{
    if ((int)get_global_id(0) >= items)
        return;
    place at = item_place(strips, get_global_id(0));
    if (at.y < 1 || at.z < 1 || at.y > g.size[1] - 2 || at.z > g.size[2] - 2)
        return;
    global const float *own = level + at.cell;
    int south = at.y > 1 ? -g.row : 0, north = at.y < g.size[1] - 2 ? g.row : 0;
    int back = at.z > 1 ? -g.plane : 0, front = at.z < g.size[2] - 2 ? g.plane : 0;
    lanes x = (float)at.x + lane_numbers();
    float last = g.size[0] - 2;
    row_of_three c = three_at(own, x, last), s = three_at(own + south, x, last),
                 n = three_at(own + north, x, last), b = three_at(own + back, x, last),
                 f = three_at(own + front, x, last);
    lanes3 slope =
        v3_settled((lanes3){c.slope, 0.5f * (n.value - s.value), 0.5f * (f.value - b.value)});
    lanes yy = (n.value - c.value) - (c.value - s.value),
          zz = (f.value - c.value) - (c.value - b.value);
    lanes xy = n.slope - s.slope, xz = f.slope - b.slope; // these three are doubled
    lanes yz = 0.5f * ((load_lanes(own + north + front) - load_lanes(own + south + front)) -
                       (load_lanes(own + north + back) - load_lanes(own + south + back)));
    // Where the level has no slope, it has no surface either.
    lanes per_size = 1.0f / sqrt(lanes_dot(slope, slope) + 1e-3f);
    lanes3 normal = v3_scale(slope, per_size);
    lanes across = lanes_dot(normal, (lanes3){fma(normal.x, c.bend, normal.y * xy),
                                              fma(normal.y, yy, normal.z * yz),
                                              fma(normal.z, zz, normal.x * xz)});
    lanes bend = lanes_clamp(settled(across - (c.bend + yy + zz)) * per_size, -MOST_CURVATURE,
                             MOST_CURVATURE);
    lanes outside = lanes_clamp((-straightened((lanes)0.0f) - c.value) * per_size, -2.0f, 2.0f);
    lanes curvature = fma(bend, (lanes)(1.0f - SHARP_SHARE), 2.0f * SHARP_SHARE * outside);
    lanes sharpened = lanes_min(SHARPENING * settled(bend) * settled(bend), (lanes)MOST_SHARPENING);
    store_lanes(settled(fma(bend, sharpened, curvature) * stiffness), pressure + at.cell);
}

// The solve takes the pressure beyond the surface as zero, so a face through it gets the kick of
// the true one beforehand.
kernel void flip_press_surface(int items, global const int4 *strips, grid_layout g,
                               global const float *open, global const float *fullness,
                               float stiffness, global const float *level,
                               global const float *capillary, global float *velocity)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    lanes own = load_lanes(fullness + cell);
    int_lanes is_wet = own >= HALF_FULL;
#pragma unroll
    for (int axis = 0; axis < 3; axis++) {
        int before = cell - axis_stride(g, axis), face = axis * g.span + cell;
        lanes other = load_lanes(fullness + before);
        int_lanes is_open = load_lanes(open + face) > 0.0f,
                  crosses = is_wet != (other >= HALF_FULL);
        if (!any_lane(is_open & (lanes_min(own, other) < HALF_FULL)))
            continue;
        lanes here = load_lanes(capillary + cell), there = load_lanes(capillary + before);
        lanes wet = is_wet ? here : there, dry = is_wet ? there : here;
        lanes kick = wet / liquid_share(own, other) + (dry - wet);
        lanes drawn = settled((COHESION * stiffness) *
                              (load_lanes(level + cell) - load_lanes(level + before)));
        kick = crosses ? (is_wet ? kick : -kick) : (is_wet ? (lanes)0.0f : drawn);
        store_lanes(load_lanes(velocity + face) + (is_open ? kick : (lanes)0.0f), velocity + face);
    }
}

// A first guess. Without it, the cells next to the surface would set the solve's scale of error.
kernel void flip_guess_pressure(int items, global const int4 *strips, global const float *diagonal,
                                global const float *fullness, global const float *capillary,
                                global float *pressure)
{
    if ((int)get_global_id(0) >= items)
        return;
    int cell = item_place(strips, get_global_id(0)).cell;
    int_lanes is_outer =
        (load_lanes(diagonal + cell) > 6.5f) & (load_lanes(fullness + cell) >= HALF_FULL);
    store_lanes(is_outer ? load_lanes(capillary + cell) : (lanes)0.0f, pressure + cell);
}
