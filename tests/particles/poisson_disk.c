#include "particles/poisson_disk.h"

#include "support/rig.h"

static double apart(const float *a, const float *b)
{
    return hypot(hypot((double)a[0] - b[0], (double)a[1] - b[1]), (double)a[2] - b[2]);
}

Test(poisson_disk, no_two_are_near_few_gaps_are_left_and_old_points_stay)
{
    enum { COUNT = 3001, OLD = 20 };
    rig *r = rig_open(0);
    primitives tools;
    poisson_disk disk;
    MUST(r, primitives_create(r->owner, &tools));
    MUST(r, poisson_disk_create(r->owner, &tools, &disk));
    static float points[COUNT][3];
    static uint32_t allowed[COUNT];
    uint32_t random = 5;
    for (int i = 0; i < COUNT; i++) {
        for (int axis = 0; axis < 3; axis++)
            points[i][axis] = i < OLD ? 0.04f * (float)i : test_random(&random);
        allowed[i] = i % 7 != 3;
    }
    buffer *keep = rig_upload(r, allowed, sizeof allowed);
    MUST(r, poisson_disk_choose(&disk, rig_upload(r, points, sizeof points), COUNT,
                                (disk_rules){OLD, 0.1, 0.05, 9}, keep));
    uint32_t *kept = rig_download(r, keep, sizeof allowed);
    int gaps = 0, chosen = 0;
    for (int i = 0; i < COUNT; i++) {
        bool is_covered = false;
        for (int j = 0; j < COUNT; j++)
            is_covered |= j != i && kept[j] && apart(points[i], points[j]) < 0.0999;
        cr_assert(i < OLD ? kept[i] == allowed[i] : !kept[i] || (allowed[i] && !is_covered));
        gaps += allowed[i] && !kept[i] && !is_covered;
        chosen += (int)kept[i];
    }
    cr_expect(gaps < chosen / 20, "%d gaps among %d", gaps, chosen);
    free(kept);
    rig_close(r);
}
