// A multigrid V-cycle as a preconditioner (McAdams 2010). Coarse matrices come from merging 2 x 2 x
// 2 cells (Shao 2022), so they follow cut cells and the free surface with no geometry of their own.
#include "grid/passes.h"
#include "grid/smooth.h"

// All levels, one after another in each buffer.
typedef struct hierarchy {
    global const int4 *strips;
    global float *link, *diagonal, *residual, *guess, *half_guess;
} hierarchy;

INLINE lanes defect_of(hierarchy h, grid_layout g, place at, global const float *value,
                       lanes diagonal)
{
    int cell = g.base + at.cell;
    lanes pulled = linked_sum(h.link + 3 * g.base + at.cell, value + cell, g, at.plain);
    return fma(-diagonal, load_lanes(value + cell), load_lanes(h.residual + cell) + pulled);
}

// One colour's half of a sweep. It goes from one array to the other, so that no item writes what
// another reads: red from guess to half_guess on the way down, and black on the way up.
INLINE void smooth(hierarchy h, grid_layout g, place at, int color, global const float *from,
                   global float *to)
{
    int cell = g.base + at.cell;
    lanes diagonal = load_lanes(h.diagonal + cell);
    if (!any_lane(diagonal > 0.0f))
        return;
    lanes change = relaxation(at, color, defect_of(h, g, at, from, diagonal), diagonal);
    store_lanes(load_lanes(from + cell) + change, to + cell);
}

// The first cell of one of the four fine rows under a coarse item, or of its second half; -1 where
// the fine grid ends before it.
INLINE int child_cell(grid_layout fine, place at, int child, int second_half)
{
    int x = 2 * at.x + second_half * LANES, y = 2 * at.y + (child & 1), z = 2 * at.z + (child >> 1);
    bool inside = x < fine.row && y < fine.size[1] && z < fine.size[2];
    return inside ? fine.first + x + y * fine.row + z * fine.plane : -1;
}

// Whether coarser levels may move these cells. A stiff cell is as good as fixed, and would pin its
// whole parent.
INLINE int_lanes has_parent(grid_layout g, lanes diagonal)
{
    return (diagonal > 0.0f) & (diagonal < (g.base == 0 ? STIFF : FLT_MAX));
}

// Into half_guess, which is free between the way down and the way up.
INLINE void find_defect(hierarchy h, grid_layout g, place at)
{
    int cell = g.base + at.cell;
    lanes diagonal = load_lanes(h.diagonal + cell);
    if (any_lane(diagonal > 0.0f))
        store_lanes(has_parent(g, diagonal) ? defect_of(h, g, at, h.guess, diagonal) : (lanes)0.0f,
                    h.half_guess + cell);
}

INLINE lanes defect_at(hierarchy h, grid_layout g, int local_cell)
{
    return local_cell < 0 ? (lanes)0.0f : load_lanes(h.half_guess + g.base + local_cell);
}

// Sums the fine defect into the coarse residual, and takes the first red half-sweep from zero.
INLINE void restrict_defect(hierarchy h, grid_layout fine, grid_layout coarse, place at)
{
    int cell = coarse.base + at.cell;
    lanes diagonal = load_lanes(h.diagonal + cell);
    if (!any_lane(diagonal > 0.0f))
        return;
    lanes low = 0.0f, high = 0.0f;
    for (int child = 0; child < 4; child++) {
        low += defect_at(h, fine, child_cell(fine, at, child, 0));
        high += defect_at(h, fine, child_cell(fine, at, child, 1));
    }
    lanes residual = evens_of(low, high) + odds_of(low, high);
    store_lanes(residual, h.residual + cell);
    store_lanes(relaxation(at, RED, residual, diagonal), h.half_guess + cell);
}

INLINE void add_correction(hierarchy h, grid_layout fine, grid_layout coarse, place at)
{
    int cell = fine.base + at.cell;
    int_lanes moves = has_parent(fine, load_lanes(h.diagonal + cell));
    if (!any_lane(moves))
        return;
    int parent = coarse.first + (at.x >> 1) + (at.y >> 1) * coarse.row + (at.z >> 1) * coarse.plane;
    lanes parents = load_lanes(h.guess + coarse.base + parent);
    lanes correction = parents;
#if LANES > 1
    correction.even = parents.lo;
    correction.odd = parents.lo;
#endif
    store_lanes(load_lanes(h.guess + cell) + (moves ? correction : (lanes)0.0f), h.guess + cell);
}

// What a run of fine cells gives its parents: its diagonal, and its links to unknowns on the low
// sides.
typedef struct couplings {
    lanes diagonal, x, y, z;
} couplings;

INLINE couplings couplings_at(hierarchy h, grid_layout g, int local_cell)
{
    couplings none = {0.0f, 0.0f, 0.0f, 0.0f};
    if (local_cell < 0)
        return none;
    global const float *diagonal = h.diagonal + g.base + local_cell;
    global const float *link = h.link + 3 * g.base + local_cell;
    int_lanes unknown = has_parent(g, load_lanes(diagonal));
    if (!any_lane(unknown))
        return none;
    return (couplings){
        unknown ? load_lanes(diagonal) : none.x,
        (unknown & has_parent(g, load_lanes(diagonal - 1))) ? load_lanes(link) : none.x,
        (unknown & has_parent(g, load_lanes(diagonal - g.row))) ? load_lanes(link + g.span)
                                                                : none.x,
        (unknown & has_parent(g, load_lanes(diagonal - g.plane))) ? load_lanes(link + 2 * g.span)
                                                                  : none.x};
}

