#include "export/geometry.h"

#include "archive/archive.h"
#include "archive/layers.h"
#include "archive/wide.h"
#include "export/height_field.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const trait_form trait_forms[TRAIT_COUNT] = {
    [TRAIT_POSITION] = {"position", ELEMENT_F32, 3, {"x", "y", "z"}},
    [TRAIT_NORMAL] = {"normal", ELEMENT_F32, 3, {"nx", "ny", "nz"}},
    [TRAIT_VELOCITY] = {"velocity", ELEMENT_F32, 3, {"vx", "vy", "vz"}},
    [TRAIT_ID] = {"id", ELEMENT_U64, 1, {0}},
    [TRAIT_RADIUS] = {"radius", ELEMENT_F32, 1, {0}},
    [TRAIT_AGE] = {"age", ELEMENT_F32, 1, {0}},
    [TRAIT_LIFETIME] = {"lifetime", ELEMENT_F32, 1, {0}},
    [TRAIT_KIND] = {"kind", ELEMENT_U8, 1, {0}},
    [TRAIT_STATE] = {"state", ELEMENT_U8, 1, {0}},
    [TRAIT_VOLUME] = {"volume", ELEMENT_F32, 1, {0}},
    [TRAIT_PRESSURE] = {"pressure", ELEMENT_F32, 1, {0}},
    [TRAIT_MATERIAL] = {"material", ELEMENT_U8, 1, {0}},
    [TRAIT_DEEP] = {"deep", ELEMENT_U8, 1, {0}},
    [TRAIT_BODY] = {"body", ELEMENT_I32, 1, {0}},
    [TRAIT_DEPTH] = {"depth", ELEMENT_F32, 1, {0}},
};

static size_t trait_bytes(trait which)
{
    return (size_t)trait_forms[which].width * element_size(trait_forms[which].type);
}

bool layer_is_mesh(const char *layer_name)
{
    return strcmp(layer_name, "surface") == 0 || strcmp(layer_name, "solids") == 0 ||
           strcmp(layer_name, "ocean") == 0;
}

static const dataset *find_stored(const frame_contents *stored, const char *group, trait which)
{
    char name[DATASET_NAME_LIMIT];
    snprintf(name, sizeof name, "%s%s", group, trait_forms[which].name);
    return dataset_find(stored->datasets, stored->dataset_count, name);
}

static size_t rows_in(const frame_contents *stored, const char *group)
{
    const dataset *position = find_stored(stored, group, TRAIT_POSITION);
    return position ? position->rows : 0;
}

static const char *main_group(const selection *chosen)
{
    return chosen->kinds & KINDS_TRAPPED ? "bubbles/" : "";
}

unsigned geometry_traits(const frame_contents *stored, const selection *chosen)
{
    unsigned found = 1U << TRAIT_POSITION | 1U << TRAIT_VELOCITY;
    if (strcmp(chosen->layer, "ocean") == 0)
        return found | 1U << TRAIT_NORMAL | 1U << TRAIT_DEPTH;
    for (trait t = 0; t < TRAIT_COUNT; t++)
        found |= find_stored(stored, main_group(chosen), t) ? 1U << t : 0;
    if (chosen->kinds & KINDS_DEEP && find_stored(stored, "deep/", TRAIT_POSITION))
        found |= 1U << TRAIT_DEEP |
                 (find_stored(stored, "deep/", TRAIT_VOLUME) ? 1U << TRAIT_VOLUME : 0);
    return layer_is_mesh(chosen->layer) ? found : found | 1U << TRAIT_RADIUS;
}

status geometry_add(geometry *g, trait which, error *err)
{
    const trait_form *form = &trait_forms[which];
    return frame_add(&g->memory, form->name, "", form->type, g->count, form->width,
                     &g->traits[which], err);
}

// What rows that do not store a trait have of it.
static void fill_absent(geometry *g, trait which, size_t first, size_t rows, bool is_deep)
{
    double spacing = g->header.spacing;
    memset((char *)g->traits[which] + first * trait_bytes(which), which == TRAIT_DEEP && is_deep,
           rows * trait_bytes(which));
    for (size_t i = first; which == TRAIT_VOLUME && i < first + rows; i++)
        ((float *)g->traits[which])[i] = (float)(spacing * spacing * spacing);
    for (size_t i = 0; which == TRAIT_ID && i < rows; i++)
        ((uint64_t *)g->traits[which])[first + i] = 1ULL << 63 | i;
}

