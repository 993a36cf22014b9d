// Fills the inside of a narrow-band liquid (Ferstl 2016) with particles, eight to a cell.
#include "liquid/import/cells.h"
#include "solids/distance.h"

// Blender's level set lies up to a cell outside its particles.
#define DEEPER_THAN -1.0f

// In cells per unit of Blender's time. Its pressure solve stops at a quarter of this.
#define SOLVED_DIVERGENCE 0.004f

INLINE float3 grid_axis(global const band_grid *grid, int axis)
{
    return (float3)(grid->axes[3 * axis], grid->axes[3 * axis + 1], grid->axes[3 * axis + 2]);
}

INLINE float3 grid_origin(global const band_grid *grid)
{
    return (float3)(grid->origin[0], grid->origin[1], grid->origin[2]);
}

INLINE float3 along_axes(global const band_grid *grid, float3 amounts)
{
    return amounts.x * grid_axis(grid, 0) + amounts.y * grid_axis(grid, 1) +
           amounts.z * grid_axis(grid, 2);
}

INLINE float3 to_world(global const band_grid *grid, float3 in_cells)
{
    return grid_origin(grid) + along_axes(grid, in_cells * grid->cell);
}

INLINE float3 octant_centre(int3 place, int octant)
{
    int3 upper = (int3)(octant & 1, octant >> 1 & 1, octant >> 2);
    return convert_float3(2 * place + upper) * 0.5f + 0.25f;
}

// The cell that holds a point, and in y its octant. A point in the wall counts as just inside.
INLINE int2 locate(global const band_grid *grid, float3 point)
{
    int2 found = 0;
    for (int axis = 0; axis < 3; axis++) {
        float along = dot_of(point - grid_origin(grid), grid_axis(grid, axis)) / grid->cell;
        int halves = (int)clamp_to(2.0f * along, 2.0f, (float)(2 * grid->cells[axis] - 3));
        found += (int2)((halves >> 1) * cell_step(grid, axis), (halves & 1) << axis);
    }
    return found;
}

kernel void deep_count(int items, global const band_grid *grid, global const float *position,
                       global uint *contents)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int2 found = locate(grid, load3(position, i));
    atomic_add(contents + found.x, ONE_PARTICLE);
    atomic_or(contents + found.x, 1u << found.y);
}

// Blender extends the velocity a few cells into air and obstacles, but makes it free of divergence
// only in the liquid. Its high walls' faces may hold the extension too, where the solver saw zero.
INLINE uchar kind_by_velocity(global const band_grid *grid, global const float *velocity,
                              float rounding, int cell)
{
    int3 place = cell_place(grid, cell);
    int at[3] = {place.x, place.y, place.z};
    float speed = 0.0f, flow = 0.0f, as_stored = 0.0f, walled = 0.0f;
    for (int axis = 0; axis < 3; axis++) {
        float low = face_velocity(velocity, cell, axis);
        float high = face_velocity(velocity, cell + cell_step(grid, axis), axis);
        speed = max_of(speed, max_of(fabs(low), fabs(high)));
        flow += fabs(low) + fabs(high);
        as_stored += high - low;
        walled += (at[axis] == grid->cells[axis] - 2 ? 0.0f : high) - low;
    }
    if (speed == 0.0f)
        return CELL_FAR_AIR;
    float divergence = min_of(fabs(as_stored), fabs(walled)) - rounding * flow;
    return divergence > fma(1e-4f, speed, SOLVED_DIVERGENCE) ? CELL_AIR : CELL_DEEP;
}

// `level_set` and `obstacles` count only where their flags are set.
kernel void deep_classify(int items, global const band_grid *grid, global const uint *contents,
                          global const float *velocity, float rounding,
                          global const float *level_set, int has_level_set,
                          global const float *obstacles, int has_obstacles, global uchar *kinds)
{
    int cell = get_global_id(0);
    if (cell >= items)
        return;
    int3 place = cell_place(grid, cell);
    if (place.x == 0 || place.x == grid->cells[0] - 1 || place.y == 0 ||
        place.y == grid->cells[1] - 1 || place.z == 0 || place.z == grid->cells[2] - 1)
        kinds[cell] = CELL_WALL;
    else if (contents[cell])
        kinds[cell] = CELL_BAND;
    else if (has_obstacles && obstacles[cell] < -1e-20f)
        kinds[cell] = CELL_AIR;
    else if (has_level_set)
        kinds[cell] = level_set[cell] < DEEPER_THAN ? CELL_DEEP : CELL_AIR;
    else
        kinds[cell] = kind_by_velocity(grid, velocity, rounding, cell);
}

INLINE bool touches_air(global const band_grid *grid, global const uchar *kinds, int cell)
{
    bool touches = false;
    for (int z = -1; z <= 1; z++)
        for (int y = -1; y <= 1; y++)
            for (int x = -1; x <= 1; x++)
                touches |= kinds[cell + x + grid->cells[0] * (y + grid->cells[1] * z)] >= CELL_AIR;
    return touches;
}

