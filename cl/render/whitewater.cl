// Draws whitewater, and drops too small for the liquid's field, as optical depth in integer
// tallies: sums that do not depend on the particles' order.
#include "base/random.h"
#include "render/blocks.h"
#include "render/whitewater.h"

#define SHARPEST 1.1f       // pixels: a smaller particle is drawn this wide, and fainter
#define COARSEST 2.0f       // pixels: a larger one is drawn as a cluster
#define MOST_SPECKS 24.0f   // in a cluster
#define WIDEST 12.0f        // pixels
#define LONGEST_STREAK 6.0f // pixels on either side

typedef struct canvas {
    global const float *liquid_depth, *solid_depth;
    global int *white, *sunken;
} canvas;

// A soft disc, drawn out along `streak` to either side. Lengths are in pixels, depths in voxels.
typedef struct sprite {
    float2 centre, streak;
    float radius, density;
    float depth;
    float afloat;  // it counts as on the liquid up to this far behind the surface
    float deepest; // and as no deeper than this
} sprite;

// A sprite of no radius where the particle is behind the eye.
INLINE sprite project(const view *v, float3 point, float3 motion, float radius)
{
    float3 offset = point - VECTOR(v->eye);
    float ahead = dot_of(offset, VECTOR(v->forward));
    sprite s = {0.0f, 0.0f, 0.0f, 0.0f, 0.0f, 0.0f, 0.0f};
    if (!(ahead > radius + 0.1f))
        return s;
    float scale = v->focal / ahead;
    s.centre = (float2)(fma(dot_of(offset, VECTOR(v->right)), scale, 0.5f * (float)v->width),
                        fma(dot_of(offset, VECTOR(v->upward)), -scale, 0.5f * (float)v->height));
    s.streak =
        (float2)(dot_of(motion, VECTOR(v->right)), -dot_of(motion, VECTOR(v->upward))) * scale;
    s.radius = min_of(radius * scale, 400.0f);
    s.depth = length_of(offset);
    return s;
}

// The pixels, first and last, whose centres lie within `reach` of `centre`; none for a NaN.
INLINE int2 covered(float centre, float reach, int size)
{
    return (int2)((int)(clamp_to(centre - reach, 0.0f, (float)size) + 0.5f),
                  (int)(clamp_to(centre + reach, 0.0f, (float)size) + 0.5f) - 1);
}

INLINE void draw(const view *v, canvas onto, sprite s)
{
    float radius = clamp_to(s.radius, SHARPEST, WIDEST), shrunk = min_of(s.radius / radius, 1.0f);
    float length = sqrt(s.streak.x * s.streak.x + s.streak.y * s.streak.y + 1e-6f);
    float2 heading = s.streak / length;
    length = min_of(length, LONGEST_STREAK);
    float amount = s.density * DEPTH_ONE * shrunk * shrunk * radius / (radius + length);
    int2 columns = covered(s.centre.x, radius + fabs(heading.x) * length, v->width);
    int2 rows = covered(s.centre.y, radius + fabs(heading.y) * length, v->height);
    float per_square = 1.0f / (radius * radius), fading = 0.6f * strongest_absorption(v);
    for (int y = rows.x; y <= rows.y; y++)
        for (int x = columns.x; x <= columns.y; x++) {
            float2 d = (float2)((float)x + 0.5f, (float)y + 0.5f) - s.centre;
            d -= heading * clamp_to(d.x * heading.x + d.y * heading.y, -length, length);
            float cover = 1.0f - (d.x * d.x + d.y * d.y) * per_square;
            int pixel = y * v->stride + x;
            if (!(cover > 0.0f) || s.depth > onto.solid_depth[pixel])
                continue;
            float below = s.depth - onto.liquid_depth[pixel] - s.afloat;
            float dimming = 1.0f + clamp_to(below, 0.0f, s.deepest) * fading;
            add_to_tally((below > 0.0f ? onto.sunken : onto.white) + pixel,
                         (int)(amount * cover / (dimming * dimming) + 0.5f));
        }
}

// Whitewater is fine at any resolution, so a large particle becomes a patch of specks, which
// its id scatters alike in every frame.
INLINE void draw_cluster(const view *v, canvas onto, sprite s, uint id)
{
    float count = clamp_to(s.radius * s.radius * (1.0f / (COARSEST * COARSEST)), 1.0f, MOST_SPECKS);
    sprite speck = s;
    speck.radius = s.radius / sqrt(count);
    float scatter = 5.0f * (s.radius - speck.radius), thinned = 0.55f + 0.45f / count;
    speck.radius *= thinned;
    for (int k = 0; (float)k < count; k++) {
        if (count > 1.0f) {
            uint bits = random_key(random_key(0, id), k);
            float2 bell = (float2)((float)((bits & 255) + (bits >> 8 & 255)),
                                   (float)((bits >> 16 & 255) + (bits >> 24)));
            speck.centre = s.centre + (bell * (1.0f / 255.0f) - 1.0f) * scatter;
            speck.density = s.density * min_of(count - (float)k, 1.0f) / thinned;
        }
        draw(v, onto, speck);
    }
}

