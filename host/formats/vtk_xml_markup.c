// The tags of a .vtu or .vtp file, read with Expat. Raw appended data is not XML, so it stops
// there.
#include "formats/vtk_xml.h"

#include <expat.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    DEPTH_LIMIT = 32,
    TAG_LIMIT = 1 << 20,  // bytes; Expat scans an unfinished tag again whenever it is given more
    ITEM_LIMIT = 1 << 18, // of pieces, and of arrays
    WIDTH_LIMIT = 1 << 20
};

typedef struct markup {
    xml_document *document;
    XML_Parser parser;
    status result;
    int depth;
    bool in_piece;
    xml_section section;
    int section_depth;
    bool in_array;        // the document's last
    uint64_t appended_at; // bytes from the start of the markup to the end of <AppendedData>
} markup;

static uint64_t line_of(const markup *m)
{
    return XML_GetCurrentLineNumber(m->parser);
}

#define markup_fail(m, ...) xml_fail((m)->document, line_of(m), __VA_ARGS__)

static const char *value_of(const char **attributes, const char *name, const char *fallback)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return fallback;
}

// Writers pad counts with spaces, to fill them in later.
static status read_count(markup *m, const char **attributes, const char *name, const char *fallback,
                         uint64_t *count)
{
    const char *text = value_of(attributes, name, fallback);
    const char *digit = text + strspn(text, " ");
    size_t length = strspn(digit, "0123456789");
    if (length == 0 || length > 12 || digit[length + strspn(digit + length, " ")] != '\0')
        return markup_fail(m, "%s=\"%.40s\" is not a count of up to 12 digits; " REWRITE_REMEDY,
                           name, text);
    *count = strtoull(digit, NULL, 10);
    return OK;
}

// Makes room for one more item in a list.
static status grow(markup *m, void **items, size_t count, size_t *room, size_t size)
{
    if (count < *room)
        return OK;
    if (count >= ITEM_LIMIT)
        return markup_fail(
            m, "it has over %d pieces or arrays, which is the limit; merge its pieces", ITEM_LIMIT);
    size_t wanted = *room ? 2 * *room : 16;
    void *grown = realloc(*items, wanted * size);
    if (!grown)
        return fail_host_memory(m->document->in->err);
    *items = grown;
    *room = wanted;
    return OK;
}

static status start_file(markup *m, const char *tag, const char **attributes)
{
    xml_document *document = m->document;
    const char *kind = value_of(attributes, "type", "");
    const char *order = value_of(attributes, "byte_order", "LittleEndian");
    const char *header = value_of(attributes, "header_type", "UInt32");
    const char *compressor = value_of(attributes, "compressor", "");
    document->is_polydata = strcmp(kind, "PolyData") == 0;
    document->is_big_endian = strcmp(order, "BigEndian") == 0;
    document->header_size = strcmp(header, "UInt64") == 0 ? 8 : 4;
    document->is_compressed = compressor[0] != '\0';
    if (strcmp(tag, "VTKFile") != 0)
        return markup_fail(m, "it starts with <%.40s>, not <VTKFile>; name a .vtu or .vtp file",
                           tag);
    if (!document->is_polydata && strcmp(kind, "UnstructuredGrid") != 0)
        return markup_fail(m,
                           "a VTK file of the type \"%.40s\" holds no particles itself; save them "
                           "as one .vtu or .vtp file a frame",
                           kind);
    if (!document->is_big_endian && strcmp(order, "LittleEndian") != 0)
        return markup_fail(m, "\"%.40s\" is not a byte order; " REWRITE_REMEDY, order);
    if (document->header_size == 4 && strcmp(header, "UInt32") != 0)
        return markup_fail(m, "\"%.40s\" is not a header type; " REWRITE_REMEDY, header);
    if (document->is_compressed && strcmp(compressor, "vtkZLibDataCompressor") != 0)
        snprintf(document->other_compressor, sizeof document->other_compressor, "%s",
                 strstr(compressor, "LZ4")    ? "LZ4"
                 : strstr(compressor, "LZMA") ? "LZMA"
                                              : compressor);
    return OK;
}

static status start_piece(markup *m, const char **attributes)
{
    xml_document *document = m->document;
    xml_piece piece = {.first_point = document->point_count,
                       .first_array = document->array_count,
                       .line = line_of(m)};
    TRY(read_count(m, attributes, "NumberOfPoints", "", &piece.points));
    TRY(read_count(m, attributes, "NumberOfCells", "0", &piece.cells));
    TRY(read_count(m, attributes, "NumberOfPolys", "0", &piece.polygons));
    TRY(read_count(m, attributes, "NumberOfStrips", "0", &piece.strips));
    TRY(grow(m, (void **)&document->pieces, document->piece_count, &document->piece_room,
             sizeof piece));
    document->pieces[document->piece_count++] = piece;
    document->point_count += piece.points;
    m->in_piece = true;
    return OK;
}

