// USD's binary "crate" form, version 0.8.0, as pxr/usd/sdf/crateFile.cpp reads it: a header, the
// values, six sections that give them structure, and a list of those. Arrays are not compressed.
#include "export/usd.h"

#include <string.h>

enum {
    TYPE_INT = 3,
    TYPE_INT64 = 5,
    TYPE_FLOAT = 8,
    TYPE_DOUBLE = 9,
    TYPE_TOKEN = 11,
    TYPE_VEC3F = 24,
    TYPE_TOKEN_VECTOR = 41,
    TYPE_SPECIFIER = 42,
    TYPE_VARIABILITY = 44,
    TYPE_TIME_SAMPLES = 46,
    TYPE_DOUBLE_VECTOR = 48
};
enum { SPEC_ATTRIBUTE = 1, SPEC_PRIM = 6, SPEC_ROOT = 7, SPECIFIER_DEF = 0, UNIFORM = 1 };
enum { JUMP_TO_SIBLING = 0, JUMP_TO_CHILD = -1, JUMP_NOWHERE = -2 };
enum { HEADER_BYTES = 88, CONTENTS_OFFSET_AT = 16, SECTION_COUNT = 6 };

// A prim has at most TRAIT_COUNT + 4 attributes, each with three fields and a name of 32 bytes.
enum { LIST_LIMIT = 4 * (TRAIT_COUNT + 4) + 32, TOKEN_BYTES = 32 * LIST_LIMIT };

#define IS_ARRAY (1ULL << 63)
#define IS_INLINE (1ULL << 62)

typedef struct list {
    int32_t items[LIST_LIMIT];
    size_t count;
} list;

typedef struct section {
    char name[16];
    uint64_t start, size;
} section;

typedef struct crate {
    sink *out;
    char tokens[TOKEN_BYTES]; // each ends in a zero
    size_t token_bytes, token_count;
    list field_names, field_sets;
    uint64_t field_values[LIST_LIMIT];
    list paths, path_names, path_jumps, spec_sets, spec_types; // one spec for each path
    section sections[SECTION_COUNT];
    size_t section_count;
} crate;

static void append(list *to, int32_t item)
{
    to->items[to->count++] = item;
}

static void put_long(crate *c, uint64_t value)
{
    sink_put(c->out, &value, sizeof value);
}

static int32_t token(crate *c, const char *word)
{
    int32_t index = 0;
    for (size_t at = 0; at < c->token_bytes; at += strlen(c->tokens + at) + 1, index++)
        if (strcmp(c->tokens + at, word) == 0)
            return index;
    memcpy(c->tokens + c->token_bytes, word, strlen(word) + 1);
    c->token_bytes += strlen(word) + 1;
    c->token_count++;
    return index;
}

// ---- Values. Each is known by 64 bits: flags, a type, and either itself or its offset.

static uint64_t inline_value(int type, int32_t value)
{
    return IS_INLINE | (uint64_t)type << 48 | (uint32_t)value;
}

static uint64_t token_value(crate *c, const char *word)
{
    return inline_value(TYPE_TOKEN, token(c, word));
}

// Aligned, so that a reader can map an array in place of copying it.
static uint64_t start_value(crate *c, int type)
{
    sink_put(c->out, &(uint64_t){0}, (0 - sink_offset(c->out)) % 8);
    return (uint64_t)type << 48 | sink_offset(c->out);
}

static uint64_t put_double(crate *c, double number)
{
    uint64_t value = start_value(c, TYPE_DOUBLE);
    sink_put(c->out, &number, sizeof number);
    return value;
}

static uint64_t put_tokens(crate *c, const list *tokens)
{
    uint64_t value = start_value(c, TYPE_TOKEN_VECTOR);
    put_long(c, tokens->count);
    sink_put(c->out, tokens->items, 4 * tokens->count);
    return value;
}

