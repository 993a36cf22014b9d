// Works out the settings in force: which stages run, and the shot.
#include "base/hash.h"
#include "liquid/guides/coarse.h"
#include "liquid/import/conversion.h"
#include "liquid/import/feed.h"
#include "pipeline/events.h"
#include "pipeline/record.h"
#include "solids/load.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const shot_keys[] = {"fps",  "up",     "gravity", "domain",
                                        "seed", "solids", "joints",  "frames"};

static status add_twin(job *j, node *map, const node *entry)
{
    node *twin = arena_take(&j->memory, sizeof *twin);
    if (!twin)
        return fail_host_memory(j->err);
    *twin = *entry;
    node_append(map, twin);
    return OK;
}

// Makes `*root` a map that also has `entry`, if there is one and its name is new. The caller's own
// tree is left as it is.
static status graft(job *j, const node **root, const node *entry)
{
    if (!entry || node_find(*root, entry->name))
        return OK;
    node *map = node_create(&j->memory, NODE_MAP, (*root)->from, (*root)->line);
    if (!map)
        return fail_host_memory(j->err);
    for (const node *kept = (*root)->first; kept; kept = kept->next)
        TRY(add_twin(j, map, kept));
    *root = map;
    return add_twin(j, map, entry);
}

static status graft_shot_keys(job *j, const node **root, const node *source)
{
    for (size_t i = 0; i < COUNT_OF(shot_keys); i++)
        TRY(graft(j, root, node_find(source, shot_keys[i])));
    return OK;
}

// A layer that the scene says nothing about keeps the settings that the archive has for it.
static status adopt_sections(job *j)
{
    char path[PATH_LIMIT];
    node *stored = NULL;
    TRY(path_format(path, j->err, "%s/" ARCHIVE_SCENE_FILE, j->folder));
    for (int i = 0; i < stage_count(); i++) {
        task *t = &j->tasks[i];
        t->adopted = t->last_stored >= 0 && !t->selected && !j->scene->has_section[i];
        if (!t->adopted || access(path, F_OK) != 0)
            continue;
        if (!stored)
            TRY(tree_load(&j->memory, path, &stored, j->err));
        TRY(graft(j, &j->root, node_find(stored, t->stage->name)));
        if (i == LIQUID)
            TRY(graft_shot_keys(j, &j->root, stored));
    }
    return OK;
}

status choose_stages(job *j)
{
    j->root = j->input->root;
    TRY(scene_read(j->root, &j->memory, &j->scene, j->err));
    j->scene->has_section[LIQUID] |= j->input->supplier != NULL;
    unsigned chosen = 0;
    if (j->options.stages)
        TRY(stages_parse(j->options.stages, &chosen, j->err));
    for (int i = 0; i < stage_count(); i++) {
        if (!j->options.stages && j->scene->has_section[i])
            chosen |= 1U << i;
        j->tasks[i].selected = chosen >> i & 1;
    }
    if (!chosen)
        return fail(j->err, BAD_INPUT,
                    "%s: the scene has no section for any stage, so there is nothing to run; add "
                    "`liquid:`, or start from `spindrift scenes dam-break`",
                    j->root->from->name);
    return adopt_sections(j);
}

static status supply(void *context, int frame, fed_particles *supplied, error *err)
{
    const job *j = context;
    spindrift_particles given = {0};
    error said = {.message = "it failed and did not say why"};
    locale_t inner = uselocale(j->caller_locale);
    status result = j->input->supplier(j->input->supplier_context, frame, &given, &said);
    uselocale(inner);
    if (result != OK)
        return fail(err, result, "the supplier of frame %d: %.1900s", frame, said.message);
    *supplied = (fed_particles){given.count, given.position, given.velocity, given.id};
    return OK;
}

