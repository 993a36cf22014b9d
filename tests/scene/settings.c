#include "scene/settings.h"
#include "support/rig.h"
#include "support/settings.h"

#include <string.h>

typedef struct pipe_settings {
    bool has_bore;
    double bore;
    vec3 at;
} pipe_settings;

typedef struct pump_settings {
    double power;
    bool on;
} pump_settings;

typedef struct plant {
    double rate;
    int count, fuel, sides;
    double window[2];
    int size[2], shifts[2];
    arrow pull;
    const char *plan;
    bool has_pump;
    pump_settings pump, spare;
    key_list pipes;
} plant;

static status check_pipe(const void *settings, error *err)
{
    const pipe_settings *pipe = settings;
    return pipe->at.y < 0 ? fail(err, BAD_INPUT, "it is underground; raise it") : OK;
}

#define KEYS_OF pipe_settings
static const key pipe_keys[] = {
    KEY_REAL(bore, .given = GIVEN(has_bore), .automatic = "from the rate"),
    KEY_VECTOR(at, .required = true),
    {0}};
#undef KEYS_OF

#define KEYS_OF pump_settings
static const key pump_keys[] = {
    KEY_REAL(power, .fallback = "2"), KEY_BOOL(on, .fallback = "true"), {0}};
#undef KEYS_OF

#define KEYS_OF plant
static const key plant_keys[] = {
    KEY_REAL(rate, .fallback = "0.5", .min = 0, .max = 10, .unit = "m/s", .help = "How fast"),
    KEY_INTEGER(count, .fallback = "3"),
    KEY_CHOICE(fuel, .fallback = "oil", .choices = CHOICES("coal", "oil", "gas")),
    KEY_FLAGS(sides, .choices = CHOICES("-x", "+x", "-y")),
    KEY_PAIR(window, .unit = "s"),
    KEY_SIZE(size, .fallback = "[4, 3]"),
    KEY_RANGE(shifts, .fallback = "5"),
    KEY_ARROW(pull, .fallback = "9.81"),
    KEY_PATH(plan, .help = "A file"),
    KEY_SECTION(pump, .keys = pump_keys, .given = GIVEN(has_pump)),
    KEY_INLINE(spare, .keys = pump_keys),
    KEY_LIST(pipes, pipe_settings, .keys = pipe_keys, .check = check_pipe),
    {0}};
#undef KEYS_OF

static const origin file = {"plant.yaml", "/site"};
static const origin option = {"--set", "/here"};
static arena memory;
static error err;

static plant *parse(const char *yaml)
{
    return test_settings(plant_keys, sizeof(plant), yaml);
}

// Reads `size` bytes as a file, with one key set afterwards unless `name` is NULL.
static status load(const char *bytes, size_t size, const char *name, const char *value, plant *p)
{
    node *root = NULL;
    TRY(tree_parse(&memory, &file, bytes, size, &root, &err));
    if (name)
        TRY(tree_set(&memory, root, &option, name, value, &err));
    return settings_read(plant_keys, root, p, sizeof *p, &memory, &err);
}

static plant with_key(const char *yaml, const char *name, const char *value)
{
    plant p = {0};
    cr_assert(load(yaml, strlen(yaml), name, value, &p) == OK, "%s", err.message);
    return p;
}

static void expect_bad_yaml(const char *yaml, const char *name, const char *value,
                            const char *words)
{
    plant p;
    cr_assert(load(yaml, strlen(yaml), name, value, &p) == BAD_INPUT, "accepted: %.80s", yaml);
    cr_expect(strstr(err.message, words), "'%s' lacks '%s'", err.message, words);
}

Test(scene, absent_keys_take_their_defaults)
{
    const plant *p = parse("# nothing\n");
    cr_expect(p->rate == 0.5 && p->count == 3 && p->fuel == 1 && p->sides == 0);
    cr_expect(p->size[0] == 4 && p->size[1] == 3 && p->shifts[0] == 1 && p->shifts[1] == 5);
    cr_expect(!p->pull.has_direction && p->pull.length == 9.81);
    cr_expect(!p->plan && !p->has_pump && p->pump.power == 2 && p->spare.on && !p->pipes.count);
    cr_expect(parse("rate: null")->rate == 0.5);
    cr_expect(parse("pump:")->has_pump && parse("pump: {}")->has_pump &&
              parse("pump: ~")->has_pump);
}

Test(scene, every_type_is_read)
{
    plant p =
        with_key("rate: 1e-1\ncount: -7\nfuel: Gas\nsides: [+x, -y]\nwindow: [.5, 2]\n"
                 "size: 640x360\nshifts: 0008-0012\npull: [0, 0, -2]\nplan: é b/c.obj\n"
                 "pump: {power: 3}\non: no\npipes:\n- at: [1, 2, 3]\n- {at: [0,0,0], bore: 4}",
                 NULL, NULL);
    cr_expect(p.rate == 0.1 && p.count == -7 && p.fuel == 2 && p.sides == 6);
    cr_expect(p.window[0] == 0.5 && p.window[1] == 2 && p.size[0] == 640 && p.size[1] == 360);
    cr_expect(p.shifts[0] == 8 && p.shifts[1] == 12);
    cr_expect(p.pull.has_direction && p.pull.vector.z == -2);
    cr_expect_str_eq(p.plan, "/site/é b/c.obj");
    cr_expect(p.pump.power == 3 && p.pump.on && p.spare.power == 2 && !p.spare.on);
    const pipe_settings *pipes = p.pipes.items;
    cr_assert(p.pipes.count == 2);
    cr_expect(pipes[0].at.z == 3 && !pipes[0].has_bore && pipes[1].has_bore && pipes[1].bore == 4);
}

