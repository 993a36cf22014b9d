#include "command.h"
#include "interrupt.h"
#include "progress.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool listen_to_run(void *context, const spindrift_event *event)
{
    display_event(context, event);
    return !interrupt_requested();
}

static int set_key(const command *of, spindrift_scene *scene, const char *assignment)
{
    const char *equals = strchr(assignment, '=');
    if (!equals)
        return print_usage_error(of, "--set %s: write KEY=VALUE", assignment);
    spindrift_error err = {SPINDRIFT_NO_MEMORY, "the computer is out of memory"};
    char *name = strndup(assignment, (size_t)(equals - assignment));
    bool is_set = name && spindrift_scene_set(scene, name, equals + 1, &err) == SPINDRIFT_OK;
    free(name);
    return is_set ? EXIT_DONE : print_error(&err);
}

static int run_on_device(const arguments *given, const spindrift_scene *scene)
{
    spindrift_error err;
    spindrift_device *dev = NULL;
    interrupt_watch();
    if (spindrift_device_open(option_value(given, "--device"), &dev, &err) != SPINDRIFT_OK)
        return print_error(&err);
    const char *terminal = getenv("TERM");
    display shown = {.device = spindrift_device_describe(dev),
                     .quiet = option_value(given, "--quiet") != NULL,
                     .dry_run = option_value(given, "--dry-run") != NULL,
                     .is_terminal =
                         isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0)};
    spindrift_run_options options = {.size = sizeof options,
                                     .output = option_value(given, "--output"),
                                     .stages = option_value(given, "--stages"),
                                     .frames = option_value(given, "--frames"),
                                     .overwrite = option_value(given, "--overwrite") != NULL,
                                     .dry_run = shown.dry_run,
                                     .shard = option_value(given, "--shard"),
                                     .wait = option_value(given, "--wait") != NULL,
                                     .no_overview = option_value(given, "--no-overview") != NULL,
                                     .listener = listen_to_run,
                                     .context = &shown};
    spindrift_status result = spindrift_run(dev, scene, &options, &err);
    display_clear(&shown);
    spindrift_device_close(dev);
    return result == SPINDRIFT_OK ? EXIT_DONE : print_error(&err);
}

int load_scene(const command *of, const arguments *given, spindrift_scene **scene)
{
    spindrift_error err;
    if (spindrift_scene_load(given->operands[0], scene, &err) != SPINDRIFT_OK)
        return print_error(&err);
    for (int i = 0; i < given->use_count; i++) {
        bool sets = strcmp(given->uses[i].which->name, "--set") == 0;
        int result = sets ? set_key(of, *scene, given->uses[i].value) : EXIT_DONE;
        if (result != EXIT_DONE)
            return result;
    }
    return spindrift_scene_check(*scene, &err) == SPINDRIFT_OK ? EXIT_DONE : print_error(&err);
}

static int run_input(const arguments *given)
{
    spindrift_scene *scene = NULL;
    int result = load_scene(&run_command, given, &scene);
    if (result == EXIT_DONE)
        result = run_on_device(given, scene);
    spindrift_scene_free(scene);
    return result;
}

static const option run_options[] = {
    {.name = "--output",
     .letter = "-o",
     .value = "DIR",
     .help = "The archive; by default INPUT, if that is one"},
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
    {.name = "--device", .value = "D", .help = "An index, gpu, cpu, or part of a name"},
    {.name = "--overwrite", .help = "Replace the layers that are out of date"},
    {.name = "--shard",
     .value = "K/N",
     .help = "Make one share of the whitewater; a later run merges them"},
    {.name = "--wait", .help = "Wait for a run that holds the same frames, and do not fail"},
    {.name = "--no-overview", .help = "Leave the contact sheet and preview to a later run"},
    {.name = "--dry-run", .help = "Print the plan and the memory needed; write nothing"},
    {.name = "--quiet", .letter = "-q", .help = "Print only warnings and errors"},
    {0}};

const command run_command = {
    .name = "run",
    .operands = "INPUT",
    .least = 1,
    .most = 1,
    .summary = "Make the frames that an archive lacks",
    .details =
        "INPUT is a scene file, a built-in scene's name, an archive, or another tool's cache:\n"
        "its folder, a pattern with #s, or any one of its files.\n"
        "A run that was stopped carries on when it is run again.",
    .options = run_options,
    .run = run_input,
};
