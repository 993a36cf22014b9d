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
