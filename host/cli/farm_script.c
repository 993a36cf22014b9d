// The job scripts. Users' text reaches them only through print_quoted, and reaches sbatch as
// arguments, since an #SBATCH line cannot hold every character.
#include "farm.h"

#include <string.h>

static bool is_plain(const char *word, const char *further)
{
    for (const char *c = word; *c; c++)
        if (!(*c >= 'a' && *c <= 'z') && !(*c >= 'A' && *c <= 'Z') && !(*c >= '0' && *c <= '9') &&
            !strchr("_-./,:=+", *c) && !strchr(further, *c))
            return false;
    return *word != '\0';
}

// A line feed is written as $nl, so that no line of a script starts with the user's text.
void print_quoted(FILE *to, const char *word)
{
    if (is_plain(word, "")) {
        fputs(word, to);
        return;
    }
    fputc('\'', to);
    for (; *word; word++)
        if (*word == '\'')
            fputs("'\\''", to);
        else if (*word == '\n')
            fputs("'\"$nl\"'", to);
        else if (*word == '\r') // sbatch refuses a script in which a line feed follows one
            fputs("\r''", to);
        else
            fputc(*word, to);
    fputc('\'', to);
}

const char *option_for_step(const char *value, const char *step_name)
{
    size_t length = value[0] == '-' ? 0 : strcspn(value, ":");
    if (length == 0)
        return value;
    bool matches = value[length] && strncmp(value, step_name, length) == 0 &&
                   (!step_name[length] || step_name[length] == '-');
    return matches ? value + length + 1 : NULL;
}

// Slurm reads the whole path of a log as a pattern, working folder included, in which a backslash
// turns %j off. So in such a folder the script opens its log itself.
static bool opens_own_log(const farm *f)
{
    return strpbrk(f->folder, "%\\") != NULL;
}

void add_step_options(const farm *f, const step *s, word_list *to)
{
    static const char *const passed_on[][2] = {
        {"--time", "--time="},       {"--partition", "--partition="},
        {"--account", "--account="}, {"--cpus", "--cpus-per-task="},
        {"--memory", "--mem="},      {"--gpus", "--gres=gpu:"}};
    add_word(to, format_text("--job-name=spindrift-%s", s->name));
    add_word(to, format_text("--nodes=1"));
    add_word(to, format_text("--ntasks=1"));
    if (is_array(s))
        add_word(to, format_text("--array=0-%d", s->tasks - 1));
    if (opens_own_log(f))
        add_word(to, format_text("--output=/dev/null"));
    else
        add_word(to, format_text("--output=%s.%s.log", s->name, is_array(s) ? "%A_%a" : "%j"));
    add_word(to, format_text("--open-mode=append"));
    add_word(to, format_text("--kill-on-invalid-dep=yes"));
    for (size_t i = 0; i < sizeof passed_on / sizeof *passed_on; i++) {
        const char *value = option_value(f->given, passed_on[i][0]);
        if (value)
            add_word(to, format_text("%s%s", passed_on[i][1], value));
    }
    for (int i = 0; i < f->given->use_count; i++) {
        const option_use *use = &f->given->uses[i];
        const char *further =
            strcmp(use->which->name, "--sbatch") == 0 ? option_for_step(use->value, s->name) : NULL;
        if (further)
            add_word(to, format_text("%s", further));
    }
}

static void print_heading(const farm *f, const step *s, FILE *to)
{
    word_list options = {0};
    add_step_options(f, s, &options);
    fputs("#!/bin/sh\n", to);
    for (size_t i = 0; i < options.count; i++)
        if (is_plain(options.words[i], "%@"))
            fprintf(to, "#SBATCH %s\n", options.words[i]);
    fputs("nl='\n'\n", to);
    for (size_t i = 0; i < options.count; i++)
        if (!is_plain(options.words[i], "%@")) {
            fputs("# sbatch is also given ", to);
            print_quoted(to, options.words[i]);
            fputc('\n', to);
        }
    free_words(&options);
    const char *const paths[][2] = {
        {"spindrift", f->program}, {"start", f->start}, {"shot", f->archive}, {"jobs", f->folder}};
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
        fprintf(to, "%s=", paths[i][0]);
        print_quoted(to, paths[i][1]);
        fputc('\n', to);
    }
    fprintf(to, "task=%s%s\n", s->name, is_array(s) ? ".$SLURM_ARRAY_TASK_ID" : ".0");
    if (opens_own_log(f))
        fprintf(to, "exec >>\"$jobs/%s.%s.log\" 2>&1\n", s->name,
                is_array(s) ? "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" : "$SLURM_JOB_ID");
}

