// The JSON geometry that Houdini has saved as .geo since version 12. Its maps are lists of keys and
// values in turn. The schema is that of SideFX's own reader, hgeo.py.
#include "formats/tokens.h"

#include <stdio.h>
#include <stdlib.h>

enum { PACK_LIMIT = 4 }; // of the attributes that are used: P may have a w

typedef struct geo_reader {
    token_reader t;
    collector *all;
    bool has_position;

    point_field field; // the attribute being read
    bool is_numeric, is_listed;
    // Its pages hold each pack of components in turn, as one tuple where that is constant.
    uint64_t page_size, packing[PACK_LIMIT];
    int packs;
    uint8_t *is_constant; // a byte for each page, with a bit for each pack

    bool is_polygon, is_open; // the primitive being read
} geo_reader;

typedef status (*entry_reader)(geo_reader *g, const char *key);

static status skip_value(geo_reader *g)
{
    token_reader *t = &g->t;
    size_t depth = 0;
    do {
        bool closes = t->kind == ']' || t->kind == '}';
        if (t->kind == TOKEN_END || (closes && depth == 0))
            return token_fail(t, "a value");
        depth += t->kind == '[' || t->kind == '{';
        depth -= closes;
        TRY(token_next(t));
    } while (depth > 0);
    return OK;
}

// `read` takes each key's value.
static status read_map(geo_reader *g, entry_reader read)
{
    token_reader *t = &g->t;
    int end = t->kind == '{' ? '}' : ']';
    TRY(token_pass(t, end == '}' ? '{' : '['));
    while (t->kind != end) {
        char key[32];
        if (t->kind != TOKEN_STRING)
            return token_fail(t, "a key");
        snprintf(key, sizeof key, "%.31s", t->text);
        TRY(token_next(t));
        TRY(read(g, key));
    }
    return token_next(t);
}

static status read_list(geo_reader *g, status (*read_item)(geo_reader *g))
{
    TRY(token_pass(&g->t, '['));
    while (g->t.kind != ']')
        TRY(read_item(g));
    return token_next(&g->t);
}

static bool is(const char *key, const char *name)
{
    return strcmp(key, name) == 0;
}

// Reads `width` components from `first` on, and gives them to `rows` points.
static status read_tuple(geo_reader *g, size_t row, size_t rows, int first, int width)
{
    for (int i = first; i < first + width; i++) {
        number value;
        TRY(token_number(&g->t, &value));
        for (size_t j = 0; j < rows && i < 3; j++)
            collect_value(g->all, g->field.use, row + j, i, value);
    }
    return OK;
}

static status read_tuples(geo_reader *g)
{
    for (size_t row = 0; row < g->all->file->count; row++) {
        TRY(token_pass(&g->t, '['));
        TRY(read_tuple(g, row, 1, 0, g->field.width));
        TRY(token_pass(&g->t, ']'));
    }
    return OK;
}

static status read_arrays(geo_reader *g)
{
    for (int component = 0; component < g->field.width; component++) {
        TRY(token_pass(&g->t, '['));
        for (size_t row = 0; row < g->all->file->count; row++)
            TRY(read_tuple(g, row, 1, component, 1));
        TRY(token_pass(&g->t, ']'));
    }
    return OK;
}

static status read_pages(geo_reader *g)
{
    size_t count = g->all->file->count;
    if (g->packs == 0)
        g->packing[g->packs++] = (uint64_t)g->field.width;
    uint64_t width = 0;
    for (int pack = 0; pack < g->packs; pack++)
        width += g->packing[pack] <= PACK_LIMIT ? g->packing[pack] : PACK_LIMIT + 1;
    if (width != (uint64_t)g->field.width || g->page_size == 0)
        return token_fail(&g->t, "pages with a pagesize and a packing that fit the attribute");
    for (size_t start = 0, page = 0; start < count; start += g->page_size, page++) {
        size_t rows = count - start < g->page_size ? count - start : g->page_size;
        for (int pack = 0, first = 0; pack < g->packs; first += (int)g->packing[pack++]) {
            size_t step = g->is_constant && g->is_constant[page] >> pack & 1 ? rows : 1;
            for (size_t row = 0; row < rows; row += step)
                TRY(read_tuple(g, start + row, step, first, (int)g->packing[pack]));
        }
    }
    return OK;
}

