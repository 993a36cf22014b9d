// The text of the compiled-in kernel files: their includes, and their kernels' declarations.
#include "device/internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { INCLUDE_LIMIT = 64 };

#define BLANKS " \t\n"
#define INCLUDE "#include \""

// The library's files, then the added ones; NULL past the last.
static const embedded_file *next_file(const device *dev, const embedded_file *file)
{
    file = file ? file + 1 : embedded_kernels;
    const embedded_file *library_end = embedded_kernels;
    while (library_end->name)
        library_end++;
    if (file == library_end)
        file = dev->added_files;
    return file && file->name ? file : NULL;
}

static bool is_word(const char *text, size_t length, const char *wanted)
{
    return strlen(wanted) == length && strncmp(text, wanted, length) == 0;
}

typedef struct expansion {
    const device *dev;
    FILE *out;
    const embedded_file *seen[INCLUDE_LIMIT];
    int seen_count;
} expansion;

static const embedded_file *find_file(const device *dev, const char *name, size_t length)
{
    const embedded_file *file = next_file(dev, NULL);
    while (file && !is_word(name, length, file->name))
        file = next_file(dev, file);
    return file;
}

// Each file goes in once. Drivers differ in how they search for includes, so they get none.
// NOLINTNEXTLINE(misc-no-recursion): at most INCLUDE_LIMIT deep
static status expand(expansion *e, const embedded_file *file)
{
    for (int i = 0; i < e->seen_count; i++)
        if (e->seen[i] == file)
            return OK;
    e->seen[e->seen_count++] = file;
    fprintf(e->out, "#line 1 \"%s\"\n", file->name);
    int number = 1;
    for (const char *line = file->text; *line; number++) {
        size_t length = strcspn(line, "\n");
        if (strncmp(line, INCLUDE, strlen(INCLUDE)) == 0) {
            const char *included = line + strlen(INCLUDE);
            size_t name_length = strcspn(included, "\"\n");
            const embedded_file *header = find_file(e->dev, included, name_length);
            if (!header || e->seen_count == INCLUDE_LIMIT)
                return fail(e->dev->err, FAILED,
                            "cannot include the kernel file %.*s; please report this fault",
                            (int)name_length, included);
            TRY(expand(e, header));
            fprintf(e->out, "#line %d \"%s\"\n", number + 1, file->name);
        } else {
            fprintf(e->out, "%.*s\n", (int)length, line);
        }
        line += length + (line[length] == '\n');
    }
    return OK;
}

status source_expand(const device *dev, const embedded_file *file, char **text)
{
    size_t size = 0;
    *text = NULL;
    expansion e = {.dev = dev, .out = open_memstream(text, &size)};
    if (!e.out)
        return fail_host_memory(dev->err);
    status result = expand(&e, file);
    if (fclose(e.out) != 0 && result == OK)
        result = fail_host_memory(dev->err);
    return result;
}

static parameter classify(const char *text, size_t length)
{
    static const char *const types[] = {
        [PARAMETER_INT] = "int",     [PARAMETER_UINT] = "uint",   [PARAMETER_LONG] = "long",
        [PARAMETER_ULONG] = "ulong", [PARAMETER_FLOAT] = "float", [PARAMETER_FLOAT4] = "float4"};
    if (memchr(text, '*', length))
        return PARAMETER_POINTER;
    text += strspn(text, BLANKS);
    if (strncmp(text, "const ", 6) == 0)
        text += 6;
    for (parameter type = PARAMETER_INT; type <= PARAMETER_FLOAT4; type++)
        if (is_word(text, strcspn(text, BLANKS), types[type]))
            return type;
    return PARAMETER_STRUCT;
}

// The text after the "(" of `void name(`, or NULL.
static const char *find_parameters(const char *text, const char *name)
{
    for (const char *at = strstr(text, "kernel "); at; at = strstr(at + 1, "kernel ")) {
        size_t head = strcspn(at, "{;");
        const char *type = memmem(at, head, " void", 5);
        const char *word = type ? type + 5 + strspn(type + 5, BLANKS) : NULL;
        if (word && is_word(word, strcspn(word, "("), name))
            return word + strlen(name) + 1;
    }
    return NULL;
}

// The text that `#define word` stands for, or NULL.
static const char *find_macro(const device *dev, const char *word, size_t length)
{
    char definition[96];
    snprintf(definition, sizeof definition, "#define %.*s ", (int)length, word);
    for (const embedded_file *file = next_file(dev, NULL); file; file = next_file(dev, file)) {
        const char *at = strstr(file->text, definition);
        if (at)
            return at + strlen(definition);
    }
    return NULL;
}

// A word on its own is a macro for several parameters. Its last one ends with its line.
static void add_parameters(const device *dev, const char *list, signature *found)
{
    const char *after_macro = NULL;
    while (found->count < PARAMETER_LIMIT) {
        list += strspn(list, BLANKS "\\");
        const char *end = list + strcspn(list, after_macro ? ",\n" : ",)");
        size_t length = (size_t)(end - list);
        const char *macro =
            after_macro || memchr(list, ' ', length) ? NULL : find_macro(dev, list, length);
        if (macro) {
            after_macro = end;
            list = macro;
            continue;
        }
        found->parameters[found->count++] = classify(list, length);
        if (after_macro && *end != ',') {
            end = after_macro;
            after_macro = NULL;
        }
        if (*end != ',')
            break;
        list = end + 1;
    }
}

status source_find_kernel(const device *dev, const char *name, signature *found)
{
    const char *list = NULL;
    *found = (signature){0};
    for (const embedded_file *file = next_file(dev, NULL); file; file = next_file(dev, file)) {
        const char *here = strstr(file->name, ".cl") && strstr(file->text, name)
                               ? find_parameters(file->text, name)
                               : NULL;
        if (here && list)
            return fail(dev->err, FAILED,
                        "%s and %s both have a kernel %s; please report this fault",
                        found->file->name, file->name, name);
        if (here) {
            list = here;
            found->file = file;
        }
    }
    if (!list)
        return fail(dev->err, FAILED, "there is no kernel %s; please report this fault", name);
    add_parameters(dev, list, found);
    return OK;
}