// Mist goes into coarse cells of two words: its optical depth, and the least of its depths. Each
// cell's centre decides how much is hidden, and the composition sharpens that at solids' edges.
INLINE void draw_mist(const view *v, canvas onto, global int *haze, sprite s)
{
    int across = HAZE_CELLS(v->width), down = HAZE_CELLS(v->height);
    float2 centre = s.centre * (1.0f / HAZE_CELL);
    float wanted = s.radius * (1.0f / HAZE_CELL), radius = max_of(wanted, 1.5f);
    float amount = s.density * HAZE_ONE * (wanted / radius) * (wanted / radius);
    int2 columns = covered(centre.x, radius, across), rows = covered(centre.y, radius, down);
    for (int y = rows.x; y <= rows.y; y++)
        for (int x = columns.x; x <= columns.y; x++) {
            float2 d = ((float2)((float)x + 0.5f, (float)y + 0.5f) - centre) / radius;
            float cover = 1.0f - (d.x * d.x + d.y * d.y);
            int pixel = min(y * HAZE_CELL + HAZE_CELL / 2, v->height - 1) * v->stride +
                        min(x * HAZE_CELL + HAZE_CELL / 2, v->width - 1);
            if (!(cover > 0.0f) || s.depth > onto.solid_depth[pixel])
                continue;
            float through = s.depth > onto.liquid_depth[pixel] + s.afloat ? 0.4f : 1.0f;
            global int *cell = haze + 2 * (y * across + x);
            add_to_tally(cell, (int)(amount * through * cover * cover + 0.5f));
            atomic_max(cell + 1, NEARNESS(s.depth));
        }
}

// How far a particle moves while the shutter is open for half of `shutter` seconds.
INLINE float3 streak_reach(const view *v, global const float *velocity, int i, float shutter)
{
    return view_axes(v, load3(velocity, i)) * (0.5f * shutter * v->per_metre);
}

kernel void render_draw_whitewater(int items, view v, float shutter, global const float *position,
                                   global const float *velocity, global const uchar *kind,
                                   global const float *age, global const float *lifetime,
                                   global const float *radius, global const ulong *id,
                                   global const float *liquid_depth,
                                   global const float *solid_depth, global int *white,
                                   global int *sunken, global int *haze)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    canvas onto = {liquid_depth, solid_depth, white, sunken};
    int what = kind[i];
    float3 motion = what == KIND_SPRAY ? streak_reach(&v, velocity, i, shutter) : 0.0f;
    float size = what == KIND_FOAM ? 1.5f : (what == KIND_MIST ? 25.0f : 1.0f);
    sprite s =
        project(&v, view_point(&v, load3(position, i)), motion, size * radius[i] * v.per_metre);
    if (!(s.radius > 0.0f))
        return;
    // It fades over the last third of its life, so that none vanishes from one frame to the next.
    float life =
        age[i] < lifetime[i] ? clamp_to(3.0f - 3.0f * age[i] / lifetime[i], 0.0f, 1.0f) : 0.0f;
    s.density = life * (what == KIND_SPRAY ? 1.2f : (what == KIND_MIST ? 0.02f : 0.6f));
    s.afloat = what == KIND_BUBBLE ? 0.0f : 4.0f * max_of(v.spacing, 1.0f);
    s.deepest = what == KIND_SPRAY ? s.afloat : 1e6f;
    if (what == KIND_MIST)
        draw_mist(&v, onto, haze, s);
    else
        draw_cluster(&v, onto, s, (uint)id[i]);
}

// How plainly a liquid particle shows as a drop: not at all if a corner of its cell is within the
// surface, nor on an edge of the bulk that the surface has merely rounded off.
INLINE float loneliness(const block_grid *grid, global const int *entries, global const int *cells,
                        global const float *crowding, float3 point)
{
    if (!grid_holds(grid, point))
        return 1.0f;
    int3 n = convert_int3(point - VECTOR(grid->corner));
    int entry = entries[BLOCK_OF(grid, n.x, n.y, n.z)];
    int node = NODE_OF(entry >> ENTRY_SLOT_SHIFT, n.x, n.y, n.z);
    if ((cells[2 * node] | cells[2 * node + 1]) & INSIDE_BITS)
        return 0.0f;
    return clamp_to(2.0f - 14.0f * crowding[node], 0.0f, 1.0f);
}

// Liquid particles that the surface leaves out, however far they have strayed.
kernel void render_draw_drops(int items, view v, block_grid grid, float shutter,
                              global const float *position, global const float *velocity,
                              global const float *volume, global const ulong *id,
                              global const int *entries, global const int *cells,
                              global const float *crowding, global const float *liquid_depth,
                              global const float *solid_depth, global int *white,
                              global int *sunken)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 point = view_point(&v, load3(position, i));
    float shown = loneliness(&grid, entries, cells, crowding, point);
    if (shown == 0.0f)
        return;
    float3 motion = velocity ? streak_reach(&v, velocity, i, shutter) : 0.0f;
    sprite s = project(&v, point, motion, 0.36f * particle_width(&v, volume, i));
    s.density = 0.8f * shown;
    s.afloat = s.deepest = 4.0f;
    canvas onto = {liquid_depth, solid_depth, white, sunken};
    if (s.radius > 0.0f)
        draw_cluster(&v, onto, s, id ? (uint)id[i] : 0);
}
