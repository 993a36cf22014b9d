// Mass, centre and inertia against the formulas.
#include "solids/orientation.h"
#include "solids/yard.h"

// Of the yard's only solid. `squares` is the diagonal of the inertia over the mass.
static void expect_mass(yard *y, double mass, vec3 centre, vec3 squares, double share)
{
    MUST(y, yard_start(y));
    const rigid_mass *found = rigid_mass_of(y->world, 0);
    EXPECT_NEAR(found->mass, mass, share * mass);
    EXPECT_VECTOR(found->centre, centre, share * sqrt(vec3_length(squares)));
    for (int i = 0; i < 3; i++)
        EXPECT_NEAR(found->inertia[i][i] / found->mass, squares.at[i], share * squares.at[i]);
    yard_close(y);
}

Test(masses, of_a_box_a_sphere_and_a_slope)
{
    yard *y = yard_open(false);
    yard_box(y, V(5, 6, 7), V(1, 2, 3), 10);
    expect_mass(y, 60, V(0, 0, 0), V(13.0 / 12, 10.0 / 12, 5.0 / 12), 1e-14);
    y = yard_open(false);
    yard_sphere(y, V(5, 6, 7), 2, 3);
    expect_mass(y, 32 * M_PI, V(0, 0, 0), V(1.6, 1.6, 1.6), 1e-14);
    y = yard_open(false);
    yard_slope(y, V(5, 6, 7), V(6, 3, 2), 10);
    MUST(y, yard_start(y));
    EXPECT_NEAR(rigid_mass_of(y->world, 0)->inertia[0][1], -180 * 6 * 3 / 36.0, 1e-10);
    rigid_destroy(y->world);
    expect_mass(y, 180, V(1, -0.5, 0), V(0.5 + 1.0 / 3, 2 + 1.0 / 3, 2.5), 1e-12);
}

Test(masses, of_a_cone_either_way_out)
{
    const double outline[][2] = {{0, 100}, {1, 100}, {0, 104}};
    for (int is_inside_out = 0; is_inside_out < 2; is_inside_out++) {
        yard *y = yard_open(false);
        triangle_mesh mesh = yard_lathe(y, outline, 3, 400);
        if (is_inside_out)
            mesh_turn_over(&mesh);
        yard_mesh(y, V(0, 0, 0), mesh, 3);
        expect_mass(y, 4 * M_PI, V(0, 101, 0), V(0.75, 0.3, 0.75), 1e-4);
    }
}

Test(masses, of_an_open_tube_by_its_thickness)
{
    const double outline[][2] = {{1, 0}, {1, 3}};
    for (int is_given = 0; is_given < 2; is_given++) {
        yard *y = yard_open(false);
        yard_mesh(y, V(0, 0, 0), yard_lathe(y, outline, 2, 400), 1000);
        y->settings[0].has_thickness = is_given;
        y->settings[0].thickness = 0.002;
        expect_mass(y, 6 * M_PI * (is_given ? 2 : 10), V(0, 1.5, 0), V(1.25, 1, 1.25), 1e-4);
    }
}

Test(masses, of_an_inconsistent_mesh_as_a_shell)
{
    yard *y = yard_open(false);
    triangle_mesh mesh = yard_blocks(y, &(bounds){V(0, 0, 0), V(1, 1, 1)}, 1);
    mesh_turn_over(&(triangle_mesh){.triangle_count = 1, .triangles = mesh.triangles});
    yard_mesh(y, V(0, 0, 0), mesh, 1000);
    expect_mass(y, 60, V(0.5, 0.5, 0.5), V(5.0 / 18, 5.0 / 18, 5.0 / 18), 1e-4);
}

Test(masses, of_overlapping_parts_as_their_union)
{
    yard *y = yard_open(false);
    const bounds parts[] = {
        {V(0, 0, 0), V(2.1, 1, 1)}, {V(0.7, 0, 0), V(3, 1, 1)}, {V(1, 0.2, 0.2), V(2.5, 0.7, 0.7)}};
    yard_mesh(y, V(0, 0, 0), yard_blocks(y, parts, 3), 10);
    expect_mass(y, 30, V(1.5, 0.5, 0.5), V(2.0 / 12, 10.0 / 12, 10.0 / 12), 0.005);
}

Test(masses, of_a_hollow_box_without_its_cavity)
{
    yard *y = yard_open(false);
    const bounds parts[] = {{V(-0.5, -0.5, -0.5), V(0.5, 0.5, 0.5)}, {V(-1, -1, -1), V(1, 1, 1)}};
    triangle_mesh mesh = yard_blocks(y, parts, 2);
    mesh_turn_over(&(triangle_mesh){.triangle_count = 12, .triangles = mesh.triangles});
    yard_mesh(y, V(0, 0, 0), mesh, 1);
    expect_mass(y, 7, V(0, 0, 0), V(31.0 / 42, 31.0 / 42, 31.0 / 42), 1e-12);
}

Test(masses, a_mesh_without_area_is_refused_as_a_body_but_harmless_as_a_solid)
{
    for (int is_free = 0; is_free < 2; is_free++) {
        yard *y = yard_open(true);
        yard_sphere(y, V(0, 1, 0), 0.1, 500);
        yard_mesh(y, V(0, 0.5, 0), yard_sheet(y, 0, 2, 0), is_free);
        cr_expect_eq(yard_start(y), is_free ? BAD_INPUT : OK);
        if (is_free)
            cr_expect(strstr(y->err.message, "solids[1]: it has neither volume nor area"));
        else
            yard_run(y, 1, FRAME);
        yard_close(y);
    }
}
