// The commands that list things: scenes, keys and devices.
#include "command.h"

#include <string.h>

// A built-in scene opens with a comment that says what it shows.
static void print_scene_line(const char *name, const char *yaml)
{
    const char *about = yaml[0] == '#' ? yaml + strspn(yaml, "# ") : "";
    printf("%-12s %.*s\n", name, (int)strcspn(about, "\n"), about);
}

static int show_scenes(const arguments *given)
{
    spindrift_error err;
    const char *yaml = NULL;
    if (given->operand_count == 1) {
        if (spindrift_builtin_text(given->operands[0], &yaml, &err) != SPINDRIFT_OK)
            return print_error(&err);
        fputs(yaml, stdout);
        return EXIT_DONE;
    }
    for (size_t i = 0; spindrift_builtin_name(i); i++) {
        if (spindrift_builtin_text(spindrift_builtin_name(i), &yaml, &err) != SPINDRIFT_OK)
            return print_error(&err);
        print_scene_line(spindrift_builtin_name(i), yaml);
    }
    return EXIT_DONE;
}

const command scenes_command = {
    .name = "scenes",
    .operands = "[NAME]",
    .most = 1,
    .summary = "List the built-in scenes, or print one to start from",
    .run = show_scenes,
};

static int show_keys(const arguments *given)
{
    spindrift_error err;
    char *listing = NULL;
    spindrift_status result =
        spindrift_list_keys(given->operand_count ? given->operands[0] : NULL,
                            option_value(given, "--markdown") != NULL, &listing, &err);
    return print_result(result, listing, &err);
}

const command keys_command = {
    .name = "keys",
    .operands = "[PREFIX]",
    .most = 1,
    .summary = "Describe the keys of a scene, or those that start with PREFIX",
    .options = (const option[]){{.name = "--markdown", .help = "Print them as a table"}, {0}},
    .run = show_keys,
};

static int show_devices(const arguments *given)
{
    spindrift_error err;
    char *listing = NULL;
    spindrift_status result =
        spindrift_list_devices(option_value(given, "--json") != NULL, &listing, &err);
    return print_result(result, listing, &err);
}

const command devices_command = {
    .name = "devices",
    .operands = "",
    .summary = "List the OpenCL devices",
    .options = (const option[]){{.name = "--json", .help = "Print them as JSON"}, {0}},
    .run = show_devices,
};
