// Houdini's two text formats.
#include "formats/trial.h"
#include "support/shell.h"

static const point_options as_it_is;

static made_file classic_of(const cloud *c)
{
    made_file made = {0};
    made_text(&made,
              "PGEOMETRY V5\nNPoints %zu NPrims 3\nNPointGroups 0 NPrimGroups 0\nNPointAttrib 3 "
              "NVertexAttrib 0 NPrimAttrib 0 NAttrib 0\nPointAttrib\nname 1 index 2 \"a (b\" c\n"
              "v 3 vector 0 0 0\nid 1 int -1\n",
              c->count);
    for (size_t row = 0; row < c->count; row++) {
        const float *p = c->position + 3 * row, *v = c->velocity + 3 * row;
        made_text(&made, "%.9g %.9g %.9g 1 (1\t%.9g %.9g %.9g\t%d)\n", p[0], p[1], p[2], v[0], v[1],
                  v[2], (int)c->id[row]);
    }
    made_text(&made,
              "Run 2 Poly\n 4 < 0 1 2 3\n 3 : 0 1 2\nPoly 3 < 0 1 2\nbeginExtra\nendExtra\n");
    return made;
}

static void begin_attribute(made_file *made, const char *name, int size, const char *storage)
{
    made_text(made,
              "[[\"scope\",\"public\",\"type\",\"numeric\",\"name\",\"%s\",\"options\",{\"type\":"
              "{\"type\":\"string\",\"value\":\"point\"}}],\n[\"size\",%d,\"storage\",\"%s\","
              "\"defaults\",[\"size\",1,\"storage\",\"fpreal64\",\"values\",[0]],\n\"values\",["
              "\"size\",%d,\"storage\",\"%s\",",
              name, size, storage, size, storage);
}

// Velocities are in pages of 4, with z apart. It is constant on the first, as `c` must have it.
static made_file json_of(const cloud *c)
{
    made_file made = {0};
    made_text(&made,
              "[\n\"fileversion\",\"20.5.278\",\"hasindex\",false,\"pointcount\",%zu,\"info\",{"
              "\"artist\":\"a \\\"]\"},\"topology\",[\"pointref\",[\"indices\",[0,1]]],\n"
              "\"attributes\",[\"pointattributes\",[",
              c->count);
    begin_attribute(&made, "P", 3, "fpreal32");
    made_text(&made, "\"tuples\",[");
    for (const float *p = c->position; p < c->position + 3 * c->count; p += 3)
        made_text(&made, "%s[%.9g,%.9g,%.9g]", p > c->position ? "," : "", p[0], p[1], p[2]);
    made_text(&made,
              "]]]],\n[[\"type\",\"string\",\"name\",\"name\"],[\"size\",1,\"strings\",[\"a\"]]],");
    begin_attribute(&made, "v", 3, "fpreal16");
    made_text(&made, "\"packing\",[2,1],\"pagesize\",4,\"constantpageflags\",[[],[true,false]],"
                     "\"rawpagedata\",[");
    for (size_t start = 0; start < c->count; start += 4) {
        size_t end = start + 4 < c->count ? start + 4 : c->count;
        for (size_t row = start; row < end; row++)
            made_text(&made, "%s%.9g,%.9g", row ? "," : "", c->velocity[3 * row],
                      c->velocity[3 * row + 1]);
        for (size_t row = start; row < (start ? end : 1); row++)
            made_text(&made, ",%.9g", c->velocity[3 * row + 2]);
    }
    made_text(&made, "]]]],\n");
    begin_attribute(&made, "id", 1, "int64");
    made_text(&made, "\"arrays\",[[");
    for (size_t row = 0; row < c->count; row++)
        made_text(&made, "%s%d", row ? "," : "", (int)c->id[row]);
    made_text(&made,
              "]]]]]]],\n\"primitives\",[[[\"type\",\"Polygon_run\"],[\"startvertex\",0,"
              "\"nvertices_rle\",[4,1]]],[[\"type\",\"PolygonCurve_run\"],[\"nvertices\",[5]]],"
              "[[\"type\",\"run\",\"runtype\",\"Poly\",\"varyingfields\",[\"vertex\"],"
              "\"uniformfields\",{\"closed\":true}],[[[0,1,2]]]]]]\n");
    return made;
}

Test(geo, both_forms_come_back_exactly)
{
    for (uint32_t seed = 0; seed < 40; seed++) {
        cloud want = cloud_of(seed, 4 + seed);
        want.velocity[2] = want.velocity[5] = want.velocity[8] = want.velocity[11];
        const char *path =
            made_save_and_free(seed % 2 ? json_of(&want) : classic_of(&want), "a", seed % 3 == 0);
        expect_cloud(path, as_it_is, &want);
        point_file file = read_with(path, as_it_is);
        cr_expect(file.triangles == 3 && file.attribute_count == 3 && file.up == 1);
        cr_expect_str_eq(file.attributes[0].type, "string");
        point_file_free(&file);
    }
}

Test(geo, no_truncation_passes_for_the_whole_file)
{
    cloud want = cloud_of(1, 5);
    cr_expect_eq(cut_and_mutate(made_save_and_free(classic_of(&want), "a", false), 1, 1, 500), 0);
    cr_expect_eq(cut_and_mutate(made_save_and_free(json_of(&want), "a", false), 1, 1, 500), 0);
}

Test(geo, wrong_counts_are_named)
{
#define GEO_REST                                                                             \
    " NPrims 0\nNPointGroups 0 NPrimGroups 0\nNPointAttrib 0 NVertexAttrib 0 NPrimAttrib 0 " \
    "NAttrib 0\n"
    static const char *const cases[][2] = {
        {"PGEOMETRY V5\nNPoints 200000000" GEO_REST "0 0 0 1\n", "the header claims"},
        {"PGEOMETRY V5\nNPoints 1" GEO_REST "0 0 0 1\n1 1 1 1\n", "line 6: \"1\" stands in place"},
        {"[\"fileversion\",\"19\",\"pointcount\",200000000]", "the header claims"},
        {"[\"fileversion\",\"19\",\"pointcount\",1,\"attributes\",[]]", "no point attribute P"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_refused(text_file(cases[i][0]), as_it_is, cases[i][1]);
}

Test(geo, a_lone_component_of_velocity_is_doubted)
{
    point_file file =
        read_with(text_file("PGEOMETRY V5\nNPoints 1 NPrims 0\nNPointGroups 0 NPrimGroups 0\n"
                            "NPointAttrib 1 NVertexAttrib 0 NPrimAttrib 0 NAttrib 0\n"
                            "PointAttrib\nvz 1 float 0\n1 2 3 1 (4)\nbeginExtra\nendExtra\n"),
                  (point_options){0});
    cr_assert(file.doubt);
    EXPECT_CONTAINS(file.doubt, "only one component");
    point_file_free(&file);
}
