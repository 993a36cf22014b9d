// One frame as it is exported: points with their traits, and triangles if it is a mesh.
#pragma once

#include "archive/reader.h"

typedef enum trait {
    TRAIT_POSITION,
    TRAIT_NORMAL,
    TRAIT_VELOCITY,
    TRAIT_ID,
    TRAIT_RADIUS, // all particles have one
    TRAIT_AGE,
    TRAIT_LIFETIME,
    TRAIT_KIND,
    TRAIT_STATE,
    TRAIT_VOLUME,
    TRAIT_PRESSURE,
    TRAIT_MATERIAL,
    TRAIT_DEEP, // 1 for a row of /deep
    TRAIT_BODY,
    TRAIT_DEPTH, // of the ocean, m
    TRAIT_COUNT
} trait;

typedef struct trait_form {
    const char *name; // as in the archive
    element type;
    int width;
    const char *parts[3]; // a vector's names, in formats that have only scalars
} trait_form;

extern const trait_form trait_forms[TRAIT_COUNT];

// Bits 0 to 3 of a choice of kinds are the values of /kind or /state; liquid has only bit 0.
enum { KINDS_PLAIN = 15, KINDS_DEEP = 1 << 4, KINDS_TRAPPED = 1 << 5 };

typedef struct selection {
    const char *layer;
    unsigned kinds;
    int up; // 1 for y, 2 for z, 0 for the archive's
} selection;

// Starts as {0}, and keeps its memory from one frame to the next.
typedef struct geometry {
    frame_header header; // `up` is that of the export
    bool is_mesh;
    size_t count, triangle_count;
    void *traits[TRAIT_COUNT]; // [count][width], or NULL where the frame has none
    int32_t *triangles;        // [triangle_count][3], counter-clockwise from outside
    size_t deep_count;         // the last rows
    size_t trapped_left_out;   // rows of /bubbles
    host_frame memory;
} geometry;

bool layer_is_mesh(const char *layer_name);

// Reads a frame, keeps the chosen kinds, and turns it to the chosen up axis.
status geometry_load(geometry *g, const char *folder, const selection *chosen, int number,
                     error *err);
void geometry_free(geometry *g);

// A bit for each trait that geometry_load would give that frame.
unsigned geometry_traits(const frame_contents *stored, const selection *chosen);

// Gives the trait `count` rows, for the caller to fill.
status geometry_add(geometry *g, trait which, error *err);

// The low corner and the high one, radii included. All zeros where there are no points.
void geometry_extent(const geometry *g, float corners[6]);
