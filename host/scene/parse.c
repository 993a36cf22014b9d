// Builds the tree from libyaml's events, so that each limit is met before the memory is spent.
#include "scene/base64.h"
#include "scene/syntax.h"
#include "scene/tree.h"

#include <string.h>
#include <strings.h>
#include <yaml.h>

typedef struct anchor {
    const char *name;
    const node *target;
} anchor;

typedef struct parser {
    yaml_parser_t yaml;
    yaml_event_t event;
    const char *bytes;
    size_t size;
    arena *memory;
    const origin *from;
    error *err;
    size_t nodes;
    int anchor_count;
    anchor anchors[ANCHOR_LIMIT];
} parser;

#define refuse(p, at, ...) \
    fail_at((p)->err, (&(node){.from = (p)->from, .line = (at)}), "", __VA_ARGS__)

static int event_line(const parser *p)
{
    return (int)p->event.start_mark.line + 1;
}

static status next_event(parser *p)
{
    yaml_event_delete(&p->event);
    if (yaml_parser_parse(&p->yaml, &p->event))
        return OK;
    if (p->yaml.error == YAML_MEMORY_ERROR)
        return fail_host_memory(p->err);
    char message[256];
    int line = explain_syntax_error(&p->yaml, p->bytes, p->size, message, sizeof message);
    return refuse(p, line, "%s", message);
}

static status add_node(parser *p, node_kind kind, int depth, node **added)
{
    if (depth > DEPTH_LIMIT)
        return refuse(p, event_line(p), "nested over the limit of %d levels; flatten it",
                      DEPTH_LIMIT);
    if (++p->nodes > NODE_LIMIT)
        return refuse(p, event_line(p),
                      "over the limit of %d values, counting what aliases repeat; use fewer",
                      NODE_LIMIT);
    *added = node_create(p->memory, kind, p->from, event_line(p));
    return *added ? OK : fail_host_memory(p->err);
}

// An alias is a copy, so that setting a key later changes one place only.
// NOLINTNEXTLINE(misc-no-recursion): at most DEPTH_LIMIT deep
static status copy_node(parser *p, const node *source, int depth, node **copy)
{
    TRY(add_node(p, source->kind, depth, copy));
    (*copy)->name = source->name;
    (*copy)->value = source->value;
    (*copy)->line = source->line;
    for (const node *child = source->first; child; child = child->next) {
        node *twin = NULL;
        TRY(copy_node(p, child, depth + 1, &twin));
        node_append(*copy, twin);
    }
    return OK;
}

static status read_alias(parser *p, int depth, node **read)
{
    const char *name = (const char *)p->event.data.alias.anchor;
    for (int i = p->anchor_count - 1; i >= 0; i--) {
        if (strcmp(p->anchors[i].name, name) != 0)
            continue;
        if (!p->anchors[i].target)
            return refuse(p, event_line(p), "*%.80s is inside its own anchor; move it out", name);
        TRY(copy_node(p, p->anchors[i].target, depth, read));
        (*read)->name = NULL;
        return OK;
    }
    return refuse(p, event_line(p), "*%.80s has no anchor; put &%.80s on a value above it", name,
                  name);
}

static status read_scalar(parser *p, int depth, node **read)
{
    const char *tag = (const char *)p->event.data.scalar.tag;
    size_t length = p->event.data.scalar.length;
    char *value = arena_copy(p->memory, (const char *)p->event.data.scalar.value, length);
    if (!value)
        return fail_host_memory(p->err);
    bool is_binary = tag && strcmp(tag, "tag:yaml.org,2002:binary") == 0;
    if (strlen(value) != length || (is_binary && !base64_decode(value)))
        return refuse(p, event_line(p), "this value is not text; retype it");
    bool is_null = p->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                   (!value[0] || strcmp(value, "~") == 0 || strcasecmp(value, "null") == 0);
    TRY(add_node(p, is_null ? NODE_NULL : NODE_SCALAR, depth, read));
    (*read)->value = value;
    return OK;
}

static status read_node(parser *p, int depth, node **read);

static status read_list(parser *p, int depth, node **list)
{
    TRY(add_node(p, NODE_LIST, depth, list));
    for (;;) {
        TRY(next_event(p));
        if (p->event.type == YAML_SEQUENCE_END_EVENT)
            return OK;
        node *item = NULL;
        TRY(read_node(p, depth + 1, &item));
        node_append(*list, item);
    }
}

static status add_entry(parser *p, node *map, node *entry)
{
    const node *twin = node_find(map, entry->name);
    if (twin)
        return refuse(p, entry->line, "%.80s: the key is already set on line %d; remove one",
                      entry->name, twin->line);
    if (map->count >= MAP_KEY_LIMIT)
        return refuse(p, entry->line, "over the limit of %d keys in one map; use fewer",
                      MAP_KEY_LIMIT);
    node_append(map, entry);
    return OK;
}

