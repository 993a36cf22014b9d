// HDF5 has state for the whole process and may be built without locks, so threads take turns in it.
#pragma once

#include <pthread.h>

pthread_mutex_t *hdf5_turn(void);
