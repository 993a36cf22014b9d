// The meshes of cloth and elastic bodies, sequences of meshes, and what the command makes of them.
#include "dry_run.h"

#include "solids/edges.h"
#include "support/shell.h"

#define PI 3.14159265358979323846

typedef struct edge_survey {
    double shortest, longest, rim; // m; the last is the length of those with one triangle
    size_t count, crossed;         // the last are run twice the same way
} edge_survey;

static edge_survey survey(dry_run *d)
{
    triangle_mesh mesh = {d->count, d->triangle_count, d->position, d->corners};
    const edge_side *sides = edges_sorted(&mesh, &d->memory);
    edge_survey found = {.shortest = INFINITY};
    for (size_t i = 0, uses = 0; i < 3 * mesh.triangle_count; i += uses, found.count++) {
        uses = edge_uses(&mesh, sides, i);
        double span = vec3_length(
            vec3_sub(mesh_point(&mesh, sides[i].low), mesh_point(&mesh, sides[i].high)));
        found.shortest = fmin(found.shortest, span);
        found.longest = fmax(found.longest, span);
        found.rim += uses == 1 ? span : 0;
        found.crossed += uses > 2 || (uses == 2 && side_vertex(&mesh, sides[i].side, 0) ==
                                                       side_vertex(&mesh, sides[i + 1].side, 0));
    }
    return found;
}

Test(soft_meshes, closed_shapes_stay_closed_with_short_edges)
{
    const struct {
        const char *shape;
        double volume;
    } cases[] = {{"box: {min: [0, 0, 0], max: [0.3, 0.11, 0.02]}", 0.3 * 0.11 * 0.02},
                 {"slope: {min: [0, 0, 0], max: [0.3, 0.1, 0.2]}", 0.3 * 0.1 * 0.2 / 2},
                 {"sphere: {center: [1, 0, 0], radius: 0.15}", 4 * PI / 3 * 0.15 * 0.15 * 0.15},
                 {"sphere: {center: [0, 0, 0], radius: 0.1}, scale: [-2, 1, 1]", 8 * PI / 3000}};
    for (size_t i = 0; i < 2 * COUNT_OF(cases); i++) {
        dry_run d;
        DRY_OPEN(&d, "solids: [{%s, %s: {}}]", cases[i / 2].shape, i % 2 ? "cloth" : "elastic");
        edge_survey edges = survey(&d);
        cr_expect(edges.longest <= 0.02501 && edges.rim == 0 && !edges.crossed, "case %zu", i);
        cr_expect_eq(d.count + d.triangle_count - edges.count, 2); // Euler's formula
        EXPECT_NEAR(dry_volume(&d), cases[i / 2].volume, 0.015 * cases[i / 2].volume);
        dry_close(&d);
    }
}

Test(soft_meshes, a_soup_of_slivers_becomes_one_even_sheet)
{
    for (int i = 0; i < 100; i++)
        dry_write("strips.obj", "v %g 0 0\nv %g 0 0.2\nv %g 0 0.2\nv %g 0 0\nf -4 -3 -2 -1\n",
                  i * 0.002, i * 0.002, (i + 1) * 0.002, (i + 1) * 0.002);
    dry_run d;
    DRY_OPEN(&d, "solids: [{mesh: %s/strips.obj, cloth: {}}]", scratch_folder());
    edge_survey edges = survey(&d);
    EXPECT_NEAR(dry_area(&d), 0.04, 1e-5);
    EXPECT_NEAR(edges.rim, 0.8, 1e-3);
    cr_expect(edges.shortest > 0.005 && edges.longest <= 0.02501 && !edges.crossed, "%g to %g",
              edges.shortest, edges.longest);
    cr_expect_eq(d.count + d.triangle_count - edges.count, 1);
    dry_close(&d);
}

