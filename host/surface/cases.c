#include "surface/cases.h"

#include <stdbool.h>

enum { EDGES = 12 };

void cube_edge_ends(int edge, int ends[2])
{
    int axis = edge / 4;
    ends[0] = (edge & 1) << (axis + 1) % 3 | (edge >> 1 & 1) << (axis + 2) % 3;
    ends[1] = ends[0] | 1 << axis;
}

static int edge_between(int a, int b)
{
    int axis = (a ^ b) >> 1;
    return 4 * axis + (a >> (axis + 1) % 3 & 1) + 2 * (a >> (axis + 2) % 3 & 1);
}

// Each run of dry corners is cut off by itself, so liquid that touches diagonally stays joined.
// Both cells of a face see the same cuts, which closes the mesh.
static void cut_face(int inside, int axis, int side, cube_case *c)
{
    int corners[4]; // counter-clockwise from outside
    for (int k = 0; k < 4; k++) {
        int turn = side ? k : 3 - k;
        corners[k] = side << axis | ((turn ^ turn >> 1) & 1) << (axis + 1) % 3 |
                     (turn >> 1) << (axis + 2) % 3;
    }
    for (int k = 0; k < 4; k++) {
        int last = k + 1;
        if (!(inside >> corners[k] & 1) || inside >> corners[last % 4] & 1)
            continue;
        while (!(inside >> corners[(last + 1) % 4] & 1))
            last++;
        c->next[edge_between(corners[last % 4], corners[(last + 1) % 4])] =
            (unsigned char)edge_between(corners[k], corners[(k + 1) % 4]);
    }
}

static bool share_a_face(int a, int b)
{
    int p[2], q[2];
    cube_edge_ends(a, p);
    cube_edge_ends(b, q);
    return ((p[0] ^ p[1]) | (p[0] ^ q[0]) | (p[0] ^ q[1])) != 7;
}

// A diagonal that lay in a face could also be drawn by the next cell, and four triangles would meet
// there.
static void add_fan(const int *polygon, int size, cube_case *c)
{
    int hub = 0;
    for (int k = 2; k < size - 1 && hub < size; k++)
        if (share_a_face(polygon[hub], polygon[(hub + k) % size])) {
            hub++;
            k = 1;
        }
    for (int k = 1; k < size - 1; k++, c->count++)
        for (int corner = 0; corner < 3; corner++)
            c->triangles[3 * c->count + corner] =
                (unsigned char)polygon[(hub + (corner ? k + corner - 1 : 0)) % size];
}

void cube_cases_fill(cube_case cases[CASE_COUNT])
{
    for (int inside = 0; inside < CASE_COUNT; inside++) {
        cube_case *c = &cases[inside];
        *c = (cube_case){0};
        for (int edge = 0; edge < EDGES; edge++)
            c->next[edge] = (unsigned char)edge;
        for (int face = 0; face < 6; face++)
            cut_face(inside, face / 2, face % 2, c);
        for (int first = 0, seen = 0; first < EDGES; first++) {
            int polygon[EDGES], size = 0;
            for (int edge = first; !(seen >> edge & 1); edge = c->next[edge]) {
                seen |= 1 << edge;
                polygon[size++] = edge;
            }
            add_fan(polygon, size, c);
        }
    }
}
