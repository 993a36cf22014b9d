// VTK's XML files, .vtu and .vtp: first the markup, which lists arrays, and then their values.
#pragma once

#include "formats/collector.h"

#include <inttypes.h>

typedef enum xml_section {
    XML_OTHER,
    XML_FIELD_DATA,
    XML_POINTS,
    XML_POINT_DATA,
    XML_CELLS, // of any kind, with their types
    XML_POLYGONS,
    XML_STRIPS
} xml_section;

typedef enum xml_storage { XML_ASCII, XML_BASE64, XML_APPENDED } xml_storage;

typedef struct xml_array {
    char name[ATTRIBUTE_NAME_LIMIT];
    xml_section section;
    size_t piece;
    uint64_t line;
    const char *other_type; // "string" or "bit"; NULL for numbers
    number_type type;
    int width;
    uint64_t rows;

    xml_storage storage;
    uint64_t offset; // into the appended data
    char *text;      // what stands between the tags
    size_t text_size, text_room;

    role use;
    bool is_wanted;
    uint32_t *kept; // for each cell; NULL if all are 0
} xml_array;

typedef struct xml_piece {
    uint64_t first_point, points, cells, polygons, strips;
    size_t first_array, array_count;
    uint64_t line;
} xml_piece;

typedef struct xml_document {
    stream *in;
    uint64_t byte_limit; // the most that a file of this size may unpack to
    bool is_polydata, is_big_endian, is_compressed;
    char other_compressor[40]; // its name, if it is not zlib
    int header_size;           // bytes in each of the counts that precede binary values
    bool has_appended, appended_is_base64;
    uint64_t point_count;

    xml_piece *pieces;
    xml_array *arrays; // in the file's order
    size_t piece_count, piece_room, array_count, array_room;
} xml_document;

// Gives BAD_INPUT, with file and line before the message.
#define xml_fail(document, line, ...)                                                    \
    (error_set((document)->in->err, BAD_INPUT, __VA_ARGS__),                             \
     error_prefix((document)->in->err, "%s: line %" PRIu64, (document)->in->path, line), \
     (status)BAD_INPUT)

// Reads to the end of the file, or of the tag <AppendedData>. Free the document even if this fails.
status xml_read_markup(xml_document *document);
void xml_document_free(xml_document *document);
status xml_fail_inflated(const xml_document *document);

// Reads the values of one array in turn. Those of an appended array must come next in the file.
typedef struct xml_values xml_values;

status xml_values_create(const xml_document *document, xml_values **values);
void xml_values_destroy(xml_values *values);

status xml_values_begin(xml_values *values, const xml_array *array);
status xml_values_end(xml_values *values); // refuses an array that holds more

status xml_read_numbers(xml_values *values, number *to, size_t count);
// Some of the next `rows` of a binary array, at least one, which last until the next call.
status xml_read_block(xml_values *values, size_t rows, number_block *block);
// Sets *has_fraction if a value is not whole, and otherwise leaves it.
status xml_read_wholes(xml_values *values, uint64_t *to, size_t count, bool *has_fraction);

static inline bool xml_is_space(int letter)
{
    return letter == ' ' || letter == '\n' || letter == '\r' || letter == '\t';
}
