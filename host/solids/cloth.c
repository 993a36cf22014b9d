// A cloth's masses, triangles and folds.
#include "solids/edges.h"
#include "solids/soft_model.h"

#define WATER_DENSITY 1000 // kg/m^3
#define FLATTEST 1e-3      // height over length; a flatter triangle is a line, and bears nothing
#define FOLD_MARGIN 2      // on a fold's stiffness, which grows as its triangles are squeezed

// Of stretch x height^2: the most bending that a triangle bears. A stiffer fold crushes it, and
// then shakes for ever.
#define STIFFEST_FOLD 0.02

typedef struct fabric {
    double stretch, bending, weight;
} fabric;

static fabric fabric_of(const cloth_settings *given, const soft_model *m)
{
    double weight = given->given.weight ? given->weight : m->density * m->spacing / 5;
    double fold = 2 * m->spacing;
    double tension = WATER_DENSITY * m->gravity * m->size * m->size / 4; // Laplace's law
    return (fabric){
        given->given.stretch ? given->stretch : 10 * tension,
        given->given.bending ? given->bending : weight * m->gravity * fold * fold * fold, weight};
}

static vec3 side_vector(const triangle_mesh *mesh, int32_t side, int ahead)
{
    return vec3_sub(mesh_point(mesh, side_vertex(mesh, side, ahead + 1)),
                    mesh_point(mesh, side_vertex(mesh, side, ahead)));
}

static double longest_side(const triangle_mesh *mesh, int32_t triangle)
{
    double longest = 0;
    for (int k = 0; k < 3; k++)
        longest = fmax(longest, vec3_length(side_vector(mesh, 3 * triangle, k)));
    return longest;
}

// 0 for a line.
static double bearing_area(const triangle_mesh *mesh, int32_t triangle)
{
    double twice = vec3_length(triangle_span(mesh, (size_t)triangle)),
           longest = longest_side(mesh, triangle);
    return twice > FLATTEST * longest * longest ? twice / 2 : 0;
}

static double height_of(const triangle_mesh *mesh, int32_t triangle)
{
    return 2 * bearing_area(mesh, triangle) / longest_side(mesh, triangle);
}

static void add_face(soft_model *m, const triangle_mesh *mesh, const fabric *f, int32_t t)
{
    const soft_elements *faces = m->elements + SOFT_FACES;
    size_t row = (size_t)t;
    double area = bearing_area(mesh, t);
    vec3 sides[3];
    for (int k = 0; k < 3; k++) {
        sides[k] = side_vector(mesh, 3 * t, k);
        *element_node(faces, row, k) = mesh->triangles[t][k];
        *element_node(faces, row, 3 + k) = mesh->triangles[t][(k + 2) % 3];
    }
    double base = vec3_length(sides[0]);
    for (int k = 0; k < 3; k++) {
        int32_t vertex = mesh->triangles[t][k];
        double least = FLATTEST * vec3_dot(sides[k], sides[k]) / 2;
        m->nodes[vertex].mass += (float)(f->weight * (area > 0 ? area : least) / 3);
        // Gershgorin's bound, on the cotangent matrix.
        for (int j = 0; j < 3 && area > 0; j++)
            m->stiffness[vertex] +=
                f->stretch * fabs(vec3_dot(sides[(k + 1) % 3], sides[j])) / (4 * area);
    }
    if (area == 0)
        return;
    *element_term(faces, row, FACE_STRETCH) = (float)(f->stretch * area);
    *element_term(faces, row, FACE_PER_BASE) = (float)(1 / base);
    *element_term(faces, row, FACE_FOOT) =
        (float)base * clear_of_zero(-vec3_dot(sides[2], sides[0]) / (base * base));
    *element_term(faces, row, FACE_PER_HEIGHT) = (float)(base / (2 * area));
}

// A cylinder of radius R that is folded along such edges has the energy bending / (2 R^2) a square
// metre. Gives the bending that it has lost, times its triangles' share of area.
static double add_fold(soft_model *m, const triangle_mesh *mesh, const fabric *f,
                       const edge_side pair[2])
{
    const soft_elements *faces = m->elements + SOFT_FACES;
    double areas[2] = {bearing_area(mesh, pair[0].side / 3), bearing_area(mesh, pair[1].side / 3)};
    if (areas[0] == 0 || areas[1] == 0)
        return 0;
    double span = vec3_length(side_vector(mesh, pair->side, 0));
    double height = fmin(height_of(mesh, pair[0].side / 3), height_of(mesh, pair[1].side / 3));
    double bending = fmin(f->bending, STIFFEST_FOLD * f->stretch * height * height);
    double stiffness = bending * span * span / (areas[0] + areas[1]), turns[2][3], all_turns = 0;
    for (int own = 0; own < 2; own++) {
        int32_t side = pair[own].side, wing = side_vertex(mesh, pair[1 - own].side, 2);
        size_t row = (size_t)side / 3;
        vec3 edge = side_vector(mesh, side, 0),
             start = mesh_point(mesh, side_vertex(mesh, side, 0));
        vec3 normal = triangle_span(mesh, row),
             other = vec3_cross(vec3_sub(mesh_point(mesh, wing), start), edge);
        double sizes = 4 * areas[0] * areas[1];
        *element_node(faces, row, 3 + side % 3) = wing;
        *element_term(faces, row, FACE_BENDING + side % 3) = (float)stiffness;
        *element_term(faces, row, FACE_REST_COSINE + side % 3) =
            clear_of_zero(vec3_dot(normal, other) / sizes);
        *element_term(faces, row, FACE_REST_SINE + side % 3) =
            clear_of_zero(vec3_dot(vec3_cross(normal, other), edge) / (sizes * span));
        for (int k = 0; k < 3; k++) { // radians for each metre that the corner rises
            turns[own][k] =
                fabs(vec3_dot(side_vector(mesh, side, k + 1), edge)) / (2 * areas[own] * span);
            all_turns += turns[own][k];
        }
    }
    for (int k = 0; k < 6; k++)
        m->folding[side_vertex(mesh, pair[k / 3].side, k % 3)] +=
            FOLD_MARGIN * stiffness * turns[k / 3][k % 3] * all_turns;
    return (f->bending - bending) * (areas[0] + areas[1]) / 3;
}

status cloth_build(const triangle_mesh *mesh, const cloth_settings *settings, soft_model *m)
{
    fabric f = fabric_of(settings, m);
    TRY(soft_model_add_nodes(m, mesh, 0));
    TRY(soft_model_add_elements(m, SOFT_FACES, mesh->triangle_count));
    const edge_side *sides = edges_sorted(mesh, &m->memory);
    if (!sides)
        return fail_host_memory(m->err);
    double area = 0, lost = 0;
    for (int32_t t = 0; t < (int32_t)mesh->triangle_count; t++) {
        add_face(m, mesh, &f, t);
        area += bearing_area(mesh, t);
    }
    for (size_t i = 0, uses = 0; i < 3 * mesh->triangle_count; i += uses) {
        uses = edge_uses(mesh, sides, i);
        if (uses == 2)
            lost += add_fold(m, mesh, &f, sides + i);
    }
    m->bending_lost = settings->given.bending && lost > 0 ? lost / (f.bending * area) : 0;
    return OK;
}
