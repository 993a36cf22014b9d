// The units of the images that whitewater is drawn into.
#ifndef RENDER_FOAM_H
#define RENDER_FOAM_H

// The tallies of a thickness of 1, which the middle of one young particle has.
#define THICKNESS_ONE 4096.0f
#define HAZE_ONE 262144.0f

// The upper 20 bits of a word that holds a depth, and orders as it does: from 2^-4 to 2^28 voxels,
// to one part in 32,768. They are a float's, less three of its exponent.
#define DEPTH_CODE(bits) ((((bits)-0x3d800000) >> 8) << 12)
#define DEPTH_BITS(word) ((((word) >> 12 & 0xfffff) << 8) + 0x3d800000)
#define LEAST_DEPTH 0.0625f
#define MOST_DEPTH 2e8f
#define NO_FRAGMENT (-1)

// Below the depth, a pixel's nearest foam has 4 bits of search radius and 8 of normal. The radius
// in pixels is (1 + code / 6)^2; the normal's parts to the right and upwards take 4 bits each.
enum { RADIUS_SHIFT = 8, NORMAL_STEPS = 16 };

// Grows as a positive depth shrinks, and is above 0 for every finite one.
#define NEARNESS_OF_BITS(bits) (0x7f800000 - (bits))
#define NEARNESS(depth) NEARNESS_OF_BITS(as_int(depth))

#endif
