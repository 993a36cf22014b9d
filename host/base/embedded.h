// Files compiled into the library. Each table ends with a NULL name.
#pragma once

typedef struct embedded_file {
    const char *name; // the path below cl/, or a scene's or mesh's name without its extension
    const char *text;
} embedded_file;

extern const embedded_file embedded_kernels[];
extern const embedded_file embedded_scenes[];
extern const embedded_file embedded_meshes[];
