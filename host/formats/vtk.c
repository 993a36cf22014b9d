// Legacy VTK, versions 2 to 5.1, as text or big-endian binary: POLYDATA and UNSTRUCTURED_GRID.
#include "formats/vtk_arrays.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum section { SECTION_DATASET, SECTION_POINTS, SECTION_CELLS } section;

typedef struct dataset {
    vtk_reader vtk;
    section inside;
    uint64_t rows; // of each array in a POINT_DATA or CELL_DATA section
    uint64_t cell_count;
    uint32_t *cell_sizes; // of an unstructured grid
} dataset;

static const vtk_type int_type = {VTK_NUMBERS, {NUMBER_SIGNED, 4}};

// Colours are bytes in a binary file, and fractions in text.
static vtk_type colour_type(const vtk_reader *vtk)
{
    return (vtk_type){VTK_NUMBERS, vtk->is_binary ? (number_type){NUMBER_UNSIGNED, 1}
                                                  : (number_type){NUMBER_REAL, 4}};
}

static status read_rows(vtk_reader *vtk, role use, number_type type, int width)
{
    if (vtk->is_binary)
        return collect_records(vtk->all, &(point_field){.type = type, .width = width, .use = use},
                               1, (size_t)width * (size_t)type.size, true);
    number value;
    for (size_t row = 0; row < vtk->all->file->count; row++)
        for (int component = 0; component < width; component++) {
            TRY(vtk_read_value(vtk, type, &value));
            collect_value(vtk->all, use, row, component, value);
        }
    return OK;
}

static status read_time(vtk_reader *vtk, number_type type)
{
    number value;
    TRY(vtk_read_value(vtk, type, &value));
    vtk->all->file->has_time = isfinite(value.real);
    vtk->all->file->time = value.real;
    return OK;
}

static status read_array(dataset *set, const char *name, vtk_type type, uint64_t rows,
                         uint64_t width)
{
    vtk_reader *vtk = &set->vtk;
    TRY(vtk_begin_array(vtk, name, type, rows, width));
    role use = ROLE_NONE;
    bool is_numbers = type.storage == VTK_NUMBERS;
    if (set->inside == SECTION_POINTS && rows == set->rows)
        TRY(is_numbers ? collect_attribute(vtk->all, name, type.number, (int)width, &use)
                       : collect_name(vtk->all, name, type.storage == VTK_BITS ? "bit" : "string",
                                      (int)width));
    bool is_time = set->inside == SECTION_DATASET && is_numbers && rows * width == 1 &&
                   (names_match(name, "Time") || names_match(name, "TimeValue"));
    if (use != ROLE_NONE)
        TRY(read_rows(vtk, use, type.number, (int)width));
    else
        TRY(is_time ? read_time(vtk, type.number) : vtk_skip_values(vtk, type, rows * width));
    return vtk_skip_metadata(vtk, width);
}

// Spaces and the like are written as %20.
static status read_name(vtk_reader *vtk, char *name)
{
    TRY(vtk_next_word(vtk));
    for (const char *from = vtk->word; *from; from++) {
        if (*from == '%' && strspn(from + 1, "0123456789abcdefABCDEF") >= 2) {
            *name++ = (char)strtol((char[]){from[1], from[2], '\0'}, NULL, 16);
            from += 2;
        } else {
            *name++ = *from;
        }
    }
    *name = '\0';
    return OK;
}

static status read_field(dataset *set)
{
    vtk_reader *vtk = &set->vtk;
    uint64_t arrays, width, rows;
    TRY(vtk_next_word(vtk));
    TRY(vtk_read_count(vtk, &arrays));
    for (uint64_t i = 0; i < arrays; i++) {
        char name[VTK_WORD_LIMIT];
        vtk_type type;
        vtk->in->reading = "a FIELD block";
        TRY(read_name(vtk, name));
        if (strcmp(name, "NULL_ARRAY") == 0)
            continue;
        TRY(vtk_read_count(vtk, &width));
        TRY(vtk_read_count(vtk, &rows));
        TRY(vtk_read_type(vtk, &type));
        TRY(read_array(set, name, type, rows, width));
    }
    return OK;
}

static status read_scalars(dataset *set)
{
    vtk_reader *vtk = &set->vtk;
    char name[VTK_WORD_LIMIT];
    vtk_type type;
    number width = {.whole = 1};
    TRY(read_name(vtk, name));
    TRY(vtk_read_type(vtk, &type));
    TRY(vtk_word_on_line(vtk));
    if (vtk->word[0] && !number_from_text(vtk->word, &width))
        width.whole = 0;
    bool has_table;
    TRY(vtk_comes_next(vtk, "LOOKUP_TABLE", &has_table));
    if (has_table) {
        TRY(vtk_next_word(vtk));
        TRY(vtk_word_on_line(vtk));
    }
    return read_array(set, name, type, set->rows, width.whole);
}

