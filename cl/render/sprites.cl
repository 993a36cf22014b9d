// The passes of Akinci 2014 that draw particles: depth and search radius (6.2.1) and thickness
// (6.2.2). Both use integer atomics, whose results do not depend on the particles' order.
#include "base/random.h"
#include "render/sprite.h"
#include "stage/sea.h"

#define SHARPEST 1.1f       // pixels: a smaller particle is drawn this wide, and fainter
#define SHAPED 1.6f         // pixels: a smaller one is too small to show its kind's profile
#define COARSEST 1.2f       // pixels: larger foam and spray are drawn as clusters
#define MOST_SPECKS 24.0f   // in a cluster
#define WIDEST 24.0f        // pixels
#define LONGEST_STREAK 6.0f // pixels on either side
#define CLEAR_DEPTH 5.0f    // the liquid's optical depth that hides a particle

typedef struct canvas {
    global const float *liquid_depth, *solid_depth;
    global int *white, *sunken;
    global uint *nearest;
} canvas;

typedef struct sprite {
    disc at;
    float2 streak; // pixels that it is drawn out to either side
    int kind;
    float density;
    float afloat;  // voxels: it counts as on the liquid up to this far behind the surface
    float deepest; // and as no deeper than this
} sprite;

// Eq. 6.1, from the squared distance to the centre: a soft drop, a full ball of foam, a ring.
INLINE float falloff(int kind, float square)
{
    if (kind == KIND_BUBBLE)
        return square;
    float x = sqrt(square), root = sqrt(x);
    return 1.0f - (kind == KIND_SPRAY ? x * root : square * sqrt(root));
}

// Its mean over the disc.
INLINE float mean_falloff(int kind)
{
    return kind == KIND_BUBBLE ? 0.5f : (kind == KIND_SPRAY ? 3.0f / 7.0f : 9.0f / 17.0f);
}

// The ball's depth and normal at `offset` radii from its centre, which is `square` squared.
INLINE uint fragment_word(disc at, float2 offset, float square, uint radius_code)
{
    uint right = (uint)fma(offset.x, 7.99f, 8.0f), upward = (uint)fma(offset.y, -7.99f, 8.0f);
    return depth_code(at.depth - sqrt(1.0f - square) * at.radius / at.scale) |
           radius_code << RADIUS_SHIFT | upward << 4 | right;
}

INLINE void draw(const view *v, canvas onto, sprite s)
{
    float radius = clamp_to(s.at.radius, SHARPEST, WIDEST),
          shrunk = min_of(s.at.radius / radius, 1.0f);
    bool is_shaped = radius >= SHAPED;
    float length = sqrt(s.streak.x * s.streak.x + s.streak.y * s.streak.y + 1e-6f);
    float2 heading = s.streak / length;
    length = min_of(length, LONGEST_STREAK);
    // A streak spreads the same thickness over more pixels.
    float amount = s.density * s.at.stretch * THICKNESS_ONE * shrunk * shrunk * radius /
                   fma(1.7f, length, radius) * (is_shaped ? 1.0f : 2.0f * mean_falloff(s.kind));
    // A ring ends at full strength, so its rim is softened over a pixel.
    bool is_ring = is_shaped && s.kind == KIND_BUBBLE;
    float reach = is_ring ? radius + 0.5f : radius, per_radius = 1.0f / radius;
    int2 columns = covered(s.at.centre.x, reach + fabs(heading.x) * length, v->width);
    int2 rows = covered(s.at.centre.y, reach + fabs(heading.y) * length, v->height);
    float fading = strongest_absorption(v) * (1.0f / CLEAR_DEPTH),
          outermost = reach * per_radius * reach * per_radius;
    uint radius_code = (uint)min_of(6.0f * sqrt(radius) - 5.5f, 15.0f);
    for (int y = rows.x; y <= rows.y; y++)
        for (int x = columns.x; x <= columns.y; x++) {
            float2 d = (float2)((float)x + 0.5f, (float)y + 0.5f) - s.at.centre;
            d = (d - heading * clamp_to(d.x * heading.x + d.y * heading.y, -length, length)) *
                per_radius;
            float square = d.x * d.x + d.y * d.y;
            int pixel = y * v->stride + x;
            if (!(square < outermost) || s.at.depth > onto.solid_depth[pixel])
                continue;
            float cover = is_shaped ? falloff(s.kind, min_of(square, 1.0f)) : 1.0f - square;
            if (is_ring)
                cover *= min_of(reach - sqrt(square) * radius, 1.0f);
            float below = s.at.depth - onto.liquid_depth[pixel] - s.afloat;
            float left = max_of(1.0f - clamp_to(below, 0.0f, s.deepest) * fading, 0.0f);
            bool is_sunken = below > 0.0f || s.kind == KIND_BUBBLE;
            add_to_tally((is_sunken ? onto.sunken : onto.white) + pixel,
                         (int)(amount * cover * left * left * left + 0.5f));
            if (!is_sunken && square < max_of(shrunk * shrunk, 0.3f))
                keep_least(onto.nearest + pixel, fragment_word(s.at, d, square, radius_code));
        }
}

