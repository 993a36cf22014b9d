#include "complete.h"

#include "command.h"

#include <ctype.h>
#include <string.h>

enum { NAME_LIMIT = 512 };

// The word being typed. Candidates are for the part from `rest` on, and keep what is before it.
typedef struct typed {
    const char *word, *rest;
} typed;

static void print_mode(typed t, const char *mode)
{
    printf("%s\t%.*s\n", mode, (int)(t.rest - t.word), t.word);
}

static void offer(typed t, const char *candidate, const char *ending, const char *help)
{
    if (strncmp(candidate, t.rest, strlen(t.rest)) == 0)
        printf("%.*s%s%s\t%.*s\n", (int)(t.rest - t.word), t.word, candidate, ending,
               (int)strcspn(help, "\t\n"), help);
}

static void offer_all(typed t, const char *const *choices)
{
    for (int i = 0; choices && choices[i]; i++)
        offer(t, choices[i], "", "");
}

static void offer_names(typed t, const char *(*name_at)(size_t index))
{
    for (size_t i = 0; name_at(i); i++)
        offer(t, name_at(i), "", "");
}

static typed after_last(typed t, char mark)
{
    const char *found = strrchr(t.rest, mark);
    return (typed){t.word, found ? found + 1 : t.rest};
}

// ---- Keys

typedef struct key_search {
    typed at;
    char name[NAME_LIMIT]; // of the key, or of the section whose keys are wanted
    bool found;
} key_search;

// Spells "solids.0.box" and "solids[0].box" as the tables do: "solids[].box".
static void spell_key(char *name, const char *from, const char *end)
{
    size_t used = 0;
    name[0] = '\0';
    while ((from += strspn(from, ".[]")) < end && used < NAME_LIMIT) {
        int length = (int)strcspn(from, ".[]=");
        if (isdigit((unsigned char)from[0]))
            used += (size_t)snprintf(name + used, NAME_LIMIT - used, "[]");
        else
            used += (size_t)snprintf(name + used, NAME_LIMIT - used, "%s%.*s", used ? "." : "",
                                     length, from);
        from += length;
    }
}

// One level at a time. An item's number goes between dots, which need no quotes in any shell.
static void offer_key(void *context, const spindrift_key *k)
{
    const key_search *search = context;
    const char *dot = strrchr(k->name, '.');
    size_t parent = dot ? (size_t)(dot - k->name) : 0;
    if (k->kind == SPINDRIFT_KEY_LIST && strcmp(k->name, search->name) == 0)
        offer(search->at, "0", ".", k->help);
    if (parent != strlen(search->name) || strncmp(k->name, search->name, parent) != 0)
        return;
    const char *ending = k->kind == SPINDRIFT_KEY_SECTION ? "." : "=";
    offer(search->at, dot ? dot + 1 : k->name, k->kind == SPINDRIFT_KEY_LIST ? ".0." : ending,
          k->help);
}

static void offer_key_value(void *context, const spindrift_key *k)
{
    key_search *search = context;
    if (strcmp(k->name, search->name) != 0)
        return;
    search->found = true;
    print_mode(search->at, k->kind == SPINDRIFT_KEY_PATH ? "files" : "words");
    offer_all(search->at, k->choices);
}

static void offer_whole_key(void *context, const spindrift_key *k)
{
    if (!strchr(k->name, '['))
        offer(*(const typed *)context, k->name, "", k->help);
}

// Completion has nowhere to show an error, and then offers less.
static void visit_keys(spindrift_key_visitor visitor, void *context)
{
    spindrift_error ignored;
    spindrift_visit_keys(visitor, context, &ignored);
}

static void complete_assignment(typed t)
{
    const char *equals = strchr(t.rest, '=');
    key_search search = {.at = equals ? (typed){t.word, equals + 1} : after_last(t, '.')};
    spell_key(search.name, t.rest, equals ? equals : search.at.rest);
    if (!equals)
        print_mode(t, "parts");
    visit_keys(equals ? offer_key_value : offer_key, &search);
    if (equals && !search.found)
        print_mode(t, "words");
}

// ---- Values and operands, by what the help calls them

static const char *mode_of(const char *label)
{
    if (strstr(label, "FILE") || strstr(label, "PATH") || strstr(label, "PATTERN") ||
        strstr(label, "INPUT"))
        return "files";
    return strstr(label, "DIR") ? "folders" : "words";
}

