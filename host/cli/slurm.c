// Slurm's commands, which are run without a shell, and the folders of submissions: ARCHIVE/slurm/1
// and so on.
#include "farm.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

// Gives whether it succeeded, and its stdout, which the caller frees. Its stderr is ours.
static bool call(char *const *words, char **printed)
{
    int ends[2], state = -1;
    pid_t child = 0;
    posix_spawn_file_actions_t actions;
    *printed = NULL;
    int cause = pipe2(ends, O_CLOEXEC) == 0 ? 0 : errno;
    if (!cause) {
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
        cause = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
        posix_spawn_file_actions_destroy(&actions);
        close(ends[1]);
        FILE *from = fdopen(ends[0], "r");
        if (!from || getdelim(printed, &(size_t){0}, '\0', from) < 0) {
            free(*printed);
            *printed = NULL;
        }
        from ? fclose(from) : close(ends[0]);
    }
    while (!cause && waitpid(child, &state, 0) < 0 && errno == EINTR)
        continue;
    if (!*printed)
        *printed = format_text("%s", "");
    return !cause && WIFEXITED(state) && WEXITSTATUS(state) == 0;
}

bool slurm_is_installed(void)
{
    const char *path = getenv("PATH");
    bool found = false;
    for (const char *at = path ? path : "/usr/bin"; !found && *at; at += strspn(at, ":")) {
        int length = (int)strcspn(at, ":");
        char *candidate = format_text("%.*s/sbatch", length, at);
        found = access(candidate, X_OK) == 0;
        free(candidate);
        at += length;
    }
    return found;
}

static int number_after(const char *config, const char *name, int otherwise)
{
    const char *found = strstr(config, name);
    if (!found)
        return otherwise;
    found += strlen(name);
    long number = strtol(found + strspn(found, " ="), NULL, 10);
    return number >= 0 && number <= INT32_MAX ? (int)number : otherwise;
}

// Indices start at 0 and must be below MaxArraySize.
int slurm_array_limit(void)
{
    char *config = NULL;
    call((char *[]){"scontrol", "show", "config", NULL}, &config);
    int size = number_after(config, "MaxArraySize", DEFAULT_ARRAY_LIMIT);
    int tasks = number_after(config, "max_array_tasks", size);
    free(config);
    return tasks < size ? tasks : size;
}

// The highest number among the archive's submissions, or 0.
static int last_submission(const char *archive)
{
    char *path = format_text("%s/slurm", archive);
    DIR *entries = opendir(path);
    long last = 0;
    free(path);
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        long number = strtol(entry->d_name, NULL, 10);
        last = number > last && number < 1000000 ? number : last;
    }
    if (entries)
        closedir(entries);
    return (int)last;
}

char *slurm_next_folder(const char *archive)
{
    return format_text("%s/slurm/%d", archive, last_submission(archive) + 1);
}

static void read_job_list(const char *archive, int number, word_list *jobs)
{
    char *path = format_text("%s/slurm/%d/jobs.txt", archive, number);
    FILE *list = fopen(path, "re");
    free(path);
    for (char line[32]; list && fgets(line, sizeof line, list);)
        add_word(jobs, format_text("%ld", strtol(line, NULL, 10)));
    if (list)
        fclose(list);
}

// Slurm uses its numbers again in time, so a job must also have one of our names.
int slurm_list_earlier(const char *archive, word_list *jobs)
{
    word_list known = {0};
    char *queue = NULL;
    for (int number = last_submission(archive); number > 0; number--)
        read_job_list(archive, number, &known);
    bool answered =
        known.count == 0 ||
        call((char *[]){"squeue", "--noheader", "--all", "--format=<%F %j", NULL}, &queue);
    for (size_t i = 0; answered && i < known.count; i++) {
        char *entry = format_text("<%s spindrift-", known.words[i]);
        if (strstr(queue, entry))
            add_word(jobs, format_text("%s", known.words[i]));
        free(entry);
    }
    free_words(&known);
    free(queue);
    if (!answered)
        fputs("spindrift: squeue cannot tell whether this shot's earlier jobs have ended; try "
              "again once it answers\n",
              stderr);
    return answered ? EXIT_DONE : EXIT_FAILED;
}

static bool refuse_file(const char *path)
{
    fprintf(stderr, "spindrift: %s: cannot write: %s; choose a folder that you can write to\n",
            path, strerror(errno));
    return false;
}

static bool make_folder(const char *parent, const char *ending, bool may_exist)
{
    char *path = format_text("%s%s", parent, ending);
    bool made = mkdir(path, 0777) == 0 || (may_exist && errno == EEXIST) || refuse_file(path);
    free(path);
    return made;
}

static bool close_file(FILE *file, const char *path)
{
    bool whole = file && !ferror(file);
    return (file && fclose(file) == 0 && whole) || refuse_file(path);
}

static bool write_script(const farm *f, const step *s)
{
    char *path = format_text("%s/%s.sh", f->folder, s->name);
    FILE *file = fopen(path, "we");
    if (file)
        print_script(f, s, file);
    bool written = close_file(file, path);
    free(path);
    return written;
}