// A particle stands for many tiny ones, so a large one becomes a patch of specks with its whole
// thickness among them. Its id scatters them alike in every frame.
INLINE void draw_cluster(const view *v, canvas onto, sprite s, uint id)
{
    float count = s.kind == KIND_BUBBLE
                      ? 1.0f
                      : clamp_to(s.at.radius * s.at.radius * (1.0f / (COARSEST * COARSEST)), 1.0f,
                                 MOST_SPECKS);
    sprite speck = s;
    speck.at.radius = s.at.radius / sqrt(count);
    float scatter = 3.5f * (s.at.radius - speck.at.radius);
    for (int k = 0; (float)k < count; k++) {
        if (count > 1.0f) {
            uint bits = random_key(random_key(0, id), k);
            float2 bell = (float2)((float)((bits & 255) + (bits >> 8 & 255)),
                                   (float)((bits >> 16 & 255) + (bits >> 24)));
            speck.at.centre = s.at.centre + (bell * (1.0f / 255.0f) - 1.0f) * scatter;
            speck.density = s.density * min_of(count - (float)k, 1.0f);
        }
        draw(v, onto, speck);
    }
}

// Mist goes into coarse cells of two words: its thickness, and the least of its depths. Each
// cell's centre decides how much is hidden, and the composition sharpens that at solids' edges.
INLINE void draw_mist(const view *v, canvas onto, global int *haze, sprite s)
{
    int across = HAZE_CELLS(v->width), down = HAZE_CELLS(v->height);
    float2 centre = s.at.centre * (1.0f / HAZE_CELL);
    float wanted = s.at.radius * (1.0f / HAZE_CELL), radius = max_of(wanted, 1.5f);
    float amount = s.density * HAZE_ONE * (wanted / radius) * (wanted / radius);
    int2 columns = covered(centre.x, radius, across), rows = covered(centre.y, radius, down);
    for (int y = rows.x; y <= rows.y; y++)
        for (int x = columns.x; x <= columns.y; x++) {
            float2 d = ((float2)((float)x + 0.5f, (float)y + 0.5f) - centre) / radius;
            float cover = 1.0f - (d.x * d.x + d.y * d.y);
            int pixel = min(y * HAZE_CELL + HAZE_CELL / 2, v->height - 1) * v->stride +
                        min(x * HAZE_CELL + HAZE_CELL / 2, v->width - 1);
            if (!(cover > 0.0f) || s.at.depth > onto.solid_depth[pixel])
                continue;
            float through = s.at.depth > onto.liquid_depth[pixel] + s.afloat ? 0.4f : 1.0f;
            global int *cell = haze + 2 * (y * across + x);
            add_to_tally(cell, (int)(amount * through * cover * cover + 0.5f));
            atomic_max(cell + 1, NEARNESS(s.at.depth));
        }
}

