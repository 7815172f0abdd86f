/* Batches for any processor. */
#ifdef __GNUC__
#define WIDTH 2
#endif
#define RUN run_anywhere
#include "run.h"
