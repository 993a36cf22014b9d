#include "command.h"
#include "interrupt.h"
#include "progress.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool listen_to_export(void *context, const spindrift_event *event)
{
    display_event(context, event);
    return !interrupt_requested();
}

// Leaves `*number` alone where the option is not given.
static int read_positive(const arguments *given, const char *name, bool is_whole, double *number)
{
    const char *written = option_value(given, name);
    char *end = NULL;
    if (!written)
        return EXIT_DONE;
    *number = strtod(written, &end);
    if (!*end && *number > 0 && *number <= INT_MAX && (!is_whole || *number == (int)*number))
        return EXIT_DONE;
    return print_usage_error(&export_command, "%s: cannot use '%.80s'; write a positive %snumber",
                             name, written, is_whole ? "whole " : "");
}

static int export_layer(const arguments *given)
{
    const char *terminal = getenv("TERM");
    display shown = {.exported = option_value(given, "--output"),
                     .quiet = option_value(given, "--quiet") != NULL,
                     .is_terminal =
                         isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0)};
    spindrift_export_options options = {.size = sizeof options,
                                        .layer = option_value(given, "--layer"),
                                        .output = shown.exported,
                                        .kinds = option_value(given, "--kinds"),
                                        .frames = option_value(given, "--frames"),
                                        .up = option_value(given, "--up"),
                                        .device = option_value(given, "--device"),
                                        .overwrite = option_value(given, "--overwrite") != NULL,
                                        .listener = listen_to_export,
                                        .context = &shown};
    if (!options.layer || !options.output)
        return print_usage_error(&export_command, "export needs %s",
                                 options.layer ? "-o 'PATH/name.####.EXT'" : "--layer L");
    double resolution = 0;
    if (read_positive(given, "--voxel-size", false, &options.voxel_size) != EXIT_DONE ||
        read_positive(given, "--resolution", true, &resolution) != EXIT_DONE)
        return EXIT_USAGE;
    options.resolution = (int)resolution;
    spindrift_error err;
    interrupt_watch();
    spindrift_status result = spindrift_export(NULL, given->operands[0], &options, &err);
    display_clear(&shown);
    return result == SPINDRIFT_OK ? EXIT_DONE : print_error(&err);
}

static const char *const layers[] = {"liquid", "splash", "whitewater", "surface",
                                     "solids", "ocean",  NULL};
static const char *const axes[] = {"y", "z", NULL};

static const char *const kinds[] = {"spray", "foam",      "bubble", "mist", "coarse",
                                    "bulk",  "ballistic", "impact", "deep", NULL};

static const option export_options[] = {
    {.name = "--layer",
     .value = "L",
     .choices = layers,
     .help = "liquid, splash, whitewater, surface, solids or ocean"},
    {.name = "--output",
     .letter = "-o",
     .value = "FILE",
     .help = "Such as 'out/foam.####.bgeo'; the #s take the frame's number"},
    {.name = "--kinds",
     .value = "A,B",
     .choices = kinds,
     .help = "Only these particles, such as spray,foam"},
    {.name = "--frames", .value = "A-B", .help = "Only these frames"},
    {.name = "--up",
     .value = "y|z",
     .choices = axes,
     .help = "Turn the shot so that this axis is up"},
    {.name = "--voxel-size", .value = "METRES", .help = "For a volume: the side of a voxel"},
    {.name = "--resolution", .value = "N", .help = "For a volume: voxels along the longest side"},
    {.name = "--device",
     .value = "D",
     .help = "For a volume: an index, gpu, cpu, or part of a name"},
    {.name = "--overwrite", .help = "Write every file again, whatever is there"},
    {.name = "--quiet", .letter = "-q", .help = "Print only warnings and errors"},
    {0}};

const command export_command = {
    .name = "export",
    .operands = "DIR",
    .least = 1,
    .most = 1,
    .summary = "Write a layer in another tool's format",
    .details = "The extension picks the format.\n"
               "Particles: .bgeo, .usd, .usdc, .usda, .ply, .vtk or .csv.\n"
               "Meshes: .usd, .usdc, .usda, .ply, .vtk, .obj or .stl.\n"
               "Whitewater as a fog volume: .vdb.\n"
               "Files that are up to date are kept.",
    .options = export_options,
    .run = export_layer,
};
