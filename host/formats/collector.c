#include "formats/collector.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct usual_name {
    const char *name;
    role use;
} usual_name;

// Where a file has several for one role, the later in this list wins.
static const usual_name usual_names[] = {
    {"u", ROLE_VELOCITY},
    {"v", ROLE_VELOCITY},
    {"vel", ROLE_VELOCITY},
    {"velocities", ROLE_VELOCITY},
    {"velocity", ROLE_VELOCITY},
    {"vx", ROLE_VELOCITY_X},
    {"vy", ROLE_VELOCITY_Y},
    {"vz", ROLE_VELOCITY_Z},
    {"velocity_x", ROLE_VELOCITY_X},
    {"velocity_y", ROLE_VELOCITY_Y},
    {"velocity_z", ROLE_VELOCITY_Z},
    {"GlobalIds", ROLE_ID},
    {"pid", ROLE_ID},
    {"ParticleId", ROLE_ID},
    {"particle_id", ROLE_ID},
    {"ids", ROLE_ID},
    {"Idp", ROLE_ID},
    {"id", ROLE_ID},
    {"Type", ROLE_TYPE},
};

status collect_points(collector *all, uint64_t count, uint64_t bits)
{
    stream *in = all->in;
    in->reading = "its points";
    TRY(stream_check_claim(in, count, bits));
    if (count > POINT_LIMIT)
        return fail(in->err, BAD_INPUT,
                    "%s: %" PRIu64 " points is over the limit of %d; export fewer", in->path, count,
                    POINT_LIMIT);
    all->file->count = (size_t)count;
    all->file->position = calloc((size_t)count + 1, 3 * sizeof(float));
    return all->file->position ? OK : fail_host_memory(in->err);
}

status collect_name(collector *all, const char *name, const char *type, int width)
{
    point_file *file = all->file;
    if (file->attribute_count == ATTRIBUTE_LIMIT)
        return fail(all->in->err, BAD_INPUT,
                    "%s: it has over %d attributes, which is the limit; export fewer",
                    all->in->path, ATTRIBUTE_LIMIT);
    attribute *added = &file->attributes[file->attribute_count++];
    *added = (attribute){.type = type, .width = width};
    snprintf(added->name, sizeof added->name, "%s", name);
    return OK;
}

static role choose_role(collector *all, const char *name, int width)
{
    for (int i = 0; i < (int)COUNT_OF(usual_names); i++) {
        role use = usual_names[i].use;
        bool fits = use == ROLE_VELOCITY ? width == 2 || width == 3 : width == 1;
        bool is_component = use >= ROLE_VELOCITY_X && use <= ROLE_VELOCITY_Z;
        if (!fits || !names_match(name, usual_names[i].name) || all->rank[use] > i ||
            (is_component && all->rank[ROLE_VELOCITY]))
            continue;
        all->rank[use] = i + 1;
        return use;
    }
    return ROLE_NONE;
}

status collect_attribute(collector *all, const char *name, number_type type, int width, role *use)
{
    TRY(collect_name(all, name, number_type_name(type), width));
    point_file *file = all->file;
    *use = choose_role(all, name, width);
    bool has_room = true;
    if (*use == ROLE_ID) {
        all->has_fractional_id = false;
        has_room = file->id || (file->id = calloc(file->count + 1, sizeof *file->id));
    } else if (*use == ROLE_TYPE) {
        has_room = file->is_wall || (file->is_wall = calloc(file->count + 1, 1));
    } else if (*use != ROLE_NONE) {
        has_room = file->velocity || (file->velocity = calloc(file->count + 1, 3 * sizeof(float)));
    }
    return has_room ? OK : fail_host_memory(all->in->err);
}

// Other tools have a `Type` too, with other meanings.
static bool is_from_dualsphysics(const point_file *file)
{
    for (int i = 0; i < file->attribute_count; i++)
        if (names_match(file->attributes[i].name, "Idp") ||
            names_match(file->attributes[i].name, "Rhop"))
            return true;
    return false;
}

status collect_finish(collector *all)
{
    point_file *file = all->file;
    TRY(point_file_check(file, all->in->path, all->in->err));
    if (all->has_fractional_id) {
        free(file->id);
        file->id = NULL;
    }
    if (is_from_dualsphysics(file)) {
        file->up = 2;
    } else {
        free(file->is_wall);
        file->is_wall = NULL;
    }
    return OK;
}
