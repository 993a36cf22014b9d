#include "pipeline/history.h"

#include "archive/archive.h"
#include "archive/notes.h"
#include "pipeline/stages.h"
#include "scene/tree.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define START_LINE "{\"event\": \"start\""
#define REMOVAL_LINE "{\"event\": \"removed\""

status history_add_removal(const char *folder, const char *stage_name, error *err)
{
    char line[128];
    snprintf(line, sizeof line, REMOVAL_LINE ", \"stages\": [\"%s\"]}", stage_name);
    return archive_append_log(folder, line, err);
}

// None if the line is of another event, or was cut short by a kill.
static unsigned stages_in(const char *line, const char *event_start)
{
    static const origin from = {ARCHIVE_LOG_FILE, "/"};
    if (strncmp(line, event_start, strlen(event_start)) != 0)
        return 0;
    arena memory = {0};
    error ignored;
    node *event = NULL;
    unsigned set = 0;
    bool parsed = tree_parse(&memory, &from, line, strlen(line), &event, &ignored) == OK;
    const node *names = parsed ? node_find(event, "stages") : NULL;
    for (const node *name = names ? names->first : NULL; name; name = name->next)
        for (int i = 0; i < stage_count(); i++)
            set |= (unsigned)(strcmp(name->value, stage_at(i)->stage->name) == 0) << i;
    arena_free(&memory);
    return set;
}

unsigned history_begun_stages(const char *folder)
{
    char path[PATH_LIMIT];
    error ignored;
    struct stat found;
    if (path_format(path, &ignored, "%s/" ARCHIVE_LOG_FILE, folder) != OK ||
        stat(path, &found) != 0 || !S_ISREG(found.st_mode))
        return 0;
    FILE *log = fopen(path, "re");
    if (!log)
        return 0;
    unsigned begun = 0;
    char *line = NULL;
    for (size_t room = 0; getline(&line, &room, log) > 0;)
        begun = (begun | stages_in(line, START_LINE)) & ~stages_in(line, REMOVAL_LINE);
    free(line);
    fclose(log);
    return begun;
}