// The pixels that a particle crosses while the shutter is open for half of `shutter` seconds.
INLINE float2 streak_of(const view *v, disc at, global const float *velocity, int i, float shutter)
{
    float3 motion = view_axes(v, load3(velocity, i)) * (0.5f * shutter * v->per_metre);
    return (float2)(dot_of(motion, VECTOR(v->right)), -dot_of(motion, VECTOR(v->upward))) *
           at.scale;
}

// Of the layer's radius. The id makes sizes irregular; the paper's index would flicker.
INLINE float drawn_size(int kind, ulong id)
{
    float size = kind == KIND_MIST ? 60.0f : (kind == KIND_FOAM ? 2.0f : 1.5f);
    return size * 3.0f / (float)(3 + (uint)id % 5);
}

// (1 - l^2)^0.4 of the share l of its life that is over; the power is 13/32 here.
INLINE float youth(float age, float lifetime)
{
    if (!(age < lifetime))
        return 0.0f;
    float share = max_of(age / lifetime, 1e-6f), fourth = sqrt(sqrt(1.0f - share * share)),
          eighth = sqrt(fourth);
    return fourth * eighth * sqrt(sqrt(eighth));
}

kernel void render_draw_whitewater(int items, view v, float shutter, global const float *position,
                                   global const float *velocity, global const uchar *kind,
                                   global const float *age, global const float *lifetime,
                                   global const float *radius, global const ulong *id,
                                   global const float *liquid_depth,
                                   global const float *solid_depth, global int *white,
                                   global int *sunken, global uint *nearest, global int *haze)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    canvas onto = {liquid_depth, solid_depth, white, sunken, nearest};
    sprite s;
    s.kind = kind[i];
    s.at = project(&v, view_point(&v, load3(position, i)),
                   drawn_size(s.kind, id[i]) * radius[i] * v.per_metre);
    if (!(s.at.radius > 0.0f))
        return;
    s.streak = s.kind == KIND_SPRAY ? streak_of(&v, s.at, velocity, i, shutter) : 0.0f;
    s.density = youth(age[i], lifetime[i]);
    s.afloat = s.kind == KIND_BUBBLE ? 0.0f : 4.0f * max_of(v.spacing, 1.0f);
    s.deepest = s.kind == KIND_SPRAY ? s.afloat : 1e6f;
    if (s.kind == KIND_MIST) {
        s.density *= 0.006f * s.density * s.density * s.density;
        draw_mist(&v, onto, haze, s);
    } else {
        draw_cluster(&v, onto, s, (uint)id[i]);
    }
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

// Liquid particles that the field leaves out, however far they have strayed, but for those in the
// sea.
kernel void render_draw_drops(int items, view v, block_grid grid, sea_grid sea,
                              global const float *sea_height, float shutter,
                              global const float *position, global const float *velocity,
                              global const float *volume, global const ulong *id,
                              global const int *entries, global const int *cells,
                              global const float *crowding, global const float *liquid_depth,
                              global const float *solid_depth, global int *white,
                              global int *sunken, global uint *nearest)
{
    int i = get_global_id(0);
    if (i >= items)
        return;
    float3 metres = load3(position, i), point = view_point(&v, metres);
    if (sea_height &&
        sea_altitude(sea, metres) < sea_sample(sea, sea_height, sea_place(sea, metres)))
        return;
    sprite s;
    s.density = 0.9f * loneliness(&grid, entries, cells, crowding, point);
    if (s.density == 0.0f)
        return;
    s.kind = KIND_SPRAY;
    s.at = project(&v, point, 0.36f * particle_width(&v, volume, i));
    s.streak = velocity ? streak_of(&v, s.at, velocity, i, shutter) : 0.0f;
    s.afloat = s.deepest = 4.0f;
    canvas onto = {liquid_depth, solid_depth, white, sunken, nearest};
    if (s.at.radius > 0.0f)
        draw_cluster(&v, onto, s, id ? (uint)id[i] : 0);
}
