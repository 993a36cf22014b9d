#include "grid/grid.h"

static double spare_cells(double row, double plane)
{
    return plane + row + STRIP;
}

double grid_span(const double size[3])
{
    double row = ceil(size[0] / STRIP) * STRIP;
    return row * size[1] * size[2] + 2 * spare_cells(row, row * size[1]);
}

grid_layout grid_lay_out(int x, int y, int z)
{
    grid_layout g = {.size = {x, y, z}, .row = (x + STRIP - 1) / STRIP * STRIP};
    g.plane = g.row * y;
    g.first = (int)spare_cells(g.row, g.plane);
    g.span = g.plane * z + 2 * g.first;
    g.strip_count = g.plane / STRIP * z;
    return g;
}

status grid_create_zeros(workspace *owner, const char *name, size_t count, buffer **created)
{
    TRY(buffer_create(owner, name, count * sizeof(float), created));
    return buffer_fill(*created, count, 0);
}
