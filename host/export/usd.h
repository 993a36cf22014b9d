// USD. Each frame is a layer with one prim, a Points or a Mesh that is named after the archive's
// layer, and with one time sample of each array. One more file plays them as value clips.
#pragma once

#include "export/export.h"
#include "export/records.h"

typedef struct usd_array {
    char name[32];
    const char *type;   // "point3f[]"
    bool is_per_vertex; // it states that as its interpolation
    field values;
    size_t rows;
} usd_array;

// It points into itself, so it cannot be copied.
typedef struct usd_prim {
    const char *name, *type;
    bool is_mesh;
    int count;
    usd_array arrays[TRAIT_COUNT + 3];
    float extent[6];
} usd_prim;

void usd_prim_of(usd_prim *prim, const geometry *g);

// The arrays that go with a set of traits, without their values.
void usd_prim_declare(usd_prim *prim, const char *layer_name, unsigned traits);

status usdc_write(export_job *job, const geometry *g, sink *out);
status usda_write(export_job *job, const geometry *g, sink *out);

// Parts of the text form: the layer's metadata, and a prim's body with a sample if `frame` is not
// -1.
void usda_put_head(sink *out, const frame_header *header, int first, int last);
void usda_put_body(sink *out, const usd_prim *prim, int frame);

status usd_check_name(export_job *job);
status usd_write_sequence(export_job *job);
