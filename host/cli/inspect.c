// The commands that look at results: info, verify and diff.
#include "command.h"

static int show_info(const arguments *given)
{
    spindrift_error err;
    char *listing = NULL;
    bool json = option_value(given, "--json") != NULL;
    spindrift_status result = spindrift_info(given->operands[0], json, &listing, &err);
    return print_result(result, listing, &err);
}

const command info_command = {
    .name = "info",
    .operands = "DIR|FILE",
    .least = 1,
    .most = 1,
    .summary = "Describe an archive, a frame or another tool's file",
    .details = "For an archive: its layers, frames, sizes, counts and volume of liquid.\n"
               "For a file: its format, points, triangles, bounds and attributes.",
    .options = (const option[]){{.name = "--json", .help = "Print JSON, with every frame"}, {0}},
    .run = show_info,
};

static void print_fault(void *context, const char *message)
{
    (void)context;
    puts(message);
}

static int verify_archive(const arguments *given)
{
    spindrift_error err;
    size_t frames = 0;
    if (spindrift_verify(given->operands[0], print_fault, NULL, &frames, &err) != SPINDRIFT_OK) {
        fflush(stdout); // the faults come before their sum
        return print_error(&err);
    }
    printf("%s: %zu frame%s, all there, whole and finite\n", given->operands[0], frames,
           frames == 1 ? "" : "s");
    return EXIT_DONE;
}

const command verify_command = {
    .name = "verify",
    .operands = "DIR",
    .least = 1,
    .most = 1,
    .summary = "Check that every frame is there, whole and finite",
    .details = "Each layer must have all the frames of DIR/scene.yaml, up to the highest that\n"
               "any run was asked for.\n"
               "Exit status: 0 sound, 1 damaged or incomplete, 2 not an archive that we can read.",
    .run = verify_archive,
};

static int compare_archives(const arguments *given)
{
    spindrift_error err;
    spindrift_difference *found = NULL;
    if (spindrift_diff(given->operands[0], given->operands[1], &found, &err) != SPINDRIFT_OK)
        return print_error(&err);
    puts(found->message);
    int result = found->differs ? EXIT_FAILED : EXIT_DONE;
    spindrift_difference_free(found);
    return result;
}

const command diff_command = {
    .name = "diff",
    .operands = "DIR DIR",
    .least = 2,
    .most = 2,
    .summary = "Say where two archives' data first differs, and by how much",
    .details = "It compares frames bit for bit, compressed or not, and no logs or settings.\n"
               "Exit status: 0 the same, 1 different, 2 not an archive that we can read.",
    .run = compare_archives,
};
