// The units of the images that whitewater is drawn into.
#ifndef RENDER_WHITEWATER_H
#define RENDER_WHITEWATER_H

// The tallies of an optical depth of 1.
#define DEPTH_ONE 4096.0f
#define HAZE_ONE 262144.0f

// Grows as a positive depth shrinks, and is above 0 for every finite one.
#define NEARNESS_OF_BITS(bits) (0x7f800000 - (bits))
#define NEARNESS(depth) NEARNESS_OF_BITS(as_int(depth))

#endif
