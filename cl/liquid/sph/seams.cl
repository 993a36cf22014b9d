// No particle fits where a body lies on a wall or another solid. Real liquid seeps into such a
// seam, and has the head of its rim there; without that, a cork would stick to the floor. Samples
// lie too deep to give a seam's area, so it is measured at spots on the true surface.
#include "liquid/sph/contact.h"
#include "solids/distance.h"

// In supports.
#define WIDEST_SEAM 1.0f
#define FULL_SEAM 0.625f // particles surely enter a wider one
#define RIM_WIDTH 1.5f
#define SECOND_LAYER 0.75f
#define BURIED 0.4f  // the liquid sees a shell as thicker than it is, and so partly in the floor
#define BEHIND 0.45f // a particle further behind a spot is on the body's other side

// Of the density at a spot. The row of particles along a seam gives the first at its edge, and does
// press on its outer half spacing.
#define COVERED 0.22f
#define DAMP 0.05f

typedef struct spot {
    float3 arm, place, normal; // the first from the body's origin; both in supports
    float area;                // spacings^2
} spot;

INLINE spot spot_of(const sph_tank *tank, global const shape *body, float3 own, float area)
{
    float3 arm = out_of_frame(&body->now, own), point = ROW3(body->now.origin) + arm;
    return (spot){settled3(arm * tank->per_support), in_supports(tank, point),
                  settled3(posed_surface(body, point).xyz),
                  4.0f * area * tank->per_support * tank->per_support};
}

// `room` has the least distance to anything, and the least along the normal.
INLINE float2 narrowed(float2 room, float distance, float facing)
{
    bool faces = facing > 0.01f && distance > -BURIED;
    return (float2)(min_of(room.x, distance),
                    faces ? min_of(room.y, max_of(distance, 0.05f) / facing) : room.y);
}

INLINE float2 room_before(const sph_tank *tank, global const shape *shapes, int body, spot at)
{
    float2 room = FAR_AWAY;
    float3 point = ROW3(shapes[body].now.origin) + at.arm / tank->per_support,
           below = at.place - TRIPLE(tank->low), above = TRIPLE(tank->high) - at.place;
    room = narrowed(narrowed(room, below.x, -at.normal.x), above.x, at.normal.x);
    room = narrowed(narrowed(room, below.y, -at.normal.y), above.y, at.normal.y);
    room = narrowed(narrowed(room, below.z, -at.normal.z), above.z, at.normal.z);
    for (int k = 0; k < tank->solid_count; k++) {
        global const shape *s = shapes + k;
        int3 apart = fabs(point - ROW3(s->center)) > ROW3(s->reach) + RIM_WIDTH / tank->per_support;
        if (k == body || (apart.x | apart.y | apart.z) || shape_deforms(s))
            continue;
        float4 other = shape_surface(s, point);
        room = narrowed(room, other.w * tank->per_support, -dot_of(settled3(other.xyz), at.normal));
    }
    return room;
}

INLINE float density_from(float3 offset)
{
    float distance = length_of(offset), rest = max_of(1.0f - distance, 0.0f);
    return rest > 0.01f ? OWN_WEIGHT * rest * rest * rest * rest * fma(distance, 4.0f, 1.0f) : 0.0f;
}

INLINE float dry_share(spot at, NEIGHBOR_PARAMETERS)
{
    float density = 0.0f;
    FOR_EACH_NEAR(j, at.place) {
        float3 offset = load3(sorted_position, j) - at.place;
        density += density_from(offset) *
                   clamp_to(8.0f * (dot_of(offset, at.normal) + BEHIND), 0.0f, 1.0f);
    }
    return max_of(1.0f - density / COVERED, 0.0f);
}

// Of the liquid before a spot: its mean mass, the pressure that it would have at the body's origin
// as m/s in a step, and its density. Particles that touch something count for little, since corners
// wedge them.
INLINE float3 liquid_before(spot at, NEIGHBOR_PARAMETERS, float3 fall, global const float *mass,
                            global const float *closeness, global const float *impulse)
{
    float3 point = fma(at.normal, (float3)SECOND_LAYER, at.place), sums = 0.0f;
    float density = 0.0f;
    FOR_EACH_NEAR(j, point) {
        float3 place = load3(sorted_position, j);
        float share = density_from(place - point), own = mass ? mass[j] : 1.0f,
              head = LATTICE_MOMENT * impulse[j] - own * dot_of(fall, at.arm + (place - at.place));
        density += share;
        sums += share * max_of(1.0f - 4.0f * closeness[j], 0.001f) * (float3)(own, head, 1.0f);
    }
    return density > 0.0f ? (float3)(sums.xy / sums.z, density) : (float3)0.0f;
}

