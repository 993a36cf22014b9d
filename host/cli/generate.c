// The files that describe the command to other programs: man, editors and shells.
#include "../base/embedded.h"
#include "command.h"
#include "man_page.h"

#include <string.h>

extern const embedded_file embedded_completions[]; // data/completion

static int generate(const arguments *given)
{
    const char *what = given->operands[0];
    if (strcmp(what, "man") == 0)
        return print_man_page();
    if (strcmp(what, "schema") == 0) {
        spindrift_error err;
        char *json = NULL;
        spindrift_status result = spindrift_scene_schema(&json, &err);
        return print_result(result, json, &err);
    }
    for (const embedded_file *script = embedded_completions; script->name; script++) {
        if (strcmp(strrchr(script->name, '.') + 1, what) == 0) {
            fputs(script->text, stdout);
            return EXIT_DONE;
        }
    }
    return print_usage_error(&generate_command,
                             "cannot generate '%s'; choose man, schema, bash, zsh or fish", what);
}

const command generate_command = {
    .name = "generate",
    .operands = "WHAT",
    .least = 1,
    .most = 1,
    .choices = (const char *const[]){"man", "schema", "bash", "zsh", "fish", NULL},
    .summary = "Print the man page, a JSON Schema of scenes, or shell completion",
    .details = "WHAT is man, schema, bash, zsh or fish. Installing puts each in its usual place.\n"
               "To complete in this shell only: source <(spindrift generate bash)",
    .run = generate,
};
