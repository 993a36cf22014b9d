#include "formats/units.h"

#include "base/error.h"
#include "formats/numbers.h"

typedef struct unit {
    const char *names; // each between bars
    double size;
} unit;

// The micro sign is in UTF-8, as a Greek letter, and in Latin-1.
static const unit lengths[] = {
    {"|m|metre|metres|meter|meters|", 1},
    {"|dm|", 0.1},
    {"|cm|centimetre|centimetres|centimeter|centimeters|", 0.01},
    {"|mm|millimetre|millimetres|millimeter|millimeters|", 0.001},
    {"|um|\xc2\xb5m|\xce\xbcm|\xb5m|micron|microns|micrometre|micrometer|", 1e-6},
    {"|nm|", 1e-9},
    {"|km|kilometre|kilometres|kilometer|kilometers|", 1000},
    {"|in|inch|inches|", 0.0254},
    {"|ft|foot|feet|", 0.3048},
    {"|yd|yard|yards|", 0.9144},
    {0}};

static const unit times[] = {{"|s|sec|second|seconds|", 1},
                             {"|ms|msec|", 0.001},
                             {"|us|\xc2\xb5s|\xce\xbcs|\xb5s|", 1e-6},
                             {"|min|minute|minutes|", 60},
                             {"|h|hr|hour|hours|", 3600},
                             {0}};

static const unit speeds[] = {{"|mps|", 1},
                              {"|kph|kmh|kmph|", 1 / 3.6},
                              {"|mph|", 0.44704},
                              {"|kn|kt|knot|knots|", 1852.0 / 3600},
                              {0}};

enum { UNIT_LIMIT = 48 };

static double look_up(const unit *table, const char *text, size_t length)
{
    for (; table->names && length < UNIT_LIMIT; table++)
        for (const char *name = table->names + 1; *name; name += strcspn(name, "|") + 1) {
            if (strcspn(name, "|") != length)
                continue;
            char own[UNIT_LIMIT] = {0}, other[UNIT_LIMIT] = {0};
            if (names_match(memcpy(own, name, length), memcpy(other, text, length)))
                return table->size;
        }
    return 0;
}

double length_unit_of(const char *text)
{
    return look_up(lengths, text, strlen(text));
}

double time_unit_of(const char *text)
{
    return look_up(times, text, strlen(text));
}

static size_t without_inverse(const char *text)
{
    static const char *const endings[] = {"**-1", "^{-1}", "^-1", "-1", "\xe2\x81\xbb\xc2\xb9"};
    size_t length = strlen(text);
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        if (length > strlen(endings[i]) && !strcmp(text + length - strlen(endings[i]), endings[i]))
            return length - strlen(endings[i]);
    return length;
}

double speed_unit_of(const char *text)
{
    static const char joints[] = "/ _.*\xc2\xb7";
    size_t end = without_inverse(text);
    for (size_t cut = 1; cut < end && cut < UNIT_LIMIT; cut++) {
        double length = look_up(lengths, text, cut);
        size_t next = cut + strspn(text + cut, joints);
        if (length == 0 || (next == cut && !text[end]))
            continue; // "ms" is a time, and "ms-1" a speed
        if (strncmp(text + next, "per", 3) == 0)
            next += 3 + strspn(text + next + 3, joints);
        double time = next < end ? look_up(times, text + next, end - next) : 0;
        if (time > 0)
            return length / time;
    }
    return look_up(speeds, text, strlen(text));
}
