#include "particles/poisson_disk.h"

enum { ROUNDS = 6 }; // the few points that are still open then are rejected

status poisson_disk_create(workspace *owner, primitives *tools, poisson_disk *disk)
{
    TRY(neighbors_create(owner, tools, &disk->near));
    TRY(buffer_create(owner, "verdicts", 0, &disk->verdicts));
    return buffer_create(owner, "next verdicts", 0, &disk->next);
}

status poisson_disk_choose(poisson_disk *disk, const buffer *position, size_t count,
                           disk_rules rules, buffer *keep)
{
    device *dev = disk->near.tools->dev;
    if (count == 0)
        return OK;
    TRY(neighbors_build(&disk->near, position, count, rules.radius));
    TRY(buffer_reserve(disk->verdicts, count));
    TRY(buffer_reserve(disk->next, count));
    TRY(LAUNCH(dev, "poisson_disk_open", count, disk->near.order, keep, disk->verdicts));
    for (int round = 1; round <= ROUNDS; round++) {
        TRY(LAUNCH(dev, "poisson_disk_round", count, NEIGHBORS(&disk->near), disk->near.order,
                   rules.old_count, rules.old_radius * rules.old_radius, rules.key, round == 1,
                   disk->verdicts, disk->next, round == ROUNDS ? keep : NULL));
        buffer_swap(disk->verdicts, disk->next);
    }
    return OK;
}
