#include "pipeline/scene.h"

#include "base/c_locale.h"
#include "formats/sequence.h"
#include "render/settings.h"
#include "whitewater/settings.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static status check_domain(const void *settings, error *err)
{
    const domain_settings *domain = settings;
    for (int axis = 0; axis < 3; axis++)
        if (!(domain->min.at[axis] < domain->max.at[axis]))
            return fail(err, BAD_INPUT, "along %c, min is %g and max is %g; make max the greater",
                        'x' + axis, domain->min.at[axis], domain->max.at[axis]);
    return OK;
}

#define KEYS_OF domain_settings
static const key domain_keys[] = {
    KEY_VECTOR(min, .required = true, .unit = "m", .help = "The lowest corner"),
    KEY_VECTOR(max, .required = true, .unit = "m", .help = "The highest corner"),
    KEY_FLAGS(open, .fallback = "[]", .choices = SIDE_NAMES,
              .help = "Sides without a wall; what crosses them is gone"),
    KEY_INLINE(grip, .keys = grip_keys),
    {0}};
#undef KEYS_OF

#define KEYS_OF archive_settings
static const key archive_keys[] = {
    KEY_BOOL(compress, .fallback = "false",
             .help = "Shuffles and deflates frames: smaller files, slower writing"),
    {0}};
#undef KEYS_OF

#define KEYS_OF scene
static const key top_keys[] = {
    KEY_REAL(fps, .fallback = "24", .automatic = "a cache's own", .given = GIVEN(given.fps),
             .min = 1e-3, .max = 1e6, .unit = "1/s", .help = "Frames a second"),
    KEY_RANGE(frames, .fallback = "120", .automatic = "all of a cache's",
              .given = GIVEN(given.frames), .min = 0, .max = FRAME_NUMBER_LIMIT,
              .help = "The frames of the shot; the first holds the starting state"),
    KEY_CHOICE(up, .fallback = "y", .automatic = "a cache's own", .given = GIVEN(given.up),
               .choices = CHOICES("y", "z"),
               .help = "The axis that points up; data stays in your axes"),
    KEY_ARROW(gravity, .fallback = "9.81", .given = GIVEN(given.gravity), .min = -1e6, .max = 1e6,
              .unit = "m/s^2", .help = "A size pulls down; a vector may point anywhere"),
    KEY_INTEGER(seed, .fallback = "1", .min = INT_MIN, .max = INT_MAX,
                .help = "Another seed gives other random choices"),
    KEY_SECTION(domain, .keys = domain_keys, .check = check_domain, .given = GIVEN(given.domain),
                .help = "The box that holds the liquid"),
    KEY_LIST(solids, solid_settings, .keys = solid_keys, .check = solid_check,
             .help = "Obstacles and bodies"),
    KEY_LIST(joints, joint_settings, .keys = joint_keys, .check = joint_check,
             .given = GIVEN(has_joints), .help = "Between solids, or from one to the world"),
    KEY_SECTION(archive, .keys = archive_keys, .fallback = "{}", .given = GIVEN(has_archive),
                .help = "How frames are stored"),
};

// The key table of a whole scene, and the size of the struct that it fills.
typedef struct schema {
    key keys[COUNT_OF(top_keys) + STAGE_LIMIT + 1];
    size_t size;
} schema;

static size_t section_offset(int stage_index)
{
    size_t offset = offsetof(scene, sections);
    for (int i = 0; i < stage_index; i++)
        offset +=
            (stage_at(i)->stage->settings_size / sizeof(max_align_t) + 1) * sizeof(max_align_t);
    return offset;
}

static schema scene_schema(void)
{
    schema whole = {.size = section_offset(stage_count())};
    memcpy(whole.keys, top_keys, sizeof top_keys);
    for (int i = 0; i < stage_count(); i++) {
        const stage *s = stage_at(i)->stage;
        whole.keys[COUNT_OF(top_keys) + (size_t)i] =
            (key){.name = s->name,
                  .type = KEY_TYPE_SECTION,
                  .offset = section_offset(i),
                  .help = s->help,
                  .keys = s->keys,
                  .given = GIVEN(has_section) + (size_t)i * sizeof(bool),
                  .check = i == LIQUID ? NULL : s->check};
    }
    return whole;
}
#undef KEYS_OF

status scene_read(const node *root, arena *memory, scene **read, error *err)
{
    schema whole = scene_schema();
    *read = arena_take(memory, whole.size);
    if (!*read)
        return fail_host_memory(err);
    return settings_read(whole.keys, root, *read, whole.size, memory, err);
}