// A label such as "y|z" or "D|all" spells its choices in lower case.
static void offer_spelled(typed t, const char *label)
{
    while (label[0]) {
        char choice[NAME_LIMIT];
        size_t length = strcspn(label, "|");
        snprintf(choice, sizeof choice, "%.*s", (int)length, label);
        if (islower((unsigned char)choice[0]))
            offer(t, choice, "", "");
        label += length + (label[length] == '|');
    }
}

static void complete_layer_and_path(typed t)
{
    const char *equals = strchr(t.rest, '=');
    print_mode(equals ? (typed){t.word, equals + 1} : t, equals ? "files" : "parts");
    for (size_t i = 0; !equals && spindrift_layer_name(i); i++)
        offer(t, spindrift_layer_name(i), "=", "");
}

static void complete_value(typed t, const option *of)
{
    if (strcmp(of->name, "--set") == 0) {
        complete_assignment(t);
        return;
    }
    if (strcmp(of->value, "LAYER=PATH") == 0) {
        complete_layer_and_path(t);
        return;
    }
    bool is_list = strchr(of->value, ',') != NULL;
    if (is_list)
        t = after_last(t, ',');
    print_mode(t, is_list ? "parts" : mode_of(of->value));
    if (of->choices)
        offer_all(t, of->choices);
    else if (strcmp(of->name, "--stages") == 0)
        offer_names(t, spindrift_stage_name);
    else if (strcmp(of->name, "--layer") == 0)
        offer_names(t, spindrift_layer_name);
    else if (strcmp(of->name, "--device") == 0)
        offer_all(t, (const char *const[]){"gpu", "cpu", NULL});
    else if (strchr(of->value, '|'))
        offer_spelled(t, of->value);
}

static void offer_options(typed t, const command *of)
{
    print_mode(t, "words");
    for (const option *o = of->options; o && o->name; o++)
        offer(t, o->name, "", o->help);
    offer(t, "--help", "", "Describe this command");
}

static void complete_operand(typed t, const command *of, int before)
{
    if (before >= of->most) {
        offer_options(t, of);
        return;
    }
    print_mode(t, mode_of(of->operands));
    offer_all(t, before == 0 ? of->choices : NULL);
    if (strstr(of->operands, "INPUT") || strstr(of->operands, "NAME"))
        offer_names(t, spindrift_builtin_name);
    if (strstr(of->operands, "PREFIX"))
        visit_keys(offer_whole_key, &t);
}

// Reads the words before the last as arguments_parse does.
static void complete_argument(const command *of, char **words, int count)
{
    const option *waiting = NULL; // for its value
    const char *joined = NULL;
    bool options_end = false;
    int operands = 0;
    for (int i = 0; i < count - 1; i++) {
        if (waiting) {
            waiting = NULL;
        } else if (options_end || words[i][0] != '-' || !words[i][1]) {
            operands++;
        } else {
            options_end = strcmp(words[i], "--") == 0;
            const option *found = find_option(of, words[i], &joined);
            waiting = found && found->value && !joined ? found : NULL;
        }
    }
    const char *last = words[count - 1];
    typed t = {last, last};
    bool is_option = !waiting && !options_end && last[0] == '-';
    const option *own = is_option && strchr(last, '=') ? find_option(of, last, &joined) : NULL;
    if (waiting)
        complete_value(t, waiting);
    else if (own && own->value && joined)
        complete_value((typed){last, joined}, own);
    else if (is_option)
        offer_options(t, of);
    else
        complete_operand(t, of, operands);
}

int print_completions(char **words, int count)
{
    const command *of = count > 1 ? find_command(words[0]) : NULL;
    if (of) {
        complete_argument(of, words + 1, count - 1);
        return EXIT_DONE;
    }
    const char *last = count ? words[count - 1] : "";
    typed t = {last, last};
    print_mode(t, "words");
    if (count > 2 || (count == 2 && strcmp(words[0], "help") != 0))
        return EXIT_DONE;
    for (const command *const *c = commands; *c; c++)
        offer(t, (*c)->name, "", (*c)->summary);
    if (last[0] == '-') {
        offer(t, "--help", "", "List the commands");
        offer(t, "--version", "", "Print the version");
    }
    return EXIT_DONE;
}
