// A run as Slurm jobs. submit.c reads the options and plans the steps, farm_script.c writes their
// scripts, and slurm.c talks to Slurm.
#pragma once

#include "command.h"

enum { ATTEMPT_LIMIT = 100, EXPORT_LIMIT = 16, STEP_LIMIT = EXPORT_LIMIT + 8 };

typedef enum step_kind {
    STEP_CHAIN,  // one job, for stages that carry state
    STEP_SHARDS, // a task for each shard
    STEP_FRAMES, // a task for each few frames of a stage
    STEP_EXPORT, // the same for an export
    STEP_FINISH
} step_kind;

// Steps run one after another. Each is submitted once for each attempt, and an attempt runs only if
// all before it failed.
typedef struct step {
    step_kind kind;
    char name[32];
    char stages[64];    // as --stages takes them
    char layer[32];     // of an export
    const char *target; // likewise
    int option_place;   // likewise: that of its --export among the options
    int first, last;    // frames
    int tasks, frames_per_task;
    int attempts, submitted;
    long jobs[ATTEMPT_LIMIT];
} step;

typedef struct farm {
    const arguments *given;
    char *program, *start, *archive; // absolute paths; `start` is the current folder
    char *folder;                    // of this submission's scripts, logs and marks
    bool verifies;
    int step_count;
    step steps[STEP_LIMIT];
} farm;

static inline bool is_array(const step *s)
{
    return s->kind != STEP_CHAIN && s->kind != STEP_FINISH;
}

// A list of strings that ends in NULL, as exec takes it. It starts as {0}.
typedef struct word_list {
    char **words;
    size_t count;
} word_list;

// These end the program where memory has run out.
char *format_text(const char *format, ...) __attribute__((format(printf, 1, 2)));
void add_word(word_list *list, char *owned);
void free_words(word_list *list);

// Writes a word so that sh reads it back as it is.
void print_quoted(FILE *to, const char *word);

// sbatch's options for every attempt at a step.
void add_step_options(const farm *f, const step *s, word_list *to);

// Whether the value of --sbatch is for that step; if so, its option.
const char *option_for_step(const char *value, const char *step_name);

// The value of "--export-kinds" or the like that follows the step's --export, or NULL.
const char *export_value(const farm *f, const step *s, const char *name);

void print_script(const farm *f, const step *s, FILE *to);

// A line for each step, with its jobs once it has any.
void print_steps(const farm *f, FILE *to);

bool slurm_is_installed(void);

// The folder for the next submission, which the caller frees.
char *slurm_next_folder(const char *archive);

// The most tasks that the cluster allows in an array, or Slurm's default if it does not say.
enum { DEFAULT_ARRAY_LIMIT = 1001 };
int slurm_array_limit(void);

// The jobs of the archive's earlier submissions that have not ended. Prints any error.
int slurm_list_earlier(const char *archive, word_list *jobs);

// Writes the scripts and submits them, behind `earlier`. If that fails, it cancels what it has
// submitted. Gives the exit status.
int slurm_submit(farm *f, const word_list *earlier);
