#include "base/maths.h"

typedef struct test_pair {
    int whole;
    float real;
} test_pair;

kernel void test_echo(int items, global float *out, int whole, uint natural, ulong wide, float real,
                      float4 vector, test_pair pair, global const float *absent)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float values[] = {whole, natural, wide >> 32, real, vector.z, pair.whole, pair.real, !absent};
    out[i] = values[i];
}

kernel void test_count_up(int items, global int *out)
{
    int i = get_global_id(0);
    if (i < items)
        out[i] = i;
}
