// A YAML document as a tree whose nodes remember where they were written.
#pragma once

#include "base/arena.h"
#include "base/error.h"

#include <stdbool.h>

enum {
    SCENE_BYTE_LIMIT = 4 << 20,
    NODE_LIMIT = 250000, // with aliases expanded
    DEPTH_LIMIT = 32,
    MAP_KEY_LIMIT = 256,
    ANCHOR_LIMIT = 1024,
    KEY_PATH_LIMIT = 512 // bytes of a name such as liquid.sources[0].box
};

#define NO_BREAK_SPACE "\xc2\xa0" // what text pasted from a web page has for a space

typedef struct origin {
    const char *name;   // a file, or an option
    const char *folder; // absolute; relative paths start here
} origin;

typedef enum node_kind { NODE_NULL, NODE_SCALAR, NODE_LIST, NODE_MAP } node_kind;

typedef struct node {
    node_kind kind;
    const char *name;     // its key, if it stands in a map
    const char *value;    // of a scalar or a null, as written
    const char *verbatim; // the whole of an unquoted value given outside a file
    struct node *first, *last, *next;
    size_t count; // of children
    const origin *from;
    int line; // from 1; 0 outside a file
} node;

// Reads one document in UTF-8 or UTF-16. An empty one is a null. `from` must outlive the tree.
status tree_parse(arena *memory, const origin *from, const char *bytes, size_t size, node **root,
                  error *err);
status tree_load(arena *memory, const char *path, node **root, error *err);

// Sets a key such as liquid.sources[0].box.min, or liquid.sources.0.box.min, to a value written as
// YAML. Missing maps are made, and the index after a list's last adds an item.
status tree_set(arena *memory, node *root, const origin *from, const char *path, const char *value,
                error *err);

// Its folder is that of the file `name`, or the current folder if `name` is not a file's.
status origin_create(arena *memory, const char *name, bool is_file, const origin **created,
                     error *err);

node *node_create(arena *memory, node_kind kind, const origin *from, int line);
void node_append(node *parent, node *child);
node *node_find(const node *map, const char *name); // accepts NULL and any kind

// Extends `parent` into `path[KEY_PATH_LIMIT]` by a key or, if `name` is NULL, by an index.
void key_path_join(char *path, const char *parent, const char *name, size_t index);

// Puts the node's file, line and key before the message that `err` holds.
status error_at(error *err, const node *place, const char *path);
#define fail_at(err, place, path, ...) \
    (error_set(err, BAD_INPUT, __VA_ARGS__), error_at(err, place, path), (status)BAD_INPUT)