static xml_section section_of(const markup *m, const char *tag)
{
    static const char *const tags[] = {[XML_POINTS] = "Points",
                                       [XML_POINT_DATA] = "PointData",
                                       [XML_CELLS] = "Cells",
                                       [XML_POLYGONS] = "Polys",
                                       [XML_STRIPS] = "Strips"};
    if (strcmp(tag, "FieldData") == 0)
        return XML_FIELD_DATA;
    for (int i = XML_POINTS; m->in_piece && i <= XML_STRIPS; i++)
        if (strcmp(tag, tags[i]) == 0)
            return (xml_section)i;
    return XML_OTHER;
}

static status read_type(markup *m, const char *name, xml_array *array)
{
    for (int kind = NUMBER_SIGNED; kind <= NUMBER_REAL; kind++)
        for (int size = kind == NUMBER_REAL ? 4 : 1; size <= 8; size *= 2) {
            array->type = (number_type){(number_kind)kind, size};
            if (names_match(name, number_type_name(array->type)))
                return OK;
        }
    array->other_type = names_match(name, "String") ? "string"
                        : names_match(name, "Bit")  ? "bit"
                                                    : NULL;
    if (!array->other_type)
        return markup_fail(m, "\"%.40s\" is not one of VTK's types; " REWRITE_REMEDY, name);
    return OK;
}

static status read_storage(markup *m, const char **attributes, xml_array *array)
{
    const char *format = value_of(attributes, "format", "ascii");
    if (names_match(format, "appended")) {
        array->storage = XML_APPENDED;
        return read_count(m, attributes, "offset", "", &array->offset);
    }
    array->storage = names_match(format, "binary") ? XML_BASE64 : XML_ASCII;
    if (array->storage == XML_ASCII && !names_match(format, "ascii"))
        return markup_fail(
            m, "the format \"%.40s\" is not ascii, binary or appended; " REWRITE_REMEDY, format);
    return OK;
}

// How many rows of an array could be of use: none of most that describe cells.
static uint64_t useful_rows(const markup *m, const char *name, const char **attributes)
{
    if (m->section == XML_FIELD_DATA)
        return (names_match(name, "Time") || names_match(name, "TimeValue")) &&
               strtoull(value_of(attributes, "NumberOfTuples", "1"), NULL, 10) == 1;
    const xml_piece *piece = &m->document->pieces[m->document->piece_count - 1];
    if (m->section == XML_POINTS || m->section == XML_POINT_DATA)
        return piece->points;
    if (m->section == XML_CELLS)
        return names_match(name, "offsets") || names_match(name, "types") ? piece->cells : 0;
    if (!names_match(name, "offsets"))
        return 0;
    return m->section == XML_POLYGONS ? piece->polygons : piece->strips;
}

static status start_array(markup *m, const char **attributes)
{
    xml_document *document = m->document;
    const char *name = value_of(attributes, "Name", m->section == XML_POINTS ? "Points" : "");
    xml_array array = {.section = m->section,
                       .piece = m->in_piece ? document->piece_count - 1 : 0,
                       .line = line_of(m),
                       .rows = useful_rows(m, name, attributes)};
    if (array.rows == 0 && m->section != XML_POINT_DATA)
        return OK;
    snprintf(array.name, sizeof array.name, "%s", name);
    uint64_t width, step;
    TRY(read_count(m, attributes, "NumberOfComponents", "1", &width));
    if (width == 0 || width > WIDTH_LIMIT)
        return markup_fail(m, "an array cannot have %" PRIu64 " components; " REWRITE_REMEDY,
                           width);
    array.width = (int)width;
    TRY(read_count(m, attributes, "TimeStep", "0", &step));
    if (step > 0)
        return markup_fail(m, "it holds several time steps; save one file a frame");
    TRY(read_type(m, value_of(attributes, "type", ""), &array));
    TRY(read_storage(m, attributes, &array));
    TRY(grow(m, (void **)&document->arrays, document->array_count, &document->array_room,
             sizeof array));
    document->arrays[document->array_count++] = array;
    if (m->in_piece)
        document->pieces[array.piece].array_count++;
    m->in_array = true;
    return OK;
}

static status start_appended(markup *m, const char **attributes)
{
    const char *encoding = value_of(attributes, "encoding", "");
    m->document->appended_is_base64 = names_match(encoding, "base64");
    if (!m->document->appended_is_base64 && !names_match(encoding, "raw"))
        return markup_fail(m, "the encoding \"%.40s\" is not raw or base64; " REWRITE_REMEDY,
                           encoding);
    m->document->has_appended = true;
    m->appended_at =
        (uint64_t)XML_GetCurrentByteIndex(m->parser) + (uint64_t)XML_GetCurrentByteCount(m->parser);
    return OK;
}

