// A whole scene's settings: the top-level keys, and a section for each stage.
#pragma once

#include "liquid/liquid.h"
#include "liquid/settings.h"
#include "pipeline/stages.h"
#include "scene/settings.h"

enum { SHOT_FRAME_LIMIT = 1000000 };

typedef struct archive_settings {
    bool compress;
} archive_settings;

typedef struct scene {
    shot_given given;
    double fps;
    int frames[2];
    int up; // 0 for y, 1 for z
    arrow gravity;
    int seed;
    domain_settings domain;
    key_list solids, joints;
    bool has_joints, has_archive;
    archive_settings archive;
    bool has_section[STAGE_LIMIT];
    max_align_t sections[]; // those that are absent hold their defaults
} scene;

// Reads every key, and checks every section as a whole but the liquid's, which may be fed.
status scene_read(const node *root, arena *memory, scene **read, error *err);

// Reads "A-B" or "A", as given to --frames.
status frames_parse(const char *written, int frames[2], error *err);

// Shares its lists with the original. NULL where memory has run out.
scene *scene_copy(const scene *original, arena *memory);

// Gives a copy solids of its own, without the keys that only pictures depend on.
status scene_drop_looks(scene *copy, arena *memory, error *err);

void scene_write(const scene *settings, text *to);
void *scene_section(const scene *settings, int stage_index);

static inline liquid_settings *scene_liquid(const scene *settings)
{
    return scene_section(settings, LIQUID);
}

// Turns on what one stage's settings need of another's.
void scene_reconcile(scene *settings);

// The shot as far as the keys give it.
shot scene_shot(const scene *settings);

// Takes over what was worked out for the shot, so that no top-level key is left open.
void scene_complete(scene *settings, const shot *prepared);