static status read_pack(geo_reader *g)
{
    if (g->packs == PACK_LIMIT)
        return token_fail(&g->t, "the end of the packing");
    return token_count(&g->t, &g->packing[g->packs++]);
}

static status read_flags(geo_reader *g)
{
    token_reader *t = &g->t;
    size_t count = g->all->file->count; // no fewer than the pages
    if (!g->is_constant && !(g->is_constant = calloc(count + 1, 1)))
        return fail_host_memory(t->in->err);
    TRY(token_pass(t, '['));
    for (int pack = 0; pack < PACK_LIMIT && t->kind != ']'; pack++) {
        TRY(token_pass(t, '['));
        for (size_t page = 0; page <= count && t->kind == TOKEN_WORD; page++) {
            g->is_constant[page] |= (uint8_t)((token_is(t, "true") || token_is(t, "1")) << pack);
            TRY(token_next(t));
        }
        TRY(token_pass(t, ']'));
    }
    return token_pass(t, ']');
}

static status read_values_entry(geo_reader *g, const char *key)
{
    if (is(key, "pagesize"))
        return token_count(&g->t, &g->page_size);
    if (is(key, "packing"))
        return read_list(g, read_pack);
    if (is(key, "constantpageflags"))
        return read_flags(g);
    if (!is(key, "tuples") && !is(key, "arrays") && !is(key, "rawpagedata"))
        return skip_value(g);
    TRY(token_pass(&g->t, '['));
    if (g->all->file->count > 0 || g->t.kind != ']')
        TRY(is(key, "tuples")   ? read_tuples(g)
            : is(key, "arrays") ? read_arrays(g)
                                : read_pages(g));
    g->has_position |= g->field.use == ROLE_POSITION;
    g->field.use = ROLE_NONE;
    return token_pass(&g->t, ']');
}

static status read_values(geo_reader *g)
{
    point_field *field = &g->field;
    g->is_listed = true;
    if (!is(field->name, "P"))
        TRY(collect_attribute(g->all, field->name, field->type, field->width, &field->use));
    else if ((field->width == 3 || field->width == 4) && !g->all->rank[ROLE_POSITION])
        field->use = ROLE_POSITION;
    if (field->use == ROLE_NONE)
        return skip_value(g);
    TRY(read_map(g, read_values_entry));
    return field->use == ROLE_NONE ? OK : token_fail(&g->t, "an attribute's values");
}

static number_type type_of_storage(const char *storage)
{
    int size = strstr(storage, "64") ? 8 : strstr(storage, "16") ? 2 : strchr(storage, '8') ? 1 : 4;
    return (number_type){storage[0] == 'i'   ? NUMBER_SIGNED
                         : storage[0] == 'u' ? NUMBER_UNSIGNED
                                             : NUMBER_REAL,
                         size};
}

// Of an attribute's definition, and then of its data.
static status read_attribute_entry(geo_reader *g, const char *key)
{
    token_reader *t = &g->t;
    if (is(key, "values") && g->is_numeric && !g->is_listed)
        return read_values(g);
    if (is(key, "size")) {
        uint64_t width;
        TRY(token_count(t, &width));
        g->field.width = width < INT32_MAX ? (int)width : INT32_MAX;
        return OK;
    }
    if (is(key, "name"))
        snprintf(g->field.name, sizeof g->field.name, "%.127s", t->text);
    if (is(key, "type"))
        g->is_numeric = token_is(t, "numeric");
    if (is(key, "storage"))
        g->field.type = type_of_storage(t->text);
    return skip_value(g);
}

static status read_attribute(geo_reader *g)
{
    free(g->is_constant);
    *g = (geo_reader){.t = g->t,
                      .all = g->all,
                      .has_position = g->has_position,
                      .field = {.type = {NUMBER_REAL, 4}, .width = 1}};
    TRY(token_pass(&g->t, '['));
    TRY(read_map(g, read_attribute_entry));
    TRY(read_map(g, read_attribute_entry));
    if (!g->is_listed)
        TRY(collect_name(g->all, g->field.name, "string", g->field.width));
    return token_pass(&g->t, ']');
}

static status read_attributes_entry(geo_reader *g, const char *key)
{
    if (!is(key, "pointattributes"))
        return skip_value(g);
    if (!g->all->file->position)
        return token_fail(&g->t, "a pointcount before the attributes");
    return read_list(g, read_attribute);
}

