// The ocean's columns in the view's space, as host and kernels both see them. Pairs are x and z.
#ifndef RENDER_SEA_MAP_H
#define RENDER_SEA_MAP_H

enum { SEA_TILE = 16 }; // columns along a side

// The words of a map's `limits`, in SEA_STEPS. After them comes the steepest slope near each tile.
enum { LIMIT_RISE, LIMIT_FALL, LIMIT_COAST_RISE, LIMIT_COAST_SLOPE, LIMIT_TILES };
#define SEA_STEPS 256.0f
#define SLOPE_ONE 8192.0f // in the 16 bits of a column's slope

// Column (i, j) is number i * size[1] + j.
typedef struct sea_map {
    int size[2], tiles[2];
    float first[2], cell; // the first column's centre, and the way to the next
    float level;          // of the calm sea
    float calming;        // the distance beyond the domain at which the sea is flat
    float visibility;     // the distance at which haze hides most of it
    // The particles' field takes over inside this rectangle, and is alone from `overlap` further
    // in.
    float core_min[2], core_max[2], overlap;
    int ripple_count;
} sea_map;

// A train of waves that only tilts the surface.
typedef struct ripple {
    float heading[2];
    float per_length, phase; // in turns
    float slope;             // the steepest
} ripple;

#endif
