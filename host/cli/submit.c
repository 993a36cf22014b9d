#include "farm.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { STAGE_ROOM = 8, SHARD_LIMIT = 256 };

typedef struct stage_plan {
    char name[32];
    int planned, first, last;
    bool carries_state;
} stage_plan;

// What a dry run of the whole shot finds.
typedef struct shot_plan {
    bool is_quiet;
    char *folder;
    int first, last;
    bool starts_the_shot, replaces;
    size_t stage_count;
    stage_plan stages[STAGE_ROOM];
} shot_plan;

typedef struct counts {
    int frames_per_task, shards, attempts, array_attempts, array_limit;
} counts;

static void keep_plan(shot_plan *plan, const spindrift_progress *p)
{
    free(plan->folder);
    plan->folder = format_text("%s", p->folder);
    plan->first = p->first_frame;
    plan->last = p->last_frame;
    plan->starts_the_shot = p->first_frame == p->first_of_shot;
    plan->stage_count = p->stage_count < STAGE_ROOM ? p->stage_count : STAGE_ROOM;
    for (size_t i = 0; i < plan->stage_count; i++) {
        const spindrift_stage_progress *s = p->stages[i];
        plan->stages[i] = (stage_plan){.planned = s->frames_planned,
                                       .first = s->first_planned,
                                       .last = s->last_planned,
                                       .carries_state = s->carries_state};
        snprintf(plan->stages[i].name, sizeof plan->stages[i].name, "%s", s->name);
        plan->replaces |= s->is_replaced;
    }
}

static bool listen_to_plan(void *context, const spindrift_event *event)
{
    shot_plan *plan = context;
    if (event->kind == SPINDRIFT_EVENT_PLAN)
        keep_plan(plan, event->progress);
    else if (event->kind == SPINDRIFT_EVENT_WARNING)
        fprintf(stderr, "warning: %s\n", event->message);
    else if (event->kind == SPINDRIFT_EVENT_ASSUMED && !plan->is_quiet)
        fprintf(stderr, "assumed %s=%s (%s)\n", event->key, event->value, event->message);
    else if (event->kind == SPINDRIFT_EVENT_NOTE && !plan->is_quiet)
        fprintf(stderr, "%s\n", event->message);
    return true;
}

// Plans, or with no `plan`, gets the archive ready for jobs that know only its folder.
static int run_without_device(const arguments *given, const spindrift_scene *scene, shot_plan *plan)
{
    spindrift_error err;
    spindrift_run_options options = {.size = sizeof options,
                                     .output = option_value(given, "--output"),
                                     .stages = option_value(given, "--stages"),
                                     .frames = option_value(given, "--frames"),
                                     .overwrite = option_value(given, "--overwrite") != NULL,
                                     .dry_run = plan != NULL,
                                     .prepare = plan == NULL,
                                     .listener = plan ? listen_to_plan : NULL,
                                     .context = plan};
    return spindrift_run(NULL, scene, &options, &err) == SPINDRIFT_OK ? EXIT_DONE
                                                                      : print_error(&err);
}

static bool read_count(const arguments *given, const char *name, int most, int *count)
{
    const char *written = option_value(given, name);
    char *end = NULL;
    if (!written)
        return true;
    long number = strtol(written, &end, 10);
    if (!*end && number >= 1 && number <= most) {
        *count = (int)number;
        return true;
    }
    print_usage_error(&submit_command, "%s is '%s', and must be a whole number from 1 to %d", name,
                      written, most);
    return false;
}

static bool read_counts(const arguments *given, counts *c)
{
    int cpus = 0;
    *c = (counts){.frames_per_task = 10, .shards = 1, .attempts = 5, .array_attempts = 3};
    return read_count(given, "--frames-per-task", 1000000, &c->frames_per_task) &&
           read_count(given, "--shards", SHARD_LIMIT, &c->shards) &&
           read_count(given, "--attempts", ATTEMPT_LIMIT, &c->attempts) &&
           read_count(given, "--array-attempts", ATTEMPT_LIMIT, &c->array_attempts) &&
           read_count(given, "--max-tasks", 4000000, &c->array_limit) &&
           read_count(given, "--cpus", 65535, &cpus);
}