static void add_polygons(geo_reader *g, uint64_t corners, uint64_t count)
{
    if (corners > 2 && !g->is_open)
        g->all->file->triangles += (corners - 2) * count;
}

static status read_polygon_size(geo_reader *g)
{
    uint64_t corners;
    TRY(token_count(&g->t, &corners));
    add_polygons(g, corners, 1);
    return OK;
}

static status read_polygon_run(geo_reader *g)
{
    uint64_t corners, count;
    TRY(token_count(&g->t, &corners));
    TRY(token_count(&g->t, &count));
    add_polygons(g, corners, count);
    return OK;
}

static status read_corners(geo_reader *g)
{
    uint64_t corners = 0;
    TRY(token_pass(&g->t, '['));
    for (; g->t.kind != ']'; corners++)
        TRY(skip_value(g));
    add_polygons(g, corners, 1);
    return token_next(&g->t);
}

// In an older run, each polygon is a list of its fields, of which the corners are the only list.
static status read_varying_field(geo_reader *g)
{
    return g->t.kind == '[' ? read_corners(g) : skip_value(g);
}

static status read_varying_fields(geo_reader *g)
{
    return read_list(g, read_varying_field);
}

static status read_primitive_entry(geo_reader *g, const char *key)
{
    token_reader *t = &g->t;
    if (is(key, "type") || is(key, "runtype"))
        g->is_polygon = token_is(t, "Poly") || token_is(t, "Polygon_run") || token_is(t, "p_r");
    if (is(key, "closed"))
        g->is_open = token_is(t, "false");
    if (!g->is_polygon)
        return skip_value(g);
    if (is(key, "nvertices_rle") || is(key, "r_v"))
        return read_list(g, read_polygon_run);
    if (is(key, "nvertices") || is(key, "n_v"))
        return read_list(g, read_polygon_size);
    return is(key, "vertex") ? read_corners(g) : skip_value(g);
}

static status read_kind_entry(geo_reader *g, const char *key)
{
    return is(key, "uniformfields") ? read_map(g, read_primitive_entry)
                                    : read_primitive_entry(g, key);
}

static status read_primitive(geo_reader *g)
{
    g->is_polygon = g->is_open = false;
    TRY(token_pass(&g->t, '['));
    TRY(read_map(g, read_kind_entry));
    if (!g->is_polygon) {
        TRY(skip_value(g));
        return token_pass(&g->t, ']');
    }
    size_t before = g->all->file->triangles;
    TRY(token_pass(&g->t, '['));
    while (g->t.kind != ']') {
        char key[32];
        snprintf(key, sizeof key, "%.31s", g->t.text);
        if (g->t.kind == '[') {
            TRY(read_varying_fields(g));
        } else {
            TRY(token_pass(&g->t, TOKEN_STRING));
            TRY(read_primitive_entry(g, key));
        }
    }
    if (g->is_open)
        g->all->file->triangles = before;
    TRY(token_next(&g->t));
    return token_pass(&g->t, ']');
}

static status read_geometry_entry(geo_reader *g, const char *key)
{
    stream *in = g->t.in;
    if (is(key, "pointcount") && !g->all->file->position) {
        uint64_t count;
        TRY(token_count(&g->t, &count));
        return collect_points(g->all, count, 16);
    }
    in->reading = is(key, "attributes")   ? "its attributes"
                  : is(key, "primitives") ? "its primitives"
                                          : "its description";
    if (is(key, "attributes"))
        return read_map(g, read_attributes_entry);
    return is(key, "primitives") ? read_list(g, read_primitive) : skip_value(g);
}

status geo_json_read(collector *all)
{
    geo_reader g = {.t = {.in = all->in, .is_json = true, .line = 1}, .all = all};
    all->file->up = 1;
    status result = token_next(&g.t);
    if (result == OK)
        result = read_map(&g, read_geometry_entry);
    free(g.is_constant);
    if (result == OK && (!all->file->position || (all->file->count > 0 && !g.has_position)))
        return fail(all->in->err, BAD_INPUT,
                    "%s: it has no pointcount, or no point attribute P; " REWRITE_REMEDY,
                    all->in->path);
    return result;
}
