/* Many points for one lookup. */
#pragma once
#include "tables.h"

#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__)
#define HAS_AVX2 /* batch_avx2.c has them again, for processors with wider vectors */
#endif

#define MOST_PANELS 64

typedef struct {
    size_t count, energy_parts, value_parts; /* 2 parts if complex, else 1 */
    const double *p, *energy;
    double *values, *errors; /* [component][point] */
} Batch;

/* Each returns the statuses that it met, as bits. */
int run_anywhere(const bsatlas_state *state, int kind, const Batch *batch);
int run_avx2(const bsatlas_state *state, int kind, const Batch *batch);
