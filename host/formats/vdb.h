// OpenVDB files, through the module of vdb_module.h, which a build may lack.
#pragma once

#include "base/error.h"
#include "formats/uni.h"
#include "formats/vdb_module.h"

#define BLENDER_VDB_PREFIX "fluid_data_"

// Loads the module, which then stays. `path` is the file that needs it, for the message.
status vdb_load(const char *path, const vdb_module **module, error *err);

// The dense grids of a Blender frame, as uni_read_grid gives them. The caller frees them, even if
// this fails.
typedef struct vdb_bake {
    float *velocity, *level_set, *obstacles; // NULL where the file has none
    float rounding;                          // the most, of a velocity, as a share of it
} vdb_bake;

status vdb_read_bake(const char *path, const uni_config *config, vdb_bake *bake, error *err);

// Whether a path is named as Blender names a frame of its OpenVDB cache.
bool vdb_is_blender(const char *path);
