// What the loops of particles/neighbors.h are made of. Include that file, not this one.
#ifndef PARTICLES_NEIGHBOR_WALK_H
#define PARTICLES_NEIGHBOR_WALK_H

// Several times faster on CPU runtimes than the built-in `floor`.
INLINE int floor_to_int(float value)
{
    int whole = (int)value;
    return whole - ((float)whole > value);
}

// The floor of the exact product, so that rounding never parts two neighbours by a further cell.
INLINE uint cell_along(float coordinate, float cells_per_metre)
{
    float x = fabs(coordinate) < 0x1p-60f ? 0.0f : coordinate; // some devices flush denormals
    float product = x * cells_per_metre;
    bool is_far = !(fabs(product) < 0x1p30f);
    float lost = is_far ? 0.0f : fma(x, cells_per_metre, -product);
    product = is_far ? 0.0f : product;
    int whole = floor_to_int(product), rest = floor_to_int(lost);
    int cell = whole + ((float)whole == product ? rest : 0);
    // Far out, floats are many cells apart, so only equal ones can be neighbours.
    return is_far ? as_uint(x) : (uint)cell;
}

INLINE int cell_key(const neighbor_grid *grid, float3 point)
{
    uint x = cell_along(point.x, CELL_SLICES * grid->cells_per_metre);
    uint y = cell_along(point.y, grid->cells_per_metre);
    uint z = cell_along(point.z, grid->cells_per_metre);
    return (x + y * (uint)grid->step_y + z * (uint)grid->step_z) & (uint)(grid->size - 1);
}

INLINE bool is_near(const neighbor_grid *grid, float3 a, float3 b)
{
    return dot_of(a - b, a - b) < grid->radius_squared;
}

// The keys wrap around, so a row can turn up a table's size below or above its place. That makes
// 19 shifts from -size to size, in ascending order.
#define ROW_SHIFTS 19

// It spells out the indices, because Mesa 22 crashes on a computed index into a kernel's argument.
INLINE int row_shift(const neighbor_grid *grid, int number)
{
    int turn = (number + 4) / 9, row = number - 9 * turn, away = row < 0 ? -row : row;
    int gap = (away == 1) * grid->row_gaps[0] + (away == 2) * grid->row_gaps[1] +
              (away == 3) * grid->row_gaps[2] + (away == 4) * grid->row_gaps[3];
    return (turn - 1) * grid->size + (row < 0 ? -gap : gap);
}

// Steps through the particles whose keys lie in [low, high) plus each shift in turn.
typedef struct row_walk {
    int low, high, shift;
    int begin, end; // particles
    int more;
} row_walk;

INLINE row_walk walk_from_keys(int first, int last)
{
    return (row_walk){first - CELL_SLICES, last + CELL_SLICES + 1, 0, 0, 0, true};
}

INLINE row_walk walk_from_point(const neighbor_grid *grid, float3 point)
{
    int key = cell_key(grid, point);
    return walk_from_keys(key, key);
}

// A row starts no earlier than the last one ended, so no particle comes twice.
INLINE bool next_row(row_walk *rows, const neighbor_grid *grid, global const uint *cell_start)
{
    while (rows->shift < ROW_SHIFTS) {
        int shift = row_shift(grid, rows->shift++);
        int low = rows->low + shift, high = rows->high + shift;
        if (high <= 0)
            continue;
        if (low >= grid->size)
            break;
        int begin = cell_start[low > 0 ? low : 0];
        rows->begin = begin > rows->end ? begin : rows->end;
        rows->end = cell_start[high < grid->size ? high : grid->size];
        return true;
    }
    rows->more = false;
    return false;
}

#define FOUND_ROOM (LANES == 1 ? 48 : 256)

typedef struct source_walk {
    lanes3 targets;
    row_walk rows;
} source_walk;

INLINE source_walk walk_from_tile(const neighbor_grid *grid, global const float *position,
                                  int count, int tile)
{
    int first = tile * LANES, last = (count - first < LANES ? count : first + LANES) - 1;
    return (source_walk){tile_load3(position, tile),
                         walk_from_keys(cell_key(grid, load3(position, first)),
                                        cell_key(grid, load3(position, last)))};
}

// Lists the next sources, with no branch on distance, and gives their number.
INLINE int find_sources(source_walk *walk, const neighbor_grid *grid, global const float *position,
                        global const uint *cell_start, int *found)
{
    row_walk *rows = &walk->rows;
    int count = 0;
    while (count < FOUND_ROOM * 3 / 4 &&
           (rows->begin < rows->end || next_row(rows, grid, cell_start))) {
        int room = FOUND_ROOM - count;
        int end = rows->end - rows->begin < room ? rows->end : rows->begin + room;
        for (int j = rows->begin; j < end; j++) {
            lanes3 d = lanes_offset(walk->targets, load3(position, j));
            found[count] = j;
            count += any_lane(lanes_dot(d, d) < grid->radius_squared);
        }
        rows->begin = end;
    }
    return count;
}

#endif
