// A stage that looks ahead must not see where the shot ends, or more frames would change it. A
// solver can run on past the end. Imported liquid cannot, so the last frames of such a shot are
// made again when it grows.
#include "pipeline/events.h"
#include "pipeline/record.h"

#include <limits.h>

int last_visible_frame(const job *j, int frame, int window)
{
    bool runs_on = j->source == SOURCE_SOLVER;
    return runs_on || frame + window < j->shot.last_frame ? frame + window : j->shot.last_frame;
}

bool is_watched(const job *j, int frame)
{
    const lookahead *ahead = &j->ahead;
    for (int f = frame - ahead->window; ahead->watcher && f <= frame + 1; f++)
        if (f >= j->shot.first_frame && f <= j->range[1] &&
            *plan_of(j, ahead->watcher, f) == PLAN_MAKE &&
            frame <= last_visible_frame(j, f, ahead->window))
            return true;
    return false;
}

bool task_runs(const job *j, const task *t)
{
    return t->progress.frames_planned > 0 ||
           (t == &j->tasks[LIQUID] && j->ahead.first_unstored <= j->ahead.last_unstored);
}

void find_outdated_frames(job *j)
{
    for (int i = 0; i < stage_count(); i++) {
        task *t = &j->tasks[i];
        int seen = 0;
        t->first_outdated = INT_MAX;
        if (t->stage->window && t->selected && !t->stale && j->source != SOURCE_SOLVER &&
            record_horizon(t->record, &seen) && seen < j->shot.last_frame)
            t->first_outdated = seen + 1 - t->stage->window(scene_section(j->scene, i));
        unsigned upstream = upstream_of(j, i);
        for (int k = 0; k < i; k++)
            if (upstream >> k & 1 && j->tasks[k].first_outdated < t->first_outdated)
                t->first_outdated = j->tasks[k].first_outdated;
    }
}

// Later layers go first, and the record changes after all, so a kill leaves none of them for good.
status remove_outdated_frames(job *j)
{
    for (int i = stage_count() - 1; i >= 0; i--) {
        const task *t = &j->tasks[i];
        int first = t->first_outdated > 0 ? t->first_outdated : 0;
        if (t->stale || first > t->last_stored)
            continue;
        if (t->stage->window)
            tell_note(j,
                      "the shot has grown, so %s and later layers are made again from frame %d, "
                      "which can now look further ahead",
                      t->stage->name, first > j->shot.first_frame ? first : j->shot.first_frame);
        for (int k = STAGE_LAYER_LIMIT - 1; k >= 0; k--)
            if (t->stage->writes[k])
                TRY(archive_remove_frames(t->folder, t->stage->writes[k], first, t->last_stored,
                                          j->err));
    }
    return OK;
}
