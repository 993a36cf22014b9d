// VTK's XML files: chooses the arrays that matter, and joins the pieces into one set of points.
#include "formats/vtk_xml.h"

#include <stdlib.h>
#include <sys/stat.h>

enum { BATCH = 1024 };

typedef struct xml_reader {
    collector *all;
    xml_document document;
    uint64_t bytes_claimed;
    xml_values *values;
    xml_array **appended;
} xml_reader;

status xml_fail_inflated(const xml_document *document)
{
    return fail(document->in->err, BAD_INPUT,
                "%s: it claims to inflate to over %" PRIu64 " MiB, the limit for a file of its "
                "size; if it is not damaged, save it with no compression",
                document->in->path, document->byte_limit >> 20);
}

static uint64_t byte_limit_of(const char *path)
{
    struct stat found;
    uint64_t size = stat(path, &found) == 0 ? (uint64_t)found.st_size : 0;
    uint64_t limit = INFLATION_ALLOWANCE + INFLATION_RATIO * size;
    return limit < FILE_BYTE_LIMIT ? limit : FILE_BYTE_LIMIT;
}

// Marks an array to be read, if the file can hold it. Call it before allocating for it.
static status want(xml_reader *r, xml_array *array, role use)
{
    const xml_document *document = &r->document;
    uint64_t count = array->rows * (uint64_t)array->width;
    if (array->other_type)
        return xml_fail(document, array->line,
                        "the array \"%s\" must hold numbers; " REWRITE_REMEDY, array->name);
    bool is_plain = array->storage == XML_ASCII || !document->is_compressed;
    if (array->storage != XML_APPENDED && is_plain && count > array->text_size)
        return xml_fail(document, array->line,
                        "the array \"%s\" has fewer values than its piece needs; " REWRITE_REMEDY,
                        array->name);
    if (array->storage == XML_APPENDED && is_plain)
        TRY(stream_check_claim(document->in, count, 8 * (uint64_t)array->type.size));
    r->bytes_claimed += count * (uint64_t)(array->type.size < 4 ? 4 : array->type.size);
    if (r->bytes_claimed > document->byte_limit)
        return xml_fail_inflated(document);
    array->use = use;
    array->is_wanted = true;
    return OK;
}

// The last such array of a piece, or NULL. A `name` of NULL matches any.
static xml_array *find(const xml_document *document, const xml_piece *piece, xml_section section,
                       const char *name)
{
    for (size_t i = piece->array_count; i-- > 0;) {
        xml_array *array = &document->arrays[piece->first_array + i];
        if (array->section == section && (!name || strcmp(array->name, name) == 0))
            return array;
    }
    return NULL;
}

static status want_points(xml_reader *r, const xml_piece *piece)
{
    xml_array *points = find(&r->document, piece, XML_POINTS, NULL);
    if (!points || points->width < 2 || points->width > 3)
        return xml_fail(&r->document, piece->line,
                        "the piece has no <Points> with NumberOfComponents=\"3\"; " REWRITE_REMEDY);
    return want(r, points, ROLE_POSITION);
}

static status want_cells(xml_reader *r, const xml_piece *piece)
{
    for (size_t i = 0; i < piece->array_count; i++) {
        xml_array *array = &r->document.arrays[piece->first_array + i];
        if (array->section >= XML_CELLS && array->width == 1)
            TRY(want(r, array, ROLE_NONE));
    }
    return OK;
}

static status want_in_every_piece(xml_reader *r, const xml_array *model, role use)
{
    const xml_document *document = &r->document;
    for (const xml_piece *piece = document->pieces;
         piece < document->pieces + document->piece_count; piece++) {
        if (piece->points == 0)
            continue;
        xml_array *array = find(document, piece, XML_POINT_DATA, model->name);
        if (!array || array->width != model->width)
            return xml_fail(document, piece->line,
                            "the piece lacks the first one's array \"%s\"; write the same arrays "
                            "in every piece",
                            model->name);
        TRY(want(r, array, use));
    }
    return OK;
}

