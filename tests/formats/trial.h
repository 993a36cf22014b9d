// What the tests of each reader ask of it.
#pragma once

#include "formats/made.h"

enum { CLOUD_LIMIT = 64 };

// Positions and velocities are multiples of 1/64 under 32, which text and all floats hold exactly.
typedef struct cloud {
    size_t count;
    float position[3 * CLOUD_LIMIT], velocity[3 * CLOUD_LIMIT];
    uint64_t id[CLOUD_LIMIT];
} cloud;

cloud cloud_of(uint32_t seed, size_t count);

point_file read_with(const char *path, point_options options);
void expect_cloud(const char *path, point_options options, const cloud *want);

// The message must start with the file, hold those words, and end with a remedy.
void expect_refused(const char *path, point_options options, const char *words);

const char *text_file(const char *text);
made_file made_load(const char *path);

// Cuts the file at every `step` bytes short of its last `spare`, and changes bytes at random. Gives
// the most points of any cut that was read with velocities and ids.
size_t cut_and_mutate(const char *path, size_t spare, size_t step, int mutations);
