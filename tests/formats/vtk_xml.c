// .vtu and .vtp in every encoding, written here by other means than the reader's.
#include "formats/expected.h"
#include "formats/made.h"

#include <stdio.h>
#include <zlib.h>

enum { ASCII, INLINE, APPENDED_RAW, APPENDED_BASE64, STORAGE_COUNT };
enum { STYLE_COUNT = 8 * STORAGE_COUNT, BLOCK = 100, MOST = 3000 };

typedef struct xml_maker {
    int storage, header_size;
    bool is_big_endian, is_compressed;
    made_file file, appended;
} xml_maker;

static const char *const types[] = {"Int8",   "Int16",  "Int32",  "Int64",   "UInt8",
                                    "UInt16", "UInt32", "UInt64", "Float32", "Float64"};

static void add_bits(const xml_maker *m, made_file *to, uint64_t bits, int size)
{
    for (int i = 0; i < size; i++)
        made_add(to, &(uint8_t){(uint8_t)(bits >> 8 * (m->is_big_endian ? size - 1 - i : i))}, 1);
}

static void add_value(const xml_maker *m, made_file *to, const char *type, double value)
{
    int size = (int)strtol(type + strcspn(type, "1368"), NULL, 10) / 8;
    union {
        double wide;
        float single;
        uint64_t bits;
        uint32_t low;
    } as = {.wide = value};
    if (type[0] != 'F')
        as.bits = (uint64_t)(int64_t)value;
    else if (size == 4)
        as.single = (float)value;
    add_bits(m, to, type[0] == 'F' && size == 4 ? as.low : as.bits, size);
}

static void add_encoded(const xml_maker *m, made_file from, made_file *to)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    if (m->storage == APPENDED_RAW && from.size)
        made_add(to, from.bytes, from.size);
    for (size_t at = 0; m->storage != APPENDED_RAW && at < from.size; at += 3) {
        uint32_t bits = 0;
        for (size_t i = at; i < at + 3; i++)
            bits = bits << 8 | (i < from.size ? from.bytes[i] : 0);
        for (size_t i = 0; i < 4; i++)
            made_add(to, at + i > from.size ? "=" : &digits[bits >> (18 - 6 * i) & 63], 1);
        if (m->storage == INLINE && at % 57 == 54)
            made_text(to, "\r\n");
    }
    free(from.bytes);
}

static void add_binary(const xml_maker *m, made_file plain, made_file *to)
{
    made_file header = {0}, blocks = {0};
    if (m->is_compressed) {
        add_bits(m, &header, (plain.size + BLOCK - 1) / BLOCK, m->header_size);
        add_bits(m, &header, BLOCK, m->header_size);
        add_bits(m, &header, plain.size % BLOCK, m->header_size);
        for (size_t at = 0; at < plain.size; at += BLOCK) {
            unsigned char packed[2 * BLOCK];
            uLongf size = sizeof packed;
            compress(packed, &size, plain.bytes + at,
                     plain.size - at < BLOCK ? plain.size - at : BLOCK);
            add_bits(m, &header, size, m->header_size);
            made_add(&blocks, packed, size);
        }
    } else {
        add_bits(m, &header, plain.size, m->header_size);
        if (plain.size)
            made_add(&header, plain.bytes, plain.size);
    }
    add_encoded(m, header, to);
    add_encoded(m, blocks, to);
    free(plain.bytes);
}

static void add_array(xml_maker *m, const char *name, const char *type, size_t width,
                      const double *values, size_t rows)
{
    static const char *const formats[] = {"ascii", "binary", "appended", "appended"};
    made_text(&m->file,
              "<DataArray type=\"%s\" Name=\"%s\" NumberOfComponents=\"%zu\" format=\"%s\" "
              "offset=\"%zu  \">\n",
              type, name, width, formats[m->storage], m->appended.size);
    made_file plain = {0};
    for (size_t i = 0; i < rows * width; i++)
        if (m->storage == ASCII)
            made_text(&m->file, "%.17g ", values[i]);
        else
            add_value(m, &plain, type, values[i]);
    if (m->storage != ASCII)
        add_binary(m, plain, m->storage == INLINE ? &m->file : &m->appended);
    made_text(&m->file, "<InformationKey><Value>7</Value></InformationKey></DataArray>\n");
}