static bool note_job(const farm *f, long job)
{
    char *path = format_text("%s/jobs.txt", f->folder);
    FILE *file = fopen(path, "ae");
    if (file)
        fprintf(file, "%ld\n", job);
    bool written = close_file(file, path);
    free(path);
    return written;
}

static void list_attempts(const step *s, word_list *jobs)
{
    for (int i = 0; i < s->submitted; i++)
        add_word(jobs, format_text("%ld", s->jobs[i]));
}

// A first attempt waits for all that came before, however that ended, and its script looks at the
// marks. Once an attempt succeeds, the later ones can never run, and Slurm drops them.
static void add_dependency(const farm *f, const step *s, const word_list *earlier, word_list *to)
{
    word_list own = {0};
    if (s->submitted > 0 || s > f->steps)
        list_attempts(s->submitted > 0 ? s : s - 1, &own);
    const word_list *jobs = own.count > 0 ? &own : earlier;
    char *joined = format_text("--dependency=%s", s->submitted > 0 ? "afternotok" : "afterany");
    for (size_t i = 0; i < jobs->count; i++) {
        char *longer = format_text("%s:%s", joined, jobs->words[i]);
        free(joined);
        joined = longer;
    }
    if (jobs->count > 0)
        add_word(to, joined);
    else
        free(joined);
    free_words(&own);
}

static bool submit_attempt(const farm *f, step *s, const word_list *earlier)
{
    word_list line = {0};
    char *printed = NULL;
    add_word(&line, format_text("sbatch"));
    add_word(&line, format_text("--parsable"));
    add_word(&line, format_text("--chdir=%s", f->folder));
    add_dependency(f, s, earlier, &line);
    add_step_options(f, s, &line);
    add_word(&line, format_text("%s/%s.sh", f->folder, s->name));
    bool accepted = call(line.words, &printed);
    // A site's wrapper may print lines of its own first.
    long job = 0;
    char *rest = NULL, *end = NULL;
    for (char *row = strtok_r(printed, "\n", &rest); row; row = strtok_r(NULL, "\n", &rest)) {
        long number = strtol(row, &end, 10);
        job = number > 0 && (!*end || *end == ';') ? number : job;
    }
    free(printed);
    free_words(&line);
    if (job > 0)
        s->jobs[s->submitted++] = job;
    return job > 0 && note_job(f, job) && accepted;
}

// The last go first, so that none starts because an earlier one has ended.
static void add_all_jobs(const farm *f, word_list *to)
{
    for (int i = f->step_count - 1; i >= 0; i--)
        for (int k = f->steps[i].submitted - 1; k >= 0; k--)
            add_word(to, format_text("%ld", f->steps[i].jobs[k]));
}

static void print_words(const word_list *list, size_t first, const char *joint, FILE *to)
{
    for (size_t i = first; i < list->count; i++)
        fprintf(to, "%s%s", i > first ? joint : "", list->words[i]);
    fputc('\n', to);
}

static void withdraw(const word_list *cancel, const step *at, bool interrupted)
{
    char *printed = NULL;
    bool cancelled = cancel->count == 1 || call(cancel->words, &printed);
    free(printed);
    if (interrupted)
        fputs("spindrift: stopped", stderr);
    else
        fprintf(stderr, "spindrift: sbatch did not take the %s job", at->name);
    if (cancelled) {
        fprintf(stderr, ", so no job is left in the queue; %ssubmit again\n",
                interrupted ? "" : "mend what it names above, and ");
        return;
    }
    fputs(", and the jobs before it could not be cancelled; run ", stderr);
    print_words(cancel, 0, " ", stderr);
}

static void print_advice(const farm *f, const word_list *cancel)
{
    printf("Watch:  squeue --jobs=");
    print_words(cancel, 1, ",", stdout);
    printf("Cancel: ");
    print_words(cancel, 0, " ", stdout);
    printf("Logs:   %s, with failed.txt if the jobs give up\n", f->folder);
}

static volatile sig_atomic_t interrupted;

static void note_interrupt(int number)
{
    interrupted = number;
}

int slurm_submit(farm *f, const word_list *earlier)
{
    bool well = make_folder(f->archive, "/slurm", true) && make_folder(f->folder, "", false) &&
                make_folder(f->folder, "/marks", false);
    for (int i = 0; well && i < f->step_count; i++)
        well = write_script(f, &f->steps[i]);
    if (!well)
        return EXIT_FAILED;
    struct sigaction noting = {.sa_handler = note_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &noting, NULL);
    sigaction(SIGTERM, &noting, NULL);
    step *s = f->steps;
    while (well && s < f->steps + f->step_count) {
        well = submit_attempt(f, s, earlier) && !interrupted;
        s += well && s->submitted == s->attempts;
    }
    word_list cancel = {0};
    add_word(&cancel, format_text("scancel"));
    add_all_jobs(f, &cancel);
    if (well && !option_value(f->given, "--quiet"))
        print_steps(f, stdout);
    if (well)
        print_advice(f, &cancel);
    else
        withdraw(&cancel, s, interrupted);
    free_words(&cancel);
    return well ? EXIT_DONE : EXIT_FAILED;
}