Test(scene, errors_give_place_cause_and_remedy)
{
    static const char *const cases[][2] = {
        {"count: 1\nrtae: 1", "plant.yaml:2: rtae: unknown key; did you mean rate?"},
        {"pump:\n  powre: 1", "plant.yaml:2: pump.powre: unknown key; did you mean power?"},
        {"pump: {zzz: 1}", "use one of power, on"},
        {"pump: {power:1}", "put a space after the colon"},
        {"rate: 1\ncount: 1\nrate: 2", "plant.yaml:3: rate: the key is already set on line 1"},
        {"rate: 11", "plant.yaml:1: rate: cannot use \"11\"; write a number from 0 to 10"},
        {"rate: 0,5", "with a decimal point"},
        {"rate:", "rate: the value is missing"},
        {"power: .nan", "cannot use"},
        {"power: inf", "cannot use"},
        {"power: 1e39", "cannot use"},
        {"power: 0x10", "cannot use"},
        {"power: 1 kW", "cannot use"},
        {"count: 1.5", "a whole number"},
        {"count: 3e9", "a whole number"},
        {"fuel: wood", "write coal, oil or gas"},
        {"sides: [+x, up]", "cannot use [+x, up]; write a list of any of -x, +x and -y"},
        {"window: [1, 2, 3]", "two numbers"},
        {"shifts: 9-3", "rising range"},
        {"shifts: 0", "rising range"},
        {"pull: -9.81", "0 or more"},
        {"plan: [a]", "a path"},
        {"pump: 4", "pump: cannot use \"4\"; write a map"},
        {"pipes: {at: [0, 0, 0]}", "write a list"},
        {"pipes:\n- at: [0, 0, 0]\n- bore: 1", "plant.yaml:3: pipes[1].at: this key is required"},
        {"pipes:\n- at: [0, -1, 0]", "plant.yaml:2: pipes[0]: it is underground"},
        {"just words", "write a map"},
        {"rate: 1\n---\nrate: 2", "plant.yaml:2: a second document"},
        {"pump:\n\tpower: 1", "plant.yaml:2: YAML does not allow a tab"},
        {"count: 1\nrate:\xc2\xa0 2\nfuel: gas",
         "plant.yaml:2: YAML does not take a no-break space"},
        {"pump:\n\xc2\xa0 power: 1", "retype the no-break space"},
        {"```yaml\nrate: 1\n```", "plant.yaml:1: ``` belongs to Markdown"},
        {"{\n// slow\n\"rate\": 1}", "plant.yaml:2: // starts no comment"},
        {"window: [1, 2\ncount: 1", "from line 1"},
        {"rate: 1\n# caf\xe9 au lait\n", "plant.yaml:2: not UTF-8"},
        {"plan: \"a\\0b\"", "not text"},
        {"pump: !include pump.yaml", "the tag !include"},
        {"pump: *gone", "has no anchor"},
        {"pipes: &all [*all]", "inside its own anchor"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        expect_bad_yaml(cases[i][0], NULL, NULL, cases[i][1]);
}

Test(scene, input_past_a_limit_is_refused)
{
    text yaml = {0};
    text_add(&yaml, "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n");
    for (int i = 0; i < 20; i++)
        text_add(&yaml, "a%d: &a%d [*a%d, *a%d, *a%d, *a%d]\n", i + 1, i + 1, i, i, i, i);
    expect_bad_yaml(yaml.bytes, NULL, NULL, "counting what aliases repeat");

    text_cut(&yaml, 0);
    for (int i = 0; i < 100000; i++)
        text_add(&yaml, "[");
    expect_bad_yaml(yaml.bytes, NULL, NULL, "limit of 32 levels");

    text_cut(&yaml, 0);
    for (int i = 0; i <= MAP_KEY_LIMIT; i++)
        text_add(&yaml, "k%d: 1\n", i);
    expect_bad_yaml(yaml.bytes, NULL, NULL, "limit of 256 keys");

    text_cut(&yaml, 0);
    text_add(&yaml, "%*s", SCENE_BYTE_LIMIT + 1, "");
    expect_bad_yaml(yaml.bytes, NULL, NULL, "over the limit of 4194304");
    text_free(&yaml);
}

Test(scene, files_read_alike_however_they_were_saved)
{
    static const char *const spellings[] = {"\xef\xbb\xbfrate: 2\npump:\n  power: 7\n",
                                            "rate: 2\r\npump:\r\n  power: 7\r\n",
                                            "rate: 2\rpump:\r  power: 7",
                                            "%YAML 1.1\n---\nrate: 2\npump: {power: 7}\n...\n",
                                            "---\nrate: 2\npump: {power: 7}\n---\n",
                                            "{\n\t\"rate\":2.0,\n\t\"pump\":{\"power\":7}\n}"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        plant p = with_key(spellings[i], NULL, NULL);
        cr_expect(p.rate == 2 && p.pump.power == 7, "spelling %zu", i);
    }
    for (int form = 0; form < 4; form++) {
        const char latin[] = "plan: /caf\xe9\r\n";
        int low = form & 1;
        char wide[64] = {0};
        size_t size = form & 2;
        wide[low] = (char)0xff;
        wide[!low] = size ? (char)0xfe : 0;
        for (const char *c = latin; *c; c++, size += 2)
            wide[size + (size_t)low] = *c;
        plant p;
        cr_assert(load(wide, size, NULL, NULL, &p) == OK, "%s", err.message);
        cr_expect_str_eq(p.plan, "/café");
    }
}

Test(scene, aliases_and_merges_are_copies)
{
    plant p = with_key("pipes:\n- &p {at: [1, 2, 3], bore: 1}\n- *p\n- {bore: 5, <<: *p}",
                       "pipes[1].bore", "9");
    const pipe_settings *pipes = p.pipes.items;
    cr_assert(p.pipes.count == 3);
    cr_expect(pipes[0].bore == 1 && pipes[1].bore == 9 && pipes[2].bore == 5);
    cr_expect(pipes[1].at.y == 2 && pipes[2].at.y == 2);
}

Test(scene, set_reaches_nested_keys_and_items)
{
    const char *yaml = "rate: 1\npipes: [{at: [1, 2, 3]}]";
    cr_expect(with_key(yaml, "rate", "4").rate == 4);
    cr_expect(with_key(yaml, "rate", "null").rate == 0.5);
    cr_expect(with_key("", "pump.power", "8").pump.power == 8);
    cr_expect(with_key(yaml, "pump", "{power: 6}").pump.power == 6);
    cr_expect(((pipe_settings *)with_key(yaml, "pipes.0.at.2", "7").pipes.items)->at.z == 7);
    cr_expect(with_key(yaml, "pipes[1].at", "[0, 0, 0]").pipes.count == 2);
    cr_expect_str_eq(with_key(yaml, "plan", "[a]: b #.obj").plan, "/here/[a]: b #.obj");
    cr_expect_str_eq(with_key(yaml, "plan", "'/a b'").plan, "/a b");
    expect_bad_yaml(yaml, "pump.pwer", "1", "--set: pump.pwer: unknown key; did you mean power?");
    expect_bad_yaml(yaml, "rate", "fast", "--set: rate: cannot use \"fast\"");
    expect_bad_yaml(yaml, "window", "[1, 2", "--set: window: cannot use \"[1, 2\"");
    expect_bad_yaml(yaml, "pipes[2].bore", "1", "no item 2 in a list of 1");
    expect_bad_yaml(yaml, "pipes.bore", "1", "put an item's number");
    expect_bad_yaml(yaml, "rate.x", "1", "follows a single value");
    expect_bad_yaml(yaml, "", "1", "the key is empty");
}

Test(scene, what_is_written_reads_back_exactly)
{
    static const char *const paths[] = {"/a \"b\": #c\\\n\t\xc2\x85é", "/caf\xe9", "/\xff\xfe",
                                        "/\xc0"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        plant *p =
            parse("sides: [-x, -y]\npump:\nwindow: [1e-7, 1e22]\npull: [1, 2, 3]\n"
                  "pipes: [{at: [0.1, 0.2, 0.30000000000000004]}, {at: [0, 0, 0], bore: 0}]");
        p->rate = 1.0 / 3;
        p->plan = paths[i];
        text yaml = {0};
        settings_write(plant_keys, p, &yaml);
        plant *back = parse(text_string(&yaml));
        cr_expect_str_eq(back->plan, p->plan);
        cr_assert(back->pipes.count == 2);
        cr_expect_arr_eq(back->pipes.items, p->pipes.items, 2 * sizeof(pipe_settings));
        back->plan = p->plan;
        back->pipes = p->pipes;
        cr_expect_arr_eq(back, p, sizeof *p, "%s", yaml.bytes);
        cr_expect(strstr(yaml.bytes, "\ncount: 3\n"), "defaults are filled in");
        text_free(&yaml);
    }
}

Test(scene, the_reference_lists_nested_keys)
{
    text page = {0};
    cr_expect(keys_describe(plant_keys, "pipes", false, &page) == 3);
    cr_expect(strstr(page.bytes, "pipes[].at: a list of three numbers, required\n"));
    keys_describe(plant_keys, "", true, &page);
    cr_expect(strstr(page.bytes, "| `rate` | a number from 0 to 10 (m/s) | `0.5` | How fast |\n"));
    text_free(&page);
}
