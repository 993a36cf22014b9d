// Triangles on the host.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct triangle_mesh {
    size_t vertex_count, triangle_count;
    float (*position)[3];
    int32_t (*triangles)[3];
} triangle_mesh;
