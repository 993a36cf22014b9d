#include "liquid/import/cache.h"

#include "liquid/import/cache_frame.h"
#include "liquid/import/conversion.h"

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct slot {
    struct slot *next;
    const cache *source;
    bool has_thread; // which owns all below until it is joined
    pthread_t thread;
    status result;
    error err;
    cache_frame frame;
} slot;

struct cache {
    import_settings settings;
    slot *slots;
    sequence files;

    feed_supplier supplier; // NULL for files
    void *context;
    int first, last;
};

// A feed's frames must outlast cache_close, to be asked for only once.
struct feed {
    cache source;
};

status feed_create(feed_supplier supplier, void *context, feed **created, error *err)
{
    *created = calloc(1, sizeof **created);
    if (!*created)
        return fail_host_memory(err);
    (*created)->source.supplier = supplier;
    (*created)->source.context = context;
    return OK;
}

static void wait_for(slot *entry)
{
    if (entry->has_thread)
        pthread_join(entry->thread, NULL);
    entry->has_thread = false;
}

static void free_outside(cache *source, int first, int last)
{
    for (slot **link = &source->slots; *link;) {
        slot *entry = *link;
        if (entry->frame.number >= first && entry->frame.number <= last) {
            link = &entry->next;
            continue;
        }
        *link = entry->next;
        wait_for(entry);
        cache_frame_free(&entry->frame);
        free(entry);
    }
}

void feed_destroy(feed *source)
{
    if (source)
        free_outside(&source->source, 1, 0);
    free(source);
}

status cache_open(const liquid_settings *settings, int first, int last, cache **opened, error *err)
{
    cache *source = settings->feed ? &settings->feed->source : calloc(1, sizeof *source);
    if (!source)
        return fail_host_memory(err);
    source->settings = settings->import;
    source->first = first;
    source->last = last;
    if (!settings->feed && sequence_open(settings->cache, &source->files, err) != OK) {
        free(source);
        return err->status;
    }
    source->files.options = import_read_options(&settings->import);
    *opened = source;
    return OK;
}

void cache_close(cache *source)
{
    if (!source || source->supplier)
        return;
    free_outside(source, 1, 0);
    sequence_close(&source->files);
    free(source);
}

const sequence *cache_files(const cache *source)
{
    return source->supplier ? NULL : &source->files;
}

bool cache_is_blender(const cache *source)
{
    return source->files.is_blender;
}

bool cache_has(const cache *source, int frame)
{
    if (source->supplier)
        return frame >= source->first && frame <= source->last;
    return sequence_has(&source->files, frame);
}

void cache_name_frame(const cache *source, int frame, char *name)
{
    error ignored;
    if (source->supplier || sequence_path(&source->files, frame, name, &ignored) != OK)
        snprintf(name, PATH_LIMIT, "the particles of frame %d", frame);
}

static status load(const cache *source, cache_frame *frame, error *err)
{
    char name[PATH_LIMIT];
    if (!source->supplier) {
        TRY(sequence_path(&source->files, frame->number, name, err));
        return cache_frame_read(frame, name, &source->files, &source->settings, err);
    }
    fed_particles supplied = {0};
    TRY(source->supplier(source->context, frame->number, &supplied, err));
    cache_name_frame(source, frame->number, name);
    return cache_frame_copy(frame, &supplied, name, &source->settings, err);
}

static void *fill_slot(void *argument)
{
    slot *entry = argument;
    entry->result = load(entry->source, &entry->frame, &entry->err);
    return NULL;
}

// NULL where memory has run out.
static slot *request(cache *source, int frame, bool in_background)
{
    for (slot *entry = source->slots; entry; entry = entry->next)
        if (entry->frame.number == frame)
            return entry;
    slot *entry = calloc(1, sizeof *entry);
    if (!entry)
        return NULL;
    entry->next = source->slots;
    entry->source = source;
    entry->frame.number = frame;
    source->slots = entry;
    entry->has_thread = in_background && !pthread_create(&entry->thread, NULL, fill_slot, entry);
    if (!entry->has_thread)
        fill_slot(entry);
    return entry;
}

status cache_get(cache *source, int frame, const cache_frame **got, error *err)
{
    slot *entry = request(source, frame, false);
    if (!entry)
        return fail_host_memory(err);
    wait_for(entry);
    *got = &entry->frame;
    if (entry->result != OK)
        *err = entry->err;
    return entry->result;
}

void cache_read_ahead(cache *source, int frame)
{
    if (!source->supplier && cache_has(source, frame))
        request(source, frame, true);
}

void cache_keep_only(cache *source, int first, int last)
{
    free_outside(source, first, source->supplier ? INT_MAX : last);
}

status cache_first_filled(cache *source, int start, const cache_frame **got, error *err)
{
    size_t walls = 0;
    for (int frame = start; frame == start || cache_has(source, frame); frame++) {
        if (!source->supplier)
            cache_keep_only(source, frame, INT_MAX);
        TRY(cache_get(source, frame, got, err));
        if ((*got)->points.count > 0)
            return OK;
        walls += (*got)->wall_count;
    }
    char name[PATH_LIMIT];
    cache_name_frame(source, start, name);
    return fail(err, BAD_INPUT, "%s: %s", name,
                walls
                    ? "all its particles are walls or bodies (their Type is not 3); name the "
                      "liquid's files"
                    : "neither this frame nor a later one has particles; name a cache with liquid");
}
