#include "export/fog.h"

#include "device/launch.h"

#include <math.h>
#include <stdlib.h>

enum {
    WORD = sizeof(uint32_t),
    VOXEL_REACH = 1 << 20, // from the origin; a float still has eight steps to a voxel there
    LEAF_LIMIT = 1 << 20,  // 2 GiB of densities, four times a full 512^3
    // The largest particle adds this squared, so even POINT_LIMIT of them fit a sum of 64 bits.
    RADIUS_STEPS = 1 << 17
};

status fog_create(workspace *owner, error *err, fog_splatter *f)
{
    *f = (fog_splatter){.err = err};
    buffer **buffers[] = {&f->position,     &f->radius,       &f->kind,        &f->homes.table,
                          &f->homes.keys,   &f->leaves.table, &f->leaves.keys, &f->home_keys,
                          &f->home_numbers, &f->reached,      &f->leaf_keys,   &f->leaf_numbers,
                          &f->marks,        &f->low,          &f->high,        &f->origins};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        TRY(buffer_create(owner, "fog volume", 0, buffers[i]));
    TRY(buffer_create(owner, "fog bounds", sizeof(vector_summary), &f->summary));
    return primitives_create(owner, &f->tools);
}

static status upload(buffer *target, const void *data, size_t bytes)
{
    TRY(buffer_reserve(target, bytes));
    return buffer_write(target, 0, bytes, data);
}

// The largest magnitude of any component. Radii go through it in threes, padded with zeros.
static status largest_part(fog_splatter *f, const buffer *vectors, size_t count, double *largest)
{
    vector_summary found;
    TRY(summarize_vectors(&f->tools, vectors, count, f->summary));
    TRY(buffer_read(f->summary, 0, sizeof found, &found));
    *largest = 0;
    for (int axis = 0; axis < 3; axis++)
        *largest = fmax(*largest, fmaxf(-found.min[axis], found.max[axis]));
    return OK;
}

status fog_load(fog_splatter *f, fog_particles from, double voxel_size)
{
    f->count = from.count;
    f->voxel_size = voxel_size;
    if (from.count == 0)
        return OK;
    TRY(upload(f->position, from.position, from.count * sizeof(float[3])));
    TRY(upload(f->kind, from.kind, from.count));
    TRY(buffer_reserve(f->radius, (from.count + 2) * sizeof(float)));
    TRY(buffer_fill(f->radius, from.count + 2, 0));
    TRY(buffer_write(f->radius, 0, from.count * sizeof(float), from.radius));
    double farthest, widest;
    TRY(largest_part(f, f->position, from.count, &farthest));
    TRY(largest_part(f, f->radius, (from.count + 2) / 3, &widest));
    f->per_radius = (float)(RADIUS_STEPS / fmax(widest, 1e-12));
    if (farthest > VOXEL_REACH * voxel_size)
        return fail(f->err, BAD_INPUT,
                    "a particle lies %.3g m from the origin, which is over %d voxels; use "
                    "--voxel-size %.2g or more",
                    farthest, VOXEL_REACH, 1.1 * farthest / VOXEL_REACH);
    return OK;
}

// Particles are many and share their leaves, so only the distinct homes list those around them.
static status find_leaves(fog_splatter *f, unsigned kinds)
{
    device *dev = f->tools.dev;
    double per_voxel = 1 / f->voxel_size;
    f->leaves.count = 0;
    if (f->count == 0)
        return OK;
    TRY(buffer_reserve(f->home_keys, f->count * sizeof(uint64_t)));
    TRY(LAUNCH(dev, "fog_find_homes", f->count, f->position, f->kind, kinds, per_voxel,
               f->home_keys));
    TRY(block_index_build(&f->homes, &f->tools, f->home_keys, f->count, f->home_numbers, f->marks));
    size_t homes = f->homes.count;
    if (homes == 0)
        return OK;
    TRY(buffer_reserve(f->reached, homes * WORD));
    TRY(buffer_fill(f->reached, homes, 0));
    TRY(LAUNCH(dev, "fog_mark_leaves", f->count, f->position, per_voxel, f->home_keys,
               f->home_numbers, f->reached));
    TRY(buffer_reserve(f->leaf_keys, 8 * homes * sizeof(uint64_t)));
    TRY(LAUNCH(dev, "fog_name_leaves", 8 * homes, f->homes.keys, f->reached, f->leaf_keys));
    return block_index_build(&f->leaves, &f->tools, f->leaf_keys, 8 * homes, f->leaf_numbers,
                             f->marks);
}

static status fill_leaves(fog_splatter *f)
{
    device *dev = f->tools.dev;
    size_t voxels = f->leaves.count * VDB_LEAF_VOXELS;
    double size = f->voxel_size;
    double density_per_step = M_PI / (f->per_radius * f->per_radius * size * size * size);
    TRY(buffer_reserve(f->low, voxels * WORD));
    TRY(buffer_reserve(f->high, voxels * WORD));
    TRY(buffer_reserve(f->origins, f->leaves.count * sizeof(int32_t[3])));
    TRY(buffer_fill(f->low, voxels, 0));
    TRY(buffer_fill(f->high, voxels, 0));
    TRY(LAUNCH(dev, "fog_splat", f->count, f->position, f->radius, 1 / size, f->per_radius,
               f->home_keys, f->home_numbers, f->leaf_numbers, f->low, f->high));
    TRY(LAUNCH(dev, "fog_finish", voxels, density_per_step, f->low, f->high));
    return LAUNCH(dev, "fog_origins", f->leaves.count, f->leaves.keys, f->origins);
}

status fog_splat(fog_splatter *f, unsigned kinds, vdb_fog *grid)
{
    *grid = (vdb_fog){.name = grid->name};
    TRY(find_leaves(f, kinds));
    size_t leaves = f->leaves.count;
    if (leaves == 0)
        return OK;
    if (leaves > LEAF_LIMIT)
        return fail(f->err, BAD_INPUT,
                    "voxels of %.3g m need %zu blocks of 8 x 8 x 8, and the limit is %d; use a "
                    "larger --voxel-size or a lower --resolution",
                    f->voxel_size, leaves, LEAF_LIMIT);
    TRY(fill_leaves(f));
    size_t value_bytes = leaves * sizeof(float[VDB_LEAF_VOXELS]);
    grid->leaf_count = leaves;
    grid->origins = malloc(leaves * sizeof(int32_t[3]));
    grid->values = malloc(value_bytes);
    if (!grid->origins || !grid->values)
        return fail_host_memory(f->err);
    TRY(buffer_read(f->origins, 0, leaves * sizeof(int32_t[3]), grid->origins));
    return buffer_read(f->low, 0, value_bytes, grid->values);
}

void fog_free(vdb_fog *grid)
{
    free(grid->origins);
    free(grid->values);
    *grid = (vdb_fog){0};
}
