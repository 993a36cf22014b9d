// Each scene key is declared once, beside the code that uses it. The parser, --set, the help text
// and the reference page all come from these tables.
//
//     #define KEYS_OF foam_settings
//     static const key foam_keys[] = {
//         KEY_REAL(amount, .fallback = "1", .min = 0, .max = 1000, .help = "Scales the births"),
//         {0}};
//     #undef KEYS_OF
#pragma once

#include "base/error.h"
#include "base/vec3.h"

#include <stdbool.h>
#include <stddef.h>

// With the C type of the field that each fills.
typedef enum key_type {
    KEY_TYPE_REAL,    // double
    KEY_TYPE_INTEGER, // int
    KEY_TYPE_BOOL,    // bool
    KEY_TYPE_CHOICE,  // int: an index into `choices`
    KEY_TYPE_FLAGS,   // int: a list of `choices`, one bit each
    KEY_TYPE_VECTOR,  // vec3
    KEY_TYPE_PAIR,    // double[2]
    KEY_TYPE_SIZE,    // int[2]
    KEY_TYPE_PATH,    // const char *, made absolute from the scene file's folder
    KEY_TYPE_NAME,    // const char *: letters, digits, - and _
    KEY_TYPE_TEXT,    // const char *: any text; a list's items are joined with commas
    KEY_TYPE_RANGE,   // int[2]: first and last, written A-B, or N for 1-N
    KEY_TYPE_ARROW,   // arrow
    KEY_TYPE_POINTS,  // key_list, of vec3
    KEY_TYPE_SECTION, // a struct that `keys` describes
    KEY_TYPE_INLINE,  // the same, but its keys stand in the enclosing map
    KEY_TYPE_LIST     // key_list, of structs that `keys` describes
} key_type;

typedef struct key_list {
    void *items;
    size_t count;
} key_list;

// A vector, or only its length.
typedef struct arrow {
    bool has_direction;
    double length; // if it has no direction
    vec3 vector;   // if it has one
} arrow;

typedef struct key {
    const char *name; // NULL ends a table
    key_type type;
    size_t offset;
    const char *unit, *help;
    const char *fallback;       // the default, as YAML; without one an absent key is all zeros
    const char *automatic;      // in words, how the value is worked out where the key is absent
    bool required;              // wherever the enclosing section is there
    double min, max;            // of each number; both 0 means any finite value
    const char *const *choices; // ends with NULL
    const struct key *keys;
    size_t item_size;
    size_t given; // GIVEN(field): a bool that records whether the scene has this key
    // Checks a section or a list's item as a whole. The parser puts the place before the message.
    status (*check)(const void *settings, error *err);
} key;

#define GIVEN(field) (offsetof(KEYS_OF, field) + 1)
#define CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})

#define KEY_OF_TYPE(kind, field, ...)                                                   \
    {                                                                                   \
        .name = #field, .type = (kind), .offset = offsetof(KEYS_OF, field), __VA_ARGS__ \
    }
#define KEY_REAL(field, ...) KEY_OF_TYPE(KEY_TYPE_REAL, field, __VA_ARGS__)
#define KEY_INTEGER(field, ...) KEY_OF_TYPE(KEY_TYPE_INTEGER, field, __VA_ARGS__)
#define KEY_BOOL(field, ...) KEY_OF_TYPE(KEY_TYPE_BOOL, field, __VA_ARGS__)
#define KEY_CHOICE(field, ...) KEY_OF_TYPE(KEY_TYPE_CHOICE, field, __VA_ARGS__)
#define KEY_FLAGS(field, ...) KEY_OF_TYPE(KEY_TYPE_FLAGS, field, __VA_ARGS__)
#define KEY_VECTOR(field, ...) KEY_OF_TYPE(KEY_TYPE_VECTOR, field, __VA_ARGS__)
#define KEY_PAIR(field, ...) KEY_OF_TYPE(KEY_TYPE_PAIR, field, __VA_ARGS__)
#define KEY_SIZE(field, ...) KEY_OF_TYPE(KEY_TYPE_SIZE, field, __VA_ARGS__)
#define KEY_PATH(field, ...) KEY_OF_TYPE(KEY_TYPE_PATH, field, __VA_ARGS__)
#define KEY_NAME(field, ...) KEY_OF_TYPE(KEY_TYPE_NAME, field, __VA_ARGS__)
#define KEY_TEXT(field, ...) KEY_OF_TYPE(KEY_TYPE_TEXT, field, __VA_ARGS__)
#define KEY_RANGE(field, ...) KEY_OF_TYPE(KEY_TYPE_RANGE, field, __VA_ARGS__)
#define KEY_ARROW(field, ...) KEY_OF_TYPE(KEY_TYPE_ARROW, field, __VA_ARGS__)
#define KEY_POINTS(field, ...) KEY_OF_TYPE(KEY_TYPE_POINTS, field, __VA_ARGS__)
#define KEY_SECTION(field, ...) KEY_OF_TYPE(KEY_TYPE_SECTION, field, __VA_ARGS__)
#define KEY_INLINE(field, ...) KEY_OF_TYPE(KEY_TYPE_INLINE, field, __VA_ARGS__)
#define KEY_LIST(field, item, ...) \
    KEY_OF_TYPE(KEY_TYPE_LIST, field, .item_size = sizeof(item), __VA_ARGS__)
