// The ocean's height field, which stages sample together with the liquid's field.
#pragma once

#include "stage/ocean.h"
#include "stage/shot.h"

enum { SEA_FIELD_COLUMN = 16 }; // bytes

// All zeros where the shot has no ocean.
typedef struct sea_field {
    sea_grid grid;
    size_t count;
    buffer *columns; // see cl/field/sea.h
} sea_field;

// The arguments that a kernel's SEA_FIELD_PARAMETERS stand for.
#define SEA_FIELD(field, sea) FIELD(field), BY_VALUE((sea)->grid), (sea)->columns

// Both do nothing where `ocean` is NULL. `rises` may be NULL; see cl/field/sea.cl.
status sea_field_create(workspace *owner, const layer *ocean, sea_field *sea);
status sea_field_lay(device *dev, const shot *scene, const layer *ocean, sea_field *sea,
                     buffer *rises);
