#include "pipeline/merge.h"

#include "archive/archive.h"

#include <stdlib.h>
#include <string.h>

#define COUNTER_DATASET "resume/" SHARD_COUNTER

// The ids of a shard's rows: its own, and those of an unsplit run.
typedef struct id_map {
    size_t rows;
    uint64_t *own, *common;
} id_map;

typedef struct part {
    host_frame frame;
    id_map ids, earlier;
    const int32_t *parents;
    size_t newborn;
} part;

struct merger {
    const char *archive, *layer_name;
    int count, first;
    int frame; // that the parts hold
    uint64_t births;
    host_frame merged;
    part parts[];
};

typedef struct birth {
    uint64_t order;
    uint64_t *id; // those of equal order are in one array
} birth;

status shard_folder(char *path, const char *archive, shard which, error *err)
{
    return path_format(path, err, "%s/" SHARDS_FOLDER "/%d-of-%d", archive, which.index + 1,
                       which.count);
}

// The others are the same in every shard, but for those under /resume.
static bool is_of_particles(const dataset *d, size_t rows)
{
    return !strchr(d->name, '/') && d->rows == rows;
}

status shard_split(host_frame *f, shard which, error *err)
{
    const dataset *ids = frame_find(f, "id");
    const uint64_t *id = ids->data;
    size_t rows = ids->rows, kept = 0;
    for (size_t row = 0; row < rows; row++) {
        if (id[row] % (uint64_t)which.count != (uint64_t)which.index)
            continue;
        for (dataset *d = f->datasets; d < f->datasets + f->dataset_count; d++) {
            size_t bytes = dataset_row_bytes(d);
            if (is_of_particles(d, rows))
                memmove((char *)d->data + kept * bytes, (char *)d->data + row * bytes, bytes);
        }
        kept++;
    }
    for (dataset *d = f->datasets; d < f->datasets + f->dataset_count; d++)
        if (is_of_particles(d, rows))
            d->rows = kept;
    void *none = NULL;
    TRY(frame_add(f, SPLIT_MARK, "1", ELEMENT_I32, 0, 1, &none, err));
    return frame_add(f, SHARD_PARENTS, "1", ELEMENT_I32, 0, 1, &none, err);
}

status merger_create(const char *archive, const char *layer_name, int count, int first,
                     merger **made, error *err)
{
    merger *m = *made = calloc(1, sizeof *m + (size_t)count * sizeof *m->parts);
    if (!m)
        return fail_host_memory(err);
    m->archive = archive;
    m->layer_name = layer_name;
    m->count = count;
    m->first = first;
    m->frame = first - 1;
    return OK;
}

void merger_destroy(merger *m)
{
    if (!m)
        return;
    for (part *p = m->parts; p < m->parts + m->count; p++) {
        frame_free(&p->frame);
        free(p->ids.own);
        free(p->earlier.own);
    }
    frame_free(&m->merged);
    free(m);
}

int merger_first(const merger *m)
{
    return m->first;
}

int merger_count(const merger *m)
{
    return m->count;
}

static status refuse_part(const merger *m, const part *p, error *err)
{
    return fail(err, BAD_INPUT, "frame %d of shard %d/%d does not fit the others", m->frame,
                (int)(p - m->parts) + 1, m->count);
}

static bool is_list_of(const dataset *d, element type)
{
    return d && d->type == type && d->width == 1;
}

// The shards' ids are still the common ones in their first frame.
static status read_part(merger *m, part *p, error *err)
{
    char folder[PATH_LIMIT];
    TRY(shard_folder(folder, m->archive, (shard){(int)(p - m->parts), m->count}, err));
    TRY(archive_read_frame(folder, m->layer_name, m->frame, true, &p->frame, err));
    const dataset *id = frame_find(&p->frame, "id");
    const dataset *parents = frame_find(&p->frame, SHARD_PARENTS);
    const dataset *counter = frame_find(&p->frame, COUNTER_DATASET);
    if (!is_list_of(parents, ELEMENT_I32) || parents->rows > id->rows ||
        !is_list_of(counter, ELEMENT_U64) || counter->rows != 1)
        return refuse_part(m, p, err);
    if (m->frame == m->first && p->frame.header.time > 0 && !frame_find(&p->frame, SPLIT_MARK))
        return refuse_part(m, p, err);
    p->parents = parents->data;
    p->newborn = parents->rows;
    if (m->frame == m->first)
        m->births = *(const uint64_t *)counter->data - p->newborn;

    free(p->earlier.own);
    p->earlier = p->ids;
    p->ids = (id_map){.rows = id->rows, .own = malloc(2 * dataset_bytes(id) + 1)};
    if (!p->ids.own)
        return fail_host_memory(err);
    p->ids.common = p->ids.own + id->rows;
    memcpy(p->ids.own, id->data, dataset_bytes(id));
    memcpy(p->ids.common, id->data, dataset_bytes(id));
    return OK;
}

static status follow_survivors(const merger *m, part *p, error *err)
{
    for (size_t row = 0, was = 0; row < p->ids.rows - p->newborn; row++, was++) {
        while (was < p->earlier.rows && p->earlier.own[was] != p->ids.own[row])
            was++;
        if (was == p->earlier.rows)
            return refuse_part(m, p, err);
        p->ids.common[row] = p->earlier.common[was];
    }
    return OK;
}