static int check_sbatch_option(const char *value)
{
    static const char *const steps[] = {"simulate", "shards", "merge", "surface",
                                        "render",   "export", "finish"};
    static const char *const reserved[] = {"--array",     "--dependency", "--chdir",
                                           "--job-name",  "--wrap",       "--wait",
                                           "--test-only", "--clusters",   "--kill-on-invalid-dep"};
    const char *further = NULL;
    for (size_t i = 0; !further && i < sizeof steps / sizeof *steps; i++)
        further = option_for_step(value, steps[i]);
    if (!further || strncmp(further, "--", 2) != 0 || !further[2])
        return print_usage_error(&submit_command,
                                 "--sbatch: write a long option of sbatch, as in "
                                 "--sbatch=--qos=high or --sbatch=render:--mem=8G, not '%s'",
                                 value);
    // sbatch takes any start of an option's name.
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved; i++)
        if (strncmp(reserved[i], further, strcspn(further, "=")) == 0)
            return print_usage_error(&submit_command,
                                     "--sbatch: %s would break the chain of jobs; leave it out",
                                     reserved[i]);
    return EXIT_DONE;
}

static step *add_step(farm *f, step_kind kind, const char *name, const char *stages,
                      const shot_plan *plan, const counts *c)
{
    step *s = &f->steps[f->step_count++];
    *s = (step){.kind = kind, .first = plan->first, .last = plan->last, .tasks = 1};
    s->attempts = kind == STEP_CHAIN || kind == STEP_SHARDS ? c->attempts : c->array_attempts;
    snprintf(s->name, sizeof s->name, "%.31s", name);
    snprintf(s->stages, sizeof s->stages, "%.63s", stages);
    return s;
}

static void share_frames(step *s, const counts *c)
{
    int frames = s->last - s->first + 1;
    int least = (frames + c->array_limit - 1) / c->array_limit;
    if (least > c->frames_per_task)
        fprintf(stderr, "warning: an array may have %d tasks, so each of %s gets %d frames\n",
                c->array_limit, s->name, least);
    s->frames_per_task = least > c->frames_per_task ? least : c->frames_per_task;
    s->tasks = (frames + s->frames_per_task - 1) / s->frames_per_task;
}

// Stages that carry state share a job, in which frames pass between them on the device.
static void add_chains(farm *f, const shot_plan *plan, const counts *c)
{
    char names[sizeof f->steps->stages] = "";
    bool has_work = false, splits = false;
    for (const stage_plan *s = plan->stages; s < plan->stages + plan->stage_count; s++) {
        bool is_split = c->shards > 1 && strcmp(s->name, "whitewater") == 0;
        splits |= is_split && s->planned > 0;
        if (!s->carries_state || is_split)
            continue;
        has_work |= s->planned > 0;
        size_t length = strlen(names);
        snprintf(names + length, sizeof names - length, "%s%.15s", length ? "," : "", s->name);
    }
    if (has_work)
        add_step(f, STEP_CHAIN, "simulate", names, plan, c);
    if (splits) {
        add_step(f, STEP_SHARDS, "shards", "whitewater", plan, c)->tasks = c->shards;
        add_step(f, STEP_CHAIN, "merge", "whitewater", plan, c);
    }
}

static const stage_plan *stage_named(const shot_plan *plan, const char *name)
{
    for (size_t i = 0; i < plan->stage_count; i++)
        if (strcmp(plan->stages[i].name, name) == 0)
            return &plan->stages[i];
    return NULL;
}

// Which of its other layers the liquid has is known only once it has run.
static bool will_have_layer(const farm *f, const shot_plan *plan, const char *layer)
{
    char *path = format_text("%s/%s", f->archive, layer);
    bool is_there = access(path, F_OK) == 0;
    free(path);
    bool is_of_liquid = strcmp(layer, "solids") == 0 || strcmp(layer, "ocean") == 0;
    return is_there || stage_named(plan, is_of_liquid ? "liquid" : layer);
}

static bool read_export_number(const farm *f, const step *s, const char *name, bool is_whole,
                               double *number)
{
    const char *written = export_value(f, s, name);
    char *end = NULL;
    *number = written ? strtod(written, &end) : 0;
    if (!written ||
        (!*end && *number > 0 && *number <= INT32_MAX && (!is_whole || *number == (int)*number)))
        return true;
    print_usage_error(&submit_command, "%s: cannot use '%.80s'; write a positive %snumber", name,
                      written, is_whole ? "whole " : "");
    return false;
}