static uint64_t put_array(crate *c, const usd_array *a)
{
    coding how = a->values.how;
    int type = a->values.width == 3                       ? TYPE_VEC3F
               : how == CODE_FLOAT || how == CODE_DOUBLED ? TYPE_FLOAT
               : how == CODE_SIGNED                       ? TYPE_INT64
                                                          : TYPE_INT;
    if (a->rows == 0)
        return IS_ARRAY | (uint64_t)type << 48;
    uint64_t value = IS_ARRAY | start_value(c, type);
    put_long(c, a->rows);
    records_put(c->out, &a->values, 1, a->rows, ORDER_LITTLE);
    return value;
}

// The times and the list of values each follow a jump, which counts from its own start.
static uint64_t put_sample(crate *c, uint64_t times, uint64_t sample)
{
    uint64_t value = start_value(c, TYPE_TIME_SAMPLES);
    const uint64_t words[] = {8, times, 8, 1, sample};
    sink_put(c->out, words, sizeof words);
    return value;
}

// ---- Specs: the root, the prim and its attributes, depth first.

static void start_spec(crate *c, int type, const char *name, int32_t jump)
{
    append(&c->paths, (int32_t)c->paths.count);
    append(&c->path_names, type == SPEC_ATTRIBUTE ? -token(c, name) : token(c, name));
    append(&c->path_jumps, jump);
    append(&c->spec_sets, (int32_t)c->field_sets.count);
    append(&c->spec_types, type);
}

static void add_field(crate *c, const char *name, uint64_t value)
{
    append(&c->field_sets, (int32_t)c->field_names.count);
    c->field_values[c->field_names.count] = value;
    append(&c->field_names, token(c, name));
}

static void end_spec(crate *c)
{
    append(&c->field_sets, -1);
}

static void add_root(crate *c, const frame_header *header)
{
    start_spec(c, SPEC_ROOT, "", JUMP_TO_CHILD); // takes token 0, which cannot be negated
    add_field(c, "defaultPrim", token_value(c, header->layer));
    add_field(c, "upAxis", token_value(c, header->up == 2 ? "Z" : "Y"));
    add_field(c, "metersPerUnit", put_double(c, 1));
    add_field(c, "framesPerSecond", put_double(c, header->fps));
    add_field(c, "timeCodesPerSecond", put_double(c, header->fps));
    add_field(c, "startTimeCode", put_double(c, header->number));
    add_field(c, "endTimeCode", put_double(c, header->number));
    add_field(c, "primChildren", put_tokens(c, &(list){{token(c, header->layer)}, 1}));
    end_spec(c);
}

static void add_prim(crate *c, const usd_prim *prim)
{
    list names = {0};
    if (prim->is_mesh)
        append(&names, token(c, "subdivisionScheme"));
    for (int i = 0; i < prim->count; i++)
        append(&names, token(c, prim->arrays[i].name));
    start_spec(c, SPEC_PRIM, prim->name, JUMP_TO_CHILD);
    add_field(c, "specifier", inline_value(TYPE_SPECIFIER, SPECIFIER_DEF));
    add_field(c, "typeName", token_value(c, prim->type));
    add_field(c, "properties", put_tokens(c, &names));
    end_spec(c);
    if (!prim->is_mesh)
        return;
    start_spec(c, SPEC_ATTRIBUTE, "subdivisionScheme", JUMP_TO_SIBLING);
    add_field(c, "typeName", token_value(c, "token"));
    add_field(c, "variability", inline_value(TYPE_VARIABILITY, UNIFORM));
    add_field(c, "default", token_value(c, "none"));
    end_spec(c);
}