// Sums the wet part of each body's rim. `shares` gets those of a spot that are seam, dry seam, and
// dry rim. `fall` is gravity x step.
HEAVY kernel void sph_find_seams(int items, sph_tank tank, global const shape *shapes,
                                 global const sph_solid *solids, global const float *points,
                                 global const int *owners, global const float *areas,
                                 float to_whole, float4 fall, NEIGHBOR_PARAMETERS,
                                 global const float *mass, global const float *closeness,
                                 global const float *impulse, global float *shares,
                                 global uint *sums)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int body = owners[i];
    store3(shares, i, (float3)0.0f);
    if (!solids[body].is_free)
        return;
    spot at = spot_of(&tank, shapes + body, load3(points, i), areas[i]);
    float2 room = room_before(&tank, shapes, body, at);
    float seam = clamp_to((WIDEST_SEAM - room.y) / (WIDEST_SEAM - FULL_SEAM), 0.0f, 1.0f);
    if (seam > 0.0f)
        store3(shares, i,
               (float3)(seam, seam * dry_share(at, near, sorted_position, cell_start), 0.0f));
    if (seam > 0.0f || room.x < 0.0f || room.x > RIM_WIDTH)
        return;
    float3 liquid =
        liquid_before(at, near, sorted_position, cell_start, fall.xyz, mass, closeness, impulse);
    float wet = min_of(liquid.z / DAMP, 1.0f), area = wet * at.area;
    shares[3 * i + 2] = 1.0f - wet;
    sums += 2 * body * SUMS_PER_SOLID;
    add_whole(sums + 2 * SUM_RIM, whole_of(area * ADDED_ONE));
    add_whole(sums + 2 * SUM_RIM_MASS, whole_of(area * ADDED_ONE * liquid.x));
    add_whole(sums + 2 * SUM_RIM_HEAD, whole_of(area * to_whole * liquid.y));
}

// Gives the seams' load, and the part of the rim that is dry below its head.
HEAVY kernel void sph_press_seams(int items, sph_tank tank, global const shape *shapes,
                                  global const sph_solid *solids, global const float *points,
                                  global const int *owners, global const float *areas,
                                  float to_whole, float4 fall, float4 up,
                                  global const float *shares, global uint *sums)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    int body = owners[i];
    float3 share = load3(shares, i);
    if (sum_of(sums, body, SUM_RIM) == 0.0f || (share.x == 0.0f && share.z == 0.0f))
        return;
    spot at = spot_of(&tank, shapes + body, load3(points, i), areas[i]);
    float4 head = rim_pressure(sums, body, fall.xyz * to_whole);
    float pressure = head.w + dot_of(head.xyz, at.arm);
    if (pressure <= 0.0f)
        return;
    share *= at.area;
    sums += 2 * body * SUMS_PER_SOLID;
    add_whole(sums + 2 * SUM_SEAM_AREA, whole_of(share.x * ADDED_ONE));
    add_whole(sums + 2 * SUM_SEAM_PRESSURE, whole_of(share.x * pressure));
    add_whole(sums + 2 * SUM_DRY_SEAM, whole_of(share.y * ADDED_ONE));
    add_whole(sums + 2 * SUM_DRY_RIM, whole_of(share.z * ADDED_ONE));
    float3 push = at.normal * (-AREA_PUSH * share.y);
    long total[12] = {0};
    add_load(total, solids + body, up.xyz, at.arm,
             fma(push, (float3)pressure, head.xyz * (solids[body].ballast * share.y)));
    add_load(total + 6, solids + body, up.xyz, at.arm, push * ADDED_ONE);
    for (int k = 0; k < 12; k++)
        add_whole(sums + 2 * (SUM_SEAM + k), total[k]);
}