static int check_export(const farm *f, const step *s, const shot_plan *plan)
{
    spindrift_error err;
    double resolution = 0;
    char frames[32];
    snprintf(frames, sizeof frames, "%d-%d", s->first, s->last);
    spindrift_export_options options = {.size = sizeof options,
                                        .layer = s->layer,
                                        .output = s->target,
                                        .frames = frames,
                                        .kinds = export_value(f, s, "--export-kinds"),
                                        .up = export_value(f, s, "--export-up")};
    if (!read_export_number(f, s, "--export-voxel-size", false, &options.voxel_size) ||
        !read_export_number(f, s, "--export-resolution", true, &resolution))
        return EXIT_USAGE;
    options.resolution = (int)resolution;
    if (spindrift_export_check(&options, &err) != SPINDRIFT_OK)
        return print_error(&err);
    const char *slash = strrchr(s->target, '/');
    if (!strchr(slash ? slash : s->target, '#') && s->first < s->last)
        return print_usage_error(&submit_command, "--export: %s has no #### for the frame's number",
                                 s->target);
    for (const step *other = f->steps; other < s; other++)
        if (other->kind == STEP_EXPORT && strcmp(other->target, s->target) == 0)
            return print_usage_error(
                &submit_command, "--export: %s is named twice; give each its own files", s->target);
    if (!will_have_layer(f, plan, s->layer))
        return print_usage_error(&submit_command,
                                 "--export: the shot has no %s layer, and this run makes none",
                                 s->layer);
    return EXIT_DONE;
}

static int add_export(farm *f, int place, const shot_plan *plan, const counts *c, int number)
{
    const char *value = f->given->uses[place].value;
    int length = (int)strspn(value, "abcdefghijklmnopqrstuvwxyz");
    if (value[length] != '=' || length == 0 || !value[length + 1])
        return print_usage_error(&submit_command, "--export %s: write LAYER=PATH/name.####.EXT",
                                 value);
    if (number > EXPORT_LIMIT)
        return print_usage_error(&submit_command, "--export may be given %d times", EXPORT_LIMIT);
    char name[32];
    snprintf(name, sizeof name, "export-%d", number);
    step *s = add_step(f, STEP_EXPORT, name, "", plan, c);
    snprintf(s->layer, sizeof s->layer, "%.*s", length, value);
    s->target = value + length + 1;
    s->option_place = place;
    share_frames(s, c);
    return check_export(f, s, plan);
}

// Whether pictures have come since the preview was made, which is the overview's last file.
static bool lacks_overview(const farm *f)
{
    char *preview = format_text("%s/preview.png", f->archive);
    char *pictures = format_text("%s/render", f->archive);
    struct stat made, changed;
    bool lacks = stat(preview, &made) != 0 || stat(pictures, &changed) != 0 ||
                 made.st_mtime < changed.st_mtime;
    free(preview);
    free(pictures);
    return lacks;
}

static int plan_steps(farm *f, const shot_plan *plan, const counts *c)
{
    if (c->shards > 1 && !stage_named(plan, "whitewater"))
        return print_usage_error(&submit_command,
                                 "--shards splits the whitewater, which this run does not make");
    if (c->shards > c->array_limit)
        return print_usage_error(&submit_command, "--shards: an array may have only %d tasks",
                                 c->array_limit);
    add_chains(f, plan, c);
    for (const stage_plan *s = plan->stages; s < plan->stages + plan->stage_count; s++) {
        if (s->carries_state || s->planned == 0)
            continue;
        step *array = add_step(f, STEP_FRAMES, s->name, s->name, plan, c);
        array->first = s->first;
        array->last = s->last;
        share_frames(array, c);
    }
    for (int i = 0, exports = 0; i < f->given->use_count; i++) {
        const option_use *use = &f->given->uses[i];
        if (strncmp(use->which->name, "--export-", strlen("--export-")) == 0 &&
            (exports == 0 ||
             export_value(f, &f->steps[f->step_count - 1], use->which->name) != use->value))
            return print_usage_error(&submit_command,
                                     "%s must follow the --export that it is for, and only once",
                                     use->which->name);
        int result = strcmp(use->which->name, "--export") == 0
                         ? add_export(f, i, plan, c, ++exports)
                         : EXIT_DONE;
        if (result != EXIT_DONE)
            return result;
    }
    // To verify, the frames before a range that starts late would be missing.
    f->verifies = plan->starts_the_shot;
    const char *last_stages = stage_named(plan, "render") ? "render" : "";
    if (f->step_count > 0 || (last_stages[0] && lacks_overview(f)))
        add_step(f, STEP_FINISH, "finish", last_stages, plan, c);
    return EXIT_DONE;
}

