// One wave of a height field, as host and kernels both see it.
#ifndef LIQUID_OCEAN_WAVE_H
#define LIQUID_OCEAN_WAVE_H

enum { WAVE_REGULAR, WAVE_IRREGULAR, WAVE_SOLITARY, WAVE_HUMP };
enum { IN_FIRST_FRAME = 1 << 4 }; // follows the bits of the four sides

// Its phase at a point is number * (heading . (point - center)) - phase - frequency * t, with t
// counted from the step's start. A regular wave's is in turns.
typedef struct sea_wave {
    int kind;                // an irregular sea is many regular waves
    int where;               // a bit for each margin that makes it, and IN_FIRST_FRAME
    float amplitude, growth; // m and m/s
    float center[2], heading[2];
    float number, phase, frequency; // 1/m, 1 and 1/s
    float depth;                    // m: of the water that it is meant for
} sea_wave;

#endif