static xml_maker begin(int style, const char *kind)
{
    xml_maker m = {style / 8, style & 1 ? 8 : 4, style & 2, style & 4, {0}, {0}};
    made_text(&m.file, "<VTKFile type=\"%s\" byte_order=\"%sEndian\" header_type=\"UInt%d\"%s><%s>",
              kind, m.is_big_endian ? "Big" : "Little", 8 * m.header_size,
              m.is_compressed ? " compressor=\"vtkZLibDataCompressor\"" : "", kind);
    return m;
}

static made_file finish(xml_maker m, const char *kind)
{
    made_text(&m.file, "</%s>\n", kind);
    if (m.appended.size) {
        made_text(&m.file, "<AppendedData encoding=\"%s\">\n _",
                  m.storage == APPENDED_RAW ? "raw" : "base64");
        made_add(&m.file, m.appended.bytes, m.appended.size);
        made_text(&m.file, "\n</AppendedData>");
    }
    made_text(&m.file, "</VTKFile>");
    free(m.appended.bytes);
    return m.file;
}

// Three pieces, of which the first is empty. Point i has values[i], [i + 1], ... as its columns.
static made_file sample(int style, const char *type, const double *values, size_t count)
{
    xml_maker m = begin(style, "UnstructuredGrid");
    made_text(&m.file, "<FieldData>");
    add_array(&m, "TimeValue", "Float64", 1, (double[]){0.125}, 1);
    made_text(&m.file, "</FieldData><Piece NumberOfPoints=\"0\"/>");
    for (size_t first = 0, rows = count / 3; first < count; first += rows, rows = count - rows) {
        made_text(&m.file, "<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"3\"><PointData>", rows);
        add_array(&m, "pressure", "Float32", 1, values, rows);
        add_array(&m, "Velocity", type, 3, values + 3 * first + 1, rows);
        add_array(&m, "id", type, 1, values + first, rows);
        made_text(&m.file, "</PointData><Points>");
        add_array(&m, "Points", type, 3, values + 3 * first, rows);
        made_text(&m.file, "</Points><Cells>"); // a vertex, a pentagon and a tetrahedron
        add_array(&m, "offsets", type, 1, (double[]){1, 6, 10}, 3);
        add_array(&m, "types", "UInt8", 1, (double[]){1, 7, 10}, 3);
        add_array(&m, "connectivity", "Int32", 1, (double[10]){0}, 10);
        made_text(&m.file, "</Cells></Piece>");
    }
    return finish(m, "UnstructuredGrid");
}

static void read_or_stop(const char *path, point_file *file)
{
    error err;
    cr_assert_eq(point_file_read(path, file, &err), OK, "%s", err.message);
}

Test(vtk_xml, every_encoding_and_type_comes_back)
{
    static double values[3 * MOST + 1];
    uint32_t state = 10;
    for (int round = 0; round < STYLE_COUNT * (int)COUNT_OF(types); round++) {
        const char *type = types[round / STYLE_COUNT];
        size_t count = round % 41 == 0 ? MOST : 3 + (size_t)(test_random(&state) * 40);
        bool has_fractions = type[0] == 'F' && round % 3;
        for (size_t i = 0; i <= 3 * count; i++)
            values[i] = floor(test_random(&state) * 255.0) - (type[0] == 'U' ? 0 : 128) +
                        (has_fractions ? 0.375 : 0);
        point_file file;
        made_file made = sample(round % STYLE_COUNT, type, values, count);
        read_or_stop(made_save_and_free(made, "no extension", round % 5 == 0), &file);
        cr_assert(file.count == count && file.triangles == 6 && file.attribute_count == 3);
        cr_assert(file.has_time && file.time == 0.125 && !file.id == has_fractions);
        size_t wrong = 0;
        for (size_t i = 0; i < 3 * count; i++)
            wrong += file.position[i] != values[i] || file.velocity[i] != values[i + 1] ||
                     (file.id && (double)(int64_t)file.id[i / 3] != values[i / 3]);
        cr_assert_eq(wrong, 0, "round %d", round);
        point_file_free(&file);
    }
}