// A `width` of 0 means that the heading gives it.
static status read_attribute(dataset *set, uint64_t width, bool is_colour)
{
    vtk_reader *vtk = &set->vtk;
    char name[VTK_WORD_LIMIT];
    vtk_type type = colour_type(vtk);
    TRY(read_name(vtk, name));
    if (width == 0)
        TRY(vtk_read_count(vtk, &width));
    if (!is_colour)
        TRY(vtk_read_type(vtk, &type));
    return read_array(set, name, type, set->rows, width);
}

static status skip_lookup_table(vtk_reader *vtk)
{
    uint64_t colours;
    TRY(vtk_next_word(vtk));
    TRY(vtk_read_count(vtk, &colours));
    TRY(vtk_begin_array(vtk, "LOOKUP_TABLE", colour_type(vtk), colours, 4));
    return vtk_skip_values(vtk, colour_type(vtk), 4 * colours);
}

static status read_points(vtk_reader *vtk)
{
    uint64_t count;
    vtk_type type;
    TRY(vtk_read_count(vtk, &count));
    TRY(vtk_read_type(vtk, &type));
    if (vtk->all->file->position || type.storage != VTK_NUMBERS)
        return vtk_fail(vtk, "POINTS must come once, and hold numbers; " REWRITE_REMEDY);
    TRY(vtk_end_line(vtk));
    TRY(collect_points(vtk->all, count, 3 * vtk_least_bits(vtk, type)));
    TRY(read_rows(vtk, ROLE_POSITION, type.number, 3));
    return vtk_skip_metadata(vtk, 3);
}

static void note_cell(dataset *set, uint64_t cell, uint64_t size, bool is_surface)
{
    if (is_surface && size > 2)
        set->vtk.all->file->triangles += size - 2;
    if (cell < set->cell_count)
        set->cell_sizes[cell] = (uint32_t)size;
}

static status fail_cell_size(vtk_reader *vtk)
{
    return vtk_fail(vtk, "the cells' sizes do not add up to their heading's; " REWRITE_REMEDY);
}

// Each cell is its size and then its points.
static status read_sized_cells(dataset *set, uint64_t cells, uint64_t total, bool is_surface)
{
    vtk_reader *vtk = &set->vtk;
    TRY(vtk_begin_array(vtk, "of cells", int_type, total, 1));
    if (!is_surface && (!set->cell_count || total == 2 * cells))
        return vtk_skip_values(vtk, int_type, total);
    for (uint64_t cell = 0; cell < cells; cell++) {
        number size;
        TRY(vtk_read_value(vtk, int_type.number, &size));
        if (size.whole >= total)
            return fail_cell_size(vtk);
        total -= size.whole + 1;
        TRY(vtk_skip_values(vtk, int_type, size.whole));
        note_cell(set, cell, size.whole, is_surface);
    }
    return total == 0 ? OK : fail_cell_size(vtk);
}

static status read_offset_cells(dataset *set, uint64_t offsets, uint64_t total, bool is_surface)
{
    vtk_reader *vtk = &set->vtk;
    vtk_type type;
    TRY(vtk_expect(vtk, "OFFSETS"));
    TRY(vtk_read_type(vtk, &type));
    TRY(vtk_begin_array(vtk, "OFFSETS", type, offsets, 1));
    for (uint64_t i = 0, before = 0; i < offsets; i++) {
        number offset;
        TRY(vtk_read_value(vtk, type.number, &offset));
        if (offset.whole < before || offset.whole > total)
            return fail_cell_size(vtk);
        if (i > 0)
            note_cell(set, i - 1, offset.whole - before, is_surface);
        before = offset.whole;
    }
    TRY(vtk_skip_metadata(vtk, 1));
    TRY(vtk_expect(vtk, "CONNECTIVITY"));
    TRY(vtk_read_type(vtk, &type));
    TRY(vtk_begin_array(vtk, "CONNECTIVITY", type, total, 1));
    TRY(vtk_skip_values(vtk, type, total));
    return vtk_skip_metadata(vtk, 1);
}

static status read_cells(dataset *set, bool is_surface, bool keeps_sizes)
{
    vtk_reader *vtk = &set->vtk;
    uint64_t count, total;
    vtk->in->reading = "its cells";
    TRY(vtk_read_count(vtk, &count));
    TRY(vtk_read_count(vtk, &total));
    TRY(stream_check_claim(vtk->in, count, 16));
    free(set->cell_sizes);
    set->cell_count = keeps_sizes ? count : 0;
    set->cell_sizes = calloc(set->cell_count + 1, sizeof *set->cell_sizes);
    if (!set->cell_sizes)
        return fail_host_memory(vtk->in->err);
    bool has_offsets;
    TRY(vtk_comes_next(vtk, "OFFSETS", &has_offsets));
    return has_offsets ? read_offset_cells(set, count, total, is_surface)
                       : read_sized_cells(set, count, total, is_surface);
}

