#include "pipeline/job.h"

#include "stage/solids.h"

#include <string.h>

slot *input_slot(job *j, const task *reader, int place, task **writer)
{
    int index = 0;
    int written = 0;
    const char *name = reader->stage->reads[place];
    if (!name || !stage_writing(name, &index, &written) ||
        (strcmp(name, "solids") == 0 && !solids_move(&j->shot)))
        return NULL;
    for (int i = index + 1; &j->tasks[i] < reader; i++)
        if (j->tasks[i].present && stage_at(i)->stands_for &&
            strcmp(stage_at(i)->stands_for, name) == 0) {
            index = i;
            written = 0;
        }
    *writer = &j->tasks[index];
    slot *found = &(*writer)->slots[written];
    return (*writer)->present && found->name ? found : NULL;
}

const char *output_folder(const job *j)
{
    for (int i = 0; i < stage_count(); i++)
        if (j->tasks[i].selected)
            return j->tasks[i].folder;
    return j->folder;
}

unsigned upstream_of(job *j, int index)
{
    unsigned set = 1U << index;
    for (int i = index; i >= 0; i--)
        for (int place = 0; (set >> i & 1) && place < STAGE_LAYER_LIMIT; place++) {
            task *writer = NULL;
            if (input_slot(j, &j->tasks[i], place, &writer))
                set |= 1U << (writer - j->tasks);
        }
    return set;
}

bool task_takes_part(job *j, const task *t)
{
    for (int i = 0; i < stage_count(); i++) {
        const task *reader = &j->tasks[i];
        for (int place = 0; reader->progress.frames_planned > 0 && place < STAGE_LAYER_LIMIT;
             place++) {
            task *writer = NULL;
            if (input_slot(j, reader, place, &writer) && writer == t)
                return true;
        }
    }
    return t->progress.frames_planned > 0;
}
