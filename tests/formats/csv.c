// Tables as people save them.
#include "formats/trial.h"
#include "support/shell.h"

#include <stdio.h>
#include <stdlib.h>

static const point_options as_it_is;

typedef struct style {
    const char *top; // with a comma for each separator, and \n for each line end
    const char *separator, *line_end;
    double length, speed; // numbers per m, and per m/s
    bool has_commas, has_quotes, has_trailer, has_gaps;
    int encoding; // 0 plain, 1 marked UTF-8, 2 and 3 UTF-16, 4 UTF-16 without a mark
} style;

static void add_cell(made_file *to, const style *s, double value, bool is_last)
{
    char word[64];
    snprintf(word, sizeof word, "%.12g", value);
    if (s->has_commas && strchr(word, '.'))
        *strchr(word, '.') = ',';
    made_text(to, s->has_quotes ? "\"%s\"%s" : "%s%s", word,
              is_last && !s->has_trailer ? "" : s->separator);
}

static made_file table_of(const cloud *c, const style *s)
{
    made_file plain = {0}, encoded = {0};
    for (const char *letter = s->top; *letter; letter++)
        made_text(&plain, "%s",
                  *letter == ','    ? s->separator
                  : *letter == '\n' ? s->line_end
                                    : (char[]){*letter, 0});
    for (size_t row = 0; row < c->count; row++) {
        for (size_t i = 0; i < 6; i++)
            add_cell(&plain, s,
                     i < 3 ? c->position[3 * row + i] * s->length
                           : c->velocity[3 * row + i - 3] * s->speed,
                     false);
        add_cell(&plain, s, (double)c->id[row], true);
        made_text(&plain, "%s", s->line_end);
        if (s->has_gaps && row % 3 == 0)
            made_text(&plain, "%s%s%s%s# note%s", s->line_end, s->separator, s->separator,
                      s->line_end, s->line_end);
    }
    static const char *const marks[] = {"", "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff", ""};
    made_text(&encoded, "%s", marks[s->encoding]);
    for (size_t i = 0; i < plain.size; i++) {
        unsigned char unit[3] = {0, plain.bytes[i], 0};
        made_add(&encoded, unit + (s->encoding != 3), s->encoding < 2 ? 1 : 2);
    }
    free(plain.bytes);
    return encoded;
}

Test(csv, every_way_of_saving_reads_the_same)
{
    static const style headers[] = {
        {.top = "x,y,z,vx,vy,vz,id\n", .length = 1, .speed = 1},
        {.top = "X,Y,Z,U,V,W,ID,\n\n", .length = 1, .speed = 1},
        {.top = "Run 7: the x and y of 5\" pipes\n\n# by hand\nPx,Py,Pz,Velocity_X,Velocity_Y,"
                "Velocity_Z,Particle_ID\n",
         .length = 1,
         .speed = 1},
        {.top = "\"Points:0\",\"Points:1\",\"Points:2\",\"Vel:0\",\"Vel:1\",\"Vel:2\",\"Idp\"\n",
         .length = 1,
         .speed = 1},
        {.top = "# P[0],P[1],P[2],v(1),v(2),v(3),id\n", .length = 1, .speed = 1},
        {.top = "x [mm],y [mm],z [mm],vx (km/h),vy (km/h),vz (km/h),id [-]\n",
         .length = 1000,
         .speed = 3.6},
        {.top = "x_cm,y_cm,z_cm,vx_mm_s,vy_mm_s,vz_mm_s,id\n", .length = 100, .speed = 1000},
        {.top = "x,y,z,vx,vy,vz,id\nCM,cm,[cm],cm/s,cms-1,[cm s^-1],-\n",
         .length = 100,
         .speed = 100}};
    static const char *const separators[] = {",", ";", "\t", "|", " ", ", ", "   ", " ; "};
    static const char *const line_ends[] = {"\n", "\r\n", "\r"};
    uint32_t state = 3;
    for (uint32_t round = 0; round < 640; round++) {
        style s = headers[round % COUNT_OF(headers)];
        s.separator = separators[round / COUNT_OF(headers) % COUNT_OF(separators)];
        s.line_end = line_ends[(int)(3 * test_random(&state))];
        s.has_commas = test_random(&state) < 0.5;
        s.has_quotes = test_random(&state) < 0.3 || (s.has_commas && s.separator[0] == ',');
        s.has_trailer = test_random(&state) < 0.3;
        s.has_gaps = test_random(&state) < 0.3;
        s.encoding = (int)(5 * test_random(&state));
        cloud want = cloud_of(round, 10 + round % 20);
        char name[32];
        snprintf(name, sizeof name, "round %u", round);
        expect_cloud(made_save_and_free(table_of(&want, &s), name, round % 7 == 0), as_it_is,
                     &want);
    }
}

