#include "solids/distance.h"

kernel void test_measure_shapes(int items, global const shape *shapes, int count,
                                global const float *points, global float4 *surfaces)
{
    int i = get_global_id(0);
    if (i < items)
        surfaces[i] = shapes_surface(shapes, count, load3(points, i));
}
