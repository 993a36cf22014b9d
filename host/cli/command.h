// A command is one entry of the table in main.c: its options, its help and what it does.
#pragma once

#include "spindrift.h"

#include <stdio.h>

enum { EXIT_DONE, EXIT_FAILED, EXIT_USAGE };

typedef struct option {
    const char *name;  // "--frames"; NULL ends a table
    const char *value; // what help calls its value; NULL for a switch
    const char *help;
    const char *letter; // "-o", or NULL
    bool repeats;
    const char *const
        *choices; // for completion, ending with NULL; else `value` tells what to offer
} option;

typedef struct option_use {
    const option *which;
    const char *value; // "" for a switch
} option_use;

typedef struct arguments {
    const char **operands;
    int operand_count;
    option_use *uses; // in the order given
    int use_count;
} arguments;

typedef struct command {
    const char *name;
    const char *operands; // for help: "DIR DIR"
    int least, most;      // operands
    const char *summary;
    const char *details; // further lines for its own help, or NULL
    const option *options;
    int (*run)(const arguments *given); // gives the exit status
    const char *const *choices;         // of the first operand, as for an option
} command;

extern const command *const commands[]; // ends with NULL

// The command of that name, or NULL.
const command *find_command(const char *name);

// Sorts `words` into `given`, whose two arrays have room for `count` entries. Prints any error.
int arguments_parse(const command *of, char **words, int count, arguments *given);

// The option that a word spells, or NULL. `*joined` gets the value in --name=value or -ovalue, else
// NULL.
const option *find_option(const command *of, const char *word, const char **joined);

// The value of "--frames" or the like, or NULL where it was not given.
const char *option_value(const arguments *given, const char *name);

void print_command_help(const command *of);

// Each prints one message and gives the exit status that goes with it.
int print_error(const spindrift_error *err);
int print_usage_error(const command *of, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Prints and frees text from the library, or prints the error that came instead.
int print_result(spindrift_status result, char *listing, const spindrift_error *err);

// Loads INPUT, applies each --set and checks the keys. The caller frees the scene, come what may.
int load_scene(const command *of, const arguments *given, spindrift_scene **scene);

extern const command run_command, scenes_command, keys_command, devices_command;
extern const command info_command, verify_command, diff_command, export_command;
extern const command submit_command, generate_command;
