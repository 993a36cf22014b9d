#include "stage/units.h"

static const double EARTH_GRAVITY = 9.81; // m/s^2

units units_of(const shot *scene, int flat_axis)
{
    double g = vec3_length(scene->gravity);
    units u = {.has_gravity = g > 0, .free_axes = {{1, 1, 1}}};
    if (u.has_gravity)
        u.up = vec3_scale(scene->gravity, -1 / g);
    else
        g = EARTH_GRAVITY;
    u.speed = sqrt(g * scene->spacing);
    u.time = sqrt(scene->spacing / g);
    u.step = 1 / (scene->fps * u.time);
    if (flat_axis >= 0)
        u.free_axes.at[flat_axis] = 0;
    return u;
}

void put_triple(float *triple, vec3 value)
{
    for (int axis = 0; axis < 3; axis++)
        triple[axis] = (float)value.at[axis];
}

ramp ramp_of(const double range[2], double unit)
{
    return (ramp){(float)(range[0] * unit), (float)(1 / ((range[1] - range[0]) * unit))};
}

// By squaring.
double decay(double x)
{
    if (x > 20)
        return 0;
    double small = x / 65536, kept = 1 - small * (1 - small / 2);
    for (int i = 0; i < 16; i++)
        kept *= kept;
    return kept;
}

unsigned key_for(const shot *scene, int frame, unsigned purpose)
{
    return ((unsigned)scene->seed * 0x9e3779b1u + (unsigned)frame) * 0x85ebca6bu +
           purpose * 0xc2b2ae35u;
}