// The band ends in the middle of cells. Such a cell is made up to eight, in those of its empty
// octants that face the emptiest cells.
INLINE uint seam_octants(global const band_grid *grid, global const uint *contents, int cell)
{
    uint taken = contents[cell] % ONE_PARTICLE, chosen = 0, crowd[8];
    for (int octant = 0; octant < 8; octant++) {
        crowd[octant] = 0;
        for (int axis = 0; axis < 3; axis++)
            crowd[octant] +=
                contents[cell_beside(grid, cell, 2 * axis + (octant >> axis & 1))] / ONE_PARTICLE;
    }
    for (uint count = contents[cell] / ONE_PARTICLE; count < 8; count++) {
        int best = -1;
        for (int octant = 0; octant < 8; octant++)
            if (!((taken | chosen) >> octant & 1) && (best < 0 || crowd[octant] < crowd[best]))
                best = octant;
        chosen |= 1u << best;
    }
    return chosen;
}

kernel void deep_plan(int items, global const band_grid *grid, global const uint *contents,
                      global const uchar *kinds, global const shape *solids, int solid_count,
                      global uchar *octants, global uint *counts)
{
    int cell = get_global_id(0);
    if (cell >= items)
        return;
    uint chosen = kinds[cell] == CELL_DEEP ? 255 : 0;
    if (kinds[cell] == CELL_BAND && contents[cell] < 8 * ONE_PARTICLE &&
        !touches_air(grid, kinds, cell))
        chosen = seam_octants(grid, contents, cell);
    for (int octant = 0; solid_count > 0 && chosen >> octant; octant++) {
        float3 point = to_world(grid, octant_centre(cell_place(grid, cell), octant));
        if (shapes_surface(solids, solid_count, point).w < 0.0f)
            chosen &= ~(1u << octant);
    }
    octants[cell] = chosen;
    counts[cell] = popcount(chosen);
}

// One component at the centres of a cell's octants: trilinear, between the faces normal to `axis`.
INLINE void octant_velocities(global const band_grid *grid, global const float *velocity, int cell,
                              int axis, float *sampled)
{
    int b = (axis + 1) % 3, c = (axis + 2) % 3;
    float faces[2][4]; // low and high; in each, b's half and then c's
#pragma unroll
    for (int high = 0; high < 2; high++) {
        float lines[3][2];
#pragma unroll
        for (int line = 0; line < 3; line++) {
            int at = cell + high * cell_step(grid, axis) + (line - 1) * cell_step(grid, c);
            float middle = face_velocity(velocity, at, axis);
            lines[line][0] =
                lerp_of(middle, face_velocity(velocity, at - cell_step(grid, b), axis), 0.25f);
            lines[line][1] =
                lerp_of(middle, face_velocity(velocity, at + cell_step(grid, b), axis), 0.25f);
        }
#pragma unroll
        for (int part = 0; part < 4; part++)
            faces[high][part] = lerp_of(lines[1][part & 1], lines[part & 2][part & 1], 0.25f);
    }
#pragma unroll
    for (int octant = 0; octant < 8; octant++) {
        int part = (octant >> b & 1) + 2 * (octant >> c & 1);
        sampled[octant] =
            lerp_of(faces[0][part], faces[1][part], octant >> axis & 1 ? 0.75f : 0.25f);
    }
}

kernel void deep_emit(int items, global const band_grid *grid, global const uchar *octants,
                      global const uint *starts, global const float *grid_velocity, int first_row,
                      global float *position, global float *velocity)
{
    int cell = get_global_id(0);
    if (cell >= items || octants[cell] == 0)
        return;
    int row = first_row + starts[cell];
    int3 place = cell_place(grid, cell);
    float x[8], y[8], z[8];
    octant_velocities(grid, grid_velocity, cell, 0, x);
    octant_velocities(grid, grid_velocity, cell, 1, y);
    octant_velocities(grid, grid_velocity, cell, 2, z);
    for (uint left = octants[cell]; left; left &= left - 1) {
        int octant = popcount(~left & (left - 1)); // its lowest bit
        float3 sampled = (float3)(x[octant], y[octant], z[octant]);
        store3(position, row, to_world(grid, octant_centre(place, octant)));
        store3(velocity, row++, along_axes(grid, sampled * grid->speed_scale));
    }
}

// Blender lets particles crowd and thin out, so those of a cell share its volume. Only a cell at
// the surface, or one that the deep particles make up to eight, can hold less than its own.
kernel void deep_volumes(int items, global const band_grid *grid, global const float *position,
                         global const uint *contents, global const uchar *kinds,
                         global const uchar *octants, int band_count, int has_kinds,
                         global float *volume)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int cell = locate(grid, load3(position, i)).x;
    uint count = i < band_count ? contents[cell] / ONE_PARTICLE : 8;
    bool is_full = count >= 4 && count < 8 && has_kinds && octants[cell] == 0;
    for (int side = 0; side < 6 && is_full; side++)
        is_full = kinds[cell_beside(grid, cell, side)] < CELL_AIR;
    volume[i] = grid->cell * grid->cell * grid->cell / (float)(count > 8 || is_full ? count : 8);
}