static status read_cell_types(dataset *set)
{
    enum { TRIANGLE = 5, QUAD = 9 }; // with the strip, the polygon and the pixel between them
    vtk_reader *vtk = &set->vtk;
    uint64_t count;
    TRY(vtk_read_count(vtk, &count));
    TRY(vtk_begin_array(vtk, "CELL_TYPES", int_type, count, 1));
    for (uint64_t cell = 0; cell < count; cell++) {
        number kind;
        TRY(vtk_read_value(vtk, int_type.number, &kind));
        if (kind.whole >= TRIANGLE && kind.whole <= QUAD && cell < set->cell_count)
            note_cell(set, cell, set->cell_sizes[cell], true);
    }
    return OK;
}

static status begin_section(dataset *set, section inside)
{
    const point_file *file = set->vtk.all->file;
    set->inside = inside;
    TRY(vtk_read_count(&set->vtk, &set->rows));
    if (inside == SECTION_POINTS && (!file->position || set->rows != file->count))
        return vtk_fail(&set->vtk,
                        "POINT_DATA is for %" PRIu64 " points, but there are %zu; " REWRITE_REMEDY,
                        set->rows, file->count);
    return OK;
}

static status read_block(dataset *set)
{
    static const struct {
        const char *keyword;
        uint64_t width;
    } attributes[] = {
        {"VECTORS", 3},    {"NORMALS", 3},      {"TENSORS", 9},    {"TENSORS6", 6},
        {"GLOBAL_IDS", 1}, {"PEDIGREE_IDS", 1}, {"EDGE_FLAGS", 1}, {"TEXTURE_COORDINATES", 0}};
    vtk_reader *vtk = &set->vtk;
    const char *word = vtk->word;
    vtk->in->reading = "a heading";
    if (names_match(word, "POINTS"))
        return read_points(vtk);
    bool is_surface = names_match(word, "POLYGONS") || names_match(word, "TRIANGLE_STRIPS");
    bool is_mixed = names_match(word, "CELLS");
    if (is_surface || is_mixed || names_match(word, "VERTICES") || names_match(word, "LINES"))
        return read_cells(set, is_surface, is_mixed);
    if (names_match(word, "CELL_TYPES"))
        return read_cell_types(set);
    if (names_match(word, "POINT_DATA") || names_match(word, "CELL_DATA"))
        return begin_section(set, names_match(word, "POINT_DATA") ? SECTION_POINTS : SECTION_CELLS);
    if (names_match(word, "FIELD"))
        return read_field(set);
    if (names_match(word, "SCALARS"))
        return read_scalars(set);
    if (names_match(word, "COLOR_SCALARS"))
        return read_attribute(set, 0, true);
    if (names_match(word, "LOOKUP_TABLE"))
        return skip_lookup_table(vtk);
    for (size_t i = 0; i < COUNT_OF(attributes); i++)
        if (names_match(word, attributes[i].keyword))
            return read_attribute(set, attributes[i].width, false);
    return vtk_fail(vtk,
                    "\"%.40s\" is not a VTK keyword: the file is truncated, or a count before it "
                    "is wrong; " REWRITE_REMEDY,
                    word);
}

static status read_header(vtk_reader *vtk)
{
    TRY(vtk_read_line(vtk)); // the version, which the cells' own headings make plain
    TRY(vtk_read_line(vtk));
    if (strstr(vtk->word, "SPlisHSPlasH"))
        vtk->all->file->up = 1;
    bool is_binary;
    TRY(vtk_comes_next(vtk, "BINARY", &is_binary));
    TRY(vtk_expect(vtk, is_binary ? "BINARY" : "ASCII"));
    TRY(vtk_expect(vtk, "DATASET"));
    TRY(vtk_next_word(vtk));
    if (!names_match(vtk->word, "POLYDATA") && !names_match(vtk->word, "UNSTRUCTURED_GRID"))
        return vtk_fail(vtk,
                        "a dataset of the kind \"%.40s\" holds no particles; save them as POLYDATA "
                        "or UNSTRUCTURED_GRID",
                        vtk->word);
    vtk->is_binary = is_binary;
    return OK;
}

static status read_dataset(dataset *set)
{
    vtk_reader *vtk = &set->vtk;
    TRY(read_header(vtk));
    TRY(vtk_next_word(vtk));
    while (vtk->word[0]) {
        TRY(read_block(set));
        TRY(vtk_next_word(vtk));
    }
    vtk->in->reading = "its header, before any POINTS";
    return vtk->all->file->position ? OK : stream_fail_truncated(vtk->in);
}

status vtk_read(collector *all)
{
    dataset set = {.vtk = {.all = all, .in = all->in, .line = 1}};
    status result = read_dataset(&set);
    free(set.cell_sizes);
    all->in->reading = "its last block";
    return result;
}