static status start_element(markup *m, const char *tag, const char **attributes)
{
    if (++m->depth > DEPTH_LIMIT)
        return markup_fail(m, "its tags are nested over %d deep; " REWRITE_REMEDY, DEPTH_LIMIT);
    if (m->depth == 1)
        return start_file(m, tag, attributes);
    if (m->section != XML_OTHER) {
        bool is_array = strcmp(tag, "DataArray") == 0 || strcmp(tag, "Array") == 0;
        return is_array && m->depth == m->section_depth + 1 ? start_array(m, attributes) : OK;
    }
    if (m->depth == 2 && strcmp(tag, "AppendedData") == 0)
        return start_appended(m, attributes);
    if (m->depth == 3 && strcmp(tag, "Piece") == 0)
        return start_piece(m, attributes);
    m->section = section_of(m, tag);
    m->section_depth = m->depth;
    return OK;
}

static status add_text(markup *m, const char *text, size_t size)
{
    xml_array *array = &m->document->arrays[m->document->array_count - 1];
    if (size > array->text_room - array->text_size) {
        size_t room = 2 * array->text_room + size;
        char *grown = realloc(array->text, room);
        if (!grown)
            return fail_host_memory(m->document->in->err);
        array->text = grown;
        array->text_room = room;
    }
    memcpy(array->text + array->text_size, text, size);
    array->text_size += size;
    return OK;
}

// Expat may call a handler or two after it has been stopped.
static bool has_stopped(const markup *m)
{
    return m->result != OK || m->document->has_appended;
}

static void settle(markup *m, status result)
{
    m->result = result;
    if (has_stopped(m))
        XML_StopParser(m->parser, XML_FALSE);
}

static void on_start(void *context, const char *tag, const char **attributes)
{
    markup *m = context;
    if (!has_stopped(m))
        settle(m, start_element(m, tag, attributes));
}

static void on_end(void *context, const char *tag)
{
    (void)tag;
    markup *m = context;
    if (m->depth == m->section_depth + 1)
        m->in_array = false;
    if (m->depth == m->section_depth)
        m->section = XML_OTHER;
    if (m->depth-- == 3)
        m->in_piece = false;
}

// The text of tags within an array, such as <InformationKey>, is not part of its values.
static void on_text(void *context, const char *text, int size)
{
    markup *m = context;
    if (!has_stopped(m) && m->in_array && m->depth == m->section_depth + 1 && size > 0)
        settle(m, add_text(m, text, (size_t)size));
}

// Only a document type can declare entities, which may name other files or expand without end.
static void on_doctype(void *context, const char *name, const char *system, const char *public,
                       int has_subset)
{
    (void)name, (void)system, (void)public, (void)has_subset;
    markup *m = context;
    settle(m, markup_fail(m, "it has a <!DOCTYPE>, which VTK never writes, and entities are not "
                             "expanded; remove it"));
}

static status fail_syntax(markup *m, bool is_last)
{
    enum XML_Error code = XML_GetErrorCode(m->parser);
    if (code == XML_ERROR_NO_MEMORY)
        return fail_host_memory(m->document->in->err);
    if (is_last && (code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN))
        return stream_fail_truncated(m->document->in);
    return markup_fail(m, "its XML is damaged: %s; " REWRITE_REMEDY, XML_ErrorString(code));
}

static status parse(markup *m)
{
    stream *in = m->document->in;
    in->reading = "its XML, before </VTKFile>";
    uint64_t given = 0, parsed = 0;
    for (bool is_last = false; !is_last;) {
        TRY(stream_fill(in, STREAM_WINDOW / 2));
        size_t size = stream_ready(in);
        is_last = size < STREAM_WINDOW / 2;
        bool is_good = XML_Parse(m->parser, (const char *)in->window + in->at, (int)size, is_last);
        TRY(m->result);
        if (m->document->has_appended && m->appended_at >= given) {
            in->at += (size_t)(m->appended_at - given);
            return OK;
        }
        if (!is_good)
            return fail_syntax(m, is_last);
        in->at += size;
        given += size;
        if (XML_GetCurrentByteIndex(m->parser) > 0)
            parsed = (uint64_t)XML_GetCurrentByteIndex(m->parser);
        if (given - parsed > TAG_LIMIT)
            return markup_fail(m, "a tag or comment is over 1 MiB long; " REWRITE_REMEDY);
        if (given > m->document->byte_limit)
            return xml_fail_inflated(m->document);
    }
    return OK;
}

status xml_read_markup(xml_document *document)
{
    // The stream has narrowed UTF-16 already, whatever the file's first line says.
    markup m = {.document = document,
                .parser = XML_ParserCreate(document->in->wide ? "UTF-8" : NULL)};
    if (!m.parser)
        return fail_host_memory(document->in->err);
    XML_SetUserData(m.parser, &m);
    XML_SetElementHandler(m.parser, on_start, on_end);
    XML_SetCharacterDataHandler(m.parser, on_text);
    XML_SetStartDoctypeDeclHandler(m.parser, on_doctype);
    status result = parse(&m);
    XML_ParserFree(m.parser);
    return result;
}

void xml_document_free(xml_document *document)
{
    for (size_t i = 0; i < document->array_count; i++) {
        free(document->arrays[i].text);
        free(document->arrays[i].kept);
    }
    free(document->arrays);
    free(document->pieces);
}
