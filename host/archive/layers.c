#include "archive/layers.h"

#include "archive/wide.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    LIQUID = 1 << 0,
    SOLIDS = 1 << 1,
    OCEAN = 1 << 2,
    SPLASH = 1 << 3,
    WHITEWATER = 1 << 4,
    SURFACE = 1 << 5,
    MESHES = SOLIDS | SURFACE,
    POINTS = LIQUID | SPLASH | WHITEWATER | MESHES
};

const char *layer_name_at(int index)
{
    static const char *const names[LAYER_COUNT] = {"liquid",     "solids",  "ocean", "splash",
                                                   "whitewater", "surface", "render"};
    return names[index];
}

bool layer_holds_pictures(const char *layer_name)
{
    return strcmp(layer_name, "render") == 0;
}

typedef struct rule {
    const char *name;
    element type;
    int width;              // 0 for any, or for that of `as_long_as`
    const char *as_long_as; // NULL for any length
    int required_in;
} rule;

static const rule rules[] = {
    {"position", ELEMENT_F32, 3, NULL, POINTS},
    {"velocity", ELEMENT_F32, 3, "position", POINTS},
    {"id", ELEMENT_U64, 1, "position", WHITEWATER},
    {"volume", ELEMENT_F32, 1, "position", SPLASH},
    {"state", ELEMENT_U8, 1, "position", SPLASH},
    {"kind", ELEMENT_U8, 1, "position", WHITEWATER},
    {"age", ELEMENT_F32, 1, "position", WHITEWATER},
    {"lifetime", ELEMENT_F32, 1, "position", WHITEWATER},
    {"radius", ELEMENT_F32, 1, "position", WHITEWATER},
    {"triangles", ELEMENT_I32, 3, NULL, MESHES},
    {"normal", ELEMENT_F32, 3, "position", SURFACE},
    {"body", ELEMENT_I32, 1, "position", SOLIDS},
    {"height", ELEMENT_F32, 0, NULL, OCEAN},
    {"bed", ELEMENT_F32, 0, "height", OCEAN},
    {"flow_a", ELEMENT_F32, 0, "height", OCEAN},
    {"flow_b", ELEMENT_F32, 0, "height", OCEAN},
    {"bubbles/position", ELEMENT_F32, 3, NULL, 0},
    {"bubbles/velocity", ELEMENT_F32, 3, "bubbles/position", 0},
    {"bubbles/radius", ELEMENT_F32, 1, "bubbles/position", 0},
    {"deep/position", ELEMENT_F32, 3, NULL, 0},
    {"deep/velocity", ELEMENT_F32, 3, "deep/position", 0},
    {"deep/id", ELEMENT_U64, 1, "deep/position", 0},
    {"deep/volume", ELEMENT_F32, 1, "deep/position", 0},
};

status fail_damaged(error *err, const char *path, const char *format, ...)
{
    char cause[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    return fail(err, BAD_INPUT, "%s: %s; restore the file, or delete it and run again", path,
                cause);
}

static status check_rule(const char *path, const rule *r, const dataset *d, const dataset *leader,
                         error *err)
{
    if (d->type != r->type)
        return fail_damaged(err, path, "/%s is %s, not %s", d->name, element_name(d->type),
                            element_name(r->type));
    int width = !r->width && leader ? leader->width : r->width;
    if (width && d->width != width)
        return fail_damaged(err, path, "/%s has %d numbers a row, not %d", d->name, d->width,
                            width);
    if (r->required_in == OCEAN && d->rows == 0)
        return fail_damaged(err, path, "/%s has no columns of water", d->name);
    size_t wanted = leader ? leader->rows : 0;
    if (r->as_long_as && d->rows != wanted)
        return fail_damaged(err, path, "/%s has %zu rows, but /%s has %zu", d->name, d->rows,
                            r->as_long_as, wanted);
    return OK;
}

status layer_check_shapes(const char *path, const char *layer_name, const dataset *list, int count,
                          error *err)
{
    int layer_bit = 0;
    for (int i = 0; i < LAYER_COUNT; i++)
        layer_bit |= (strcmp(layer_name, layer_name_at(i)) == 0) << i;
    for (const rule *r = rules; r < rules + COUNT_OF(rules); r++) {
        const dataset *d = dataset_find(list, count, r->name);
        const dataset *leader = r->as_long_as ? dataset_find(list, count, r->as_long_as) : NULL;
        if (d)
            TRY(check_rule(path, r, d, leader, err));
        else if (r->required_in & layer_bit)
            return fail_damaged(err, path, "it has no /%s, which a %s frame needs", r->name,
                                layer_name);
    }
    return OK;
}

WIDE_VECTORS static bool floats_are_finite(const void *values, size_t count)
{
    // Only an exponent of all ones carries into the sign. With no branch, the loop vectorises.
    uint32_t carries = 0;
    for (size_t i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, (const char *)values + i * sizeof bits, sizeof bits);
        carries |= (bits & 0x7f800000U) + 0x00800000U;
    }
    return !(carries >> 31);
}

size_t first_not_finite(element type, const void *values, size_t count)
{
    if (type != ELEMENT_F64 && (type != ELEMENT_F32 || floats_are_finite(values, count)))
        return count;
    size_t i = 0;
    while (i < count && (type == ELEMENT_F32 ? isfinite(((const float *)values)[i])
                                             : isfinite(((const double *)values)[i])))
        i++;
    return i;
}

static status check_triangles(const char *path, const host_frame *f, error *err)
{
    const dataset *triangles = frame_find(f, "triangles"), *position = frame_find(f, "position");
    size_t vertices = position ? position->rows : 0;
    for (size_t i = 0; triangles && i < 3 * triangles->rows; i++) {
        int32_t vertex = ((const int32_t *)triangles->data)[i];
        if (vertex < 0 || (size_t)vertex >= vertices)
            return fail_damaged(err, path, "row %zu of /triangles names vertex %d of %zu", i / 3,
                                vertex, vertices);
    }
    return OK;
}

static status check_kinds(const char *path, const dataset *d, error *err)
{
    const uint8_t *kinds = d ? d->data : NULL;
    for (size_t i = 0; d && i < d->rows; i++)
        if (kinds[i] >= KIND_COUNT)
            return fail_damaged(err, path, "row %zu of /%s is %d, not 0 to %d", i, d->name,
                                kinds[i], KIND_COUNT - 1);
    return OK;
}

status layer_check_values(const char *path, const host_frame *f, error *err)
{
    TRY(check_kinds(path, frame_find(f, "kind"), err));
    TRY(check_kinds(path, frame_find(f, "state"), err));
    return check_triangles(path, f, err);
}