static status open_source(job *j)
{
    const liquid_settings *liquid = scene_liquid(j->scene);
    bool has_own = liquid->cache || liquid->sources.count > 0 || liquid->has_ocean;
    if (j->input->supplier && liquid->has_ocean)
        return fail_at(j->err, j->root, "liquid", "particles come from memory; remove its ocean");
    if (j->input->supplier && has_own)
        return fail_at(j->err, j->root, "liquid",
                       "particles come from memory; remove its cache and its sources");
    if (j->input->supplier || (!has_own && record_says_fed(j->tasks[LIQUID].record)))
        j->source = SOURCE_MEMORY;
    else
        j->source = liquid->cache ? SOURCE_CACHE : SOURCE_SOLVER;
    if (j->input->supplier && !j->feed)
        TRY(feed_create(supply, j, &j->feed, j->err));
    // Later stages can do without the cache; if the liquid cannot, preparing it says why.
    error ignored;
    if (liquid->cache && j->cache.count == 0 &&
        sequence_open(liquid->cache, &j->cache, &ignored) != OK)
        j->cache = (sequence){0};
    j->cache.options = import_read_options(&liquid->import);
    return OK;
}

// A gap in a cache does not matter to a run that keeps to one side of it.
static void avoid_gaps(job *j)
{
    const sequence *files = &j->cache;
    int *frames = j->scene->frames;
    if (!sequence_has(files, j->range[0]) ||
        (size_t)(files->files[files->count - 1].frame - files->files[0].frame) < files->count)
        return;
    for (frames[0] = j->range[0]; sequence_has(files, frames[0] - 1);)
        frames[0]--;
    for (frames[1] = j->range[0]; sequence_has(files, frames[1] + 1);)
        frames[1]++;
    j->scene->given.frames = true;
}

// Files of which no two follow each other are no shot with frames missing, but single moments.
static void take_first_still(job *j)
{
    const sequence *files = &j->cache;
    if (j->options.frames || j->scene->given.frames || !sequence_is_stills(files))
        return;
    reporter to = job_reporter(j);
    report_warning(&to,
                   "the cache's %zu frames do not follow each other, so this takes frame %d alone; "
                   "for another, run into another folder with --frames %d",
                   files->count, files->files[0].frame, files->files[1].frame);
    j->scene->frames[0] = j->scene->frames[1] = files->files[0].frame;
    j->scene->given.frames = true;
}

// Frames asked for past the scene's last make the shot longer.
static void fit_range(job *j)
{
    if (!j->options.frames)
        return;
    if (j->cache.count > 0 && !j->scene->given.frames)
        avoid_gaps(j);
    if (j->source == SOURCE_CACHE && !j->scene->given.frames)
        return;
    if (j->range[1] > j->scene->frames[1])
        j->scene->frames[1] = j->range[1];
    j->scene->given.frames = true;
}

static status read_scene(job *j)
{
    TRY(scene_read(j->root, &j->memory, &j->scene, j->err));
    for (int i = 0; i < stage_count(); i++)
        j->scene->has_section[i] |= j->tasks[i].selected;
    scene_reconcile(j->scene);
    TRY(open_source(j));
    scene_liquid(j->scene)->feed = j->feed;
    take_first_still(j);
    fit_range(j);
    return OK;
}

static load_site site_of(job *j, const shot *known)
{
    return (load_site){.up = known->up,
                       .first_frame = known->first_frame,
                       .fps = known->fps,
                       .memory = &j->memory,
                       .err = j->err};
}