static status list_births(const merger *m, const part *p, birth *list, error *err)
{
    const uint64_t after_every_id = 1ULL << 63;
    for (size_t i = 0; i < p->newborn; i++) {
        int64_t parent = p->parents[i];
        if (-parent > (int64_t)p->earlier.rows)
            return refuse_part(m, p, err);
        list[i].order =
            parent < 0 ? p->earlier.common[-1 - parent] : after_every_id + (uint64_t)parent;
        list[i].id = &p->ids.common[p->ids.rows - p->newborn + i];
    }
    return OK;
}

static int by_order(const void *first, const void *second)
{
    const birth *a = first, *b = second;
    if (a->order != b->order)
        return a->order < b->order ? -1 : 1;
    return ((uintptr_t)a->id > (uintptr_t)b->id) - ((uintptr_t)a->id < (uintptr_t)b->id);
}

static status name_newborn(merger *m, error *err)
{
    size_t total = 0, listed = 0;
    for (int k = 0; k < m->count; k++)
        total += m->parts[k].newborn;
    birth *list = calloc(total + 1, sizeof *list);
    if (!list)
        return fail_host_memory(err);
    status result = OK;
    for (int k = 0; k < m->count && result == OK; listed += m->parts[k++].newborn)
        result = list_births(m, &m->parts[k], list + listed, err);
    if (result == OK) {
        qsort(list, total, sizeof *list, by_order);
        for (size_t i = 0; i < total; i++)
            *list[i].id = m->births++;
    }
    free(list);
    return result;
}

static status read_next_frame(merger *m, error *err)
{
    m->frame++;
    for (part *p = m->parts; p < m->parts + m->count; p++) {
        TRY(read_part(m, p, err));
        if (m->frame > m->first)
            TRY(follow_survivors(m, p, err));
    }
    return name_newborn(m, err);
}

// A bit for each id so far, and how many are set in the words before: an id's rank is its row.
typedef struct id_word {
    uint64_t alive;
    size_t before;
} id_word;

// Gives the merged row of each part's rows, one part after another.
static status rank_rows(const merger *m, id_word *words, uint32_t *targets, error *err)
{
    for (const part *p = m->parts; p < m->parts + m->count; p++)
        for (const uint64_t *id = p->ids.common; id < p->ids.common + p->ids.rows; id++) {
            if (*id >= m->births || words[*id / 64].alive >> *id % 64 & 1)
                return refuse_part(m, p, err);
            words[*id / 64].alive |= 1ULL << *id % 64;
        }
    for (size_t i = 0; i < m->births / 64; i++)
        words[i + 1].before = words[i].before + (size_t)__builtin_popcountll(words[i].alive);
    for (const part *p = m->parts; p < m->parts + m->count; p++)
        for (const uint64_t *id = p->ids.common; id < p->ids.common + p->ids.rows; id++) {
            uint64_t lower = words[*id / 64].alive & ((1ULL << *id % 64) - 1);
            *targets++ = (uint32_t)(words[*id / 64].before + (size_t)__builtin_popcountll(lower));
        }
    return OK;
}

static status join_column(merger *m, const dataset *like, const uint32_t *targets, char *joined,
                          error *err)
{
    size_t bytes = dataset_row_bytes(like);
    for (const part *p = m->parts; p < m->parts + m->count; p++) {
        const dataset *d = frame_find(&p->frame, like->name);
        if (!d || d->type != like->type || d->width != like->width || d->rows != p->ids.rows)
            return refuse_part(m, p, err);
        const char *from = strcmp(d->name, "id") == 0 ? (const void *)p->ids.common : d->data;
        for (size_t row = 0; row < d->rows; row++)
            memcpy(joined + *targets++ * bytes, from + row * bytes, bytes);
    }
    return OK;
}

static status join_datasets(merger *m, const uint32_t *targets, size_t rows, error *err)
{
    const host_frame *model = &m->parts[0].frame;
    frame_reset(&m->merged, &model->header);
    for (const dataset *d = model->datasets; d < model->datasets + model->dataset_count; d++) {
        bool is_split = is_of_particles(d, m->parts[0].ids.rows);
        void *data = NULL;
        TRY(frame_add(&m->merged, d->name, d->unit, d->type, is_split ? rows : d->rows, d->width,
                      &data, err));
        if (is_split)
            TRY(join_column(m, d, targets, data, err));
        else
            memcpy(data, strcmp(d->name, COUNTER_DATASET) == 0 ? &m->births : d->data,
                   dataset_bytes(d));
    }
    return OK;
}

status merger_read(merger *m, int frame, const host_frame **merged, error *err)
{
    while (m->frame < frame)
        TRY(read_next_frame(m, err));
    size_t rows = 0;
    for (int k = 0; k < m->count; k++)
        rows += m->parts[k].ids.rows;
    id_word *words = calloc(m->births / 64 + 1, sizeof *words);
    uint32_t *targets = calloc(rows + 1, sizeof *targets);
    status result = words && targets ? rank_rows(m, words, targets, err) : fail_host_memory(err);
    if (result == OK)
        result = join_datasets(m, targets, rows, err);
    free(words);
    free(targets);
    *merged = &m->merged;
    return result;
}