// The attributes are those of the first piece that has points.
static status want_attributes(xml_reader *r)
{
    const xml_document *document = &r->document;
    const xml_piece *piece = document->pieces;
    while (piece->points == 0 && piece->first_point < document->point_count)
        piece++;
    const xml_array *chosen[ROLE_COUNT] = {0};
    for (size_t i = 0; i < piece->array_count; i++) {
        const xml_array *array = &document->arrays[piece->first_array + i];
        role use = ROLE_NONE;
        if (array->section == XML_POINT_DATA)
            TRY(array->other_type
                    ? collect_name(r->all, array->name, array->other_type, array->width)
                    : collect_attribute(r->all, array->name, array->type, array->width, &use));
        chosen[use] = array;
    }
    if (chosen[ROLE_VELOCITY])
        chosen[ROLE_VELOCITY_X] = chosen[ROLE_VELOCITY_Y] = chosen[ROLE_VELOCITY_Z] = NULL;
    for (int use = ROLE_VELOCITY; use < ROLE_COUNT; use++)
        if (chosen[use])
            TRY(want_in_every_piece(r, chosen[use], (role)use));
    return OK;
}

static status choose_arrays(xml_reader *r)
{
    xml_document *document = &r->document;
    document->in->reading = "its appended data";
    for (size_t i = 0; i < document->piece_count; i++) {
        if (document->pieces[i].points > 0)
            TRY(want_points(r, &document->pieces[i]));
        TRY(want_cells(r, &document->pieces[i]));
    }
    for (size_t i = 0; i < document->array_count; i++) {
        xml_array *array = &document->arrays[i];
        if (array->section == XML_FIELD_DATA && array->width == 1 && !array->other_type)
            TRY(want(r, array, ROLE_NONE));
    }
    TRY(collect_points(r->all, document->point_count, 0));
    return document->piece_count ? want_attributes(r) : OK;
}

static status read_point_values(xml_reader *r, const xml_array *array)
{
    size_t first = (size_t)r->document.pieces[array->piece].first_point, rows = (size_t)array->rows;
    size_t width = (size_t)array->width;
    if (array->storage != XML_ASCII) {
        number_block block;
        for (size_t row = 0; row < rows; row += block.rows) {
            TRY(xml_read_block(r->values, rows - row, &block));
            collect_block(r->all, array->use, first + row, &block);
        }
        return OK;
    }
    number batch[BATCH];
    for (size_t row = 0; row < rows;) {
        size_t step = rows - row < BATCH / width ? rows - row : BATCH / width;
        TRY(xml_read_numbers(r->values, batch, step * width));
        for (size_t i = 0; i < step; i++, row++)
            for (size_t k = 0; k < width; k++)
                collect_value(r->all, array->use, first + row, (int)k, batch[i * width + k]);
    }
    return OK;
}

// Keeps for each cell whether it is a surface, or else how many triangles it would then make.
// Nothing is kept while all are 0, as they are for particles.
static status read_cell_values(xml_reader *r, xml_array *array)
{
    enum { TRIANGLE = 5, QUAD = 9 }; // with the strip, the polygon and the pixel between them
    bool is_types = names_match(array->name, "types"), is_bad = false;
    uint64_t batch[BATCH], end = 0;
    for (size_t cell = 0; cell < array->rows;) {
        size_t step = array->rows - cell < BATCH ? (size_t)(array->rows - cell) : BATCH;
        TRY(xml_read_wholes(r->values, batch, step, &is_bad));
        for (size_t i = 0; i < step; i++, cell++) {
            uint64_t size = batch[i] - end;
            end = batch[i];
            if (is_types ? end < TRIANGLE || end > QUAD : size <= 2)
                continue;
            is_bad |= !is_types && size > UINT32_MAX;
            if (!array->kept)
                array->kept = calloc((size_t)array->rows, sizeof *array->kept);
            if (!array->kept)
                return fail_host_memory(r->document.in->err);
            array->kept[cell] = is_types ? 1 : (uint32_t)(size - 2);
        }
    }
    if (is_bad)
        return xml_fail(&r->document, array->line,
                        "the cells' %s are not whole numbers in order; " REWRITE_REMEDY,
                        array->name);
    return OK;
}

static status read_time(xml_reader *r)
{
    number value;
    TRY(xml_read_numbers(r->values, &value, 1));
    r->all->file->has_time = isfinite(value.real);
    r->all->file->time = value.real;
    return OK;
}

static status read_array(xml_reader *r, xml_array *array)
{
    TRY(xml_values_begin(r->values, array));
    if (array->section == XML_FIELD_DATA)
        TRY(read_time(r));
    else
        TRY(array->use == ROLE_NONE ? read_cell_values(r, array) : read_point_values(r, array));
    return xml_values_end(r->values);
}