Test(soft_meshes, a_cloth_with_fine_detail_ends_slower_than_it_was_thrown)
{
    const double knob[][2] = {{1, 0},       {0.3, 0},      {0.03, 0}, {0.015, 0.015},
                              {0.03, 0.04}, {0.015, 0.06}, {0, 0.065}};
    dry_write_lathe("knob.obj", knob, COUNT_OF(knob), 12);
    const char *const keys[] = {"bending: 0.1", "stretch: 20, bending: 0.1"};
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        dry_run d;
        DRY_OPEN(&d,
                 "{floor: 0, spacing: 0.02, solids: [{mesh: '%s/knob.obj', scale: 0.1, rotate: "
                 "[110, 0, 0], translate: [0, 0.1, 0], velocity: [0, -3, 0], cloth: {%s}}]}",
                 scratch_folder(), keys[k]);
        dry_advance(&d, 0.8, 160, NULL, NULL);
        cr_expect(dry_top_speed(&d) < 3, "%g m/s with {%s}", dry_top_speed(&d), keys[k]);
        dry_close(&d);
    }
}

// A triangle whose first vertex is at that height.
static void write_frame(const char *name, double height)
{
    dry_write(name, "v 0.1 %g 0.1\nv 0.1 0 0.2\nv 0.2 0 0.1\nf 1 2 3\n", height);
}

Test(soft_meshes, a_sequence_is_held_at_its_ends_and_bridges_gaps)
{
    write_frame("w.0002.obj", 1);
    write_frame("w.0003.obj", 2);
    write_frame("w.0007.obj", 0);
    dry_run d;
    DRY_OPEN(&d,
             "solids: [{mesh: '%s/w.####.obj', scale: [1, 3, 1], rotate: [0, 0, -90], "
             "keyframes: [{time: 0, translate: [0, 0, 0]}, {time: 1, translate: [0, 0, 5]}]}]",
             scratch_folder());
    // From frame 1, in half frames.
    const double heights[] = {1, 1, 1, 1.5, 2, 1.75, 1.5, 1.25, 1, 0.75, 0.5, 0.25, 0, 0, 0};
    for (size_t i = 0; i < COUNT_OF(heights); i++) {
        EXPECT_NEAR(d.position[0][0], 3 * heights[i], 1e-5);
        EXPECT_NEAR(d.position[0][2], 0.1 + 5 * d.time, 1e-5);
        EXPECT_NEAR(d.velocity[0][0], i ? 3 * (heights[i] - heights[i - 1]) / 0.05 : 0, 1e-3);
        EXPECT_NEAR(d.velocity[0][2], 5, 1e-3);
        cr_expect(d.mass[0] == 0);
        dry_advance(&d, 0.05, 1, NULL, NULL);
    }
    dry_close(&d);
}

Test(soft_meshes, a_sequences_polygon_may_become_concave)
{
    dry_write("q.1.obj", "v 0 0 0\nv 1 0 0\nv 1 0 1\nv 0 0 1\nf 1 2 3 4\n");
    dry_write("q.2.obj", "v 0 0 0\nv 0.2 0 0.8\nv 1 0 1\nv 0 0 1\nf 1 2 3 4\n");
    dry_run d;
    DRY_OPEN(&d, "solids: [{mesh: '%s/q.#.obj', scale: 0.1}]", scratch_folder());
    dry_advance(&d, 0.1, 1, NULL, NULL);
    EXPECT_NEAR(d.position[1][2], 0.08, 1e-6);
    dry_close(&d);
}

Test(soft_meshes, a_sequence_is_turned_right_side_out)
{
    dry_write("t.1.obj",
              "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 4 3\n");
    dry_run d;
    DRY_OPEN(&d, "solids: [{mesh: '%s/t.#.obj', scale: 0.1}]", scratch_folder());
    cr_expect(d.corners[0][1] == 2 && d.corners[0][2] == 1);
    dry_close(&d);
}

static void write_scene(const char *name, const char *solids)
{
    dry_write(name,
              "fps: 50\nframes: 5\ndomain: {min: [0, 0, 0], max: [0.3, 0.3, 0.3]}\n"
              "liquid: {solver: dfsph, spacing: 0.02, sources: [{box: {min: [0, 0, 0], max: [0.3, "
              "0.08, 0.3]}}]}\nsolids: [%s]\n",
              solids);
}

