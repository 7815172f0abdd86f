/* The lookups once more, for processors with AVX2 and FMA. */
#include "batch.h"

#ifdef WIDE
#pragma GCC target("avx2,fma")
#define RUN run_wide
#include "run.h"
#endif
