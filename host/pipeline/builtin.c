#include "pipeline/builtin.h"

#include "base/embedded.h"
#include "base/error.h"
#include "base/spelling.h"

#include <string.h>

const char *spindrift_builtin_name(size_t index)
{
    for (size_t i = 0; i < index; i++)
        if (!embedded_scenes[i].name)
            return NULL;
    return embedded_scenes[index].name;
}

const char *builtin_find(const char *name)
{
    const embedded_file *scene = embedded_scenes;
    while (scene->name && strcmp(scene->name, name) != 0)
        scene++;
    return scene->text;
}

const char *builtin_nearest(const char *typed)
{
    guess nearest = {.typed = typed};
    for (const embedded_file *scene = embedded_scenes; scene->name; scene++)
        guess_offer(&nearest, scene->name);
    return nearest.best;
}

status spindrift_builtin_text(const char *name, const char **yaml, error *err)
{
    *yaml = builtin_find(name);
    if (*yaml)
        return OK;
    const char *nearest = builtin_nearest(name);
    if (nearest)
        return fail(err, BAD_INPUT, "%s: no such built-in scene; did you mean %s?", name, nearest);
    return fail(err, BAD_INPUT, "%s: no such built-in scene; `spindrift scenes` lists them", name);
}