Test(csv, odd_tables_give_their_last_point)
{
    static const char *const tables[] = {
        "sep=;\nx;y;z\n1,5;-2;3\n",
        "\"sep=|\"\r\n1.5|-2|3",
        "1.5 -2 3\n",
        "Tank test\n0,5 0 0\n1,5 -2,0 3,0\n",
        "0.5,0,0,9,9,9\n1.5,-2,3,9,9,9\n",
        "# x y z\n1.5,-2,3\n",
        ",x,y,z,note\n0,1.5,-2,3,\"a, \"\"b\"\"\nc\"\n",
        "\"x,y,z\"\n\"1.5,-2,3\"\n",
        "x;y;z\n0.15D+01;\342\210\2222;\302\2403\n\x1a",
        "x [\xc2\xb5m];y in mm;z/km\n1.500.000,0;-2000,0;0,003\n",
        "x [mm];y [mm];z [mm]\n1'500.0;-2\342\200\231000;3\222000\n",
        "x [mm];y [mm];z [mm]\n1\342\200\257500,0;-2\302\240000;3\240000,000\n",
        "#X;Y;Z\n#0;0;0\n#TODO 2 more\n1,5;-2;3\n",
        "z\tname\ty\tx\n---\t---\t---\t---\n3\tdrop one\t-2\t1.5\n",
        "id,x-coordinate,y-coordinate,z-coordinate\nP1,1.5,-2,3\n"};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        point_file file = read_with(text_file(tables[i]), as_it_is);
        cr_assert_gt(file.count, 0, "%s", tables[i]);
        cr_expect_arr_eq(file.position + 3 * (file.count - 1), ((float[]){1.5F, -2, 3}),
                         sizeof(float[3]), "%s", tables[i]);
        point_file_free(&file);
    }
}

Test(csv, velocities_are_found_under_other_names_or_doubted)
{
    static const char *const tables[] = {
        ("X [ m ], Y [ m ], Z [ m ], Velocity u [ m s^-1 ], Velocity v [ m s^-1 ], "
         "Velocity w [ m s^-1 ]\n0, 0, 0, 4, 5, 6\n"),
        "Velocity[i] (m/s),Velocity[j] (m/s),Velocity[k] (m/s),X (m),Y (m),Z (m)\n4,5,6,0,0,0\n",
        "Velocity[k],Velocity[j],Velocity[i],X,Y,Z\n6,5,4,0,0,0\n"};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        point_file file = read_with(text_file(tables[i]), as_it_is);
        cr_assert(file.velocity && !file.doubt, "%s", tables[i]);
        cr_expect_arr_eq(file.velocity, ((float[]){4, 5, 6}), sizeof(float[3]), "%s", tables[i]);
        point_file_free(&file);
    }
    point_file file = read_with(text_file("x,y,z,vel_east,vel_north\n1,2,3,4,5\n"), as_it_is);
    cr_assert(!file.velocity && file.doubt);
    EXPECT_CONTAINS(file.doubt, "liquid.names.velocity");
    point_file_free(&file);
}

Test(csv, dualsphysics_gives_its_time_and_types_in_any_locale)
{
    use_decimal_commas();
    point_file file = read_with(
        text_file("TimeStep [s];Np;Nbound;Nfixed;Nmoving;Nfloat;Nfluid\n0.25;2;1;1;0;0;1\n\n"
                  "Pos.x [m];Pos.y [m];Pos.z [m];Idp;Vel.x [m/s];Vel.y [m/s];Vel.z [m/s];"
                  "Rhop [kg/m^3];Type;Mk;\n0;0;0;0;0;0;0;1000;0;10;\n"
                  "1.0E-01;2;3;18446744073709551614;4;5;6.5;1000;3;1;\n"),
        as_it_is);
    cr_assert(file.count == 2 && file.up == 2 && file.has_time && file.time == 0.25);
    cr_expect(file.is_wall[0] && !file.is_wall[1] && file.id[1] == UINT64_MAX - 1);
    cr_expect(file.position[3] == 0.1F && file.velocity[5] == 6.5F && !file.doubt);
    point_file_free(&file);
}

