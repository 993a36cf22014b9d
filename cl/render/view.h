// What host and kernels both know of a picture. Lengths are in voxels, in the view's own space:
// y is up, and the liquid's field has its nodes at whole coordinates.
#ifndef RENDER_VIEW_H
#define RENDER_VIEW_H

// Kernels take these structs by value, and index their arrays by constants only: Mesa 22 reads an
// argument wrongly at a computed index.

enum {
    BLOCK_SIDE = 8,
    BLOCK_NODES = 512,
    BLOCK_MARGIN = 4, // a particle needs the nodes within this distance
    // Blocks with no liquid near them share one of two slots.
    SLOT_AIR = 0,
    SLOT_SOLID = 1,
    SLOT_FIRST_OWN = 2,
    NO_NORMAL = 512 | 512 << 10 | 512 << 20, // a zero vector, packed
    HAZE_CELL = 8                            // pixels along a side of the cells that hold mist
};

#define HAZE_CELLS(pixels) (((pixels) + HAZE_CELL - 1) / HAZE_CELL)

// As the whitewater layer numbers them.
enum { KIND_SPRAY, KIND_FOAM, KIND_BUBBLE, KIND_MIST };

// Only the camera changes from frame to frame.
typedef struct view {
    int width, height;
    int stride; // pixels in a row of the working images
    float eye[3], right[3], upward[3], forward[3];
    float focal; // pixels per unit of tangent

    float origin[3]; // m, in the scene's axes
    float per_metre;
    int z_up;
    float spacing; // between liquid particles

    float wall_min[3], wall_max[3]; // far away on a side with no wall
    float tank_min[3], tank_max[3]; // the floor is at its bottom
    int shows_tank;
    float tile; // of the floor's pattern
    int solid_count;
    float wetted; // a narrower gap between the field's liquid and the scenery is closed

    float sun[3];        // towards it
    float absorption[3]; // of red, green and blue, per voxel
    float body[3];       // the light that deep liquid scatters back
    float bubbles[3];    // the colour of whitewater seen through liquid
    float foam_color[3], solid_color[3], floor_color[3], background[3];
    int is_transparent; // where the eye sees the floor or the sky
} view;

// The blocks that cover one frame's liquid. The outermost ring holds none.
typedef struct block_grid {
    int count[3];
    float corner[3];      // the first node
    float min[3], max[3]; // particles outside this box stay out of the field
} block_grid;

// Sunlight on the floor, below one frame's liquid.
typedef struct light_grid {
    int width, height;
    float x, z; // of the first texel
    float texel;
    float top; // sunlight starts at this height
} light_grid;

#endif