// Half the Galerkin product, which is what discretising afresh at twice the cell size would give.
INLINE void coarsen(hierarchy h, grid_layout fine, grid_layout coarse, place at)
{
    couplings sum = {0.0f, 0.0f, 0.0f, 0.0f};
    lanes inner = 0.0f;
    for (int child = 0; child < 4; child++) {
        couplings low = couplings_at(h, fine, child_cell(fine, at, child, 0));
        couplings high = couplings_at(h, fine, child_cell(fine, at, child, 1));
        lanes y = evens_of(low.y, high.y) + odds_of(low.y, high.y);
        lanes z = evens_of(low.z, high.z) + odds_of(low.z, high.z);
        sum.diagonal +=
            evens_of(low.diagonal, high.diagonal) + odds_of(low.diagonal, high.diagonal);
        sum.x += evens_of(low.x, high.x);
        sum.y += child & 1 ? (lanes)0.0f : y;
        sum.z += child & 2 ? (lanes)0.0f : z;
        inner +=
            odds_of(low.x, high.x) + (child & 1 ? y : (lanes)0.0f) + (child & 2 ? z : (lanes)0.0f);
    }
    int cell = coarse.base + at.cell;
    if (!any_lane((sum.diagonal > 0.0f) | (load_lanes(h.diagonal + cell) > 0.0f)))
        return;
    // A sealed body of liquid would leave a zero, or rounding below it.
    store_lanes(positive(fma(sum.diagonal, 0.500001f, -inner)), h.diagonal + cell);
    global float *link = h.link + 3 * coarse.base + at.cell;
    store_lanes(0.5f * sum.x, link);
    store_lanes(0.5f * sum.y, link + coarse.span);
    store_lanes(0.5f * sum.z, link + 2 * coarse.span);
    store_lanes((lanes)0.0f, h.guess + cell);
    store_lanes((lanes)0.0f, h.half_guess + cell);
}

// Items `first`, `first + step` ... of a pass, up to `end`.
INLINE void run_pass(hierarchy h, global const grid_layout *levels, multigrid_pass pass, int first,
                     int end, int step)
{
    grid_layout g = levels[pass.level];
    grid_layout other = levels[pass.other_level];
    global const int4 *strips = h.strips + g.strip_base;
    if (pass.kind == PASS_SMOOTH) {
        global float *from = pass.from_half ? h.half_guess : h.guess;
        global float *to = pass.from_half ? h.guess : h.half_guess;
        for (int item = first; item < end; item += step)
            smooth(h, g, item_place(strips, item), pass.color, from, to);
    } else if (pass.kind == PASS_DEFECT) {
        for (int item = first; item < end; item += step)
            find_defect(h, g, item_place(strips, item));
    } else if (pass.kind == PASS_RESTRICT) {
        for (int item = first; item < end; item += step)
            restrict_defect(h, other, g, item_place(strips, item));
    } else if (pass.kind == PASS_CORRECT) {
        for (int item = first; item < end; item += step)
            add_correction(h, g, other, item_place(strips, item));
    } else {
        for (int item = first; item < end; item += step)
            coarsen(h, other, g, item_place(strips, item));
    }
}

// One pass over a large level. A work-item takes `batch` items of it in a row.
kernel HEAVY void
multigrid_large(int items, global const int4 *strips, global float *link, global float *diagonal,
                global float *residual, global float *guess, global float *half_guess,
                global const grid_layout *levels, global const multigrid_pass *passes,
                global const poisson_state *state, int index, int strip_count, int batch)
{
    (void)items; // the strips bound the work
    int first = get_global_id(0) * batch;
    hierarchy h = {strips, link, diagonal, residual, guess, half_guess};
    multigrid_pass pass = passes[index];
    if (!HAS_CONVERGED(*state) || pass.kind == PASS_COARSEN)
        run_pass(h, levels, pass, first, min(first + batch, strip_count * ITEMS_PER_STRIP), 1);
}

// A run of passes over small levels in one group, where launching each would cost more than its
// work.
kernel GROUP(SMALL_GROUP(LANES)) void multigrid_small(
    int items, global const int4 *strips, global float *link, global float *diagonal,
    global float *residual, global float *guess, global float *half_guess,
    global const grid_layout *levels, global const multigrid_pass *passes,
    global const poisson_state *state, int begin, int end)
{
    (void)items; // one whole group
    hierarchy h = {strips, link, diagonal, residual, guess, half_guess};
    for (int index = begin; index < end; index++) {
        multigrid_pass pass = passes[index];
        int count = levels[pass.level].strip_count * ITEMS_PER_STRIP;
        bool wanted = !HAS_CONVERGED(*state) || pass.kind == PASS_COARSEN;
        run_pass(h, levels, pass, get_local_id(0), wanted ? count : 0, SMALL_GROUP(LANES));
        barrier(CLK_GLOBAL_MEM_FENCE);
    }
}

kernel void multigrid_list_strips(int items, global int4 *strips, grid_layout g)
{
    int strip = get_global_id(0);
    if (strip < items)
        strips[g.strip_base + strip] = strip_entry(g, strip);
}
