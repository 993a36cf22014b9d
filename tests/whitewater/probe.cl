#include "field/sample.h"

HEAVY kernel void test_whitewater_probe(int items, FIELD_PARAMETERS, global const float *points,
                                        global float *fraction, global float *velocity,
                                        global float *slope)
{
    if ((int)get_global_id(0) >= items)
        return;
    int first = get_global_id(0) * LANES;
    liquid_field field = FIELD_ARGUMENTS;
    liquid_sample liquid = sample_lanes(&field, load_lanes3(points, first));
    store_lanes(liquid.fraction, fraction + first);
    store_lanes3(velocity, first, liquid.velocity);
    store_lanes3(slope, first, liquid.slope);
}
