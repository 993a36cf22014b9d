// The scene's solids for any stage, and their poses in the `solids` layer.
#pragma once

#include "solids/shape_set.h"
#include "stage/layer.h"
#include "stage/shot.h"

shape_site shape_site_of(const shot *scene);

// Of the shot's solids, at the first frame. Call shape_set_destroy also after a failure.
status solids_create(workspace *owner, const shot *scene, shape_set *set);

// Metres to look into a solid for its other face (cl/solids/sheet.h), or 0 where none can be thin.
double solids_probe(const shape_set *solids);

// Whether any moves. If none does, later stages are not shown the layer.
bool solids_move(const shot *scene);

// Brings them to the frame that the layer holds. They have its velocities, but carry nothing along;
// stage/motion.h has their way there. Does nothing where none moves.
status solids_read(shape_set *set, const layer *solids);

// Where any deforms, the layer's `points` also have their places in the frame before.
#define OLD_POSITION_COLUMN "resume/position_before"

// The layer's `samples` have a row for each solid, where any moves. These columns hold doubles as
// their bits.
#define POSE_COLUMN "resume/pose"
#define OLD_POSE_COLUMN "resume/pose_before"
status solids_read_poses(const shape_set *set, const layer *solids, const char *name, pose *poses);
