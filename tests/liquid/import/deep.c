// Blender's narrow band, made up with a known answer and as Blender baked it.
#include "formats/expected.h"
#include "formats/needs_vdb.h"
#include "liquid/import/bench.h"

#include <stdio.h>
#include <unistd.h>

enum { NX = 9, NY = 7, NZ = 16, CELLS = NX * NY * NZ, LEVEL = 8 };

static const int cells[3] = {NX, NY, NZ};

// Linear and free of divergence, in cells per unit of time.
static vec3 flow_in_cells(vec3 p)
{
    return (vec3){{1 + 0.5 * p.z, 0.25 * p.x + 0.1 * p.y, -0.1 * p.z}};
}

static float face_value(vec3 face, int axis, bool at_rest, uint32_t *state)
{
    if (face.z > LEVEL + 4)
        return 0;
    if (at_rest) // the solver's noise, and above it an exact copy
        return face.z > LEVEL ? 1e-5F : 1e-4F * (test_random(state) - 0.5F);
    face.z = fmin(face.z, LEVEL);
    return (float)flow_in_cells(face).at[axis];
}

// A pool up to LEVEL whose band is two and a half cells deep. Its top cells are crowded twofold.
static const char *save_pool(const char *folder, double turn, bool has_level_set, bool at_rest)
{
    static float position[3 * 16 * CELLS], grid[3 * CELLS], level_set[CELLS];
    size_t count = 0;
    uint32_t state = 3;
    for (int cell = 0; cell < CELLS; cell++) {
        int at[3] = {cell % NX, cell / NX % NY, cell / NX / NY};
        level_set[cell] = (float)at[2] + 0.5F - LEVEL;
        for (int axis = 0; axis < 3; axis++) {
            vec3 face = {{at[0] + 0.5, at[1] + 0.5, at[2] + 0.5}};
            face.at[axis] -= 0.5;
            grid[3 * cell + axis] = face_value(face, axis, at_rest, &state);
        }
        int here = at[2] == LEVEL - 1 ? 16 : at[2] == LEVEL - 2 ? 8 : at[2] == LEVEL - 3 ? 4 : 0;
        bool is_inside = at[0] > 0 && at[0] < NX - 1 && at[1] > 0 && at[1] < NY - 1;
        for (int i = 0; is_inside && i < here; i++, count++)
            for (size_t axis = 0; axis < 3; axis++)
                position[3 * count + axis] = (float)at[axis] + 0.5F * (float)(~i >> axis & 1) +
                                             0.05F + 0.4F * test_random(&state);
    }
    made_bake bake = {
        {NX, NY, NZ}, turn, count, position, position, grid, has_level_set ? level_set : NULL};
    made_save_bake(&bake, folder, 1);
    made_save_bake(&bake, folder, 2);
    return made_path("%s", folder);
}

static vec3 turned_back(const float *row, vec3 centre, double turn)
{
    vec3 p = vec3_sub((vec3){{row[0], row[1], row[2]}}, centre);
    return (vec3){{cos(turn) * p.x + sin(turn) * p.y, cos(turn) * p.y - sin(turn) * p.x, p.z}};
}

static double volume_of(const imported_frame *frame)
{
    double volume = 0;
    for (size_t row = 0; row < frame->count; row++)
        volume += frame->volume[row];
    return volume;
}

// Every octant under the band must get exactly one particle, moving with the flow.
static void check_pool(const imported_frame *frame, double turn, bool at_rest)
{
    enum { AREA = (NX - 2) * (NY - 2) };
    cr_assert_eq(frame->count - frame->deep_count, 28 * AREA);
    cr_assert_eq(frame->deep_count, (8 * (LEVEL - 4) + 4) * AREA);
    EXPECT_NEAR(volume_of(frame), AREA * (LEVEL - 1) * 1e-3, 1e-6);
    bool taken[2 * NZ][2 * NY][2 * NX] = {0};
    for (size_t row = frame->count - frame->deep_count; row < frame->count; row++) {
        vec3 p = turned_back(frame->position + 3 * row, (vec3){{1, 2, 3}}, turn);
        for (int axis = 0; axis < 3; axis++) {
            p.at[axis] = p.at[axis] / 0.1 + cells[axis] / 2.0;
            EXPECT_NEAR(fmod(p.at[axis], 0.5), 0.25, 1e-4);
            cr_assert(p.at[axis] > 1 && p.at[axis] < (axis == 2 ? LEVEL - 2.5 : cells[axis] - 1));
        }
        bool *octant = &taken[(int)(2 * p.z)][(int)(2 * p.y)][(int)(2 * p.x)];
        cr_assert_not(*octant);
        *octant = true;
        EXPECT_VECTOR(turned_back(frame->velocity + 3 * row, (vec3){0}, turn),
                      vec3_scale(flow_in_cells(p), at_rest ? 0 : 0.25), 1e-4);
    }
}

Test(deep, a_pool_is_filled_exactly_with_or_without_its_level_set)
{
    static const char *const folders[] = {"a", "b", "c", "d"};
    for (int i = 0; i < 4; i++) {
        double turn = i == 1 ? 0.6 : 0;
        import_bench *bench = import_bench_open(save_pool(folders[i], turn, i < 1, i == 3), 0);
        MUST(bench->r, import_bench_prepare(bench));
        cr_expect(bench->shot.fps == 30 && bench->shot.spacing == 0.05, "%s", bench->said);
        cr_expect_eq(bench->shot.has_domain, turn == 0);
        if (turn == 0)
            EXPECT_VECTOR(bench->shot.domain.min, ((vec3){{0.65, 1.75, 2.3}}), 1e-6);
        MUST(bench->r, import_bench_advance(bench, 1));
        check_pool(&bench->frame, turn, i == 3);
        import_bench_close(bench);
    }
}

