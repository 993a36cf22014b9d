// What is known of each coarse particle in each frame of the window, packed into a word.
#ifndef SPLASH_FACTS_H
#define SPLASH_FACTS_H

#include "base/vectors.h"
#include "splash/rules.h"

#define NO_ROW -1

// Fractions of liquid around a particle. The surface lies at a half.
#define AIRBORNE 0.4f
#define SUBMERGED 0.85f

typedef struct facts {
    float fraction;
    float speed; // natural
    int surge;   // the push since the last frame, beyond mere support, in SURGE_STEPS
    bool heads_out, flies;
} facts;

INLINE int_lanes pack_facts(lanes fraction, lanes speed, lanes surge, int_lanes heads_out,
                            int_lanes flies)
{
    return to_int_lanes(lanes_clamp(fma(fraction, (lanes)255.0f, (lanes)0.5f), 0.0f, 255.0f)) |
           to_int_lanes(lanes_clamp(speed * 16.0f, 0.0f, 1023.0f)) << 8 |
           to_int_lanes(lanes_clamp(surge, 0.0f, 4095.0f)) << 18 |
           (heads_out ? (int_lanes)(1 << 30) : (int_lanes)0) |
           (flies ? (int_lanes)INT_MIN : (int_lanes)0);
}

INLINE facts unpack_facts(uint word)
{
    return (facts){(float)(word & 255) * (1.0f / 255.0f), (float)(word >> 8 & 1023) * 0.0625f,
                   word >> 18 & 4095, word >> 30 & 1, word >> 31};
}

#endif
