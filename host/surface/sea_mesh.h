// Adds the open sea to the marched mesh, and joins the two.
#pragma once

#include "surface/mesh.h"

typedef struct sea_mesher {
    buffer *plain, *marks, *vertices_before, *triangles_before, *bias;
} sea_mesher;

status sea_mesher_create(workspace *owner, sea_mesher *s);

// Brings the box's surface to the sea's level. After mesher_smooth.
status sea_mesher_level(sea_mesher *s, const surface_site *site, mesher *m);

// After mesher_drop_specks.
status sea_mesher_add(sea_mesher *s, const surface_site *site, const level_set *l, mesher *m);
