// Lets tests send their own rays at the liquid, and their own colours through the encoder.
#include "render/color.h"
#include "render/surface.h"

// `rays` holds six planes of items * LANES numbers: origins, then directions. `found` gets four:
// the distance, then the normal.
kernel HEAVY void test_render_probe(int items, view v, BODY_PARAMETERS, global const float *rays,
                                    global float *found)
{
    int first = get_global_id(0) * LANES, count = items * LANES;
    if (first >= count)
        return;
    lanes parts[6];
    for (int k = 0; k < 6; k++)
        parts[k] = load_lanes(rays + k * count + first);
    ray r = {triple(parts[0], parts[1], parts[2]), triple(parts[3], parts[4], parts[5])};
    liquid_body body = BODY_ARGUMENTS;
    crossing c = next_crossing(&v, &body, r, NEVER, NO_LANES, ALL_LANES);
    store_lanes(c.found ? c.distance : (lanes)-1.0f, found + first);
    store_lanes(c.normal.x, found + count + first);
    store_lanes(c.normal.y, found + 2 * count + first);
    store_lanes(c.normal.z, found + 3 * count + first);
}

kernel void test_render_srgb(int items, global const float *linear, global int *bytes)
{
    int item = get_global_id(0);
    if (item < items)
        store_lanes(srgb_byte(load_lanes(linear + item * LANES)), bytes + item * LANES);
}