typedef struct source {
    frame_reader *reader;
    char path[PATH_LIMIT];
    error *err;
} source;

static status read_rows(geometry *g, source *from, const char *group, trait which, size_t first,
                        size_t rows)
{
    const trait_form *form = &trait_forms[which];
    const dataset *d = find_stored(reader_contents(from->reader), group, which);
    if (!d || rows == 0) {
        fill_absent(g, which, first, rows, strcmp(group, "deep/") == 0);
        return OK;
    }
    if (d->type != form->type || d->width != form->width || d->rows != rows)
        return fail_damaged(from->err, from->path, "/%s is not %zu rows of %d %s", d->name, rows,
                            form->width, element_name(form->type));
    return reader_read(from->reader, d, (char *)g->traits[which] + first * trait_bytes(which),
                       from->err);
}

// Half the side of a cube of the particle's volume.
static void find_radii(geometry *g)
{
    const float *volume = g->traits[TRAIT_VOLUME];
    float *radius = g->traits[TRAIT_RADIUS], latest = (float)(g->header.spacing / 2);
    for (size_t i = 0; !volume && i < g->count; i++)
        radius[i] = latest;
    for (size_t i = 0; volume && i < g->count; i++) {
        if (i == 0 || volume[i] != volume[i - 1])
            latest = (float)(cbrt((double)volume[i]) / 2);
        radius[i] = latest;
    }
}

static status read_triangles(geometry *g, source *from)
{
    const frame_contents *stored = reader_contents(from->reader);
    const dataset *d = dataset_find(stored->datasets, stored->dataset_count, "triangles");
    void *data;
    TRY(frame_add(&g->memory, d->name, "", d->type, d->rows, d->width, &data, from->err));
    g->triangles = data;
    g->triangle_count = d->rows;
    return reader_read(from->reader, d, data, from->err);
}

static status read_points(geometry *g, source *from, const selection *chosen)
{
    const frame_contents *stored = reader_contents(from->reader);
    const char *group = main_group(chosen);
    size_t rows = chosen->kinds == KINDS_DEEP ? 0 : rows_in(stored, group);
    g->deep_count = chosen->kinds & KINDS_DEEP ? rows_in(stored, "deep/") : 0;
    g->trapped_left_out = chosen->kinds & KINDS_TRAPPED ? 0 : rows_in(stored, "bubbles/");
    g->count = rows + g->deep_count;
    unsigned present = geometry_traits(stored, chosen);
    bool lacks_radii = !g->is_mesh && !find_stored(stored, group, TRAIT_RADIUS);
    for (trait t = 0; t < TRAIT_COUNT; t++) {
        if (present >> t & 1)
            TRY(geometry_add(g, t, from->err));
        if (!g->traits[t] || (t == TRAIT_RADIUS && lacks_radii))
            continue;
        TRY(read_rows(g, from, group, t, 0, rows));
        TRY(read_rows(g, from, "deep/", t, rows, g->deep_count));
    }
    if (lacks_radii)
        find_radii(g);
    if (g->is_mesh)
        TRY(read_triangles(g, from));
    return layer_check_values(from->path, &g->memory, from->err);
}

// Inlined for each size of row, so that a row moves without a call or a branch.
static inline size_t pack_rows(char *rows, size_t bytes, const uint8_t *kind, size_t count,
                               unsigned kinds)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        char row[12];
        unsigned stays = kinds >> kind[i] & 1;
        memcpy(row, rows + i * bytes, bytes);
        memcpy(rows + kept * bytes, row, bytes);
        kept += stays;
    }
    return kept;
}

static size_t pack_trait(geometry *g, trait which, const uint8_t *kind, unsigned kinds)
{
    char *rows = g->traits[which];
    size_t bytes = trait_bytes(which), count = g->count - g->deep_count;
    size_t kept = bytes == 1   ? pack_rows(rows, 1, kind, count, kinds)
                  : bytes == 4 ? pack_rows(rows, 4, kind, count, kinds)
                  : bytes == 8 ? pack_rows(rows, 8, kind, count, kinds)
                               : pack_rows(rows, 12, kind, count, kinds);
    memmove(rows + kept * bytes, rows + count * bytes, g->deep_count * bytes);
    return kept + g->deep_count;
}