// YAML's merge key, <<, gives a map the entries that it lacks from one map or from a list of them.
// NOLINTNEXTLINE(misc-no-recursion): at most DEPTH_LIMIT deep
static status merge(parser *p, node *map, node *source)
{
    if (source->kind != NODE_MAP && source->kind != NODE_LIST)
        return refuse(p, source->line, "<< needs a map; write <<: *name");
    for (node *child = source->first, *next = NULL; child; child = next) {
        next = child->next;
        if (source->kind == NODE_LIST)
            TRY(merge(p, map, child));
        else if (!node_find(map, child->name))
            TRY(add_entry(p, map, child));
    }
    return OK;
}

static status read_entry(parser *p, int depth, node **entry)
{
    node *name = NULL;
    int line = event_line(p);
    TRY(read_node(p, depth, &name));
    if (name->kind != NODE_SCALAR)
        return refuse(p, line, "a key must be a name; write name: value");
    TRY(next_event(p));
    TRY(read_node(p, depth, entry));
    (*entry)->name = name->value;
    (*entry)->line = line;
    return OK;
}

static status read_map(parser *p, int depth, node **map)
{
    node merged = {.kind = NODE_LIST};
    TRY(add_node(p, NODE_MAP, depth, map));
    for (;;) {
        TRY(next_event(p));
        if (p->event.type == YAML_MAPPING_END_EVENT)
            return merge(p, *map, &merged);
        node *entry = NULL;
        TRY(read_entry(p, depth + 1, &entry));
        if (strcmp(entry->name, "<<") == 0)
            node_append(&merged, entry);
        else
            TRY(add_entry(p, *map, entry));
    }
}

static status open_anchor(parser *p, const yaml_char_t *label, anchor **opened)
{
    if (p->anchor_count == ANCHOR_LIMIT)
        return refuse(p, event_line(p), "over the limit of %d anchors; use fewer", ANCHOR_LIMIT);
    *opened = &p->anchors[p->anchor_count++];
    (*opened)->name = arena_copy(p->memory, (const char *)label, strlen((const char *)label));
    return (*opened)->name ? OK : fail_host_memory(p->err);
}

static status read_marked(parser *p, const yaml_char_t *label, const yaml_char_t *tag,
                          status (*read_rest)(parser *, int, node **), int depth, node **read)
{
    static const char standard[] = "tag:yaml.org,2002:";
    if (tag && strncmp((const char *)tag, standard, strlen(standard)) != 0)
        return refuse(p, event_line(p), "the tag %.80s has no meaning here; remove it", tag);
    anchor *opened = NULL;
    if (label)
        TRY(open_anchor(p, label, &opened));
    TRY(read_rest(p, depth, read));
    // A merge takes its source apart, so the anchor keeps a copy.
    node *kept = NULL;
    if (opened) {
        TRY(copy_node(p, *read, depth, &kept));
        opened->target = kept;
    }
    return OK;
}

// Reads the node that starts with the current event.
static status read_node(parser *p, int depth, node **read)
{
    const yaml_event_t *e = &p->event;
    if (e->type == YAML_ALIAS_EVENT)
        return read_alias(p, depth, read);
    if (e->type == YAML_SCALAR_EVENT)
        return read_marked(p, e->data.scalar.anchor, e->data.scalar.tag, read_scalar, depth, read);
    if (e->type == YAML_SEQUENCE_START_EVENT)
        return read_marked(p, e->data.sequence_start.anchor, e->data.sequence_start.tag, read_list,
                           depth, read);
    return read_marked(p, e->data.mapping_start.anchor, e->data.mapping_start.tag, read_map, depth,
                       read);
}

// Empty documents, as a last line of --- leaves, do not count.
static status read_stream(parser *p, node **root)
{
    TRY(add_node(p, NODE_NULL, 0, root));
    TRY(next_event(p));
    for (;;) {
        TRY(next_event(p));
        if (p->event.type == YAML_STREAM_END_EVENT)
            return OK;
        int line = event_line(p);
        node *document = NULL;
        TRY(next_event(p));
        TRY(read_node(p, 1, &document));
        TRY(next_event(p));
        if ((*root)->kind == NODE_NULL)
            *root = document;
        else if (document->kind != NODE_NULL)
            return refuse(p, line, "a second document starts here; keep one scene to a file");
    }
}

// Without a byte-order mark, the first character is ASCII and its zero byte tells (YAML 1.2, 5.2).
static void detect_utf16(parser *p)
{
    if (p->size >= 2 && (p->bytes[0] == '\0') != (p->bytes[1] == '\0'))
        yaml_parser_set_encoding(&p->yaml,
                                 p->bytes[0] ? YAML_UTF16LE_ENCODING : YAML_UTF16BE_ENCODING);
}

status tree_parse(arena *memory, const origin *from, const char *bytes, size_t size, node **root,
                  error *err)
{
    parser p = {.bytes = bytes, .size = size, .memory = memory, .from = from, .err = err};
    if (size > SCENE_BYTE_LIMIT)
        return refuse(&p, 0, "%zu bytes is over the limit of %d; use a smaller scene", size,
                      SCENE_BYTE_LIMIT);
    if (!yaml_parser_initialize(&p.yaml))
        return fail_host_memory(err);
    yaml_parser_set_input_string(&p.yaml, (const unsigned char *)bytes, size);
    detect_utf16(&p);
    status result = read_stream(&p, root);
    yaml_event_delete(&p.event);
    yaml_parser_delete(&p.yaml);
    return result;
}