Test(vtk_xml, units_apply_to_every_encoding)
{
    const double values[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    for (int style = 0; style < STYLE_COUNT; style++) {
        const char *path = made_save_and_free(sample(style, "Float32", values, 3), "a", false);
        point_options options = {.length_unit = 0.5};
        point_file file;
        error err;
        cr_assert_eq(point_file_read_with(path, &options, &file, &err), OK, "%s", err.message);
        cr_expect(file.position[8] == 4.5F && file.velocity[8] == 5 && file.time == 0.125);
        point_file_free(&file);
    }
}

// Gives whether it was refused, which must be with the file and a remedy.
static bool is_refused(const char *path, const char *part)
{
    point_file file;
    error err;
    if (point_file_read(path, &file, &err) == OK) {
        point_file_free(&file);
        return false;
    }
    if (err.status != BAD_INPUT || strstr(err.message, path) != err.message ||
        !strstr(err.message, "; ") || !strstr(err.message, part))
        cr_assert_fail("no \"%s\" in: %s", part, err.message);
    return true;
}

Test(vtk_xml, truncations_are_refused_and_mutations_never_crash)
{
    const double values[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    uint32_t state = 3;
    int refused = 0;
    for (int style = 0; style < STYLE_COUNT; style++) {
        made_file whole = sample(style, "Float32", values, 3);
        for (size_t cut = 1; cut <= whole.size; cut += 1 + (size_t)(test_random(&state) * 60)) {
            made_file part = {whole.bytes, whole.size - cut};
            cr_assert(is_refused(made_save(&part, "cut", false), ""), "%d at %zu", style, cut);
            unsigned char before = whole.bytes[part.size];
            whole.bytes[part.size] = (unsigned char)(256 * test_random(&state));
            refused += is_refused(made_save(&whole, "changed", false), "");
            whole.bytes[part.size] = before;
        }
        free(whole.bytes);
    }
    cr_expect_gt(refused, 1000);
}

#define PIECE(points) "<PolyData><Piece NumberOfPoints=\"" #points "\">"
#define POINTS(format, text)                                                                   \
    "<Points><DataArray type=\"Float32\" NumberOfComponents=\"3\" format=\"" format "\">" text \
    "</DataArray></Points></Piece></PolyData></VTKFile>"
#define POLYDATA "<VTKFile type=\"PolyData\">"
#define PACKED(name) "<VTKFile type=\"PolyData\" compressor=\"vtk" name "DataCompressor\">"

Test(vtk_xml, what_is_not_read_is_named)
{
    static const char *const cases[][2] = {
        {"<!DOCTYPE a [<!ENTITY b \"1 2 3\">]>" POLYDATA PIECE(1) POINTS("ascii", "&b;"),
         "DOCTYPE"},
        {POLYDATA PIECE(1) POINTS("ascii", "&b;"), "undefined entity"},
        {PACKED("LZ4") PIECE(1) POINTS("binary", "AAAA"), "compressed with LZ4"},
        {PACKED("LZMA") PIECE(1) POINTS("binary", "AAAA"), "compressed with LZMA"},
        {PACKED("ZLib") PIECE(250000000) POINTS("binary", "AAAA"), "inflate to over 32 MiB"},
        {"<VTKFile type=\"PUnstructuredGrid\">", ".pvtu"},
        {"<VTKFile type=\"Collection\">", ".pvd"},
        {"<VTKFile type=\"ImageData\">", "\"ImageData\" holds no particles"},
        {POLYDATA PIECE(299999999) POINTS("ascii", "1 2 3"), "fewer values"},
        {POLYDATA PIECE(1) POINTS("ascii", "1 2 3 4"), "more values"},
        {POLYDATA PIECE(-1) POINTS("ascii", ""), "not a count"},
        {POLYDATA "\n" PIECE(1) POINTS("ascii", "0,5 1 2"), "line 2: \"0,5\""},
        {POLYDATA PIECE(1) POINTS("ascii", "1 nan 2"), "not finite"},
        {POLYDATA PIECE(1) POINTS("binary", "BAAAAAAAAAA="), "has 4 bytes"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        made_file file = {0};
        made_text(&file, "%s", cases[i][0]);
        cr_expect(is_refused(made_save_and_free(file, "a.vtp", false), cases[i][1]), "%zu", i);
    }
}

Test(vtk_xml, polygons_and_strips_count_as_triangles_in_utf16_too)
{
    xml_maker m = begin(0, "PolyData");
    made_text(&m.file,
              "<Piece NumberOfPoints=\"1\" NumberOfPolys=\"2\" NumberOfStrips=\"1\"><Points>");
    add_array(&m, "Points", "Float32", 3, (double[]){1, 2, 3}, 1);
    made_text(&m.file, "</Points><Polys>");
    add_array(&m, "offsets", "Int64", 1, (double[]){3, 7}, 2);
    made_text(&m.file, "</Polys><Strips>");
    add_array(&m, "offsets", "Int64", 1, (double[]){6}, 1);
    made_text(&m.file, "</Strips></Piece>");
    made_file narrow = finish(m, "PolyData"), wide = {0};
    made_add(&wide, "\xfe\xff", 2);
    for (size_t i = 0; i < narrow.size; i++)
        made_big_endian(&wide, narrow.bytes[i], 2);
    free(narrow.bytes);
    point_file file;
    read_or_stop(made_save_and_free(wide, "wide", false), &file);
    cr_expect(file.triangles == 1 + 2 + 4 && file.position[2] == 3);
    point_file_free(&file);
}

Test(vtk_xml, samples_match_what_vtk_reads)
{
    arena memory = {0};
    int read = 0;
    for (const node *want = expected_load(&memory, "formats/expected.json")->first; want;
         want = want->next) {
        char name[512];
        snprintf(name, sizeof name, "formats/%s", want->name);
        if (strstr(name, "lz4.vtu"))
            cr_expect(is_refused(shared_path(name), "LZ4"));
        if (strstr(name, "lz4.vtu") || (!strstr(name, ".vtu") && !strstr(name, ".vtp")))
            continue;
        point_file file;
        read_or_stop(shared_path(name), &file);
        cr_expect_str_eq(file.format, strrchr(name, '.') + 1);
        cr_assert_eq(file.count, (size_t)expected_number(want, "points"), "%s", name);
        cr_expect_eq((size_t)file.attribute_count, node_find(want, "attributes")->count);
        const node *box = node_find(want, "bbox");
        double rounding = 1e-7 * (1 + vec3_length(file.box.max));
        EXPECT_VECTOR(file.box.min, expected_vector(box->first), rounding);
        EXPECT_VECTOR(file.box.max, expected_vector(box->last), rounding);
        EXPECT_VECTOR(mean_of_rows(file.position, file.count),
                      expected_vector(node_find(want, "centroid")), rounding);
        if (strstr(name, "pygmsh")) // as in the legacy file of the same mesh
            cr_expect_eq(file.triangles, 22);
        point_file_free(&file);
        read++;
    }
    cr_expect_geq(read, 16);
    arena_free(&memory);
}