static bool is_same_folder(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

static status know_guides(job *j)
{
    key_list guides = scene_liquid(j->scene)->guides;
    j->guides_fingerprint = 0;
    for (size_t i = 0; i < guides.count; i++) {
        const char *folder = guide_at(guides, i)->archive;
        if (folder && is_same_folder(folder, j->folder))
            return fail(j->err, BAD_INPUT,
                        "liquid.guides[%zu]: a run cannot guide itself; write it to another folder",
                        i);
        if (folder && coarse_fingerprint(folder, &j->guides_fingerprint, j->err) != OK)
            return error_prefix(j->err, "liquid.guides[%zu]", i);
    }
    return OK;
}

static status load_sources(job *j)
{
    shot given = scene_shot(j->scene);
    load_site site = site_of(j, &given);
    if (shapes_load(scene_liquid(j->scene)->sources, sizeof(source_settings), "liquid.sources",
                    &site) != OK ||
        shapes_load(scene_liquid(j->scene)->guides, sizeof(guide_settings), "liquid.guides",
                    &site) != OK ||
        know_guides(j) != OK ||
        (j->source == SOURCE_SOLVER && solids_load(j->scene->solids, &site) != OK))
        return error_prefix(j->err, "%s", j->root->from->name);
    return OK;
}

// A cache may choose the up axis, so its solids wait for that.
static status settle_solids(job *j)
{
    load_site site = site_of(j, &j->shot);
    reporter report = job_reporter(j);
    j->shot.solids = j->scene->solids;
    if ((j->source != SOURCE_SOLVER && solids_load(j->scene->solids, &site) != OK) ||
        solids_fit(j->scene->solids, j->shot.spacing, &site) != OK ||
        liquid_check_solids(&j->shot, j->source == SOURCE_SOLVER, &report, j->err) != OK)
        return error_prefix(j->err, "%s", j->root->from->name);
    return OK;
}

// Covers the keys that assumptions follow from. A cache may move or grow without a change to it.
static status hash_question(job *j)
{
    scene *part = scene_copy(j->scene, &j->memory);
    if (!part)
        return fail_host_memory(j->err);
    TRY(scene_drop_looks(part, &j->memory, j->err));
    part->has_archive = part->given.frames = false;
    scene_liquid(part)->cache = NULL;
    for (int i = 0; i < stage_count(); i++)
        part->has_section[i] = i == LIQUID;
    text question = {0};
    scene_write(part, &question);
    uint64_t hash = hash_bytes(HASH_START, question.bytes, question.length);
    j->asked = (double)(hash >> 15); // few enough digits to be written exactly
    status result = text_status(&question, j->err);
    text_free(&question);
    return result;
}

static bool leaves_nothing_open(const scene *s)
{
    return s->given.fps && s->given.up && s->given.gravity && scene_liquid(s)->has_spacing;
}

static status restore_from_record(job *j, const node *record)
{
    const node *root = &(node){.kind = NODE_MAP, .from = record->from};
    scene *recorded = NULL;
    TRY(graft_shot_keys(j, &root, record));
    TRY(graft(j, &root, node_find(record, "liquid")));
    TRY(scene_read(root, &j->memory, &recorded, j->err));
    liquid_settings *liquid = scene_liquid(recorded);
    liquid->cache = scene_liquid(j->scene)->cache;
    liquid->feed = j->feed;
    *scene_liquid(j->scene) = *liquid;
    j->shot = scene_shot(recorded);
    return OK;
}

static void recall_frames(job *j, const findings *found)
{
    const sequence *files = &j->cache;
    bool given = j->scene->given.frames || j->source == SOURCE_MEMORY;
    const int *frames = given ? j->scene->frames : found->frames;
    bool listed = !given && files->count > 0;
    j->shot.first_frame = listed ? files->files[0].frame : frames[0];
    j->shot.last_frame = listed ? files->files[files->count - 1].frame : frames[1];
}

// What was assumed about imported particles stays in force while the same keys are left open: an
// estimate may shift as a cache grows, and the cache may be gone.
static bool recall_shot(job *j)
{
    const task *liquid = &j->tasks[LIQUID];
    findings found;
    if (j->source == SOURCE_SOLVER || liquid->last_stored < 0 ||
        !record_findings(liquid->record, &found))
        return false;
    j->shot = scene_shot(j->scene);
    if (found.asked == j->asked ? restore_from_record(j, liquid->record) != OK
                                : !leaves_nothing_open(j->scene))
        return false;
    recall_frames(j, &found);
    j->shot.spacing = scene_liquid(j->scene)->spacing;
    j->shot.extent = (bounds){found.min, found.max};
    j->shot.liquid_count = (size_t)found.count;
    return true;
}

static status refuse_without_liquid(job *j)
{
    if (j->source == SOURCE_MEMORY)
        return fail(j->err, BAD_INPUT,
                    "%s: the liquid was handed in from memory, so only that program can add to it "
                    "or change it; keep to its settings and frames",
                    j->folder);
    return fail(j->err, BAD_INPUT,
                "%s: there is no liquid to work on, in the scene or in %s; add a `liquid` section",
                j->root->from->name, j->folder);
}

status prepare_shot(job *j)
{
    if (!j->scene->has_section[LIQUID] || (j->source == SOURCE_MEMORY && !j->feed))
        return refuse_without_liquid(j);
    const node *section = node_find(j->root, "liquid");
    liquid_settings *settings = scene_liquid(j->scene);
    if (liquid_stage.check && liquid_stage.check(settings, j->err) != OK)
        return error_at(j->err, section ? section : j->root, "liquid");
    j->shot = scene_shot(j->scene);
    reporter report = job_reporter(j);
    status result = liquid_prepare(j->err, &j->shot, j->scene->given, settings, &report);
    if (result == BAD_INPUT && j->source == SOURCE_SOLVER)
        return error_prefix(j->err, "%s", j->root->from->name);
    return result;
}

static status check_range(job *j)
{
    const shot *s = &j->shot;
    if (s->last_frame - s->first_frame >= SHOT_FRAME_LIMIT)
        return fail(j->err, BAD_INPUT,
                    "%s: frames: %d-%d is over the limit of %d frames; use fewer",
                    j->root->from->name, s->first_frame, s->last_frame, SHOT_FRAME_LIMIT);
    if (!j->options.frames) {
        j->range[0] = s->first_frame;
        j->range[1] = s->last_frame;
    }
    if (j->range[0] < s->first_frame || j->range[1] > s->last_frame)
        return fail(j->err, BAD_INPUT, "--frames: %s lies outside the shot; choose from %d-%d",
                    j->options.frames, s->first_frame, s->last_frame);
    return OK;
}

static status set_up_task(job *j, int index)
{
    task *t = &j->tasks[index];
    const stage_entry *entry = stage_at(index);
    for (int k = 0; k < STAGE_LAYER_LIMIT; k++) {
        const char *name = t->stage->writes[k];
        bool wanted =
            k == 0 || (name && entry->writes_layer && entry->writes_layer(&j->shot, name));
        t->slots[k].name = wanted ? name : NULL;
    }
    t->plan = arena_take(&j->memory, (size_t)(j->shot.last_frame - j->shot.first_frame) + 1);
    return t->plan ? OK : fail_host_memory(j->err);
}

static void warn_of_lost_bubbles(job *j)
{
    reporter report = job_reporter(j);
    for (int i = 0; scene_liquid(j->scene)->flip.has_bubbles && i < stage_count(); i++)
        if (stage_at(i)->stands_for && j->scene->has_section[i])
            report_warning(&report,
                           "the %s layer has no bubbles, so the mesh will not show liquid.bubbles; "
                           "remove one of the two",
                           stage_at(i)->stage->name);
}

status settle_shot(job *j, bool may_recall)
{
    TRY(read_scene(j));
    TRY(load_sources(j));
    TRY(hash_question(j));
    j->recalled = may_recall && recall_shot(j);
    if (!j->recalled)
        TRY(prepare_shot(j));
    TRY(check_range(j));
    TRY(settle_solids(j));
    scene_complete(j->scene, &j->shot);
    j->shot.gravity = scene_shot(j->scene).gravity; // as it will read back, to the sign of a zero
    if (j->source == SOURCE_SOLVER) {
        j->shot.drains = scene_liquid(j->scene)->drains;
        j->shot.materials = scene_liquid(j->scene)->materials;
    }
    for (int i = 0; i < stage_count(); i++)
        TRY(set_up_task(j, i));
    warn_of_lost_bubbles(j);
    return OK;
}