void print_steps(const farm *f, FILE *to)
{
    for (const step *s = f->steps; s < f->steps + f->step_count; s++) {
        fprintf(to, "%-9s frames %d-%d", s->name, s->first, s->last);
        if (s->kind == STEP_CHAIN || s->kind == STEP_EXPORT)
            fprintf(to, " of %s", s->kind == STEP_CHAIN ? s->stages : s->layer);
        if (is_array(s))
            fprintf(to, ", %d task%s", s->tasks, s->tasks == 1 ? "" : "s");
        fprintf(to, ", up to %d attempt%s", s->attempts, s->attempts == 1 ? "" : "s");
        for (int i = 0; i < s->submitted; i++)
            fprintf(to, "%s %ld", i ? "" : ":", s->jobs[i]);
        fputc('\n', to);
    }
}

static void print_scripts(const farm *f)
{
    print_steps(f, stderr);
    for (const step *s = f->steps; s < f->steps + f->step_count; s++) {
        printf("%s# ---- %s.sh", s > f->steps ? "\n" : "", s->name);
        if (s > f->steps)
            printf(", with --dependency=afterany on the jobs of %s", s[-1].name);
        if (s->attempts > 1)
            printf(", and %d more with --dependency=afternotok", s->attempts - 1);
        putchar('\n');
        print_script(f, s, stdout);
    }
}

static int hand_over(farm *f, const spindrift_scene *scene, const shot_plan *plan)
{
    word_list earlier = {0};
    int result = f->step_count > 0 ? slurm_list_earlier(f->archive, &earlier) : EXIT_DONE;
    if (result == EXIT_DONE && earlier.count > 0 && plan->replaces) {
        fprintf(stderr,
                "spindrift: %s: earlier jobs are still making what --overwrite would "
                "remove; first run scancel",
                plan->folder);
        for (size_t i = earlier.count; i > 0; i--)
            fprintf(stderr, " %s", earlier.words[i - 1]);
        fputc('\n', stderr);
        result = EXIT_FAILED;
    }
    if (result == EXIT_DONE)
        result = run_without_device(f->given, scene, NULL);
    if (result == EXIT_DONE && earlier.count > 0 && !plan->is_quiet)
        fputs("this shot has jobs in the queue; the new ones wait for them, and make what is then "
              "missing\n",
              stderr);
    if (result == EXIT_DONE && f->step_count > 0)
        result = slurm_submit(f, &earlier);
    free_words(&earlier);
    return result;
}

static char *absolute(const farm *f, const char *path)
{
    return path[0] == '/' ? format_text("%s", path) : format_text("%s/%s", f->start, path);
}

static int find_paths(farm *f, const shot_plan *plan)
{
    const char *program = option_value(f->given, "--program");
    f->start = getcwd(NULL, 0);
    if (f->start && program)
        f->program = strchr(program, '/') ? absolute(f, program) : format_text("%s", program);
    else if (f->start)
        f->program = realpath("/proc/self/exe", NULL);
    if (!f->program) {
        fprintf(stderr, "spindrift: cannot find %s: %s; %s\n",
                f->start ? "this program" : "the current folder", strerror(errno),
                f->start ? "name it with --program" : "change to another");
        return EXIT_FAILED;
    }
    f->archive = absolute(f, plan->folder);
    f->folder = slurm_next_folder(f->archive);
    return EXIT_DONE;
}

static int submit_plan(farm *f, const spindrift_scene *scene, const shot_plan *plan, counts *c)
{
    bool is_dry = option_value(f->given, "--dry-run") != NULL;
    if (!is_dry && !slurm_is_installed()) {
        fputs("spindrift: there is no sbatch on PATH; submit from a login node of the cluster, or "
              "see the scripts with --dry-run\n",
              stderr);
        return EXIT_FAILED;
    }
    int allowed = is_dry ? DEFAULT_ARRAY_LIMIT : slurm_array_limit();
    if (allowed == 0) {
        fputs("spindrift: this cluster allows no job arrays (MaxArraySize is 0); call `spindrift "
              "run` from a script of your own\n",
              stderr);
        return EXIT_FAILED;
    }
    if (c->array_limit == 0 || (!is_dry && c->array_limit > allowed))
        c->array_limit = allowed;
    int result = plan_steps(f, plan, c);
    if (result == EXIT_DONE && is_dry)
        print_scripts(f);
    else if (result == EXIT_DONE)
        result = hand_over(f, scene, plan);
    if (result == EXIT_DONE && f->step_count == 0)
        printf("Frames %d-%d of %s are up to date, so there is nothing to submit.\n", plan->first,
               plan->last, plan->folder);
    return result;
}

