// The frames of a cache on the host, from files or from a feed. Files can be read ahead on other
// threads, as inflating them takes longer than all that the device then does.
#pragma once

#include "formats/formats.h"
#include "formats/sequence.h"
#include "formats/uni.h"
#include "liquid/settings.h"

// The liquid of one frame: walls are left out, and ids are distinct.
typedef struct cache_frame {
    int number;
    point_file points;
    size_t wall_count;
    vec3 centroid;

    // Of a Blender cache. The grids are NULL where they are absent or not wanted.
    uni_config config;
    float *grid_velocity, *level_set, *obstacles;
    float grid_rounding; // of its velocities, as a share of each; 0 unless they had 16 bits
} cache_frame;

enum { READ_AHEAD = 2 }; // frames

typedef struct cache cache;

// `first` and `last` bound a feed's frames; files have their own.
status cache_open(const liquid_settings *settings, int first, int last, cache **opened, error *err);
void cache_close(cache *source); // accepts NULL

const sequence *cache_files(const cache *source); // NULL for a feed
bool cache_is_blender(const cache *source);
bool cache_has(const cache *source, int frame);

// The frame lasts until it is released.
status cache_get(cache *source, int frame, const cache_frame **got, error *err);

// Starts reading a frame, if there is one. Any failure is reported by cache_get.
void cache_read_ahead(cache *source, int frame);

// Frees the frames outside first to last. A feed keeps later ones, as it cannot get them again.
void cache_keep_only(cache *source, int first, int last);

// The first frame from `start` on that has liquid. Its attributes stand for the whole cache.
status cache_first_filled(cache *source, int start, const cache_frame **got, error *err);

// The frame's file, or for a feed a description, into `name[PATH_LIMIT]`.
void cache_name_frame(const cache *source, int frame, char *name);
