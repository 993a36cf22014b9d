#include "particles/ids.h"

#include "support/rig.h"

Test(ids, are_found_whatever_their_stride)
{
    enum { COUNT = 1021 };
    const uint64_t strides[] = {1, 2048, (uint64_t)1 << 40};
    rig *r = rig_open(0);
    for (size_t k = 0; k < COUNT_OF(strides); k++) {
        static uint64_t among[COUNT], wanted[COUNT];
        for (uint64_t i = 0; i < COUNT; i++) {
            among[i] = (COUNT - 1 - i) * strides[k];
            wanted[i] = 2 * i * strides[k];
        }
        buffer *rows = rig_upload(r, wanted, sizeof wanted);
        MUST(r, ids_match(r->dev, (id_column){rig_upload(r, wanted, sizeof wanted), COUNT},
                          (id_column){rig_upload(r, among, sizeof among), COUNT},
                          rig_upload(r, among, 8), rows));
        int32_t *found = rig_download(r, rows, COUNT * sizeof *found);
        for (int i = 0; i < COUNT; i++)
            cr_assert_eq(found[i], 2 * i < COUNT ? COUNT - 1 - 2 * i : -1);
        free(found);
    }
    rig_close(r);
}