status frames_parse(const char *written, int frames[2], error *err)
{
    char digits[2][10] = {"", ""};
    int end = 0;
    int found = sscanf(written, "%9[0-9]%n-%9[0-9]%n", digits[0], &end, digits[1], &end);
    frames[0] = (int)strtol(digits[0], NULL, 10);
    frames[1] = (int)strtol(digits[found == 2], NULL, 10);
    if (found < 1 || written[end] || frames[0] > frames[1])
        return fail(err, BAD_INPUT,
                    "--frames: cannot use '%.80s'; write a rising range such as 1-48, or one frame",
                    written);
    return OK;
}

scene *scene_copy(const scene *original, arena *memory)
{
    size_t size = section_offset(stage_count());
    scene *copy = arena_take(memory, size);
    return copy ? memcpy(copy, original, size) : NULL;
}

status scene_drop_looks(scene *copy, arena *memory, error *err)
{
    solid_settings *solids = arena_take(memory, (copy->solids.count + 1) * sizeof *solids);
    if (!solids)
        return fail_host_memory(err);
    for (size_t i = 0; i < copy->solids.count; i++) {
        solids[i] = *solid_at(copy->solids, i);
        solids[i].look = (look_settings){0};
    }
    copy->solids.items = solids;
    return OK;
}

void scene_write(const scene *settings, text *to)
{
    schema whole = scene_schema();
    settings_write(whole.keys, settings, to);
}

void *scene_section(const scene *settings, int stage_index)
{
    return (char *)settings + section_offset(stage_index);
}

// NULL where the scene has none.
static void *section_of(const scene *settings, const char *layer_name)
{
    int index = 0, place = 0;
    return stage_writing(layer_name, &index, &place) && settings->has_section[index]
               ? scene_section(settings, index)
               : NULL;
}

void scene_reconcile(scene *settings)
{
    const render_settings *render = section_of(settings, "render");
    whitewater_settings *whitewater = section_of(settings, "whitewater");
    if (render && whitewater && render->view == VIEW_POTENTIAL)
        whitewater->save_potentials = true;
    liquid_forget_defaults(scene_liquid(settings));
}

shot scene_shot(const scene *settings)
{
    shot made = {.fps = settings->fps,
                 .first_frame = settings->frames[0],
                 .last_frame = settings->frames[1],
                 .up = settings->up + 1,
                 .gravity = settings->gravity.vector,
                 .seed = settings->seed,
                 .has_domain = settings->given.domain,
                 .domain = settings->domain,
                 .solids = settings->solids,
                 .joints = settings->joints};
    if (!settings->gravity.has_direction)
        made.gravity.at[made.up] = 0 - settings->gravity.length;
    return made;
}

// Gravity that points straight down is kept as a size, so that it follows `up`.
static arrow gravity_key(vec3 gravity, int up)
{
    if (gravity.at[(up + 1) % 3] == 0 && gravity.at[(up + 2) % 3] == 0 && gravity.at[up] <= 0)
        return (arrow){.length = 0 - gravity.at[up]};
    return (arrow){.has_direction = true, .vector = gravity};
}

void scene_complete(scene *settings, const shot *prepared)
{
    settings->given = (shot_given){true, true, true, true, prepared->has_domain};
    settings->has_archive = true;
    settings->fps = prepared->fps;
    settings->frames[0] = prepared->first_frame;
    settings->frames[1] = prepared->last_frame;
    settings->up = prepared->up - 1;
    settings->gravity = gravity_key(prepared->gravity, prepared->up);
    settings->domain = prepared->domain;
    scene_liquid(settings)->has_spacing = true;
    scene_liquid(settings)->spacing = prepared->spacing;
}

status spindrift_list_keys(const char *prefix, bool markdown, char **listing, error *err)
{
    locale_t outer = c_locale_enter();
    schema whole = scene_schema();
    text page = {0};
    int count = keys_describe(whole.keys, prefix ? prefix : "", markdown, &page);
    c_locale_leave(outer);
    if (count > 0)
        return text_hand_over(&page, listing, err);
    text_free(&page);
    return fail(err, BAD_INPUT, "no key starts with '%.80s'; `spindrift keys` lists them all",
                prefix);
}

status spindrift_visit_keys(spindrift_key_visitor visitor, void *context, error *err)
{
    schema whole = scene_schema();
    return keys_visit(whole.keys, visitor, context, err);
}

status spindrift_scene_schema(char **json, error *err)
{
    locale_t outer = c_locale_enter();
    schema whole = scene_schema();
    text page = {0};
    status result = keys_write_schema(whole.keys, &page, err);
    c_locale_leave(outer);
    if (result == OK)
        return text_hand_over(&page, json, err);
    text_free(&page);
    return result;
}