#define BALL "sphere: {center: [0.15, 0.15, 0.15], radius: 0.06}"
#define PLAN "spindrift run s.yaml -o out --dry-run"

static void expect_scene_refused(const char *solids, const char *words)
{
    SHELL_OK("rm -f s.yaml");
    write_scene("s.yaml", solids);
    expect_refusal(2, words, PLAN);
}

Test(soft_meshes, bad_input_is_refused_before_the_run)
{
    write_frame("a.1.obj", 0);
    dry_write("a.2.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\nf 1 2 4\n");
    write_frame("b.1.obj", 0);
    dry_write("b.2.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 3 2\n");
    expect_scene_refused("{mesh: 'a.#.obj'}", "a.2.obj: it has 4 vertices");
    expect_scene_refused("{mesh: 'b.#.obj'}", "b.2.obj: its triangles join other vertices");
    expect_scene_refused("{mesh: 'c.#.obj'}", "no file matches");
    expect_scene_refused("{mesh: a.1.obj, elastic: {}}", "needs a closed mesh");
    expect_scene_refused("{mesh: a.1.obj, scale: 1000, cloth: {}}", "may have 200000");
    expect_scene_refused("{" BALL ", cloth: {pins: [{sphere: {center: [0, 0, 0], radius: 0.01}}]}}",
                         "pins[0] holds no vertex");
    expect_refusal(2, "use an SPH solver", PLAN " --set liquid.solver=flip");
    write_scene("stiff.yaml", "{" BALL ", elastic: {young: 1e12}}");
    SHELL_OK("spindrift run stiff.yaml -o out --dry-run");
    EXPECT_CONTAINS(shell_stderr(), "too stiff");
    write_scene("card.yaml", "{" BALL ", cloth: {stretch: 100, bending: 1}}");
    SHELL_OK("spindrift run card.yaml -o out --dry-run");
    EXPECT_CONTAINS(shell_stderr(), "of its `bending`");
}

Test(soft_meshes, a_sequences_fingerprint_follows_content_and_numbers)
{
    char pattern[PATH_LIMIT];
    uint64_t prints[4];
    const char *changes[] = {"true", "touch -d 2001-01-01 w*", "mv w2.obj w3.obj",
                             "sed -i s/0.5/0.6/ w3.obj"};
    error err;
    write_frame("w1.obj", 0);
    write_frame("w2.obj", 0.5);
    cr_assert(path_format(pattern, &err, "%s/w#.obj", scratch_folder()) == OK);
    for (size_t i = 0; i < COUNT_OF(changes); i++) {
        SHELL_OK("%s", changes[i]);
        cr_assert(deform_sequence_survey(pattern, prints + i, &(sequence_span){0}, &err) == OK,
                  "%s", err.message);
    }
    cr_expect(prints[0] == prints[1] && prints[1] != prints[2] && prints[2] != prints[3]);
}

Test(soft_meshes, a_resume_gives_the_same_bits)
{
    write_frame("w.1.obj", 0.02);
    write_frame("w.4.obj", 0.05);
    write_scene("s.yaml", "{" BALL ", velocity: [0, -0.5, 0], elastic: {}}, {mesh: 'w.#.obj'}, "
                          "{box: {min: [0.1, 0.22, 0.1], max: [0.2, 0.221, 0.2]}, "
                          "velocity: [0.1, -0.7, 0], cloth: {}}, {sphere: {center: [0.15, 0.26, "
                          "0.15], radius: 0.03}, density: 500, velocity: [0, -1.5, 0]}");
    SHELL_OK("spindrift run s.yaml -o whole --stages liquid");
    SHELL_OK("for last in 1 3 5; do spindrift run s.yaml -o parts --stages liquid --frames 1-$last "
             "|| exit; done");
    SHELL_OK("spindrift diff whole parts");
}