static void print_checks(const step *before, FILE *to)
{
    fputs("\ngive_up() {\n"
          "    echo \"$1\" | tee -a \"$jobs/failed.txt\" >&2\n"
          "    xargs scancel --quiet --state=PENDING <\"$jobs/jobs.txt\"\n"
          "    exit 1\n"
          "}\n"
          "[ -e \"$jobs/marks/$task.done\" ] && exit 0\n"
          "[ -e \"$jobs/failed.txt\" ] && give_up \"$task: not run, as another job has failed\"\n",
          to);
    if (before)
        fprintf(to,
                "set -- \"$jobs\"/marks/%s.*.done\n"
                "[ -e \"$1\" ] && [ $# = %d ] ||\n"
                "    give_up \"%s: not done in %d attempt%s; see its logs, and submit again\"\n",
                before->name, before->tasks, before->name, before->attempts,
                before->attempts == 1 ? "" : "s");
    fputs("stopped=\ntrap stopped=yes TERM INT\n\n", to);
}

static void print_given(const farm *f, const char *name, FILE *to)
{
    const char *value = option_value(f->given, name);
    if (!value)
        return;
    fprintf(to, " %s%s", name, value[0] ? "=" : "");
    if (value[0])
        print_quoted(to, value);
}

static void print_run(const farm *f, const step *s, FILE *to)
{
    fprintf(to, "\"$spindrift\" run \"$shot\" --stages %s --frames \"$first-$last\" --wait",
            s->stages);
    if (s->kind == STEP_SHARDS)
        fprintf(to, " --shard \"$((SLURM_ARRAY_TASK_ID + 1))/%d\"", s->tasks);
    if (s->kind == STEP_FRAMES)
        fputs(" --no-overview", to);
    print_given(f, "--device", to);
    print_given(f, "--quiet", to);
}

const char *export_value(const farm *f, const step *s, const char *name)
{
    const option_use *use = f->given->uses + s->option_place + 1;
    for (; use < f->given->uses + f->given->use_count; use++) {
        if (strcmp(use->which->name, "--export") == 0)
            break;
        if (strcmp(use->which->name, name) == 0)
            return use->value;
    }
    return NULL;
}

static void print_export(const farm *f, const step *s, FILE *to)
{
    fprintf(to,
            "cd \"$start\" &&\n    \"$spindrift\" export \"$shot\" --layer %s --output=", s->layer);
    print_quoted(to, s->target);
    fputs(" --frames \"$first-$last\"", to);
    static const char *const passed_on[] = {"--export-kinds", "--export-up", "--export-voxel-size",
                                            "--export-resolution"};
    for (size_t i = 0; i < sizeof passed_on / sizeof *passed_on; i++) {
        const char *value = export_value(f, s, passed_on[i]);
        if (!value)
            continue;
        fprintf(to, " --%s=", passed_on[i] + strlen("--export-"));
        print_quoted(to, value);
    }
    print_given(f, "--overwrite", to);
    print_given(f, "--device", to);
    print_given(f, "--quiet", to);
}

static void print_work(const farm *f, const step *s, FILE *to)
{
    if (s->kind == STEP_FRAMES || s->kind == STEP_EXPORT)
        fprintf(to,
                "first=$((%d + SLURM_ARRAY_TASK_ID * %d))\n"
                "last=$((first + %d < %d ? first + %d : %d))\n",
                s->first, s->frames_per_task, s->frames_per_task - 1, s->last,
                s->frames_per_task - 1, s->last);
    else
        fprintf(to, "first=%d\nlast=%d\n", s->first, s->last);
    if (s->kind == STEP_EXPORT)
        print_export(f, s, to);
    else if (s->stages[0])
        print_run(f, s, to);
    else
        fputs("true", to);
    if (s->kind == STEP_FINISH && f->verifies)
        fputs(" &&\n    \"$spindrift\" verify \"$shot\"", to);
}

void print_script(const farm *f, const step *s, FILE *to)
{
    print_heading(f, s, to);
    print_checks(s > f->steps ? s - 1 : NULL, to);
    print_work(f, s, to);
    fputs("\nstatus=$?\n\n"
          "[ $status = 0 ] && exec touch \"$jobs/marks/$task.done\"\n"
          "# After a time limit or a kill, the next attempt carries on.\n"
          "[ -n \"$stopped\" ] || [ $status -gt 128 ] && exit $status\n"
          "# Bad input stays bad. Any other fault may be this node's, so it gets one more try.\n"
          "[ $status = 2 ] || [ -e \"$jobs/marks/$task.failed\" ] &&\n"
          "    give_up \"$task: failed with status $status; see its log, and submit again\"\n"
          "touch \"$jobs/marks/$task.failed\"\n"
          "exit $status\n",
          to);
}
