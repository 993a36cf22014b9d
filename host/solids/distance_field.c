#include "solids/distance_field.h"

#include "device/launch.h"
#include "solids/field_layout.h"

#include <stdlib.h>

enum {
    MARGIN = 10,          // cells about the mesh: four spacings, and half a shell
    THICKEST_SHELL = 6,   // cells: FIELD_REACH must still cover four spacings beyond its half
    SIDE_LIMIT = 16384,   // nodes: a work-item walks a line twice
    NODE_LIMIT = 1 << 28, // a GiB of distances
    TILE_LIMIT = 1 << 26, // beyond each triangle's first
    WIDEST_LANES = 16
};

struct field_builder {
    device *dev;
    primitives tools;
    buffer *tiles_before, *tally;
    buffer *state;    // a ushort a node
    buffer *words[3]; // first crossings by axis, then regions, then two of feet and one of keys
};

// One call of distance_field_build.
typedef struct build {
    field_builder *with;
    device *dev;
    const mesh_part *mesh;
    field_layout layout;
    size_t words, rows, spans, tiles;
    buffer *target;
    size_t first;
    bool has_holes;
} build;

status field_builder_create(workspace *owner, field_builder **created)
{
    device *dev = workspace_device(owner);
    field_builder *b = *created = calloc(1, sizeof *b);
    if (!b)
        return fail_host_memory(device_error(dev));
    b->dev = dev;
    TRY(primitives_create(owner, &b->tools));
    TRY(buffer_create(owner, "a mesh's tiles", 0, &b->tiles_before));
    TRY(buffer_create(owner, "a mesh's tally", TALLY_COUNT * sizeof(uint32_t), &b->tally));
    TRY(buffer_create(owner, "a mesh's inside", 0, &b->state));
    for (int i = 0; i < 3; i++)
        TRY(buffer_create(owner, "a mesh's nodes", 0, &b->words[i]));
    return OK;
}

void field_builder_destroy(field_builder *builder)
{
    free(builder);
}

double distance_field_span(bounds box, double spacing, shape_grid *grid)
{
    double cell = spacing / 2, nodes = 1;
    *grid = (shape_grid){.cell = (float)cell};
    for (int axis = 0; axis < 3; axis++) {
        // Nodes keep their places while a mesh deforms, and lie off faces at round numbers.
        double first = floor(box.min.at[axis] / cell - 0.5) + 0.5 - MARGIN;
        double size = ceil(box.max.at[axis] / cell - first) + MARGIN + 1;
        grid->corner[axis] = (float)(first * cell);
        grid->size[axis] = (int)fmin(size, INT32_MAX);
        nodes *= size;
    }
    return nodes;
}

status distance_field_plan(bounds box, double spacing, shape_grid *grid, error *err)
{
    double nodes = distance_field_span(box, spacing, grid);
    double longest = fmax(grid->size[0], fmax(grid->size[1], grid->size[2]));
    if (!(nodes <= NODE_LIMIT && longest <= SIDE_LIMIT))
        return fail(err, BAD_INPUT,
                    "a mesh of %.3g by %.3g by %.3g m is too large for a spacing of %g m; if its "
                    "file is in millimetres, give it `scale: 0.001`, or else raise liquid.spacing",
                    box.max.x - box.min.x, box.max.y - box.min.y, box.max.z - box.min.z, spacing);
    return OK;
}

static field_layout layout_of(const shape_grid *grid)
{
    int row = (grid->size[0] + LONGEST_JUMP + WIDEST_LANES - 1) / WIDEST_LANES * WIDEST_LANES;
    return (field_layout){.grid = *grid, .stride = {1, row, row * (grid->size[1] + 1)}};
}

static size_t words_of(const field_layout *layout)
{
    return FIELD_LEAD + (size_t)layout->stride[2] * (size_t)(layout->grid.size[2] + 1);
}

size_t distance_field_scratch(const shape_grid *grid, size_t triangle_count)
{
    field_layout layout = layout_of(grid);
    return words_of(&layout) * (3 * sizeof(uint32_t) + sizeof(uint16_t)) +
           triangle_count * sizeof(uint32_t);
}

static status read_tally(const build *b, int which, bool *is_set)
{
    uint32_t word;
    TRY(buffer_read(b->with->tally, (size_t)which * sizeof word, sizeof word, &word));
    *is_set = word != 0;
    return OK;
}

static status make_room(build *b)
{
    field_builder *with = b->with;
    TRY(buffer_reserve(with->tiles_before, (b->mesh->triangle_count + 1) * sizeof(uint32_t)));
    TRY(buffer_reserve(with->state, b->words * sizeof(uint16_t)));
    for (int i = 0; i < 3; i++)
        TRY(buffer_reserve(with->words[i], b->words * sizeof(uint32_t)));
    TRY(buffer_fill(with->state, b->words / 2, 0));
    return buffer_fill(with->tally, TALLY_COUNT, 0);
}

static status count_tiles(build *b)
{
    field_builder *with = b->with;
    size_t count = b->mesh->triangle_count;
    uint32_t further = 0;
    bool are_too_many;
    TRY(LAUNCH(b->dev, "field_count_tiles", count, BY_VALUE(b->layout), b->mesh->position,
               b->mesh->triangles, with->tiles_before));
    TRY(scan_exclusive(&with->tools, with->tiles_before, count));
    TRY(LAUNCH(b->dev, "field_limit_tiles", count, TILE_LIMIT, with->tiles_before, with->tally));
    TRY(read_tally(b, TALLY_TOO_MANY, &are_too_many));
    if (are_too_many)
        return fail(device_error(b->dev), BAD_INPUT,
                    "a mesh has too many long triangles for this spacing; remesh it, or raise "
                    "liquid.spacing");
    TRY(buffer_read(with->tiles_before, count * sizeof further, sizeof further, &further));
    b->tiles = count + further;
    return OK;
}

