// The table of marching cubes, worked out from one rule for a cell's faces.
#pragma once

#include "surface/rules.h"

enum { CASE_COUNT = 256 };

// Bit x + 2 y + 4 z of a case's number says that that corner lies in the liquid.
void cube_cases_fill(cube_case cases[CASE_COUNT]);

// The two corners of an edge.
void cube_edge_ends(int edge, int ends[2]);
