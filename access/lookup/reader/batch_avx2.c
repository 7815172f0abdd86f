/* Batches for processors with AVX2 and FMA. */
#include "batch.h"

#ifdef HAS_AVX2
#pragma GCC target("avx2,fma")
#define WIDTH 4
#define RUN run_avx2
#include "run.h"
#endif
