#include "pipeline/stages.h"

#include "base/text.h"
#include "liquid/liquid.h"
#include "render/render.h"
#include "splash/splash.h"
#include "surface/surface.h"
#include "whitewater/whitewater.h"

#include <string.h>

static bool liquid_writes(const shot *of, const char *layer_name)
{
    return strcmp(layer_name, "ocean") == 0 ? of->has_ocean : of->solids.count > 0;
}

static const stage_entry entries[] = {
    {.stage = &liquid_stage, .runs_on_bare_cache = true, .writes_layer = liquid_writes},
    {.stage = &splash_stage, .stands_for = "liquid"},
    {.stage = &whitewater_stage, .runs_on_bare_cache = true},
    {.stage = &surface_stage},
    {.stage = &render_stage, .runs_on_bare_cache = true},
};
_Static_assert(COUNT_OF(entries) <= STAGE_LIMIT, "raise STAGE_LIMIT");

int stage_count(void)
{
    return (int)COUNT_OF(entries);
}

const stage_entry *stage_at(int index)
{
    return &entries[index];
}

const char *spindrift_stage_name(size_t index)
{
    return index < COUNT_OF(entries) ? entries[index].stage->name : NULL;
}

const char *spindrift_layer_name(size_t index)
{
    for (size_t i = 0; i < COUNT_OF(entries); i++)
        for (int k = 0; k < STAGE_LAYER_LIMIT && entries[i].stage->writes[k]; k++)
            if (index-- == 0)
                return entries[i].stage->writes[k];
    return NULL;
}

static status add_named(const char *name, size_t length, unsigned *set, error *err)
{
    text known = {0};
    for (int i = 0; i < stage_count(); i++) {
        const char *candidate = entries[i].stage->name;
        text_add(&known, "%s%s", i ? ", " : "", candidate);
        if (strlen(candidate) == length && strncmp(candidate, name, length) == 0) {
            *set |= 1U << i;
            text_free(&known);
            return OK;
        }
    }
    error_set(err, BAD_INPUT, "--stages: there is no stage '%.*s'; choose from %s", (int)length,
              name, text_string(&known));
    text_free(&known);
    return BAD_INPUT;
}

status stages_parse(const char *names, unsigned *set, error *err)
{
    *set = 0;
    do {
        names += strspn(names, ", ");
        size_t length = strcspn(names, ", ");
        TRY(add_named(names, length, set, err));
        names += length;
    } while (names[strspn(names, ", ")]);
    return OK;
}

bool stage_writing(const char *layer_name, int *index, int *place)
{
    for (*index = 0; *index < stage_count(); ++*index) {
        const char *const *writes = entries[*index].stage->writes;
        for (*place = 0; *place < STAGE_LAYER_LIMIT && writes[*place]; ++*place)
            if (strcmp(writes[*place], layer_name) == 0)
                return true;
    }
    return false;
}
