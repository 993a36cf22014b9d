// Sizes that the primitives' host code and kernels agree on.
#ifndef PRIMITIVES_SIZES_H
#define PRIMITIVES_SIZES_H

#define SERIAL_DIGIT_BITS 13 // a table of counts fills a CPU's first-level cache

#define GROUP_SIZE 256
#define GROUP_DIGIT_BITS 8 // one work-item for each value of a digit
#define SCAN_EACH 4        // values that a work-item of a group scans at a time
#define SORT_EACH 8        // keys that it sorts
#define SCAN_BLOCK (GROUP_SIZE * SCAN_EACH)
#define SORT_BLOCK (GROUP_SIZE * SORT_EACH)

#endif