static status empty_open_regions(build *b)
{
    buffer *state = b->with->state, *parent = b->with->words[0], *walls = b->with->words[1],
           *openings = b->with->words[2];
    argument layout = BY_VALUE(b->layout);
    TRY(LAUNCH(b->dev, "field_start_regions", b->rows, layout, state, parent, walls, openings));
    TRY(LAUNCH(b->dev, "field_join_regions", b->spans, layout, state, parent));
    TRY(LAUNCH(b->dev, "field_measure_regions", b->spans, layout, state, parent, walls, openings));
    return LAUNCH(b->dev, "field_empty_open_regions", b->spans, layout, parent, walls, openings,
                  state);
}

static status find_inside(build *b)
{
    field_builder *with = b->with;
    argument layout = BY_VALUE(b->layout);
    const int *size = b->layout.grid.size;
    for (int axis = 0; axis < 3; axis++)
        TRY(buffer_fill(with->words[axis], b->words, 0));
    TRY(LAUNCH(b->dev, "field_cross_lines", b->tiles, layout, b->mesh->position, b->mesh->triangles,
               with->tiles_before, with->words[0], with->words[1], with->words[2]));
    for (int axis = 0; axis < 3; axis++)
        TRY(LAUNCH(b->dev, "field_cast_rays",
                   (size_t)size[(axis + 1) % 3] * (size_t)size[(axis + 2) % 3], layout, axis,
                   with->words[axis], with->state));
    TRY(LAUNCH(b->dev, "field_find_openings", b->spans, layout, with->state, with->tally));
    TRY(read_tally(b, TALLY_OPENINGS, &b->has_holes));
    return b->has_holes ? empty_open_regions(b) : OK;
}

// Of the feet in words[0].
static status spread_feet(build *b)
{
    static const int jumps[] = {LONGEST_JUMP, LONGEST_JUMP, 2, 1, 1};
    buffer **feet = b->with->words;
    for (size_t i = 0; i < 3 * COUNT_OF(jumps); i++) {
        TRY(LAUNCH(b->dev, "field_spread_feet", b->spans, BY_VALUE(b->layout), i % 3, jumps[i / 3],
                   feet[0], feet[1]));
        buffer_swap(feet[0], feet[1]);
    }
    return OK;
}

static status find_distances(build *b, double padding)
{
    const mesh_part *mesh = b->mesh;
    buffer *state = b->with->state, *feet = b->with->words[0], *keys = b->with->words[2];
    argument layout = BY_VALUE(b->layout);
    TRY(buffer_fill(feet, b->words, NO_FOOT));
    TRY(buffer_fill(b->with->words[1], b->words, NO_FOOT));
    TRY(buffer_fill(keys, b->words, UINT32_MAX));
    TRY(LAUNCH(b->dev, "field_key_band", b->tiles, layout, mesh->position, mesh->triangles,
               b->with->tiles_before, keys));
    TRY(LAUNCH(b->dev, "field_find_feet", b->spans, layout, mesh->position, mesh->velocity,
               mesh->triangles, state, keys, feet, b->target, b->first));
    if (b->has_holes)
        TRY(LAUNCH(b->dev, "field_cap_holes", b->spans, layout, state, feet, b->target, b->first));
    TRY(spread_feet(b));
    TRY(LAUNCH(b->dev, "field_sign_distances", b->spans, layout, padding, state, keys, feet,
               b->target, b->first));
    if (!mesh->velocity)
        return OK;
    return LAUNCH(b->dev, "field_spread_velocities", b->spans, layout, mesh->velocity,
                  mesh->triangles, keys, feet, b->target, b->first);
}

static status add_shells(build *b, double thinnest)
{
    buffer *feet = b->with->words[0], *keys = b->with->words[2];
    argument layout = BY_VALUE(b->layout);
    bool has_thin;
    TRY(buffer_fill(feet, b->words, NO_FOOT));
    TRY(LAUNCH(b->dev, "field_find_middles", b->spans, layout, thinnest, b->mesh->position,
               b->mesh->triangles, keys, b->target, b->first, feet, b->with->tally));
    TRY(read_tally(b, TALLY_THIN, &has_thin));
    if (!has_thin)
        return OK;
    TRY(spread_feet(b));
    return LAUNCH(b->dev, "field_add_shells", b->spans, layout, thinnest, feet, b->target,
                  b->first);
}

status distance_field_build(field_builder *builder, const mesh_part *mesh, const shape_grid *grid,
                            double thinnest, bool is_shell, buffer *target, size_t first)
{
    build b = {.with = builder,
               .dev = builder->dev,
               .mesh = mesh,
               .layout = layout_of(grid),
               .rows = (size_t)grid->size[1] * (size_t)grid->size[2],
               .target = target,
               .first = first};
    b.words = words_of(&b.layout);
    b.spans = b.rows * lane_items(b.dev, (size_t)grid->size[0]);
    b.layout.first_triangle = (int)mesh->first_triangle;
    b.layout.triangle_count = (int)mesh->triangle_count;
    while (mesh->triangle_count >> b.layout.triangle_bits)
        b.layout.triangle_bits++;
    double shell = thinnest / grid->cell;
    if (shell > THICKEST_SHELL + 1e-3)
        return fail(device_error(b.dev), FAILED, "a shell of %g m is over %d cells thick", thinnest,
                    THICKEST_SHELL);
    TRY(make_room(&b));
    TRY(count_tiles(&b));
    if (is_shell)
        return find_distances(&b, shell / 2);
    TRY(find_inside(&b));
    TRY(find_distances(&b, 0));
    return shell > 0 ? add_shells(&b, shell) : OK;
}
