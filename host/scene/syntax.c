#include "scene/syntax.h"

#include "scene/tree.h"

#include <stdio.h>
#include <string.h>

// What pasted text brings along. The parser often stumbles a line or two after these.
static const char *const strangers[][2] = {
    {NO_BREAK_SPACE, "YAML does not take a no-break space for a space; retype it"},
    {"```", "``` belongs to Markdown; remove the line"},
    {"// ", "// starts no comment in YAML or JSON; remove it, or write #"},
};

static int line_at(const char *bytes, size_t offset)
{
    int line = 1;
    for (size_t i = 0; i < offset; i++)
        line += bytes[i] == '\n';
    return line;
}

int explain_syntax_error(const yaml_parser_t *yaml, const char *bytes, size_t size, char *message,
                         size_t room)
{
    if (yaml->error == YAML_READER_ERROR) {
        snprintf(message, room, "not UTF-8 or UTF-16 text (%s); save the scene as UTF-8",
                 yaml->problem);
        return line_at(bytes, yaml->problem_offset);
    }
    int line = (int)yaml->problem_mark.line + 1;
    for (size_t i = 0; i < COUNT_OF(strangers); i++) {
        const char *found = memmem(bytes, size, strangers[i][0], strlen(strangers[i][0]));
        int found_line = found ? line_at(bytes, (size_t)(found - bytes)) : 0;
        if (found && found_line <= line && found_line >= line - 2) {
            snprintf(message, room, "%s", strangers[i][1]);
            return found_line;
        }
    }
    const char *advice = "check the indentation, brackets and quotes";
    if (yaml->buffer.pointer && yaml->buffer.pointer[0] == '\t')
        snprintf(message, room, "YAML does not allow a tab here; indent with spaces");
    else if (yaml->context && yaml->context_mark.line != yaml->problem_mark.line)
        snprintf(message, room, "%s %s from line %zu; %s", yaml->problem, yaml->context,
                 yaml->context_mark.line + 1, advice);
    else
        snprintf(message, room, "%s at column %zu; %s", yaml->problem,
                 yaml->problem_mark.column + 1, advice);
    return line;
}
