#include "support/puppets.h"

#include "archive/samples.h"
#include "base/text.h"
#include "solids/load.h"
#include "support/settings.h"

#include <stdarg.h>
#include <stdio.h>

typedef struct cast {
    key_list solids;
} cast;

#define KEYS_OF cast
static const key cast_keys[] = {
    KEY_LIST(solids, solid_settings, .keys = solid_keys, .check = solid_check), {0}};
#undef KEYS_OF

puppets *puppets_open(rig *r, shot *scene, const char *format, ...)
{
    char yaml[4096] = "solids: ";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(yaml + strlen(yaml), sizeof yaml - strlen(yaml), format, arguments);
    va_end(arguments);
    puppets *p = calloc(1, sizeof *p);
    cr_assert(p);
    p->r = r;
    scene->solids = ((cast *)test_settings(cast_keys, sizeof(cast), yaml))->solids;
    load_site site = {scene->up, scene->first_frame, scene->fps, &p->memory, &r->err};
    MUST(r, solids_load(scene->solids, &site));
    MUST(r, solids_fit(scene->solids, scene->spacing, &site));
    layer_init(&p->frame, "solids", r->owner);
    p->context = (stage_context){.dev = r->dev,
                                 .owner = r->owner,
                                 .err = &r->err,
                                 .shot = scene,
                                 .writes = {NULL, &p->frame}};
    MUST(r, bodies_create(&p->context, &p->moved));
    MUST(r, bodies_start(&p->moved));
    MUST(r, bodies_finish_frame(&p->moved));
    return p;
}

void puppets_advance(puppets *p)
{
    double fps = p->context.shot->fps;
    MUST(p->r, bodies_begin_step(&p->moved, p->steps / fps, (p->steps + 1) / fps));
    MUST(p->r, bodies_end_step(&p->moved, NULL, NULL));
    MUST(p->r, bodies_finish_frame(&p->moved));
    p->steps++;
}

void puppets_close(puppets *p)
{
    bodies_destroy(&p->moved);
    arena_free(&p->memory);
    free(p);
}

const char *write_quads(const char *name, const vec3 *corners, size_t quad_count)
{
    text obj = {0};
    for (size_t i = 0; i < 4 * quad_count; i++)
        text_add(&obj, "v %.9g %.9g %.9g\n", corners[i].x, corners[i].y, corners[i].z);
    for (size_t i = 0; i < 4 * quad_count; i++) {
        size_t first = 0;
        while (vec3_length(vec3_sub(corners[first], corners[i])) > 0)
            first++;
        text_add(&obj, "%s %zu%s", i % 4 ? "" : "f", first + 1, i % 4 == 3 ? "\n" : "");
    }
    put_file(scratch_path(name), obj.bytes, obj.length);
    text_free(&obj);
    return scratch_path(name);
}
