#include "man_page.h"

#include "command.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WRAP = 56 }; // bytes after which a line of source ends at the next space

// What roff would obey, or set as another glyph than the one to be typed (groff_char(7)).
static const char *escape_of(char c)
{
    static const char plain[] = "\\-'`^~\"";
    static const char *const escapes[] = {"\\e",   "\\-",   "\\(aq", "\\(ga",
                                          "\\(ha", "\\(ti", "\\(dq"};
    const char *found = strchr(plain, c);
    return found ? escapes[found - plain] : NULL;
}

// Prints one character of UTF-8, and moves past it. Gives the bytes printed.
static int print_character(const char **at)
{
    unsigned code = (unsigned char)*(*at)++;
    if (code < 0x80)
        return escape_of((char)code) ? printf("%s", escape_of((char)code)) : printf("%c", code);
    code &= code >= 0xf0 ? 0x07 : code >= 0xe0 ? 0x0f : 0x1f;
    while ((**at & 0xc0) == 0x80)
        code = code << 6 | (*(*at)++ & 0x3fU);
    return printf("\\[u%04X]", code);
}

// Within a line that has begun.
static void print_span(const char *words)
{
    while (*words)
        print_character(&words);
}

// As whole lines. A line of help that ends a sentence, or is indented, keeps its break.
__attribute__((format(printf, 1, 2))) static void print_text(const char *format, ...)
{
    char words[8192];
    va_list values;
    va_start(values, format);
    vsnprintf(words, sizeof words, format, values);
    va_end(values);
    int column = 0;
    for (const char *at = words; *at;) {
        bool wraps = at[0] == ' ' && at[1] != ' ' && column > WRAP && at[-1] != ' ';
        if (*at == '\n' || wraps) {
            if (column > 0)
                fputs(!wraps && at[-1] == '.' && at[1] && at[1] != ' ' ? "\n.br\n" : "\n", stdout);
            column = 0;
            at++;
            continue;
        }
        if (column == 0 && *at == '.')
            fputs("\\&", stdout);
        column += print_character(&at);
    }
    if (column > 0)
        putchar('\n');
}

static void print_in_font(char font, const char *words)
{
    printf("\\f%c", font);
    print_span(words);
    fputs("\\fR", stdout);
}

// The tag of an indented paragraph.
static void print_tag(const char *name)
{
    puts(".TP");
    print_in_font('B', name);
    putchar('\n');
}

static void print_usage(const command *c)
{
    fputs("\\fBspindrift\\fR ", stdout);
    print_in_font('B', c->name);
    if (c->operands[0]) {
        putchar(' ');
        print_in_font('I', c->operands);
    }
    puts(c->options ? " [\\fIOPTION\\fR]..." : "");
}

static void print_option(const option *o)
{
    puts(".TP");
    if (o->letter) {
        print_in_font('B', o->letter);
        fputs(", ", stdout);
    }
    print_in_font('B', o->name);
    if (o->value) {
        putchar(' ');
        print_in_font('I', o->value);
    }
    putchar('\n');
    print_text("%s.%s", o->help, o->repeats ? " It may be given more than once." : "");
}

static void print_commands(void)
{
    puts(".SH COMMANDS");
    for (const command *const *c = commands; *c; c++) {
        printf(".SS %s\n", (*c)->name);
        print_usage(*c);
        puts(".PP");
        print_text("%s.", (*c)->summary);
        if ((*c)->details) {
            puts(".PP");
            print_text("%s", (*c)->details);
        }
        for (const option *o = (*c)->options; o && o->name; o++)
            print_option(o);
    }
}

static int print_scenes(void)
{
    puts(".SH BUILT\\-IN SCENES");
    for (size_t i = 0; spindrift_builtin_name(i); i++) {
        spindrift_error err;
        const char *yaml = NULL;
        if (spindrift_builtin_text(spindrift_builtin_name(i), &yaml, &err) != SPINDRIFT_OK)
            return print_error(&err);
        const char *about = yaml[0] == '#' ? yaml + strspn(yaml, "# ") : "A scene.";
        print_tag(spindrift_builtin_name(i));
        print_text("%.*s", (int)strcspn(about, "\n"), about);
    }
    return EXIT_DONE;
}

