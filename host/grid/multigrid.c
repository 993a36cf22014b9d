#include "grid/multigrid.h"

enum { RED, BLACK };

static void add_pass(multigrid *m, int kind, int level, int other_level)
{
    m->passes[m->pass_count++] = (multigrid_pass){kind, level, other_level, 0, 0};
}

static void add_smoothing(multigrid *m, int level, int color, bool from_half)
{
    m->passes[m->pass_count++] = (multigrid_pass){PASS_SMOOTH, level, level, color, from_half};
}

// One sweep each way: more saves fewer iterations than it costs. The way up mirrors the way down,
// which keeps the preconditioner symmetric.
static void plan_passes(multigrid *m)
{
    int coarsest = m->level_count - 1;
    for (int level = 1; level <= coarsest; level++)
        add_pass(m, PASS_COARSEN, level, level - 1);
    m->cycle_begin = m->pass_count;
    for (int level = 0; level <= coarsest; level++) {
        if (level > 0) {
            add_pass(m, PASS_DEFECT, level - 1, level - 1);
            add_pass(m, PASS_RESTRICT, level, level - 1);
        }
        add_smoothing(m, level, BLACK, true);
    }
    for (int level = coarsest; level >= 0; level--) {
        if (level < coarsest)
            add_pass(m, PASS_CORRECT, level, level + 1);
        add_smoothing(m, level, BLACK, false);
        add_smoothing(m, level, RED, true);
    }
}

static void plan_levels(multigrid *m, grid_layout g)
{
    m->levels[m->level_count++] = g;
    while (g.size[0] > 2 || g.size[1] > 2 || g.size[2] > 2) {
        grid_layout fine = g;
        g = grid_lay_out((fine.size[0] + 1) / 2, (fine.size[1] + 1) / 2, (fine.size[2] + 1) / 2);
        g.base = fine.base + fine.span;
        g.strip_base = fine.strip_base + fine.strip_count;
        m->levels[m->level_count++] = g;
    }
}

static status upload(workspace *owner, const char *name, const void *data, size_t bytes,
                     buffer **to)
{
    TRY(buffer_create(owner, name, bytes, to));
    return buffer_write(*to, 0, bytes, data);
}

status multigrid_create(workspace *owner, grid_layout finest, multigrid *m)
{
    *m = (multigrid){.dev = workspace_device(owner)};
    plan_levels(m, finest);
    plan_passes(m);
    grid_layout last = m->levels[m->level_count - 1];
    size_t cells = (size_t)last.base + (size_t)last.span;
    size_t strips = (size_t)last.strip_base + (size_t)last.strip_count;
    TRY(upload(owner, "levels", m->levels, sizeof m->levels, &m->level_table));
    TRY(upload(owner, "passes", m->passes, sizeof m->passes, &m->pass_table));
    TRY(grid_create_zeros(owner, "solver state", sizeof(poisson_state) / 4, &m->state));
    TRY(grid_create_zeros(owner, "diagonal", cells, &m->diagonal));
    TRY(grid_create_zeros(owner, "links", 3 * cells, &m->link));
    TRY(grid_create_zeros(owner, "residual", cells, &m->residual));
    TRY(grid_create_zeros(owner, "guess", cells, &m->guess));
    TRY(grid_create_zeros(owner, "half guess", cells, &m->half_guess));
    TRY(buffer_create(owner, "strips", strips * 4 * sizeof(int), &m->strips));
    for (int level = 0; level < m->level_count; level++)
        TRY(LAUNCH(m->dev, "multigrid_list_strips", m->levels[level].strip_count, m->strips,
                   BY_VALUE(m->levels[level])));
    return OK;
}

// Whether one group gets through a pass sooner than a launch of its own would. Either way the
// results are the same.
static bool is_small(const multigrid *m, int index)
{
    int level = m->passes[index].level;
    int limit = device_describe(m->dev)->lanes == 1 ? 128 : 1024;
    return level > 0 && m->levels[level].strip_count <= limit;
}

static status run_large(multigrid *m, int index)
{
    int level = m->passes[index].level;
    size_t strips = level ? (size_t)m->levels[level].strip_count : m->strip_count;
    size_t batch = device_describe(m->dev)->lanes == 1 ? 1 : 32;
    return LAUNCH(m->dev, "multigrid_large", (strip_items(m->dev, strips) + batch - 1) / batch,
                  m->strips, m->link, m->diagonal, m->residual, m->guess, m->half_guess,
                  m->level_table, m->pass_table, m->state, index, strips, batch);
}

static status run_passes(multigrid *m, int begin, int end)
{
    while (begin < end) {
        int small_end = begin;
        while (small_end < end && is_small(m, small_end))
            small_end++;
        if (small_end == begin) {
            TRY(run_large(m, begin++));
            continue;
        }
        TRY(LAUNCH(m->dev, "multigrid_small", 1, m->strips, m->link, m->diagonal, m->residual,
                   m->guess, m->half_guess, m->level_table, m->pass_table, m->state, begin,
                   small_end));
        begin = small_end;
    }
    return OK;
}

status multigrid_coarsen(multigrid *m)
{
    return run_passes(m, 0, m->cycle_begin);
}

status multigrid_cycle(multigrid *m)
{
    return run_passes(m, m->cycle_begin, m->pass_count);
}
