// A shape as host and kernels both see it. Lengths are in metres.
#ifndef SOLIDS_SHAPE_H
#define SOLIDS_SHAPE_H

enum { SHAPE_BOX, SHAPE_SPHERE, SHAPE_SLOPE, SHAPE_FIELD, SHAPE_POSED };

// A point p of a shape's own frame lies at origin + p.x axes[0] + p.y axes[1] + p.z axes[2].
typedef struct shape_frame {
    float origin[3], axes[3][3];
} shape_frame;

// Signed distances at the nodes of a grid, with x running fastest.
typedef struct shape_grid {
    float corner[3], cell; // the first node, and the gap between nodes
    int size[3];           // nodes: at least 2 each way, or all 0 for no grid
} shape_grid;

// A terrain's heights, in place of distances. They span its own bounds, and the second level axis
// runs fastest.
typedef struct shape_relief {
    int size[2], up; // all 0 for any other shape
} shape_relief;

typedef struct shape {
    int kind; // a box, sphere or slope that stands as the scene gives it, or else SHAPE_POSED
    float center[3]; // of its bounds in the scene's axes, throughout its last move
    float reach[3];  // half their size
    float normal[3]; // of a slope's inclined face, which passes through the centre; else zeros

    // The rest is for SHAPE_POSED alone.
    int moves;                  // whether it ever does
    int form;                   // any other kind, in its own frame
    float size[3], incline[3];  // as reach and normal, there
    shape_frame now, before;    // the second is where the last move began
    float velocity[3], spin[3]; // m/s of now.origin, and rad/s
    float elapsed;              // s that the move took
    shape_grid grid;
    shape_relief relief;
    // Floats from this struct's start to the grid's distances, and to the velocities of one that
    // deforms (three a node), or 0. They follow the shapes in the same buffer.
    int distances, velocities;
} shape;

#endif