static void keep_kinds(geometry *g, unsigned kinds)
{
    trait judge = g->traits[TRAIT_KIND] ? TRAIT_KIND : TRAIT_STATE;
    const uint8_t *kind = g->traits[judge];
    if (!kind || (kinds & KINDS_PLAIN) == KINDS_PLAIN)
        return;
    for (trait t = 0; t < TRAIT_COUNT; t++)
        if (g->traits[t] && t != judge)
            pack_trait(g, t, kind, kinds);
    g->count = pack_trait(g, judge, kind, kinds);
}

// A quarter turn about x, which keeps the handedness. Taking from zero never gives -0.
static void turn_up(geometry *g, int up)
{
    int other = 3 - up;
    for (trait t = TRAIT_POSITION; t <= TRAIT_VELOCITY; t++) {
        float *v = g->traits[t];
        for (size_t i = 0; v && i < g->count; i++) {
            float level = v[3 * i + up];
            v[3 * i + up] = v[3 * i + other];
            v[3 * i + other] = 0.0F - level;
        }
    }
    g->header.up = up;
}

static status read_geometry(geometry *g, source *from, const selection *chosen)
{
    g->header = reader_contents(from->reader)->header;
    if (g->header.up != 1 && g->header.up != 2)
        return fail_damaged(from->err, from->path, "its attribute 'up' is neither y nor z");
    frame_reset(&g->memory, &g->header);
    if (strcmp(chosen->layer, "ocean") != 0)
        return read_points(g, from, chosen);
    TRY(reader_read_all(from->reader, false, &g->memory, from->err));
    return height_field_mesh(g, from->err);
}

status geometry_load(geometry *g, const char *folder, const selection *chosen, int number,
                     error *err)
{
    memset(g, 0, offsetof(geometry, memory));
    g->is_mesh = layer_is_mesh(chosen->layer);
    source from = {.err = err};
    TRY(archive_frame_path(from.path, folder, chosen->layer, number, err));
    TRY(archive_open_frame(folder, chosen->layer, number, &from.reader, err));
    status result = read_geometry(g, &from, chosen);
    reader_close(from.reader);
    TRY(result);
    if (!g->is_mesh)
        keep_kinds(g, chosen->kinds);
    if (chosen->up && chosen->up != g->header.up)
        turn_up(g, chosen->up);
    return OK;
}

void geometry_free(geometry *g)
{
    frame_free(&g->memory);
}

// Eight points are three whole vectors, so each lane keeps to one axis.
enum { EXTENT_LANES = 24 };

WIDE_VECTORS static void widen_lanes(const float *restrict values, size_t count,
                                     float *restrict low, float *restrict high)
{
    size_t whole = count - count % EXTENT_LANES;
    for (size_t at = 0; at < whole; at += EXTENT_LANES) {
#pragma GCC unroll 1
        for (size_t k = 0; k < EXTENT_LANES; k++) {
            low[k] = values[at + k] < low[k] ? values[at + k] : low[k];
            high[k] = values[at + k] > high[k] ? values[at + k] : high[k];
        }
    }
    for (size_t k = 0; whole + k < count; k++) {
        low[k] = fminf(low[k], values[whole + k]);
        high[k] = fmaxf(high[k], values[whole + k]);
    }
}

static void find_range(const float *values, size_t rows, size_t width, float *least, float *most)
{
    float low[EXTENT_LANES], high[EXTENT_LANES];
    for (size_t k = 0; k < EXTENT_LANES; k++)
        low[k] = high[k] = least[k % width] = most[k % width] = values[k % width];
    widen_lanes(values, rows * width, low, high);
    for (size_t k = 0; k < EXTENT_LANES; k++) {
        least[k % width] = fminf(least[k % width], low[k]);
        most[k % width] = fmaxf(most[k % width], high[k]);
    }
}

void geometry_extent(const geometry *g, float corners[6])
{
    float smallest = 0, largest = 0;
    memset(corners, 0, 6 * sizeof *corners);
    if (g->count == 0)
        return;
    find_range(g->traits[TRAIT_POSITION], g->count, 3, corners, corners + 3);
    if (g->traits[TRAIT_RADIUS])
        find_range(g->traits[TRAIT_RADIUS], g->count, 1, &smallest, &largest);
    for (int axis = 0; axis < 3; axis++) {
        corners[axis] -= largest;
        corners[3 + axis] += largest;
    }
}
