#include "formats/made.h"
#include "formats/numbers.h"

#include <stdio.h>
#include <stdlib.h>

static const float position[] = {0.5F, -1.25F, 3e-7F, 4, 5, 6e12F};
static const float velocity[] = {0.1F, 0.2F, 0.3F, -7, -8, -9};
static const uint64_t id[] = {7, UINT64_MAX - 1};
static const made_points two = {2, position, velocity, id, NULL, NULL};

static point_file must_read(made_file made, bool gzipped)
{
    point_file file;
    error err;
    status result =
        point_file_read(made_save_and_free(made, "näme with.txt", gzipped), &file, &err);
    cr_assert_eq(result, OK, "%s", err.message);
    return file;
}

static void expect_two(made_file made, bool gzipped)
{
    point_file file = must_read(made, gzipped);
    cr_assert(file.count == 2 && file.velocity && file.id);
    cr_expect_arr_eq(file.position, position, sizeof position);
    cr_expect_arr_eq(file.velocity, velocity, sizeof velocity);
    cr_expect_arr_eq(file.id, id, sizeof id);
    point_file_free(&file);
}

Test(formats, content_tells_the_format_and_values_come_back_exactly)
{
    for (int gzipped = 0; gzipped < 2; gzipped++) {
        expect_two(made_bgeo(two), gzipped);
        expect_two(made_vtk(two, true), gzipped);
        expect_two(made_vtk(two, false), gzipped);
    }
}

// A `unit` of 2 is little-endian UTF-16.
static made_file resave(const char *mark, const char *line_end, size_t unit)
{
    made_file plain = made_vtk(two, false), saved = {0};
    made_text(&saved, "%s", mark);
    for (size_t i = 0; i < plain.size; i++) {
        char letter[2] = {(char)plain.bytes[i], 0};
        for (const char *put = letter[0] == '\n' ? line_end : letter; *put; put++)
            made_add(&saved, (char[]){*put, 0}, unit);
    }
    free(plain.bytes);
    return saved;
}

Test(formats, vtk_text_reads_as_editors_save_it)
{
    expect_two(resave("", "\r\n", 1), false);
    expect_two(resave("", "\r", 1), false);
    expect_two(resave("\xef\xbb\xbf", " \t\n", 1), false);
    expect_two(resave("\xff\xfe", "\r\n", 2), false);
}

Test(formats, vtk_has_every_type_of_number)
{
    static const struct {
        const char *name, *ours;
        int size;
        uint64_t id; // of bytes that are all 0xfe
    } types[] = {{"char", "int8", 1, (uint64_t)-2},
                 {"unsigned_char", "uint8", 1, 0xfe},
                 {"short", "int16", 2, 0xfffffffffffffefe},
                 {"unsigned_short", "uint16", 2, 0xfefe},
                 {"int", "int32", 4, 0xfffffffffefefefe},
                 {"vtkIdType", "int32", 4, 0xfffffffffefefefe},
                 {"unsigned_int", "uint32", 4, 0xfefefefe},
                 {"long", "int64", 8, 0xfefefefefefefefe},
                 {"unsigned_long", "uint64", 8, 0xfefefefefefefefe}};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        made_file made = {0};
        made_text(&made, "# vtk DataFile Version 2.0\r\n\r\nBINARY\r\nDATASET POLYDATA\r\n"
                         "POINTS 1 double\r\n");
        for (int axis = 0; axis < 3; axis++)
            made_big_endian(&made, 0x4004000000000000, 8);
        made_text(&made,
                  "\r\nPOINT_DATA 1\r\nFIELD f 3\r\nwet 1 1 bit\r\n\x80\r\n"
                  "label 1 1 string\r\n\xc3"
                  "a\nb\r\nid 1 1 %s\r\n",
                  types[i].name);
        made_big_endian(&made, 0xfefefefefefefefe, types[i].size);
        point_file file = must_read(made, false);
        cr_expect_eq(file.position[2], 2.5);
        cr_expect_str_eq(file.attributes[2].type, types[i].ours);
        cr_expect_eq(file.id[0], types[i].id, "%s", types[i].name);
        point_file_free(&file);
    }
}

Test(formats, vtk_blocks_of_every_kind_are_passed_over)
{
    made_file made = {0};
    made_text(&made, "%s",
              "# vtk DataFile Version 5.1\nall\nascii\ndataset unstructured_grid\n"
              "FIELD FieldData 2\nTimeValue 1 1 double\n0.25\nNote 1 2 string\nPOINTS\n\n"
              "POINTS 5 int\n0 0 0 1 0 0 1 1 0 0 1 0 0 2 0\n"
              "METADATA\nCOMPONENT_NAMES\nx\n\nz\nINFORMATION 1\nNAME A LOCATION B\nDATA 2 0 1\n\n"
              "CELLS 4 13\nOFFSETS vtktypeint64\n0 4 9 13\n"
              "CONNECTIVITY vtktypeint64\n0 1 2 3 0 1 2 4 3 0 1 2 3\nCELL_TYPES 3\n9 7 10\n"
              "CELL_DATA 3\nVECTORS velocity float\n9 9 9 9 9 9 9 9 9\n"
              "POINT_DATA 5\nSCALARS vx double\n1 2 3 4 5\nLOOKUP_TABLE t 1\n0 0 0 1\n"
              "SCALARS vz float 1\nLOOKUP_TABLE t\n1e1 +2. .5 -4E-1 5\n"
              "COLOR_SCALARS wall%20shear 1\n0 0 0 0 nan\nGLOBAL_IDS id double\n1 2 3 4 5.5\n"
              "SCALARS Type int\nLOOKUP_TABLE default\n0 0 0 0 0\n");
    point_file file = must_read(made, false);
    cr_expect(file.count == 5 && file.triangles == 5 && file.attribute_count == 5);
    cr_expect(file.has_time && file.time == 0.25);
    cr_expect_str_eq(file.attributes[2].name, "wall shear");
    cr_expect_arr_eq(file.velocity + 9, ((float[]){4, 0, -0.4F}), sizeof(float[3]));
    cr_expect_null(file.id, "fractions are no ids");
    cr_expect_null(file.is_wall, "only DualSPHysics's Type marks walls");
    point_file_free(&file);
}

Test(formats, bgeo_polygons_count_as_triangles)
{
    made_file made = made_bgeo(two);
    made.bytes[16] = 3; // primitives: a run of two polygons, then an open one
    made.size -= 2;
    made_big_endian(&made, 0xffffffff0002, 6);
    made_big_endian(&made, 1, 4);
    for (uint64_t corners = 3; corners <= 5; corners++) {
        if (corners == 5)
            made_big_endian(&made, 1, 4);
        made_big_endian(&made, corners << 8 | (corners < 5), 5);
        made_add(&made, (char[10]){0}, 2 * corners);
    }
    point_file file = must_read(made, false);
    cr_expect_eq(file.triangles, 3);
    point_file_free(&file);
}

Test(formats, text_numbers_round_as_strtod_does)
{
    uint32_t state = 5;
    for (int i = 0; i < 20000; i++) {
        char word[64];
        double value = (test_random(&state) - 0.5) * pow(10, i % 13 - 4);
        snprintf(word, sizeof word, i % 5 ? "%.*f" : "%.*e", i % 19, value);
        number got;
        cr_assert(number_from_text(word, &got) && got.real == strtod(word, NULL), "%s", word);
    }
    static const char *const wrong[] = {"", "-", ".", "1,5", "1.5.2", "1e", "12x"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        cr_expect_not(number_from_text(wrong[i], &(number){0}), "%s", wrong[i]);
}