Test(csv, what_is_ambiguous_or_wrong_is_named)
{
    static const char *const cases[][2] = {
        {"x,y,z\n0,5,1,5,2,5\n", "line 2: 6 cells, where the header has 3: commas seem to be both"},
        {"0,5,1,5,2,5\n", "six whole numbers or three with decimal commas"},
        {"1 2 3 4\n5 6 7 8\n", "which of its 4 columns"},
        {"x;y;z\n1,5;2;3\n1.5;2;3\n", "line 2: a number has a comma, and one in line 3 a point"},
        {"x;y;z\n1,250;999;3\n", "marks thousands is ambiguous"},
        {"x,y,z,X\n1,2,3,4\n", "stand for the same thing"},
        {"a,b,c\n1,2,3\n", "(it has: a, b, c); name them with --set liquid.names.position"},
        {"x [mm],y [mm],z [mm],vx,vy,vz\n1,2,3,4,5,6\n", "velocities none, which is ambiguous"},
        {"x [furlong],y,z\n1,2,3\n", "\"furlong\", which is no unit of length"},
        {"x,y,z,vx [m],vy,vz\n1,2,3,4,5,6\n", "no unit of speed"},
        {"\r\nx,y,z\r\n\r\n1,2,3\r\n1,,3\r\n", "line 5: the cell of \"y\" is empty"},
        {"x,y,z\n1,2,3\n#N/A,2,3\n", "line 3: \"#N/A\" under \"x\" is not a number"},
        {"x;y;z\n1;2;3\n#NV;2;3\n", "line 3: \"#NV\" under \"x\" is not a number"},
        {"x;y;z\n1;2;3\n#WERT!;;3\n", "line 3: \"#WERT!\" under \"x\" is not a number"},
        {"x;y;z\n1;2;3'14\n", "is not a number"},
        {"x,y,z\n1,2,3\n1,nan,3\n", "line 3: \"y\" is not finite"},
        {"x,y,z\n1,2,3\nx,y,z\n1,2,3\n", "line 3: \"x\" under \"x\""},
        {"x,y,z\n1,2,3\n1,2", "line 3: truncated"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refused(text_file(cases[i][0]), as_it_is, cases[i][1]);
}

Test(csv, keys_name_columns_and_units)
{
    cloud want = {1, {1, 2, 3}, {4, 5, 6}, {7}};
    point_options named = {.names = {"east, north, up", "Speed", "tag", NULL}, .length_unit = 0.01};
    const char *table =
        "tag,x,east,north,up,Speed:0,Speed:1,Speed:2\n7,9,100,200,300,400,500,600\n";
    expect_cloud(text_file(table), named, &want);
    named.names.id = "label";
    expect_refused(text_file(table), named, "liquid.names.id, \"label\"");
    expect_refused(text_file("x [mm],y [mm]\n1,2\n"), (point_options){.length_unit = 1},
                   "otherwise");
    expect_cloud(text_file("7 5000001 2 3 4 5 6\n"),
                 (point_options){.names = {"2,3,4", "5,6,7", "1", NULL}, .origin = {{5e6, 0, 0}}},
                 &want);
}

Test(csv, what_is_assumed_is_said)
{
    static const char *const cases[][2] = {{"x,z,u,w\n1,2,3,4\n", "two components"},
                                           {"1.5 2 3 4 5 6\n", "taken as velocities"},
                                           {"time,x,y,z\n0,1,2,3\n1,1,2,3\n", "different times"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        point_file file = read_with(text_file(cases[i][0]), as_it_is);
        cr_assert_not_null(file.doubt, "%s", cases[i][0]);
        EXPECT_SAYS(file.doubt, cases[i][1]);
        point_file_free(&file);
    }
}

Test(csv, a_long_table_crosses_windows)
{
    made_file made = {0};
    made_text(&made, "x,y,z,name\r\n");
    for (int row = 0; row < 30000; row++)
        made_text(&made, "%d,0.5,%d,\"a\nb\"\r\n", row, -row);
    point_file file = read_with(made_save_and_free(made, "long", true), as_it_is);
    cr_assert_eq(file.count, 30000);
    for (size_t row = 0; row < file.count; row++)
        cr_assert_eq(file.position[3 * row], (float)row);
    point_file_free(&file);
}

// A table has no count, so only a cut within a row can be noticed.
Test(csv, a_cut_row_is_never_a_point)
{
    cloud want = cloud_of(1, 5);
    style s = {"x [m],y [m],z [m],vx,vy,vz,id\n", ";", "\n", 1, 1, true, false, false, false, 0};
    const char *path = made_save_and_free(table_of(&want, &s), "whole", false);
    cr_expect_eq(cut_and_mutate(path, strlen("4000\n"), 1, 600), 4);
}