static void add_arrays(crate *c, const usd_prim *prim, double time)
{
    uint64_t times = start_value(c, TYPE_DOUBLE_VECTOR);
    put_long(c, 1);
    sink_put(c->out, &time, sizeof time);
    for (int i = 0; i < prim->count; i++) {
        const usd_array *a = &prim->arrays[i];
        start_spec(c, SPEC_ATTRIBUTE, a->name,
                   i + 1 < prim->count ? JUMP_TO_SIBLING : JUMP_NOWHERE);
        add_field(c, "typeName", token_value(c, a->type));
        if (a->is_per_vertex)
            add_field(c, "interpolation", token_value(c, "vertex"));
        add_field(c, "timeSamples", put_sample(c, times, put_array(c, a)));
        end_spec(c);
    }
}

// ---- Sections. They must be LZ4, but are so small that one run of literals will do.

static void put_packed(crate *c, const void *data, size_t size)
{
    uint8_t head[TOKEN_BYTES / 255 + 4] = {0}; // the first byte says that there is one block
    size_t length = 2;
    head[1] = (uint8_t)((size < 15 ? size : 15) << 4);
    for (size_t counted = 15; counted <= size; counted += 255)
        head[length++] = (uint8_t)(size - counted < 255 ? size - counted : 255);
    put_long(c, length + size);
    sink_put(c->out, head, length);
    sink_put(c->out, data, size);
}

// The commonest step, two bits for each item that give its step's size (3 for 32 bits), the steps.
static void put_integers(crate *c, const list *from)
{
    uint8_t coded[8 + 5 * LIST_LIMIT] = {0};
    size_t size = 4 + (from->count + 3) / 4;
    for (size_t i = 0; i < from->count; i++, size += 4) {
        int32_t step = from->items[i] - (i ? from->items[i - 1] : 0);
        coded[4 + i / 4] |= (uint8_t)(3 << 2 * (i % 4));
        memcpy(coded + size, &step, 4);
    }
    put_packed(c, coded, size);
}

static void start_section(crate *c, const char *name, size_t count)
{
    section *s = &c->sections[c->section_count++];
    memcpy(s->name, name, strlen(name) + 1);
    s->start = sink_offset(c->out);
    put_long(c, count);
}

static void put_sections(crate *c)
{
    start_section(c, "TOKENS", c->token_count);
    put_long(c, c->token_bytes);
    put_packed(c, c->tokens, c->token_bytes);
    start_section(c, "STRINGS", 0);
    start_section(c, "FIELDS", c->field_names.count);
    put_integers(c, &c->field_names);
    put_packed(c, c->field_values, 8 * c->field_names.count);
    start_section(c, "FIELDSETS", c->field_sets.count);
    put_integers(c, &c->field_sets);
    start_section(c, "PATHS", c->paths.count);
    put_long(c, c->paths.count);
    put_integers(c, &c->paths);
    put_integers(c, &c->path_names);
    put_integers(c, &c->path_jumps);
    start_section(c, "SPECS", c->paths.count);
    put_integers(c, &c->paths);
    put_integers(c, &c->spec_sets);
    put_integers(c, &c->spec_types);
}

static void put_contents(crate *c)
{
    uint64_t offset = sink_offset(c->out);
    for (size_t i = 0; i < SECTION_COUNT; i++)
        c->sections[i].size =
            (i + 1 < SECTION_COUNT ? c->sections[i + 1].start : offset) - c->sections[i].start;
    put_long(c, SECTION_COUNT);
    sink_put(c->out, c->sections, sizeof c->sections);
    sink_patch(c->out, CONTENTS_OFFSET_AT, &offset, sizeof offset);
}

status usdc_write(export_job *job, const geometry *g, sink *out)
{
    (void)job;
    static const char header[HEADER_BYTES] = {'P', 'X', 'R', '-', 'U', 'S', 'D', 'C', 0, 8, 0};
    crate c = {.out = out};
    usd_prim prim;
    usd_prim_of(&prim, g);
    sink_put(out, header, sizeof header);
    add_root(&c, &g->header);
    add_prim(&c, &prim);
    add_arrays(&c, &prim, g->header.number);
    put_sections(&c);
    put_contents(&c);
    return OK;
}
