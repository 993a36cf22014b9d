// A solid whose vertices follow numbered mesh files. The device holds two of them at a time.
#pragma once

#include "formats/sequence.h"
#include "solids/deform.h"
#include "solids/soft.h"

typedef struct mesh_sequence {
    device *dev;
    sequence files;
    size_t vertex_count, triangle_count; // of the first file
    uint64_t triangles;                  // and a hash of them
    buffer *vertices[2];                 // of a file at an even place among them, and an odd one
    size_t held[2];                      // those places, plus one
} mesh_sequence;

// Call sequence_close on its files also after a failure.
status mesh_sequence_open(workspace *owner, const deforming_body *body, mesh_sequence *opened);

// Writes the body's rows for a frame, which need not be whole, after a move that took `seconds`; or
// with 0, for the start.
status mesh_sequence_place(mesh_sequence *s, const deforming_body *body, const moving_frame *at,
                           double frame, double fps, double seconds, const particles *points);