static void print_key(void *context, const spindrift_key *k)
{
    (void)context;
    print_tag(k->name);
    if (k->help[0])
        print_text("%s.", k->help);
    print_text("It is %s%s.", k->accepts, k->required ? ", and is required" : "");
    if (k->fallback || k->automatic)
        print_text("Default: %s%s%s.", k->fallback ? k->fallback : "",
                   k->fallback && k->automatic ? ", or " : "", k->automatic ? k->automatic : "");
}

static void print_opening(void)
{
    // Reproducible builds set the date.
    const char *epoch = getenv("SOURCE_DATE_EPOCH");
    time_t now = epoch ? (time_t)strtoll(epoch, NULL, 10) : time(NULL);
    char date[32] = "";
    struct tm utc;
    if (gmtime_r(&now, &utc))
        strftime(date, sizeof date, "%Y-%m-%d", &utc);
    printf(".TH SPINDRIFT 1 %s \"Spindrift %s\" \"User Commands\"\n", date, spindrift_version());
    puts(".nh\n.ad l\n.SH NAME\n"
         "spindrift \\- liquid, whitewater and pictures on any OpenCL device\n.SH SYNOPSIS");
    for (const command *const *c = commands; *c; c++) {
        print_usage(*c);
        puts(".br");
    }
    puts("\\fBspindrift\\fR [\\fICOMMAND\\fR] \\fB\\-\\-help\\fR\n.br\n"
         "\\fBspindrift \\-\\-version\\fR\n.SH DESCRIPTION");
    print_text("Spindrift simulates a liquid, or takes another tool's particle cache, and adds "
               "fine splashes, whitewater, a surface and pictures. It writes a folder of HDF5 "
               "frames, called an archive, and needs no display. Results go to standard output, "
               "and progress and errors to standard error.");
}

static void print_closing(void)
{
    static const char *const rows[][3] = {
        {"EXIT STATUS", "0", "Done."},
        {NULL, "1", "Failed or stopped, or the archives differ or are damaged."},
        {NULL, "2", "Wrong usage or bad input."},
        {"ENVIRONMENT", "SPINDRIFT_DEVICE", "The device, where --device is not given."},
        {NULL, "SPINDRIFT_LANES", "The kernels' lane width: 1, 4, 8 or 16. It changes only speed."},
        {NULL, "SPINDRIFT_CACHE",
         "The folder for compiled kernels; by default spindrift in XDG_CACHE_HOME or ~/.cache."},
        {"EXAMPLES", "spindrift run dam-break -o shot", "Run a built-in scene to pictures."},
        {NULL, "spindrift scenes stairs > mine.yaml", "Start a scene of your own."},
        {NULL, "spindrift run shot --set whitewater.amount=2 --overwrite",
         "Make the whitewater and the pictures again, and keep the liquid."},
    };
    for (size_t i = 0; i < sizeof rows / sizeof rows[0]; i++) {
        if (rows[i][0])
            printf(".SH %s\n", rows[i][0]);
        print_tag(rows[i][1]);
        print_text("%s", rows[i][2]);
    }
    puts(".SH SEE ALSO");
    print_text("The manual, in share/doc/spindrift under the prefix of the installation.");
}

int print_man_page(void)
{
    print_opening();
    print_commands();
    int result = print_scenes();
    if (result != EXIT_DONE)
        return result;
    puts(".SH SCENE KEYS");
    print_text("A scene is a YAML or JSON file, in metres, seconds, kilograms and degrees. "
               "[] stands for any item of a list.");
    spindrift_error err;
    if (spindrift_visit_keys(print_key, NULL, &err) != SPINDRIFT_OK)
        return print_error(&err);
    print_closing();
    return EXIT_DONE;
}
