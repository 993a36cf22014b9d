#include "command.h"
#include "complete.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

const command *const commands[] = {
    &run_command,
    &submit_command,
    &scenes_command,
    &keys_command,
    &info_command,
    &verify_command,
    &diff_command,
    &export_command,
    &devices_command,
    &generate_command,
    NULL,
};

static void print_help(FILE *to)
{
    fputs("Usage: spindrift COMMAND [ARGUMENT]...\n\n"
          "Liquid, whitewater and pictures from a scene or another tool's particle cache.\n\n"
          "Commands:\n",
          to);
    for (const command *const *c = commands; *c; c++)
        fprintf(to, "  %-8s %-12s %s\n", (*c)->name, (*c)->operands, (*c)->summary);
    fputs("\nTo start:  spindrift run dam-break -o shot\n"
          "For more:  spindrift COMMAND --help, spindrift --version\n"
          "Exit status: 0 done, 1 failed, 2 wrong usage or bad input.\n",
          to);
}

static bool asks_for_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int run_with_words(const command *chosen, char **words, int count)
{
    arguments given = {.operands = calloc((size_t)count + 1, sizeof *given.operands),
                       .uses = calloc((size_t)count + 1, sizeof *given.uses)};
    int result = EXIT_FAILED;
    if (given.operands && given.uses)
        result = arguments_parse(chosen, words, count, &given);
    else
        fputs("spindrift: the computer is out of memory; close other programs\n", stderr);
    if (result == EXIT_DONE)
        result = chosen->run(&given);
    free((void *)given.operands);
    free(given.uses);
    return result;
}

static int run_named(const char *name, char **words, int count, bool help)
{
    const command *chosen = find_command(name);
    if (!chosen)
        return print_usage_error(NULL, "there is no command '%s'", name);
    for (int i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        help |= asks_for_help(words[i]);
    if (!help)
        return run_with_words(chosen, words, count);
    print_command_help(chosen);
    return EXIT_DONE;
}

static int dispatch(int count, char **words)
{
    if (count < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    if (strcmp(words[1], "--version") == 0) {
        printf("spindrift %s\n", spindrift_version());
        return EXIT_DONE;
    }
    if (strcmp(words[1], "--complete") == 0)
        return print_completions(words + 2, count - 2);
    if (!asks_for_help(words[1]) && strcmp(words[1], "help") != 0)
        return run_named(words[1], words + 2, count - 2, false);
    if (count > 2)
        return run_named(words[2], NULL, 0, true);
    print_help(stdout);
    return EXIT_DONE;
}

int main(int count, char **words)
{
#ifdef M_MMAP_THRESHOLD
    // Left to itself, glibc keeps the buffers that a growing shot has outgrown.
    mallopt(M_MMAP_THRESHOLD, 1 << 19);
#endif
    int result = dispatch(count, words);
    if (fflush(stdout) == 0 && !ferror(stdout))
        return result;
    fprintf(stderr, "spindrift: cannot write the output: %s; send it elsewhere\n", strerror(errno));
    return EXIT_FAILED;
}
