#include "export/volume.h"

#include "export/fog.h"
#include "formats/numbers.h"
#include "formats/vdb.h"
#include "scene/tree.h"

#include <stdlib.h>

enum { KIND_COUNT = 4 };

// Within these, densities stay clear of a float's limits.
#define SMALLEST_VOXEL 1e-6
#define LARGEST_VOXEL 1e3

typedef struct volume_writer {
    const vdb_module *module;
    workspace *owner;
    fog_splatter splatter;
    double voxel_size; // m
} volume_writer;

static status check_voxel_size(export_job *job, double size)
{
    if (size >= SMALLEST_VOXEL && size <= LARGEST_VOXEL)
        return OK;
    return fail(job->err, BAD_INPUT,
                "%s: a voxel of %g m is not from %g to %g m; change --voxel-size or --resolution",
                job->pattern.path, size, SMALLEST_VOXEL, LARGEST_VOXEL);
}

status volume_check(export_job *job)
{
    const vdb_module *module;
    if (job->options.voxel_size > 0)
        TRY(check_voxel_size(job, job->options.voxel_size));
    return vdb_load(job->pattern.path, &module, job->err);
}

// Of a map with `min` and `max`; 0 for anything else.
static double longest_side(const node *box)
{
    const node *min = node_find(box, "min"), *max = node_find(box, "max");
    const node *low = min ? min->first : NULL, *high = max ? max->first : NULL;
    double longest = 0;
    for (number from, to; low && high; low = low->next, high = high->next)
        if (low->kind == NODE_SCALAR && high->kind == NODE_SCALAR &&
            number_from_text(low->value, &from) && number_from_text(high->value, &to))
            longest = fmax(longest, to.real - from.real);
    return longest;
}

// The scene's box, and not the particles', so that every frame and every job has the same voxels.
static status size_from_resolution(export_job *job, double *size)
{
    char path[PATH_LIMIT];
    TRY(path_format(path, job->err, "%s/scene.yaml", job->folder));
    arena memory = {0};
    node *scene = NULL;
    status result = tree_load(&memory, path, &scene, job->err);
    double side = result == OK ? longest_side(node_find(scene, "domain")) : 0;
    if (result == OK && side == 0)
        side = longest_side(node_find(node_find(scene, "liquid"), "extent"));
    arena_free(&memory);
    TRY(result);
    if (side == 0)
        return fail(job->err, BAD_INPUT,
                    "%s: it has no domain or liquid.extent for --resolution to divide; give "
                    "--voxel-size instead",
                    path);
    *size = side / job->options.resolution;
    return OK;
}

static status start(export_job *job, const geometry *g)
{
    volume_writer *w = job->state = calloc(1, sizeof *w);
    if (!w)
        return fail_host_memory(job->err);
    w->voxel_size = job->options.voxel_size > 0 ? job->options.voxel_size : g->header.spacing / 2;
    if (job->options.resolution > 0)
        TRY(size_from_resolution(job, &w->voxel_size));
    TRY(check_voxel_size(job, w->voxel_size));
    if (job->options.voxel_size == 0)
        export_say(job, SPINDRIFT_EVENT_NOTE, "Voxels are %.4g m wide; --voxel-size sets that",
                   w->voxel_size);
    TRY(vdb_load(job->pattern.path, &w->module, job->err));
    TRY(workspace_create(job->dev, "export", &w->owner));
    return fog_create(w->owner, job->err, &w->splatter);
}

static status splat_grids(export_job *job, const geometry *g, vdb_fog *grids, size_t *count)
{
    static const char *const names[KIND_COUNT] = {"spray", "foam", "bubble", "mist"};
    volume_writer *w = job->state;
    unsigned kinds = job->chosen.kinds;
    fog_particles from = {g->count, g->traits[TRAIT_POSITION], g->traits[TRAIT_RADIUS],
                          g->traits[TRAIT_KIND]};
    if (g->count > 0 && !from.kind)
        return fail(job->err, BAD_INPUT, "it has no /kind; make it again with spindrift run");
    TRY(fog_load(&w->splatter, from, w->voxel_size));
    grids[0].name = "density";
    TRY(fog_splat(&w->splatter, kinds, &grids[(*count)++]));
    bool names_several = job->options.kinds && (kinds & (kinds - 1)) != 0;
    for (int kind = 0; names_several && kind < KIND_COUNT; kind++) {
        if (!(kinds >> kind & 1))
            continue;
        grids[*count].name = names[kind];
        TRY(fog_splat(&w->splatter, 1U << kind, &grids[(*count)++]));
    }
    return OK;
}

static void put_bytes(void *out, const void *bytes, size_t size)
{
    sink_put(out, bytes, size);
}

static status encode(export_job *job, const vdb_fog *grids, size_t count, sink *out)
{
    volume_writer *w = job->state;
    char message[VDB_MESSAGE_LIMIT];
    vdb_result result = w->module->write_fog(grids, count, w->voxel_size, put_bytes, out, message);
    if (result == VDB_NO_MEMORY)
        return fail_host_memory(job->err);
    if (result != VDB_OK)
        return fail(job->err, FAILED, "OpenVDB cannot write it: %s; try a larger --voxel-size",
                    message);
    return OK;
}

status volume_write(export_job *job, const geometry *g, sink *out)
{
    if (!job->state)
        TRY(start(job, g));
    vdb_fog grids[1 + KIND_COUNT] = {0};
    size_t count = 0;
    status result = splat_grids(job, g, grids, &count);
    if (result == OK)
        result = encode(job, grids, count, out);
    for (size_t i = 0; i < count; i++)
        fog_free(&grids[i]);
    if (result != OK)
        error_prefix(job->err, "%s: whitewater frame %d", job->folder, g->header.number);
    return result;
}

void volume_release(export_job *job)
{
    volume_writer *w = job->state;
    if (w)
        workspace_destroy(w->owner);
    free(w);
    job->state = NULL;
}
