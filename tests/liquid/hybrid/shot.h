// Runs the liquid stage of a scene through the command, and reads what it wrote.
#pragma once

#include "support/shell.h"

// Into the folder `shot`, which it replaces. `options` go to the command.
void run_liquid(const char *options, const char *scene);

typedef struct numbers {
    float *values;
    size_t rows, width; // 0 where the frame has no such dataset
} numbers;

// A float32 dataset. It lasts until the test ends.
numbers numbers_in(const char *layer_name, int frame, const char *dataset);

double sum_of(numbers all);
double largest_length(numbers vectors);

// In m^3, of the particles and the grid, from the layer's own rows.
double liquid_volume(int frame);
double liquid_center(int frame, int axis);

// A figure of the liquid stage, in the log of one frame.
double logged(int frame, const char *figure);