Test(deep, the_scenes_solids_stay_empty)
{
    import_bench *bench = import_bench_open(save_pool("a", 0, false, false), 0);
    solid_settings step = {.shape = {.is_box = true, .box = {{{0, 0, 0}}, {{9, 9, 2.4}}}}};
    bench->shot.solids = (key_list){&step, 1};
    MUST(bench->r, import_bench_prepare(bench));
    MUST(bench->r, import_bench_advance(bench, 1));
    EXPECT_NEAR(volume_of(&bench->frame), (NX - 2) * (NY - 2) * (LEVEL - 2) * 1e-3, 1e-6);
    import_bench_close(bench);
}

Test(deep, a_missing_grid_is_named_and_its_remedy_works)
{
    import_bench *bench = import_bench_open(save_pool("a", 0, false, false), 0);
    remove(made_path("a/data/vel_0001.uni"));
    cr_expect_eq(import_bench_prepare(bench), BAD_INPUT);
    EXPECT_SAYS(bench->r->err.message, "vel_0001.uni: missing");
    bench->settings.import.fill_deep = false;
    MUST(bench->r, import_bench_prepare(bench));
    MUST(bench->r, import_bench_advance(bench, 1));
    cr_expect(bench->frame.count > 0 && bench->frame.deep_count == 0);
    import_bench_close(bench);
}

static const char *link_without_level_set(void)
{
    static const char *const parts[] = {"data/pp", "data/pVel", "data/vel", "config/config"};
    for (int i = 0; i < 4 * 24; i++) {
        char name[128];
        snprintf(name, sizeof name, "caches/blender-uni/%s_%04d.uni", parts[i % 4], i / 4 + 1);
        cr_assert_eq(symlink(shared_path(name), made_path("%s", name)), 0);
    }
    return made_path("caches/blender-uni");
}

// The block that was baked, inside the tank, is 0.6375 by 0.6875 by 0.73125 m.
Test(deep, a_real_bake_keeps_its_particles_and_its_volume)
{
    arena memory = {0};
    const node *expected = expected_load(&memory, "caches/blender-uni/expected.json");
    import_bench *resumable = import_bench_open(shared_path("caches/blender-uni"), 0);
    import_bench *plain = import_bench_open(link_without_level_set(), 0);
    MUST(resumable->r, import_bench_prepare(resumable));
    MUST(plain->r, import_bench_prepare(plain));
    EXPECT_SAYS(plain->said,
                "{min: [1.0625, -1.94375, 0.56875], max: [2.9375, -1.25625, 1.63125]}");
    cr_expect(plain->shot.fps == 24 && plain->shot.spacing == 0.03125 && plain->shot.up == 2);
    for (const node *want = node_find(expected, "frames")->first; want; want = want->next) {
        int frame = (int)expected_number(want, "frame");
        MUST(resumable->r, import_bench_advance(resumable, frame));
        MUST(plain->r, import_bench_advance(plain, frame));
        const imported_frame *got = &resumable->frame;
        size_t band = got->count - got->deep_count;
        cr_assert(band == (size_t)expected_number(want, "count") && !got->id);
        EXPECT_VECTOR(mean_of_rows(got->position, band),
                      expected_vector(node_find(want, "centroid")), 2e-6);
        EXPECT_VECTOR(mean_of_rows(got->velocity, band),
                      expected_vector(node_find(want, "mean_velocity")), 2e-6);
        EXPECT_NEAR(volume_of(got) / (0.6375 * 0.6875 * 0.73125), 1, 0.06);
        EXPECT_NEAR(volume_of(&plain->frame) / volume_of(got), 1, 0.04);
    }
    import_bench_close(resumable);
    import_bench_close(plain);
    arena_free(&memory);
}

// The same scene, in Blender's default format. Its numbers have 16 bits, whose rounding hides some
// of the divergence by which air is told from liquid.
Test(deep, an_openvdb_bake_is_filled_as_a_uni_one_is)
{
    needs_vdb();
    arena memory = {0};
    const node *expected = expected_load(&memory, "caches/blender-vdb/expected.json");
    import_bench *vdb = import_bench_open(shared_path("caches/blender-vdb"), 0);
    import_bench *uni = import_bench_open(link_without_level_set(), 0);
    MUST(vdb->r, import_bench_prepare(vdb));
    MUST(uni->r, import_bench_prepare(uni));
    cr_expect(vdb->shot.fps == 24 && vdb->shot.spacing == 0.03125 && vdb->shot.up == 2);
    for (const node *want = node_find(expected, "frames")->first; want; want = want->next) {
        int frame = (int)expected_number(want, "frame");
        MUST(vdb->r, import_bench_advance(vdb, frame));
        MUST(uni->r, import_bench_advance(uni, frame));
        const imported_frame *got = &vdb->frame;
        size_t band = got->count - got->deep_count;
        cr_assert_eq(band, (size_t)expected_number(want, "count"));
        EXPECT_VECTOR(mean_of_rows(got->position, band),
                      expected_vector(node_find(want, "centroid")), 2e-6);
        EXPECT_VECTOR(mean_of_rows(got->velocity, band),
                      expected_vector(node_find(want, "mean_velocity")), 2e-6);
        EXPECT_NEAR(volume_of(got) / volume_of(&uni->frame), 1, 0.01);
    }
    import_bench_close(vdb);
    import_bench_close(uni);
    arena_free(&memory);
}