static int by_offset(const void *a, const void *b)
{
    uint64_t first = (*(xml_array *const *)a)->offset, second = (*(xml_array *const *)b)->offset;
    return (first > second) - (first < second);
}

// Arrays that are not read leave the closing tag as the only sign that the file is whole.
static status read_ending(const xml_document *document)
{
    enum { TAIL = 4096 };
    static const char tag[] = "</VTKFile>";
    stream *in = document->in;
    TRY(stream_fill(in, TAIL + 1));
    while (stream_ready(in) > TAIL) {
        if (in->start > document->byte_limit)
            return xml_fail_inflated(document);
        in->at = in->end - TAIL;
        TRY(stream_fill(in, TAIL + 1));
    }
    return memmem(in->window + in->at, stream_ready(in), tag, strlen(tag))
               ? OK
               : stream_fail_truncated(in);
}

static status read_appended(xml_reader *r, size_t count)
{
    const xml_document *document = &r->document;
    stream *in = document->in;
    in->reading = "its appended data";
    const unsigned char *mark;
    do
        TRY(stream_take(in, 1, &mark));
    while (xml_is_space(*mark) && in->start <= document->byte_limit);
    if (*mark != '_')
        return fail(in->err, BAD_INPUT,
                    "%s: its appended data does not start with \"_\"; " REWRITE_REMEDY, in->path);
    uint64_t start = in->start + in->at;
    qsort((void *)r->appended, count, sizeof(xml_array *), by_offset);
    for (size_t i = 0; i < count; i++) {
        xml_array *array = r->appended[i];
        uint64_t place = in->start + in->at - start;
        if (array->offset < place)
            return xml_fail(document, array->line,
                            "the array \"%s\" starts inside another; " REWRITE_REMEDY, array->name);
        if (array->offset > document->byte_limit)
            return stream_fail_truncated(in);
        TRY(stream_skip(in, array->offset - place));
        TRY(read_array(r, array));
    }
    return read_ending(document);
}

static status read_arrays(xml_reader *r)
{
    xml_document *document = &r->document;
    r->appended = (xml_array **)calloc(document->array_count + 1, sizeof(xml_array *));
    if (!r->appended)
        return fail_host_memory(document->in->err);
    size_t count = 0;
    for (size_t i = 0; i < document->array_count; i++) {
        xml_array *array = &document->arrays[i];
        if (array->is_wanted && array->storage == XML_APPENDED)
            r->appended[count++] = array;
        else if (array->is_wanted)
            TRY(read_array(r, array));
    }
    if (count > 0 && !document->has_appended)
        return xml_fail(document, r->appended[0]->line,
                        "an array is appended, but there is no <AppendedData>; " REWRITE_REMEDY);
    return document->has_appended ? read_appended(r, count) : OK;
}

static size_t triangles_of(const xml_document *document, const xml_piece *piece,
                           xml_section section)
{
    const xml_array *sizes = find(document, piece, section, "offsets");
    const xml_array *types = section == XML_CELLS ? find(document, piece, section, "types") : sizes;
    size_t triangles = 0;
    for (size_t i = 0; sizes && types && sizes->kept && types->kept && i < sizes->rows; i++)
        triangles += types->kept[i] ? sizes->kept[i] : 0;
    return triangles;
}

static status read_document(xml_reader *r)
{
    xml_document *document = &r->document;
    TRY(xml_read_markup(document));
    r->all->file->format = document->is_polydata ? "vtp" : "vtu";
    TRY(choose_arrays(r));
    TRY(xml_values_create(document, &r->values));
    TRY(read_arrays(r));
    for (size_t i = 0; i < document->piece_count; i++)
        for (int section = XML_CELLS; section <= XML_STRIPS; section++)
            r->all->file->triangles +=
                triangles_of(document, &document->pieces[i], (xml_section)section);
    return OK;
}

status vtk_xml_read(collector *all)
{
    xml_reader r = {.all = all,
                    .document = {.in = all->in, .byte_limit = byte_limit_of(all->in->path)}};
    status result = read_document(&r);
    xml_values_destroy(r.values);
    free((void *)r.appended);
    xml_document_free(&r.document);
    return result;
}
