// What the OpenVDB module offers. That library takes longer to load than most commands take to run,
// so the module is a shared object of its own, which is opened only when a .vdb file is met.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { VDB_MESSAGE_LIMIT = 256, VDB_LEAF_SIDE = 8, VDB_LEAF_VOXELS = 512 };

typedef enum vdb_result { VDB_OK, VDB_FAILED, VDB_NO_MEMORY } vdb_result;

typedef struct vdb_file vdb_file;

// Gives the number of a file's next bytes, which last until the next call; 0 at the end.
typedef size_t (*vdb_source)(void *context, unsigned char **bytes);
typedef void (*vdb_sink)(void *context, const void *bytes, size_t size);

// Its texts last as long as the file.
typedef struct vdb_attribute {
    const char *name, *type; // the type as OpenVDB names it: "float", "vec3s", "int64", ...
    int stride;              // values of that type for each point; 0 if that varies
} vdb_attribute;

typedef struct vdb_points {
    int grid_count; // the rest is of the first
    uint64_t count;
    size_t attribute_count;
    const vdb_attribute *attributes;
} vdb_points;

// A block of a dense grid, from the voxel (0, 0, 0), with x running fastest.
typedef struct vdb_dense {
    int cells[3], width; // 1 or 3 floats a cell
    float *values;       // from malloc; NULL where the file has no such grid
    bool is_half;        // whether the file rounded them to 16 bits
} vdb_dense;

// Voxel (i, j, k) is centred on (i, j, k) times the voxel size.
typedef struct vdb_fog {
    const char *name;
    size_t leaf_count;
    int32_t *origins; // [leaf_count][3], multiples of VDB_LEAF_SIDE
    float *values;    // [leaf_count][x][y][z]; zeros are left inactive
} vdb_fog;

// None throws. Each that fails says why in `message[VDB_MESSAGE_LIMIT]`.
typedef struct vdb_module {
    vdb_result (*open)(vdb_source source, void *context, vdb_file **file, char *message);
    void (*close)(vdb_file *file);

    vdb_result (*list_points)(vdb_file *file, vdb_points *points, char *message);
    vdb_result (*read_positions)(vdb_file *file, bool in_voxels, double *to, char *message);
    // Of the types vec3s and vec3d.
    vdb_result (*read_vectors)(vdb_file *file, const char *name, double *to, char *message);
    // Of the types int32 and int64.
    vdb_result (*read_wholes)(vdb_file *file, const char *name, uint64_t *to, char *message);
    vdb_result (*read_dense)(vdb_file *file, const char *name, vdb_dense *grid, char *message);

    // Gives the whole file to the sink at once. The same grids give the same bytes.
    vdb_result (*write_fog)(const vdb_fog *grids, size_t count, double voxel_size, vdb_sink sink,
                            void *context, char *message);
} vdb_module;

#define VDB_MODULE_SYMBOL "spindrift_vdb_module"