static int submit(const arguments *given)
{
    counts c;
    if (!read_counts(given, &c))
        return EXIT_USAGE;
    for (int i = 0; i < given->use_count; i++)
        if (strcmp(given->uses[i].which->name, "--sbatch") == 0 &&
            check_sbatch_option(given->uses[i].value) != EXIT_DONE)
            return EXIT_USAGE;
    farm f = {.given = given};
    shot_plan plan = {.is_quiet = option_value(given, "--quiet") != NULL};
    spindrift_scene *scene = NULL;
    int result = load_scene(&submit_command, given, &scene);
    if (result == EXIT_DONE)
        result = run_without_device(given, scene, &plan);
    if (result == EXIT_DONE)
        result = find_paths(&f, &plan);
    if (result == EXIT_DONE)
        result = submit_plan(&f, scene, &plan, &c);
    spindrift_scene_free(scene);
    free(plan.folder);
    free(f.start);
    free(f.program);
    free(f.archive);
    free(f.folder);
    return result;
}

static const option submit_options[] = {
    {.name = "--output",
     .letter = "-o",
     .value = "DIR",
     .help = "The archive, on a disk that all nodes share"},
    {.name = "--stages",
     .value = "A,B",
     .help = "Run these, not those that the scene has sections for"},
    {.name = "--frames",
     .value = "A-B",
     .help = "Make only these frames, and those that they need"},
    {.name = "--set",
     .value = "KEY=VALUE",
     .repeats = true,
     .help = "Set a key of the scene; see spindrift keys"},
    {.name = "--device",
     .value = "D",
     .help = "On the nodes: an index, gpu, cpu, or part of a name"},
    {.name = "--overwrite", .help = "Replace the layers that are out of date, and exports"},
    {.name = "--export",
     .value = "LAYER=PATH",
     .repeats = true,
     .help = "Also export a layer, to PATH/name.####.EXT"},
    {.name = "--export-kinds",
     .value = "A,B",
     .repeats = true,
     .help = "As export's --kinds, for the --export before it"},
    {.name = "--export-up", .value = "y|z", .repeats = true, .help = "As export's --up, likewise"},
    {.name = "--export-voxel-size",
     .value = "METRES",
     .repeats = true,
     .help = "As export's --voxel-size, likewise"},
    {.name = "--export-resolution",
     .value = "N",
     .repeats = true,
     .help = "As export's --resolution, likewise"},
    {.name = "--time", .value = "TIME", .help = "Each job's time limit, as sbatch takes it"},
    {.name = "--partition", .value = "NAME", .help = "The partition to run in"},
    {.name = "--account", .value = "NAME", .help = "The account to charge"},
    {.name = "--cpus", .value = "N", .help = "Processors for each job"},
    {.name = "--memory", .value = "SIZE", .help = "Memory for each job, such as 16G"},
    {.name = "--gpus", .value = "[TYPE:]N", .help = "GPUs for each job, which uses one"},
    {.name = "--sbatch",
     .value = "OPTION",
     .repeats = true,
     .help = "For sbatch: --sbatch=--qos=high, or --sbatch=render:--mem=8G"},
    {.name = "--frames-per-task", .value = "N", .help = "In the arrays over frames; 10 by default"},
    {.name = "--shards", .value = "N", .help = "Split the whitewater over this many tasks"},
    {.name = "--attempts",
     .value = "N",
     .help = "At most, for stages that carry state; 5 by default"},
    {.name = "--array-attempts", .value = "N", .help = "At most, for all other jobs; 3 by default"},
    {.name = "--max-tasks", .value = "N", .help = "In one array; by default the cluster's limit"},
    {.name = "--program",
     .value = "FILE",
     .help = "Where the nodes have spindrift; by default where it is here"},
    {.name = "--dry-run", .help = "Print the job scripts; write and submit nothing"},
    {.name = "--quiet",
     .letter = "-q",
     .help = "Print only warnings, errors and how to watch the jobs"},
    {0}};

const command submit_command = {
    .name = "submit",
    .operands = "INPUT",
    .least = 1,
    .most = 1,
    .summary = "Make the same frames as run, in Slurm jobs",
    .details = "INPUT is as for run. A job that is killed or runs out of time is followed by one\n"
               "that carries on. Submitting again makes only what is missing.",
    .options = submit_options,
    .run = submit,
};
