/* What the lookups share. */
#pragma once
#include "arithmetic.h"
#include "tables.h"

#define LARGEST_MOMENTUM 1e12
#define SLACK 1e-12 /* a rounding error past a limit is the limit */

enum { MINKOWSKI = 1, AMPLITUDE = 2, FEYNMAN = 4, RESIDUE = 8, AT_FAR_POLE = 16 };

/* Where the components at one point go. */
typedef struct {
    double *re, *im, *error;
} Field;

typedef double Components[BSATLAS_MAX_COMPONENTS];

static inline void put(double *result, double value)
{
    if (result) *result = value;
}

static void fill(const bsatlas_state *state, Field field, double value)
{
    int a;
    for (a = 0; a < state->components; a++) field.re[a] = field.im[a] = field.error[a] = value;
}

static void add(Field field, int component, Complex value, double error)
{
    field.re[component] += value.re;
    field.im[component] += value.im;
    field.error[component] += error;
}

/* The interval of x among count + 1 edges. An edge belongs to the interval below it. */
static size_t interval(const double *edges, int count, double x)
{
    size_t below = 0;
    int i;
    for (i = 1; i < count; i++) below += edges[i] < x;
    return below;
}

/* The errors of the functions in the cell of a place. */
static const double *errors_at(const Cells *cells, const double place[3], int functions)
{
    size_t cell = 0;
    int i;
    for (i = 0; i < 3; i++) {
        cell *= (size_t)cells->count[i];
        cell += interval(cells->edges[i], cells->count[i], place[i]);
    }
    return cells->errors + cell * (size_t)functions;
}

/* sums = terms times the first `width` columns of a matrix [order][stride], or a few more. Many
 * sums at once keep the processor busy; the last of them may overlap those before. */
static inline void contract(const double *terms, int order, const double *matrix, int stride,
                            int width, double *sums)
{
    int i, j = 0, k;
    for (; stride >= 8 && j + 4 < width; j += 8) {
        double sum[8] = {0};
        if (j + 8 > stride) j = stride - 8;
        for (k = 0; k < order; k++)
            for (i = 0; i < 8; i++) sum[i] += terms[k] * matrix[k * stride + j + i];
        memcpy(sums + j, sum, sizeof sum);
    }
    for (; stride >= 4 && j < width; j += 4) {
        double sum[4] = {0};
        if (j + 4 > stride) j = stride - 4;
        for (k = 0; k < order; k++)
            for (i = 0; i < 4; i++) sum[i] += terms[k] * matrix[k * stride + j + i];
        memcpy(sums + j, sum, sizeof sum);
    }
    for (; j < width; j++) {
        double sum = 0;
        for (k = 0; k < order; k++) sum += terms[k] * matrix[k * stride + j];
        sums[j] = sum;
    }
}
