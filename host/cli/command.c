#include "command.h"

#include <stdarg.h>
#include <string.h>

int print_error(const spindrift_error *err)
{
    fprintf(stderr, "spindrift: %s\n", err->message);
    return err->status == SPINDRIFT_BAD_INPUT ? EXIT_USAGE : EXIT_FAILED;
}

int print_usage_error(const command *of, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    fputs("spindrift: ", stderr);
    vfprintf(stderr, format, values);
    fprintf(stderr, "; see spindrift %s%s--help\n", of ? of->name : "", of ? " " : "");
    va_end(values);
    return EXIT_USAGE;
}

int print_result(spindrift_status result, char *listing, const spindrift_error *err)
{
    if (result != SPINDRIFT_OK)
        return print_error(err);
    fputs(listing, stdout);
    spindrift_free_text(listing);
    return EXIT_DONE;
}

const char *option_value(const arguments *given, const char *name)
{
    for (int i = 0; i < given->use_count; i++)
        if (strcmp(given->uses[i].which->name, name) == 0)
            return given->uses[i].value;
    return NULL;
}

const command *find_command(const char *name)
{
    const command *const *c = commands;
    while (*c && strcmp((*c)->name, name) != 0)
        c++;
    return *c;
}

const option *find_option(const command *of, const char *word, const char **joined)
{
    size_t length = word[1] == '-' ? strcspn(word, "=") : 2;
    *joined = word[length] ? word + length + (word[length] == '=') : NULL;
    for (const option *o = of->options; o && o->name; o++) {
        const char *spelling = word[1] == '-' ? o->name : o->letter;
        if (spelling && strlen(spelling) == length && strncmp(spelling, word, length) == 0)
            return o;
    }
    return NULL;
}

// Takes the option at words[*at], and moves past its value if that is a word of its own.
static int take_option(const command *of, char **words, int count, int *at, arguments *given)
{
    const char *value = NULL;
    const option *which = find_option(of, words[*at], &value);
    if (!which)
        return print_usage_error(of, "%s has no option %s", of->name, words[*at]);
    if (!which->value && value)
        return print_usage_error(of, "%s takes no value", which->name);
    if (which->value && !value && *at + 1 < count && strncmp(words[*at + 1], "--", 2) != 0)
        value = words[++*at];
    if (which->value && (!value || !value[0]))
        return print_usage_error(of, "%s needs a value, %s", which->name, which->value);
    if (which->value && !which->repeats && option_value(given, which->name))
        return print_usage_error(of, "%s is given twice", which->name);
    given->uses[given->use_count++] = (option_use){which, value ? value : ""};
    return EXIT_DONE;
}

int arguments_parse(const command *of, char **words, int count, arguments *given)
{
    bool options_end = false;
    for (int at = 0; at < count; at++) {
        if (options_end || words[at][0] != '-' || !words[at][1])
            given->operands[given->operand_count++] = words[at];
        else if (strcmp(words[at], "--") == 0)
            options_end = true;
        else if (take_option(of, words, count, &at, given) != EXIT_DONE)
            return EXIT_USAGE;
    }
    if (given->operand_count < of->least)
        return print_usage_error(of, "%s needs %s", of->name, of->operands);
    if (given->operand_count > of->most)
        return print_usage_error(of, "'%s' is one argument too many for %s",
                                 given->operands[of->most], of->name);
    return EXIT_DONE;
}

void print_command_help(const command *of)
{
    printf("Usage: spindrift %s%s%s%s\n\n%s\n", of->name, of->operands[0] ? " " : "", of->operands,
           of->options ? " [OPTION]..." : "", of->summary);
    if (of->details)
        printf("\n%s\n", of->details);
    if (of->options)
        printf("\nOptions:\n");
    for (const option *o = of->options; o && o->name; o++) {
        char spelling[64];
        snprintf(spelling, sizeof spelling, "%s%s%s %s", o->letter ? o->letter : "",
                 o->letter ? ", " : "", o->name, o->value ? o->value : "");
        printf("  %-20s %s\n", spelling, o->help);
    }
}
