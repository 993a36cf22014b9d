// Estimates the memory and the disk space that a run needs, before it starts.
#include "pipeline/events.h"
#include "stage/solids.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>

#define MIB ((double)(1 << 20))
#define GIB ((double)(1 << 30))

// In doubles, as a mistyped spacing can ask for more bytes than an integer holds.
typedef struct need {
    double stages[STAGE_LIMIT];
    double total, largest_buffer;
    int greatest; // the stage that needs the most
} need;

static need estimate_need(job *j, const shot *of, const scene *settings)
{
    // Each stage has its own copy of the solids' distances, and the host has one more.
    shape_site site = shape_site_of(of);
    shape_needs solids = shape_set_estimate(of->solids, sizeof(solid_settings), &site);
    need sum = {.total = (double)(solids.scratch + solids.distances),
                .largest_buffer = (double)solids.distances};
    for (int i = 0; i < stage_count(); i++) {
        const task *t = &j->tasks[i];
        if (!task_takes_part(j, t))
            continue;
        memory_estimate part = t->stage->estimate(of, scene_section(settings, i));
        bool runs = task_runs(j, t);
        sum.stages[i] = (double)(runs ? part.total + solids.distances + solids.lasting_scratch
                                      : part.frame_bytes);
        // The copy that waits to be written.
        if (j->dev && device_describe(j->dev)->shares_host_memory)
            sum.stages[i] += (double)part.frame_bytes;
        sum.total += sum.stages[i];
        if (runs)
            sum.largest_buffer = fmax(sum.largest_buffer, (double)part.largest_buffer);
        if (sum.stages[i] > sum.stages[sum.greatest])
            sum.greatest = i;
    }
    return sum;
}

static bool fits(const job *j, need wanted)
{
    const device_info *info = device_describe(j->dev);
    return wanted.total <= (double)info->memory &&
           wanted.largest_buffer <= (double)info->largest_buffer;
}

// The finest spacing of two digits at which the run fits, or 0 if a coarser one does not help.
static double spacing_that_fits(job *j)
{
    scene *settings = scene_copy(j->scene, &j->memory);
    shot trial = j->shot;
    vec3 size = vec3_sub(trial.extent.max, trial.extent.min);
    double coarsest = fmax(size.x, fmax(size.y, size.z)) / 16;
    while (settings && trial.spacing < coarsest) {
        char digits[32];
        snprintf(digits, sizeof digits, "%.2g", trial.spacing * 1.06);
        trial.spacing = strtod(digits, NULL);
        trial.liquid_count =
            (size_t)((double)j->shot.liquid_count * pow(j->shot.spacing / trial.spacing, 3));
        scene_liquid(settings)->spacing = trial.spacing;
        if (fits(j, estimate_need(j, &trial, settings)))
            return trial.spacing;
    }
    return 0;
}

static status refuse_size(job *j, need wanted)
{
    const device_info *info = device_describe(j->dev);
    char remedy[128];
    double spacing = j->source == SOURCE_SOLVER ? spacing_that_fits(j) : 0;
    if (spacing > 0)
        snprintf(remedy, sizeof remedy, "try liquid.spacing=%g", spacing);
    else
        snprintf(remedy, sizeof remedy,
                 "ask less of %s, run one stage at a time with --stages, or choose another device",
                 j->tasks[wanted.greatest].stage->name);
    if (wanted.total > (double)info->memory)
        return fail(j->err, NO_MEMORY,
                    "%s: this scene needs %.1f GiB of memory and %s has %.1f; %s",
                    j->root->from->name, wanted.total / GIB, info->name, (double)info->memory / GIB,
                    remedy);
    return fail(j->err, NO_MEMORY,
                "%s: this scene needs %.2f GiB of memory in one buffer and %s allows %.2f; %s",
                j->root->from->name, wanted.largest_buffer / GIB, info->name,
                (double)info->largest_buffer / GIB, remedy);
}

status check_memory(job *j)
{
    need wanted = estimate_need(j, &j->shot, j->scene);
    if (j->dev && !fits(j, wanted))
        return refuse_size(j, wanted);
    j->progress.memory = (uint64_t)wanted.total;
    for (int i = 0; i < stage_count(); i++) {
        task *t = &j->tasks[i];
        if (t->progress.frames_planned == 0)
            continue;
        t->progress.memory = (uint64_t)wanted.stages[i];
        t->progress.disk = t->stage->estimate(&j->shot, scene_section(j->scene, i)).frame_bytes *
                           (uint64_t)t->progress.frames_planned;
    }
    return OK;
}

// Only a warning: the estimate is generous, and space can be freed while the run goes on.
void check_disk(job *j)
{
    double wanted = 0;
    for (int i = 0; i < stage_count(); i++)
        wanted += (double)j->tasks[i].progress.disk;
    struct statvfs disk;
    if (statvfs(j->folder, &disk) != 0)
        return;
    double room = (double)disk.f_bavail * (double)disk.f_frsize;
    reporter report = job_reporter(j);
    double unit = wanted < GIB ? MIB : GIB;
    if (wanted > room)
        report_warning(&report,
                       "%s: the frames may take %.2f %s and the disk has %.2f free; free some "
                       "space%s",
                       j->folder, wanted / unit, wanted < GIB ? "MiB" : "GiB", room / unit,
                       j->scene->archive.compress ? "" : ", or set archive.compress=true");
}
